import jax
import jax.numpy as jnp
import numpy as np
import pytest

import jabbanb as jb
from jabbanb.model.densities import process_deviations
from jabbanb.model.equations import SETTINGS, Stock, depletion_paths, random_paths, step


def test_production_is_smooth_through_fox():
    left = step(Stock(K=1.0, r=0.3, m=np.array([1 - 1e-7, 1.0, 1 + 1e-12, 1 + 1e-7])), 0.4, 0.0)
    assert left == pytest.approx(0.4 - 0.3 * 0.4 * np.log(0.4), abs=1e-7)


def test_a_schaefer_year_by_hand():
    stock = Stock(K=1000.0, r=0.4)
    assert step(stock, 0.5, 50.0) == pytest.approx(0.5 + 0.1 - 0.05)
    assert step(stock._replace(p_lim=0.8), 0.5, 50.0) == pytest.approx(0.5 + 0.1 * 5 / 8 - 0.05)
    assert step(stock, 0.5, 900.0) == 0.001


def test_deviations_are_recovered_from_the_paths_that_they_made():
    stock, catch = Stock(K=1000.0, r=0.4, psi=0.9, m=1.3), np.linspace(20, 120, 15)
    deviations = 0.1 * np.random.default_rng(0).standard_normal((3, 15))
    log_p = np.log(depletion_paths(stock, catch, deviations))
    np.testing.assert_allclose(process_deviations(stock, log_p, catch), deviations, atol=1e-12)


def test_numpy_and_jax_give_the_same_paths():
    stock = Stock(1000.0, 0.4, 0.9, 1.3, 0.1, 0.5, p_lim=0.6, process_error_by_biomass=1.0)
    given = (
        np.linspace(20, 120, 15),
        np.arange(15) < 4,
        np.random.default_rng(0).normal(size=(3, 15)),
    )
    stock = stock._replace(production_lag=2)
    theirs = jax.jit(lambda *arrays: random_paths(stock, *arrays))(*map(jnp.asarray, given))
    np.testing.assert_allclose(theirs, random_paths(stock, *given), rtol=1e-4)


def test_each_setting_of_a_stock_is_one_of_a_scenario():
    assert set(SETTINGS) <= set(jb.Scenario.model_fields)
