"""Reference points and stock status in the base case, and the summary of whichever result leads."""

from collections.abc import Iterator

import numpy as np

from jabbanb.analyses.status.kobe import in_style
from jabbanb.analyses.status.tables import kobe_table
from jabbanb.fitting.status import StatusDraws
from jabbanb.wording import when, year_spans
from jabbanb_reports.writing.advice import Basis, status_of_each
from jabbanb_reports.writing.cautions import (
    cautions_in_full,
    pointer,
    unconverged_warning,
    warnings_for,
)
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.section import Section, Slide
from jabbanb_reports.writing.wording import (
    Language,
    amount,
    at_msy,
    chance,
    citing,
    estimate,
    listed,
    ratio,
    ratios_sentence,
    sentences,
    status_sentence,
    with_limits,
)


def quadrants(status: StatusDraws, style: str) -> str:
    """The Kobe probabilities in the commission's colours, as a sentence without its stop."""
    shares = in_style(status.kobe(), style)
    colours = listed(f"{chance(share)} {colour}" for colour, share in shares.items())
    return f"The Kobe probabilities for {status.years[-1]} were {colours}"


def history(status: StatusDraws) -> tuple[str, str]:
    """The extreme of each ratio, and the years in which it was on the wrong side of 1."""
    b, f = np.median(status.b_bmsy, axis=0), np.median(status.f_fmsy, axis=0)
    years = status.years

    def beyond(side: str, condition: np.ndarray) -> str:
        if not condition.any():
            return f"never {'fell' if side == 'below' else 'rose'} {side} 1"
        during = "throughout" if condition.all() else f"in {year_spans(years[condition].tolist())}"
        return f"was {side} 1 {during}"

    return (
        f"Median {ratio('B')} was lowest in {years[b.argmin()]}, at {amount(b.min())}, and "
        f"{beyond('below', b < 1)}.",
        f"Median {ratio('F')} was highest in {years[f.argmax()]}, at {amount(f.max())}, and "
        f"{beyond('above', f > 1)}.",
    )


def _status_table(draft: Draft) -> str:
    view = draft.view
    if len(view.scenarios) > 1 and "comparison" in draft.sections:
        return draft.see(status_of_each(draft))
    table = kobe_table({view.name: view.fit.status_draws()}, view.style, interval=view.interval)
    return draft.see_table("status", table)


def _results(draft: Draft) -> Iterator[str]:
    view, fit, unit = draft.view, draft.view.fit, draft.unit
    draws, status, year = fit.posterior.quantities(), fit.status_draws(), fit.years[-1]
    catch, pooled = fit.posterior.resolved.catch.iloc[-1], "ensemble" in draft.sections
    base = {view.name: fit}

    def value(quantity: str, unit: str = "") -> str:
        return estimate(draws[quantity], view.interval, unit)

    managed = ["management_quantities"] if view.style == "iotc" and not pooled else []
    yield sentences(
        when(pooled, f"This section gives {Basis(draft).name} alone, for comparison."),
        pointer(draft, base, "estimates") if pooled else unconverged_warning(base),
        ratios_sentence(status, view.interval),
        citing(status_sentence(status, dated=False), _status_table(draft)),
        f"{quadrants(status, view.style)}{draft.see('kobe')}.",
    )
    yield sentences(
        f"MSY was estimated at {value('MSY', unit)}, {at_msy('B')} at {value('Bmsy', unit)} and "
        f"{at_msy('F')} at {value('Fmsy')}.",
        f"The estimate of $K$ was {value('K', unit)} and that of $r$ was {value('r')}.",
        f"Biomass in {year} was {value('B_K')} of its unfished level{draft.see('estimates')}.",
        f"At the start of {year + 1}, which has index values but no catch yet, {ratio('B')} was "
        f"{value(f'B_Bmsy[{year + 1}]')}{draft.see('estimates')}."
        if fit.posterior.resolved.runs_on
        else "",
        f"The catch in {year}, {amount(catch, unit)}, was "
        f"{catch / np.median(draws['MSY']):.0%} of the median MSY"
        f"{draft.see('catch', 'phase_plot', *managed)}.",
    )
    biomass, fishing = history(status)
    yield sentences(biomass, citing(fishing, draft.see("trajectories")))
    draft.keep_for_author("management_quantities", "status_by_scenario")
    if not pooled:
        yield from cautions_in_full(draft)


def summary_of(basis: Basis, language: Language) -> Iterator[str]:
    draft, status = basis.draft, basis.status
    yield ratios_sentence(status, draft.view.interval, language)
    yield status_sentence(status, language, dated=False)
    if limits := basis.msy:
        msy = with_limits(limits, draft.view.interval, draft.unit, language)
        yield {
            "en": f"MSY was estimated at {msy}.",
            "fr": f"La PME a été estimée à {msy}.",
            "es": f"El RMS se estimó en {msy}.",
        }[language]
    yield warnings_for(basis.fits, language, naming=False)


def slides_of(basis: Basis) -> Iterator[Slide]:
    status, warning = basis.status, warnings_for(basis.fits, naming=False)
    points = (
        ratios_sentence(status, basis.draft.view.interval),
        status_sentence(status, dated=False),
    )
    yield Slide(basis.titled("Stock status"), (*points, warning), basis.key("kobe"))
    yield Slide(basis.titled("Trajectories"), history(status), basis.key("trajectories"))
    yield Slide(basis.titled("Estimates"), exhibit=basis.key("estimates"))


def _summary(draft: Draft, language: Language) -> Iterator[str]:
    if "ensemble" not in draft.sections:
        yield from summary_of(Basis(draft), language)


SECTION = Section(
    "status",
    "Reference points and stock status",
    rank=80,
    needs=("fit",),
    results=_results,
    summary=_summary,
    slides=lambda draft: slides_of(Basis(draft)),
)
