"""A Quarto document, read as its options, its prose and its cells."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import yaml

from jabbanb_reports.errors import RenderError

FRONT_MATTER = re.compile(r"\A\s*---[ \t]*\n(.*?)^(?:---|\.\.\.)[ \t]*$", re.S | re.M)
_FENCED = re.compile(r"^(`{3,})[ \t]*([^`\n]*)\n(.*?)^\1`*[ \t]*$", re.S | re.M)
_OPTION = re.compile(r"^#\| ?(.*)$", re.M)


@dataclass(frozen=True)
class Cell:
    """A Python cell. `start` and `end` are the places of its fences in the document's text."""

    code: str
    options: dict[str, Any]
    start: int
    end: int

    @property
    def holds_parameters(self) -> bool:
        return "parameters" in self.options.get("tags", ())


@dataclass(frozen=True)
class Document:
    path: Path
    text: str

    @classmethod
    def read(cls, path: Path) -> Self:
        try:
            return cls(path, path.read_text("utf-8-sig"))
        except UnicodeDecodeError:
            raise RenderError(f"{path.name} is not UTF-8 text. Save it again as UTF-8.") from None

    def options(self, writer: str = "") -> dict[str, Any]:
        """The front matter, with the options of one format laid over it."""
        front = FRONT_MATTER.match(self.text)
        common = self._yaml(front[1], 0) if front else {}
        formats = common.get("format")
        particular = formats.get(writer) if isinstance(formats, dict) else None
        return common | (particular if isinstance(particular, dict) else {})

    def cells(self) -> Iterator[Cell]:
        for fenced in _FENCED.finditer(self.text):
            if fenced[2].strip() == "{python}":
                options = self._yaml("\n".join(_OPTION.findall(fenced[3])), fenced.start())
                yield Cell(fenced[3], options, *fenced.span())

    def parameters_cell(self) -> Cell:
        for cell in self.cells():
            if cell.holds_parameters:
                return cell
        raise RenderError(
            f"{self.path} has no parameters cell, so it was not made by an export or has lost the "
            "cell. Rename it, or export to another folder."
        )

    def with_assignments(self, lines: list[str]) -> Self:
        """A copy that sets parameters after their defaults, as `quarto render -P` does."""
        if not lines:
            return self
        at = self.text.rindex("\n", 0, self.parameters_cell().end)
        return replace(self, text="\n".join([self.text[:at], *lines]) + self.text[at:])

    def place(self, position: int) -> str:
        line = self.text.count("\n", 0, position) + 1
        return f"{self.path.name}, line {line}"

    def _yaml(self, text: str, position: int) -> dict[str, Any]:
        try:
            options = yaml.safe_load(text) or {}
        except yaml.YAMLError as error:
            raise RenderError(
                f"The options at {self.place(position)} are not YAML: {error}"
            ) from None
        if not isinstance(options, dict):
            raise RenderError(f"The options at {self.place(position)} must be name: value pairs.")
        return options
