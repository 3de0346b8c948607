"""The generic sampler, on densities whose answers are known."""

from dataclasses import replace

import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats

import jabbanb as jb
from jabbanb.sampler.generic import adaptation, mixing, search
from jabbanb.sampler.generic.chains import Chains
from jabbanb.sampler.generic.engine import Engine, Tuning
from jabbanb.sampler.generic.layout import CHAINS, Bend
from jabbanb.sampler.generic.runs import Goal
from jabbanb.sampler.generic.target import Target

SIZE = 3  # two parameters and an innovation
CORRELATED = np.array([[1.0, 0.0, 0.0], [0.19, 0.06, 0.0], [1.0, -1.5, 0.5]])


def log_density(x, guide, inputs, structure):
    """Two normals, times a wall where the first coordinate is below zero. One program serves."""
    log_heights, centres, whiteners, wall = inputs
    white = (whiteners * (x - centres)[:, None, :]).sum(axis=-1)
    each = log_heights - 0.5 * (white**2).sum(axis=-1)
    return jnp.logaddexp(each[0], each[1]) - 0.5 * (wall * jnp.minimum(x[0], 0)) ** 2, x


def beyond_an_edge(x, inputs):
    return (x[0] < 0) & (inputs[3] > 1e5)


def target(share=0.5, centres=(0, 0), roots=(1, 1), wall=0.0):
    """A `share` of the mass is in the second normal. Each covariance is root · rootᵀ."""
    roots = np.array(
        [np.eye(SIZE) @ each if np.ndim(each) else each * np.eye(SIZE) for each in roots]
    )
    log_heights = np.log([1 - share, share]) - np.linalg.slogdet(roots)[1]
    centres = np.array([np.broadcast_to(each, SIZE) for each in centres], dtype=float)
    inputs = log_heights, centres, np.linalg.inv(roots), np.float64(wall)
    free = np.ones(SIZE, dtype=bool)
    return Target(log_density, np.zeros(SIZE), free, 2, inputs, collapsed=beyond_an_edge)


def one_chain(density, step, draws, start=(1, 0, 0), **frame):
    with Engine(density) as engine:
        tuning, random = Tuning(np.log(step), length=1.8), np.random.default_rng(1)
        return engine.advance(engine.plain._replace(**frame), tuning, start, random, draws)


def assert_mean(values, expected):
    """To four Monte Carlo standard errors, which must themselves be small."""
    batches = np.reshape(values, (40, -1)).mean(axis=1)
    error = batches.std(ddof=1) / np.sqrt(len(batches))
    assert abs(batches.mean() - expected) < 4 * error < 0.12 * np.std(values)


def test_a_coarse_step_still_gives_the_exact_normal():
    """Without its accept step, leapfrog at this size would inflate the variance by a half."""
    rows = one_chain(target(), step=1.15, draws=20_000)
    for x in rows.state.point.T:
        assert_mean(x, 0)
        assert_mean(x**2, 1)
    assert not rows.tally.diverged.any() and not rows.tally.collapsed.any()


def test_refined_steps_keep_the_chain_reversible():
    """The step cannot follow the steep side, so all its draws come from refined paths."""
    wall = 12
    rows = one_chain(target(wall=wall), step=0.6, draws=120_000)
    x, steep_sd = rows.state.point[:, 0], (1 + wall**2) ** -0.5
    assert np.mean(rows.tally.steps > 8) > 0.2
    assert rows.tally.diverged.mean() < 0.001
    assert_mean(x < 0, steep_sd / (1 + steep_sd))
    assert_mean(x, np.sqrt(2 / np.pi) * (1 - steep_sd))
    assert_mean(x**2, (1 + steep_sd**3) / (1 + steep_sd))


@pytest.mark.parametrize(
    ("wall", "counted", "other"), [(1e4, "diverged", "collapsed"), (1e6, "collapsed", "diverged")]
)
def test_paths_that_no_step_can_follow_are_counted_and_rejected(wall, counted, other):
    rows = one_chain(target(wall=wall), step=0.5, draws=20_000)
    assert 0.3 < getattr(rows.tally, counted).mean() < 0.7
    assert not getattr(rows.tally, other).any()
    assert_mean(rows.state.point[:, 0], np.sqrt(2 / np.pi))


def test_a_bend_changes_the_coordinates_and_not_the_density():
    bend = Bend(np.array([1.0, 0.0]), np.array(0.3), np.array([0.6, 0.8, 0.0]))
    for x in one_chain(target(), step=0.4, draws=40_000, bend=bend).state.point.T:
        assert_mean(x, 0)
        assert_mean(x**2, 1)


@pytest.fixture(scope="module")
def warmed():
    with Engine(target(centres=([3, -1, 0],) * 2, roots=(CORRELATED,) * 2)) as engine:
        (peak,) = search.find_modes(engine, [(np.zeros(SIZE), ()), (np.array([5.0, 0, 0]), ())])
        chains = Chains(engine, peak, engine.plain.cell, np.random.SeedSequence(1))
        chains.warm_up()
        yield chains


def test_warm_up_whitens_a_correlated_normal_and_tunes_the_step(warmed):
    exact = [3, -1, 0] + np.random.default_rng(0).standard_normal((20_000, SIZE)) @ CORRELATED.T
    white = adaptation.whitened(warmed.frame, exact)
    np.testing.assert_allclose(warmed.frame.position(white), exact, atol=1e-9)
    np.testing.assert_allclose(np.cov(white.T), np.eye(SIZE), atol=0.3)
    np.testing.assert_allclose(white.mean(axis=0), 0, atol=0.3)
    moved = np.diff(warmed.run(1000).state.white[..., 0]) != 0
    assert moved.mean() == pytest.approx(0.72, abs=0.1)


def test_the_search_finds_a_peak_and_its_curvature():
    root = CORRELATED * [[1], [1], [0]] + np.diag([0, 0, 1])
    with Engine(target(centres=([3, -1, 0],) * 2, roots=(root,) * 2)) as engine:
        (peak,) = search.find_modes(engine, [(np.zeros(SIZE), ()), (np.array([5.0, 0, 0]), ())])
    np.testing.assert_allclose(peak.position, [3, -1, 0], atol=1e-3)
    np.testing.assert_allclose(np.linalg.inv(peak.curvature), (root @ root.T)[:2, :2], atol=1e-3)


class Shortfall:
    def __init__(self, points):
        self.rhat = mixing.bulk_ess_and_rhat(points.T.reshape(SIZE, CHAINS, -1))[1].max()

    def __bool__(self):
        return bool(self.rhat > 1.01)


def test_two_modes_are_mixed_by_their_mass_and_not_by_their_height():
    """The second is narrow in the innovation, so Laplace's approximation gives it 52%."""
    narrow = np.diag([0.3, 0.3, 0.4])
    two = target(share=0.3, centres=([-4, 0, 0], [4, 1, 0]), roots=(1, narrow))
    with Engine(two) as engine:
        peaks = search.find_modes(engine, [(np.array([x, 0.0, 0]), ()) for x in (-6, -1, 3.5, 5)])
        assert len(peaks) == 2 and peaks[0].position[0] > 0
        goal = Goal(jb.Sampling(draws=8000), Shortfall, lambda share, step: None)
        mixture = goal.sample(engine, peaks, seed=1)
    assert not mixture.shortfall and not mixture.weights.doubtful.any()
    np.testing.assert_allclose(mixture.weights.shares, [[0.3] * 4, [0.7] * 4], atol=0.02)
    x = mixture.points[:, 0]
    assert np.mean(x > 0) == pytest.approx(0.3, abs=0.025)
    assert stats.kstest(x[x > 0], stats.norm(4, 0.3).cdf).statistic < 0.05


def test_a_coordinate_that_is_not_free_stays_put():
    held = replace(target(), free=np.array([True, False, True]))
    x = one_chain(held, step=0.8, draws=200).state.point
    assert np.ptp(x, axis=0).astype(bool).tolist() == [True, False, True]
