"""What one cell holds: nothing, a number, a year or text."""

import math
import re
import unicodedata
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from numbers import Real

import pandas as pd

Cell = str | float
"""Text as it was typed, "" if empty, or a number that the file's format marked as one."""

MISSING_CODES = (-99, -999, -9999, -99999)
_MISSING = frozenset((
    "", "na", "n/a", "n.a.", "n.a", "nan", "<na>", "null", "none", "missing", "no data", "\\n",
    "-", "--", "---", "–", "—", "−", ".", "..", "...", "…", "?", "#n/a", "#n/d", "#nv",
    "nd", "n/d", "n.d.", "n.d", "s/d", "s.d.", "s/i", "sin dato", "sin datos", "sem dados",
    "manquant", "s.o.", "not available", ":", "_", "#div/0!", "#¡div/0!",
))  # fmt: skip
_INVISIBLE = re.compile("[\u200b-\u200f\u202a-\u202e\u2060\ufeff\x1a]")
# A spreadsheet keeps text from being interpreted as 'text or ="text".
_PROTECTED = re.compile(r"""^(?:'(?=[-+=@\d])([^']*)|="(.*)")$""")
_PLAIN_SIGNS = str.maketrans("−－．，", "--.,")
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+"
        rf"|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}})"
        rf"(?:{point}\d*)?|{point}\d+)(?:[eE][-+]?\d{{1,3}})?(?: ?%)?"
    )
    for mark, point, group in ((".", r"\.", ","), (",", ",", r"\."))
}
_YEAR = r"(1[5-9]\d\d|2[01]\d\d)"
_PLAIN_YEAR = re.compile(rf"[XY]?{_YEAR}(?:[.,]0+)? ?\**")
_TWO_THOUSAND = re.compile(r"2(?:\.0+)?[eE]\+?0?3")  # as R can write it
_PROVISIONAL = r"(?:prov|prel|est)[^\W\d]*\.?"
_MARKED_YEAR = re.compile(
    rf"(?:[*(\[]|FY ?|{_PROVISIONAL} ?)?{_YEAR}[)\]]?"
    rf" ?(?:[*†‡⁰¹²³⁴-⁹]+|[a-z]|\([^()]{{1,15}}\)|{_PROVISIONAL})?",
    re.IGNORECASE,
)
_FOOTNOTE = re.compile(r"(?<=\d) ?(?:[*†‡]+|\([a-zA-Z]\))$")
_GROUPED_YEAR = re.compile(r"([12])[,. '’](\d{3})(?:[.,]0+)?")
_SEASON = re.compile(rf"{_YEAR} ?[-–/] ?(\d\d|{_YEAR})")
_DATE = re.compile(
    rf"(?:{_YEAR}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/. ](?:\d\d?|[^\W\d]{{3,9}})[-/. ]{_YEAR})"
    r"(?:[ T][\d:.+Z]+)?"
)


@dataclass(frozen=True)
class Sheet:
    """One table as its file holds it, before its header is found."""

    rows: list[list[Cell]]
    delimiter: str = ""
    """What separated the cells, if the file was text."""
    has_header: bool = False
    """Whether the format itself says that the first row holds the names."""
    notices: tuple[str, ...] = ()


def to_cell(value: object) -> Cell:
    if isinstance(value, str):
        # A Mac and a PC store one accented letter in different ways.
        text = " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", value)).split())
        protected = _PROTECTED.match(text)
        return (protected[1] or protected[2] or "") if protected else text
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        try:
            return "" if math.isnan(value) else float(value)
        except OverflowError:
            return math.inf
    return value.isoformat()[:10] if isinstance(value, date) else to_cell(str(value))


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in _MISSING


def without_footnote(cell: Cell) -> Cell:
    return _FOOTNOTE.sub("", cell) if isinstance(cell, str) else cell


def to_number(cell: Cell, mark: str) -> float | None:
    """The cell's value if `mark` is the decimal mark: NaN if missing, None if it is no number."""
    if not isinstance(cell, str):
        return cell
    if is_missing(cell):
        return math.nan
    text = _FOOTNOTE.sub("", cell).translate(_PLAIN_SIGNS)
    if len(text) > 60 or not _NUMBER[mark].fullmatch(text):
        return None
    digits = re.sub("[ '’%]", "", text).replace("," if mark == "." else ".", "")
    return float(digits.replace(",", ".")) / (100 if text.endswith("%") else 1)


def is_number(cell: Cell) -> bool:
    return not is_missing(cell) and any(to_number(cell, mark) is not None for mark in ".,")


def plain_year(cell: Cell) -> int | None:
    if _TWO_THOUSAND.fullmatch(as_text(cell)):
        return 2000
    found = _PLAIN_YEAR.fullmatch(as_text(cell))
    return int(found[1]) if found else None


def year_of_period(cell: Cell) -> int | None:
    """The year of a date, the first year of a season such as 1990/91, or that in "2011 (p)"."""
    if not isinstance(cell, str) or plain_year(cell):
        return None
    if found := _SEASON.fullmatch(cell):
        year, end = int(found[1]), int(found[2])
        # 1990-06 is a month, but 1990-2011 heads a mean or a total.
        return year if end in (year + 1, (year + 1) % 100) or 1 <= end <= 12 else None
    found = _MARKED_YEAR.fullmatch(cell) or _DATE.fullmatch(cell)
    return int(found[1] or found[2]) if found else None


def to_year(cell: Cell) -> int | None:
    """The calendar year in a cell, however a spreadsheet has formatted it."""
    grouped = _GROUPED_YEAR.fullmatch(cell) if isinstance(cell, str) else None
    return plain_year(grouped[1] + grouped[2] if grouped else cell) or year_of_period(cell)
