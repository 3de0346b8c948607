"""Tables as CSV and Excel files, in which users' text can never become a formula."""

import io
import math
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from jabbanb.errors import InputError

_FORMULA_STARTS = ("=", "+", "-", "@")


def save_as(path: str | Path, content: Callable[[str], bytes]) -> Path:
    """Write `content(format)`, where the format is the path's suffix."""
    path = Path(path)
    encoded = content(path.suffix.lower().removeprefix("."))
    try:
        path.write_bytes(encoded)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror}. Check that its folder exists and that "
            "no other program has it open."
        ) from None
    return path


def csv_bytes(values: pd.DataFrame) -> bytes:
    """CSV that Excel reads as UTF-8. Text that it would run is marked with an apostrophe."""

    def as_text(cell: Any) -> Any:
        is_live = isinstance(cell, str) and cell.lstrip().startswith(_FORMULA_STARTS)
        return f"'{cell}" if is_live else cell

    flat = _flat(values).astype(object).map(as_text).rename(columns=as_text)
    return flat.to_csv(index=False, lineterminator="\r\n").encode("utf-8-sig")


def xlsx_bytes(
    values: pd.DataFrame, cells: pd.DataFrame, caption: str, shading: pd.DataFrame | None
) -> bytes:
    """A workbook with the table as shown on one sheet, and its unrounded numbers on another."""
    from openpyxl import Workbook
    from openpyxl.styles import PatternFill

    book = Workbook()
    book.remove(book.worksheets[0])
    shown, numbers = book.create_sheet("Table"), book.create_sheet("Values")
    _write_row(shown, 1, [caption])
    _write_frame(shown, 3, cells)
    _write_frame(numbers, 1, _flat(values))
    for row, colours in enumerate([] if shading is None else shading.to_numpy(), start=4):
        for column, colour in enumerate(colours, start=1):
            if colour:
                shown.cell(row, column).fill = PatternFill("solid", fgColor=colour.lstrip("#"))
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _flat(values: pd.DataFrame) -> pd.DataFrame:
    has_labels = any(values.index.names) or values.index.dtype.kind not in "iu"
    return values.reset_index(drop=not has_labels, allow_duplicates=True)


def _write_frame(sheet: Any, top: int, frame: pd.DataFrame) -> None:
    from openpyxl.styles import Font

    rows = [frame.columns.tolist(), *frame.to_numpy(dtype=object).tolist()]
    for at, row in enumerate(rows, start=top):
        _write_row(sheet, at, row)
    for at, column in enumerate(zip(*rows, strict=True), start=1):
        heading = sheet.cell(top, at)
        heading.font = Font(bold=True)
        width = max(len(str(cell)) for cell in column) + 2
        sheet.column_dimensions[heading.column_letter].width = min(width, 60)


def _write_row(sheet: Any, row: int, values: Iterable[Any]) -> None:
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    for column, value in enumerate(values, start=1):
        cell = sheet.cell(row, column)
        if isinstance(value, str):
            cell.value = ILLEGAL_CHARACTERS_RE.sub("\ufffd", value)
            # The prefix keeps it text even after someone edits the cell.
            cell.data_type, cell.quotePrefix = "s", True
        elif not pd.isna(value) and value not in (math.inf, -math.inf):
            cell.value = value
