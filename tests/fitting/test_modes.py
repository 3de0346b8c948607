from dataclasses import replace

import numpy as np
import pytest

import jabbanb as jb
from jabbanb.sampler.generic import runs, search, weighing
from jabbanb.sampler.stock.parameters import K, R
from tests.shared_files import SHARED, needs_shared


@pytest.fixture
def false_mode(monkeypatch):
    find_modes = search.find_modes

    def with_a_false_mode(engine, starts):
        (peak,) = find_modes(engine, starts)
        covariance = np.linalg.inv(peak.curvature)
        along_r = covariance[R] / np.sqrt(covariance[R, R])
        position = peak.position.copy()
        position[engine.target.moving] += 1.2 * along_r
        assert position[K] < peak.position[K]
        return [peak, replace(peak, position=position)]

    monkeypatch.setattr(search, "find_modes", with_a_false_mode)


def test_cells_are_mixed_by_their_mass(stock, scenario, fitted, false_mode):
    """Cutting one mode into two unequal cells must leave the posterior as it was."""
    cut = jb.fit(stock, scenario, warn=False)
    assert cut.converged
    assert 0.1 < cut.record.modes[1].share < 0.4
    for name in ("r", "K", "B_Bmsy"):
        limits = fitted.draws()[name].quantile([0.1, 0.5, 0.9])
        below = [np.mean(cut.draws()[name] < limit) for limit in limits]
        np.testing.assert_allclose(below, [0.1, 0.5, 0.9], atol=0.05)


def test_a_rival_mode_that_cannot_be_weighed_is_named(stock, scenario, false_mode, monkeypatch):
    weighed = []

    def only_the_first(chains, *_):
        weighed.append(chains)
        return np.full(4, 0.0 if chains is weighed[0] else np.nan)

    monkeypatch.setattr(weighing, "log_masses", only_the_first)
    fit = jb.fit(stock, scenario, warn=False)
    assert not fit.converged and [mode.share for mode in fit.record.modes] == [1, 0]
    assert "too irregular to be weighed" in fit.messages[0] and "leave it out" in fit.messages[0]


def test_a_fit_whose_work_runs_out_is_marked_and_repeats(stock, scenario, monkeypatch):
    monkeypatch.setattr(runs, "GRADIENTS_PER_ITERATION", 0.02)
    first, again = (jb.fit(stock, scenario, warn=False) for _ in range(2))
    assert first.caveat == "Not converged" and "best results so far" in first.messages[0]
    assert first.record.iterations < 1000 and first.draws().equals(again.draws())


@pytest.mark.parametrize(
    ("drawn", "peaks", "second", "doubtful"),
    [
        ([[3, 3], [1, np.nan]], [1, 1], 0.25, [False, False]),
        ([[5, 5], [np.nan, np.nan]], [99, 1], 0.01, [False, False]),
        ([[np.nan, np.nan], [5, 5]], [99, 1], 0.01, [False, False]),
        ([[np.nan, np.nan], [5, 5]], [4, 1], 1, [True, False]),
        ([[np.nan, np.nan], [np.nan, np.nan]], [4, 1], 0.2, [True, True]),
    ],
)
def test_the_height_of_a_peak_decides_only_small_shares(drawn, peaks, second, doubtful):
    weights = weighing.weigh(np.log(drawn), np.log(peaks))
    assert weights.shares[1] == pytest.approx([second] * 2)
    assert weights.doubtful.tolist() == doubtful


@needs_shared
def test_a_second_mode_with_high_r_is_found_and_reported():
    data = jb.public_stock("iccat-swordfish-south", SHARED / "stocks")
    scenario = jb.Scenario.from_jabba(
        {
            "model.type": "Pella",
            "r.prior": [0.42, 0.37],
            "K.prior": [2e5, 1],
            "psi.prior": [1, 0.25],
            "fixed.obsE": 0.2,
            "add.catch.CV": False,
            "igamma": [0.001, 0.001],
        }
    )
    with pytest.warns(jb.ConvergenceWarning, match="another mode"):
        fit = jb.fit(data, scenario)
    main, second = fit.record.modes
    assert second.r > 1.5 * main.r
    assert second.K < main.K
