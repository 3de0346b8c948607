"""Tables with a row for each year, and making one from a long table."""

import math
from dataclasses import dataclass, field, replace

from jabbanb.data.cells import Cell, is_missing, is_number
from jabbanb.data.limits import MOST_CELLS, MOST_SERIES_READ, refuse_above
from jabbanb.data.reading import vocabulary as names
from jabbanb.data.reading.headers.grid import Grid
from jabbanb.errors import InputError
from jabbanb.wording import quoted


@dataclass(frozen=True)
class Yearly:
    """The value columns of a table, with a row for each year."""

    grid: Grid
    years: list[int]
    origins: dict[str, str]
    """For each column, the one in the file that it came from. They differ in a long table."""
    labels: dict[str, str] = field(default_factory=dict)
    """For a column from a long table, the label of its rows."""


def widened(
    grid: Grid, years: list[int], labels: list[str], values: list[str], series: list[str]
) -> Yearly:
    """A column for each label and value column. `series` are the columns that gave the labels."""
    all_years, groups = sorted(set(years)), list(dict.fromkeys(labels))
    refuse_above(MOST_SERIES_READ, len(groups) * len(values), "series", grid.name)
    refuse_above(MOST_CELLS, len(groups) * len(values) * len(all_years), "cells", grid.name)
    row_of = {key: at for at, key in enumerate(zip(labels, years, strict=True))}
    repeated = [column for column in values if _repeats_catch(grid, column, years, groups)]
    spread = [column for column in values if column not in repeated]
    measures = [column for column in spread if not _qualifies(column)]
    cells: dict[str, list[Cell]] = {}
    origins, fractions, named = {}, {}, {}
    for column in repeated:
        known = {
            year: cell for year, cell in zip(years, grid.cells[column], strict=True) if cell != ""
        }
        cells[column], origins[column] = [known.get(year, "") for year in all_years], column
        grid.notices.append(
            f"{grid.name}: {quoted(column)} is the same on all of a year's rows, so it was taken "
            "once a year and not added up."
        )
    for label in groups:
        rows = [row_of.get((label, year)) for year in all_years]
        for column in spread:
            is_code = is_number(label) or names.mentions(series[0], names.ALTERNATIVE)
            name = f"{series[0]} {label}" if is_code else label
            name = name if [column] == measures else f"{name} {column}"
            if name in cells:
                raise InputError(f"{grid.name} has two series called {quoted(name)}. Rename one.")
            taken = ["" if at is None else grid.cells[column][at] for at in rows]
            if not all(map(is_missing, taken)):
                cells[name], origins[name], named[name] = taken, column, label
                if own := grid.fractions.get(column):
                    fractions[name] = [math.nan if at is None else own[at] for at in rows]
    wide = replace(grid, cells=cells, places=[str(year) for year in all_years], fractions=fractions)
    return Yearly(wide, all_years, origins, named)


def _qualifies(column: str) -> bool:
    return bool(names.error_kind(column)) or names.is_only(column, names.NOT_A_SERIES)


def _repeats_catch(grid: Grid, column: str, years: list[int], groups: list[str]) -> bool:
    """Whether a long table of indices gives the whole catch again beside each."""
    if len(groups) < 2 or names.subject(column) != "catch":
        return False
    pairs = [pair for pair in zip(years, grid.cells[column], strict=True) if pair[1] != ""]
    has_indices = any(names.subject(each) == "index" for each in grid.columns)
    return has_indices and len(set(pairs)) == len(dict(pairs)) < len(pairs)
