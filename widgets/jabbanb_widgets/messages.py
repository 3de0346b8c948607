"""Errors in words for the person at the screen."""

import logging

from jabbanb.errors import InputError


def explain(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}."
    # Voilà hides tracebacks, so the message has to name the error.
    logging.getLogger("jabbanb").error("An unexpected error", exc_info=error)
    return f"Something went wrong inside jabbanb ({type(error).__name__}: {error})."
