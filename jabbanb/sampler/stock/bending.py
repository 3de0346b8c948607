"""Learning the bend that straightens a posterior along the line from depleted to lightly fished.

The posterior is often a boomerang. On the depleted arm the catch fixes MSY, and the stock's level
is free. On the other, B/K levels off towards 1 and MSY has a long tail. A hyperbola has that shape.
"""

import numpy as np
from scipy.optimize import minimize

from jabbanb.sampler.generic.layout import Bend, unskewed
from jabbanb.sampler.stock.parameters import PSI, K, M, R
from jabbanb.sampler.stock.problem import Problem

# These are empirical. Any bend with a skew below 1 leaves the posterior as it is.
_LARGEST_SKEW = 0.9
_MOST_DRAWS = 1000
_DOUBT = 6
# The settings of the search, with their starting values and the precisions of their weak priors.
_START = np.array([0.5, 0.0, 0.0, 0.0])
_PRECISIONS = np.array([40.0, 10.0, 10.0, 10.0])


def learn_bend(problem: Problem, positions: np.ndarray, log_p: np.ndarray) -> Bend:
    """The bend under which these draws of K, r, psi, m and the mean q look most nearly normal."""
    count = problem.structure.parameters
    thinned = slice(None, None, max(len(positions) // _MOST_DRAWS, 1))
    features = _features(problem)
    values = positions[thinned, :count] @ features
    middle = values.mean(axis=0)
    values = values - middle
    depletion = log_p[thinned, 3 * problem.years // 4 : problem.years].mean(axis=1)
    depletion -= depletion.mean()
    if np.linalg.matrix_rank(np.column_stack([values, depletion])) <= len(middle):
        # The chains have barely moved.
        return Bend.straight(count, positions.shape[1])
    # Depletion as predicted without q follows one arm, and with q the other.
    without_q = values * (features[problem.places["q"]].sum(axis=0) == 0)
    arms = np.array([np.linalg.lstsq(each, depletion)[0] for each in (without_q, values)])
    arms /= (values @ arms.T).std(axis=0)[:, None]

    def shape(settings: np.ndarray) -> tuple[np.ndarray, float, float]:
        mix, log_sharpness, corner, skew = settings
        sharpness = np.exp(log_sharpness)
        axis = sharpness * ((1 - mix) * arms[0] + mix * arms[1])
        return axis, sharpness * corner, _LARGEST_SKEW * np.tanh(skew)

    def loss(settings: np.ndarray) -> float:
        axis, offset, skew = shape(settings)
        terms = _hyperbola(unskewed(values @ axis - offset, skew))
        curve = terms[:, 2] - terms[:, 2].mean()
        straight = values - np.outer(curve, np.linalg.lstsq(terms, values)[0][2])
        stretch = np.log(1 + skew * terms[:, 1] / terms[:, 2]).mean()
        prior = _PRECISIONS @ (settings - _START) ** 2 / len(values)
        return 0.5 * (np.linalg.slogdet(straight.T @ straight)[1] + prior) + stretch

    best = minimize(loss, _START, method="L-BFGS-B", bounds=[(-3, 3)] * len(_START), tol=1e-5)
    axis, offset, skew = shape(best.x)
    axis, offset = features @ axis, offset + middle @ axis
    terms = _hyperbola(unskewed(positions[:, :count] @ axis - offset, skew))
    weights = np.linalg.lstsq(terms, positions)[0]
    noise = np.var(positions - terms @ weights, axis=0) * np.linalg.pinv(terms.T @ terms)[2, 2]
    # A short pilot shows curves that are not there, so those within their noise are dropped.
    believed = np.maximum(1 - _DOUBT * noise / np.maximum(weights[2] ** 2, 1e-300), 0)
    # Those on the axis are what gives the bend its skew.
    believed[np.flatnonzero(axis)] = 1
    return Bend(axis, offset, believed * weights[2] * problem.free)


def _features(problem: Problem) -> np.ndarray:
    """Columns that pick out K, r, psi, m and the mean q, less any that is fixed."""
    features = np.zeros((problem.structure.parameters, 5))
    features[[K, R, PSI, M], range(4)] = 1
    features[problem.places["q"], 4] = 1
    features *= problem.free[: len(features), None]
    features = features[:, features.any(axis=0)]
    return features / features.sum(axis=0)


def _hyperbola(s: np.ndarray) -> np.ndarray:
    return np.column_stack([np.ones(len(s)), s, np.sqrt(1 + s**2)])
