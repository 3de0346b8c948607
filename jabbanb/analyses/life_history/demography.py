"""The age-structured equilibrium and the Leslie matrix, for many stocks at once."""

from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from jabbanb.scenario.conversions import shape_from_bmsy_k

HIGHEST_F = 20.0
"""Fish that are fully selected are then all caught within the year."""
_F_GRID = np.append(0, np.geomspace(0.01, HIGHEST_F, 20))
_GOLDEN = (np.sqrt(5) - 1) / 2
_GOLDEN_STEPS = 26
_HALVINGS = 36


class Equilibrium(NamedTuple):
    """Yield and biomass, both as shares of unfished biomass."""

    catch: np.ndarray
    depletion: np.ndarray


@dataclass(frozen=True, eq=False)
class Stocks:
    """Each array has a column for each stock, and schedules have a row for each age from 0."""

    max_age: np.ndarray
    M: np.ndarray
    steepness: np.ndarray
    fecundity: np.ndarray
    """NaN for a stock whose Leslie matrix rests on its steepness."""
    length: np.ndarray
    weight: np.ndarray
    maturity: np.ndarray
    selectivity: np.ndarray
    counted: np.ndarray
    """The share of each age that counts as biomass: its selectivity, or its maturity."""
    plus_group: np.ndarray

    def __getitem__(self, which: np.ndarray) -> "Stocks":
        return Stocks(*(getattr(self, each.name)[..., which] for each in fields(self)))

    @property
    def ages(self) -> np.ndarray:
        return np.arange(len(self.weight))[:, None]

    def survivors(self, survival: np.ndarray, plus_group: np.ndarray | bool) -> np.ndarray:
        """Numbers at age per recruit, given the share of each age that lives to the next."""
        survival = np.broadcast_to(survival, self.weight.shape)
        numbers = np.ones(survival.shape)
        np.cumprod(survival[:-1], axis=0, out=numbers[1:])
        oldest = self.max_age, np.arange(len(self.max_age))
        numbers[oldest] /= 1 - plus_group * survival[oldest]
        numbers[self.ages > self.max_age] = 0
        return numbers


class Fishery:
    """Stocks under constant fishing, with Beverton–Holt recruitment."""

    def __init__(self, stocks: Stocks) -> None:
        self._stocks = stocks
        self._spawning, self._counted, self._selected = (
            stocks.weight * share for share in (stocks.maturity, stocks.counted, stocks.selectivity)
        )
        unfished = stocks.survivors(np.exp(-stocks.M), stocks.plus_group)
        self._unfished_spawning = _total(unfished, self._spawning)
        self._unfished_biomass = _total(unfished, self._counted)

    def at(self, f: np.ndarray | float) -> Equilibrium:
        """Past the F that wipes a stock out both are negative, which leads a search back."""
        stocks, h = self._stocks, self._stocks.steepness
        z = stocks.M + f * stocks.selectivity
        survival = np.exp(-z)
        numbers = stocks.survivors(survival, stocks.plus_group)
        spawning = np.maximum(_total(numbers, self._spawning) / self._unfished_spawning, 1e-100)
        recruits = (4 * h - (1 - h) / spawning) / (5 * h - 1)
        catch = f * _total(numbers, self._selected * (1 - survival) / z)
        scale = recruits / self._unfished_biomass
        return Equilibrium(catch * scale, _total(numbers, self._counted) * scale)

    def best_f(self) -> np.ndarray:
        """The F of the largest yield, or NaN where yield is still rising at `HIGHEST_F`."""
        best = np.argmax([self.at(f).catch for f in _F_GRID], axis=0)
        low, high = (_F_GRID[np.clip(best + step, 0, len(_F_GRID) - 1)] for step in (-1, 1))
        # A golden-section search. `near` is the end of the bracket that `f` is nearer to.
        near, far = low, high
        f = far + _GOLDEN * (near - far)
        catch = self.at(f).catch
        for _ in range(_GOLDEN_STEPS):
            trial = near + _GOLDEN * (far - near)
            tried = self.at(trial).catch
            better = tried > catch
            near, far = np.where(better, f, trial), np.where(better, far, near)
            f, catch = np.where(better, trial, f), np.where(better, tried, catch)
        return np.where(f < 0.999 * HIGHEST_F, f, np.nan)

    def reference_points(self) -> dict[str, np.ndarray]:
        """Those of the Pella-Tomlinson curve with the same peak; NaN if there is no peak."""
        catch, depletion = self.at(self.best_f())
        has_peak = (catch > 0) & (depletion > 0) & (depletion < 1)
        peak = np.where(has_peak, depletion, np.nan)
        m = np.where(has_peak, shape_from_bmsy_k(np.where(has_peak, peak, 0.5)), np.nan)
        return {"r": m * catch / peak, "m": m, "Fmsy": catch / peak, "Bmsy_K": peak}


def lifetime_daughters(stocks: Stocks) -> np.ndarray:
    """How many daughters a newborn female leaves, in a stock whose fecundity is known."""
    survivors = stocks.survivors(np.exp(-stocks.M), plus_group=True)
    return _total(survivors, stocks.maturity) * stocks.fecundity / 2


def leslie(stocks: Stocks) -> dict[str, np.ndarray]:
    """The log of the Leslie matrix's leading eigenvalue, and the generation time."""
    survival, eggs, h = np.exp(-stocks.M), stocks.weight * stocks.maturity, stocks.steepness
    spawning = stocks.survivors(survival, plus_group=True) * eggs
    per_recruit = spawning.sum(axis=0)
    top_row = np.where(
        np.isnan(stocks.fecundity),
        4 * h / (per_recruit * (1 - h)) * eggs,
        stocks.maturity * stocks.fecundity / 2,
    )
    # With x = survival / eigenvalue, the characteristic equation is x · Σ top · x^age = survival,
    # the last term divided by 1 − x. Its left side rises with x, so halving finds the root.
    low, high = np.zeros(len(h)), np.ones(len(h))
    for _ in range(_HALVINGS):
        x = (low + high) / 2
        above = x * _total(stocks.survivors(x, plus_group=True), top_row) > survival
        low, high = np.where(above, low, x), np.where(above, x, high)
    return {
        "leslie_r": -stocks.M - np.log(x),
        "generation_time": (stocks.ages * spawning).sum(axis=0) / per_recruit,
    }


def _total(numbers: np.ndarray, each: np.ndarray) -> np.ndarray:
    return np.einsum("as,as->s", numbers, each)
