"""What a CMSY run assumes: the ranges that the user gives, and the defaults for the others."""

from typing import Annotated, Any, Literal, Self

import pandas as pd
from pydantic import Field, field_validator, model_validator

from jabbanb.data.stock import StockData
from jabbanb.errors import InputError, suggestion
from jabbanb.scenario.parts import Bounds
from jabbanb.scenario.priors import RESILIENCE
from jabbanb.scenario.resolved import resolve
from jabbanb.scenario.scenario import Scenario
from jabbanb.value import Positive, Value

PAIRS = 10_000
STARTS, REPLICATES = 11, 3
PROCESS_LOG_SD, CATCH_CV = 0.1, 0.1
COLLAPSE = 0.01
HIGHEST_DEPLETION, LOWEST_R, HIGHEST_R = 1.3, 0.001, 3.0
_LOW, _MEDIUM, _HIGH = (0.01, 0.4), (0.2, 0.6), (0.5, 0.9)


class CmsySettings(Value):
    """Everything that decides a CMSY run except the catch and the seed.

    Examples
    --------
    >>> import jabbanb as jb
    >>> jb.CmsySettings(r="Low", start=(0.8, 1), end=(0.2, 0.6)).r_range
    (0.05, 0.5)
    """

    r: Bounds | Literal["Very low", "Low", "Medium", "High"]
    """The range of r, as (low, high) or a resilience class: Very low, Low, Medium or High."""
    start: Bounds | None = None
    """The range of B/K in the first year; if empty, 0.5–0.9 before 1960 and 0.2–0.6 since."""
    mid: tuple[int, Positive, Positive] | Literal["default"] | None = None
    """B/K in a year between, as (year, low, high); "default" takes it from the catch's pattern."""
    end: Bounds | None = None
    """The range of B/K in the last year; if empty, set by the last catch over the largest."""
    index: str | None = None
    """The index to which CMSY.BSM is fitted; if empty, CMSY runs alone."""
    absolute: bool = False
    """The index is biomass in the units of the catch, so its catchability is 1."""
    q_years: tuple[int, int] | None = None
    """The first and last of the stable years that set CMSY.BSM's prior on q; if empty, recent."""

    @field_validator("r", mode="before")
    @classmethod
    def _any_spelling(cls, r: Any) -> Any:
        if not isinstance(r, str):
            return r
        resilience = " ".join(r.replace(".", " ").replace("_", " ").split()).capitalize()
        if resilience not in RESILIENCE:
            raise ValueError(f"the resilience is one of {', '.join(RESILIENCE)}")
        return resilience

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if not LOWEST_R <= self.r_range[0] < self.r_range[1] <= HIGHEST_R:
            raise ValueError(f"the range of r must lie within {LOWEST_R:g}–{HIGHEST_R:g}.")
        mid = self.mid[1:] if isinstance(self.mid, tuple) else None
        for name, bounds in (("start", self.start), ("mid", mid), ("end", self.end)):
            if bounds and not bounds[0] < bounds[1] <= HIGHEST_DEPLETION:
                raise ValueError(
                    f"the {name} range is {bounds[0]:g}–{bounds[1]:g}. Give B/K as shares, the "
                    f"lower first and neither above {HIGHEST_DEPLETION:g}."
                )
        if self.q_years and self.q_years[0] > self.q_years[1]:
            raise ValueError("give the years that set q with the earlier first.")
        return self

    @property
    def r_range(self) -> tuple[float, float]:
        return RESILIENCE[self.r] if isinstance(self.r, str) else self.r


class Depletion(Value):
    """The range in which B/K is assumed to lie in one year."""

    name: Literal["start", "mid", "end"]
    year: int
    low: Positive
    high: Positive
    default: bool
    """True if it comes from a rule of thumb and not from the user."""

    @property
    def centre(self) -> float:
        return (self.low + self.high) / 2

    @property
    def label(self) -> str:
        default = "default " if self.default else ""
        return f"{default}{self.name} range ({self.low:g}–{self.high:g} in {self.year})"


class Assumptions(Value):
    """The settings as applied to one catch series, with every default filled in."""

    r: Bounds
    K: Bounds
    depletion: Annotated[tuple[Depletion, ...], Field(min_length=2, max_length=3)]

    @property
    def start(self) -> Depletion:
        return self.depletion[0]

    @property
    def end(self) -> Depletion:
        return self.depletion[-1]

    def sentence(self) -> str:
        """The assumptions in words, to stand beside any result."""
        ranges = [
            f"{each.low:g}–{each.high:g} in {each.year}" + (" (a default)" if each.default else "")
            for each in self.depletion
        ]
        return (
            f"B/K is assumed to lie within {', '.join(ranges[:-1])} and {ranges[-1]}, "
            f"and r within {self.r[0]:g}–{self.r[1]:g}."
        )


def smoothed(catch: pd.Series) -> pd.Series:
    """The trailing three-year mean, which is shorter in the first two years."""
    # Running sums can leave a hair below zero after years without catch.
    return catch.rolling(3, min_periods=1).mean().clip(lower=0)


def assume(data: StockData, settings: CmsySettings) -> Assumptions:
    """Apply the settings to a stock, or raise `InputError` if the two do not go together."""
    if not isinstance(data, StockData):
        raise InputError("CMSY needs a stock's data. Read them with read_stock or read_cmsy.")
    catch = smoothed(resolve(data, Scenario(indices=(), auxiliary=None)).catch)
    first, last, largest = int(catch.index[0]), int(catch.index[-1]), float(catch.max())
    names = [str(name) for name in data.indices.columns]
    if settings.index is not None and settings.index not in names:
        hint = suggestion(settings.index, names)
        raise InputError(f"The data have no index '{settings.index}' for CMSY.BSM. {hint}")

    start = settings.start or (_HIGH if first < 1960 else _MEDIUM)
    recent = catch.iloc[-1] / largest
    end = settings.end or (_HIGH if recent > 0.7 else _LOW if recent < 0.3 else _MEDIUM)
    mid = _default_mid(catch, start) if settings.mid == "default" else settings.mid
    if mid and not first < mid[0] < last:
        raise InputError(
            f"The mid range is set for {mid[0]}, but the catch runs from {first} to {last}. "
            "Choose a year between those."
        )
    ranges: list[tuple[Any, Any, bool]] = [
        ("start", (first, *start), settings.start is None),
        ("mid", mid, settings.mid == "default"),
        ("end", (last, *end), settings.end is None),
    ]
    r_low, r_high = settings.r_range
    lowest, highest = (1, 4) if sum(end) / 2 <= 0.5 else (2, 12)
    return Assumptions(
        r=settings.r_range,
        K=(lowest * largest / r_high, highest * largest / r_low),
        depletion=tuple(
            Depletion(name=name, year=given[0], low=given[1], high=given[2], default=default)
            for name, given, default in ranges
            if given
        ),
    )


def mainstream_end(catch: pd.Series) -> tuple[float, float]:
    """The default end range in the script of Froese et al. (2017), from the reported catch."""
    smooth = smoothed(catch)
    if smooth.iloc[-1] > 0.8 * smooth.max():
        return 0.4, 0.8
    highest = {0.05: 0.1, 0.15: 0.2, 0.35: 0.3, 0.5: 0.4}
    last = catch.iloc[-1] / smooth.max()
    return next(((0.01, high) for share, high in highest.items() if last < share), _MEDIUM)


def _default_mid(catch: pd.Series, start: tuple[float, float]) -> tuple[int, float, float]:
    """CMSY_ICCAT's rule: low before a late trough in catch, medium or high before a late peak."""
    first, last = int(catch.index[0]), int(catch.index[-1])
    inner = catch.iloc[3:-3]
    if catch.min() > 0.6 * catch.max() or inner.nunique() < 2:
        return ((first + last) // 2, *start)
    trough, peak = inner.index[[int(inner.argmin()), int(inner.argmax())]].tolist()
    year, contrast = max(trough, peak) - 1, inner.min() / inner.max()
    early_and_high = start[0] >= 0.5 and year - first < last - year
    if trough > peak:
        return (year, *(_MEDIUM if early_and_high and contrast > 0.3 else _LOW))
    steep = (1 - contrast) / (peak - trough) > 0.04
    return (year, *(_HIGH if early_and_high or steep else _MEDIUM))
