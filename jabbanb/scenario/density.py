"""One family of densities that holds every prior form, so that a prior is only a few numbers."""

import math
from typing import NamedTuple

import numpy as np

from jabbanb.arrays import Numbers, namespace

BOUND_PRECISION = 1000.0
"""JABBA's penalty outside a soft bound is a normal on the log scale, with this precision."""
UNBOUNDED = 200.0
_FLAT_REACH = 25.0  # draws from a prior that has no end lie within a factor e²⁵ of its centre
_ZOOMS = 4  # each can narrow the table a hundredfold, enough for the tightest prior allowed
_NEGLIGIBLE = 30.0  # a cell whose log mass is this far below the largest


def overshoot(value: Numbers, low: Numbers, high: Numbers) -> Numbers:
    """How far a value lies above `high`, or (negative) below `low`."""
    xp = namespace(value, low, high)
    return xp.maximum(value - high, 0) + xp.minimum(value - low, 0)


class Density(NamedTuple):
    """The density of y, a parameter's log. With arrays for fields, it is that of several.

    log p(y) = -precision (y - centre)²/2 + slope y - scale exp(power y) + taper log(1 - exp(y)),
    from `low` to `high`, less the penalty outside the soft bounds. That covers the lognormal,
    uniform, log-uniform, beta, gamma, inverse-gamma, Weibull and half-normal. `centre` is also a
    typical value, and the only one if `free` is 0.
    """

    centre: Numbers = 0.0
    precision: Numbers = 0.0
    slope: Numbers = 0.0
    scale: Numbers = 0.0
    power: Numbers = 0.0
    taper: Numbers = 0.0
    low: Numbers = -UNBOUNDED
    high: Numbers = UNBOUNDED
    soft_low: Numbers = -UNBOUNDED
    soft_high: Numbers = UNBOUNDED
    free: Numbers = 1.0

    @classmethod
    def fixed(cls, value: float) -> "Density":
        return cls(centre=math.log(value), free=0.0)

    def within(self, bounds: tuple[float, float] | None) -> "Density":
        return self._replace(low=math.log(bounds[0]), high=math.log(bounds[1])) if bounds else self

    def softly_within(self, low: float | None, high: float) -> "Density":
        soft_low = math.log(low) if low else -UNBOUNDED
        return self._replace(soft_low=soft_low, soft_high=math.log(high))

    def less(self, log_unit: float) -> "Density":
        """The density of y - `log_unit`: the same prior, on multiples of a unit."""
        places = {name: getattr(self, name) for name in _PLACES}
        moved = {name: at - log_unit for name, at in places.items() if abs(at) != UNBOUNDED}
        return self._replace(**moved, scale=self.scale * math.exp(self.power * log_unit))

    def log_at(self, logs: Numbers) -> Numbers:
        """The log density, up to a constant, within the hard bounds."""
        xp = namespace(logs)
        below_one = xp.where(self.taper == 0, -1.0, logs)
        return self.free * (
            -0.5 * self.precision * (logs - self.centre) ** 2
            + self.slope * logs
            - self.scale * xp.exp(self.power * logs)
            + self.taper * xp.log(-xp.expm1(below_one))
            - BOUND_PRECISION / 2 * overshoot(logs, self.soft_low, self.soft_high) ** 2
        )

    def inside(self, logs: Numbers) -> Numbers:
        """These logs, or as near to them as a starting point should come to a hard bound."""
        margin = 0.02 * np.minimum(self.high - self.low, 1)
        return np.clip(logs, self.low + margin, self.high - margin)

    def tabulated(self) -> tuple[np.ndarray, np.ndarray, float]:
        """Logs that span the mass, the share of it below each, and the log of its total."""
        reach = _FLAT_REACH + (8 * self.precision**-0.5 if self.precision else 0)
        middle = self.inside(self.centre)
        low, high = max(self.low, middle - reach), min(self.high, middle + reach)
        # The cells crowd towards the ends, where a beta density can be infinite.
        shares = 1 / (1 + np.exp(2 * np.sinh(np.linspace(-4.2, 4.2, 3000))))
        for _ in range(_ZOOMS):
            edges = np.unique(high - (high - low) * shares)
            masses = self.log_at((edges[1:] + edges[:-1]) / 2) + np.log(np.diff(edges))
            held = np.flatnonzero(masses > masses.max() - _NEGLIGIBLE)
            low, high = edges[max(held[0] - 1, 0)], edges[min(held[-1] + 2, len(masses))]
        below = np.cumsum(np.r_[0, np.exp(masses - masses.max())])
        return edges, below / below[-1], float(masses.max() + np.log(below[-1]))

    def quantiles(self, shares: Numbers) -> Numbers:
        """Values of the parameter itself. Uniform random shares give draws."""
        xp = namespace(shares)
        if not self.free:
            return xp.full_like(shares, math.exp(self.centre))
        logs, below, _ = self.tabulated()
        return xp.exp(xp.interp(shares, below, logs))


_PLACES = ("centre", "low", "high", "soft_low", "soft_high")
