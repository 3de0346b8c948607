"""Excel workbooks, through openpyxl."""

import io
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from itertools import islice
from typing import Any

from jabbanb.data.cells import Cell, Sheet, is_number, to_cell
from jabbanb.data.limits import (
    MOST_CELLS,
    MOST_SHEETS,
    MOST_UNPACKED_BYTES,
    refuse_above,
    refuse_large_table,
)
from jabbanb.errors import InputError

_ROWS_IN_EXCEL = 2**20
_ROWS_OF_NOTES = 200


def read_workbook(
    content: bytes, name: str
) -> tuple[dict[str, Callable[[], Sheet]], frozenset[str]]:
    """For each sheet, a function that reads it; and the names of those that hold no table."""
    with _failures_explained(name):
        _check_size(content, name)
        with _opened(content, values=True) as book:
            titles = [sheet.title for sheet in book.worksheets]
            empty = frozenset(sheet.title for sheet in book.worksheets if _is_empty(sheet))
    return {title: partial(_sheet, content, name, title) for title in titles}, empty


def _is_empty(sheet: Any) -> bool:
    """Whether a sheet is blank or holds only notes: no row has a number beside another value."""
    sheet.reset_dimensions()
    rows = list(islice(sheet.values, _ROWS_OF_NOTES))
    filled = ([cell for cell in map(to_cell, filter(None, row)) if cell] for row in rows)
    return len(rows) < _ROWS_OF_NOTES and not any(
        len(cells) > 1 and any(map(is_number, cells)) for cells in filled
    )


@contextmanager
def _failures_explained(name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            # They are about styles and extensions, which are not read.
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except InputError:
        raise
    except Exception as error:  # a damaged archive can fail anywhere in zipfile, XML or openpyxl
        raise InputError(
            f"{name} is damaged or is not an XLSX workbook. Open it in a spreadsheet program and "
            "save it as XLSX or CSV."
        ) from error


def _check_size(content: bytes, name: str) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = archive.infolist()
        unpacked = sum(part.file_size for part in parts)
        refuse_above(MOST_UNPACKED_BYTES, unpacked, "bytes when unpacked", name)
        sheets = [part for part in parts if part.filename.rpartition("/")[0] == "xl/worksheets"]
        refuse_above(MOST_SHEETS, len(sheets), "sheets", name)
        cells = sum(archive.read(part).count(b"</c>") for part in sheets)
        refuse_above(MOST_CELLS, cells, "cells", name)


def _opened(content: bytes, *, values: bool) -> closing[Any]:
    from openpyxl import load_workbook

    return closing(
        load_workbook(io.BytesIO(content), read_only=True, data_only=values, keep_links=False)
    )


def _sheet(content: bytes, name: str, title: str) -> Sheet:
    rows: list[list[Cell]] = []
    width = scanned = 0
    with (
        _failures_explained(name),
        _opened(content, values=True) as values,
        _opened(content, values=False) as formulas,
    ):
        both = values[title], formulas[title]
        for sheet in both:
            # Some programs state the wrong size, and rows outside it would be lost.
            sheet.reset_dimensions()
        for at, results, typed in zip(range(_ROWS_IN_EXCEL), *both, strict=False):
            scanned += len(results)
            refuse_above(MOST_CELLS, scanned, "cells", name)
            row = [_cell(*pair) for pair in zip(results, typed, strict=True)]
            while row and row[-1] == "":
                row.pop()
            if row:
                width = max(width, len(row))
                refuse_large_table(at + 1, width, name)
                rows += [[] for _ in range(at - len(rows))] + [row]
    return Sheet(rows)


def _cell(result: Any, typed: Any) -> Cell:
    # A formula that was never calculated must not pass for a missing value.
    uncalculated = typed.data_type == "f" and result.value is None and result.data_type == "n"
    return to_cell(typed.value if uncalculated else result.value)
