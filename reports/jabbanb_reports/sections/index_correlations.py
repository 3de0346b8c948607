"""How well the indices agree with one another."""

from collections.abc import Iterator

import pandas as pd

from jabbanb.analyses.information.correlations import FEWEST_YEARS, index_correlations
from jabbanb.display.view import has_scenario
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.markup import literal
from jabbanb_reports.writing.section import Section, Slide, index_names, resolved
from jabbanb_reports.writing.wording import MOST_NAMED, counted, decimal, listed, sentences

_FALSE_ALARMS = 0.025


def _pairs(draft: Draft) -> pd.DataFrame:
    return index_correlations(resolved(draft.view)).dropna()


def conflicts(draft: Draft, *exhibits: str) -> str:
    """The pairs that move in opposite ways, if any do."""
    tested = _pairs(draft)
    rows = tested.query("conflict")[["first", "second", "correlation"]].to_numpy()
    pairs = [f"{literal(one)} with {literal(other)} ({decimal(r)})" for one, other, r in rows]
    if not pairs:
        return ""
    which = listed(pairs) if len(pairs) <= MOST_NAMED else counted(len(pairs), "pair")
    by_chance = round(_FALSE_ALARMS * len(tested))
    return sentences(
        f"The correlation of log indices was negative beyond chance for {which}"
        f"{draft.see(*exhibits)}.",
        f"Among {len(tested)} pairs, chance alone would give about {by_chance}."
        if by_chance
        else "",
    )


def _points(draft: Draft) -> tuple[str, str]:
    values = _pairs(draft)["correlation"]
    if values.empty:
        return f"No two indices share {FEWEST_YEARS} years, so none could be compared", ""
    found = f"from {decimal(values.min())} to {decimal(values.max())}"
    return (
        f"Over their shared years, the logs of {counted(len(values), 'pair')} of indices had "
        + (
            f"correlations {found}"
            if len(values) > 1
            else f"a correlation of {decimal(values.min())}"
        ),
        conflicts(draft) or "No correlation was negative beyond chance.",
    )


def _results(draft: Draft) -> Iterator[str]:
    found, verdict = _points(draft)
    yield sentences(f"{found}{draft.see('index_correlations')}.", verdict)


SECTION = Section(
    "index_correlations",
    "Agreement between the indices",
    rank=102,
    applies=lambda view: has_scenario(view) and len(index_names(view)) > 1,
    default=False,
    results=_results,
    slides=lambda draft: [Slide("Index correlations", _points(draft)[1:], "index_correlations")],
)
