"""Management procedures: each turns the data seen into a TAC, for many runs at once."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, ClassVar, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from jabbanb.analyses.projection.settings import HarvestRule
from jabbanb.errors import InputError
from jabbanb.scenario.scenario import Scenario
from jabbanb.value import NonNegative, Positive, Value
from jabbanb.wording import quoted

Window = Annotated[int, Field(ge=1, le=30)]


class Seen(NamedTuple):
    """All that a decision may use. Arrays have a row for each run, and NaN for "missing"."""

    year: int
    """The first year that the TAC is for."""
    years: np.ndarray
    catch: np.ndarray
    indices: Mapping[str, np.ndarray]
    last_tac: np.ndarray


class Procedure(Value):
    """A procedure that a session can keep."""

    tuned_by: ClassVar[str]
    """The setting that tuning moves unless it is told another."""

    def tac(self, seen: Seen) -> np.ndarray:
        raise NotImplementedError


class ConstantCatch(Procedure):
    """The same TAC every year, whatever the data say. No limit on change applies to it.

    Examples
    --------
    >>> import jabbanb as jb
    >>> jb.ConstantCatch(catch=25000).catch
    25000.0
    """

    form: Literal["constant"] = "constant"
    catch: NonNegative
    """The TAC, in the units of the catch."""
    tuned_by = "catch"

    def tac(self, seen: Seen) -> np.ndarray:
        return np.full(len(seen.last_tac), self.catch)


class IndexRule(Procedure):
    """Moves the TAC with the recent slope of an index, and with its distance from a target.

    TAC = last TAC · (1 + slope_gain · slope + level_gain · (mean/target − 1)).

    Examples
    --------
    >>> import jabbanb as jb
    >>> jb.IndexRule(index="Survey", target=1.0).window
    5
    """

    form: Literal["index"] = "index"
    index: str
    """The index that the rule follows."""
    target: Positive
    """The level of the index, in its own units, at which the level leaves the TAC as it is."""
    slope_gain: NonNegative = 1.0
    """The share by which the TAC moves for each unit of the yearly slope of the log index."""
    level_gain: NonNegative = 0.5
    """The share by which the TAC moves for each unit of mean/target − 1."""
    window: Window = 5
    """How many of the last years seen give the slope and the mean."""
    tuned_by = "target"

    def multiplier(self, mean: np.ndarray, slope: np.ndarray | float = 0.0) -> np.ndarray:
        moved = 1 + self.slope_gain * slope + self.level_gain * (mean / self.target - 1)
        return np.maximum(moved, 0)

    def tac(self, seen: Seen) -> np.ndarray:
        years, values = _values(seen, self.index, seen.years[-self.window :])
        centred = years - years.mean()
        slope = np.log(values) @ centred / (centred @ centred) if len(years) > 1 else 0.0
        return seen.last_tac * self.multiplier(values.mean(axis=1), slope)


class RatioRule(Procedure):
    """A base catch, times a stepped or sloped function of an index over its reference level.

    Examples
    --------
    >>> import jabbanb as jb
    >>> rule = jb.RatioRule(index="Survey", base_catch=25000, reference=(2016, 2020))
    >>> rule.multiplier([0.75, 1.0]).tolist()
    [0.75, 1.0]
    """

    form: Literal["ratio"] = "ratio"
    index: str
    """The index that the rule follows."""
    base_catch: Positive
    """The TAC when the multiplier is 1."""
    reference: tuple[int, int]
    """The first and last of the years whose mean is the reference level."""
    window: Window = 3
    """How many of the last years seen give the recent level."""
    steps: Annotated[tuple[tuple[NonNegative, NonNegative], ...], Field(min_length=1)] = (
        (0.0, 0.0),
        (1.25, 1.25),
    )
    """Pairs of recent over reference level, and the multiplier there. Beyond them it is flat."""
    sloped: bool = True
    """Whether straight lines join the pairs. If not, each multiplier holds until the next ratio."""
    tuned_by = "base_catch"

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if any(a[0] >= b[0] for a, b in pairwise(self.steps)):
            raise ValueError("give the steps in order of their ratios, each ratio once.")
        if self.reference[0] > self.reference[1]:
            raise ValueError("give the first reference year, then the last.")
        return self

    def multiplier(self, ratio: np.ndarray) -> np.ndarray:
        ratios, multipliers = np.array(self.steps).T
        if self.sloped:
            return np.interp(ratio, ratios, multipliers)
        return multipliers[np.maximum(np.searchsorted(ratios, ratio, side="right") - 1, 0)]

    def tac(self, seen: Seen) -> np.ndarray:
        first, last = self.reference
        if last > seen.years[-1]:
            raise InputError(
                f"The reference years run to {last}, but the decision for {seen.year} sees data "
                f"only to {seen.years[-1]}. End them earlier, or shorten the data lag."
            )
        recent, reference = (
            _values(seen, self.index, years)[1].mean(axis=1)
            for years in (seen.years[-self.window :], np.arange(first, last + 1))
        )
        return self.base_catch * self.multiplier(recent / reference)


class ModelRule(Procedure):
    """Refits the model to the data seen, and takes a harvest rule's F times the estimated biomass.

    Examples
    --------
    >>> import jabbanb as jb
    >>> jb.ModelRule(rule=jb.HarvestRule(target=0.8, trigger=1, limit=0.4)).refit
    'quick'
    """

    form: Literal["model"] = "model"
    rule: HarvestRule = HarvestRule()
    """F/Fmsy as a function of the estimated B/Bmsy."""
    scenario: Scenario | None = None
    """The model to refit. If empty, that of the truth, or of an ensemble's heaviest member."""
    refit: Literal["quick", "full"] = "quick"
    """A quick refit updates one fit's draws with the new data. A full one samples afresh."""
    tuned_by = "rule.target"

    def tac_from(self, biomass: np.ndarray, b_bmsy: np.ndarray, fmsy: np.ndarray) -> np.ndarray:
        """From posterior medians, of the last year seen."""
        return self.rule.f_fmsy(b_bmsy) * fmsy * biomass


BuiltIn = Annotated[ConstantCatch | IndexRule | RatioRule | ModelRule, Field(discriminator="form")]


def _values(seen: Seen, index: str, years: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Those of these years in which an index has a value, and the values. Runs share their gaps."""
    values = seen.indices[index]
    kept = np.isin(seen.years, years) & ~np.isnan(values[0])
    if not kept.any():
        raise InputError(
            f"{quoted(index)} has no value from {years[0]} to {years[-1]}, which the decision for "
            f"{seen.year} needs. Widen the rule's years."
        )
    return seen.years[kept], values[:, kept]
