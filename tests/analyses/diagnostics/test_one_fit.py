import math
from importlib.metadata import version

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import jabbanb as jb
from jabbanb.analyses.diagnostics.predictive import discrepancy_draws
from jabbanb.analyses.diagnostics.residuals import residual_boxes, residual_trend
from jabbanb.analyses.diagnostics.sensitivity import power_scaling
from jabbanb.fitting.to_arviz import import_arviz

OLD_ARVIZ = version("arviz").startswith("0.")
LOGS = np.array([0.1, -0.1] * 5 + [0.2])
PLAIN = jb.Scenario(extra_variance=None, catch_error="none")


def normal_scores(count=4000):
    return np.random.default_rng(5).permutation(stats.norm.ppf((np.arange(count) + 0.5) / count))


def test_fit_statistics_by_hand(make_data, make_fit):
    found = jb.diagnose(make_fit(make_data(A=LOGS))).statistics()
    assert found[["N", "p", "DF"]].tolist() == [11, 7, 4]
    assert found["RMSE"] == pytest.approx(100 * math.sqrt(0.14 / 4))
    assert found["SDNR"] == pytest.approx(math.sqrt((5 * 1.05**2 + 5 * 0.95**2 + 2.05**2) / 10))
    assert found["DIC"] == pytest.approx(14 + 11 * math.log(2 * math.pi * 0.01))


def test_dic_charges_one_for_one_free_parameter(make_data, make_fit):
    data, spread = make_data(A=LOGS - LOGS.mean()), 0.1 / math.sqrt(11)
    free = make_fit(data, q=0.002 * np.exp(spread * normal_scores())[:, None])
    extra = jb.diagnose(free).statistics()["DIC"] - jb.diagnose(make_fit(data)).statistics()["DIC"]
    assert extra == pytest.approx(2, abs=0.01)


def test_shared_sets_and_breaks_change_the_parameter_count(make_data, make_fit):
    indices = [jb.Index(name="A", breaks=(2008,)), "B", "C"]
    scenario = jb.Scenario(indices=indices, q_sets=(1, 2, 2), variance_sets=(1, 1, 2))
    fit = make_fit(make_data(A=LOGS, B=LOGS, C=LOGS), scenario)
    assert jb.diagnose(fit).statistics()["p"] == 5 + 3 + 2


def test_rmse_is_missing_without_degrees_of_freedom(make_data, make_fit):
    assert math.isnan(jb.diagnose(make_fit(make_data(A=LOGS[:7]))).statistics()["RMSE"])


def test_bands_are_those_of_the_normal_and_span_gaps(make_data, make_fit):
    q = 0.002 * np.exp(0.2 * normal_scores())[:, None]
    rows = jb.diagnose(make_fit(make_data(A=[0.3, np.nan, 0.1]), q=q)).predictions(0.8)
    z = stats.norm.ppf(0.9)
    assert rows["year"].tolist() == [2010, 2011, 2012]
    np.testing.assert_allclose(
        np.log(rows["observed_upper"]), np.array([0.3, np.nan, 0.1]) + 0.1 * z
    )
    np.testing.assert_allclose(np.log(rows["lower"]), -0.2 * z, atol=1e-3)
    # Four standard errors of a 90% quantile of 4,000 draws.
    np.testing.assert_allclose(
        np.log(rows["predictive_upper"]), math.hypot(0.2, 0.1) * z, atol=0.024
    )


def test_predictive_p_values_by_hand_and_by_replication(make_data, make_fit):
    fit = make_fit(make_data(A=[0.1, -0.1], B=[0.3, 0.3]), r=np.full(4000, 0.2))
    checks = jb.diagnose(fit).predictive_check()
    expected = [math.exp(-1), math.exp(-9), 11 * math.exp(-10)]
    np.testing.assert_allclose(checks.loc[["A", "B", "joint"], "p_value"], expected)
    assert checks["passed"].tolist() == [True, False, False]
    pairs = discrepancy_draws(fit, 4000).query("index == 'A'")
    assert (pairs["replicated"] > pairs["observed"]).mean() == pytest.approx(expected[0], abs=0.03)


def test_loess_reproduces_a_parabola_and_boxes_need_two_values():
    years = np.array([*range(2000, 2012), 2005, 2005])
    rows = pd.DataFrame({"year": years, "residual": (years - 2004) ** 2 / 50})
    np.testing.assert_allclose(residual_trend(rows)["trend"], rows["residual"][:12], atol=1e-12)
    assert residual_trend(rows[:4]).empty
    assert residual_boxes(rows)["year"].tolist() == [2005]


def test_loess_is_that_of_r():
    """The answers are those of R's loess(surface="direct"); a span of 0.7 or 0.8 is 0.03 off."""
    years = [*range(2000, 2016), 2003, 2009, 2010, 2014]
    hundredths = [21, -5, 13, 30, 2, -18, -25, -4, -31, 8, 17, 26, -2, 11, -14, -22, 12, -10, 24, 3]
    trend = residual_trend(pd.DataFrame({"year": years, "residual": np.divide(hundredths, 100)}))
    expected = [0.17503, 0.043296, -0.171581, 0.025873, 0.114984, -0.209449]
    np.testing.assert_allclose(trend["trend"][::3], expected, atol=1e-6)


def test_ppmr_and_ppvr_of_known_lognormals(make_data, make_fit):
    scenario = PLAIN.replace(r=jb.LogNormal(median=0.2, log_sd=0.5))
    sigma = np.sqrt(stats.invgamma(4, scale=0.01).ppf((np.arange(4000) + 0.5) / 4000))
    r = 0.3 * np.exp(0.25 * normal_scores())
    checks = jb.diagnose(make_fit(make_data(A=LOGS), scenario, r=r, sigma_proc=sigma))
    table = checks.prior_posterior()
    assert table.loc["r", "ppmr"] == pytest.approx(1.5 * math.exp((0.25**2 - 0.25) / 2), rel=1e-3)
    assert table.loc["r", "ppvr"] == pytest.approx(math.expm1(0.0625) / math.expm1(0.25), rel=5e-3)
    assert table.loc["sigma_proc", ["ppmr", "ppvr"]].tolist() == pytest.approx([1, 1], rel=0.02)
    curve = checks.densities().query("parameter == 'r'")
    assert np.trapezoid(curve["posterior"], curve["value"]) == pytest.approx(1, abs=0.01)


def test_a_prior_without_moments_has_no_ratios(make_data, make_fit):
    scenario = PLAIN.replace(
        process_error=jb.InverseGamma(shape=0.001, scale=0.001),
        status_priors=[jb.StatusPrior(quantity="B_K", median=0.5, log_sd=0.1)],
    )
    sigma = 0.05 * np.exp(0.2 * normal_scores())
    checks = jb.diagnose(make_fit(make_data(A=LOGS), scenario, sigma_proc=sigma))
    table = checks.prior_posterior()
    assert table.loc["sigma_proc", ["ppmr", "ppvr"]].isna().all()
    assert table.loc["B_K[2012]", "ppmr"] == pytest.approx(math.exp(-0.005))
    assert np.isfinite(checks.densities().query("parameter == 'sigma_proc'")["posterior"]).all()


def test_loo_matches_the_exact_answer_for_a_normal_mean(make_data, make_fit):
    q = 0.002 * np.exp(LOGS.mean() + 0.1 / math.sqrt(11) * normal_scores())[:, None]
    checks = jb.diagnose(make_fit(make_data(A=LOGS), q=q))
    exact = stats.norm.logpdf(LOGS, (LOGS.sum() - LOGS) / 10, 0.1 * math.sqrt(1.1))
    np.testing.assert_allclose(checks.loo()["elpd"], exact, atol=0.005)
    summary = checks.loo_summary()
    assert summary["elpd_loo"] == pytest.approx(exact.sum(), abs=0.02)
    assert summary["unreliable"] == 0


@pytest.mark.filterwarnings("ignore:Estimated shape parameter")  # ArviZ warns of any k above 0.7
def test_loo_agrees_with_arviz(fitted):
    theirs = import_arviz().loo(fitted.to_arviz(), reff=1)
    ours = jb.diagnose(fitted).loo_summary()[["elpd_loo", "se", "p_loo"]]
    names = ("elpd_loo", "se", "p_loo") if OLD_ARVIZ else ("elpd", "se", "p")
    if not OLD_ARVIZ:
        count = len(fitted.residuals())
        ours["se"] *= math.sqrt(count / (count - 1))  # its variance divides by n - 1
    assert ours.tolist() == pytest.approx([getattr(theirs, name) for name in names], abs=0.01)


def test_a_verdict_that_rests_on_a_residual_near_zero_is_borderline(make_data, make_fit):
    def series(third):
        return [0.1, 0.1, third, 0.1, 0.1, -0.1, -0.1, -0.1, -0.1, -0.1]

    data = make_data(Near=series(-0.004), Clear=series(-0.04))
    tests = jb.diagnose(make_fit(data)).runs_test()
    assert tests["passed"].all()
    assert tests["borderline"].tolist() == [True, False]


@pytest.mark.filterwarnings("ignore:DataTree.ds is deprecated")  # within ArviZ 1
def test_power_scaling_agrees_with_arviz():
    arviz = import_arviz()
    x = normal_scores()
    log_prior = -0.5 * ((x - 1) / 2) ** 2
    groups = {"posterior": {"x": np.exp(0.3 * x)[None]}, "log_prior": {"x": log_prior[None]}}
    if OLD_ARVIZ:
        draws = arviz.from_dict(groups.pop("posterior"))
        draws.add_groups(groups)
        theirs = float(arviz.psens(draws, component="prior")["x"])
    else:
        theirs = float(arviz.psense(arviz.from_dict(groups), group="prior")["x"])
    assert power_scaling(np.exp(0.3 * x), log_prior) == pytest.approx(theirs, rel=0.01)
    assert power_scaling(np.ones(10), np.arange(10.0)) == 0


def test_a_prior_that_pulls_r_up_is_found_to_raise_msy(make_data, make_fit):
    scenario = PLAIN.replace(r=jb.LogNormal(median=0.4, log_sd=0.5))
    fit = make_fit(make_data(A=LOGS), scenario, r=0.2 * np.exp(0.2 * normal_scores()))
    rows = jb.diagnose(fit).prior_sensitivity().set_index(["prior", "quantity"]).loc["r"]
    assert rows["influential"].to_dict() == {"B_Bmsy": False, "F_Fmsy": True, "MSY": True}
    slope = 0.2**2 * math.log(2) / 0.5**2
    assert rows.loc["MSY", "shift"] == pytest.approx(2**slope - 1, rel=0.01)


def test_jabbas_flat_prior_on_q_is_found_to_lower_msy(make_data, make_fit):
    k = 1000 * np.exp(0.2 * normal_scores())
    data, draws = make_data(A=LOGS, B=LOGS), {"K": k, "q": np.column_stack([2 / k, 2 / k])}
    rows = jb.diagnose(make_fit(data, **draws)).prior_sensitivity().set_index(["prior", "quantity"])
    assert rows.loc[("q", "MSY"), "shift"] == pytest.approx(2 ** (-2 * 0.2**2) - 1, rel=0.01)
    flat_on_log = make_fit(data, PLAIN.replace(q_prior="log-uniform"), **draws)
    assert "q" not in jb.diagnose(flat_on_log).prior_sensitivity()["prior"].tolist()


def test_auxiliary_series_are_diagnosed_beside_the_indices(make_data, make_fit):
    data = make_data(A=LOGS)
    data = data.replace(auxiliary=0.5 * data.indices**2)
    fit = make_fit(data, PLAIN.replace(auxiliary=jb.Auxiliary(type="bk")))
    rows = jb.diagnose(fit).residuals()
    np.testing.assert_allclose(rows["residual"], [*LOGS, *2 * LOGS], atol=1e-12)
    tests = jb.diagnose(fit).runs_test()
    assert tests.index.tolist() == ["A", "A (auxiliary)"]
    assert tests.loc["A", "p_value"] == fit.runs_test().loc["A", "p_value"]


def test_a_catch_only_fit_has_empty_tables(make_data, make_fit):
    checks = jb.diagnose(make_fit(make_data(A=LOGS), PLAIN.replace(indices=[])))
    tables = ("predictions", "residuals", "runs_test", "predictive_check", "loo")
    assert all(getattr(checks, name)().empty for name in tables)
    assert checks.statistics()[["RMSE", "SDNR", "DIC"]].isna().all()
    assert math.isnan(checks.loo_summary()["elpd_loo"])


def test_every_table_says_that_its_fit_did_not_converge(make_data, make_fit):
    r = 0.2 * np.exp(0.2 * normal_scores(400))
    checks = jb.diagnose(make_fit(make_data(A=LOGS), problems=("stuck",), r=r))
    of_the_data_alone = "index_correlations"
    for name in (name for name in dir(checks) if not name.startswith(("_", of_the_data_alone))):
        table = getattr(checks, name)()
        if isinstance(table, pd.Series):
            assert table.name == "Not converged"
        else:
            assert len(table) and not table["converged"].any()


def test_changing_a_table_does_not_change_the_next(make_data, make_fit):
    checks = jb.diagnose(make_fit(make_data(A=LOGS)))
    rows = checks.residuals()
    rows["residual"] = 0.0
    np.testing.assert_allclose(checks.residuals()["residual"], LOGS)
