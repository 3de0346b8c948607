"""OpenDocument spreadsheets, as LibreOffice saves them."""

import io
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element, iterparse

from jabbanb.data.cells import Cell, to_cell
from jabbanb.data.limits import (
    MOST_CELLS,
    MOST_COLUMNS,
    MOST_UNPACKED_BYTES,
    refuse_above,
    refuse_large_table,
)
from jabbanb.data.reading.formats.books import Book, book_of, failures_explained

_OFFICE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}" for part in ("office", "table", "text")
)


def is_ods(content: bytes) -> bool:
    # The standard puts the file's type first in the archive, uncompressed.
    return b"opendocument.spreadsheet" in content[:200]


def read_ods(content: bytes, name: str) -> Book:
    with failures_explained(name), zipfile.ZipFile(io.BytesIO(content)) as archive:
        size = archive.getinfo("content.xml").file_size
        refuse_above(MOST_UNPACKED_BYTES, size, "bytes when unpacked", name)
        text = archive.read("content.xml")
        refuse_above(MOST_CELLS, text.count(b"<table:table-cell"), "cells", name)
        return book_of(_sheets(text, name), name)


def _sheets(text: bytes, name: str) -> Iterator[tuple[str, list[list[Cell]]]]:
    rows: list[list[Cell]] = []
    height = 0
    for _, element in iterparse(io.BytesIO(text)):
        if element.tag == f"{_TABLE}table-row":
            row, times = _row(element, name), _repeats(element, "rows")
            # Blank rows, repeated to the end of the sheet, count only if something follows.
            if row:
                refuse_large_table(height + times, len(row), name)
                rows += [[]] * (height - len(rows)) + [row] * times
            height += times
            element.clear()
        elif element.tag == f"{_TABLE}table":
            # Links to other files are stored as tables too.
            if element.find(f"{_TABLE}table-source") is None and element.get(f"{_TABLE}name"):
                yield element.attrib[f"{_TABLE}name"], rows
            rows, height = [], 0
            element.clear()


def _repeats(element: Element, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}-repeated", "1")), 1)


def _row(element: Element, name: str) -> list[Cell]:
    row: list[Cell] = []
    width = 0
    for each in element:
        cell, times = _cell(each), _repeats(each, "columns")
        if cell != "":
            refuse_above(MOST_COLUMNS, width + times, "columns", name)
            row.extend([""] * (width - len(row)))
            row.extend([cell] * times)
        width += times
    return row


def _cell(element: Element) -> Cell:
    kind = element.get(f"{_OFFICE}value-type")
    if kind in ("float", "percentage", "currency"):
        return to_cell(float(element.attrib[f"{_OFFICE}value"]))
    if kind == "date":
        return element.attrib[f"{_OFFICE}date-value"][:10]
    # Only the cell's own paragraphs: a comment's lie deeper.
    lines = ("".join(line.itertext()) for line in element.iterfind(f"{_TEXT}p"))
    return to_cell(" ".join(lines))
