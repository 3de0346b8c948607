"""The series that a saved run fitted. What JAGS was given decides, and the tables add the names."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from jabbanb.data.checks import checked_table
from jabbanb.data.reading.roles.pairing import JABBAS_MISSING_SE
from jabbanb.jabba.members import Members, tidy


@dataclass(frozen=True, eq=False)
class Observed:
    """Indices or auxiliary series, by year. Values that a peel held out are among them."""

    values: pd.DataFrame
    se: pd.DataFrame | None
    fixed_errors: list[float]
    places: list[int]
    """Which of JABBA's columns these are. One with no values is left out."""

    @property
    def error(self) -> np.ndarray:
        """The SE and the fixed error together, beside each value."""
        se = 0 if self.se is None else self.se.fillna(JABBAS_MISSING_SE).to_numpy()
        return np.where(self.values.notna(), np.hypot(se, self.fixed_errors), np.nan)

    @property
    def lacks_an_se(self) -> bool:
        return self.se is not None and bool((self.se.isna() & self.values.notna()).any(axis=None))


def read_catch(settings: Members, tables: Members, years: pd.Index) -> pd.DataFrame:
    total, table = settings["TC"], tables.table("catch")
    if table is not None and len(table) == len(years):
        fleets = table.iloc[:, 1:].set_axis(years)
        if np.allclose(fleets.sum(axis=1), total, atol=0.001 * fleets.shape[1]):
            names = _distinct([str(name) for name in fleets.columns], "Catch")
            return checked_table(fleets.set_axis(names, axis=1), "its catch")
    return checked_table(pd.DataFrame({"catch": total}, index=years), "its catch")


def last_year_fitted(settings: Members, years: pd.Index) -> int:
    names = [name for name in ("I", "A") if name in settings]
    fitted = np.column_stack([settings[name] for name in names])
    return int(years[np.isfinite(fitted).any(axis=1)].max())


def read_observed(
    fitted: np.ndarray,
    variance: np.ndarray,
    table: pd.DataFrame | None,
    errors: pd.DataFrame | None,
    names: list[str],
    years: pd.Index,
    last_year: int,
    notices: list[str],
) -> Observed:
    """`variance` is se² + the fixed error²; `table` and `errors` start with the year."""
    values = fitted.reshape(len(years), -1).copy()
    variance, shape = variance.reshape(values.shape), (len(years), values.shape[1] + 1)
    if table is not None and table.shape == shape:
        names = [str(name) for name in table.columns[1:]]
        values[years > last_year] = table.to_numpy()[years > last_year, 1:]
    if len(names) != values.shape[1]:
        names = [""] * values.shape[1]
    places = np.flatnonzero(np.isfinite(values).any(axis=0)).tolist()
    names = _distinct(names, "Series")
    notices += [
        f"{n} has no values, and is left out." for at, n in enumerate(names) if at not in places
    ]
    se = errors.to_numpy()[:, 1:] if errors is not None and errors.shape == shape else None
    rest = variance if se is None else variance - np.nan_to_num(se, nan=JABBAS_MISSING_SE) ** 2
    by_series = [rest[np.isfinite(values[:, at]), at] for at in places]
    if all(np.ptp(each) < 1e-12 and each[0] > -1e-12 for each in by_series):
        # JABBA puts 1e-10 for the square of a fixed error of zero.
        fixed = [tidy(np.sqrt(each[0]), 6) if each[0] > 2e-10 else 0.0 for each in by_series]
    else:
        se, fixed = np.sqrt(variance), [0.0] * len(places)
        notices.append(
            "The fixed error cannot be told from the SEs, as when fixed.obsE was a vector, which "
            "JABBA repeats down the years. The SEs here are the two together, as JABBA used them."
        )

    def framed(numbers: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(numbers, index=years, columns=names).iloc[:, places]

    kept = checked_table(framed(values), "its table of series", positive=True)
    # JABBA squares each SE, so a sign means nothing.
    return Observed(
        kept, None if se is None else framed(np.abs(se)).where(kept.notna()), fixed, places
    )


def _distinct(names: list[str], kind: str) -> list[str]:
    plain = [name.strip() or f"{kind} {at}" for at, name in enumerate(names, 1)]
    return [
        name if plain.count(name) == 1 else f"{name} ({at})" for at, name in enumerate(plain, 1)
    ]
