"""A table ready to show or to save."""

from dataclasses import dataclass
from html import escape
from pathlib import Path

import pandas as pd

from jabbanb.display.spreadsheets import csv_bytes, save_as, xlsx_bytes
from jabbanb.errors import InputError
from jabbanb.fitting.status import CAUTION
from jabbanb.rounding import MISSING, number, percent

__all__ = ["MISSING", "NO_MATH", "Table", "number", "percent"]

NO_MATH = "tex2jax_ignore mathjax_ignore"
"""HTML classes that stop a notebook from reading the text between two $ signs as TeX."""


@dataclass(frozen=True, eq=False)
class Table:
    """Numbers and their presentation. All text is plain: whoever shows it must escape it.

    Attributes
    ----------
    values
        The tidy, unrounded numbers, for download.
    cells
        What is shown, as strings, with one header row. Its index is not shown.
    shading
        Hex background colours in the shape of `cells`, with "" for none.
    caveat
        Empty, or a warning such as "Not converged". The catalogue puts it in the caption.
    """

    values: pd.DataFrame
    cells: pd.DataFrame
    caption: str = ""
    shading: pd.DataFrame | None = None
    caveat: str = ""

    def to_bytes(self, format: str = "csv") -> bytes:
        """The unrounded numbers as "csv", or those and the table as shown as "xlsx"."""
        values = self.values
        # A `converged` column says all that a caveat does, except for a caution.
        if CAUTION in self.caveat or (self.caveat and "converged" not in values):
            values = values.assign(caveat=self.caveat)
        if format == "csv":
            return csv_bytes(values)
        if format == "xlsx":
            return xlsx_bytes(values, self.cells, self.caption, self.shading)
        raise InputError(f"A table cannot be saved as '{format}'. Choose csv or xlsx.")

    def save(self, path: str | Path) -> Path:
        """Write a .csv or .xlsx file."""
        return save_as(path, self.to_bytes)

    def to_html(self) -> str:
        """The caption and the shaded cells, with all text escaped."""

        def cell(tag: str, text: object, column: int, colour: str = "") -> str:
            style = f"text-align:{'right' if column else 'left'}"
            style += f";background:{escape(colour)};color:#000" if colour else ""
            return f'<{tag} style="{style}">{escape(str(text))}</{tag}>'

        texts = self.cells.to_numpy()
        colours = None if self.shading is None else self.shading.to_numpy()
        head = "".join(cell("th", text, at) for at, text in enumerate(self.cells.columns))
        rows = [
            "".join(
                cell("td", text, at, "" if colours is None else colours[row, at])
                for at, text in enumerate(texts[row])
            )
            for row in range(len(texts))
        ]
        body = "".join(f"<tr>{row}</tr>" for row in rows)
        table = f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
        return f'<div class="{NO_MATH}"><p>{escape(self.caption)}</p>{table}</div>'

    def _repr_html_(self) -> str:
        return self.to_html()

    def __repr__(self) -> str:
        return f"{self.caption}\n{self.cells.to_string(index=False)}"
