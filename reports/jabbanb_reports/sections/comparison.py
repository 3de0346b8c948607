"""How the answer changes from one scenario to another."""

from collections.abc import Iterator, Mapping

import numpy as np

from jabbanb.analyses.status.kobe import median_quadrant
from jabbanb.analyses.status.management import status_in
from jabbanb.display.view import has_scenarios
from jabbanb.wording import when
from jabbanb_reports.writing.advice import status_basis, status_of_each
from jabbanb_reports.writing.cautions import pointer, warnings_for
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.markup import literal
from jabbanb_reports.writing.section import Section, Slide
from jabbanb_reports.writing.wording import (
    MOST_NAMED,
    Aside,
    Language,
    amount,
    chance_in_words,
    chance_range,
    counted,
    ratio,
    scenarios_named,
    sentences,
)


def _medians(draft: Draft, quantity: str) -> dict[str, float]:
    fits = draft.view.fits.items()
    return {name: float(np.median(fit.posterior.quantities()[quantity])) for name, fit in fits}


def _green(draft: Draft) -> dict[str, float]:
    return {name: fit.kobe()["green"] for name, fit in draft.view.fits.items()}


def _extremes(values: Mapping[str, float], unit: str = "", is_share: bool = False) -> str:
    """Ranged from 1.02 (S3) to 1.27 (S1), or was the same throughout."""
    ends = min(values, key=values.__getitem__), max(values, key=values.__getitem__)
    low, high = (
        chance_in_words(values[name]) if is_share else amount(values[name], unit) for name in ends
    )
    if low == high:
        return f"was {low} in each"
    if is_share and low.startswith("less") != high.startswith("more"):
        return f"was {chance_range(values.values())}"
    return f"ranged from {low} ({literal(ends[0])}) to {high} ({literal(ends[1])})"


_STATES = {
    "green": "neither overfished nor subject to overfishing",
    "yellow": "overfished but not subject to overfishing",
    "orange": "subject to overfishing but not overfished",
    "red": "both overfished and subject to overfishing",
}


def agreement(quadrants: Mapping[str, str]) -> str:
    """The state of the stock in each scenario, from the quadrant of its medians."""
    states: dict[str, list[str]] = {}
    for name, colour in quadrants.items():
        states.setdefault(_STATES[colour], []).append(name)

    def those(names: list[str]) -> str:
        if len(names) == len(quadrants):
            return "every scenario"
        is_few = len(quadrants) <= MOST_NAMED
        return scenarios_named(names) if is_few else counted(len(names), "scenario")

    verdicts = "; and ".join(f"{state} in {those(names)}" for state, names in states.items())
    opening = "The scenarios disagree: by" if len(states) > 1 else "By"
    return f"{opening} the medians, the stock was {verdicts}."


def _points(draft: Draft) -> tuple[str, str, str]:
    years = {fit.years[-1] for fit in draft.view.fits.values()}
    year = years.pop() if len(years) == 1 else "each scenario’s last year"
    return (
        f"Across the scenarios, median MSY {_extremes(_medians(draft, 'MSY'), draft.unit)}",
        f"In {year}, median {ratio('B')} {_extremes(_medians(draft, 'B_Bmsy'))}, and median "
        f"{ratio('F')} {_extremes(_medians(draft, 'F_Fmsy'))}",
        f"The probability of the green Kobe quadrant {_extremes(_green(draft), is_share=True)}",
    )


def _results(draft: Draft) -> Iterator[str]:
    msy, ratios, green = _points(draft)
    details, fits = draft.appendix("appendices"), draft.view.fits
    table = status_of_each(draft)
    states = agreement({name: median_quadrant(status_in(fit)) for name, fit in fits.items()})
    yield sentences(
        pointer(draft, fits, "comparisons"),
        f"{msy}{draft.see('estimates_by_scenario')}.",
        f"{ratios}{draft.see(table, 'compared_trajectories')}.",
        states,
        f"{green}{draft.see('kobe_by_scenario', table)}.",
        when(details, f"{details} shows the fit of each scenario."),
    )


def _summary(draft: Draft, language: Language) -> Iterator[str]:
    """The spread among the scenarios, with the warnings that the advice has not given already."""
    told = status_basis(draft).fits if draft.cautions_section else {}
    rest = {name: fit for name, fit in draft.view.fits.items() if name not in told}
    spread = chance_range(_green(draft).values(), language)
    sentence = {
        "en": f"Across the scenarios, the probability of the green Kobe quadrant was {spread}.",
        "fr": f"Selon les scénarios, la probabilité du quadrant vert de Kobe était {spread}.",
        "es": f"Según el escenario, la probabilidad del cuadrante verde de Kobe fue {spread}.",
    }[language]
    known = {each.kind for fit in told.values() for each in fit.doubts}
    new = {n: fit for n, fit in rest.items() if {each.kind for each in fit.doubts} - known}
    unsound = {name: fit for name, fit in rest.items() if not fit.converged}
    warning = warnings_for(new | unsound, language)
    yield sentences(sentence, warning) if unsound else Aside(sentences(sentence, warning))


def _slides(draft: Draft) -> Iterator[Slide]:
    msy, ratios, green = _points(draft)
    yield Slide("Scenarios compared", (f"{msy}.", f"{ratios}."), "compared_trajectories")
    yield Slide("Status by scenario", (f"{green}.", warnings_for(draft.view.fits)), "compared_kobe")


SECTION = Section(
    "comparison",
    "Sensitivity to the scenario",
    rank=90,
    applies=has_scenarios,
    needs=("all_fits",),
    results=_results,
    summary=_summary,
    slides=_slides,
)
