"""A previous assessment's published estimates, and how a new fit compares with them."""

from collections.abc import Sequence
from numbers import Real
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from jabbanb.data.reading.headers.grid import read_grid
from jabbanb.data.reading.sources import Source
from jabbanb.errors import InputError
from jabbanb.fitting.result import Fit
from jabbanb.fitting.status import quantiles, year_position
from jabbanb.value import NonNegative, Proportion, Value

QUANTITIES = ("K", "r", "MSY", "Bmsy", "Fmsy", "B_K", "B_Bmsy", "F_Fmsy")
_OF_A_YEAR = ("B_K", "B_Bmsy", "F_Fmsy")
_SERIES_HEADINGS = {
    "years": ("year", "yr", "years"),
    "B_Bmsy_by_year": ("bbmsy", "ssbssbmsy", "sbsbmsy", "stock"),
    "F_Fmsy_by_year": ("ffmsy", "hhmsy", "harvest"),
}


def _as_sequence(values: Any) -> Any:
    if isinstance(values, np.ndarray | pd.Series | pd.Index):
        return values.tolist()
    return () if values is None else (values,) if isinstance(values, Real) else values


def _median_and_limits(values: tuple[float, ...]) -> tuple[float, ...]:
    if len(values) not in (0, 1, 3) or (values[1:] and not values[1] <= values[0] <= values[2]):
        raise ValueError("give the median alone, or the median, lower limit and upper limit")
    return values


Series = Annotated[tuple[NonNegative, ...], BeforeValidator(_as_sequence), Field(max_length=1000)]
Estimate = Annotated[Series, AfterValidator(_median_and_limits)]


class PreviousAssessment(Value):
    """What an earlier assessment reported. Give whichever estimates were published.

    Examples
    --------
    >>> import jabbanb as jb
    >>> session = jb.Session(jb.example())
    >>> session.previous_assessment = jb.PreviousAssessment(
    ...     name="2016", year=2015, MSY=(11926, 9232, 16149), interval=0.8
    ... )
    """

    name: Annotated[str, Field(min_length=1, max_length=100)] = "Previous assessment"
    """What to call it in figures and tables."""
    year: int | None = None
    """The year that its status estimates are for; the new fit's last year if empty."""
    interval: Proportion = 0.95
    """The width of its intervals: 0.8 for 80%."""
    K: Estimate = ()
    """Unfished biomass in catch units: the median, or median, lower and upper limit."""
    r: Estimate = ()
    """The intrinsic rate of increase: the median, or median, lower and upper limit."""
    MSY: Estimate = ()
    """MSY in catch units: the median, or median, lower and upper limit."""
    Bmsy: Estimate = ()
    """Bmsy in catch units: the median, or median, lower and upper limit."""
    Fmsy: Estimate = ()
    """Fmsy: the median, or median, lower and upper limit."""
    B_K: Estimate = ()
    """B/K in its year: the median, or median, lower and upper limit."""
    B_Bmsy: Estimate = ()
    """B/Bmsy in its year: the median, or median, lower and upper limit."""
    F_Fmsy: Estimate = ()
    """F/Fmsy in its year: the median, or median, lower and upper limit."""
    years: Annotated[tuple[int, ...], BeforeValidator(_as_sequence)] = ()
    """The years of its trajectories, if they are to hand."""
    B_Bmsy_by_year: Series = ()
    """Its B/Bmsy in each of those years."""
    F_Fmsy_by_year: Series = ()
    """Its F/Fmsy in each of those years."""

    @model_validator(mode="after")
    def _series_match(self) -> Self:
        if list(self.years) != sorted(set(self.years)):
            raise ValueError("give the years in order, each once.")
        for name in ("B_Bmsy_by_year", "F_Fmsy_by_year"):
            if len(getattr(self, name)) not in (0, len(self.years)):
                raise ValueError(
                    f"{name} has {len(getattr(self, name))} values for {len(self.years)} years."
                )
        return self

    @property
    def has_estimates(self) -> bool:
        return any(
            getattr(self, name) for name in (*QUANTITIES, "B_Bmsy_by_year", "F_Fmsy_by_year")
        )

    @classmethod
    def from_fit(cls, fit: Fit, name: str = "Previous assessment") -> Self:
        """The estimates of an earlier jabbanb fit. Any caveat is kept in the name."""
        summary = fit.summary()[["median", "lower", "upper"]]
        estimates: dict[str, Any] = {each: summary.loc[each] for each in QUANTITIES}
        status = fit.status_draws()
        return cls(
            name=f"{name} ({fit.caveat.lower()})" if fit.caveat else name,
            year=int(fit.years[-1]),
            years=tuple(fit.years.tolist()),
            B_Bmsy_by_year=tuple(np.median(status.b_bmsy, axis=0).tolist()),
            F_Fmsy_by_year=tuple(np.median(status.f_fmsy, axis=0).tolist()),
            **estimates,
        )

    def with_series(self, source: Source) -> Self:
        """A copy with trajectories from a file or table with columns year, B/Bmsy and F/Fmsy."""
        table = read_grid(source)
        plain = {"".join(filter(str.isalnum, name.lower())): name for name in table.columns}
        found: dict[str, Any] = dict.fromkeys(_SERIES_HEADINGS, ())
        for setting, headings in _SERIES_HEADINGS.items():
            column = next((plain[each] for each in headings if each in plain), None)
            if column is not None:
                found[setting] = table.numbers(column)
                if np.isnan(found[setting]).any():
                    raise InputError(f"{table.name}: '{column}' has gaps. Remove those rows.")
        if not len(found["years"]) or sum(len(each) > 0 for each in found.values()) < 2:
            raise InputError(
                f"{table.name} needs a column 'year', and 'B/Bmsy' or 'F/Fmsy'. "
                f"Its columns are {', '.join(table.columns)}."
            )
        return self.replace(**found)

    def status_year(self, fitted_years: Sequence[int] | np.ndarray) -> int:
        return self.year or int((self.years or fitted_years)[-1])


def continuity(fit: Fit, previous: PreviousAssessment) -> pd.DataFrame:
    """A row per published estimate, beside the fit's estimate for the same year and interval.

    `change` is the new median over the old, less 1. `inside` says whether the old median lies in
    the new interval. Status in a year that the fit does not cover has no new estimate.
    """
    named, year = fit.posterior.quantities(), previous.status_year(fit.years)
    rows = {}
    for quantity in QUANTITIES:
        published = getattr(previous, quantity)
        by_year = dict(
            zip(previous.years, getattr(previous, f"{quantity}_by_year", ()), strict=False)
        )
        if not published and year in by_year:
            published = (by_year[year],)
        if not published:
            continue
        draws = named[quantity]
        if quantity in _OF_A_YEAR:
            path = fit.posterior.path(quantity)
            draws = path[:, year_position(fit.years, year)] if year in fit.years else draws * np.nan
        old = (*published, np.nan, np.nan)[:3]
        rows[quantity] = (*old, *quantiles(draws, previous.interval).values())
    columns = ["previous", "previous_lower", "previous_upper", "median", "lower", "upper"]
    index = pd.Index(list(rows), name="quantity")
    table = pd.DataFrame(list(rows.values()), index=index, columns=columns, dtype=float)
    inside = table["previous"].between(table["lower"], table["upper"]).astype("boolean")
    return table.assign(
        change=table["median"] / table["previous"] - 1,
        inside=inside.mask(table["median"].isna()),
        converged=fit.converged,
    )
