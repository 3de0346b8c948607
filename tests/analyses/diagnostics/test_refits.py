import json
import math

import numpy as np
import pandas as pd
import pytest

import jabbanb as jb
from jabbanb.analyses.refits.hindcast import Hindcast, _summarise

LOGS = [0.0, 0.1, 0.0, 0.4, 0.45, 0.15]
LEVELS = {2011: 0.55, 2010: 0.6, 2009: 0.4}


def drifting(scenario, cancel):
    return {"depletion": LEVELS[scenario.last_index_year]}


@pytest.fixture
def peels(make_data, make_fit, sampler):
    sampler(drifting)
    return jb.hindcast(make_fit(make_data(A=LOGS, B=[0.2, 0.3, np.nan, 0.0])), peels=2)


def test_mohns_rho_by_hand(peels):
    rho = peels.mohn_rho()
    assert rho[["B", "B_Bmsy", "MSY"]].tolist() == pytest.approx([0.15, 0.15, 0])
    assert rho["F_Fmsy"] == pytest.approx((1 / 1.1 + 1 / 1.2) / 2 - 1)
    unexplained = {p: p / (p + 0.2 * p * (1 - p) - 0.01) for p in (0.5, 0.55, 0.6)}
    expected = (unexplained[0.55] + unexplained[0.6]) / 2 / unexplained[0.5] - 1
    assert rho["process_deviation"] == pytest.approx(expected)


def test_rho_is_read_in_the_last_data_year_and_forecast_rho_a_year_on(make_data, make_fit, sampler):
    def behaviour(scenario, cancel):
        return {"depletion": 0.5 + 0.01 * (np.arange(2001, 2013) - scenario.last_index_year + 1)}

    sampler(behaviour)
    peels = jb.hindcast(make_fit(make_data(A=LOGS)), peels=3)
    assert (peels.mohn_rho()["B"], peels.forecast_rho()["B"]) == pytest.approx((0.02, 0.04))
    rows = peels.status_forecasts().query("quantity == 'B_Bmsy' and peel == 3")
    assert rows["horizon"].tolist() == [1, 2, 3]
    assert rows["relative_error"].tolist() == pytest.approx([0.04, 0.06, 0.08])


def test_mase_by_hand(peels):
    a = abs(math.log(1.2) - 0.45) + abs(math.log(1.1) - 0.15)
    b = math.log(1.1)
    scores = peels.mase()
    assert scores["n"].to_dict() == {"A": 2, "B": 1, "joint": 3}
    assert scores["mase"].tolist() == pytest.approx([a / 0.35, b / 0.3, (a + b) / 0.65])
    assert scores["mase_adjusted"].tolist() == pytest.approx([a / 0.4, b / 0.3, (a + b) / 0.7])


def test_a_longer_horizon_scales_by_the_last_value_that_the_peel_saw(peels):
    assert peels.mase(2).loc["A", "mase"] == pytest.approx((math.log(1.2) - 0.15) / 0.25)
    with pytest.raises(jb.InputError, match="from 1 to 2"):
        peels.mase(3)


def test_indices_that_end_early_or_start_late_are_explained(make_data, make_fit, sampler):
    sampler(drifting)
    data = make_data(A=LOGS, Old=[0.1, 0.2, *[np.nan] * 4], New=[0.1, 0.3])
    peels = jb.hindcast(make_fit(data), peels=3)
    scores = peels.mase()
    assert scores["n"].to_dict() == {"A": 3, "Old": 0, "New": 1, "joint": 4}
    assert math.isnan(scores.loc["Old", "mase"])
    assert scores.loc["Old", "note"] == "No data in 2010–2012"
    assert scores.loc["New", "note"] == "1 of 2 values could not be forecast"
    assert "data of Old end before" in repr(peels) and "no value of New" in repr(peels)


def test_peels_count_back_from_the_last_index_value(make_data, make_fit, sampler):
    asked = sampler(drifting)
    peels = jb.hindcast(make_fit(make_data(A=[*LOGS, np.nan])), peels=2)
    assert [each.last_index_year for each in asked] == [2010, 2009]
    assert peels.relative_errors()["B"].tolist() == pytest.approx([0.2, -0.2])
    assert peels.forecast_errors()["year"].tolist() == [2010, 2011]
    assert "count back from 2011" in peels.notices[0]


def saved_with_empty_peels(fit, empty, real):
    """As format 1 holds them: counted back from 2012, the first ones being the full fit."""
    runs = dict.fromkeys(range(empty + 1), fit) | dict(enumerate(real, empty + 1))
    notice = (
        f"The index data end in {2012 - empty}, so nothing is removed by peels 1 and 2, which "
        "pulls rho towards zero."
    )
    return Hindcast.from_parts(*_summarise(runs, 2012, [notice]).to_parts())


def test_saved_peels_that_removed_nothing_are_left_out_and_never_pass(make_data, make_fit):
    data = make_data(A=[*LOGS, np.nan, np.nan])
    fit, peel = make_fit(data), make_fit(data, jb.Scenario(last_index_year=2009), depletion=0.52)
    none, one = (saved_with_empty_peels(fit, 2, real) for real in ([], [peel]))
    assert none.empty and "left out (2 of 2)" in repr(none)
    assert one.mohn_rho()["B"] == pytest.approx(0.04)
    assert repr(Hindcast.from_parts(*one.to_parts())) == repr(one)
    for peels, verdict in ((none, "not run"), (one, "caution")):
        verdicts = jb.scorecard(fit, peels).set_index("check")["verdict"]
        assert verdicts["mohn_rho"] == verdict and verdicts["mase"] != "pass"


def test_peels_count_back_from_a_scenarios_own_last_index_year(make_data, make_fit, sampler):
    sampler(drifting)
    peels = jb.hindcast(make_fit(make_data(A=LOGS), jb.Scenario(last_index_year=2011)), peels=2)
    assert peels.forecast_errors()["year"].tolist() == [2010, 2011]


def test_unconverged_and_failed_peels_are_said_with_the_numbers(make_data, make_fit, sampler):
    def behaviour(scenario, cancel):
        if scenario.last_index_year == 2009:
            raise FloatingPointError("overflow")
        return drifting(scenario, cancel) | {
            "problems": ("x",) * (scenario.last_index_year == 2010)
        }

    sampler(behaviour)
    with pytest.warns(jb.ConvergenceWarning, match="Not converged: peel 2; Failed: peel 3"):
        peels = jb.hindcast(make_fit(make_data(A=LOGS)), peels=3)
    assert peels.mohn_rho()["B"] == pytest.approx(0.15)
    assert "Not converged: peel 2" in peels.mohn_rho().name
    assert not peels.mase()["converged"].any()
    assert peels.relative_errors()["converged"].tolist() == [True, False]


def test_a_catch_only_fit_has_nothing_to_refit(make_data, make_fit):
    fit = make_fit(make_data(A=LOGS), jb.Scenario(indices=[]))
    peels, runs = jb.hindcast(fit), jb.jackknife(fit)
    assert peels.empty and "nothing to peel" in repr(peels)
    assert peels.mohn_rho().isna().all() and peels.mase()["mase"].isna().all()
    assert peels.status_forecasts().empty
    assert runs.empty and "two indices" in repr(runs)


@pytest.mark.parametrize(
    ("count", "message"), [(0, "1 to 30"), (2.5, "whole"), (10**6, "1 to 30"), (6, "at most 5")]
)
def test_impossible_peels_are_refused(make_data, make_fit, count, message):
    with pytest.raises(jb.InputError, match=message):
        jb.hindcast(make_fit(make_data(A=LOGS)), peels=count)


@pytest.fixture
def runs(make_data, make_fit, sampler):
    def behaviour(scenario, cancel):
        if "C" not in scenario.indices:
            raise FloatingPointError("overflow")
        return (
            {"depletion": 0.5, "problems": ("x",)}
            if "A" in scenario.indices
            else {"depletion": 0.6}
        )

    sampler(behaviour)
    return jb.jackknife(make_fit(make_data(A=LOGS, B=LOGS, C=LOGS)), warn=False)


def test_the_jackknife_compares_each_run_with_the_full_fit(runs):
    table = runs.summary()
    assert table.index.tolist() == ["", "A", "B", "C"]
    np.testing.assert_allclose(table["B_Bmsy_change"], [0, 0.2, 0, np.nan], atol=1e-12)
    assert table.loc["B", "RMSE"] == pytest.approx(100 * math.sqrt(2 * np.square(LOGS).sum() / 3))
    assert runs.caveat == "Not converged: the run without B; Failed: the run without C"


@pytest.mark.parametrize("which", ["peels", "runs"])
def test_results_survive_a_session_file(which, request):
    result = request.getfixturevalue(which)
    content, arrays = result.to_parts()
    assert all(array.dtype.kind in "bif" for array in arrays.values())
    again = type(result).from_parts(json.loads(json.dumps(content, allow_nan=False)), arrays)
    pd.testing.assert_frame_equal(again.trajectories(), result.trajectories())
    assert repr(again) == repr(result)
