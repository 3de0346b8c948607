"""What to project, and what to ask of the projection. Each docstring is a line of help."""

from numbers import Real
from typing import Annotated, Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, field_validator, model_validator

from jabbanb.value import NonNegative, Positive, Proportion, Value

MOST_OPTIONS = 40
MOST_YEARS = 100
MOST_CELLS = 1500
LARGEST_MULTIPLE = 20
DEFAULT_MULTIPLES = (0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2, 1.3, 1.4)


class HarvestRule(Value):
    """A hockey-stick rule: F rises in a straight line from `limit` to `trigger`, then levels.

    Examples
    --------
    >>> import jabbanb as jb
    >>> rule = jb.HarvestRule(target=0.8, trigger=1, limit=0.4)
    >>> rule.f_fmsy([0.4, 1.5]).tolist()
    [0.0, 0.8]
    """

    target: Annotated[float, Field(gt=0, le=LARGEST_MULTIPLE)] = 0.8
    """F/Fmsy while the stock is at or above the trigger."""
    trigger: Positive = 1.0
    """The B/Bmsy below which F is reduced."""
    limit: NonNegative = 0.4
    """The B/Bmsy at which F reaches its minimum."""
    minimum: NonNegative = 0.0
    """F/Fmsy while the stock is at or below the limit."""

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.limit >= self.trigger:
            raise ValueError(f"limit ({self.limit:g}) must be below trigger ({self.trigger:g}).")
        if self.minimum > self.target:
            raise ValueError(f"minimum ({self.minimum:g}) cannot exceed target ({self.target:g}).")
        return self

    def f_fmsy(self, b_bmsy: np.ndarray) -> np.ndarray:
        """The F/Fmsy that the rule sets at each B/Bmsy."""
        return np.interp(b_bmsy, (self.limit, self.trigger), (self.minimum, self.target))


class ProjectionSettings(Value):
    """The options to project. With none, they are 60% to 140% of recent catch, as at IOTC.

    Examples
    --------
    >>> import jabbanb as jb
    >>> settings = jb.ProjectionSettings(catch=[20000, 28000], interim=[30000], years=15)
    """

    catch: tuple[NonNegative, ...] = ()
    """Constant catches to try: in catch units, or multiples such as 0.8 if the basis says so."""
    catch_basis: Literal["absolute", "recent", "MSY"] = "absolute"
    """Whether catches are in catch units, or multiples of recent catch or of the median MSY."""
    f: tuple[NonNegative, ...] = ()
    """Constant harvest rates to try: catch over biomass, or multiples if the basis says so."""
    f_basis: Literal["absolute", "recent", "Fmsy"] = "absolute"
    """Whether harvest rates are given as they are, or as multiples of recent F or of Fmsy."""
    rules: tuple[HarvestRule, ...] = ()
    """Hockey-stick harvest rules to try."""

    interim: tuple[NonNegative, ...] = ()
    """One value for each year before the options take effect."""
    interim_basis: Literal["catch", "recent catch", "F", "recent F"] = "catch"
    """Whether interim values are catches, harvest rates, or multiples of their recent means."""
    years: Annotated[int, Field(ge=1, le=MOST_YEARS)] = 10
    """How many years to project after the last fitted year, interim years included."""
    recent_years: Annotated[int, Field(ge=1, le=30)] = 3
    """How many of the last fitted years make up recent catch and recent F."""

    deviations: Literal["as fitted", "independent", "ar1", "none"] = "as fitted"
    """Future process error: as in the fit, independent, carried over by AR(1), or none."""
    rho: Annotated[float, Field(gt=-1, lt=1)] | None = None
    """The AR(1) correlation; if empty, that of the fit's own process deviations."""

    probability: Proportion = 0.6
    """The chance of success that the largest catch must give: 0.6 for 60%."""
    by_year: int | None = None
    """The year in which it must give that chance; the last projected year if empty."""
    b_limit: Positive = 0.4
    """The limit reference point for biomass, as B/Bmsy."""
    f_limit: Positive = 1.4
    """The limit reference point for fishing, as F/Fmsy."""
    risk_years: Annotated[tuple[Annotated[int, Field(ge=1)], ...], Field(min_length=1)] = (3, 10)
    """The risk matrix reports these numbers of years after the last fitted year."""

    @property
    def has_options(self) -> bool:
        return bool(self.catch or self.f or self.rules)

    @field_validator("catch", "f", "rules", "interim", "risk_years", mode="before")
    @classmethod
    def _as_sequence(cls, values: Any) -> Any:
        if isinstance(values, np.ndarray | np.generic | pd.Series):
            values = values.tolist()
        if values is None:
            return ()
        return (values,) if isinstance(values, Real | HarvestRule) else values

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        options = len(self.catch) + len(self.f) + len(self.rules) or len(DEFAULT_MULTIPLES)
        if options > MOST_OPTIONS or options * self.years > MOST_CELLS:
            raise ValueError(
                f"{options} options over {self.years} years are too many. The limits are "
                f"{MOST_OPTIONS} options, and {MOST_CELLS:,} for options times years."
            )
        for name in ("catch", "f", "rules"):
            if len(set(getattr(self, name))) < len(getattr(self, name)):
                raise ValueError(f"{name} lists the same option twice. List it once.")
        if len(self.interim) >= self.years:
            raise ValueError(
                f"{len(self.interim)} interim years leave none of the {self.years} projected "
                "years for the options. Raise years, which counts interim years too."
            )
        if self.rho is not None and self.deviations != "ar1":
            raise ValueError('rho applies only with deviations="ar1". Set that, or clear rho.')
        _check_scale("catch", self.catch, self.catch_basis, "absolute", is_rate=False)
        _check_scale("f", self.f, self.f_basis, "absolute", is_rate=True)
        is_rate = self.interim_basis.endswith("F")
        _check_scale(
            "interim", self.interim, self.interim_basis, "F" if is_rate else "catch", is_rate
        )
        return self


def _check_scale(
    name: str, values: tuple[float, ...], basis: str, absolute: str, is_rate: bool
) -> None:
    largest = max(values, default=0)
    if basis != absolute and largest > LARGEST_MULTIPLE:
        raise ValueError(
            f'with {name}_basis="{basis}", {name} holds multiples, such as 0.8 for 80%, not '
            f'{largest:g}. Give multiples, or set {name}_basis="{absolute}".'
        )
    if basis == absolute and is_rate and largest >= 1:
        raise ValueError(
            f"{name} is a harvest rate, catch over biomass, so it must be below 1, not "
            f"{largest:g}. For multiples, change {name}_basis."
        )
