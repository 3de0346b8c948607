"""An appendix with the fit of each scenario."""

from collections.abc import Iterator

from jabbanb.display.view import has_scenarios
from jabbanb.wording import when
from jabbanb_reports.sections.fit import failed_runs, rmse_sentence, runs_sentence
from jabbanb_reports.writing.advice import status_of_each
from jabbanb_reports.writing.cautions import findings, unconverged_warning
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.markup import literal
from jabbanb_reports.writing.pages import HEADING, text_height
from jabbanb_reports.writing.section import Section, base_case_named, index_names
from jabbanb_reports.writing.wording import (
    MOST_NAMED,
    citing,
    counted,
    estimate,
    named,
    ratios_sentence,
    sentences,
    status_sentence,
)

_TABLES = ("fit_statistics_by_scenario", "estimates_by_scenario")
_EXHIBITS = ("index_fits", "auxiliary_fits", "prior_posterior")


def _fitted(draft: Draft, name: str) -> str:
    indices = index_names(draft.view, name)
    if not indices:
        return (
            "catch alone" if draft.session.scenarios[name].auxiliary is None else "auxiliary data"
        )
    if name != draft.view.name and indices == index_names(draft.view):
        return f"the same {'indices' if len(indices) > 1 else 'index'} as the base case"
    return (
        named(indices) if len(indices) <= MOST_NAMED else counted(len(indices), "index", "indices")
    )


def _described(draft: Draft, name: str) -> str:
    """A scenario's fit. What it shares with the base case is not said again."""
    view, fit = draft.view, draft.view.fits[name]
    opening = f"This scenario fits {_fitted(draft, name)}{draft.see(*_EXHIBITS, scenario=name)}."
    if name == view.name and {"fit", "status"} <= draft.sections.keys():
        return sentences(opening, "Its fit and its estimates are described in the results.")
    status, base_told = fit.status_draws(), name != view.name and "fit" in draft.sections
    same_runs = base_told and failed_runs(fit) and failed_runs(fit) == failed_runs(view.fit)
    told = findings(view.fit) if draft.cautions_section else []
    own = [draft.text(each) for each in findings(fit) if each not in told]
    shared = when(len(own) < len(fit.doubts), "It shares cautions with the base case.")
    return sentences(
        unconverged_warning({name: fit}),
        opening,
        rmse_sentence(fit),
        "The runs test failed for the same series as in the base case."
        if same_runs
        else runs_sentence(fit),
        f"MSY was {estimate(fit.posterior.quantities()['MSY'], view.interval, draft.unit)}.",
        ratios_sentence(status, view.interval),
        citing(
            status_sentence(status, dated=False), draft.see_again(*_TABLES, status_of_each(draft))
        ),
        when(fit.doubts, sentences("**Caution.**", shared, *own)),
    )


def _appendix(draft: Draft) -> Iterator[str]:
    view = draft.view
    taken: float = HEADING
    for number, name in enumerate(view.scenarios, start=1):
        base = when(name == view.scenario and base_case_named(view), " (base case)")
        classes = ".unnumbered" + when(not taken, " .new-page")
        yield f"## {literal(name)}{base} {{#sec-scenario-{number} {classes}}}"
        text = _described(draft, name)
        yield text
        taken += HEADING + text_height(text)
        figures = draft.place(*_EXHIBITS, scenario=name, taken=taken)
        yield from figures
        if len(figures) > 1:
            taken = 0
        elif figures:
            # A fit to catch alone has one small figure, and is left to flow.
            taken = HEADING


SECTION = Section(
    "appendices",
    "Fit of each scenario",
    rank=170,
    applies=has_scenarios,
    needs=("all_fits",),
    appendix=_appendix,
)
