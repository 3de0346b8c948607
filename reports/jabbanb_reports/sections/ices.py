"""ICES's checklist for production models, and the catch that its advice rule gives."""

from collections.abc import Iterator

from jabbanb.analyses.projection.ices_rule import LIMIT, PERCENTILE, TRIGGER
from jabbanb.analyses.scorecard.ices import CHECKS, ices_checklist
from jabbanb_reports.sections.retrospective import can_be_peeled
from jabbanb_reports.writing.advice import catch_basis
from jabbanb_reports.writing.cautions import pointer
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.section import Section, Slide, base_case_named
from jabbanb_reports.writing.wording import amount, at_msy, counted, sentences

_LEADS = {"fail": "Failed", "caution": "In doubt", "not run": "Not run"}


def _checklist(draft: Draft) -> str:
    view = draft.view
    hindcast = draft.session.hindcast(view.scenario) if can_be_peeled(view) else None
    rows = ices_checklist(view.fit, hindcast)
    unmet = [
        f"{lead}: “{draft.text(CHECKS[check])}”."
        for verdict, lead in _LEADS.items()
        for check in rows.index[rows["verdict"] == verdict]
    ]
    count = int(rows["passed"].sum())
    passed = {0: "none", len(rows): "all"}.get(count) or counted(count, "", " ")
    whose = f" for the base case{base_case_named(view)}" if len(view.scenarios) > 1 else ""
    shown = draft.see("ices_checklist", *(["peel_coverage"] if hindcast else []))
    return sentences(
        f"Of the six checks that ICES asks of a production model, {passed} passed{whose}{shown}.",
        *unmet,
    )


def _advice(draft: Draft) -> str:
    if draft.session.projection_settings is None:
        return ""
    basis = catch_basis(draft)
    projection, whose = basis.projection, f" for {basis.name}" if basis.name else ""
    return (
        f"ICES’s rule fishes at {at_msy('F')}, reduced in proportion below {TRIGGER:g}\u00a0"
        f"{at_msy('B')} and to zero below {LIMIT:g}\u00a0{at_msy('B')}. The {PERCENTILE}th "
        f"percentile of the catch that it gives in {projection.first_option_year}{whose} is "
        f"{amount(projection.ices_advice(), draft.unit)}{draft.see(basis.key('ices_advice'))}."
    )


def _results(draft: Draft) -> Iterator[str]:
    fits = {draft.view.name: draft.view.fit} | catch_basis(draft).fits
    yield sentences(pointer(draft, fits, "results"), _checklist(draft))
    yield _advice(draft)


def _slides(draft: Draft) -> Iterator[Slide]:
    if can_be_peeled(draft.view):
        draft.session.hindcast(draft.view.scenario)
    yield Slide("ICES’s checklist", exhibit="ices_checklist")
    yield Slide("ICES’s advice rule", exhibit=catch_basis(draft).key("ices_advice"))


SECTION = Section(
    "ices",
    "ICES’s checklist and advice",
    rank=144,
    needs=("fit",),
    default=False,
    results=_results,
    slides=_slides,
)
