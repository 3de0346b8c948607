from dataclasses import replace

import numpy as np
import pytest

import jabbanb as jb
from jabbanb.fitting import search
from jabbanb.fitting.parameters import K, R
from tests.shared_files import SHARED, needs_shared


def test_cells_are_mixed_by_their_mass(stock, scenario, fitted, monkeypatch):
    """Cutting one mode into two unequal cells must leave the posterior as it was."""
    find_modes = search.find_modes

    def with_a_false_mode(engine, starts):
        (peak,) = find_modes(engine, starts)
        covariance = np.linalg.inv(peak.curvature)
        along_r = covariance[R] / np.sqrt(covariance[R, R])
        position = peak.position.copy()
        position[np.flatnonzero(engine.free[: engine.structure.parameters])] += 1.2 * along_r
        assert position[K] < peak.position[K]
        return [peak, replace(peak, position=position)]

    monkeypatch.setattr(search, "find_modes", with_a_false_mode)
    cut = jb.fit(stock, scenario, warn=False)
    assert cut.converged
    assert 0.1 < cut.record.modes[1].share < 0.4
    for name in ("r", "K", "B_Bmsy"):
        limits = fitted.draws()[name].quantile([0.1, 0.5, 0.9])
        below = [np.mean(cut.draws()[name] < limit) for limit in limits]
        np.testing.assert_allclose(below, [0.1, 0.5, 0.9], atol=0.05)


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
