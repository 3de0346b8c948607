"""Finding the table in a sheet: its names and its rows, among titles, units and blank rows."""

from collections import Counter
from itertools import pairwise, zip_longest
from typing import NamedTuple

from jabbanb.data.cells import Cell, Sheet, as_text, is_missing, is_number, plain_year, to_year
from jabbanb.data.reading.vocabulary import (
    STOCK,
    YEAR,
    error_kind,
    is_only,
    is_year_name,
    mentions,
    subject,
)
from jabbanb.errors import InputError

_DEEPEST_HEADER = 100
_FEWEST_YEARS_ACROSS = 4


class Row(NamedTuple):
    place: str
    cells: list[Cell]


def find_table(
    sheet: Sheet, name: str, notices: list[str], key: str | None = None
) -> tuple[list[str], list[Row]]:
    """The column names, "" where there is none, and the rows below them, all of one length.

    `key` is the name of a column that marks the row of names, in a table that is not by year.
    """
    rows = [
        Row(f"row {at}", cells)
        for at, cells in enumerate(sheet.rows, 0 if sheet.has_header else 1)
        if any(cell != "" for cell in cells) or (sheet.has_header and not at)
    ]
    if len(rows) < 2:
        raise InputError(f"{name} has no data. It needs a row of names, then a row for each year.")
    across = next((at for at, row in enumerate(rows[:_DEEPEST_HEADER]) if _years(row)), None)
    keyed = [
        at
        for at, row in enumerate(rows[:_DEEPEST_HEADER] if key else ())
        if len(row.cells) > 2 and any(as_text(cell).lower() == key for cell in row.cells)
    ]
    if across is not None and not keyed:
        return _transposed(rows[across], rows[across + 1 :], sheet.delimiter, name, notices)
    at = keyed[0] if keyed else _header_row(rows, sheet.has_header)
    if at is None:
        notices.append(f"{name} has no row of names, so its columns are numbered.")
        names, body = [""] * len(rows[0].cells), rows
    else:
        names, body = _names(rows, at)
        if lost := [row for row in rows[:at] if sum(map(is_number, row.cells)) > 1]:
            notices.append(
                f"{name}: the numbers above the names, from {lost[0].place}, were not read."
            )
    if sheet.delimiter == " " and names[0] == "#" and len(names) > len(rows[-1].cells):
        names = names[1:]  # ADMB's data files put the names in a comment
    if sheet.delimiter:
        names = _with_row_names(names, body)
        _check_lengths(len(names), body, sheet.delimiter, name, notices)
    width = max([len(names), *(len(row.cells) for row in body)])
    padded = [Row(place, cells + [""] * (width - len(cells))) for place, cells in body]
    return names + [""] * (width - len(names)), padded


def has_values(cells: list[Cell]) -> bool:
    return any(is_number(cell) or to_year(cell) for cell in cells)


def _years(row: Row) -> list[int]:
    """The positions of the years, if they run across this row."""
    found = {at: year for at, cell in enumerate(row.cells) if (year := to_year(cell))}
    steps = [after - before for before, after in pairwise(found.values())]
    in_order = all(0 < step <= 10 for step in steps) or all(step == -1 for step in steps)
    fills_row = len(found) >= sum(map(is_number, row.cells))
    return list(found) if len(found) >= _FEWEST_YEARS_ACROSS and in_order and fills_row else []


def _transposed(
    head: Row, body: list[Row], delimiter: str, name: str, notices: list[str]
) -> tuple[list[str], list[Row]]:
    positions = _years(head)
    body = [row for row in body if has_values(row.cells[positions[0] :])]
    body = [row for row in body if row.cells[positions[0] :] != head.cells[positions[0] :]]
    if again := [row for row in body if _is_more_years(row, head)]:
        raise InputError(
            f"{name} has a second row of years at {again[0].place}. Put all the years in one row, "
            "or give each table its own sheet or file."
        )
    if delimiter:
        _check_lengths(len(head.cells), body, delimiter, name, notices)
    # Text before the first year names the series; numbers there only count the rows.
    names = [
        " ".join(
            as_text(cell) for cell in row.cells[: positions[0]] if cell and not is_number(cell)
        )
        for row in body
    ]
    for at, label in enumerate(map(as_text, head.cells[: positions[0]])):
        if mentions(label, STOCK) and len({row.cells[at] for row in body} - {""}) > 1:
            return _lengthened(head, body, names, at)
    columns = list(zip_longest(head.cells, *(row.cells for row in body), fillvalue=""))
    rows = [
        Row(f"column {at + 1}", list(cells))
        for at, cells in enumerate(columns)
        if at >= positions[0] and any(cell != "" for cell in cells)
    ]
    return ["year", *names], rows


def _is_more_years(row: Row, head: Row) -> bool:
    """A catch of 2001, 2004, 2009 and 2010 t is no row of years: those come one by one."""
    years = [to_year(row.cells[at]) or 0 for at in _years(row)]
    by_one = all(abs(after - before) == 1 for before, after in pairwise(years))
    return bool(years) and (by_one or row.cells[0] == head.cells[0])


def _lengthened(
    head: Row, body: list[Row], names: list[str], stock: int
) -> tuple[list[str], list[Row]]:
    """A row for each series and year, so that one of several stocks can be chosen."""
    positions = _years(head)
    rows = [
        Row(f"{place}, column {at + 1}", [head.cells[at], cells[stock], series, cells[at]])
        for (place, cells), series in zip(body, names, strict=True)
        for at in positions
        if at < len(cells)
    ]
    return ["year", "stock", "series", "value"], rows


def _header_row(rows: list[Row], is_stated: bool) -> int | None:
    top = [row.cells for row in rows[:_DEEPEST_HEADER]]
    for at, cells in enumerate(top):
        for column, cell in enumerate(cells):
            text = as_text(cell)
            is_named = is_only(text, YEAR) if is_stated and at else is_year_name(text)
            if is_named and _heads_years(top, at, column):
                return at
    # Only a later row that names the year overrules the format: pandas takes a title for names.
    if is_stated:
        return 0
    # With no name for the year, the names are the last row of text above the first run of years.
    for at, (cells, below) in enumerate(pairwise(top)):
        if any(to_year(one) and to_year(other) for one, other in zip(cells, below, strict=False)):
            return next((up for up in reversed(range(at)) if not has_values(top[up])), None)
    return max(range(len(top)), key=lambda at: sum(cell != "" for cell in top[at]))


def _heads_years(top: list[list[Cell]], at: int, column: int) -> bool:
    """Whether this mention of "year" is a column's name, and not part of a title."""
    if sum(cell != "" for cell in top[at]) < 2 and not is_only(as_text(top[at][column]), YEAR):
        return False
    below = [cells for cells in top[at + 1 : at + 5] if len(cells) > column]
    for cells in below:
        if has_values([cells[column]]):
            return True
        if any(is_year_name(as_text(cell)) for cell in cells) and not _is_under(top[at], cells):
            return False
    return any(map(has_values, below))


def _is_under(names: list[Cell], cells: list[Cell]) -> bool:
    """Whether a row can be the units of these names: it has nothing where they have nothing."""
    pairs = zip_longest(names, cells, fillvalue="")
    is_named = any(subject(as_text(name)) for name in names) and not has_values(names)
    return is_named and all(name or not cell for name, cell in pairs)


def _names(rows: list[Row], at: int) -> tuple[list[str], list[Row]]:
    names, body = [as_text(cell) for cell in rows[at].cells], rows[at + 1 :]
    below = body[0].cells if body and not has_values(body[0].cells) else []
    lower = [as_text(cell) for cell in below]
    # A merged cell keeps its text on the left, so the names beside it are empty.
    is_merged = any(b and not a for a, b in list(zip_longest(names, lower, fillvalue=""))[1:])
    if any(map(error_kind, lower)) or (is_merged and sum(map(bool, lower)) > 1):
        return _two_rows(names, lower), body[1:]
    above = [as_text(cell) for cell in rows[at - 1].cells] if at else []
    repeated = any(count > 1 for name, count in Counter(names).items() if name)
    groups = {subject(name) for name in above[1:]} >= {"catch", "index"}
    if (repeated and any(above[1:])) or (groups and not any(map(subject, names))):
        return _two_rows(above, names), body
    return names, body


def _two_rows(upper: list[str], lower: list[str]) -> list[str]:
    """Names such as "Japan" merged over "CPUE" and "SE"."""
    names, group = [], ""
    for top, bottom in zip_longest(upper, lower, fillvalue=""):
        group = top or group
        joined = f"{group} {bottom}".strip() if bottom else top
        names.append(bottom if is_year_name(bottom) else joined)
    return names


def _with_row_names(names: list[str], body: list[Row]) -> list[str]:
    """R's write.table gives no name, not even an empty one, to its row names."""
    rows = [row.cells for row in body if has_values(row.cells)]
    if not rows or any(len(cells) != len(names) + 1 for cells in rows):
        return names
    year = next((at for at, name in enumerate(names) if is_year_name(name)), None)
    if year is None:
        shifted = all(to_year(cells[0]) for cells in rows) and any(cells[-1] for cells in rows)
        shifted = shifted and not any(as_text(cell).isdigit() for cell in rows[0][1:])
    else:
        # Only row names can put years under the first name; elsewhere they are in their place.
        in_place = year > 0 and all(plain_year(cells[year]) for cells in rows)
        shifted = not in_place and all(to_year(cells[year + 1]) for cells in rows)
    return ["", *names] if shifted else names


def _check_lengths(
    width: int, body: list[Row], delimiter: str, name: str, notices: list[str]
) -> None:
    """A delimiter too many or too few moves values into the wrong columns."""
    for at, row in enumerate(body):
        if len(row.cells) > width and is_only(as_text(row.cells[0]), YEAR):
            body = body[:at]  # another table starts here, which is refused later as such
            break
    rows = [row for row in body if sum(not is_missing(cell) for cell in row.cells[1:])]
    rows = [row for row in rows if has_values(row.cells[:2]) or has_values(row.cells[width - 1 :])]
    uneven = len({len(row.cells) for row in rows}) > 1
    short = []
    for place, cells in rows:
        texts = [as_text(cell) for cell in cells]
        split_number = any(a.isdigit() and b[:1].isdigit() for a, b in pairwise(texts[1:]))
        if len(cells) > width and (any(texts[width:]) or (uneven and split_number)):
            raise InputError(
                f"{name}, {place} (starting {texts[0][:20]!r}) has {len(cells)} cells under "
                f"{width} names. Name every column, and put quotation marks around any number or "
                f"name that contains {delimiter!r}."
            )
        if len(cells) < width and delimiter == " ":
            raise InputError(
                f"{name}, {place} has {len(cells)} cells under {width} names. Where spaces set "
                "columns apart, write NA for a missing value, and names without spaces."
            )
        if len(cells) < width and uneven:
            short.append(place)
    if short:
        others = f" and {len(short) - 1} more" if len(short) > 1 else ""
        notices.append(
            f"{name}, {short[0]}{others}: there are fewer cells than names, so the last columns "
            "were taken as missing."
        )
