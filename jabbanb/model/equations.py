"""The model's equations, each stated once, for NumPy and JAX arrays alike.

`p` is B/K, and catch is in the units of K. Where there are years, they run along the last axis.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from jabbanb.arrays import Numbers, accumulate, is_off, namespace
from jabbanb.scenario.conversions import away_from_fox, bmsy_over_k
from jabbanb.scenario.scenario import Scenario

LOWEST_DEPLETION = 0.001
"""The expected B/K never falls below this, however large the catch."""
QUIET_SIGMA = 0.01
TINY = 1e-30
"""Stands in for zero under a log or a division. Single precision can hold it."""


class Stock(NamedTuple):
    """All that the equations need to know: six parameters, then settings.

    A setting has the name that it has in `Scenario`, and from there it reaches every use.
    """

    K: Numbers
    r: Numbers
    psi: Numbers = 1.0
    m: Numbers = 2.0
    sigma_proc: Numbers = 0.0
    rho: Numbers = 0.0
    p_lim: Numbers = 0.0
    process_error_by_biomass: Numbers = 0.0
    production_lag: Numbers = 0.0

    @classmethod
    def of(cls, values: Mapping[str, Numbers], scenario: Scenario) -> "Stock":
        stock = cls(*(values[name] for name in PARAMETERS), *settings_of(scenario))
        # The sampler's stand-in for no autocorrelation is zero only to within rounding.
        return stock if scenario.process_autocorrelation else stock._replace(rho=0 * stock.rho)

    @property
    def peak(self) -> Numbers:
        return bmsy_over_k(self.m)

    @property
    def fmsy(self) -> Numbers:
        return self.r / self.m

    @property
    def msy(self) -> Numbers:
        return self.fmsy * self.peak * self.K

    @property
    def longest_lag(self) -> int:
        return int(np.max(self.production_lag))

    def summary(self) -> dict[str, Numbers]:
        """The parameters that assessments report, and the reference points."""
        named = {name: getattr(self, name) for name in ("K", "r", "psi", "sigma_proc", "m")}
        return named | {"MSY": self.msy, "Bmsy": self.peak * self.K, "Fmsy": self.fmsy}

    def by_year(self) -> "Stock":
        """With each array of draws as a column, to go with arrays of draws × years."""
        return Stock(*(each[:, None] if np.ndim(each) else each for each in self))


PARAMETERS, SETTINGS = Stock._fields[:6], Stock._fields[6:]
STATUS_RATIOS = ("B_K", "B_Bmsy", "F_Fmsy")
YEARLY: dict[str, Callable[[Stock, Numbers, Numbers], Numbers]] = {
    "B": lambda stock, p, catch: p * stock.K,
    "F": lambda stock, p, catch: catch / (p * stock.K),
    "B_K": lambda stock, p, catch: p,
    "B_Bmsy": lambda stock, p, catch: p / stock.peak,
    "F_Fmsy": lambda stock, p, catch: YEARLY["F"](stock, p, catch) / stock.fmsy,
}
DERIVED = ("MSY", "Bmsy", "Fmsy", "B", "F", "B_Bmsy", "F_Fmsy")


def settings_of(scenario: Scenario) -> tuple[float, ...]:
    return tuple(float(getattr(scenario, name)) for name in SETTINGS)


def surplus(stock: Stock, p: Numbers) -> Numbers:
    """Pella and Tomlinson's surplus production, as a share of K."""
    xp, excess = namespace(p, *stock), away_from_fox(stock.m)
    impaired = xp.minimum(p * (1 / xp.maximum(stock.p_lim, TINY)), 1.0)
    return -stock.r / excess * p * xp.expm1(excess * xp.log(p)) * impaired


def lagged(stock: Stock, p: Numbers) -> Numbers:
    """For each year of a path, the B/K that sets its production. It is psi before the first."""
    if is_off(stock.production_lag):
        return p
    xp, longest, years = namespace(p, *stock), stock.longest_lag, p.shape[-1]
    whole = xp.concatenate([stock.psi * xp.ones((*p.shape[:-1], longest)), p], axis=-1)
    if np.ndim(stock.production_lag) == 0:
        return whole[..., :years]
    places = np.arange(years) + longest - stock.production_lag.astype(int)
    return xp.take_along_axis(whole, places, axis=-1)


def step(
    stock: Stock,
    p: Numbers,
    catch: Numbers,
    floor: float = LOWEST_DEPLETION,
    parents: Numbers = None,
) -> Numbers:
    """B/K after a year's growth and catch, before process error.

    `parents` is the B/K that sets production, which a stock with a lag must be given.
    """
    assert parents is not None or is_off(stock.production_lag)
    left = p + surplus(stock, p if parents is None else parents) - catch * (1 / stock.K)
    return namespace(left).maximum(left, floor)


def process_scale(stock: Stock, p: Numbers, floor: float = LOWEST_DEPLETION) -> Numbers:
    """The factor on σ in the year after one with this B/K."""
    xp = namespace(p, *stock)
    if is_off(stock.process_error_by_biomass):
        return 1.0
    # Without the floor, noise feeding on itself would lift collapsed stocks back up.
    scale = xp.sqrt(stock.peak / xp.maximum(p, floor) + 0.01)
    return xp.where(stock.process_error_by_biomass > 0, scale, 1.0)


def next_year(
    stock: Stock,
    p: Numbers,
    catch: Numbers,
    deviation: Numbers,
    floor: float = LOWEST_DEPLETION,
    parents: Numbers = None,
) -> tuple[Numbers, Numbers]:
    """Next year's B/K, with process error and without. `deviation` is σ times a shock."""
    expected = step(stock, p, catch, floor, parents)
    return expected * namespace(expected).exp(deviation * process_scale(stock, p, floor)), expected


def shocks_after(stock: Stock, shock: Numbers, normals: Numbers) -> Numbers:
    """A process deviation in sds, then those that follow it, from independent standard normals."""
    fresh = (1 - stock.rho**2) ** 0.5
    return accumulate(lambda last, new: stock.rho * last + fresh * new, shock, normals)


def yearly_sigma(stock: Stock, quiet: Numbers) -> Numbers:
    return namespace(quiet, *stock).where(quiet > 0, QUIET_SIGMA, stock.sigma_proc)


def depletion_paths(
    stock: Stock, catch: Numbers, deviations: Numbers = 0.0, as_rate: bool = False
) -> Numbers:
    """B/K in each year of the catch, from the first. The catch may be given as a harvest rate."""
    xp = namespace(catch, deviations, *stock)
    deviations = deviations * xp.ones(catch.shape)
    first = stock.psi * xp.exp(deviations[..., 0])

    def advance(recent: Numbers, fishing: Numbers, deviation: Numbers) -> Numbers:
        p, parents = recent[-1], recent[0]
        taken = fishing * p * stock.K if as_rate else fishing
        after = next_year(stock, p, taken, deviation, parents=parents)[0]
        return xp.concatenate([recent[1:], after[None]])

    recent = xp.stack([stock.psi * xp.ones_like(first)] * stock.longest_lag + [first])
    return accumulate(advance, recent, catch[..., :-1], deviations[..., 1:])[-1]


def random_paths(stock: Stock, catch: Numbers, quiet: Numbers, normals: Numbers) -> Numbers:
    """`depletion_paths` with the model's process error, from independent standard normals."""
    shocks = shocks_after(stock, normals[..., 0], normals[..., 1:])
    return depletion_paths(stock, catch, yearly_sigma(stock.by_year(), quiet) * shocks)
