"""Errors and notices in words for the person at the screen."""

import logging
import re

from jabbanb.data.options import ROLES
from jabbanb.errors import InputError
from jabbanb.remedies import Remedy, reworded

# How the core starts a complaint about a setting: "LogNormal: log_sd cannot be -1.0: ...".
_KIND = re.compile(r"^_?[A-Z][A-Za-z]+: ")
_SETTING = re.compile(r"^\w+ cannot be (?:(-?\d+)\.0(?=:))?")

PAIRING = "Pairing and scale of standard errors"
ROLE_WORDS = {role: role.capitalize() for role in ROLES} | {
    "catch_cv": "Catch CV",
    "se": "SE",
    "cv": "CV",
    "auxiliary_se": "Auxiliary SE",
    "series": "Series name",
    "stock": "Stock name",
}
# What to do for each option that a remedy can name. A remedy with no line here is left out.
_DIRECTIONS = {
    "se_pairs": f"use “{PAIRING}”, below",
    "se_scale": f"use “{PAIRING}”, below",
    "catch_columns": "use the ticks under “Catch”, on the left",
    "sheet": "use “Sheet”, under the file's name below",
    "stock": "use “Stock”, under the file's name below",
    "decimal": "use “Decimal mark”, under the file's name below",
    "encoding": "use “Encoding”, under the catch file's name below",
    "fixed_error": "set “Fixed error” to {} under “Observation error”",
    "missing_se": "set “SE where missing” to {} under “Observation error”",
    "catch_log_sd": "choose “By the catch file” under “Catch error”",
    "q_years": "use “Years that set q”, under “CMSY.BSM”",
}


def for_workbench(message: str) -> str:
    """A notice or error whose remedies name controls, and not Python's arguments."""
    return reworded(message, _directions)


def _directions(remedy: Remedy) -> str | None:
    action = _DIRECTIONS.get(remedy.option, "").format(remedy.value)
    if remedy.option == "columns" and isinstance(role := remedy.value, dict):
        column = "..."
        while isinstance(role, dict) and role:
            column, role = next(iter(role.items()))
        which = "the column" if column == "..." else f"“{column}”"
        action = f"set {which} to “{ROLE_WORDS.get(role, role)}” in “What each column is”, below"
    return action and f"{remedy.purpose}, {action}."


def about_box(label: str, error: InputError) -> InputError:
    """The same complaint, naming the box that was typed in and not a Python class and argument."""
    reason, had_kind = _KIND.subn("", str(error))
    if found := _SETTING.match(reason):
        return InputError(f"{label} cannot be {found[1] or ''}{reason[found.end() :]}")
    return InputError(f"{label}: {reason}") if had_kind else error


def explain(error: Exception) -> str:
    if isinstance(error, InputError):
        return for_workbench(str(error))
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}."
    # Voilà hides tracebacks, so the message has to name the error.
    logging.getLogger("jabbanb").error("An unexpected error", exc_info=error)
    return f"Something went wrong inside jabbanb ({type(error).__name__}: {error})."
