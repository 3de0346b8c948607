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
_OTHER_METHODS = {"ss3": "Stock Synthesis runs", "cmsy": "CMSY results"}


def chosen_sections(choice: Any, view: View) -> list[Section]:
    """The sections asked for that have something to show.

    `choice` lists keys, or "all". Keys that start with + or - add to the usual ones, or drop them.
    """
    keys = _keys(choice, view, view.session.paper)
    return [section for key, section in SECTIONS.items() if key in keys and section.applies(view)]


def own_choice(paper: PaperDetails) -> list[str] | None:
    """The choice of sections that the paper's details make."""
    return list(dict.fromkeys([*paper.sections, *paper.other_methods])) if paper.sections else None


def included(view: View) -> set[str]:
    """The keys that the session's own details ask for."""
    return _keys(own_choice(view.session.paper), view, view.session.paper)


def with_section(view: View, key: str, on: bool) -> PaperDetails:
    """The session's details, with one section put in or taken out."""
    paper = view.session.paper
    keys = included(view) | {key} if on else included(view) - {key}
    if key in _OTHER_METHODS:
        others = [each for each in paper.other_methods if each != key]
        paper = paper.replace(other_methods=[*others, key] if on else others)
    listed = [each for each in SECTIONS if each in keys]
    return paper.replace(sections=None if keys == _usual(view, paper) else listed)


def unreported(choice: Any, view: View) -> list[str]:
    """A notice for each method that was run, and that nobody has put in the paper or ruled out."""
    keys = _keys(choice, view, view.session.paper)
    names = [] if choice is None else [str(name).lower() for name in listed_names(choice)]
    return [
        f"The session's {words} are not in the paper. To report them, add the section '{key}'."
        for key, words in _OTHER_METHODS.items()
        if _adjusts(names) and f"-{key}" not in names
        if key not in keys and SECTIONS[key].applies(view)
    ]


def _usual(view: View, paper: PaperDetails) -> set[str]:
    """Another method is reported if it was chosen, or if it is all that there is to report."""
    chosen: list[str] = [*paper.other_methods]
    if not view.session.scenarios:
        chosen += [key for key in _OTHER_METHODS if SECTIONS[key].applies(view)][:1]
    usual = {key for key, section in SECTIONS.items() if section.default}
    return usual.difference(_OTHER_METHODS).union(chosen)


def _adjusts(names: list[str]) -> bool:
    return all(name.startswith(("+", "-")) for name in names)


def _keys(choice: Any, view: View, paper: PaperDetails) -> set[str]:
    names = [] if choice is None else [str(name) for name in listed_names(choice)]
    if choice is not None and not names:
        raise InputError(
            "sections is empty. Name at least one, or leave it out for the usual ones."
        )
    keys = _usual(view, paper) if _adjusts(names) else set()
    for name in names:
        key = name.lstrip("+-").lower()
        if key != "all" and key not in SECTIONS:
            raise InputError(f"There is no section '{key}'. {suggestion(key, SECTIONS)}")
        meant = set(SECTIONS) if key == "all" else {key}
        keys = keys - meant if name.startswith("-") else keys | meant
    return keys
