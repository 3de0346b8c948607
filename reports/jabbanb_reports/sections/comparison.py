"""How the answer changes from one scenario to another."""

from collections.abc import Iterator, Mapping

import numpy as np

from jabbanb.display.view import has_scenarios
from jabbanb_reports.writing.cautions import warnings_for
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.markup import literal
from jabbanb_reports.writing.section import Section, Slide
from jabbanb_reports.writing.wording import (
    MOST_NAMED,
    Language,
    amount,
    chance,
    counted,
    named,
    of_chance,
    ratio,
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
    low, high = (chance(values[n]) if is_share else amount(values[n], unit) for n in ends)
    if low == high:
        return f"was {low} in each"
    return f"ranged from {low} ({literal(ends[0])}) to {high} ({literal(ends[1])})"


_STATES = {
    "green": "neither overfished nor subject to overfishing",
    "yellow": "overfished but not subject to overfishing",
    "orange": "subject to overfishing but not overfished",
    "red": "both overfished and subject to overfishing",
}


def agreement(kobes: Mapping[str, Mapping[str, float]]) -> str:
    """A state counts only with a majority: 41% green against 40% red says nothing."""
    states: dict[str, list[str]] = {}
    for name, shares in kobes.items():
        colour = max(shares, key=shares.__getitem__)
        states.setdefault(_STATES[colour] if shares[colour] > 0.5 else "", []).append(name)

    def those(names: list[str]) -> str:
        if len(names) == len(kobes):
            return "every scenario"
        return named(names) if len(kobes) <= MOST_NAMED else counted(len(names), "scenario")

    undecided = states.pop("", [])
    verdicts = "; and ".join(f"{state} in {those(names)}" for state, names in states.items())
    return sentences(
        "The scenarios disagree." * (len(states) > 1),
        f"More likely than not, the stock was {verdicts}." * bool(states),
        f"In {those(undecided)}, no quadrant had a probability above 50%." if undecided else "",
    )


def _points(draft: Draft) -> tuple[str, str, str]:
    years = {fit.years[-1] for fit in draft.view.fits.values()}
    when = years.pop() if len(years) == 1 else "each scenario’s last year"
    return (
        f"Across the scenarios, median MSY {_extremes(_medians(draft, 'MSY'), draft.unit)}",
        f"In {when}, median {ratio('B')} {_extremes(_medians(draft, 'B_Bmsy'))}, and median "
        f"{ratio('F')} {_extremes(_medians(draft, 'F_Fmsy'))}",
        f"The probability of the green Kobe quadrant {_extremes(_green(draft), is_share=True)}",
    )


def _results(draft: Draft) -> Iterator[str]:
    msy, ratios, green = _points(draft)
    details = draft.appendix("appendices")
    yield sentences(
        warnings_for(draft.view.fits),
        f"{msy}{draft.see('estimates_by_scenario')}.",
        f"{ratios}{draft.see('compared_trajectories')}.",
        f"{green}{draft.see('status_by_scenario', 'kobe_by_scenario')}.",
        agreement({name: fit.kobe() for name, fit in draft.view.fits.items()}),
        f"{details} shows the fit of each scenario." * bool(details),
    )


def _summary(draft: Draft, language: Language) -> Iterator[str]:
    green = _green(draft).values()
    low, high = chance(min(green)), chance(max(green))
    between = {
        "en": f"between {low} and {high}",
        "fr": f"comprise entre {low} et {high}",
        "es": f"de entre el {low} y el {high}",
    }
    same = {"en": low, "fr": of_chance(min(green), "fr"), "es": of_chance(min(green), "es")}
    spread = (same if low == high else between)[language]
    yield {
        "en": f"Across the scenarios, the probability of the green Kobe quadrant was {spread}.",
        "fr": f"Selon les scénarios, la probabilité du quadrant vert de Kobe était {spread}.",
        "es": f"Según el escenario, la probabilidad del cuadrante verde de Kobe fue {spread}.",
    }[language]
    told = draft.view.scenario if "status" in draft.sections else None
    yield warnings_for(
        {name: fit for name, fit in draft.view.fits.items() if name != told}, language
    )


def _slides(draft: Draft) -> Iterator[Slide]:
    msy, ratios, green = _points(draft)
    yield Slide("Scenarios compared", (f"{msy}.", f"{ratios}."), "compared_trajectories")
    yield Slide("Status by scenario", (warnings_for(draft.view.fits), f"{green}."), "compared_kobe")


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
