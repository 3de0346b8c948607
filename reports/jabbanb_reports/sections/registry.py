"""Every section, in the order of the paper, and the choice among them."""

from importlib import import_module
from typing import Any

from jabbanb.errors import InputError, suggestion
from jabbanb.exhibits.model import View
from jabbanb_reports.parameters import listed_names
from jabbanb_reports.sections.model import Section

_MODULES = (
    "data",
    "production",
    "priors",
    "convergence",
    "fit",
    "retrospective",
    "scorecard",
    "status",
    "comparison",
    "jackknife",
    "prior_sensitivity",
    "ensemble",
    "continuity",
    "projections",
    "cmsy",
    "ss3",
    "by_scenario",
    "notices",
    "record",
)

_ALL = [import_module(f"jabbanb_reports.sections.{name}").SECTION for name in _MODULES]
SECTIONS: dict[str, Section] = {section.key: section for section in _ALL}


def chosen_sections(choice: Any, view: View) -> list[Section]:
    """The sections asked for that have something to show.

    `choice` lists keys, or "all". Keys that start with + or - add to the usual ones, or drop them.
    """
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
    return [section for key, section in SECTIONS.items() if key in keys and section.applies(view)]
