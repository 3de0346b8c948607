"""The parameters of a paper. Every route to them ends here, so each rejects the same mistakes."""

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import yaml

from jabbanb.analyses.projection.settings import ProjectionSettings
from jabbanb.analyses.status.kobe import check_style
from jabbanb.display.view import View
from jabbanb.errors import InputError, suggestion
from jabbanb.session.session import Session

SESSION_FILE = "session.jabbanb"
PROJECTION = "projection_"
DEFAULTS: dict[str, Any] = {
    "session_file": SESSION_FILE,
    "base_case": None,
    "scenarios": None,
    "style": None,
    "sections": None,
    "interval": 0.95,
    "status_interval": None,
    "projection_catch": None,
    "projection_catch_basis": None,
    "projection_interim": None,
    "projection_years": None,
    "projection_probability": None,
}
"""Those written in the parameters cell. Every other projection setting is a parameter too."""
_NAMES = list(
    dict.fromkeys([*DEFAULTS, *(PROJECTION + n for n in ProjectionSettings.model_fields)])
)


def checked_names(given: Mapping[str, Any]) -> dict[str, Any]:
    """All the parameters, with defaults for those that are None or not given."""
    for name in given:
        if name not in _NAMES:
            raise InputError(
                f"The paper has no parameter '{name}'. {suggestion(str(name), _NAMES)}"
            )
    return DEFAULTS | {name: value for name, value in given.items() if value is not None}


def view_of(session: Session, parameters: Mapping[str, Any]) -> View:
    """What the paper is about. Overrides go into a copy of the session, which shares results."""
    if session.data is None and not session.ss3_runs:
        raise InputError("The session has nothing to report. Load data or a Stock Synthesis run.")
    session = session.snapshot()
    changes = {
        name.removeprefix(PROJECTION): _numbers(value)
        for name, value in parameters.items()
        if name.startswith(PROJECTION) and value is not None
    }
    if changes:
        settings = session.projection_settings or ProjectionSettings()
        session.projection_settings = settings.replace(**changes)
    style: Any = session.paper.style if parameters["style"] is None else parameters["style"]
    style = str(style).lower()
    check_style(style)
    base, scenarios = _scenarios(session, parameters["base_case"], parameters["scenarios"])
    interval, status = _interval("interval", parameters["interval"]), parameters["status_interval"]
    if status is not None:
        status = _interval("status_interval", status)
    return View(session, base, scenarios, style, interval, status_interval=status)


def listed_names(given: Any) -> list[Any]:
    """A list, or text with commas, as a list."""
    if isinstance(given, str):
        return [name.strip() for name in given.split(",") if name.strip()]
    return list(given) if isinstance(given, Iterable) else [given]


def _numbers(value: Any) -> Any:
    """On a command line a list is easiest to type as 20000,25000."""
    if not (isinstance(value, str) and "," in value):
        return value
    if any(len(part) == 3 and part[0] == "0" and part.isdigit() for part in value.split(",")):
        raise InputError(f"Write '{value}' without thousands separators: commas part the values.")
    return listed_names(value)


def _interval(name: str, value: Any) -> float:
    if not isinstance(value, Real) or not 0 < float(value) < 1:
        raise InputError(f"{name} cannot be {value!r}. Give a share, such as 0.95 or 0.8.")
    return float(value)


def _scenarios(session: Session, base: Any, chosen: Any) -> tuple[str | None, tuple[str, ...]]:
    known = list(session.scenarios)
    names = known
    if chosen is not None:
        given = [chosen] if isinstance(chosen, str) and chosen in known else listed_names(chosen)
        names = list(dict.fromkeys(scenario_named(each, known) for each in given))
        if known and not names:
            raise InputError("scenarios is empty. Name at least one, or leave it out for all.")
    if base is None:
        return (
            session.base_case if session.base_case in names else next(iter(names), None)
        ), tuple(names)
    base = scenario_named(base, known)
    if base not in names:
        raise InputError(f"The base case '{base}' is not among the scenarios chosen. Add it.")
    return base, tuple(names)


def scenario_named(given: Any, known: list[str]) -> str:
    """Quarto reads `-P` values as YAML, so the scenario "007" arrives as the number 7."""
    if isinstance(given, str) and given in known:
        return given
    matches = [] if isinstance(given, str) else [name for name in known if _reads_as(name, given)]
    if len(matches) != 1:
        raise InputError(f"There is no scenario '{given}'. {suggestion(str(given), known)}")
    return matches[0]


def _reads_as(name: str, value: Any) -> bool:
    try:
        # Quarto's YAML takes 010 for ten, and PyYAML for eight.
        return bool((int(name) if name.isdecimal() else yaml.safe_load(name)) == value)
    except (yaml.YAMLError, ValueError):
        return False
