"""The NumPyro model in a researcher's hands. Its density is tested with the sampler's."""

import jax
import numpy as np
import pandas as pd
import pytest
from numpyro import handlers
from numpyro.infer import Predictive

import jabbanb as jb
from jabbanb.fitting.settings import SamplerRecord

SITES = ("K", "r", "psi", "sigma_proc", "MSY", "Bmsy", "Fmsy", "B_K", "B_Bmsy", "F_Fmsy")


def predicted(model, *given, **options):
    return jax.jit(Predictive(handlers.uncondition(model), *given, **options))(jax.random.key(0))


def test_the_prior_predictive_follows_the_priors_in_single_precision(stock):
    scenario = jb.Scenario(
        r=jb.Uniform(low=0.1, high=0.5),
        K=jb.LogNormal(median=3e6, cv=0.3),
        psi=jb.Beta(mean=0.8, cv=0.1),
        process_error=0.1,
        process_autocorrelation=0.7,
    )
    draws = predicted(jb.numpyro_model(stock, scenario), num_samples=2000)
    assert draws["K"].dtype == np.float32
    assert all(np.isfinite(draws[name]).all() for name in (*SITES, "log_index"))
    assert draws["F_Fmsy"].shape == (2000, len(stock.catch))
    for name in ("r", "K", "psi"):
        ranks = getattr(scenario, name).distribution().cdf(draws[name])
        np.testing.assert_allclose(np.quantile(ranks, [0.1, 0.5, 0.9]), [0.1, 0.5, 0.9], atol=0.04)
    np.testing.assert_allclose(draws["MSY"], draws["r"] * draws["K"] / 4, rtol=1e-5)
    assert np.log(draws["B_K"][:, 0] / draws["psi"]).std() == pytest.approx(0.1, rel=0.06)


def test_the_posterior_predictive_redraws_each_index_about_its_prediction(fitted):
    sites = {name: draws.to_numpy() for name, draws in fitted.draws().items() if "[" in name}
    sites |= {name: fitted.posterior.sampled[name] for name in (*SITES[:4], "B_K")}
    redrawn = predicted(jb.numpyro_model(fitted.data, fitted.scenario), sites)["log_index"]
    expected, sd = fitted.posterior.predictions()
    scores = (np.asarray(redrawn) - expected) / sd
    assert np.abs(scores.mean(axis=0)).max() < 0.08
    assert np.abs(scores.std(axis=0) - 1).max() < 0.06


def test_nuts_gives_an_ordinary_fit_that_agrees_with_ours(stock, scenario, tmp_path):
    short = jb.StockData(stock.catch_table.iloc[-20:], stock.indices[["Survey"]].iloc[-20:])
    known = scenario.replace(K=jb.LogNormal(median=250_000, cv=0.2), psi=jb.Beta(mean=0.3, cv=0.2))
    sampling = jb.Sampling(method="nuts", draws=800, ess=150, rhat=1.05)
    theirs, ours = jb.fit(short, known, sampling=sampling), jb.fit(short, known)
    assert theirs.converged and theirs.record.collapses is None
    assert list(theirs.summary().index) == list(ours.summary().index)
    for name in SITES:
        below = np.mean(ours.draws()[name] < theirs.summary().loc[name, "median"])
        assert abs(below - 0.5) < 4 * 0.5 / np.sqrt(theirs.summary().loc[name, "ess"]), name

    jb.Session.from_fits({"NUTS": theirs}).save(tmp_path / "check.jabbanb")
    opened = jb.Session.load(tmp_path / "check.jabbanb")
    assert opened.sampling.method == "nuts"
    pd.testing.assert_frame_equal(opened.fit().summary(), theirs.summary())


def test_a_record_saved_without_a_method_is_ours_and_has_no_count_of_collapses():
    record = SamplerRecord.from_dict({"sampling": {"ess": 400}, "divergences": 2})
    assert (record.sampling.method, record.collapses) == ("hmc", None)
