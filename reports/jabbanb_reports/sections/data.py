"""The catch and the indices."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from jabbanb.analyses.inputs.trends import index_trends, recent_start
from jabbanb.display.view import scenario_of
from jabbanb.scenario.resolved import whole_catch
from jabbanb.wording import when
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.markup import literal
from jabbanb_reports.writing.section import Section, Slide, index_names, resolved
from jabbanb_reports.writing.wording import (
    MOST_NAMED,
    SIMULATED,
    amount,
    citing,
    counted,
    listed,
    named,
    sentences,
)

_RECENT_YEARS = 5


def _catch(draft: Draft) -> pd.Series:
    return whole_catch(draft.view.data, scenario_of(draft.view))


def catch_trend(catch: pd.Series, unit: str) -> tuple[str, ...]:
    """The course of the catch: its rise to the peak, the trough since, and the recent years."""
    first, peak, last = catch.index[0], catch.idxmax(), catch.index[-1]
    trough = catch.loc[peak:].idxmin()

    def at(year: Any) -> str:
        return f"{amount(catch[year], unit)} in {year}"

    if catch.min() == catch.max():
        return (f"Catch was {amount(catch.max(), unit)} in every year.",)
    course = f"Catch rose from {at(first)} to a peak of {at(peak)}"
    if peak == first:
        course = f"Catch was highest at the start, {at(peak)}"
    if peak != last and trough == last:
        course += f", and fell to {at(last)}"
    elif peak != last:
        course += f", fell to {at(trough)}, and was {at(last)}"
    recent, before = catch.iloc[-_RECENT_YEARS:], catch.iloc[-2 * _RECENT_YEARS : -_RECENT_YEARS]
    level = f"It averaged {amount(recent.mean(), unit)} over {recent.index[0]}–{last}"
    if len(before) == _RECENT_YEARS and before.mean() > 0:
        change = recent.mean() / before.mean() - 1
        how = f"{abs(change):.0%} {'more' if change > 0 else 'less'} than"
        level += f", {how if abs(change) > 0.005 else 'the same as'} in the five years before"
    return f"{course}.", f"{level}."


def _courses(trends: pd.DataFrame) -> str:
    """Which series fell, which rose, and which did neither clearly."""
    groups = {
        "fell": trends[trends["clear"] & (trends["rate"] < 0)],
        "rose": trends[trends["clear"] & (trends["rate"] > 0)],
        "showed no clear trend": trends[~trends["clear"]],
    }
    clauses = []
    for verb, rows in groups.items():
        if rows.empty:
            continue
        names = named(rows.index) if len(rows) <= MOST_NAMED else f"{len(rows)} series"
        rates = dict.fromkeys(f"{rate:.1%}" for rate in rows["rate"].abs().agg(["min", "max"]))
        pace = when(rows["clear"].all(), f" by {' to '.join(rates)} a year")
        clauses.append(f"{names} {verb}{pace}")
    return "; ".join(clauses)


def index_trend(rows: pd.DataFrame) -> tuple[str, ...]:
    """The trends of the series fitted, over all their years and over the recent ones."""
    if (whole := index_trends(rows)).empty:
        return ()
    since = recent_start(rows)
    recent = index_trends(rows, since)
    lately = when(len(recent) and rows["year"].min() < since, f"From {since}, ")
    span = "their whole spans" if len(whole) > 1 else "its whole span"
    return f"Over {span}, {_courses(whole)}.", lately and f"{lately}{_courses(recent)}."


def _index_trend(draft: Draft) -> tuple[str, ...]:
    return index_trend(resolved(draft.view).observations) if draft.view.scenario else ()


def _catch_source(draft: Draft) -> str:
    data, base = draft.view.data, draft.view.scenario
    columns = (base and draft.session.scenarios[base].catch) or data.catch_columns
    if len(columns) > 1:
        which = f" ({named(columns)})" if len(columns) <= MOST_NAMED else ""
        return f"It is the sum of {counted(len(columns), 'series', 'series')}{which}."
    if data.catch_table.shape[1] == 1:
        return ""
    available = counted(data.catch_table.shape[1], "catch series", "catch series")
    user = "the base case uses" if base else "this paper uses"
    return (
        f"Of the {available} available, {user} {named(columns)}{draft.see('catch_alternatives')}."
    )


def _indices(draft: Draft, see: str = "") -> str:
    table = draft.view.data.indices.dropna(axis=1, how="all")
    if not table.shape[1]:
        return f"No index of abundance was available{see}."
    spans = [
        f"{literal(name)} ({values.first_valid_index()!s}–{values.last_valid_index()!s})"
        for name, values in table.items()
    ]
    count = counted(len(spans), "index", "indices")
    which = when(len(spans) <= MOST_NAMED, f": {listed(spans)}")
    return f"The data include {count} of abundance{see}{which}."


def _indices_used(draft: Draft, see: str = "") -> str:
    available = draft.view.data.indices.shape[1]
    if not (draft.view.scenario and available):
        return ""
    used = index_names(draft.view)
    which = named(used) or "none of them"
    if len(used) == available:
        which = "all of them" if available > 1 else "it"
    return f"The {'base case' if len(draft.view.scenarios) > 1 else 'model'} fits {which}{see}."


def _methods(draft: Draft) -> Iterator[str]:
    data, catch = draft.view.data, _catch(draft)
    shown, source = draft.see("catch"), _catch_source(draft)
    yield sentences(
        SIMULATED["en"] * data.simulated,
        f"The catch series covers {catch.index[0]}–{catch.index[-1]}{when(source, shown)}.",
        source,
        citing(sentences(*catch_trend(catch, draft.unit)), shown),
    )
    auxiliary = [] if data.auxiliary is None else list(data.auxiliary)
    notes, table = draft.appendix("notices"), draft.see("index_table")
    trends = sentences(*_index_trend(draft))
    no_index = not data.indices.shape[1]
    yield sentences(
        _indices(draft, draft.see("indices")),
        _indices_used(draft, when(not trends, table)),
        citing(trends, table),
        when(
            auxiliary,
            f"The data also hold the auxiliary series {named(auxiliary)}{when(no_index, table)}.",
        ),
        when(notes, f"{notes} lists what was assumed in reading and applying the data."),
    )


def _slides(draft: Draft) -> Iterator[Slide]:
    yield Slide(
        "Catch",
        (SIMULATED["en"] * draft.view.data.simulated, *catch_trend(_catch(draft), draft.unit)),
        "catch",
    )
    yield Slide("Indices of abundance", _index_trend(draft) or (_indices(draft),), "indices")


SECTION = Section(
    "data",
    "Data",
    rank=10,
    applies=lambda view: view.session.data is not None,
    methods=_methods,
    slides=_slides,
)
