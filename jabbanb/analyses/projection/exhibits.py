"""Exhibits of a projection, whether of one scenario or of the ensemble."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache, partial

from jabbanb.analyses.ensemble.exhibits import POOLED, is_pooled
from jabbanb.analyses.projection.api import Projection
from jabbanb.analyses.projection.catch_risk import catch_risk_chart
from jabbanb.analyses.projection.charts import (
    HIGHEST_F_FMSY,
    depletion_chart,
    probability_chart,
    projection_chart,
)
from jabbanb.analyses.projection.tables import (
    floor_table,
    ices_advice_table,
    largest_catch_table,
    recent_in_words,
    risk_table,
    strategy_table,
)
from jabbanb.analyses.status.exhibits import with_subject
from jabbanb.display.exhibit import Exhibit, Family, Figure
from jabbanb.display.spec import Chart
from jabbanb.display.table import Table
from jabbanb.display.trajectories import MOST_BANDS
from jabbanb.display.view import View, has_scenario
from jabbanb.errors import InputError
from jabbanb.fitting.result import Fit
from jabbanb.rounding import percent, width_of
from jabbanb.scenario.resolved import last_year_of

# The matrices and charts of one paper all come from the same projection.
projected = lru_cache(maxsize=1)(Projection)


@dataclass(frozen=True)
class Projected:
    """A projection, with the words for what it is of."""

    projection: Projection
    subject: str
    interval: float

    def figure(self, chart: Chart, caption: str, alt_text: str) -> Figure:
        green = self.projection.strategy_matrix("green").iloc[:, -1]
        outcome = (
            f"In {self.projection.years[-1]} the probability of the green quadrant runs from "
            f"{percent(green.min())} to {percent(green.max())} over the options."
        )
        caption = " ".join([caption, *self.projection.assumptions])
        return Figure(chart, caption, f"{alt_text} {outcome}")

    def table(self, table: Table, has_biomass: bool = True) -> Table:
        # Without this, a first year in which every catch gives the same biomass looks like a fault.
        timing = ["B is at the start of the year, before that year's catch."] * has_biomass
        return with_subject(
            table, self.subject, *timing, *self.projection.assumptions, *self.projection.notices
        )

    @property
    def lines(self) -> str:
        which = (
            "each option"
            if len(self.projection.options) <= MOST_BANDS
            else "the first and last options"
        )
        return (
            f"for {self.subject}: medians by option, with {width_of(self.interval)} credible "
            f"intervals for the past and for {which}. The dotted line is the last fitted year."
        )


def _projections(of: Projected) -> Figure:
    return of.figure(
        projection_chart(of.projection, of.interval),
        f"Projected B/Bmsy and F/Fmsy {of.lines} Projected F/Fmsy above {HIGHEST_F_FMSY:g} may "
        "run off the scale.",
        "Two line charts in which B/Bmsy and F/Fmsy fan out by option.",
    )


def _depletion(of: Projected) -> Figure:
    return of.figure(
        depletion_chart(of.projection, of.interval),
        f"Projected B/K {of.lines} The dashed line marks Bmsy.",
        "A line chart in which B/K fans out by option.",
    )


def _probabilities(of: Projected) -> Figure:
    goal = width_of(of.projection.settings.probability)
    return of.figure(
        probability_chart(of.projection),
        f"The probability that B ≥ Bmsy and F ≤ Fmsy under each option, for {of.subject}. The "
        f"dashed line is at {goal}.",
        "A line of probability by year for each option.",
    )


def _matrix(kind: str, of: Projected) -> Table:
    table = strategy_table(of.projection.strategy_matrix(kind), kind, of.projection.unit)
    return of.table(table, has_biomass=kind != "fishing")


def _risk_matrix(of: Projected) -> Table:
    projection = of.projection
    recent = projection.recent_catch, recent_in_words(projection)
    return of.table(risk_table(projection.risk_matrix(), projection.unit, "B", *recent))


def _largest_catch(of: Projected) -> Table:
    return with_subject(largest_catch_table(of.projection), of.subject, *of.projection.assumptions)


def _catch_risk(of: Projected) -> Figure | None:
    if sum(each.catch is not None for each in of.projection.options) < 2:
        return None
    return of.figure(
        catch_risk_chart(of.projection),
        f"The risk of passing the target (top) and limit (bottom) reference points against "
        f"constant catch, for {of.subject}, in selected years.",
        "Four panels of risk against catch, with a line for each year.",
    )


def _ices_advice(of: Projected) -> Table:
    return with_subject(ices_advice_table(of.projection), of.subject, *of.projection.assumptions)


def _floor(of: Projected) -> Table:
    return with_subject(floor_table(of.projection), of.subject)


_Make = Callable[[Projected], Figure | Table | None]
_OF_A_PROJECTION: dict[str, tuple[str, str, _Make]] = {
    "projections": ("Projections", "figure", _projections),
    "projection_depletion": ("Projected depletion", "figure", _depletion),
    "projection_probabilities": ("Probability of green", "figure", _probabilities),
    "matrix_green": ("Strategy matrix: green quadrant", "table", partial(_matrix, "green")),
    "matrix_biomass": ("Strategy matrix: B ≥ Bmsy", "table", partial(_matrix, "biomass")),
    "matrix_fishing": ("Strategy matrix: F ≤ Fmsy", "table", partial(_matrix, "fishing")),
    "risk_matrix": ("Risk matrix", "table", _risk_matrix),
    "largest_catch": ("Largest catch", "table", _largest_catch),
    "catch_risk": ("Risk against catch", "figure", _catch_risk),
    "ices_advice": ("ICES's advice", "table", _ices_advice),
    "projection_floor": ("Collapsed draws", "table", _floor),
}


def is_projected(view: View) -> bool:
    return has_scenario(view) and view.session.projection_settings is not None


def _of_the_scenario(make: _Make, view: View) -> Figure | Table | None:
    session = view.session
    if view.shown_projection is not None and isinstance(view.shown_projection.source, Fit):
        projection = view.shown_projection
    elif view.shown_fit is not None and session.projection_settings is not None:
        projection = Projection(view.shown_fit, session.projection_settings, session.seed)
    else:
        projection = session.projection(view.scenario)
    return make(Projected(projection, view.name, view.interval))


def _of_the_ensemble(make: _Make, view: View) -> Figure | Table | None:
    session = view.session
    projection = view.shown_projection or projected(
        session.ensemble(), session.projection_settings, session.seed
    )
    return make(Projected(projection, "the ensemble", view.interval))


def _end_together(view: View) -> bool:
    """Scenarios that end in different years have no common state to project from."""
    session = view.session
    names = [name for name in session.scenarios if session.weights.get(name, not session.weights)]
    with suppress(InputError):
        return len({last_year_of(view.data, session.scenarios[name]) for name in names}) < 2
    return True


_HINT = (
    "Set the session's projection_settings, or pass the result of project. Risk against catch "
    "needs two constant catches."
)
_PROJECTED = Family("advice", ("projection",), is_projected, hint=_HINT)
_POOLED = replace(
    POOLED.when(lambda view: is_pooled(view) and is_projected(view) and _end_together(view)),
    hint="It needs projection settings, and an ensemble of scenarios that end in the same year.",
)
EXHIBITS = [
    Exhibit(key, title, kind, partial(_of_the_scenario, make), _PROJECTED)
    for key, (title, kind, make) in _OF_A_PROJECTION.items()
] + [
    Exhibit(
        f"ensemble_{key}", f"{title} (ensemble)", kind, partial(_of_the_ensemble, make), _POOLED
    )
    for key, (title, kind, make) in _OF_A_PROJECTION.items()
    if key != "projection_depletion"
]
