"""Text tables: CSV, TSV, columns set apart by spaces, and cells pasted from a spreadsheet."""

import codecs
import csv
import io
import re
from itertools import islice

from jabbanb.data.cells import Sheet, to_cell, to_year
from jabbanb.data.limits import MOST_CELLS, MOST_ROWS, refuse_above, refuse_large_table
from jabbanb.errors import InputError
from jabbanb.remedies import remedy

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DELIMITERS = "\t;|, "
_SAMPLE_LINES = 200
_ACCENTED_YEAR = re.compile("año|année", re.IGNORECASE)
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")


def read_bytes(content: bytes, name: str, encoding: str | None) -> Sheet:
    guessed = None
    try:
        try:
            text = content.decode(encoding or _unicode_form(content))
        except UnicodeDecodeError:
            if encoding or _unicode_form(content) != "utf-8":
                raise
            guessed = _code_page(content)
            text = content.decode(guessed, errors="replace")
    except (UnicodeError, LookupError, ValueError):
        raise InputError(
            f"{name} cannot be read as {encoding or 'Unicode'} text. Save it as CSV UTF-8. "
            + remedy("To name its encoding instead", encoding="cp1252")
        ) from None
    notice = f"{name} is not UTF-8 and was read as {guessed}. "
    notice += remedy("If names look wrong", encoding=...)
    return read_text(text, name, (notice,) if guessed else ())


def _unicode_form(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:400]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if start[offset::2].count(0) > len(start) / 3:
            return encoding
    return "utf-8"


def _code_page(content: bytes) -> str:
    sample = content[:100_000]
    for encoding in ("cp1252", "mac-roman", "cp850"):
        if _ACCENTED_YEAR.search(sample.decode(encoding, errors="replace")):
            return encoding
    # A few accents are too little for detection to go on; whole words in another script are not.
    if re.search(rb"[\x80-\xff]{4}", sample):
        from charset_normalizer import from_bytes

        usual = ["cp932", "cp950", "gb18030", "cp949", "cp1251", "cp1256", "cp1253", "cp874"]
        best = from_bytes(sample, cp_isolation=usual).best()
        if best is not None:
            return best.encoding
    return "cp1252"


def read_text(text: str, name: str, notices: tuple[str, ...] = ()) -> Sheet:
    text = text.lstrip("\ufeff").rstrip("\x00")
    for ending in ("\r\r\n", "\r\n", "\r", "\u2028"):
        text = text.replace(ending, "\n")
    if _CONTROL.search(text):
        raise InputError(f"{name} is not a table. Give CSV, TSV, a workbook, .rdata or .rds.")
    # Spreadsheets save rows that are only formatted as lines of bare delimiters.
    text = text[: len(text.rstrip("\n\t;, "))] + _rest_of_last_line(text)
    refuse_above(MOST_ROWS, text.count("\n"), "rows", name)
    declared = re.match(r'"?sep=(.)"?[;,\t]*\n', text, re.IGNORECASE)
    if declared and declared[1] in _DELIMITERS:
        delimiter, text = declared[1], "\n" + text[declared.end() :]
    else:
        delimiter = _delimiter(text)
    if delimiter == " ":
        text = "\n".join(" ".join(line.split()) for line in text.split("\n"))
    refuse_above(MOST_CELLS, text.count(delimiter), "cells", name)
    rows = _split(text, delimiter, name)
    refuse_large_table(len(rows), max(map(len, rows), default=0), name)
    return Sheet([[to_cell(cell) for cell in row] for row in rows], delimiter, notices=notices)


def _rest_of_last_line(text: str) -> str:
    return text[len(text.rstrip("\n\t;, ")) :].partition("\n")[0]


def _delimiter(text: str) -> str:
    """The delimiter that sets the most years apart. `csv.Sniffer` is misled by decimal commas."""
    lines = [line[:20_000] for line in islice(io.StringIO(text), _SAMPLE_LINES)]
    years = {
        delimiter: sum(
            to_year(to_cell(cell.strip().strip('"'))) is not None
            for line in lines
            if delimiter in line.strip(" ")
            for cell in line.split(None if delimiter == " " else delimiter)[:100]
        )
        for delimiter in _DELIMITERS
    }
    most = max(years.values())
    present = {mark: sum(mark in line for line in lines) for mark in _DELIMITERS}
    # A catch can look like a year, so a delimiter must also be in most lines of the table.
    scores = years if most >= min(3, len(lines) - 1) and most else present
    return next(mark for mark in _DELIMITERS if scores[mark] >= 0.6 * max(scores.values()))


def _split(text: str, delimiter: str, name: str) -> list[list[str]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows: list[list[str]] = []
    try:
        for row in reader:
            # A quote that never closes would swallow the years after it.
            if any(cell.count("\n") and re.search(r"\n\W?\d{4}[,;\t|]", cell) for cell in row):
                raise csv.Error
            rows.append(row)
    except csv.Error:
        raise InputError(
            f"{name}, row {len(rows) + 1}: a quotation mark is not closed, or a cell is far too "
            "long. Correct that row."
        ) from None
    return rows
