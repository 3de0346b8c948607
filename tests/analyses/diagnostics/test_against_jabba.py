"""Agreement with R JABBA, to four Monte Carlo standard errors of the two samplers together."""

import math
from functools import cache

import numpy as np
import pandas as pd
import pytest

import jabbanb as jb
from benchmarks.reference_cases import case_names, load_case
from jabbanb.analyses.diagnostics.statistics import parameter_count
from jabbanb.fitting import runs
from tests.shared_files import needs_shared

pytestmark = needs_shared
FITTED = ["iotc-swordfish-s3", "iccat-white-marlin"]
WITH_INDICES = [name for name in case_names() if "catch-only" not in name and "beyond" not in name]


@cache
def case_and_fit(name):
    case = load_case(name)
    return case, jb.fit(case.data, case.scenario, seed=1)


def median_error(case, fit, log_sd, quantity, their_share=1.0):
    """The standard error of the log ratio of two medians, if JABBA ran a share of its full run."""
    theirs = their_share * case.reference["jabba"]["quantities"][quantity]["ess"]
    return 1.25 * log_sd * math.sqrt(1 / theirs + 1 / fit.summary().loc[quantity, "ess"])


@pytest.mark.parametrize("name", WITH_INDICES)
def test_jabbas_own_residuals_give_its_runs_tests_and_counts(name, make_fit):
    case = load_case(name)
    jabba = case.reference["jabba"]
    for test in jabba["runs_test"]:
        residuals = np.array(jabba["residuals"][test["Index"]]["residual"])
        if len(residuals) >= runs.FEWEST_RESIDUALS:
            # JABBA rounds p to three places, and never below 0.001.
            assert runs.runs_p_value(residuals) == pytest.approx(test["runs.p"], abs=0.001)
            assert runs.three_sigma_limit(residuals) == pytest.approx(test["sigma3.hi"], rel=1e-3)
    assert parameter_count(make_fit(case.data, case.scenario)) == jabba["fit_statistics"]["p"]


@pytest.mark.parametrize("name", FITTED)
def test_residuals_runs_tests_and_statistics(name):
    case, fit = case_and_fit(name)
    jabba, checks = case.reference["jabba"], jb.diagnose(fit)
    ours = checks.residuals()
    by_index = [pd.DataFrame(rows).assign(index=key) for key, rows in jabba["residuals"].items()]
    theirs = ours[["index", "year"]].merge(pd.concat(by_index), how="left")["residual"]
    # JABBA gives no ESS for its predictions, so that of final depletion stands in.
    error = median_error(case, fit, fit.posterior.predictions(None)[0].std(axis=0), "B_K")
    assert (np.abs(ours["residual"] - theirs) <= 4 * error).all()

    # A runs test sees only signs, and these can differ only for residuals within error of zero.
    same_signs = (ours["residual"] * theirs > 0).groupby(ours["index"]).all()
    comparable = [test for test in jabba["runs_test"] if same_signs[test["Index"]]]
    p_values = checks.runs_test()["p_value"].dropna()
    assert comparable
    for test in (test for test in comparable if test["Index"] in p_values):
        assert p_values[test["Index"]] == pytest.approx(test["runs.p"], abs=0.001)

    found, expected = checks.statistics(), jabba["fit_statistics"]
    assert found[["N", "p", "DF"]].tolist() == [expected[key] for key in ("N", "p", "DF")]
    # A root mean square moves by the residuals' errors projected on them, plus JABBA's rounding.
    relative = 4 * np.linalg.norm(error * theirs) / np.sum(theirs**2)
    assert abs(found["RMSE"] - expected["RMSE"]) <= 0.05 + relative * expected["RMSE"]
    assert abs(found["SDNR"] - expected["SDNR"]) <= 0.005 + relative * expected["SDNR"]


@pytest.fixture(scope="module")
def peeled():
    case, fit = case_and_fit("iotc-swordfish-s3")
    full, peel = case.reference["mcmc"], case.reference["hindcast"]["mcmc"]
    share = (peel["ni"] - peel["nb"]) / (full["ni"] - full["nb"])
    return case, fit, jb.hindcast(fit, peels=5), share


def test_mohns_rho(peeled):
    case, fit, peels, share = peeled
    for quantity, theirs in case.reference["jabba"]["mohn_rho"].items():
        if quantity == "MSY":
            log_sd = np.log(fit.draws()["MSY"]).std()
        else:
            recent = fit.posterior.path(quantity)[:, -6:-1]
            log_sd = (
                (recent if quantity == "process_deviation" else np.log(recent)).std(axis=0).mean()
            )
        stand_in = {"B": "K", "F": "K", "process_deviation": "sigma_proc"}.get(quantity, quantity)
        # The full fit's error is common to all five ratios; the peels' errors average out.
        error = math.hypot(
            median_error(case, fit, log_sd, stand_in),
            median_error(case, fit, log_sd, stand_in, share) / math.sqrt(5),
        )
        assert peels.mohn_rho()[quantity] == pytest.approx(theirs, abs=4 * error), quantity


def test_mase(peeled):
    case, fit, peels, share = peeled
    scores = peels.mase()
    forecasts = peels.predictions().query("year == last_year + 1")
    log_sd = np.log(forecasts["upper"] / forecasts["lower"]).mean() / 3.92
    for theirs in case.reference["jabba"]["mase"]:
        ours = scores.loc[theirs["Index"]]
        error = median_error(case, fit, log_sd, "B_K", share) / math.sqrt(min(ours["n"], 5))
        allowed = 4 * error / theirs["MAE.base"]
        assert ours["n"] == theirs["n.eval"]
        assert ours["naive_error"] == pytest.approx(theirs["MAE.base"], rel=1e-4)
        assert ours["mase"] == pytest.approx(theirs["MASE"], abs=allowed)
        # JABBA leaves the floor out of its joint row; here it applies to every naive error.
        if theirs["Index"] != "joint":
            floored = theirs["MASE.adj"] / theirs["MASE"]
            assert ours["mase_adjusted"] / ours["mase"] == pytest.approx(floored, rel=1e-3)
