"""Tables laid out for the eye: blocks side by side, and labels written once for a group of rows."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

from jabbanb.data.cells import Cell, as_text, is_missing, to_year
from jabbanb.data.reading import vocabulary as names
from jabbanb.data.reading.headers.grid import Grid
from jabbanb.data.reading.headers.header import has_values
from jabbanb.data.reading.options import Role
from jabbanb.wording import quoted

_LABELS = names.SERIES | names.INDEX | names.STOCK | names.PART_OF_CATCH
_FEWEST_BLANKS = 3


def aligned_blocks(grid: Grid, year: str, given: Mapping[str, Role]) -> Grid:
    """One table from several that stand side by side, each starting with its own years."""
    columns = grid.columns
    starts = [
        at
        for at, column in enumerate(columns)
        if column == year or (column not in given and names.is_only(column, names.YEAR))
    ]
    blocks = [columns[start:end] for start, end in pairwise([*starts, len(columns)])]
    if len(blocks) < 2 or columns[0] != year or any(len(block) < 2 for block in blocks):
        return grid
    dated = [_rows_by_year(grid, block) for block in blocks]
    rows = [each for each in dated if each]
    if len(rows) < len(blocks) or all(each == rows[0] for each in rows):
        return grid
    years = sorted(set().union(*rows))
    cells: dict[str, list[Cell]] = {year: [float(each) for each in years]}
    for block, row_of in zip(blocks, rows, strict=True):
        for column in block[1:]:
            own = [grid.cells[column][row_of[each]] if each in row_of else "" for each in years]
            # A long series is often folded into two blocks to fit a page.
            first = column.rpartition(" (")[0]
            pairs = list(zip(cells.get(first, ()), own, strict=False))
            if pairs and len(block) == len(blocks[0]) and not row_of.keys() & rows[0].keys():
                cells[first] = [one if other == "" else other for one, other in pairs]
            else:
                cells[column] = own
    grid.notices.append(f"{grid.name}: {len(blocks)} tables side by side were joined by year.")
    places = [grid.places[next(each[one] for each in rows if one in each)] for one in years]
    return replace(grid, cells=cells, places=places)


def _rows_by_year(grid: Grid, block: list[str]) -> dict[int, int] | None:
    """None unless every row of values has a year of its own, totals aside."""
    rows: dict[int, int] = {}
    for at, (first, *rest) in enumerate(zip(*(grid.cells[each] for each in block), strict=True)):
        year = to_year(first)
        if year and year not in rows:
            rows[year] = at
        elif has_values(rest) and not names.mentions(as_text(first), names.SUMMARY):
            return None
    return rows


def filled_down(grid: Grid, year: str) -> Grid:
    """A long table with its years and labels on every row, as merged cells and pivots omit them."""
    rows = [
        at
        for at, row in enumerate(zip(*grid.cells.values(), strict=True))
        if has_values(list(row)) and not any(_is_summary(cell) for cell in row)
    ]
    labels = [
        column
        for column in grid.columns
        if names.is_only(column, _LABELS)
        and not has_values([grid.cells[column][at] for at in rows])
        and not all(is_missing(grid.cells[column][at]) for at in rows)
    ]
    cells = dict(grid.cells)
    for column in [year, *labels] if labels else ():
        own = [cells[column][at] for at in rows]
        # A label on two rows running is meant to be on each, so there a blank is a slip.
        is_repeated = any(one == other != "" for one, other in pairwise(own))
        if own.count("") < _FEWEST_BLANKS or own[0] == "" or is_repeated:
            continue
        filled = cells[column] = list(cells[column])
        for above, at in pairwise(rows):
            filled[at] = filled[at] or filled[above]
        grid.notices.append(
            f"{grid.name}: empty cells in {quoted(column)} were taken to repeat the one above."
        )
    return replace(grid, cells=cells)


def _is_summary(cell: Cell) -> bool:
    return isinstance(cell, str) and cell[:1].isalpha() and names.mentions(cell, names.SUMMARY)
