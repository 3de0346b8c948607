"""`Grid`: named columns of cells that remember where they came from."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import Self

import numpy as np

from jabbanb.data.cells import Cell, as_text, is_missing, to_number, without_footnote
from jabbanb.data.limits import LONGEST_NAME
from jabbanb.data.reading.headers.decimals import decimal_mark, proven_marks
from jabbanb.data.reading.headers.header import find_table, has_values
from jabbanb.data.reading.sources import Document, Source, open_source
from jabbanb.data.reading.vocabulary import error_kind, is_year_name
from jabbanb.errors import InputError, suggestion
from jabbanb.wording import quoted


@dataclass(frozen=True)
class Grid:
    name: str
    sha256: str | None
    cells: dict[str, list[Cell]]
    places: list[str]
    """What messages call each row."""
    unnamed: frozenset[str] = frozenset()
    delimiter: str = ""
    decimal: str | None = None
    notices: list[str] = field(default_factory=list)
    """What has been assumed so far. Reading numbers can add to it."""
    fractions: dict[str, list[float]] = field(default_factory=dict)
    """For a column whose values are dated within their years, how far through each year."""

    @property
    def columns(self) -> list[str]:
        return list(self.cells)

    def _column(self, column: str) -> list[Cell]:
        if column not in self.cells:
            hint = suggestion(column, self.cells)
            raise InputError(f"{self.name} has no column {quoted(column)}. {hint}")
        return self.cells[column]

    def text(self, column: str) -> list[str]:
        return ["" if is_missing(cell) else as_text(cell) for cell in self._column(column)]

    def labels(self, column: str) -> list[str]:
        """A column's text as it stands: among names, NA can be the North Atlantic."""
        return [as_text(cell) for cell in self._column(column)]

    def numbers(self, column: str) -> np.ndarray:
        """A column's values, with NaN for "missing". Anything else is an error."""
        cells, where = self._column(column), f"{self.name}, column {quoted(column)}"
        if marked := [cell for cell in cells if without_footnote(cell) != cell]:
            self._note(f"{where}: footnote marks, as in {quoted(marked[0])}, were passed over.")
        mark = self.decimal
        if mark is None:
            plain = [without_footnote(cell) for cell in cells]
            mark, notice = decimal_mark(plain, lambda: self._marks, self.delimiter, where)
            self._note(notice)
        values = [to_number(cell, mark) for cell in cells]
        for place, cell, value in zip(self.places, cells, values, strict=True):
            if value is None or math.isinf(value):
                raise InputError(f"{where}, {place}: {_why_no_number(cell, mark)}")
        return np.array(values, dtype=float)

    def _note(self, notice: str | None) -> None:
        if notice and notice not in self.notices:
            self.notices.append(notice)

    def units(self) -> dict[str, str]:
        """What stands under each name, if the first row holds no values."""
        first = {column: cells[0] for column, cells in self.cells.items() if cells}
        if has_values(list(first.values())):
            return {}
        return {column: as_text(cell) for column, cell in first.items() if cell}

    def rough_numbers(self, column: str) -> np.ndarray:
        """The values that can be made out, for judging what a column is. It never fails."""
        cells = self._column(column)
        proven = proven_marks(cells)
        mark = self.decimal or ("," if proven[","] > proven["."] else ".")
        values = np.array([to_number(cell, mark) for cell in cells], dtype=float)
        return np.where(np.abs(values) < 1e100, values, np.nan)

    @cached_property
    def _marks(self) -> Counter[str]:
        return proven_marks(chain.from_iterable(self.cells.values()))

    def take(self, rows: Sequence[int]) -> Self:
        cells = {column: [each[at] for at in rows] for column, each in self.cells.items()}
        fractions = {column: [each[at] for at in rows] for column, each in self.fractions.items()}
        places = [self.places[at] for at in rows]
        return replace(self, cells=cells, places=places, fractions=fractions)

    def where(self, column: str, value: str) -> Self:
        return self.take([at for at, text in enumerate(self.labels(column)) if text == value])


def _why_no_number(cell: Cell, mark: str) -> str:
    if isinstance(cell, str) and to_number(cell, "," if mark == "." else ".") is not None:
        return f"{quoted(cell)} is not a number where the decimal mark is '{mark}'. Use one mark."
    if as_text(cell).startswith("="):
        return (
            f"the formula {quoted(cell)} has no stored result. Open the file in a spreadsheet "
            "program and save it."
        )
    return f"{quoted(cell)} is not a number. Correct it, or leave the cell empty if it is missing."


def read_grid(source: Source, sheet: str | None = None, decimal: str | None = None) -> Grid:
    """The one table in a source, with nothing assumed about what its columns mean."""
    document = open_source(source)
    return grid_of(document, document.choose(sheet), decimal)


def grid_of(document: Document, table: str, decimal: str | None, key: str | None = None) -> Grid:
    name, sheet = document.label(table), document.tables[table]()
    notices = list(sheet.notices)
    names, rows = find_table(sheet, name, notices, key)
    cells: dict[str, list[Cell]] = {}
    unnamed = set()
    seen: Counter[str] = Counter()
    for at, written in enumerate(names):
        given = "" if written.startswith("Unnamed: ") else written  # as pandas writes it
        column = [row.cells[at] for row in rows]
        if not given and all(map(is_missing, column)):
            continue
        label = first = given[: LONGEST_NAME // 2] or f"column {at + 1}"
        while label in cells:
            seen[first] += 1
            label = f"{first} ({seen[first] + 1})"
        if label != first and not error_kind(first) and not is_year_name(first):
            notices.append(f"{name} repeats the name {quoted(first)}; one is now {quoted(label)}.")
        if not given:
            unnamed.add(label)
        cells[label] = column
    places = [row.place for row in rows]
    return Grid(
        name, document.sha256, cells, places, frozenset(unnamed), sheet.delimiter, decimal, notices
    )
