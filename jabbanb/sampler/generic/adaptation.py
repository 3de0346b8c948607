"""Learning, from pilot draws, coordinates in which the posterior is close to a standard normal."""

import numpy as np

from jabbanb.sampler.generic.layout import Frame, Metric, State

# Draws from the old metric that join the pilot's, in case it barely moved. Stan also takes five.
_IMAGINED = 5
_LONGEST_GRADIENT = 1.3  # times the median; empirical


def matrix_power(matrix: np.ndarray, exponent: float) -> np.ndarray:
    sizes, axes = np.linalg.eigh(matrix)
    return (axes * np.maximum(sizes, 1e-12) ** exponent) @ axes.T


def _moving(metric: Metric) -> tuple[np.ndarray, np.ndarray]:
    return np.flatnonzero(metric.dense.any(axis=0)), np.flatnonzero(metric.scale)


def whitened(frame: Frame, positions: np.ndarray) -> np.ndarray:
    """The inverse of `frame.position`."""
    metric = frame.metric
    moved = frame.bend.unbent(positions) - metric.centre
    own, rest = _moving(metric)
    white = np.zeros_like(positions)
    white[:, own] = np.linalg.solve(metric.dense[np.ix_(own, own)], moved[:, own].T).T
    explained = white[:, own] @ metric.dense[np.ix_(rest, own)].T
    white[:, rest] = (moved[:, rest] - explained) / metric.scale[rest]
    return white


def learn_metric(old: Metric, states: State, regress: bool) -> tuple[Metric, float]:
    """A better metric, and the largest sd that a parameter direction still has under it.

    The covariance is the geometric mean of that of the draws and the inverse of that of the
    gradients, as in nutpie. For a normal posterior this is exact, so a short pilot is enough.
    """
    own, rest = _moving(old)
    mean = states.white.mean(axis=0)
    w, z = (states.white[:, part] - mean[part] for part in (own, rest))
    # The few huge gradients near an edge are met by finer steps; the metric is for the rest.
    sizes = np.linalg.norm(states.gradient, axis=1, keepdims=True)
    longest = _LONGEST_GRADIENT * np.median(sizes)
    gradient = states.gradient * np.minimum(longest / np.maximum(sizes, 1e-300), 1)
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
