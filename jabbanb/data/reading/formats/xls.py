"""Workbooks of Excel 97–2003, through xlrd."""

import io
from collections.abc import Iterator
from typing import Any

from jabbanb.data.cells import Cell, to_cell
from jabbanb.data.limits import refuse_large_table
from jabbanb.data.reading.formats.books import Book, book_of, failures_explained


def read_xls(content: bytes, name: str) -> Book:
    with failures_explained(name):
        _check_chains(content)
        return book_of(_sheets(content, name), name)


def _check_chains(content: bytes) -> None:
    """xlrd would follow a loop among a small workbook's sectors until memory ran out."""
    from xlrd.compdoc import CompDoc

    file = CompDoc(content, logfile=io.StringIO())
    for entry in file.dirlist:
        if entry.name.lower() in ("workbook", "book") and entry.tot_size < file.min_size_std_stream:
            sector, seen = entry.first_SID, set()
            while sector >= 0:
                if sector in seen:
                    raise ValueError("The sectors form a loop.")
                seen.add(sector)
                sector = file.SSAT[sector]


def _sheets(content: bytes, name: str) -> Iterator[tuple[str, list[list[Cell]]]]:
    from xlrd import open_workbook

    with open_workbook(
        file_contents=content, logfile=io.StringIO(), on_demand=True, ragged_rows=True
    ) as book:
        for at in range(book.nsheets):
            sheet = book.sheet_by_index(at)
            refuse_large_table(sheet.nrows, sheet.ncols, name)
            yield sheet.name, [[_cell(cell, book.datemode) for cell in row] for row in sheet]
            book.unload_sheet(at)


def _cell(cell: Any, date_mode: int) -> Cell:
    import xlrd

    # Dates, errors and truth values are all stored as numbers.
    if cell.ctype == xlrd.XL_CELL_DATE:
        return to_cell(xlrd.xldate_as_datetime(cell.value, date_mode))
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return to_cell(xlrd.error_text_from_code[cell.value])
    return to_cell(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)
