"""What the indices add, their correlations, peel coverage, and ICES's checklist."""

import numpy as np
import pandas as pd
import pytest

import jabbanb as jb
from jabbanb.analyses.information import catch_only
from jabbanb.analyses.information.correlations import index_correlations
from jabbanb.analyses.scorecard import ices
from jabbanb.fitting.executor import Fits
from jabbanb.fitting.settings import Mode
from jabbanb.scenario.resolved import resolve
from tests.analyses.diagnostics.made_up import in_conflict, peels_of, with_draws


def refitted_as(monkeypatch, outcome):
    asked = {}

    def refit(fit, variants, *options):
        asked.update(variants)
        failed = isinstance(outcome, str)
        found = dict.fromkeys(variants, outcome)
        return Fits({}, found) if failed else Fits(found, {})

    monkeypatch.setattr(catch_only, "refit", refit)
    return asked


def test_contraction_and_shift_are_on_logs(fitted, monkeypatch):
    draws = {name: np.log(fitted.posterior.sampled[name]) for name in ("K", "r")}
    wider = 2 * draws["K"] - draws["K"].mean() + draws["K"].std()
    moved = draws["r"] + 3 * draws["r"].std()
    asked = refitted_as(monkeypatch, with_draws(fitted, K=np.exp(wider), r=np.exp(moved)))
    session = jb.Session.from_fits({"S": fitted})
    rows = session.result("index_information").summary()
    assert list(asked.values()) == [fitted.scenario.replace(indices=(), auxiliary=None)]
    found = rows.loc[["K", "r", "B_K"]]
    assert found["contraction"].tolist() == pytest.approx([0.75, 0, 0], abs=1e-3)
    assert found["shift"].tolist() == pytest.approx([-0.5, -3, 0], abs=1e-2)
    assert found["verdict"].tolist() == ["informed", "conflict", "priors and catch decide"]
    opened = jb.Session.from_bytes(session.to_bytes())
    assert opened.cached("index_information").summary().equals(rows)


def test_a_failed_run_says_so_and_gives_no_verdict(fitted, monkeypatch):
    refitted_as(monkeypatch, "No stock survives.")
    with pytest.warns(jb.ConvergenceWarning, match="Failed: the run without indices"):
        found = jb.index_information(fitted)
    assert found.empty and found.summary().empty and "No stock survives." in repr(found)


def test_correlations_are_of_logs_over_five_shared_years(stock):
    data = in_conflict(stock)
    pairs = index_correlations(resolve(data, jb.Scenario())).set_index(["first", "second"])
    shared = np.log(data.indices[["Longline", "Survey"]].dropna())
    pair = pairs.loc["Longline", "Survey"]
    assert pair["correlation"] == pytest.approx(np.corrcoef(shared.T)[0, 1])
    assert pair["years"] == len(shared) and pair["conflict"]
    assert not pairs.loc["Longline", "Purse seine"]["conflict"]
    trimmed = jb.Scenario(
        indices=["Longline", jb.Index(name="Survey", first_year=shared.index[-4])]
    )
    (short,) = index_correlations(resolve(data, trimmed)).to_dict("records")
    assert short["years"] == 4 and pd.isna(short["correlation"]) and not short["conflict"]
    assert index_correlations(resolve(data, jb.Scenario(indices=[]))).empty


def test_peels_are_judged_up_to_their_last_year(fitted):
    rows = peels_of(fitted, strays_in=[2022, 2010, 2023, None]).peel_coverage()
    assert rows.loc["B_Bmsy"].tolist() == [4, 0.75, 0.5, True]
    assert rows.loc["F_Fmsy"].tolist() == [4, 1, 1, True]


def verdicts(fit, hindcast=None):
    return jb.diagnose(fit).ices_checklist(hindcast)["verdict"]


def test_a_check_that_was_not_run_never_passes(fitted):
    rows = jb.diagnose(fitted).ices_checklist()
    assert rows.loc["peels", "verdict"] == "not run" and not rows.loc["peels", "passed"]
    assert rows.loc[["converged", "shape", "intervals", "other_starts"], "passed"].all()
    assert verdicts(fitted, peels_of(fitted, [None]))["peels"] == "pass"
    preview = verdicts(with_draws(fitted, {"preview": True}))
    assert preview["other_starts"] == "not run" and "pass" not in set(preview)


def test_each_check_can_fail(fitted):
    sampled, count = fitted.posterior.sampled, len(fitted.posterior)
    mode = Mode(share=0.5, r=0.2, K=1e5, B_Bmsy=1, F_Fmsy=1)
    vague = with_draws(
        fitted,
        {"modes": (mode, mode), "problems": ("R-hat is 1.3.",)},
        m=np.full(count, 0.05),
        r=sampled["r"] * np.geomspace(0.1, 10, count),
    )
    found = verdicts(vague, peels_of(fitted, [2010]))
    assert set(found) == {"fail"}


@pytest.mark.parametrize(
    ("p_values", "verdict"),
    [([0.5, 0.5], "pass"), ([0.5, np.nan], "caution"), ([np.nan, np.nan], "not run")],
)
def test_an_index_too_short_to_test_keeps_the_residuals_from_passing(
    fitted, monkeypatch, p_values, verdict
):
    tests = pd.DataFrame(dict.fromkeys([*ices.TESTS, "passed"], p_values))
    monkeypatch.setattr(ices, "one_step_tests", lambda fit: tests)
    assert verdicts(fitted)["one_step_ahead"] == verdict
