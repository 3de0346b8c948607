"""What a panel says it needs on screen. A `Form` turns these descriptions into ipywidgets.

All text is plain, and is escaped where it is shown.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import Any, Literal

import pandas as pd


@dataclass(frozen=True)
class Control:
    """Its label also identifies it among its neighbours, from one description to the next."""

    label: str


@dataclass(frozen=True)
class Input(Control):
    value: Any
    change: Callable[[Any], object]
    _: KW_ONLY
    help: str = ""
    argument: str = ""
    """What R JABBA calls the setting."""


@dataclass(frozen=True, kw_only=True)
class Number(Input):
    """A box, beside a slider if `slider` gives its ends. The box takes values beyond them."""

    slider: tuple[float, float] | None = None
    log: bool = False
    whole: bool = False
    optional: bool = False
    placeholder: str = ""


@dataclass(frozen=True, kw_only=True)
class Numbers(Input):
    """A list of numbers, given to `change` as a tuple."""

    whole: bool = False
    placeholder: str = ""


@dataclass(frozen=True, kw_only=True)
class Text(Input):
    lines: int = 1
    placeholder: str = ""


@dataclass(frozen=True)
class Switch(Input):
    pass


@dataclass(frozen=True, kw_only=True)
class Choice(Input):
    """One of `options`, which maps each value to the words shown for it."""

    options: Mapping[Any, str]


@dataclass(frozen=True)
class Action(Control):
    press: Callable[[], object]
    _: KW_ONLY
    help: str = ""
    primary: bool = False
    enabled: bool = True


@dataclass(frozen=True)
class Files(Control):
    """A place to drop or choose files. `receive` gets temporary copies under their own names."""

    receive: Callable[[list[Path]], object]
    _: KW_ONLY
    help: str = ""


@dataclass(frozen=True)
class Note(Control):
    tone: Literal["", "warning", "result", "heading"] = ""


@dataclass(frozen=True)
class Code(Control):
    text: str


@dataclass(frozen=True)
class Cells(Control):
    """Text in rows and columns that is not a result, such as the first rows of a file."""

    frame: pd.DataFrame


@dataclass(frozen=True)
class Pages(Control):
    """The pages of a document, each as a PNG."""

    images: tuple[bytes, ...]


@dataclass(frozen=True)
class Group(Control):
    """Controls under a heading, or under the control `head`.

    A folded group builds nothing until it is opened; `summary` is the text of its button.
    """

    children: Sequence[Control]
    _: KW_ONLY
    folded: bool = False
    help: str = ""
    head: Control | None = None
    summary: str = ""


@dataclass(frozen=True, init=False)
class Row(Control):
    """Controls side by side. Their help is shown on hover or focus, or by the ? button."""

    children: Sequence[Control]

    def __init__(self, children: Sequence[Control]) -> None:
        object.__setattr__(self, "label", "")
        object.__setattr__(self, "children", children)
