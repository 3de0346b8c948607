"""The catalogue for scripts: `figure`, `table` and `catalogue`."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import pandas as pd

from jabbanb.analyses.catalogue import CATALOGUE
from jabbanb.analyses.ensemble.pooling import Ensemble
from jabbanb.analyses.life_history.settings import LifeHistory
from jabbanb.analyses.projection.api import Projection
from jabbanb.analyses.status.kobe import check_style
from jabbanb.checking import known, tail_beyond
from jabbanb.display.exhibit import Figure
from jabbanb.display.table import Table
from jabbanb.display.view import Style, View
from jabbanb.errors import InputError
from jabbanb.fitting.result import Fit
from jabbanb.progress import Progress
from jabbanb.session.exhibits.drawing import compute_needs, draw
from jabbanb.session.session import Session


class Shown(Protocol):
    """A result that is drawn without a session, such as a closed loop or a self-test."""

    KIND: str


Source = Session | Fit | Mapping[str, Fit] | Ensemble | Projection | LifeHistory | Shown


def figure(
    source: Source,
    key: str,
    *,
    scenario: str | None = None,
    scenarios: Sequence[str] | None = None,
    style: Style | None = None,
    interval: float | None = None,
    progress: Progress | bool | None = None,
) -> Figure:
    """A figure from the catalogue. Whatever it needs is computed first.

    Parameters
    ----------
    source
        A session, a fit, fits by name, an ensemble of fits, a projection, or a life history.
    key
        Which figure, such as "kobe". `catalogue()` lists them.
    scenario, scenarios
        The one in focus, by default the base case; and those to compare, by default all.
    style
        "iotc" or "iccat"; by default that of the session's paper.
    interval
        The width of credible intervals: by default 0.95.
    progress
        True for a bar, or a function to call with the share done and the step's name.

    Returns
    -------
    Figure
        The Altair `chart` with its `caption`. It shows in a notebook, and `save` writes a PNG, SVG
        or PDF file.

    Examples
    --------
    >>> import jabbanb as jb
    >>> fit = jb.fit(jb.example(), jb.Scenario(catch_error="none"))
    >>> jb.figure(fit, "kobe").save("kobe.svg").name
    'kobe.svg'
    """
    view = _view(source, scenario, scenarios, style, interval)
    return _drawn("figure", _key_for(source, key), view, progress)


def table(
    source: Source,
    key: str,
    *,
    scenario: str | None = None,
    scenarios: Sequence[str] | None = None,
    style: Style | None = None,
    interval: float | None = None,
    progress: Progress | bool | None = None,
) -> Table:
    """A table from the catalogue. Whatever it needs is computed first.

    Parameters
    ----------
    source
        A session, a fit, fits by name, an ensemble of fits, a projection, or a life history.
    key
        Which table, such as "estimates". `catalogue()` lists them.
    scenario
        The one in focus; by default the base case.
    scenarios
        Those to compare; by default all.
    style
        "iotc" or "iccat"; by default that of the session's paper.
    interval
        The width of credible intervals: by default 0.95. That of management quantities is by
        default 0.8 in IOTC style, and the session's `paper.interval` in ICCAT style.
    progress
        True for a bar, or a function to call with the share done and the step's name.

    Returns
    -------
    Table
        The `values`, and the formatted `cells` with their `caption`. It shows in a notebook, and
        `save` writes a file.

    Examples
    --------
    >>> import jabbanb as jb
    >>> fit = jb.fit(jb.example(), jb.Scenario(catch_error="none"))
    >>> jb.table(fit, "estimates").save("estimates.csv").name
    'estimates.csv'
    """
    view = _view(source, scenario, scenarios, style, interval)
    return _drawn("table", _key_for(source, key), view, progress)


def catalogue(source: Source | None = None) -> pd.DataFrame:
    """The key, kind, topic and title of every figure and table, or of those that suit a source.

    Parameters
    ----------
    source
        A session, a fit, fits by name, an ensemble of fits, a projection, or a life history.

    Returns
    -------
    DataFrame
        A row for each, indexed by the key that `figure` and `table` take.

    Examples
    --------
    >>> import jabbanb as jb
    >>> jb.catalogue().loc["kobe", "kind"]
    'figure'
    """
    view = None if source is None else _view(source, None, None, None, None)
    rows = [
        (key, each.kind, each.family.topic, each.title)
        for key, each in CATALOGUE.items()
        if view is None or each.family.applies(view)
    ]
    return pd.DataFrame(rows, columns=["key", "kind", "topic", "title"]).set_index("key")


def _key_for(source: Source, key: str) -> str:
    """An ensemble's "kobe" is its own Kobe plot, not that of its first member."""
    pool = source.source if isinstance(source, Projection) else source
    is_pooled = isinstance(pool, Ensemble) and len(pool.members) > 1
    return f"ensemble_{key}" if is_pooled and f"ensemble_{key}" in CATALOGUE else key


def _drawn(kind: str, key: str, view: View, progress: Progress | bool | None) -> Any:
    if key not in CATALOGUE:
        known(kind, key, [name for name, each in CATALOGUE.items() if each.kind == kind])
    exhibit = CATALOGUE[key]
    if exhibit.kind != kind:
        raise InputError(f"'{key}' is a {exhibit.kind}. Ask for it with jb.{exhibit.kind}.")
    if exhibit.family.applies(view):
        compute_needs(view, exhibit.family.needs, progress)
    made = draw(exhibit, view)
    if made is None:
        fix = exhibit.family.hint
        raise InputError(f"There is nothing to show in '{key}' ({exhibit.title}). {fix}")
    return made


def _view(
    source: Source,
    scenario: str | None,
    scenarios: Sequence[str] | None,
    style: Style | None,
    interval: float | None,
) -> View:
    session = _session(source)
    names = session.scenarios
    compared = tuple(
        names if scenarios is None else [scenarios] if isinstance(scenarios, str) else scenarios
    )
    for name in (*compared, *([] if scenario is None else [scenario])):
        known("scenario", name, names)
    style = style or session.paper.style
    check_style(style)
    if interval is not None:
        tail_beyond(interval)
    given: dict[str, Any] = {"interval": interval, "status_interval": interval} if interval else {}
    if not interval and style == "iccat":
        given["status_interval"] = session.paper.interval
    if isinstance(source, Projection):
        given["shown_projection"] = source
    if kind := getattr(source, "KIND", None):
        given["shown"] = {kind: source}
    return View(
        session, scenario or session.base_case, tuple(dict.fromkeys(compared)), style, **given
    )


def _session(source: Source) -> Session:
    if hasattr(source, "KIND"):
        return Session()
    match source:
        case Session():
            return source
        case Fit():
            return Session.from_fits({"Base case": source})
        case Mapping():
            return Session.from_fits(source)
        case Ensemble() if source.only_fits:
            session = Session.from_fits(source.members)
            session.weights = source.weights
            return session
        case Projection():
            session = _session(source.source)
            session.projection_settings = source.settings
            return session
        case LifeHistory():
            session = Session()
            session.life_history = source
            return session
    raise InputError(
        "Figures and tables are made from a session, a fit, fits by name, an ensemble of fits or "
        f"a projection, not from this {type(source).__name__}."
    )
