"""The workbench's panels, set up for a lesson."""

from functools import cache
from typing import Any

import jabbanb as jb

PEELS = 5


@cache
def _empty_session(data: jb.StockData) -> jb.Session:
    session = jb.Session(data)
    session.peels = PEELS
    return session


def session_of(data: jb.StockData, scenario: jb.Scenario | None = None, **settings: Any) -> Any:
    """A session of its own, so that a student's changes in one panel reach no other cell.

    Sessions on the same data share their results, so nothing is fitted twice.
    """
    session = _empty_session(data).snapshot()
    if scenario is not None:
        session.add("My assessment", scenario)
    for name, value in settings.items():
        setattr(session, name, value)
    # A copy has nothing to undo, so a student cannot take back the setting up.
    return session.snapshot()


def fit_of(data: jb.StockData, scenario: jb.Scenario) -> jb.Fit:
    """The fit that a panel shows once it has these settings."""
    return session_of(data, scenario).fit()


def panel(kind: Any, page: str, data: jb.StockData, scenario: Any = None, **settings: Any) -> Any:
    """A panel that is open at one of its pages."""
    shown = kind(session_of(data, scenario, **settings))
    shown.tabs.value = page
    return shown
