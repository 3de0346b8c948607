"""Errors and notices in words for the person at the screen."""

import logging
import re

from jabbanb.data.reading.options import ROLES
from jabbanb.errors import InputError
from jabbanb.remedies import Remedy, reworded

# How the core starts a complaint about a setting: "LogNormal: log_sd cannot be -1.0: ...".
_KIND = re.compile(r"^_?[A-Z][A-Za-z]+: ")
_SETTING = re.compile(r"^\w+ cannot be (?:(-?\d+)\.0(?=:))?")
_CLASS = re.compile(r"^_?(?:[A-Z][a-z0-9]+){2,}: ")
_LISTED = re.compile(r"[(\[].*?[)\]]: ")
# The setting's own description may follow, with the forms that a script gives it in.
_FOR_SCRIPTS = re.compile(r'(?<=\.) [A-Z][^.]*(?:(?:or|;) "\w+"|, as \()[^.]*\.$')
_PERIOD_CHOICES = re.compile(r"(?: To [^.]+, give periods=[^.]+\.)+")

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
    "catch_columns": "use the ticks under “Catch”",
    "sheet": "use “Sheet”, under the file's name below",
    "stock": "use “Stock”, under the file's name below",
    "decimal": "use “Decimal mark”, under the file's name below",
    "encoding": "use “Encoding”, under the catch file's name below",
    "fixed_error": "set “Fixed error” to {} under “Observation error”",
    "missing_se": "set “SE where missing” to {} under “Observation error”",
    "catch_log_sd": "choose “By the catch file” under “Catch error”",
    "survey_after_catch": "tick “Fit values after the last catch” in Indices",
    "q_years": "use “Years that set q”, under “CMSY.BSM”",
}
# Settings that a message names outside a remedy, and their controls.
_CONTROL_FOR = {
    r'with \w+_basis="[^"]+", \w+ holds': "these are",
    r'set \w+_basis="[^"]+"|set catch_basis to "recent" or "MSY"|change \w+_basis': (
        "change “Given in”"
    ),
    r"(?<=: )(f|interim) is a harvest rate": "each is a harvest rate",
    r"(?<=[Rr]aise )recent_years": "“Recent years”",
    r"(?<=Raise )max_iterations": "“Most iterations” in Save and open",
    r"(?<=(?:give| Set) )q_years": "“Years that set q”",
    r"has first_year after last_year": "has its first year after its last",
    r"depletion_ranges has": "There are",
    r"Add them with catch=…": "Give each its “Forecast catch”.",
    r"Set the session's projection_settings": "Tick “Project catch options” in Status and advice",
    r"Set the session's cmsy_settings": "Tick “Run CMSY”",
    r"add the section '(cmsy|ss3)'": "tick the box above",
    r"restart Python": "restart jabbanb",
}


def for_workbench(message: str) -> str:
    """A notice or error whose remedies name controls, and not Python's arguments."""
    for script, words in _CONTROL_FOR.items():
        message = re.sub(script, words, message)
    return reworded(
        _PERIOD_CHOICES.sub(" Choose under “Rows within a year”.", message), _directions
    )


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
    reason = _FOR_SCRIPTS.sub("", reason)
    if found := _SETTING.match(reason):
        if listed := _LISTED.match(reason, found.end()):
            return InputError(f"{label}: {reason[listed.end() :]}")
        return InputError(f"{label} cannot be {found[1] or ''}{reason[found.end() :]}")
    return InputError(f"{label}: {reason}") if had_kind else error


def explain(error: Exception) -> str:
    if isinstance(error, InputError):
        return for_workbench(_CLASS.sub("", str(error)))
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}."
    # Voilà hides tracebacks, so the message has to name the error.
    logging.getLogger("jabbanb").error("An unexpected error", exc_info=error)
    return f"Something went wrong inside jabbanb ({type(error).__name__}: {error})."
