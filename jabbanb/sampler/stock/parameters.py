"""The parameters that do not vary by year, as one vector of logs, and the map that bounds them."""

from typing import NamedTuple

import numpy as np

from jabbanb.arrays import Numbers, namespace
from jabbanb.scenario.density import BOUND_PRECISION, UNBOUNDED, Density

K, R, PSI, M, SIGMA, RHO = range(6)
"""Places in the vector. RHO holds log((1 + ρ)/2); each catchability and each τ follow."""
CORE = 6
# Empirical: they leave a soft bound's wall about as steep as the rest of the posterior.
_SOFT_SHARPNESS, _SOFT_LEAK = 6.0, 0.12


class Map(NamedTuple):
    """From the sampler's free value to a parameter's log: the identity between `low` and `high`.

    It flattens beyond them to a slope of `leak`: 0 makes a hard bound, and a little more stretches
    a soft bound's steep wall to a slope that the sampler can follow.
    """

    low: Numbers = -UNBOUNDED
    high: Numbers = UNBOUNDED
    sharpness: Numbers = 1.0
    leak: Numbers = 1.0

    @classmethod
    def of(cls, prior: Density) -> "Map":
        if prior.high < UNBOUNDED:
            sharpness = max(4 / (prior.high - prior.low), 2.0) if prior.low > -UNBOUNDED else 1.0
            return cls(prior.low, prior.high, sharpness, leak=0.0)
        # A prior that sits beyond the bound needs no help, and would only be slowed by it.
        if prior.soft_high == UNBOUNDED or prior.precision > BOUND_PRECISION / 4:
            return cls()
        return cls(prior.soft_low, prior.soft_high, _SOFT_SHARPNESS, _SOFT_LEAK)


def constrain(priors: Density, maps: Map, free: Numbers) -> tuple[Numbers, Numbers]:
    """The logs of the parameters, and the log of the map's slope, from free values."""
    xp, k = namespace(free), maps.sharpness
    over, under = k * (free - maps.high), k * (maps.low - free)
    gap_above, gap_below = xp.logaddexp(-over, 0), xp.logaddexp(under, 0)
    clamped = maps.high + (gap_below - gap_above) / k
    log_slope = -over - gap_above - gap_below + xp.log(-xp.expm1(k * (maps.low - maps.high)))
    logs = maps.leak * free + (1 - maps.leak) * clamped
    log_slope = xp.log(maps.leak + (1 - maps.leak) * xp.exp(log_slope))
    return xp.where(priors.free > 0, logs, priors.centre), priors.free * log_slope


def unconstrain(priors: Density, maps: Map, logs: np.ndarray) -> np.ndarray:
    """Free values that give these logs, or come as near as a starting point should to a bound."""
    target = priors.inside(logs)
    low, high = target - 60, target + 60
    for _ in range(24):
        middle = (low + high) / 2
        above = constrain(priors, maps, middle)[0] > target
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return middle * priors.free
