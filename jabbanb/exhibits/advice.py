"""Exhibits of a projection, whether of one scenario or of the ensemble."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal

import altair as alt

from jabbanb.advice.projection import Projection
from jabbanb.charts.projections import (
    HIGHEST_F_FMSY,
    depletion_chart,
    probability_chart,
    projection_chart,
)
from jabbanb.charts.trajectories import MOST_BANDS
from jabbanb.exhibits.model import Exhibit, Figure, View, has_scenario
from jabbanb.exhibits.status import with_subject
from jabbanb.fitting.result import Fit
from jabbanb.rounding import percent, width_of
from jabbanb.tables.matrices import floor_table, largest_catch_table, risk_table, strategy_table
from jabbanb.tables.table import Table


@dataclass(frozen=True)
class Projected:
    """A projection, with the words for what it is of."""

    projection: Projection
    subject: str
    interval: float

    def figure(self, chart: alt.TopLevelMixin, caption: str, alt_text: str) -> Figure:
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
    return of.table(
        risk_table(projection.risk_matrix(), projection.unit, "B", projection.recent_catch)
    )


def _largest_catch(of: Projected) -> Table:
    return with_subject(largest_catch_table(of.projection), of.subject, *of.projection.assumptions)


def _floor(of: Projected) -> Table:
    return with_subject(floor_table(of.projection), of.subject)


OF_A_PROJECTION: dict[
    str, tuple[str, Literal["figure", "table"], Callable[[Projected], Figure | Table]]
] = {
    "projections": ("Projections", "figure", _projections),
    "projection_depletion": ("Projected depletion", "figure", _depletion),
    "projection_probabilities": ("Probability of green", "figure", _probabilities),
    "matrix_green": ("Strategy matrix: green quadrant", "table", partial(_matrix, "green")),
    "matrix_biomass": ("Strategy matrix: B ≥ Bmsy", "table", partial(_matrix, "biomass")),
    "matrix_fishing": ("Strategy matrix: F ≤ Fmsy", "table", partial(_matrix, "fishing")),
    "risk_matrix": ("Risk matrix", "table", _risk_matrix),
    "largest_catch": ("Largest catch", "table", _largest_catch),
    "projection_floor": ("Collapsed draws", "table", _floor),
}


def is_projected(view: View) -> bool:
    return has_scenario(view) and view.session.projection_settings is not None


def _of_the_scenario(make: Callable[[Projected], Figure | Table], view: View) -> Figure | Table:
    session = view.session
    if view.shown_projection is not None and isinstance(view.shown_projection.source, Fit):
        projection = view.shown_projection
    elif view.shown_fit is not None and session.projection_settings is not None:
        projection = Projection(view.shown_fit, session.projection_settings, session.seed)
    else:
        projection = session.projection(view.scenario)
    return make(Projected(projection, view.name, view.interval))


EXHIBITS = tuple(
    Exhibit(
        key, title, "advice", kind, partial(_of_the_scenario, make), ("projection",), is_projected
    )
    for key, (title, kind, make) in OF_A_PROJECTION.items()
)
