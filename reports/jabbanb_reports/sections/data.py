"""The catch and the indices."""

from collections.abc import Iterator

import pandas as pd

from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.markup import literal
from jabbanb_reports.writing.section import Section, Slide, index_names, resolved
from jabbanb_reports.writing.wording import (
    MOST_NAMED,
    SIMULATED,
    amount,
    counted,
    listed,
    named,
    sentences,
)

_RECENT_YEARS = 5


def _catch(draft: Draft) -> pd.Series:
    return resolved(draft.view).catch if draft.view.scenario else draft.view.data.catch


def _catch_points(draft: Draft) -> tuple[str, ...]:
    catch, unit = _catch(draft), draft.unit
    recent, last, peak = catch.iloc[-_RECENT_YEARS:], catch.index[-1], catch.idxmax()
    latest = "" if peak == last else f" and was {amount(catch.iloc[-1], unit)} in {last}"
    return (
        f"Catch peaked at {amount(catch.max(), unit)} in {peak}{latest}.",
        f"It averaged {amount(recent.mean(), unit)} over {recent.index[0]}–{last}.",
    )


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


def _indices(draft: Draft) -> str:
    table = draft.view.data.indices.dropna(axis=1, how="all")
    if not table.shape[1]:
        return "No index of abundance was available."
    spans = [
        f"{literal(name)} ({values.first_valid_index()!s}–{values.last_valid_index()!s})"
        for name, values in table.items()
    ]
    count = counted(len(spans), "index", "indices")
    which = f": {listed(spans)}" * (len(spans) <= MOST_NAMED)
    return f"The data include {count} of abundance{which}."


def _indices_used(draft: Draft, see: str = "") -> str:
    available = draft.view.data.indices.shape[1]
    if not (draft.view.scenario and available):
        return ""
    used = index_names(draft.view)
    which = named(used) or "no index"
    if len(used) == available:
        which = "all of them" if available > 1 else "it"
    return f"The {'base case' if len(draft.view.scenarios) > 1 else 'model'} fits {which}{see}."


def _methods(draft: Draft) -> Iterator[str]:
    data, catch = draft.view.data, _catch(draft)
    yield sentences(
        SIMULATED["en"] * data.simulated,
        f"The catch series covers {catch.index[0]}–{catch.index[-1]}{draft.see('catch')}.",
        _catch_source(draft),
        *_catch_points(draft),
    )
    auxiliary = [] if data.auxiliary is None else list(data.auxiliary)
    notes, table = draft.appendix("notices"), draft.see("index_table")
    no_index = not data.indices.shape[1]
    yield sentences(
        _indices(draft).removesuffix(".") + f"{draft.see('indices')}.",
        _indices_used(draft, table),
        f"The data also hold the auxiliary series {named(auxiliary)}{table * no_index}."
        * bool(auxiliary),
        f"{notes} lists what was assumed in reading and applying the data." * bool(notes),
    )


def _slides(draft: Draft) -> Iterator[Slide]:
    yield Slide(
        "Catch", (SIMULATED["en"] * draft.view.data.simulated, *_catch_points(draft)), "catch"
    )
    yield Slide("Indices of abundance", (_indices(draft), _indices_used(draft)), "indices")


SECTION = Section(
    "data",
    "Data",
    rank=10,
    applies=lambda view: view.session.data is not None,
    methods=_methods,
    slides=_slides,
)
