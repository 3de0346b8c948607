import pickle
import subprocess
import sys
from concurrent.futures import CancelledError
from threading import Event

import numpy as np
import pandas as pd
import pytest

import jabbanb as jb
from jabbanb.analyses.diagnostics.tables import convergence_table
from jabbanb.fitting.api import preview
from jabbanb.fitting.posterior import SUMMARY_QUANTITIES
from jabbanb.sampler.generic import engine

BRIEF = jb.Sampling(draws=160, max_iterations=160)


def brief(data, scenario, seed=1):
    return jb.fit(data, scenario, seed=seed, sampling=BRIEF, warn=False)


def test_a_default_fit_converges_and_covers_the_truth(fitted):
    summary, truth = fitted.summary(0.99), jb.example_truth().parameters
    assert fitted.converged
    assert list(summary.index[:11]) == list(SUMMARY_QUANTITIES)
    assert summary["ess"].iloc[:11].min() >= 400
    assert summary["rhat"].iloc[:11].max() <= 1.01
    assert summary.notna().all().all()
    for name in ("K", "r", "MSY", "B_Bmsy", "F_Fmsy"):
        assert summary.loc[name, "lower"] < truth[name] < summary.loc[name, "upper"]
    assert sum(fitted.kobe().values()) == pytest.approx(1)


def test_the_same_seed_gives_the_same_draws(stock, scenario):
    first, again, other = (brief(stock, scenario, seed).draws() for seed in (3, 3, 4))
    pd.testing.assert_frame_equal(first, again, check_exact=True)
    assert not np.isin(first["K"], other["K"]).any()


def test_results_do_not_depend_on_units(stock, scenario):
    rescaled = stock.replace(catch_table=stock.catch_table * 1000, indices=stock.indices * 3e-7)
    tonnes, kilograms = (brief(data, scenario).draws() for data in (stock, rescaled))
    for name, factor in {"K": 1000, "MSY": 1000, "r": 1, "B_Bmsy": 1, "q[Survey]": 3e-10}.items():
        np.testing.assert_allclose(kilograms[name], tonnes[name] * factor, rtol=1e-6)


def test_changes_in_the_workbench_reuse_the_compiled_sampler(stock, scenario, fitted):
    compiled = set(engine._programs)
    for changes in (
        {"r": jb.Uniform(low=0.1, high=0.6), "psi": jb.Beta(mean=0.9, cv=0.05)},
        {"production": "estimated", "p_lim": 0.2, "process_error": 0.05},
        {"indices": ["Survey"], "last_index_year": 2018, "extra_variance": None},
        {"indices": [jb.Index(name="Longline", breaks=[2010])], "process_error_by_biomass": True},
    ):
        assert brief(stock, scenario.replace(**changes)).summary().notna().all().all()
    assert set(engine._programs) == compiled


def test_a_capped_fit_says_that_it_did_not_converge(stock, scenario):
    with pytest.warns(jb.ConvergenceWarning, match="Not converged.*effective draws.*Raise"):
        fit = jb.fit(stock, scenario, sampling=BRIEF)
    assert fit.record.iterations == 160
    assert fit.caveat == "Not converged"
    assert "NOT CONVERGED" in repr(fit)
    for table in (fit.summary(), fit.trajectories(), fit.draws(), fit.runs_test()):
        assert not table["converged"].any()
    assert fit.to_arviz().attrs["converged"] == 0


def test_sampling_goes_on_until_the_target_is_met(stock, scenario):
    fit = jb.fit(stock, scenario, sampling=jb.Sampling(draws=200, ess=600, rhat=1.05))
    assert fit.record.iterations > 200
    assert fit.summary()["ess"].iloc[:11].min() >= 600


def test_collapses_are_reported_beside_divergences(stock, scenario, fitted):
    near_empty = jb.StatusPrior(quantity="B_K", median=0.05, log_sd=0.5)
    fit = brief(stock, scenario.replace(indices=[], status_priors=[near_empty]))
    assert fit.record.collapses > 0 == fitted.record.collapses
    assert (fit.convergence()["collapses"] == fit.record.collapses).all()
    assert fit.to_arviz().posterior.attrs["collapses"] == fit.record.collapses
    assert f"{fit.record.collapses} were rejected" in convergence_table(fit).caption


def test_a_split_index_is_two_series_in_every_table(stock, scenario):
    fit = brief(stock, scenario.replace(indices=[jb.Index(name="Longline", breaks=[2010])]))
    checks, parts = jb.diagnose(fit), ["Longline 1978–2009", "Longline 2010–2023"]
    shared = ["index", "source", "year", "observed", "predicted", "residual", "standardised"]
    pd.testing.assert_frame_equal(fit.residuals()[shared], checks.residuals()[shared])
    pd.testing.assert_frame_equal(fit.runs_test(), checks.runs_test()[fit.runs_test().columns])
    assert fit.runs_test().index.tolist() == fit.residuals()["series"].unique().tolist() == parts


def test_hard_bounds_hold_in_the_users_units(stock, scenario):
    bounded = scenario.replace(
        r=jb.Uniform(low=0.25, high=0.3), K=jb.Uniform(low=260_000, high=400_000)
    )
    draws = brief(stock, bounded).draws()
    assert draws["r"].between(0.25, 0.3).all()
    assert draws["K"].between(260_000, 400_000).all()


def test_without_data_the_posterior_is_the_prior(stock):
    negligible = jb.Scenario(
        indices=[],
        catch_error="none",
        K=jb.LogNormal(median=1e10, log_sd=0.5),
        r=jb.Uniform(low=0.1, high=0.5),
        psi=jb.Beta(mean=0.6, cv=0.2),
        process_error=jb.LogNormal(median=0.02, log_sd=0.2),
    )
    fit = jb.fit(stock, negligible)
    priors = {"K": negligible.K, "r": negligible.r, "psi": negligible.psi}
    for name, prior in (priors | {"sigma_proc": negligible.process_error}).items():
        ranks = prior.distribution().cdf(fit.draws()[name])
        np.testing.assert_allclose(np.quantile(ranks, [0.1, 0.5, 0.9]), [0.1, 0.5, 0.9], atol=0.04)
    assert "No index is fitted" in fit.messages[-1]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"K": jb.LogNormal(median=250, cv=0.3)}, "cannot sustain the catch.*gone by 19.*units"),
        ({"K": jb.Uniform(low=1000, high=9000)}, "cannot sustain the catch"),
        ({"indices": ["Surveys"]}, "no index 'Surveys'. Did you mean 'Survey'"),
        ({"indices": [jb.Index(name="Survey", last_year=1960)]}, "'Survey' has no data"),
        ({"indices": [jb.Index(name="Survey", breaks=[1960])]}, "leave a part with no data"),
        ({"q_sets": (1, 1)}, "q_sets has 2 entries but 3 indices"),
        ({"catch_log_sd": (0.1, 0.2), "catch_error": "random"}, "2 values but the catch has 66"),
        (
            {"status_priors": [jb.StatusPrior(quantity="B_K", median=0.5, log_sd=0.2, year=1900)]},
            "set for 1900",
        ),
    ],
)
def test_what_cannot_be_fitted_says_why(stock, scenario, changes, message):
    with pytest.raises(jb.InputError, match=message):
        jb.fit(stock, scenario.replace(**changes))


def test_input_past_the_limit_is_refused():
    with pytest.raises(jb.InputError, match=r"1,?000"):
        jb.fit(jb.StockData(pd.DataFrame({"catch": 1.0}, index=range(1000, 2100))))


def test_a_cancelled_fit_stops(stock, scenario):
    cancel, steps = Event(), []

    def cancel_in_pilot(share, step):
        steps.append(step)
        if step == "Pilot run":
            cancel.set()

    with pytest.raises(CancelledError):
        jb.fit(stock, scenario, cancel=cancel, progress=cancel_in_pilot)
    assert steps[-1] == "Pilot run"


def test_arviz_gets_labelled_draws_and_each_observations_likelihood(fitted, stock):
    data = fitted.to_arviz()
    assert data.posterior["q"].coords["q_set"].values.tolist() == list(stock.indices)
    assert data.posterior["B_Bmsy_by_year"].sizes["year"] == len(stock.catch)
    likelihood = data.log_likelihood["log_index"]
    assert likelihood.sizes["observation"] == stock.indices.count().sum()

    draw = data.posterior.isel(chain=2, draw=5)
    value, se = stock.indices["Survey"].dropna(), stock.se["Survey"]
    year = value.index[0]
    variance = se[year] ** 2 + 0.001**2 + float(draw["tau"].sel(tau_set="Survey")) ** 2
    expected = float(draw["q"].sel(q_set="Survey") * draw["B_by_year"].sel(year=year))
    by_hand = (
        -(np.log(value[year] / expected) ** 2) / (2 * variance) - np.log(2 * np.pi * variance) / 2
    )
    assert float(likelihood[2, 5].sel(observation=f"Survey, {year}")) == pytest.approx(by_hand)


def test_a_fit_survives_pickling_for_other_processes(fitted):
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(fitted)).summary(), fitted.summary())


@pytest.mark.parametrize(
    ("changes", "is_reweighted"),
    [
        ({"r": jb.LogNormal(median=0.35, log_sd=0.3)}, True),
        ({"process_error": jb.InverseGamma(shape=4, scale=0.012)}, True),
        ({"r": jb.LogNormal(median=0.1, log_sd=0.05)}, False),
        ({"indices": ["Longline", "Survey"]}, False),
    ],
)
def test_a_preview_is_marked_and_near_the_full_fit(stock, scenario, fitted, changes, is_reweighted):
    changed = scenario.replace(**changes)
    quick, full = preview(stock, changed, fitted), jb.fit(stock, changed)
    assert (quick.caveat, quick.converged) == ("Preview", False)
    assert np.isin(quick.draws()["K"], fitted.draws()["K"]).all() == is_reweighted
    for name in ("K", "r", "B_Bmsy"):
        assert 0.35 < np.mean(full.draws()[name] < quick.summary().loc[name, "median"]) < 0.65


def test_a_new_process_uses_the_disk_cache_and_changes_no_jax_setting(fitted):
    script = """
import jax
before = dict(jax.config.values)
import jabbanb as jb
brief = jb.Sampling(max_iterations=64)
steps = []
watch = lambda share, step: steps.append(step)
jb.fit(jb.example(), jb.Scenario(catch_error="none"), sampling=brief, warn=False, progress=watch)
assert all(jax.config.values[name] == value for name, value in before.items())
assert "Sampling" in steps and not any("Compiling" in step for step in steps)
"""
    subprocess.run([sys.executable, "-c", script], check=True)
