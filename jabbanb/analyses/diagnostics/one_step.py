"""One-step-ahead residuals: where each index value fell in what all earlier values predicted.

Ordinary residuals come from states that were fitted to those very values, so they are shrunk and
correlated. These are independent standard normals if the model is right.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri, softmax, stdtr

from jabbanb.analyses.diagnostics.memo import once_per_fit
from jabbanb.fitting.result import Fit
from jabbanb.model.densities import Beliefs, log_errors
from jabbanb.model.equations import Stock, process_scale, step, yearly_sigma
from jabbanb.model.observations import Observations, expected_index, total_variance

SMALLEST_PROBABILITY = 1e-6
_GRID_POINTS, _PARTICLES = 241, 20_000
# The grid reaches this many process sds beyond every state that has any weight to speak of.
_REACH, _NEGLIGIBLE = 7.0, 1e-10


class _States(NamedTuple):
    """Weighted points. Each has log B/K this year, last, and as many before as a lag needs."""

    log_p: np.ndarray
    log_weight: np.ndarray
    shock: np.ndarray


def _on_a_grid(weights: np.ndarray, mean: np.ndarray, sd: np.ndarray) -> _States:
    """Next year's states, on a grid that follows them."""
    kept = weights > _NEGLIGIBLE
    weights, mean, sd = weights[kept], mean[kept], sd[kept]
    grid = np.linspace((mean - _REACH * sd).min(), (mean + _REACH * sd).max(), _GRID_POINTS)
    # A step narrower than the grid's would fall between its points.
    sd = np.maximum(sd, (grid[1] - grid[0]) / 2)
    density = np.exp(-0.5 * ((grid[:, None] - mean) / sd) ** 2) @ (weights / sd)
    return _States(grid[:, None], np.log(density + 1e-300), np.zeros(len(grid)))


def _as_particles(
    states: _States, mean: np.ndarray, sd: np.ndarray, rho: float, random: np.random.Generator
) -> _States:
    """Next year's states, where they depend on more than this year's B/K."""
    evenly = (np.arange(_PARTICLES) + 0.5) / _PARTICLES
    chosen = np.minimum(np.searchsorted(np.cumsum(softmax(states.log_weight)), evenly), len(sd) - 1)
    shock = rho * states.shock[chosen] + np.sqrt(1 - rho**2) * random.permutation(ndtri(evenly))
    log_p = np.column_stack([states.log_p[chosen, 1:], mean[chosen] + sd[chosen] * shock])
    return _States(log_p, np.zeros(_PARTICLES), shock)


@once_per_fit
def one_step_ahead(fit: Fit) -> pd.DataFrame:
    """A row per index value, with the parameters and the catch at their posterior medians."""
    posterior, resolved = fit.posterior, fit.posterior.resolved
    medians = {name: np.median(each, axis=0) for name, each in posterior.sampled.items()}
    stock, years, rows = (
        Stock.of(medians, fit.scenario),
        resolved.state_years,
        resolved.observations,
    )
    catch = np.median(posterior.states("catch"), axis=0)
    sigma = yearly_sigma(stock, resolved.by_state(resolved.quiet_years))
    seen, beliefs = (
        Observations.of(rows, years, False),
        Beliefs.of(resolved, fit.scenario, len(years)),
    )
    variance, log_q = total_variance(medians["tau"], seen), np.log(medians["q"])
    lag, random = stock.longest_lag, np.random.default_rng(fit.seed)

    states = _States(np.full((1, lag + 1), np.log(stock.psi)), np.zeros(1), np.zeros(1))
    below = np.zeros(len(rows))
    for at in range(seen.signal.max(initial=-1) + 1):
        p, parents = np.exp(states.log_p[:, -1]), np.exp(states.log_p[:, 0])
        mean = np.log(step(stock, p, catch[at - 1], parents=parents) if at else p)
        sd = sigma[at] * np.ones(len(p)) * (process_scale(stock, p) if at else 1)
        if lag or stock.rho:
            states = _as_particles(states, mean, sd, float(stock.rho) if at else 0.0, random)
        else:
            states = _on_a_grid(softmax(states.log_weight), mean, sd)
        bounds = beliefs._replace(low=beliefs.low[:, [at]], high=beliefs.high[:, [at]])
        log_weight = states.log_weight + bounds.log_bounds(states.log_p[:, -1]).sum(axis=0)

        now = np.flatnonzero(seen.signal == at)
        own = Observations(*(each[now] for each in seen))._replace(signal=np.full(len(now), lag))
        expected = expected_index(stock, states.log_p, catch[at], log_q, own)
        for row, misfit in zip(now, (own.log_value - expected).T, strict=True):
            scores, df = misfit / np.sqrt(variance[row]), seen.df[row]
            below[row] = softmax(log_weight) @ (stdtr(df, scores) if df else ndtr(scores))
            log_weight = log_weight + log_errors(misfit, variance[row], df)
        states = states._replace(log_weight=log_weight)

    residual = ndtri(np.clip(below, SMALLEST_PROBABILITY, 1 - SMALLEST_PROBABILITY))
    columns = {"index": rows["series"], "year": rows["year"], "residual": residual}
    return pd.DataFrame({**columns, "source": rows["index"], "converged": fit.converged})
