"""A preview for moved priors: the last fit's draws, by Pareto-smoothed importance sampling."""

import numpy as np
from scipy.special import softmax

from jabbanb.fitting.prior_draws import log_priors
from jabbanb.fitting.result import Fit
from jabbanb.scenario.priors import InverseGamma, LogNormal
from jabbanb.scenario.resolved import Resolved
from jabbanb.scenario.scenario import Scenario

PREVIEW_DRAWS = 1000
_LARGEST_SHAPE = 0.7
_FEWEST_EFFECTIVE = 100
_PRIORS = ("r", "K", "psi", "status_priors")


def smoothed(log_ratios: np.ndarray) -> tuple[np.ndarray, float]:
    """Normalised weights, and the Pareto shape k̂ of their tail (Vehtari et al. 2024).

    ArviZ's `psislw` gives the same, but takes seconds to import.
    """
    ratios, order = np.exp(log_ratios - log_ratios.max()), np.argsort(log_ratios)
    count = int(np.ceil(min(len(ratios) / 5, 3 * np.sqrt(len(ratios)))))
    tail, cutoff = order[-count:], ratios[order[-count - 1]]
    excess = ratios[tail] - cutoff
    quartile = excess[int(count / 4 + 0.5) - 1]
    if quartile <= 1e-12:
        return ratios / ratios.sum(), -np.inf if cutoff > 0.5 else np.inf
    # Zhang and Stephens' (2009) estimate, with the shape drawn a little towards 0.5.
    points = 30 + int(np.sqrt(count))
    rates = 1 / excess[-1] + (1 - np.sqrt(points / (np.arange(points) + 0.5))) / (3 * quartile)
    shapes = np.log1p(-rates[:, None] * excess).mean(axis=1)
    rate = softmax(count * (np.log(-rates / shapes) - shapes - 1)) @ rates
    raw_shape = np.log1p(-rate * excess).mean()
    shape = (count * raw_shape + 5) / (count + 10)
    levels = np.log1p(-(np.arange(count) + 0.5) / count)
    ratios[tail] = np.minimum(cutoff - raw_shape / rate * np.expm1(-shape * levels) / shape, 1)
    return ratios / ratios.sum(), float(shape)


def reweighted(
    previous: Fit, scenario: Scenario, resolved: Resolved, seed: int
) -> dict[str, np.ndarray] | None:
    """Draws under the scenario's priors, or None if the earlier fit cannot stand in for them."""
    old = previous.posterior
    estimated = all(
        isinstance(each.process_error, LogNormal | InverseGamma)
        for each in (scenario, old.scenario)
    )
    moved = (*_PRIORS, "process_error") if estimated else _PRIORS
    same_model = scenario.replace(**{name: getattr(old.scenario, name) for name in moved})
    if not previous.converged or same_model != old.scenario:
        return None
    for name, prior in old.resolved.priors.items():
        # The draws say nothing of values that the old prior ruled out.
        before, new = prior.density(), resolved.priors[name].density()
        if new.low < before.low or new.high > before.high:
            return None
    log_ratios = np.sum(list(log_priors(old, resolved, scenario).values()), axis=0)
    log_ratios -= np.sum(list(log_priors(old, old.resolved, old.scenario).values()), axis=0)
    if not np.isfinite(log_ratios.max()):
        return None
    weights, shape = smoothed(log_ratios)
    if not shape < _LARGEST_SHAPE or 1 / np.sum(weights**2) < _FEWEST_EFFECTIVE:
        return None
    evenly = (np.arange(PREVIEW_DRAWS) + np.random.default_rng(seed).random()) / PREVIEW_DRAWS
    chosen = np.minimum(np.searchsorted(np.cumsum(weights), evenly), len(weights) - 1)
    return {name: draws[chosen] for name, draws in old.sampled.items()}
