"""Projections and the strategy matrices, in the commission's own form."""

from collections.abc import Iterator

from jabbanb.analyses.projection.api import Projection
from jabbanb.analyses.projection.matrices import KINDS
from jabbanb.analyses.projection.options import catch_label
from jabbanb.analyses.projection.tables import catch_ceiling
from jabbanb.display.table import Table
from jabbanb.display.view import has_scenario
from jabbanb.rounding import width_of
from jabbanb.wording import when
from jabbanb_reports.writing.advice import catch_basis
from jabbanb_reports.writing.cautions import pointer, unconverged_warning, warnings_for
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.markup import literal
from jabbanb_reports.writing.section import Section, Slide
from jabbanb_reports.writing.wording import (
    Language,
    at_msy,
    capitalised,
    chance,
    chance_in_words,
    chance_range,
    citing,
    counted,
    localised,
    sentences,
    uncapitalised,
)

MATRIX = {"iotc": "risk_matrix", "iccat": "matrix_green"}
"""The one matrix to show where there is room for one."""


def _goal_year(projection: Projection) -> int:
    return projection.settings.by_year or int(projection.years[-1])


def largest_catch(draft: Draft, projection: Projection, language: Language = "en") -> str:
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
    low, high = chance_in_words(green[worst]), chance_in_words(green[best])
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
    return f"at a catch of {_catch(draft, catch)}" + when("%" in label, f" ({draft.text(label)})")


def _methods(draft: Draft) -> Iterator[str]:
    basis = catch_basis(draft)
    projection = basis.projection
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
        f"Each posterior draw{when(basis.name, f' of {basis.name}')} was projected to "
        f"{projection.years[-1]} under "
        f"{', and '.join(kinds)}.",
        when(
            settings.deviations != "none",
            "Future process deviations were drawn at random, and were the same for every option.",
        ),
        draft.tell(projection.assumptions),
        when(draft.view.style == "iotc", limits),
    )


def _risks(draft: Draft, projection: Projection) -> str:
    """IOTC's risks under the option nearest to recent catch, as a sentence without its stop."""
    constant = [each for each in projection.options if each.catch is not None]
    option = min(
        constant or projection.options,
        key=lambda each: abs((each.catch or 0) - projection.recent_catch),
    )
    matrix = projection.risk_matrix()
    year = matrix.index.get_level_values("year").max()
    risks = matrix.xs(year, level="year").to_numpy()
    low, high, *limits = risks[:, projection.options.index(option)]
    return (
        f"{capitalised(_under(draft, projection, option.label))}, the risk in {year} is "
        f"{chance(low)} that biomass is below its target and {chance(high)} that fishing is above "
        f"its target; for the limits the risks are {' and '.join(map(chance, limits))}"
    )


def _components(draft: Draft, projection: Projection) -> str:
    """The two halves of ICCAT's green quadrant, as a sentence without its stop."""
    year = _goal_year(projection)
    fishing, biomass = (
        chance_range(projection.strategy_matrix(kind)[year]) for kind in ("fishing", "biomass")
    )
    return (
        f"In that year the probability of no overfishing is {fishing}, and that of a stock at or "
        f"above {at_msy('B')} is {biomass}"
    )


def _results(draft: Draft) -> Iterator[str]:
    basis = catch_basis(draft)
    projection, pooled = basis.projection, "ensemble" in draft.sections

    def see(*keys: str) -> str:
        return draft.see(*map(basis.key, keys))

    if basis.ensemble:
        draft.keep_for_author("projections", "risk_matrix", *(f"matrix_{kind}" for kind in KINDS))
    # The matrix of a long projection skips years, and the figure has them all.
    matrix = draft.exhibit(basis.key("matrix_green"))[1]
    has_year = isinstance(matrix, Table) and str(_goal_year(projection)) in matrix.cells
    green = ["matrix_green"] if has_year else ["matrix_green", "projection_probabilities"]
    yield sentences(
        pointer(draft, basis.fits, "projections"),
        when(
            pooled and not basis.ensemble,
            "The members end in different years, so cannot be projected together.",
        ),
        f"{capitalised(basis.name or 'the stock')} was projected to {projection.years[-1]}"
        f"{see('projections')}.",
        f"{_range_of_outcomes(draft, projection)}{see(*green)}.",
        f"{_risks(draft, projection)}{see('risk_matrix')}."
        if draft.view.style == "iotc"
        else f"{_components(draft, projection)}{see('matrix_fishing', 'matrix_biomass')}.",
        citing(largest_catch(draft, projection), see("largest_catch")),
    )
    yield sentences(
        *(
            citing(draft.tell([notice]), see("projection_floor") if "floor" in notice else "")
            for notice in projection.notices
        )
    )


def _summary(draft: Draft, language: Language) -> Iterator[str]:
    basis = catch_basis(draft)
    sentence = largest_catch(draft, basis.projection, language)
    # Unless the summary has said whose results it gives, this sentence must.
    is_told = bool(basis.ensemble) or (
        "model" in draft.sections and "ensemble" not in draft.sections
    )
    lead = {"en": "In the base case", "fr": "Dans le cas de base", "es": "En el caso base"}
    yield sentence if is_told or not basis.name else f"{lead[language]}, {uncapitalised(sentence)}"
    if draft.cautions_section is None:
        yield warnings_for(basis.fits, language)


def _slides(draft: Draft) -> Iterator[Slide]:
    basis = catch_basis(draft)
    projection = basis.projection
    points = (
        f"{_range_of_outcomes(draft, projection)}.",
        largest_catch(draft, projection),
        unconverged_warning(basis.fits),
    )
    yield Slide(basis.titled("Projections"), points, basis.key("projections"))
    matrix = basis.key(MATRIX[draft.view.style])
    yield Slide(basis.titled("Kobe II strategy matrix"), exhibit=matrix)


SECTION = Section(
    "projections",
    "Projections",
    rank=140,
    applies=lambda view: has_scenario(view) and view.session.projection_settings is not None,
    needs=("fit", "projection"),
    leads=True,
    methods=_methods,
    results=_results,
    summary=_summary,
    slides=_slides,
)
