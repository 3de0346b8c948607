"""An appendix with the fit of each scenario."""

from collections.abc import Iterator

from jabbanb.display.view import has_scenarios
from jabbanb_reports.sections.fit import rmse_sentence, runs_sentence
from jabbanb_reports.writing.cautions import cautions_in_full, unconverged_warning
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.markup import literal
from jabbanb_reports.writing.pages import HEADING, text_height
from jabbanb_reports.writing.section import Section, base_case_named, index_names
from jabbanb_reports.writing.wording import (
    estimate,
    named,
    ratios_sentence,
    sentences,
    status_sentence,
)

_EXHIBITS = ("index_fits", "auxiliary_fits", "prior_posterior")


def _appendix(draft: Draft) -> Iterator[str]:
    view = draft.view
    numbers = {name: at for at, name in enumerate(view.fits, start=1)}
    taken: float = HEADING
    # Each scenario fills a page but the base case, whose figures are in the paper already.
    for name in sorted(numbers, key=lambda name: name == view.scenario):
        fit = view.fits[name]
        indices, status = index_names(view, name), fit.status_draws()
        msy = estimate(fit.posterior.quantities()["MSY"], view.interval, draft.unit)
        base = " (base case)" * (name == view.scenario and bool(base_case_named(view)))
        classes = ".unnumbered" + " .new-page" * (not taken)
        yield f"## {literal(name)}{base} {{#sec-scenario-{numbers[name]} {classes}}}"
        text = sentences(
            unconverged_warning({name: fit}),
            "This scenario fits "
            f"{named(indices) or 'no index'}{draft.see(*_EXHIBITS, scenario=name)}.",
            rmse_sentence(fit),
            runs_sentence(fit),
            f"MSY was {msy}.",
            ratios_sentence(status, view.interval),
            status_sentence(status),
            cautions_in_full(fit),
        )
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
