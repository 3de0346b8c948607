"""The base case beside the previous assessment."""

from collections.abc import Iterator

from jabbanb.analyses.comparison.previous import PreviousAssessment, continuity
from jabbanb.display.labels import label
from jabbanb.display.view import has_scenario
from jabbanb.rounding import width_of
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.markup import literal
from jabbanb_reports.writing.section import Section, Slide, base_case_warning
from jabbanb_reports.writing.wording import amount, listed, sentences

_HEADLINES = ("MSY", "B_Bmsy", "F_Fmsy")


def _previous(draft: Draft) -> PreviousAssessment:
    assert draft.session.previous_assessment is not None
    return draft.session.previous_assessment


def _points(draft: Draft) -> Iterator[str]:
    fit, previous = draft.view.fit, _previous(draft)
    table = continuity(fit, previous).dropna(subset="median")
    yield base_case_warning(draft.view)
    for quantity, row in table[table.index.isin(_HEADLINES)].iterrows():
        unit, when = (
            (draft.unit, "")
            if quantity == "MSY"
            else ("", f" in {previous.status_year(fit.years)}")
        )
        yield (
            f"{draft.text(label(str(quantity)))}{when} is now estimated at "
            f"{amount(row['median'], unit)}, against {amount(row['previous'], unit)} before."
        )
    outside = [
        draft.text(label(quantity)) for quantity in table.index[~table["inside"].astype(bool)]
    ]
    width = width_of(previous.interval)
    if outside:
        yield f"The previous median lies outside the new {width} interval for {listed(outside)}."
    elif len(table):
        yield f"Each previous median lies inside the new {width} interval."


def _results(draft: Draft) -> Iterator[str]:
    if shown := draft.see("continuity_table", "continuity"):
        name = literal(_previous(draft).name)
        yield sentences(
            f"The base case was compared with the earlier results, {name}{shown}.", *_points(draft)
        )


SECTION = Section(
    "continuity",
    "Comparison with the previous assessment",
    rank=130,
    applies=lambda view: has_scenario(view) and view.session.previous_assessment is not None,
    needs=("fit",),
    results=_results,
    slides=lambda draft: [
        Slide("Against the previous assessment", tuple(_points(draft)), "continuity")
    ],
)
