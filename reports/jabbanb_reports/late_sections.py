"""Sections that came into jabbanb after a folder was first exported, and so have no cell in it.

The author's paper.qmd is not touched: the cell of the section before prints them too. A cell that
the author deleted stays out, which is why the folder records the cells that it began with.
"""

import re
from pathlib import Path

from jabbanb_reports.folder import Folder
from jabbanb_reports.formats import FORMATS
from jabbanb_reports.sections.registry import SECTIONS
from jabbanb_reports.writing.section import Section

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


def printed_by(key: str, part: str, folder: Folder) -> list[Section]:
    """The sections that one cell prints: its own, and any late ones that belong next to it."""
    source: Path = folder.path / FORMATS["docx"].source
    text = source.read_text("utf-8-sig", "replace") if source.is_file() else ""
    cells = set(re.findall(rf"paper\.{part}\(\s*[\"'](\w+)", text))
    offered = folder.notes.get(f"cells of {part}", _FIRST_CELLS[part]).split()
    keys = sections_with(part)
    host = next((each for each in keys if each in cells), None)
    printed = []
    for each in keys:
        host = each if each in cells else host
        if each == key or (host == key and each not in offered):
            printed.append(SECTIONS[each])
    return printed
