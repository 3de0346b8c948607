"""The base case beside the previous assessment."""

from collections.abc import Iterator

from jabbanb.analyses.comparison.previous import PreviousAssessment, continuity
from jabbanb.display.labels import label
from jabbanb.display.view import has_scenario
from jabbanb.rounding import width_of
from jabbanb.wording import when
from jabbanb_reports.writing.advice import Basis
from jabbanb_reports.writing.cautions import pointer
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.markup import literal
from jabbanb_reports.writing.section import Section, Slide, base_case_warning
from jabbanb_reports.writing.wording import amount, capitalised, citing, listed, sentences

_HEADLINES = ("MSY", "B_Bmsy", "F_Fmsy")


def _previous(draft: Draft) -> PreviousAssessment:
    assert draft.session.previous_assessment is not None
    return draft.session.previous_assessment


def _points(draft: Draft) -> Iterator[str]:
    fit, previous = draft.view.fit, _previous(draft)
    table = continuity(fit, previous).dropna(subset="median")
    for quantity, row in table[table.index.isin(_HEADLINES)].iterrows():
        unit, dated = (
            (draft.unit, "")
            if quantity == "MSY"
            else ("", f" in {previous.status_year(fit.years)}")
        )
        yield (
            f"{draft.text(label(str(quantity)))}{dated} is now estimated at "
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
    if shown := draft.see("continuity"):
        # Its name may be a year, a citation or a phrase, so it is quoted and not read as a noun.
        name, view = _previous(draft).name, draft.view
        aside = when(name != PreviousAssessment().name, f", labelled “{literal(name)}”")
        yield sentences(
            pointer(draft, {view.name: view.fit}, "new estimates"),
            f"{capitalised(Basis(draft).name or 'this assessment')} was compared with the "
            f"previous assessment{aside}{shown}.",
            citing(sentences(*_points(draft)), draft.see("continuity_table")),
        )


SECTION = Section(
    "continuity",
    "Comparison with the previous assessment",
    rank=130,
    applies=lambda view: has_scenario(view) and view.session.previous_assessment is not None,
    needs=("fit",),
    results=_results,
    slides=lambda draft: [
        Slide(
            "Against the previous assessment",
            (*_points(draft), base_case_warning(draft.view)),
            "continuity",
        )
    ],
)
