"""Projections and the strategy matrices, in the commission's own form."""

from collections.abc import Iterator

from jabbanb.advice.projection import Projection
from jabbanb.exhibits.model import has_scenario
from jabbanb.rounding import width_of
from jabbanb.tables.matrices import catch_ceiling
from jabbanb_reports.draft import Draft
from jabbanb_reports.sections.ensemble import ensemble_warning
from jabbanb_reports.sections.model import Section, Slide, base_case_warning
from jabbanb_reports.wording import (
    Language,
    amount,
    at_msy,
    chance,
    counted,
    localised,
    sentences,
)

_MATRICES = {
    "iotc": ("risk_matrix",),
    "iccat": ("matrix_fishing", "matrix_biomass", "matrix_green"),
}


def _projection(draft: Draft) -> Projection:
    return draft.session.projection(draft.view.scenario)


def _goal_year(projection: Projection) -> int:
    return projection.settings.by_year or int(projection.years[-1])


def _largest_catch(draft: Draft, projection: Projection, language: Language = "en") -> str:
    catch, year = projection.largest_catch(), _goal_year(projection)
    goal = width_of(projection.settings.probability)
    if catch is None:
        return {
            "en": f"No constant catch, not even zero, gives a {goal} probability of the green "
            f"Kobe quadrant in {year}.",
            "fr": f"Aucune capture constante, même nulle, ne donne une probabilité de {goal} "
            f"d’être dans le quadrant vert de Kobe en {year}.",
            "es": f"Ninguna captura constante, ni siquiera nula, da una probabilidad del {goal} "
            f"de estar en el cuadrante verde de Kobe en {year}.",
        }[language]
    most = f"{localised(catch_ceiling(catch), language)}\u00a0{draft.unit}".strip()
    return {
        "en": f"The largest constant catch that gives at least a {goal} probability of the green "
        f"Kobe quadrant in {year} is {most}.",
        "fr": f"La plus forte capture constante donnant une probabilité d’au moins {goal} d’être "
        f"dans le quadrant vert de Kobe en {year} est de {most}.",
        "es": f"La mayor captura constante que da una probabilidad de al menos el {goal} de "
        f"estar en el cuadrante verde de Kobe en {year} es de {most}.",
    }[language]


def _range_of_outcomes(draft: Draft, projection: Projection) -> str:
    year = _goal_year(projection)
    green = {label: status.kobe(year)["green"] for label, status in projection.statuses.items()}
    worst, best = min(green, key=green.__getitem__), max(green, key=green.__getitem__)
    low, high = chance(green[worst]), chance(green[best])
    lead = f"The probability of the green Kobe quadrant in {year}"
    if low == high:
        return f"{lead} is {low} under {'every option' if len(green) > 1 else draft.text(best)}"
    return f"{lead} ranges from {high} under {draft.text(best)} to {low} under {draft.text(worst)}"


def _methods(draft: Draft) -> Iterator[str]:
    projection = _projection(draft)
    settings, options = projection.settings, projection.options
    catches = [option.catch for option in options if option.catch is not None]
    kinds = []
    if len(catches) > 1:
        kinds.append(
            f"{counted(len(catches), 'constant catch', 'constant catches')}, from "
            f"{amount(min(catches))} to {amount(max(catches), draft.unit)}"
        )
    elif catches:
        kinds.append(f"a constant catch of {amount(catches[0], draft.unit)}")
    kinds += [counted(len(settings.f), "constant harvest rate")] * bool(settings.f)
    kinds += [counted(len(settings.rules), "hockey-stick harvest rule")] * bool(settings.rules)
    limits = (
        f"Risk is reported against the targets {at_msy('B')} and {at_msy('F')} and the limits "
        f"{settings.b_limit:g}\u00a0{at_msy('B')} and {settings.f_limit:g}\u00a0{at_msy('F')}."
    )
    yield sentences(
        f"Each posterior draw was projected to {projection.years[-1]} under "
        f"{', and '.join(kinds)}.",
        "Future process deviations were drawn at random, and were the same for every option."
        * (settings.deviations != "none"),
        *map(draft.text, projection.assumptions),
        limits * (draft.view.style == "iotc"),
    )


def _results(draft: Draft) -> Iterator[str]:
    projection, matrices = _projection(draft), _MATRICES[draft.view.style]
    yield sentences(
        base_case_warning(draft.view),
        f"{_range_of_outcomes(draft, projection)}{draft.see('projections', *matrices)}.",
        _largest_catch(draft, projection),
        *map(draft.text, projection.notices),
    )
    if "ensemble" in draft.sections and (
        shown := draft.see("ensemble_projections", *(f"ensemble_{key}" for key in matrices))
    ):
        pooled = Projection(draft.session.ensemble(), projection.settings, projection.seed)
        yield sentences(
            f"The ensemble was projected in the same way{shown}.",
            ensemble_warning(draft),
            f"{_range_of_outcomes(draft, pooled)}.",
            _largest_catch(draft, pooled),
            *map(draft.text, pooled.notices),
        )


def _summary(draft: Draft, language: Language) -> Iterator[str]:
    sentence = _largest_catch(draft, _projection(draft), language)
    lead = {"en": "In the base case", "fr": "Dans le cas de base", "es": "En el caso base"}[
        language
    ]
    yield (
        f"{lead}, {sentence[0].lower()}{sentence[1:]}"
        if len(draft.view.scenarios) > 1
        else sentence
    )
    yield base_case_warning(draft.view, language) * ("status" not in draft.sections)


def _slides(draft: Draft) -> Iterator[Slide]:
    projection = _projection(draft)
    points = (
        base_case_warning(draft.view),
        f"{_range_of_outcomes(draft, projection)}.",
        _largest_catch(draft, projection),
    )
    yield Slide("Projections", points, "projections")
    yield Slide("Kobe II strategy matrix", exhibit=_MATRICES[draft.view.style][-1])


SECTION = Section(
    "projections",
    "Projections",
    applies=lambda view: has_scenario(view) and view.session.projection_settings is not None,
    needs=("fit", "projection"),
    methods=_methods,
    results=_results,
    summary=_summary,
    slides=_slides,
)
