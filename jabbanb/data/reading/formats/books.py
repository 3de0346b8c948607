"""What the readers of workbooks share."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice

from jabbanb.data.cells import Cell, Sheet, is_number, to_cell
from jabbanb.data.limits import MOST_CELLS, MOST_SHEETS, refuse_above, refuse_large_table
from jabbanb.errors import InputError

Book = tuple[dict[str, Callable[[], Sheet]], frozenset[str]]
"""For each sheet, a function that reads it; and the names of those that hold no table."""

_ROWS_OF_NOTES = 200


def book_of(sheets: Iterable[tuple[str, list[list[Cell]]]], name: str) -> Book:
    """Sheets that are read whole, one by one, stopping at the first that passes a limit."""
    read, cells = {}, 0
    for count, (title, rows) in enumerate(sheets, 1):
        refuse_above(MOST_SHEETS, count, "sheets", name)
        refuse_large_table(len(rows), max(map(len, rows), default=0), name)
        cells += sum(len(row) or 1 for row in rows)
        refuse_above(MOST_CELLS, cells, "cells", name)
        read[title] = rows
    empty = frozenset(title for title, rows in read.items() if holds_no_table(rows))
    return {title: partial(Sheet, rows) for title, rows in read.items()}, empty


def holds_no_table(sheet: Iterable[Iterable[object]]) -> bool:
    """Whether a sheet is blank or holds only notes: no row has a number beside another value."""
    rows = list(islice(sheet, _ROWS_OF_NOTES))
    filled = ([cell for cell in map(to_cell, filter(None, row)) if cell] for row in rows)
    return len(rows) < _ROWS_OF_NOTES and not any(
        len(cells) > 1 and any(map(is_number, cells)) for cells in filled
    )


@contextmanager
def failures_explained(name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            # They are about styles and extensions, which are not read.
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except InputError:
        raise
    except Exception as error:  # a damaged file can fail anywhere in its archive, XML or records
        raise InputError(
            f"{name} is damaged, has a password, or is not a workbook. Open it in a spreadsheet "
            "program and save it as XLSX or CSV. If it is a ZIP archive, unpack it."
        ) from error
