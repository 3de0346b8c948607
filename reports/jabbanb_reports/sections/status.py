"""Reference points and stock status in the base case."""

from collections.abc import Iterator

import numpy as np

from jabbanb.analyses.status.kobe import in_style
from jabbanb.fitting.status import StatusDraws
from jabbanb.rounding import percent
from jabbanb.wording import year_spans
from jabbanb_reports.writing.cautions import cautions_in_full, unconverged_warning
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.markup import literal
from jabbanb_reports.writing.section import Section, Slide, base_case_warning
from jabbanb_reports.writing.wording import (
    Language,
    amount,
    at_msy,
    estimate,
    listed,
    ratio,
    ratios_sentence,
    sentences,
    status_sentence,
)


def quadrants(status: StatusDraws, style: str) -> str:
    """The Kobe probabilities in the commission's colours, as a sentence without its stop."""
    shares = in_style(status.kobe(), style)
    colours = listed(f"{literal(percent(share))} {colour}" for colour, share in shares.items())
    return f"The Kobe probabilities for {status.years[-1]} were {colours}"


def _history(status: StatusDraws) -> tuple[str, str]:
    b, f = np.median(status.b_bmsy, axis=0), np.median(status.f_fmsy, axis=0)
    years = status.years

    def when(condition: np.ndarray) -> str:
        return (
            "in every year"
            if condition.all()
            else f"in {year_spans(years[condition].tolist())}"
            if condition.any()
            else "in no year"
        )

    return (
        f"Median {ratio('B')} was lowest in {years[b.argmin()]}, at {amount(b.min())}, and "
        f"was below 1 {when(b < 1)}.",
        f"Median {ratio('F')} was highest in {years[f.argmax()]}, at {amount(f.max())}, and "
        f"was above 1 {when(f > 1)}.",
    )


def _results(draft: Draft) -> Iterator[str]:
    view, fit, unit = draft.view, draft.view.fit, draft.unit
    draws, status, year = fit.posterior.quantities(), fit.status_draws(), fit.years[-1]
    catch = fit.posterior.resolved.catch.iloc[-1]

    def value(quantity: str, unit: str = "") -> str:
        return estimate(draws[quantity], view.interval, unit)

    tables = ["estimates"] + ["management_quantities"] * (view.style == "iotc")
    yield sentences(
        unconverged_warning({view.name: fit}),
        f"MSY was estimated at {value('MSY', unit)}, {at_msy('B')} at {value('Bmsy', unit)} and "
        f"{at_msy('F')} at {value('Fmsy')}{draft.see(*tables)}.",
        f"The estimate of $K$ was {value('K', unit)} and that of $r$ was {value('r')}.",
        f"The catch in {year}, {amount(catch, unit)}, was "
        f"{catch / np.median(draws['MSY']):.0%} of the median MSY{draft.see('phase_plot')}.",
    )
    biomass, fishing = _history(status)
    yield sentences(
        biomass,
        f"{fishing.removesuffix('.')}{draft.see('trajectories')}.",
        f"Biomass in {year} was {value('B_K')} of its unfished level.",
        f"At the start of {year + 1}, which has index values but no catch yet, {ratio('B')} was "
        f"{value(f'B_Bmsy[{year + 1}]')}."
        if fit.posterior.resolved.runs_on
        else "",
    )
    yield sentences(
        ratios_sentence(status, view.interval),
        status_sentence(status),
        f"{quadrants(status, view.style)}{draft.see('kobe')}.",
    )
    yield cautions_in_full(fit)


def _summary(draft: Draft, language: Language) -> Iterator[str]:
    view, fit = draft.view, draft.view.fit
    msy = estimate(fit.posterior.quantities()["MSY"], view.interval, draft.unit, language)
    yield unconverged_warning({view.name: fit}, language)
    yield {
        "en": f"MSY was estimated at {msy}.",
        "fr": f"La PME a été estimée à {msy}.",
        "es": f"El RMS se estimó en {msy}.",
    }[language]
    yield ratios_sentence(fit.status_draws(), view.interval, language)
    yield status_sentence(fit.status_draws(), language)
    yield cautions_in_full(fit, language)


def _slides(draft: Draft) -> Iterator[Slide]:
    status, warning = draft.view.fit.status_draws(), base_case_warning(draft.view)
    yield Slide("Estimates", exhibit="estimates")
    yield Slide("Trajectories", (warning, *_history(status)), "trajectories")
    points = (warning, ratios_sentence(status, draft.view.interval), status_sentence(status))
    yield Slide("Stock status", points, "kobe")


SECTION = Section(
    "status",
    "Reference points and stock status",
    rank=80,
    needs=("fit",),
    results=_results,
    summary=_summary,
    slides=_slides,
)
