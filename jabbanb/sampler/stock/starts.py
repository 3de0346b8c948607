"""Starting points for the mode search: slow and fast stocks, nearly empty and nearly full."""

from collections.abc import Mapping

import numpy as np

from jabbanb.fitting import parameters
from jabbanb.sampler.stock.guide import Point
from jabbanb.sampler.stock.parameters import PSI, SIGMA, K, M, R
from jabbanb.sampler.stock.problem import Problem
from jabbanb.production import depletion_paths

# Each start is r, in prior sds from its median, and K, as a multiple of the smallest that survives.
_DESIGN = np.array([(0, 1.25), (0, 5), (-1.5, 1.1), (-2.5, 2), (1.5, 1.1), (3, 1.1), (2, 3)])
# The usual second mode lies beyond any sensible prior on r, so two starts ignore the prior.
_FAST_STOCKS = np.array([(0.6, 1.1), (1.2, 1.15)])  # Fmsy, and K as above
_SURVIVING = 0.1


def deterministic_paths(problem: Problem, logs: np.ndarray) -> np.ndarray:
    """B/K by year without process error, for each row of log parameters, and one year beyond."""
    stocks = dict(zip(("K", "r", "psi", "m"), np.exp(logs[:, [K, R, PSI, M]].T), strict=True))
    return depletion_paths(stocks, problem.inputs.catch, problem.inputs.p_lim)


def _smallest_k(problem: Problem, logs: np.ndarray) -> np.ndarray:
    """For each row, the smallest log K on a grid from which the stock survives its catch."""
    total = problem.inputs.catch.sum() / np.minimum(np.exp(logs[:, PSI]), 1)
    grid = np.linspace(np.zeros(len(logs)), np.log(4 * total), 80).T
    trials = np.repeat(logs, grid.shape[1], axis=0)
    trials[:, K] = grid.ravel()
    paths = deterministic_paths(problem, trials)[:, : problem.years]
    survives = (paths.min(axis=1) > _SURVIVING * np.minimum(paths[:, 0], 1)).reshape(grid.shape)
    survives[:, -1] = True
    return grid[np.arange(len(logs)), survives.argmax(axis=1)]


def _allowed(problem: Problem, logs: np.ndarray) -> np.ndarray:
    priors = problem.inputs.priors
    return parameters.constrain(priors, parameters.unconstrain(priors, logs))[0]


def dispersed(problem: Problem) -> list[Point]:
    priors = problem.inputs.priors
    logs = np.tile(priors.centre, (len(_DESIGN) + len(_FAST_STOCKS) + 1, 1))
    spread = priors.precision[R] ** -0.5 if priors.precision[R] else 0.7
    logs[: len(_DESIGN), R] += min(spread, 1.0) * _DESIGN[:, 0]
    logs[len(_DESIGN) : -1, R] = np.log(_FAST_STOCKS[:, 0]) + priors.centre[M]
    logs[:, R] = np.minimum(logs[:, R], np.log(1.8))  # above 2 the dynamics oscillate
    logs[:, PSI] = np.minimum(logs[:, PSI], problem.inputs.wall_high[0, 0] - 0.02)
    logs[:, SIGMA] = np.log(np.resize([0.06, 0.06, 0.12], len(logs)))
    logs = _allowed(problem, logs)
    smallest = _smallest_k(problem, logs)
    logs[:-1, K] = smallest[:-1] + np.log([*_DESIGN[:, 1], *_FAST_STOCKS[:, 1]])
    logs[-1, K] = max(priors.centre[K], smallest[-1] + 0.05)
    logs = _allowed(problem, logs)
    log_p = np.log(np.maximum(deterministic_paths(problem, logs), 0.05))
    return [at_path(problem, *start) for start in zip(logs, log_p, strict=True)]


def at_path(problem: Problem, logs: np.ndarray, log_p: np.ndarray) -> Point:
    """A start on this path, with each q and τ set to fit it. `log_p` runs one year past the end."""
    seen, logs, years = problem.inputs.observations, logs.copy(), problem.structure.years
    real = seen.weight > 0
    year, is_index = seen.signal[real] % years, seen.signal[real] < years
    log_f = np.log(np.maximum(problem.inputs.catch[year], 1e-3)) - logs[K] - log_p[year]
    misfit = seen.log_value[real] - np.where(is_index, logs[K] + log_p[year], log_f)
    for place in np.unique(seen.q[real]):
        if problem.inputs.priors.precision[place] == 0:
            logs[place] = misfit[seen.q[real] == place].mean()
    logs[np.unique(seen.tau[seen.has_tau > 0])] = np.log(0.25)
    return Point(logs, log_p[:-1], log_p[1:], np.zeros(years), np.zeros(years))


def at_median(problem: Problem, sampled: Mapping[str, np.ndarray]) -> Point:
    """A start in the middle of an earlier fit to the same years."""
    logs = problem.inputs.priors.centre.copy()
    for place, name in ((K, "K"), (R, "r"), (PSI, "psi"), (M, "m"), (SIGMA, "sigma_proc")):
        logs[place] = np.log(np.median(sampled[name])) - problem.log_units[place]
    log_p = np.log(sampled["B_K"].mean(axis=0, dtype=float))
    padded = np.pad(log_p, (0, problem.structure.years + 1 - len(log_p)), mode="edge")
    return at_path(problem, _allowed(problem, logs), padded)
