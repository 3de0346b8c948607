"""Projections and the strategy matrices, in the commission's own form."""

from collections.abc import Iterator

from jabbanb.analyses.projection.api import Projection
from jabbanb.analyses.projection.exhibits import projected
from jabbanb.analyses.projection.tables import catch_ceiling, catch_label
from jabbanb.display.view import has_scenario
from jabbanb.rounding import width_of
from jabbanb_reports.sections.ensemble import ensemble_warning
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.markup import literal
from jabbanb_reports.writing.section import Section, Slide, base_case_warning
from jabbanb_reports.writing.wording import Language, at_msy, chance, counted, localised, sentences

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
    # Of options that tie, the first and the last are the ends of the range.
    worst, best = min(reversed(green), key=green.__getitem__), max(green, key=green.__getitem__)
    low, high = chance(green[worst]), chance(green[best])
    lead = f"The probability of the green Kobe quadrant in {year}"
    if low == high:
        under = "under every option" if len(green) > 1 else _under(draft, projection, best)
        return f"{lead} is {low} {under}"
    return (
        f"{lead} ranges from {high} {_under(draft, projection, best)} to {low} "
        f"{_under(draft, projection, worst)}"
    )


def _catch(draft: Draft, catch: float) -> str:
    return f"{literal(catch_label(catch))}\u00a0{draft.unit}".strip()


def _under(draft: Draft, projection: Projection, label: str) -> str:
    """An option in words, with the catch by which the matrices know it."""
    catch = next(option.catch for option in projection.options if option.label == label)
    if catch is None:
        return f"under {draft.text(label)}"
    if catch == 0:
        return "with no catch"
    return f"at a catch of {_catch(draft, catch)}" + f" ({draft.text(label)})" * ("%" in label)


def _pooled(draft: Draft) -> Projection | None:
    """The ensemble's projection, if the paper has an ensemble that can be projected."""
    if "ensemble" not in draft.sections or draft.exhibit("ensemble_projections")[1] is None:
        return None
    base = _projection(draft)
    return projected(draft.session.ensemble(), base.settings, base.seed)


def _methods(draft: Draft) -> Iterator[str]:
    projection = _projection(draft)
    settings, options = projection.settings, projection.options
    catches = [option.catch for option in options if option.catch is not None]
    kinds = []
    if len(catches) > 1:
        kinds.append(
            f"{counted(len(catches), 'constant catch', 'constant catches')}, from "
            f"{literal(catch_label(min(catches)))} to {_catch(draft, max(catches))}"
        )
    elif catches:
        kinds.append(f"a constant catch of {_catch(draft, catches[0])}")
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
    if (pooled := _pooled(draft)) is not None:
        shown = draft.see("ensemble_projections", *(f"ensemble_{key}" for key in matrices))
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
    if (pooled := _pooled(draft)) is not None:
        sentence = _largest_catch(draft, pooled, language)
        lead = {"en": "In the ensemble", "fr": "Pour l’ensemble", "es": "Para el conjunto"}[
            language
        ]
        yield f"{lead}, {sentence[0].lower()}{sentence[1:]}"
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
    rank=140,
    applies=lambda view: has_scenario(view) and view.session.projection_settings is not None,
    needs=("fit", "projection"),
    methods=_methods,
    results=_results,
    summary=_summary,
    slides=_slides,
)
