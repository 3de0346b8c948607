"""The compound settings of a scenario."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from jabbanb.value import NonNegative, Positive, Value


def _ordered(bounds: tuple[float, float]) -> tuple[float, float]:
    if bounds[0] >= bounds[1]:
        raise ValueError("the lower bound must be below the upper bound")
    return bounds


Bounds = Annotated[tuple[Positive, Positive], AfterValidator(_ordered)]
Timing = Annotated[float, Field(ge=0, le=1)]
Creep = Annotated[float, Field(ge=-0.5, le=0.5)]
Lag = Annotated[int, Field(ge=0, le=30)]
DegreesOfFreedom = Annotated[float, Field(ge=1)]
Sets = tuple[Annotated[int, Field(ge=1)], ...]


class Index(Value):
    """An index with settings of its own. One used as it stands needs only its name.

    Examples
    --------
    >>> import jabbanb as jb
    >>> japan = jb.Index(name="JPN", first_year=1980, breaks=[1994])
    >>> scenario = jb.Scenario(indices=[japan, "POR"])
    """

    name: str
    """The index's column in the data."""
    first_year: int | None = None
    """Earlier values are left out."""
    last_year: int | None = None
    """Later values are left out."""
    breaks: tuple[int, ...] = ()
    """The years in which a new catchability starts."""
    fixed_error: NonNegative | None = None
    """Replaces the scenario's fixed observation error for this index."""
    timing: Timing = 0.0
    """When in the year it sees the stock: 0 is the start, 0.5 the middle and 1 the end."""
    creep: Creep = 0.0
    """The yearly rise in its catchability, from its first year fitted: 0.02 is 2% a year."""

    @model_validator(mode="after")
    def _years_in_order(self) -> Self:
        if self.first_year and self.last_year and self.first_year > self.last_year:
            raise ValueError(f"{self.name} has first_year after last_year. Swap them.")
        if list(self.breaks) != sorted(set(self.breaks)):
            raise ValueError(f"give the breaks of {self.name} in order, each once.")
        return self


class StatusPrior(Value):
    """What is believed about the stock's status in one year.

    Examples
    --------
    >>> import jabbanb as jb
    >>> belief = jb.StatusPrior(quantity="B_K", median=0.4, log_sd=0.2)
    >>> scenario = jb.Scenario(status_priors=[belief])
    """

    quantity: Literal["B_K", "B_Bmsy", "F_Fmsy"]
    """The ratio that the belief is about."""
    median: Positive
    """Its most plausible value."""
    log_sd: Positive
    """The standard deviation of its logarithm."""
    year: int | None = None
    """The year it applies to; the last year if left empty."""


class DepletionRange(Value):
    """A soft range for B/K in one year, as CMSY.BSM uses.

    Examples
    --------
    >>> import jabbanb as jb
    >>> depleted = jb.DepletionRange(year=2000, low=0.2, high=0.6)
    >>> scenario = jb.Scenario(depletion_ranges=[depleted])
    """

    year: int
    """The year it applies to."""
    low: Positive
    """The lowest plausible B/K."""
    high: Positive
    """The highest plausible B/K."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        _ordered((self.low, self.high))
        return self


class Auxiliary(Value):
    """How the data's auxiliary series enter the model.

    Examples
    --------
    >>> import jabbanb as jb
    >>> scenario = jb.Scenario(auxiliary=jb.Auxiliary(type="effort", lag=0))
    """

    type: Literal["z", "effort", "f", "ffmsy", "bbmsy", "bk"] = "z"
    """What the series measure: total mortality, effort, instantaneous F, or a status ratio."""
    lag: Lag = 1
    """A value reflects the mean of this many preceding years; 0 means its own year."""
    fixed_error: NonNegative | None = None
    """Minimum error on the log scale; if left empty, 0.1 without SEs and 0.001 with them."""
    estimate_variance: bool = True
    """Estimate extra variance on top of the fixed error."""
    variance_sets: Sets | None = None
    """One number for each series; those with the same number share their extra variance."""
    q_log_sd: Positive = 0.1
    """How far the series' scale may stray from the model's. Not used for effort."""
    q_bounds: Bounds | None = None
    """Limits on the ratio of effort to F, in the data's units."""
