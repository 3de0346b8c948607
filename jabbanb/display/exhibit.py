"""What an exhibit is: a figure or table that the workbench and the paper both draw from."""

from base64 import b64encode
from collections.abc import Callable
from dataclasses import dataclass, replace
from html import escape
from pathlib import Path
from typing import Any, Self

from jabbanb.display.images import image_bytes
from jabbanb.display.spec import Chart
from jabbanb.display.spreadsheets import save_as
from jabbanb.display.table import NO_MATH, Table
from jabbanb.display.theme import printed_caveat
from jabbanb.display.view import View, has_scenario


@dataclass(frozen=True)
class Figure:
    """A chart with its words. Both texts are plain: whoever shows them must escape them.

    `caveat` is the warning that the chart bears, if any. The catalogue puts it in the caption.
    """

    chart: Chart
    caption: str
    alt_text: str
    caveat: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "caveat", self.caveat or printed_caveat(self.chart))

    def to_bytes(self, format: str = "png", ppi: float = 192) -> bytes:
        """The chart as "png", "svg" or "pdf". No network is used."""
        return image_bytes(self.chart, format, ppi)

    def save(self, path: str | Path, ppi: float = 192) -> Path:
        """Write a .png, .svg or .pdf file."""
        return save_as(path, lambda format: self.to_bytes(format, ppi))

    def _repr_html_(self) -> str:
        # An image shows offline; Altair's own display fetches its scripts from the internet.
        source = f"data:image/svg+xml;base64,{b64encode(self.to_bytes('svg')).decode()}"
        image = f'<img src="{source}" alt="{escape(self.alt_text)}" style="max-width:100%">'
        return f'<div class="{NO_MATH}">{image}<p>{escape(self.caption)}</p></div>'

    def __repr__(self) -> str:
        return f"Figure: {self.caption}"


Make = Callable[..., Figure | Table | None]
"""Given the view, and then the family's `subject` if it has one."""
Question = Callable[[View], bool]


@dataclass(frozen=True)
class Exhibit:
    """One entry of the catalogue. `make` returns None if there turns out to be nothing to show."""

    key: str
    title: str
    kind: str
    make: Make
    family: "Family"

    def made(self, view: View) -> Figure | Table | None:
        family = self.family
        if not family.applies(view) or family.empty(view):
            return None
        made = self.make(view, family.subject(view)) if family.subject else self.make(view)
        if made is not None and family.note:
            return replace(made, caption=f"{made.caption} {family.note(view)}".rstrip())
        return made


@dataclass(frozen=True)
class Family:
    """What several exhibits have in common.

    Attributes
    ----------
    needs
        The kinds of result that they ask the session for, so that callers can compute those first,
        with progress. With "all_" before it, a kind is needed for every scenario that is compared.
    applies
        Whether they suit the view. It is quick, and computes no result.
    subject
        Fetches the result that they all show.
    empty
        Whether the results, once computed, hold nothing for them to show.
    note
        A sentence for the end of each caption.
    hint
        What to do if they do not apply.
    ghosted
        Whether they draw the view's `ghost`.
    """

    topic: str
    needs: tuple[str, ...] = ("fit",)
    applies: Question = has_scenario
    empty: Question = lambda view: False
    subject: Callable[[View], Any] | None = None
    note: Callable[[View], str] | None = None
    hint: str = "The data or the scenario lack what it shows."
    ghosted: bool = False

    def when(self, applies: Question) -> Self:
        return replace(self, applies=applies)

    def with_ghost(self) -> Self:
        return replace(self, ghosted=True)

    def figure(self, key: str, title: str, make: Make) -> Exhibit:
        return Exhibit(key, title, "figure", make, self)

    def table(self, key: str, title: str, make: Make) -> Exhibit:
        return Exhibit(key, title, "table", make, self)
