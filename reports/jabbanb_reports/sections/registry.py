"""The `SECTION` of each module here, in the order of the paper, and the choice among them."""

from importlib import import_module
from pkgutil import iter_modules
from typing import Any

from jabbanb.display.view import View
from jabbanb.errors import InputError, suggestion
from jabbanb.session.paper import PaperDetails
from jabbanb_reports import sections
from jabbanb_reports.parameters import listed_names
from jabbanb_reports.writing.section import Section

_MODULES = [
    import_module(f"{sections.__name__}.{each.name}") for each in iter_modules(sections.__path__)
]
_ALL = sorted((m.SECTION for m in _MODULES if hasattr(m, "SECTION")), key=lambda each: each.rank)
SECTIONS: dict[str, Section] = {section.key: section for section in _ALL}


def chosen_sections(choice: Any, view: View) -> list[Section]:
    """The sections asked for that have something to show.

    `choice` lists keys, or "all". Keys that start with + or - add to the usual ones, or drop them.
    """
    keys = chosen_keys(choice)
    return [section for key, section in SECTIONS.items() if key in keys and section.applies(view)]


def with_section(paper: PaperDetails, key: str, on: bool) -> PaperDetails:
    """The paper's details, with one section put in or taken out."""
    keys = chosen_keys(paper.sections or None)
    keys = keys | {key} if on else keys - {key}
    listed = [each for each in SECTIONS if each in keys]
    return paper.replace(sections=None if keys == chosen_keys(None) else listed)


def chosen_keys(choice: Any) -> set[str]:
    names = [] if choice is None else [str(name) for name in listed_names(choice)]
    if choice is not None and not names:
        raise InputError(
            "sections is empty. Name at least one, or leave it out for the usual ones."
        )
    adjusts = all(name.startswith(("+", "-")) for name in names)
    keys = {key for key, section in SECTIONS.items() if section.default and adjusts}
    for name in names:
        key = name.lstrip("+-").lower()
        if key != "all" and key not in SECTIONS:
            raise InputError(f"There is no section '{key}'. {suggestion(key, SECTIONS)}")
        meant = set(SECTIONS) if key == "all" else {key}
        keys = keys - meant if name.startswith("-") else keys | meant
    return keys
