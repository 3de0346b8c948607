from importlib import import_module

import numpy as np
import pytest
from scipy.signal import lfilter

from jabbanb.fitting.reweighting import smoothed
from jabbanb.fitting.to_arviz import import_arviz
from jabbanb.sampler.generic import mixing, stationarity


def autoregression(correlation, shape, seed=0):
    return lfilter([1], [1, -correlation], np.random.default_rng(seed).standard_normal(shape))


@pytest.mark.parametrize("correlation", [-0.3, 0.0, 0.5, 0.95])
@pytest.mark.parametrize("shift", [0.0, 0.5])
def test_ess_and_rhat_are_those_of_arviz(correlation, shift):
    arviz = import_arviz()
    draws = np.round(np.exp(autoregression(correlation, (8, 501))), 1)  # skewed, with ties
    draws[0] += shift
    ess, rhat = mixing.bulk_ess_and_rhat(draws[None])
    assert ess[0] == pytest.approx(arviz.ess(draws, method="bulk"), rel=0.01)
    assert rhat[0] == pytest.approx(arviz.rhat(draws), abs=1e-4)
    tail = arviz.ess(draws, method="tail", prob=(0.05, 0.95))
    assert mixing.tail_ess(draws[None])[0] == pytest.approx(tail, rel=0.01)


def test_smoothed_weights_are_those_of_arviz():
    # The tail is 3√n draws, which versions of ArviZ round differently unless it is whole.
    log_ratios = 1.5 * np.random.default_rng(0).standard_normal(3600)
    if (arviz := import_arviz()).__version__.startswith("0."):
        log_weights, shape = arviz.psislw(log_ratios.copy())
    else:
        # ArviZ 1 takes log-likelihoods, which are the negatives of the log ratios.
        log_weights, shape = import_module("arviz_stats.base").array_stats.psislw(-log_ratios)
    weights, ours = smoothed(log_ratios)
    assert ours == pytest.approx(float(shape), abs=1e-3)
    np.testing.assert_allclose(weights, np.exp(log_weights), rtol=0.02)


def test_spectrum_at_zero_of_an_autoregression():
    spectrum = stationarity.spectrum_at_zero(autoregression(0.7, 50_000))
    assert spectrum == pytest.approx(1 / 0.3**2, rel=0.06)


def test_cramer_von_mises_critical_values():
    levels = [stationarity.cramer_von_mises_cdf(x) for x in (0.3473, 0.46136, 0.74346)]
    assert levels == pytest.approx([0.9, 0.95, 0.99], abs=1e-4)


@pytest.mark.parametrize(
    "p_value", [stationarity.geweke_p_value, stationarity.heidelberger_welch_p_value]
)
def test_stationarity_tests_hold_their_level_and_see_a_drift(p_value):
    chains = autoregression(0.3, (200, 1000))
    assert 0.01 < np.mean([p_value(chain) < 0.05 for chain in chains]) < 0.11
    assert p_value(chains[0] + np.linspace(0, 1.5, 1000)) < 0.01


def test_the_convergence_table_has_every_estimated_quantity(fitted):
    table = fitted.convergence()
    assert "m" not in table.index
    assert table.notna().all().all()
    assert table[["geweke_p", "heidelberger_welch_p"]].stack().between(0, 1).all()
