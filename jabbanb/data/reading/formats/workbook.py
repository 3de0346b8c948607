"""Excel workbooks, through openpyxl."""

import io
import zipfile
from contextlib import closing
from functools import partial
from typing import Any

from jabbanb.data.cells import Cell, Sheet, to_cell
from jabbanb.data.limits import (
    MOST_CELLS,
    MOST_SHEETS,
    MOST_UNPACKED_BYTES,
    refuse_above,
    refuse_large_table,
)
from jabbanb.data.reading.formats.books import Book, failures_explained, holds_no_table

_ROWS_IN_EXCEL = 2**20


def read_workbook(content: bytes, name: str) -> Book:
    with failures_explained(name):
        _check_size(content, name)
        with _opened(content, values=True) as book:
            titles = [sheet.title for sheet in book.worksheets]
            empty = frozenset(sheet.title for sheet in book.worksheets if _is_empty(sheet))
    return {title: partial(_sheet, content, name, title) for title in titles}, empty


def _is_empty(sheet: Any) -> bool:
    sheet.reset_dimensions()
    return holds_no_table(sheet.values)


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
        failures_explained(name),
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
