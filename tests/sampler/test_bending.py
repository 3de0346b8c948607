import numpy as np
import pytest

import jabbanb as jb
from jabbanb.sampler.stock.bending import learn_bend
from jabbanb.sampler.stock.parameters import K
from jabbanb.sampler.stock.problem import pose
from jabbanb.scenario.resolved import resolve


@pytest.fixture(scope="module")
def problem():
    data, scenario = jb.example(), jb.Scenario()
    return pose(data, scenario, resolve(data, scenario))


def boomerang(problem, draws):
    """K is pinned while the stock is depleted, and q once it is not."""
    random = np.random.default_rng(1)
    positions = 0.1 * random.standard_normal((draws, len(problem.free))) * problem.free
    s = random.standard_normal(draws)
    positions[:, K] += s + np.sqrt(1 + s**2)
    depletion = s - np.sqrt(1 + s**2)
    positions[:, problem.places["q"]] -= (depletion + positions[:, K])[:, None]
    return positions, np.tile(depletion[:, None], problem.structure.years)


def test_a_boomerang_is_straightened_and_can_be_bent_back(problem):
    positions, log_p = boomerang(problem, 600)
    bend = learn_bend(problem, positions, log_p)
    unbent = bend.unbent(positions)
    np.testing.assert_allclose(bend.position(unbent), positions, atol=1e-9)

    def thickness(points):
        return np.linalg.svd(np.cov(points[:, [K, problem.places["q"].start]].T))[1][1] ** 0.5

    assert thickness(unbent) < thickness(positions) / 2
    assert abs(bend.skew) < 1


def test_chains_that_did_not_move_leave_the_posterior_unbent(problem):
    positions, log_p = boomerang(problem, 2)
    bend = learn_bend(problem, np.repeat(positions, 50, axis=0), np.repeat(log_p, 50, axis=0))
    assert not bend.direction.any()
