"""What the priors decide: power-scaling sensitivity (Kallioinen et al. 2024), with no refit.

A prior raised to a power near 1 only reweights the draws. ArviZ's `psens` gives the same numbers,
and the tests hold these to it; it is not used here because the scorecard would wait seconds for
its import.
"""

import math
import re

import numpy as np
import pandas as pd
from scipy.special import rel_entr, softmax

from jabbanb.analyses.diagnostics.memo import once_per_fit
from jabbanb.fitting.prior_draws import log_priors
from jabbanb.fitting.result import Fit
from jabbanb.model.densities import RANGE_PRECISION
from jabbanb.scenario.density import overshoot

QUANTITIES = ("B_Bmsy", "F_Fmsy", "MSY")
INFLUENTIAL = 0.05
_STEP = 1.01
_STATUS_YEAR = re.compile(r"^([BF]_\w+)\[(\d+)\]$")


def power_scaling(draws: np.ndarray, log_density: np.ndarray) -> float:
    """How fast the distribution of `draws` moves as the density's power is doubled or halved."""
    order = np.argsort(draws)
    gaps = np.diff(draws[order])
    if not gaps.any():
        return 0.0
    even = np.arange(1, len(draws)) / len(draws)
    total = 0.0
    for power in (1 / _STEP, _STEP):
        tilted = np.cumsum(softmax((power - 1) * log_density[order]))[:-1]
        total += max(_distance(even, tilted, gaps), _distance(1 - even, 1 - tilted, gaps))
    return total / (2 * math.log2(_STEP))


def _distance(first: np.ndarray, second: np.ndarray, gaps: np.ndarray) -> float:
    """The cumulative Jensen–Shannon distance between two distribution functions."""
    middle = (first + second) / 2
    divergence = (rel_entr(first, middle) + rel_entr(second, middle)) @ gaps / math.log(2)
    return math.sqrt(max(divergence, 0) / (2 * middle @ gaps))


def _log_densities(fit: Fit) -> dict[str, np.ndarray]:
    """The stated priors, JABBA's flat prior on catchability, and the soft depletion ranges."""
    scenario, log_q = fit.scenario, np.log(fit.posterior.sampled["q"].astype(float))
    stated = log_priors(fit.posterior, fit.posterior.resolved, scenario)
    densities = {_STATUS_YEAR.sub(r"\1 \2", name): each for name, each in stated.items()}
    if "q" in fit.posterior.resolved.priors:
        log_q = log_q[:, 1:]
    if scenario.q_prior == "uniform":
        # Flat on q is not flat on log q: every index tilts the stock's size downward.
        densities["q"] = log_q.sum(axis=1)
    for each in scenario.depletion_ranges:
        log_p = np.log(fit.posterior.named(f"B_K[{each.year}]"))
        beyond = overshoot(log_p, math.log(each.low), math.log(each.high))
        densities[f"B_K[range in {each.year}]"] = -RANGE_PRECISION / 2 * beyond**2
    return densities


@once_per_fit
def prior_sensitivity(fit: Fit) -> pd.DataFrame:
    """A row for each prior and each of final-year B/Bmsy, F/Fmsy and MSY.

    `influential` marks a sensitivity of 0.05 or more. `shift` is the share by which the estimate
    would move, to first order, if that prior had twice the weight.
    """
    estimates = fit.posterior.quantities()
    rows = []
    for prior, given in _log_densities(fit).items():
        # Rounding can put a draw on a hard bound, where the density is zero.
        log_density = np.maximum(given, given[np.isfinite(given)].min(), dtype=float)
        if np.ptp(log_density) == 0:
            continue
        for quantity in QUANTITIES:
            draws = np.asarray(estimates[quantity], dtype=float)
            # F/Fmsy is zero in a final year without catch, whatever the priors.
            slope = np.cov(np.log(draws), log_density)[0, 1] if draws.min() > 0 else 0.0
            shift = math.expm1(slope * math.log(2))
            rows.append((prior, quantity, power_scaling(draws, log_density), shift))
    table = pd.DataFrame(rows, columns=["prior", "quantity", "sensitivity", "shift"])
    return table.assign(influential=table["sensitivity"] >= INFLUENTIAL, converged=fit.converged)
