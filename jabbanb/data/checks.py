"""What makes a table of yearly values usable. Messages start with `where`, the table's origin."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from jabbanb.data.cells import to_cell
from jabbanb.data.limits import (
    LARGEST_VALUE,
    LONGEST_NAME,
    MOST_SERIES_READ,
    MOST_YEARS,
    refuse_above,
)
from jabbanb.errors import InputError, suggestion
from jabbanb.wording import quoted, year_spans

LAST_YEAR = 9999


def checked_table(table: object, where: str, *, positive: bool = False) -> pd.DataFrame:
    """The table as floats in year order. No value may be negative, nor zero if `positive`."""
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"{where} must be a DataFrame indexed by year. read_stock takes files.")
    refuse_above(MOST_SERIES_READ, table.shape[1], "series", where)
    refuse_above(LAST_YEAR, len(table), "years", where)
    years, names = _years(table.index, where), _names(table.columns, where)
    values = _floats(table, where)
    with np.errstate(invalid="ignore"):
        wrong = (values <= 0 if positive else values < 0) | (values > LARGEST_VALUE)
    if wrong.any():
        row, column = np.argwhere(wrong)[0]
        value = values[row, column]
        if value > 0:
            reason = "is too large to be real. Correct it"
        elif positive:
            reason = "is not above zero, and the model takes its log. Give it on the natural scale"
        else:
            reason = "is negative. Correct it"
        raise InputError(
            f"{where}, column {quoted(names[column])}, {years[row]}: {value:g} {reason}, or leave "
            "the cell empty if it is missing."
        )
    # Adding zero turns -0.0 into 0.0, so that equal numbers have one fingerprint.
    return pd.DataFrame(values + 0.0, index=years, columns=names).sort_index()


def _years(index: pd.Index, where: str) -> pd.Index:
    for year in index:
        is_number = isinstance(year, int | float | np.number) and not isinstance(year, bool)
        if not (is_number and 0 <= year <= LAST_YEAR and year == int(year)):
            raise InputError(f"{where}: {quoted(year)} is not a year. Index it by whole years.")
    if index.has_duplicates:
        twice = year_spans(int(year) for year in index[index.duplicated()])
        raise InputError(f"{where} has more than one row for {twice}. Keep one row a year.")
    return pd.Index(index, dtype="int64", name="year")


def _names(columns: pd.Index, where: str) -> pd.Index:
    names = pd.Index([str(name) for name in columns], dtype="str")
    for name in names:
        if not name.strip() or len(name) > LONGEST_NAME:
            raise InputError(f"{where}: every column needs a name of 1 to {LONGEST_NAME} letters.")
    if names.has_duplicates:
        twice = quoted(names[names.duplicated()][0])
        raise InputError(f"{where} has two columns called {twice}. Rename one.")
    return names


def _floats(table: pd.DataFrame, where: str) -> np.ndarray:
    if all(pd.api.types.is_any_real_numeric_dtype(kind) for kind in table.dtypes):
        return table.to_numpy(dtype=float, na_value=np.nan)
    values = np.full(table.shape, np.nan)
    for (row, column), value in np.ndenumerate(table.to_numpy(dtype=object)):
        cell = to_cell(value)
        if isinstance(cell, float):
            values[row, column] = cell
        elif cell:
            raise InputError(
                f"{where}, column {quoted(table.columns[column])}, {table.index[row]}: "
                f"{quoted(value)} is not a number. Correct it, or use read_stock, which reads text."
            )
    return values


def catch_years(table: pd.DataFrame, where: str) -> pd.Index:
    """Every year from the first to the last in which any column has a catch."""
    known = table.index[table.notna().any(axis=1)]
    if known.empty:
        raise InputError(f"{where} has no catch in any year. Give a catch for each year.")
    if known[-1] - known[0] >= MOST_YEARS:
        raise InputError(
            f"{where} runs from {known[0]} to {known[-1]}, and the limit is {MOST_YEARS} years. "
            "Check the first and last years."
        )
    return pd.Index(np.arange(known[0], known[-1] + 1), dtype="int64", name="year")


def total_catch(table: pd.DataFrame, columns: Sequence[str], where: str) -> pd.Series:
    """The sum of these columns, from their first to their last year, with no gap."""
    if not columns:
        raise InputError(f"{where}: no catch column is chosen. Choose at least one.")
    for name in columns:
        if name not in table.columns:
            hint = suggestion(name, table.columns)
            raise InputError(f"{where} has no catch column {quoted(name)}. {hint}")
        if columns.count(name) > 1:
            raise InputError(
                f"{where}: the catch column {quoted(name)} is chosen twice. Give it once."
            )
    chosen = table[list(columns)]
    where = f"{where}, column{'s' if len(columns) > 1 else ''} {quoted(*columns)}"
    total = chosen.sum(axis=1, min_count=1).reindex(catch_years(chosen, where)).rename("catch")
    if total.isna().any():
        raise InputError(
            f"{where}: there is no catch for {year_spans(total.index[total.isna()])}. The model "
            "needs every year: give an estimate, or 0 if nothing was caught."
        )
    if not total.any():
        raise InputError(f"{where}: the catch is zero in every year. Check the column.")
    return total
