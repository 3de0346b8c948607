"""Learning, from pilot draws, coordinates in which the posterior is close to a standard normal."""

import numpy as np
from scipy.special import ndtri

from jabbanb.fitting.layout import Bend, Frame, Metric, State
from jabbanb.fitting.parameters import PSI, K, M, R
from jabbanb.fitting.problem import Problem

_IMAGINED = 5  # draws from the old metric that join the pilot's, in case it barely moved
_LARGEST_SKEW = 0.85
_DOUBT = 6


def matrix_power(matrix: np.ndarray, exponent: float) -> np.ndarray:
    sizes, axes = np.linalg.eigh(matrix)
    return (axes * np.maximum(sizes, 1e-12) ** exponent) @ axes.T


def _moving(metric: Metric) -> tuple[np.ndarray, np.ndarray]:
    return np.flatnonzero(metric.dense.any(axis=0)), np.flatnonzero(metric.scale)


def whitened(frame: Frame, positions: np.ndarray) -> np.ndarray:
    """The inverse of `frame.position`."""
    bend, metric = frame.bend, frame.metric
    s = _unskewed(bend.along(positions), bend.skew)
    moved = positions - bend.direction * np.sqrt(1 + s**2)[:, None] - metric.centre
    own, rest = _moving(metric)
    white = np.zeros_like(positions)
    white[:, own] = np.linalg.solve(metric.dense[np.ix_(own, own)], moved[:, own].T).T
    explained = white[:, own] @ metric.dense[np.ix_(rest, own)].T
    white[:, rest] = (moved[:, rest] - explained) / metric.scale[rest]
    return white


def learn_metric(old: Metric, states: State, regress: bool) -> tuple[Metric, float]:
    """A better metric, and the largest sd that a parameter direction still has under it.

    The covariance is the geometric mean of that of the draws and the inverse of that of the
    gradients. For a normal posterior this is exact, so a short pilot is enough.
    """
    own, rest = _moving(old)
    mean = states.white.mean(axis=0)
    w, z = (states.white[:, part] - mean[part] for part in (own, rest))
    # The few huge gradients near collapse are met by finer steps; the metric is for the rest.
    sizes = np.linalg.norm(states.gradient, axis=1, keepdims=True)
    gradient = states.gradient * np.minimum(1.3 * np.median(sizes) / np.maximum(sizes, 1e-300), 1)
    pull_w, pull_z = (gradient[:, part] for part in (own, rest))
    imagined = _IMAGINED * np.eye(len(own))
    slopes = np.zeros((len(own), len(rest)))
    if regress:
        # The gradient has mean zero given w, so adding it removes noise and leaves no bias.
        share = np.clip(-np.sum(z * pull_z, 0) / (np.sum(pull_z**2, 0) + _IMAGINED), 0, 1)
        slopes = np.linalg.solve(w.T @ w + 4 * imagined, w.T @ (z + share * pull_z))
        z, pull_w = z - w @ slopes, pull_w + pull_z @ slopes.T
    pull_w = pull_w - pull_w.mean(axis=0)
    root = matrix_power(pull_w.T @ pull_w + imagined, 0.5)
    inverse = np.linalg.inv(root)
    covariance = inverse @ matrix_power(root @ (w.T @ w + imagined) @ root, 0.5) @ inverse
    factor = matrix_power(covariance, 0.5)

    dense, scale = old.dense.copy(), old.scale.copy()
    dense[np.ix_(rest, own)] += scale[rest, None] * slopes.T
    dense[:, own] = dense[:, own] @ factor
    scale[rest] *= ((np.sum(z**2, 0) + _IMAGINED) / (np.sum(pull_z**2, 0) + _IMAGINED)) ** 0.25
    widest = np.sqrt(np.var(np.linalg.solve(factor, w.T), axis=1).max())
    return Metric(old.unbent(mean), dense, scale), float(widest)


def learn_bend(problem: Problem, positions: np.ndarray, log_p: np.ndarray) -> Bend:
    """Straighten the posterior along the mix of K, r, psi and m that decides depletion.

    On one side the stock nears collapse and the density falls steeply. On the other B/K levels off
    towards 1 and the tail is long, so everything that follows depletion lies on a curve.
    """
    count, core = problem.structure.parameters, [K, R, PSI, M]
    centred = positions[:, core] - positions[:, core].mean(axis=0)
    depletion = log_p[:, 3 * problem.years // 4 : problem.years].mean(axis=1)
    axis = np.zeros(count)
    axis[core] = np.linalg.lstsq(centred, depletion - depletion.mean(), rcond=1e-8)[0]
    along = positions[:, :count] @ axis

    scores = ndtri((np.arange(len(along)) + 0.5) / len(along))
    shapes = np.column_stack([np.ones(len(along)), scores, np.sqrt(1 + scores**2)])
    _, width, curve = np.linalg.lstsq(shapes, np.sort(along))[0]
    if not width > 0:
        return Bend(np.zeros(count), np.zeros(()), np.zeros(positions.shape[1]))
    skew = np.clip(curve / width, -_LARGEST_SKEW, _LARGEST_SKEW)
    offset = np.median(along) / width - skew
    s = _unskewed(along / width - offset, skew)
    shapes = np.column_stack([np.ones(len(s)), s, np.sqrt(1 + s**2)])
    terms = np.linalg.lstsq(shapes, positions)[0]
    noise = np.var(positions - shapes @ terms, axis=0) * np.linalg.pinv(shapes.T @ shapes)[2, 2]
    # A short pilot shows curves that are not there, so those within their noise are dropped.
    believed = np.maximum(1 - _DOUBT * noise / np.maximum(terms[2] ** 2, 1e-300), 0)
    believed[core] = 1
    return Bend(axis / width, offset, believed * terms[2] * problem.free)


def _unskewed(t: np.ndarray, skew: float) -> np.ndarray:
    """The s for which s + skew · √(1 + s²) = t."""
    return (t - skew * np.sqrt(t**2 + 1 - skew**2)) / (1 - skew**2)
