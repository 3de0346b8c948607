import numpy as np
import pytest

import jabbanb as jb
from jabbanb.analyses.scorecard.tables import scorecard_notes_table, scorecard_table
from tests.analyses.methods.fault_files import FAULTS

NOISE = [0.1, -0.1] * 6
DRIFT = [0.5] * 6 + [-0.5] * 6
R = 0.2 * np.exp(np.random.default_rng(1).normal(0, 0.02, 4000))
# Surplus at half of K is 50 and the catch 10, so a steady biomass needs a deviation every year.
BALANCED = R / 5


def scores(*arguments):
    return jb.scorecard(*arguments).set_index("check")


def test_a_good_fit_passes_and_a_poor_one_is_told_why(make_data, make_fit):
    prior = jb.Scenario(r=jb.LogNormal(median=0.04, log_sd=0.5))
    good = scores(make_fit(make_data(A=NOISE), prior, r=BALANCED, psi=np.full(4000, 0.5)))
    assert good["verdict"].tolist() == ["pass"] * 3 + ["not run"] * 2 + ["pass"] * 2
    tight = jb.Scenario(r=jb.LogNormal(median=0.25, log_sd=0.05))
    poor = scores(make_fit(make_data(Gillnet=DRIFT), tight, r=R, sigma_proc=np.full(4000, 0.18)))
    checks = ["runs_tests", "rmse", "process_error", "prior_influence"]
    assert poor.loc[checks, "verdict"].tolist() == ["fail", "fail", "fail", "caution"]
    assert "residuals of Gillnet" in poor.loc["runs_tests", "sentence"]
    assert "the prior on r" in poor.loc["prior_influence", "sentence"]


def test_persistent_deviations_and_some_failed_runs_call_for_caution(make_data, make_fit):
    rows = scores(make_fit(make_data(A=NOISE, B=DRIFT, Short=[0.1, 0.2]), r=R))
    assert rows.loc[["runs_tests", "process_error"], "verdict"].tolist() == ["caution"] * 2
    assert rows.loc["runs_tests", "shown"] == "1 of 2"
    assert "Too short to test: Short" in rows.loc["runs_tests", "sentence"]


@pytest.mark.parametrize(
    ("depletion", "verdict", "shown"), [(0.52, "pass", "−0.04"), (0.595, "fail", "−0.16")]
)
def test_rho_is_judged_on_the_quantity_nearest_its_limit(
    make_data, make_fit, sampler, depletion, verdict, shown
):
    sampler(lambda scenario, cancel: {"depletion": depletion, "r": R})
    fit = make_fit(make_data(A=NOISE), r=R)
    rows = scores(fit, jb.hindcast(fit, peels=2))
    assert rows.loc["mohn_rho", ["verdict", "shown"]].tolist() == [verdict, shown]
    assert rows.loc["mase", "verdict"] == "pass"


def test_thresholds_can_be_set_and_are_stated(make_data, make_fit):
    rows = scores(make_fit(make_data(A=NOISE), r=R), None, jb.Thresholds(rmse=12))
    assert rows.loc["rmse", ["verdict", "threshold"]].tolist() == ["fail", "≤ 12%"]
    with pytest.raises(jb.InputError, match="negative and then a positive"):
        jb.Thresholds(rho=(0.2, -0.15))


def test_nothing_passes_on_numbers_that_did_not_converge(make_data, make_fit, sampler):
    sampler(lambda scenario, cancel: {"problems": ("Stuck.",)})
    data = make_data(A=NOISE)
    fits = {"Stuck": make_fit(data, r=R, problems=("Stuck.",)), "Scenario": make_fit(data, r=R)}
    rows = jb.scorecard(fits, {"Scenario": jb.hindcast(fits["Scenario"], 1, warn=False)})
    assert "pass" not in rows.query("scenario == 'Stuck'")["verdict"].tolist()
    table = scorecard_table(rows)
    assert table.cells["Scenario"].tolist() == ["Stuck", "Scenario"]
    assert table.cells["RMSE"].tolist() == ["Caution: 15.5%*", "Pass: 15.5%"]
    assert table.cells["MASE"].tolist() == ["Not run", "Caution: 0.50*"]
    assert "not converged" in table.caption
    assert scorecard_notes_table(rows).cells["Meaning"][11].endswith("Not converged: peel 1.")


def test_a_catch_only_fit_is_scored_on_what_applies(make_data, make_fit):
    rows = scores(make_fit(make_data(A=NOISE), jb.Scenario(indices=[]), r=R))
    inapplicable = rows.index[rows["verdict"] == "not applicable"]
    assert inapplicable.tolist() == ["runs_tests", "rmse", "mohn_rho", "mase"]


@pytest.mark.parametrize(
    ("values", "settings", "check", "verdict"),
    [
        (NOISE, {"indices": []}, "process_error", "not applicable"),
        (NOISE, {"indices": []}, "prior_influence", "caution"),
        (NOISE, {"process_error": 0.05}, "process_error", "not applicable"),
        ([0.1, 0.1, -0.1, -0.1, -0.1], {}, "runs_tests", "caution"),
        (NOISE[:3], {}, "runs_tests", "not applicable"),
        (NOISE[:6], {}, "rmse", "not applicable"),
    ],
)
def test_a_check_that_could_not_fail_does_not_pass(
    make_data, make_fit, values, settings, check, verdict
):
    scenario = jb.Scenario(r=jb.LogNormal(median=0.04, log_sd=0.5), **settings)
    fit = make_fit(make_data(A=values), scenario, r=BALANCED, psi=np.full(4000, 0.5))
    assert scores(fit).loc[check, "verdict"] == verdict


def test_an_index_that_ends_five_years_early_shows_its_retrospective_pattern():
    fit = jb.fit(jb.read_stock(*sorted((FAULTS / "empty-peels").iterdir())), seed=1)
    peels = jb.hindcast(fit)
    assert peels.runs()["last_year"].tolist() == list(range(2019, 2013, -1))
    assert peels.mase()["n"]["Trap"] == 5
    rho = scores(fit, peels).loc["mohn_rho"]
    assert rho["verdict"] == "fail" and rho["value"] == pytest.approx(-0.16, abs=0.03)
