"""The parameters that do not vary by year, held in one vector of logs with one family of priors.

Every prior form is a special case of the same few terms, so changing a prior changes numbers and
never the compiled program.
"""

import math
from types import ModuleType
from typing import NamedTuple

import numpy as np

from jabbanb.arrays import Numbers
from jabbanb.scenario.priors import Beta, InverseGamma, LogNormal, Uniform

K, R, PSI, M, SIGMA, RHO = range(6)
"""Places in the vector. RHO holds log((1 + ρ)/2); each catchability and each τ follow."""
CORE = 6
BOUND_PRECISION = 1000.0
UNBOUNDED = 200.0


class Term(NamedTuple):
    """The prior on y, a parameter's log, and the map from the sampler's free value to y.

    log p(y) = -precision (y - centre)²/2 + slope y - scale exp(-2y) + taper log(1 - exp(y)),
    less the penalty outside the soft bounds. The map is the identity between `low` and `high`.
    It flattens beyond them to a slope of `leak`: 0 makes a hard bound, and a little more stretches
    a soft bound's steep wall to a slope that the sampler can follow.
    """

    centre: Numbers = 0.0
    precision: Numbers = 0.0
    slope: Numbers = 0.0
    scale: Numbers = 0.0
    taper: Numbers = 0.0
    soft_low: Numbers = -UNBOUNDED
    soft_high: Numbers = UNBOUNDED
    low: Numbers = -UNBOUNDED
    high: Numbers = UNBOUNDED
    sharpness: Numbers = 1.0
    leak: Numbers = 1.0
    free: Numbers = 1.0


def fixed(value: float) -> Term:
    return Term(centre=math.log(value), free=0.0)


def within(term: Term, bounds: tuple[float, float] | None, unit: float = 1.0) -> Term:
    """The term, cut off at hard bounds."""
    if bounds is None:
        return term
    low, high = (math.log(bound / unit) for bound in bounds)
    return term._replace(low=low, high=high, sharpness=max(4 / (high - low), 2.0), leak=0.0)


def from_prior(prior: LogNormal | Uniform | Beta | InverseGamma, unit: float = 1.0) -> Term:
    """The term for a prior on a parameter that the model measures in multiples of `unit`."""
    match prior:
        case LogNormal():
            return Term(centre=math.log(prior.median / unit), precision=prior.sd_of_log**-2)
        case Uniform():
            middle = math.log((prior.low + prior.high) / 2 / unit)
            return within(Term(centre=middle, slope=1.0), (prior.low, prior.high), unit)
        case Beta():
            a, b = prior.shapes
            return Term(centre=math.log(prior.mean), slope=a, taper=b - 1, high=0.0, leak=0.0)
        case InverseGamma():
            mode = math.log(prior.scale / prior.shape) / 2
            return Term(centre=mode, slope=-2 * prior.shape, scale=prior.scale)


def stretched(term: Term, low: float, high: float) -> Term:
    """The term, with its map flattened where a soft bound takes hold. Hard bounds come first."""
    if term.leak == 0:
        return term
    # A prior that sits beyond the bound needs no help, and would only be slowed by it.
    if term.precision > BOUND_PRECISION / 4:
        return term
    return term._replace(low=low, high=high, sharpness=6.0, leak=0.12)


def softly_within(term: Term, low: float | None, high: float) -> Term:
    """The term, with JABBA's penalty outside the bounds."""
    soft_low, soft_high = math.log(low) if low else -UNBOUNDED, math.log(high)
    return stretched(term._replace(soft_low=soft_low, soft_high=soft_high), soft_low, soft_high)


def overshoot(value: Numbers, low: Numbers, high: Numbers, xp: ModuleType = np) -> Numbers:
    """How far a value lies above `high`, or (negative) below `low`."""
    return xp.maximum(value - high, 0) + xp.minimum(value - low, 0)


def log_prior(terms: Term, logs: Numbers, xp: ModuleType = np) -> Numbers:
    """Each term's log density, up to a constant and without its soft bounds."""
    below_one = xp.where(terms.taper == 0, -1.0, logs)
    return terms.free * (
        -0.5 * terms.precision * (logs - terms.centre) ** 2
        + terms.slope * logs
        - terms.scale * xp.exp(-2 * logs)
        + terms.taper * xp.log(-xp.expm1(below_one))
    )


def constrain(terms: Term, free: Numbers, xp: ModuleType = np) -> tuple[Numbers, Numbers]:
    """The logs of the parameters, and the log of the map's slope, from free values."""
    k = terms.sharpness
    over, under = k * (free - terms.high), k * (terms.low - free)
    gap_above, gap_below = xp.logaddexp(-over, 0), xp.logaddexp(under, 0)
    clamped = terms.high + (gap_below - gap_above) / k
    log_slope = -over - gap_above - gap_below + xp.log(-xp.expm1(k * (terms.low - terms.high)))
    logs = terms.leak * free + (1 - terms.leak) * clamped
    log_slope = xp.log(terms.leak + (1 - terms.leak) * xp.exp(log_slope))
    return xp.where(terms.free > 0, logs, terms.centre), terms.free * log_slope


def unconstrain(terms: Term, logs: np.ndarray) -> np.ndarray:
    """Free values that give these logs, or come as near as a starting point should to a bound."""
    margin = np.where(terms.leak == 0, np.minimum(0.02 * (terms.high - terms.low), 0.02), -np.inf)
    target = np.clip(logs, terms.low + margin, terms.high - margin)
    low, high = target - 60, target + 60
    for _ in range(24):
        middle = (low + high) / 2
        above = constrain(terms, middle)[0] > target
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return middle * terms.free
