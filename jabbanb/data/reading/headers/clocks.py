"""Times as surveys and SPiCT keep them: 1995.5, and a column of times beside each series."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import takewhile
from typing import Any

import numpy as np

from jabbanb.data.cells import Cell, as_text, is_missing, is_number, to_year
from jabbanb.data.reading import vocabulary as names
from jabbanb.data.reading.headers import layout
from jabbanb.data.reading.headers.grid import Grid
from jabbanb.data.reading.options import Role
from jabbanb.errors import InputError
from jabbanb.remedies import remedy
from jabbanb.wording import quoted

_TIME_WORD = "|".join(sorted(names.YEAR | names.PERIOD, key=len, reverse=True))
_SPICT_TIME = re.compile(r"time[cie](?![a-z])", re.IGNORECASE)
_FEWEST_STEPS = 4
_LONGEST_STEP = 6


def find_clocks(
    grid: Grid, given: Mapping[str, Role]
) -> tuple[str, dict[str, np.ndarray], dict[str, list[str]]]:
    """The year column, the times in each column of them, and the series that the others date."""
    free = [column for column in grid.columns if given.get(column, "year") == "year"]
    times = {column: found for column in free if (found := _times(grid, column)) is not None}
    whole = {column: _floored(grid.cells[column], each) for column, each in times.items()}
    year = layout.year_column(replace(grid, cells=grid.cells | whole), given)
    years = _years(whole.get(year, grid.cells[year]))
    times = {
        column: each
        for column, each in times.items()
        if column == year or _runs_like_years(column, each, years)
    }
    owned = {clock: _dated_by(grid, clock, times, year, years) for clock in times if clock != year}
    return year, times, owned


def _years(cells: list[Cell]) -> np.ndarray:
    return np.array([to_year(cell) for cell in cells], dtype=float)


def on_whole_years(grid: Grid, given: Mapping[str, Role]) -> tuple[Grid, dict[str, Role]]:
    """The table on one column of whole years, and the roles of its columns of times.

    A series that has its own times moves to their years, and keeps their fractions in the grid.
    """
    year, times, owned = find_clocks(grid, given)
    whole = {column: _floored(grid.cells[column], each) for column, each in times.items()}
    years = _years(whole.get(year, grid.cells[year]))
    is_fractional = any(np.any(each % 1 > 0) for each in times.values())
    if not is_fractional and all(names.is_only(each, names.YEAR) for each in times.keys() - {year}):
        return grid, {year: "year"}
    clock_of = dict.fromkeys(grid.columns, year) | {clock: clock for clock in owned}
    clock_of |= {column: clock for clock, columns in owned.items() for column in columns}
    fractions = {
        column: (times[clock] % 1).tolist()
        for column, clock in clock_of.items()
        # To SPiCT a whole number is the start of the year. Elsewhere it says nothing of the season.
        if clock in times and (np.any(times[clock] % 1 > 0) or _SPICT_TIME.match(clock))
    }
    _note(grid, year, times, owned)
    grid = replace(grid, cells=grid.cells | {each: whole[each] for each in times})
    grid = replace(grid, fractions=fractions)
    if any(columns and not _agree(times[clock], years) for clock, columns in owned.items()):
        grid = _realigned(grid, year, clock_of)
    # A column that is called a year, and has other years, is for the user to explain.
    settled = [
        clock
        for clock, columns in owned.items()
        if columns or not names.is_year_name(clock) or _agree(times[clock], years)
    ]
    return grid, {**dict.fromkeys(settled, "ignore"), year: "year"}


def _is_named_as_time(column: str) -> bool:
    return names.mentions(column, names.YEAR | names.PERIOD) or bool(_SPICT_TIME.match(column))


def _times(grid: Grid, column: str) -> np.ndarray | None:
    """A column's values, if all could be times."""
    if names.subject(column) == "catch" and not _is_named_as_time(column):
        return None
    values = grid.rough_numbers(column)
    if _is_named_as_time(column):
        # A spreadsheet may have written 1995 as 1.995.
        grouped = np.array([to_year(cell) for cell in grid.cells[column]], dtype=float)
        values = np.where((values < 3) & np.isfinite(grouped), grouped, values)
    known = values[np.isfinite(values)]
    return values if len(known) and known.min() >= 1500 and known.max() < 2200 else None


def _floored(cells: list[Cell], times: np.ndarray) -> list[Cell]:
    pairs = zip(cells, times, strict=True)
    return [cell if np.isnan(time) else float(time // 1) for cell, time in pairs]


def _agree(times: np.ndarray, years: np.ndarray) -> bool:
    return bool(np.all(np.isnan(times) | (times // 1 == years)))


def _runs_like_years(column: str, times: np.ndarray, years: np.ndarray) -> bool:
    """A catch or a biomass can be near 2000 too, but does not keep step with the calendar."""
    steps, is_named = np.diff(times[np.isfinite(times)]), _is_named_as_time(column)
    if _agree(times, years):
        return is_named or len(steps) > 1
    one_way = bool(np.all(steps > 0) or np.all(steps < 0))
    if is_named:
        return one_way
    is_steady = len(steps) >= _FEWEST_STEPS and np.abs(steps).max() <= _LONGEST_STEP
    return one_way and is_steady and bool(np.isin(times // 1, years).any())


def _dated_by(
    grid: Grid, clock: str, times: Mapping[str, np.ndarray], year: str, years: np.ndarray
) -> list[str]:
    """The series that a column of times belongs to: by name, or else those next to it."""
    columns, has_time = grid.columns, np.isfinite(times[clock])
    series = [column for column in columns if column not in times and column != year]
    stem = re.sub(f"^(?:{_TIME_WORD})|(?:{_TIME_WORD})$", "", names.folded(clock), count=1)
    named = [
        column
        for column in series
        if stem and stem in (re.sub("^(obs|stdevfac|dt)", "", names.folded(column)), _stem(column))
    ]
    at = columns.index(clock)
    sides = [columns[at + 1 :], columns[:at][::-1]]
    if columns[-1] in times and columns[0] in series:
        sides.reverse()  # each series stands before its times
    if named:
        # An unnamed error column, as in "time1, survey1, cv", goes with the series before it.
        after = columns[columns.index(named[-1]) + 1 :]
        return [*named, *takewhile(lambda each: names.is_only(each, names.SE | names.CV), after)]
    if not _agree(times[clock], years):
        beside = list(takewhile(series.__contains__, sides[0]))
        # Unless the first years date something too, either column could be the year.
        return beside if len(beside) < len(series) else []

    def fits(column: str) -> bool:
        has_value = np.isfinite(grid.rough_numbers(column))
        return column in series and bool(np.all(has_time >= has_value))

    return list(takewhile(fits, sides[0])) or list(takewhile(fits, sides[1]))


def _stem(column: str) -> str:
    return names.error_stem(column) if names.error_kind(column) else names.folded(column)


def _note(
    grid: Grid, year: str, times: Mapping[str, np.ndarray], owned: Mapping[str, list[str]]
) -> None:
    if year in times and len(within := times[year][times[year] % 1 > 0]):
        grid.notices.append(
            f"{grid.name}: {quoted(float(within[0]))} was read as {int(within[0])}, and so on."
        )
    for clock, columns in owned.items():
        use = f"It gives the years of {quoted(*columns)}." if columns else "It was left out."
        if not _is_named_as_time(clock):
            use += " " + remedy("If it is an index", columns={clock: "index"})
        grid.notices.append(f"{grid.name}: {quoted(clock)} holds times, not abundance. {use}")


def _realigned(grid: Grid, year: str, clock_of: Mapping[str, str]) -> Grid:
    rows = {
        clock: _rows_by_year(grid, clock, [each for each in clock_of if clock_of[each] == clock])
        for clock in dict.fromkeys([year, *clock_of.values()])
    }
    years = sorted(set().union(*rows.values()))

    def moved(column: str, values: list[Any], blank: Cell) -> list[Any]:
        row_of = rows[clock_of[column]]
        return [values[row_of[each]] if each in row_of else blank for each in years]

    cells = {column: moved(column, each, "") for column, each in grid.cells.items()}
    return replace(
        grid,
        cells=cells | {year: [float(each) for each in years]},
        fractions={column: moved(column, each, np.nan) for column, each in grid.fractions.items()},
        places=["by its own time"] * len(years),
    )


def _rows_by_year(grid: Grid, clock: str, columns: list[str]) -> dict[int, int]:
    rows: dict[int, int] = {}
    for at, cell in enumerate(grid.cells[clock]):
        where, year = f"{grid.name}, column {quoted(clock)}, {grid.places[at]}", to_year(cell)
        if year in rows:
            raise InputError(
                f"{where}: {year} appears more than once. The model is yearly, so add up each "
                "year's catch, and give an index one value a year."
            )
        if year:
            rows[year] = at
        elif not names.mentions(as_text(cell), names.SUMMARY):
            for column in columns:
                if is_number(grid.cells[column][at]) and column not in grid.unnamed:
                    problem = "is missing" if is_missing(cell) else f"is {quoted(cell)}"
                    raise InputError(
                        f"{where}: the time of {quoted(column)} {problem}. Give each value a year."
                    )
    return rows
