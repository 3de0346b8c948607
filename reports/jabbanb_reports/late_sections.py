"""Sections that have no cell in the author's paper.qmd, which is never touched to add one.

One that came into jabbanb after the folder was first exported is printed by the cell before it.
One whose cell the author replaced with prose keeps its figures and tables. One whose cell was just
deleted stays out, which is why the folder records the cells that it began with.
"""

import re
from collections.abc import Iterable

from jabbanb_reports.folder import Folder
from jabbanb_reports.formats import FORMATS
from jabbanb_reports.rendering.document import Document
from jabbanb_reports.sections.registry import SECTIONS
from jabbanb_reports.writing.section import Section

_COMMENT = re.compile(r"<!--.*?-->", re.S)
_OTHER_MEANS = re.compile(r"\{\{<\s*include|paper\.(?:methods|results)\b(?!\(\s*[\"'])")
_CHAPTER = re.compile(r"^# .*$", re.M)
PARTS = ("methods", "results")
# What the folders of session format 1 began with. They have no record of it.
_FIRST_CELLS = {
    "methods": "data model priors convergence fit retrospective ensemble projections cmsy ss3",
    "results": "convergence fit retrospective scorecard status comparison jackknife "
    "prior_sensitivity ensemble continuity projections cmsy ss3",
}


def sections_with(part: str) -> list[str]:
    return [key for key, section in SECTIONS.items() if getattr(section, part)]


def record_cells(folder: Folder) -> None:
    folder.notes |= {f"cells of {part}": " ".join(sections_with(part)) for part in PARTS}


class Cells:
    """The cells that paper.qmd has for the sections' methods, or for their results."""

    def __init__(self, folder: Folder, part: str) -> None:
        source = folder.path / FORMATS["docx"].source
        self._text = source.read_text("utf-8-sig", "replace") if source.is_file() else ""
        self._part, self._keys = part, sections_with(part)
        self._offered = folder.notes.get(f"cells of {part}", _FIRST_CELLS[part]).split()
        call = re.compile(rf"paper\.{part}\(\s*[\"'](\w+)")
        self._cells = {
            key: cell
            for cell in Document(source, self._text).cells()
            for key in call.findall(cell.code)
        }

    def beside(self, key: str) -> list[Section]:
        """The section of one cell, in order with those that have none and belong next to it."""
        host = next((each for each in self._keys if each in self._cells), None)
        sections = []
        for each in self._keys:
            host = each if each in self._cells else host
            if each == key or (host == key and (each not in self._offered or self.replaced(each))):
                sections.append(SECTIONS[each])
        return sections

    def lacks(self, key: str) -> bool:
        """Whether the author took out its cell. Where sections come by other means, none is."""
        is_whole = bool(self._text) and not _OTHER_MEANS.search(self._text)
        return is_whole and key in self._keys and key in self._offered and key not in self._cells

    def replaced(self, key: str) -> bool:
        """Whether there is prose where its cell was."""
        if not self.lacks(key):
            return False
        at = self._keys.index(key)
        before, after = (
            next((self._cells[each] for each in side if each in self._cells), None)
            for side in (reversed(self._keys[:at]), self._keys[at:])
        )
        gap = self._text[before.end if before else 0 : after.start if after else None]
        chapters = _CHAPTER.split(_COMMENT.sub("", gap))
        return not (before or after) or bool(chapters[0 if before else -1].strip())

    def has_own_exhibit(self, name: str) -> bool:
        return bool(re.search(rf"(#|label: *)(fig|tbl)-{re.escape(name)}(?![\w-])", self._text))


def deleted_cells(sections: Iterable[Section], folder: Folder) -> list[str]:
    """A notice for each of the chosen sections whose results are nowhere in paper.qmd."""
    cells = Cells(folder, "results")
    return [
        f"paper.qmd has neither a cell nor prose for the results of '{each.title}', so their "
        "figures and tables are left out. Write where the cell was to keep them, or take "
        f"'{each.key}' out of the sections."
        for each in sections
        if cells.lacks(each.key) and not cells.replaced(each.key)
    ]
