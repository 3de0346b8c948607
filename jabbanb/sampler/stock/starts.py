"""Starting points for the mode search: slow and fast stocks, nearly empty and nearly full."""

from collections.abc import Mapping

import numpy as np

from jabbanb.model.equations import PARAMETERS, depletion_paths
from jabbanb.model.observations import expected_index
from jabbanb.sampler.stock.guide import Guide, guide_through
from jabbanb.sampler.stock.parameters import PSI, RHO, SIGMA, K, M, R, constrain, unconstrain
from jabbanb.sampler.stock.problem import Point, Problem

Start = tuple[np.ndarray, Guide]

# Every number here is empirical. They decide where the search begins, and not what is sampled.
# Each start is r, in prior sds from its median, and K, as a multiple of the smallest that survives.
_DESIGN = np.array([(0, 1.25), (0, 5), (-1.5, 1.1), (-2.5, 2), (1.5, 1.1), (3, 1.1), (2, 3)])
# The usual second mode lies beyond any sensible prior on r, so two starts ignore the prior.
_FAST_STOCKS = np.array([(0.6, 1.1), (1.2, 1.15)])  # Fmsy, and K as above
_SURVIVING = 0.1


def _paths(problem: Problem, logs: np.ndarray) -> np.ndarray:
    """B/K by year without process error, for each row of log parameters, and one year beyond."""
    inputs = problem.inputs
    return depletion_paths(inputs.stock(logs, problem.structure), np.append(inputs.catch, 0))


def _smallest_k(problem: Problem, logs: np.ndarray) -> np.ndarray:
    """For each row, the smallest log K on a grid from which the stock survives its catch."""
    total = problem.inputs.catch.sum() / np.minimum(np.exp(logs[:, PSI]), 1)
    grid = np.linspace(np.zeros(len(logs)), np.log(4 * total), 80).T
    trials = np.repeat(logs, grid.shape[1], axis=0)
    trials[:, K] = grid.ravel()
    paths = _paths(problem, trials)[:, : problem.years]
    survives = (paths.min(axis=1) > _SURVIVING * np.minimum(paths[:, 0], 1)).reshape(grid.shape)
    survives[:, -1] = True
    return grid[np.arange(len(logs)), survives.argmax(axis=1)]


def _allowed(problem: Problem, logs: np.ndarray) -> np.ndarray:
    priors, maps = problem.inputs.priors, problem.inputs.maps
    return constrain(priors, maps, unconstrain(priors, maps, logs))[0]


def dispersed(problem: Problem) -> list[Start]:
    priors = problem.inputs.priors
    logs = np.tile(priors.centre, (len(_DESIGN) + len(_FAST_STOCKS) + 1, 1))
    spread = priors.precision[R] ** -0.5 if priors.precision[R] else 0.7
    logs[: len(_DESIGN), R] += min(spread, 1.0) * _DESIGN[:, 0]
    logs[len(_DESIGN) : -1, R] = np.log(_FAST_STOCKS[:, 0]) + priors.centre[M]
    logs[:, R] = np.minimum(logs[:, R], np.log(1.8))  # above 2 the dynamics oscillate
    logs[:, PSI] = np.minimum(logs[:, PSI], problem.inputs.beliefs.high[0, 0] - 0.02)
    logs[:, SIGMA] = np.log(np.resize([0.06, 0.06, 0.12], len(logs)))
    logs = _allowed(problem, logs)
    smallest = _smallest_k(problem, logs)
    logs[:-1, K] = smallest[:-1] + np.log([*_DESIGN[:, 1], *_FAST_STOCKS[:, 1]])
    logs[-1, K] = max(priors.centre[K], smallest[-1] + 0.05)
    logs = _allowed(problem, logs)
    return _on_paths(problem, logs, np.log(np.maximum(_paths(problem, logs), 0.05)))


def at_median(problem: Problem, sampled: Mapping[str, np.ndarray]) -> list[Start]:
    """A start in the middle of an earlier fit to the same years."""
    logs = problem.inputs.priors.centre.copy()
    logs[:RHO] = np.log([np.median(sampled[name]) for name in PARAMETERS[:RHO]])
    logs[:RHO] -= problem.log_units[:RHO]
    log_p = np.log(sampled["B_K"].mean(axis=0, dtype=float))
    padded = np.pad(log_p, (0, problem.structure.years + 1 - len(log_p)), mode="edge")
    return _on_paths(problem, _allowed(problem, logs)[None], padded[None])


def _on_paths(problem: Problem, logs: np.ndarray, paths: np.ndarray) -> list[Start]:
    """A start for each row, with q and τ set to fit. The log paths run one year past the end."""
    inputs, structure = problem.inputs, problem.structure
    seen = inputs.seen(structure)
    stock, log_p = inputs.stock(logs, structure).by_year(), paths[:, :-1]
    expected = expected_index(stock, log_p, inputs.catch, 0 * logs, seen, structure.auxiliary)
    for place in np.unique(seen.q[seen.weight > 0]):
        if inputs.priors.precision[place] == 0:
            logs[:, place] = (seen.log_value - expected)[:, seen.q == place].mean(axis=1)
    logs[:, np.unique(seen.tau[seen.has_tau > 0])] = np.log(0.25)
    free = unconstrain(inputs.priors, inputs.maps, logs)
    positions = np.pad(free, ((0, 0), (0, structure.innovations)))
    exact = np.zeros((1, structure.years))
    guides = [
        guide_through(Point(own, path[:, :-1], path[:, 1:], exact, exact), inputs, structure)
        for own, path in zip(logs[:, None], paths[:, None], strict=True)
    ]
    return list(zip(positions, guides, strict=True))
