"""Errors in words for the person at the screen."""

import logging
import re

from jabbanb.errors import InputError

# How the core starts a complaint about a setting: "LogNormal: log_sd cannot be -1.0: ...".
_KIND = re.compile(r"^_?[A-Z][A-Za-z]+: ")
_SETTING = re.compile(r"^\w+ cannot be (?:(-?\d+)\.0(?=:))?")


def about_box(label: str, error: InputError) -> InputError:
    """The same complaint, naming the box that was typed in and not a Python class and argument."""
    reason, had_kind = _KIND.subn("", str(error))
    if found := _SETTING.match(reason):
        return InputError(f"{label} cannot be {found[1] or ''}{reason[found.end() :]}")
    return InputError(f"{label}: {reason}") if had_kind else error


def explain(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}."
    # Voilà hides tracebacks, so the message has to name the error.
    logging.getLogger("jabbanb").error("An unexpected error", exc_info=error)
    return f"Something went wrong inside jabbanb ({type(error).__name__}: {error})."
