"""From a table as it was kept to one row a year: the year column, its rows, and one stock."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np

from jabbanb.data.cells import Cell, as_text, is_missing, is_number, to_year, year_of_period
from jabbanb.data.checks import LAST_YEAR
from jabbanb.data.limits import MOST_SERIES_READ, refuse_above
from jabbanb.data.reading import vocabulary as names
from jabbanb.data.reading.headers.grid import Grid
from jabbanb.data.reading.headers.header import has_values
from jabbanb.data.reading.headers.yearly import Yearly, widened
from jabbanb.data.reading.options import Role
from jabbanb.errors import InputError, suggestion
from jabbanb.remedies import remedy
from jabbanb.wording import quoted

_ROW_LABELS = frozenset(("x", "unnamed", "row", "rows", "rownames", "id", "no", "index", "0", "1"))
_SUMMARY_LABEL = re.compile(r"[^\W\d]{3}|^\d{4} ?[-–] ?\d{2,4}$")
_FEWEST_SUMMED = 3
_FEWEST_NUMBERED = 6


def year_column(grid: Grid, given: Mapping[str, Role]) -> str:
    chosen = [column for column in grid.columns if given.get(column) == "year"]
    if len(chosen) > 1:
        raise InputError(f"{grid.name}: {quoted(*chosen)} cannot all be the year. Choose one.")
    free = [column for column in grid.columns if column not in given]
    dated = [column for column in free if _holds_years(grid.cells[column])]
    candidates = (
        chosen
        or [column for column in dated if names.is_only(column, names.YEAR)]
        or [column for column in dated if names.is_year_name(column)]
        or [column for column in free if names.is_only(column, names.YEAR)]
        or [column for column in dated if _steps_like_years(grid.cells[column])]
    )
    if not candidates:
        raise InputError(
            f"{grid.name} has no year column among {quoted(*grid.columns)}. Call it 'year'. "
            + remedy("To name it instead", columns={"...": "year"})
        )
    return candidates[0]


def _holds_years(cells: list[Cell]) -> bool:
    filled = [cell for cell in cells[:2000] if cell != ""]
    return sum(to_year(cell) is not None for cell in filled) > len(filled) / 2


def _steps_like_years(cells: list[Cell]) -> bool:
    years = sorted({year for cell in cells if (year := to_year(cell))})
    return sum(after - before <= 3 for before, after in pairwise(years)) >= len(years) // 2


def dated_rows(grid: Grid, year: str) -> Grid:
    """The rows that hold a year's values, without units, notes, totals and repeated names."""
    kept, skipped = [], []
    seen: set[int] = set()
    column = grid.columns.index(year)
    is_year = to_year if _holds_years(grid.cells[year]) else _year
    last = max((at for at, cell in enumerate(grid.cells[year]) if is_year(cell)), default=0)
    for at, cell in enumerate(grid.cells[year]):
        row = [cells[at] for cells in grid.cells.values()]
        is_bare = not has_values(row[:column] + row[column + 1 :])
        # Alone on its row, "2011 provisional" is the footnote and not the year.
        is_footnote = is_bare and not any(row[column + 1 :]) and year_of_period(cell) in seen
        if to_year(cell) and not is_footnote:
            kept.append(at)
            seen.add(to_year(cell) or 0)
            continue
        texts = [as_text(each) for each in row if not is_missing(each)]
        if kept and at < last and names.is_year_name(as_text(cell)):
            names_again = zip(grid.columns, map(as_text, row), strict=True)
            if not all(name.startswith(again) for name, again in names_again):
                raise _stacked(grid, [grid.places[at]])
        elif not texts or (column and texts == [as_text(row[0])]):
            continue  # nothing but R's row number
        elif (
            not has_values(row)
            or is_footnote
            or names.mentions(texts[0], names.SUMMARY)
            or (at > last and (is_bare or _SUMMARY_LABEL.search(as_text(cell))))
            or (at > last and cell == "" and _holds_sums(grid, at, kept))
        ):
            skipped.append(f"{grid.places[at]} ({quoted(' '.join(texts))})")
        else:
            kept.append(at)
    if not kept:
        raise InputError(f"{grid.name} has no years in column {quoted(year)}. Check that column.")
    if skipped:
        more = f" and {len(skipped) - 3} more" if len(skipped) > 3 else ""
        grid.notices.append(f"{grid.name}: left out {', '.join(skipped[:3])}{more}, with no year.")
    return grid.take(kept)


def _holds_sums(grid: Grid, at: int, above: list[int]) -> bool:
    if len(above) < _FEWEST_SUMMED or at > above[-1] + _FEWEST_SUMMED:
        return False
    columns = (grid.rough_numbers(column) for column in grid.columns)
    return any(
        values[at] > 0 and np.isclose(values[at], np.nansum(values[above]), rtol=0.001)
        for values in columns
    )


def stock_column(grid: Grid, given: Mapping[str, Role]) -> str | None:
    chosen = [column for column in grid.columns if given.get(column) == "stock"]
    named = [
        column
        for column in grid.columns
        if column not in given
        and names.mentions(column, names.STOCK)
        and (names.is_only(column, names.STOCK) or _is_text(grid.cells[column]))
    ]
    # Beside "Species", a "Stock" column is the finer division.
    return max(chosen or named, key=lambda column: len(set(grid.cells[column])), default=None)


def one_stock(grid: Grid, column: str, stock: str | None) -> Grid:
    labels = _labels(grid, column)
    stocks = list(dict.fromkeys(labels))
    if stock is None and len(stocks) > 1:
        raise InputError(
            f"{grid.name} holds {len(stocks)} stocks in column {quoted(column)}: "
            f"{quoted(*stocks)}. " + remedy("To choose one", stock=stocks[0])
        )
    if stock is not None and stock not in stocks:
        raise InputError(f"{grid.name} has no stock {quoted(stock)}. {suggestion(stock, stocks)}")
    return grid if stock is None else grid.where(column, stock)


def _labels(grid: Grid, column: str) -> list[str]:
    labels = grid.labels(column)
    if "" in labels and any(labels):
        raise InputError(
            f"{grid.name}, column {quoted(column)}, {grid.places[labels.index('')]} is empty. "
            "Fill in that column on every row."
        )
    spellings: dict[str, str] = {}
    for label in dict.fromkeys(labels):
        first = spellings.setdefault(label.casefold().rstrip("."), label)
        if first != label:
            raise InputError(
                f"{grid.name}, column {quoted(column)}, {grid.places[labels.index(label)]}: "
                f"{quoted(first, label)} look like one name. Spell it one way, or make them differ."
            )
    return labels


def _is_text(cells: list[Cell]) -> bool:
    """Words, as opposed to numbers, even numbers that are badly written."""
    filled = {cell for cell in cells if not is_missing(cell)}
    if not filled or any(map(is_number, filled)):
        return False
    return sum(as_text(cell).lstrip("<>~=+-")[:1].isdigit() for cell in filled) <= len(filled) / 2


def layout_roles(grid: Grid, year: str, given: Mapping[str, Role]) -> dict[str, Role]:
    """The roles of the columns that hold no values: series names, row numbers and notes."""
    roles: dict[str, Role] = {}
    is_long = len(set(grid.cells[year])) < len(grid.places)
    for at, (column, cells) in enumerate(grid.cells.items()):
        if column in given or column == year:
            continue
        is_label = column in grid.unnamed or names.is_only(column, _ROW_LABELS)
        is_label = is_label or _is_numbering(cells)
        if names.is_year_name(column) and _holds_years(cells):
            _check_same_years(grid, year, column)
            roles[column] = "ignore"
        elif _names_series(grid, column, is_long):
            roles[column] = "series" if is_long or len(set(cells)) > 1 else "ignore"
        elif (is_label and at < grid.columns.index(year) and _counts_rows(grid, column)) or (
            names.is_only(column, names.NOTE)
            or (_is_text(cells) and (len(set(cells)) == 1 or not names.subject(column)))
        ):
            roles[column] = "ignore"
            if not is_label and len(set(cells)) > 1:
                grid.notices.append(f"{grid.name}: the text in {quoted(column)} was not used.")
    return roles


def _check_same_years(grid: Grid, year: str, other: str) -> None:
    pairs = zip(grid.cells[year], grid.cells[other], strict=True)
    if any(to_year(one) != to_year(two) for one, two in pairs if not is_missing(two)):
        raise InputError(
            f"{grid.name} has different years in {quoted(year, other)}. If tables stand side by "
            f"side, give each its own sheet. "
            + remedy("To leave the second out", columns={other: "ignore"})
        )


def _is_numbering(cells: list[Cell]) -> bool:
    counts = all(as_text(cell) == str(at) for at, cell in enumerate(cells, 1))
    return counts and len(cells) >= _FEWEST_NUMBERED


def _counts_rows(grid: Grid, column: str) -> bool:
    texts = grid.text(column)
    if column in grid.unnamed or not all(text.isdecimal() for text in texts):
        return column in grid.unnamed
    return names.subject(column) is None or len(set(texts)) == len(texts)


def _names_series(grid: Grid, column: str, is_long: bool) -> bool:
    if column in grid.unnamed or names.is_only(column, names.NOTE) or len(grid.cells) < 3:
        return False
    cells = grid.cells[column]
    if _is_text(cells):
        return is_long or names.is_only(column, names.SERIES | names.INDEX)
    # The catch of a year's quarters or areas adds up, which an index does not.
    if is_long and names.is_only(column, names.PART_OF_CATCH):
        return {names.subject(each) for each in grid.columns} == {"catch", None}
    # Stock Synthesis numbers its fleets and indices, and calls their values "obs".
    has_value_column = any(names.is_only(each, names.VALUE) for each in grid.columns)
    is_named = names.is_only(column, names.SERIES | (names.INDEX if has_value_column else set()))
    is_one_code = len(set(cells)) == 1 and as_text(cells[0]).isdecimal()
    return is_named and any(cells) and (is_long or is_one_code)


def series_labels(grid: Grid, roles: Mapping[str, Role]) -> tuple[list[str], list[str]]:
    """The columns that name the series of a long table, and each row's name."""
    series = [column for column in grid.columns if roles.get(column) == "series"]
    series = [column for column in series if len(set(grid.cells[column])) > 1] or series[:1]
    parts = [_labels(grid, column) for column in series] or [[""] * len(grid.places)]
    return series, [" ".join(each) for each in zip(*parts, strict=True)]


def by_year(grid: Grid, roles: Mapping[str, Role]) -> Yearly:
    """`roles` has the year column, and those of the rest that hold no values."""
    year = next(column for column, role in roles.items() if role == "year")
    series, labels = series_labels(grid, roles)
    apart = ("year", "series", "stock", "ignore")
    values = [column for column in grid.columns if roles.get(column) not in apart]
    _check_repeats(grid, year, labels)
    years = years_in(grid, year)
    if series:
        return widened(grid, years, labels, values, series)
    refuse_above(MOST_SERIES_READ, len(values), "series", grid.name)
    places = [f"{each} ({place})" for each, place in zip(years, grid.places, strict=True)]
    wide = replace(grid, cells={column: grid.cells[column] for column in values}, places=places)
    return Yearly(wide, years, {column: column for column in values})


def _year(cell: Cell) -> int | None:
    text = as_text(cell)
    counted = text.isdecimal() and len(text) <= len(str(LAST_YEAR))
    return to_year(cell) or (int(text) if counted else None)


def years_in(grid: Grid, column: str) -> list[int]:
    years = []
    for place, cell in zip(grid.places, grid.cells[column], strict=True):
        year = _year(cell)
        if year is None:
            problem = "the year is missing" if cell == "" else f"{quoted(cell)} is not a whole year"
            raise InputError(
                f"{grid.name}, column {quoted(column)}, {place}: {problem}. Give one row for each "
                "year, and delete rows of totals."
            )
        years.append(year)
    if period := next(filter(year_of_period, grid.cells[column]), None):
        grid.notices.append(
            f"{grid.name}: {quoted(period)} was read as {to_year(period)}, and so on."
        )
    if max(years) < 100 and any(b - a < -50 for a, b in pairwise(years)) and 0 in years:
        raise InputError(
            f"{grid.name}, column {quoted(column)}: the years have two digits. Write them in full, "
            "as in 1999 and 2000."
        )
    if max(years) < 1000:
        grid.notices.append(f"{grid.name}: the years, from {min(years)}, are not calendar years.")
    return years


def _check_repeats(grid: Grid, column: str, labels: list[str]) -> None:
    dated = [
        (label, year, place)
        for label, cell, place in zip(labels, grid.cells[column], grid.places, strict=True)
        if (year := _year(cell)) is not None
    ]
    counts = Counter(row[:2] for row in dated)
    repeated = [key for key, count in counts.items() if count > 1]
    if not repeated:
        return
    starts = [after[2] for before, after in pairwise(dated) if after[1] < before[1]]
    if len(repeated) >= 3 and 0 < len(starts) <= len(dated) / 4 and not any(labels):
        raise _stacked(grid, starts)
    label, year = repeated[0]
    places = [row[2] for row in dated if row[:2] == repeated[0]][:2]
    raise InputError(
        f"{grid.name}, column {quoted(column)}: {year} appears more than once"
        f"{f' for {quoted(label)}' if label else ''} ({' and '.join(places)}). Keep one row a "
        "year. " + remedy("If a column tells the rows apart", columns={"...": "series"})
    )


def _stacked(grid: Grid, starts: list[str]) -> InputError:
    return InputError(
        f"{grid.name} stacks several stocks or tables in one sheet: the years start again at "
        f"{', '.join(starts[:6])}. Copy one stock, with its own column names, to another sheet or "
        "file. If all share the same columns, add a 'stock' column."
    )
