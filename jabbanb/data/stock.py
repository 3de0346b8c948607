"""`StockData`: one stock's checked series, aligned on the catch years."""

import hashlib
import json
import os
from collections.abc import Mapping, Sequence
from copy import deepcopy
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import pandas as pd

from jabbanb.data.checks import catch_years, checked_table, total_catch
from jabbanb.data.overview import description, overview
from jabbanb.data.writing import write_csv_files
from jabbanb.errors import InputError, suggestion
from jabbanb.remedies import remedy
from jabbanb.wording import quoted, year_spans

CATCH_CHOICE = "Choice of catch"
"""Starts a notice about which catch columns were used, which a later choice makes untrue."""

_TABLES = {
    "catch_table": "The catch table",
    "indices": "The index table",
    "se": "The SE table",
    "auxiliary": "The auxiliary table",
    "auxiliary_se": "The auxiliary SE table",
}
_ERRORS_OF = {"indices": "se", "auxiliary": "auxiliary_se"}
_SET_ASIDE = "there are left out unless a scenario fits them."


class StockData:
    """One stock's catch and abundance series. It never changes: tables are handed out as copies.

    Every table is indexed by year and holds floats, with NaN for "missing". To make one from files,
    use `read_stock`.

    Parameters
    ----------
    catch_table
        The catch, with a column for each fleet or series.
    indices
        The abundance indices, with a column for each.
    se
        Their standard errors on the log scale, under the same column names.
    auxiliary
        Series of effort, mortality or status.
    auxiliary_se
        Their standard errors on the log scale.
    catch_columns
        The catch columns to add up; all by default.
    catch_cv
        The CV of each year's catch.
    name
        The stock's name.
    unit
        The unit of its catch.
    simulated
        Whether the data are simulated, so that results are labelled so.
    notices
        What was assumed in reading the data.
    sources
        The checksum of each file that was read, by name.
    timing
        The fraction of the year, 0 to 1, at which each index is observed, by name.

    Examples
    --------
    >>> import jabbanb as jb
    >>> import pandas as pd
    >>> catch = pd.DataFrame({"Longline": range(100, 120)}, index=range(2000, 2020))
    >>> float(jb.StockData(catch, name="Billfish").catch.loc[2001])
    101.0
    """

    def __init__(
        self,
        catch_table: pd.DataFrame,
        indices: pd.DataFrame | None = None,
        se: pd.DataFrame | None = None,
        auxiliary: pd.DataFrame | None = None,
        auxiliary_se: pd.DataFrame | None = None,
        *,
        catch_columns: Sequence[str] | None = None,
        catch_cv: pd.Series | None = None,
        name: str = "",
        unit: str = "t",
        simulated: bool = False,
        notices: Sequence[str] = (),
        sources: Mapping[str, str] | None = None,
        timing: Mapping[str, float] | None = None,
    ) -> None:
        catches = checked_table(catch_table, _TABLES["catch_table"])
        years = catch_years(catches, _TABLES["catch_table"])
        chosen = catches.columns.tolist() if catch_columns is None else catch_columns
        columns = _texts([chosen] if isinstance(chosen, str) else chosen, "catch_columns")
        self._catch = total_catch(catches, columns, _TABLES["catch_table"])
        said = [each for each in _texts(notices, "notices") if _SET_ASIDE not in each]
        self._tables = {"catch_table": catches.reindex(years)}
        if indices is None:
            indices = pd.DataFrame(index=years)
        longer = _aligned("indices", indices, se, _and_next(years), said)
        self._tables |= {key: table.reindex(years) for key, table in longer.items()}
        self._tables |= _aligned("auxiliary", auxiliary, auxiliary_se, years, said)
        late = longer["indices"].iloc[-1].dropna().index
        self._next_year = (
            {
                key: {
                    name: float(value)
                    for name, value in table.iloc[-1].items()
                    if name in late and value >= 0
                }
                for key, table in longer.items()
            }
            if len(late)
            else {}
        )
        if len(late):
            said.append(
                f"There is no catch for {years[-1] + 1}, so the values of {quoted(*late)} "
                f"{_SET_ASIDE} {remedy('To fit them', survey_after_catch=True)}"
            )
        self._catch_cv = None if catch_cv is None else _checked_cv(catch_cv).reindex(years)
        if not isinstance(simulated, bool) or not isinstance(sources or {}, Mapping):
            raise InputError("simulated must be True or False, and sources a dict of checksums.")
        files = dict(sources or {})
        _texts([name, unit, *files, *files.values()], "name, unit and sources")
        self._details: dict[str, Any] = {
            "catch_columns": columns,
            "name": name,
            "unit": unit,
            "simulated": simulated,
            "notices": tuple(dict.fromkeys(said)),
            "sources": files,
        }
        if dated := _checked_timing(timing, self._tables["indices"].columns):
            self._details["timing"] = dated

    def _table(self, key: str) -> pd.DataFrame | None:
        return self._tables[key].copy() if key in self._tables else None

    @property
    def catch(self) -> pd.Series:
        """Total catch by year: the sum of `catch_columns`."""
        return self._catch.copy()

    @property
    def catch_table(self) -> pd.DataFrame:
        """Every catch column that was read, whether fleet or alternative series."""
        return self._tables["catch_table"].copy()

    @property
    def catch_columns(self) -> tuple[str, ...]:
        """The columns of `catch_table` that add up to `catch`."""
        return self._details["catch_columns"]

    @property
    def catch_cv(self) -> pd.Series | None:
        return None if self._catch_cv is None else self._catch_cv.copy()

    @property
    def indices(self) -> pd.DataFrame:
        return self._tables["indices"].copy()

    @property
    def se(self) -> pd.DataFrame | None:
        """Standard errors on the log scale, in columns named after their indices."""
        return self._table("se")

    def through_next_year(self, table: str = "indices") -> pd.DataFrame:
        """`indices` or `se`, with a row more: the year after the last catch."""
        own = self._tables.get(table, self._tables["indices"][[]])
        longer = own.reindex(_and_next(own.index))
        for name, value in self._next_year.get(table, {}).items():
            longer.loc[longer.index[-1], name] = value
        return longer

    @property
    def auxiliary(self) -> pd.DataFrame | None:
        return self._table("auxiliary")

    @property
    def auxiliary_se(self) -> pd.DataFrame | None:
        return self._table("auxiliary_se")

    @property
    def name(self) -> str:
        return self._details["name"]

    @property
    def unit(self) -> str:
        """The unit of catch, and so of biomass."""
        return self._details["unit"]

    @property
    def simulated(self) -> bool:
        return self._details["simulated"]

    @property
    def notices(self) -> tuple[str, ...]:
        """What was assumed, or looked wrong, when the data were read."""
        return self._details["notices"]

    @property
    def sources(self) -> dict[str, str]:
        """The SHA-256 of each file read, by file name."""
        return dict(self._details["sources"])

    @property
    def timing(self) -> dict[str, float]:
        """The mean fraction of the year, for each index whose file dates it so finely."""
        return dict(self._details.get("timing", {}))

    @property
    def fingerprint(self) -> str:
        """A SHA-256 of the numbers and column names: equal exactly when fits would be."""
        return self._fingerprint

    @cached_property
    def _fingerprint(self) -> str:
        content = self.to_dict()
        numbers = [content[key] for key in (*_TABLES, "catch_cv", "catch_columns", "years")]
        if self._next_year:
            numbers.append(self._next_year)
        return hashlib.sha256(json.dumps(numbers).encode()).hexdigest()

    def replace(self, **changes: Any) -> Self:
        """A copy with some of the constructor's arguments changed."""
        given: dict[str, Any] = {**self._tables, "catch_cv": self._catch_cv, **self._details}
        known = [*_TABLES, "catch_cv", *self._details, "timing"]
        for setting in changes.keys() - known:
            raise InputError(f"StockData has no {quoted(setting)}. {suggestion(setting, known)}")
        for values, errors in _ERRORS_OF.items():
            if values in changes and errors in given:
                # Standard errors leave with their series.
                staying = given[errors].columns.intersection(
                    getattr(changes[values], "columns", [])
                )
                given[errors] = given[errors][staying] if len(staying) else None
        if "catch_columns" in changes:
            given["notices"] = [each for each in self.notices if not each.startswith(CATCH_CHOICE)]
        given |= changes
        for key, late in self._next_year.items():
            # A value after the last catch stays only with a series that is as it was.
            table, year = given[key], self._catch.index[-1] + 1
            if isinstance(table, pd.DataFrame) and year not in table.index:
                before = self._tables[key]
                kept = {
                    str(n): v for n, v in late.items() if n in table and before[n].equals(table[n])
                }
                given[key] = _with_row(table, year, kept)
        return type(self)(**given)

    def with_catch(self, columns: str | Sequence[str]) -> Self:
        """A copy whose catch is another column, or the sum of other columns."""
        return self.replace(catch_columns=columns)

    def overview(self) -> pd.DataFrame:
        """A row for each series: its kind, years, range, and typical standard error."""
        return overview(self)

    def to_csv(self, folder: str | os.PathLike[str]) -> dict[str, Path]:
        """Write the series as CSV files in JABBA's layout, for `read_stock(**files)` or for R."""
        return write_csv_files(self, Path(folder))

    def to_dict(self) -> dict[str, Any]:
        def listed(values: pd.Series) -> list[float | None]:
            return [None if pd.isna(value) else value for value in values.tolist()]

        tables = {
            key: {name: listed(column) for name, column in table.items()}
            for key, table in self._tables.items()
        }
        return {
            "years": self._tables["catch_table"].index.tolist(),
            **{key: tables.get(key) for key in _TABLES},
            "catch_cv": None if self._catch_cv is None else listed(self._catch_cv),
            **self._details,
            **({"next_year": deepcopy(self._next_year)} if self._next_year else {}),
        }

    @classmethod
    def from_dict(cls, content: Mapping[str, Any]) -> Self:
        try:
            given = {**content}
            years = pd.Index(given.pop("years"), dtype=object)
            for key in _TABLES:
                if given[key] is not None:
                    columns = {name: _column(each, years) for name, each in given[key].items()}
                    given[key] = pd.DataFrame(columns, index=years)
            for key, late in given.pop("next_year", {}).items():
                given[key] = _with_row(given[key], years[-1] + 1, late)
            if given["catch_cv"] is not None:
                given["catch_cv"] = _column(given["catch_cv"], years)
            return cls(**given)
        except InputError:
            raise
        except (
            KeyError,
            TypeError,
            ValueError,
            AttributeError,
            OverflowError,
            IndexError,
        ) as error:
            raise InputError(
                f"These are not stock data as jabbanb saves them ({error!r:.200}). "
                "Read the original files again."
            ) from None

    def to_json(self) -> str:
        return json.dumps(self.to_dict())

    @classmethod
    def from_json(cls, text: str) -> Self:
        try:
            content = json.loads(text)
        except (ValueError, TypeError, RecursionError) as error:
            raise InputError(f"These stock data are not valid JSON: {error}.") from None
        return cls.from_dict(content)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, StockData)
            and self.fingerprint == other.fingerprint
            and self._details == other._details
        )

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __repr__(self) -> str:
        return description(self)


def _texts(values: Any, what: str) -> tuple[str, ...]:
    listed = tuple(values) if isinstance(values, list | tuple | pd.Index) else (None,)
    if not all(isinstance(value, str) for value in listed):
        raise InputError(f"{what} must be given as text, not {values!r:.100}.")
    return listed


def _column(values: object, years: pd.Index) -> pd.Series:
    if not isinstance(values, list):
        raise TypeError("a column is not a list")
    return pd.Series(values, index=years, dtype=object)


def _and_next(years: pd.Index) -> pd.Index:
    return pd.RangeIndex(years[0], years[-1] + 2, name=years.name)


def _with_row(table: pd.DataFrame, year: int, values: Mapping[str, float]) -> pd.DataFrame:
    return pd.concat([table, pd.DataFrame(values, index=[year])]) if values else table


def _checked_cv(catch_cv: object) -> pd.Series:
    if not isinstance(catch_cv, pd.Series):
        raise InputError("catch_cv must be a Series indexed by year.")
    return checked_table(catch_cv.to_frame("catch_cv"), "The catch CV")["catch_cv"]


def _checked_timing(timing: object, indices: pd.Index) -> dict[str, float]:
    """The timing of those indices that are there, so that it leaves with its index."""
    given = {} if timing is None else timing
    if not isinstance(given, Mapping) or not all(
        isinstance(when, int | float) and 0 <= when <= 1 for when in given.values()
    ):
        raise InputError("timing must give each index's fraction of the year, from 0 to 1.")
    return {name: float(given[name]) for name in indices if name in given}


def _aligned(
    key: str, values: object, errors: object, years: pd.Index, notices: list[str]
) -> dict[str, pd.DataFrame]:
    """A table of series and that of their standard errors, on these years."""
    errors_key = _ERRORS_OF[key]
    tables = {}
    if values is not None:
        tables[key] = checked_table(values, _TABLES[key], positive=True)
        outside = tables[key].loc[~tables[key].index.isin(years)].dropna(how="all")
        if not outside.empty:
            notices.append(
                f"There is no catch for {year_spans(outside.index)}, so the values of "
                f"{quoted(*outside.dropna(axis=1, how='all'))} there were left out. To use them, "
                "add the catch."
            )
    if errors is not None:
        tables[errors_key] = checked_table(errors, _TABLES[errors_key])
        known = [str(name) for name in tables.get(key, ())]
        for name in tables[errors_key].columns.difference(known):
            raise InputError(
                f"{_TABLES[errors_key]}: column {quoted(name)} must be named after its series. "
                f"{suggestion(name, known)}"
            )
    return {name: table.reindex(years) for name, table in tables.items()}
