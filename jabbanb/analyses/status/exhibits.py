"""Exhibits of one scenario's stock status."""

from dataclasses import replace

import numpy as np

from jabbanb.analyses.status.kobe import shares_in_words
from jabbanb.analyses.status.kobe_charts import kobe_by_year_chart, kobe_chart
from jabbanb.analyses.status.phase_charts import phase_chart
from jabbanb.analyses.status.tables import estimates_table, management_table, trajectory_table
from jabbanb.display.exhibit import Family, Figure
from jabbanb.display.ghost import ghost_status, ghost_trajectories
from jabbanb.display.table import Table
from jabbanb.display.trajectories import all_trajectories_chart, status_chart
from jabbanb.display.view import View
from jabbanb.fitting.status import StatusDraws
from jabbanb.rounding import number, percent, width_of

KOBE_KEY = (
    "The line joins the yearly medians, from the square to the triangle. The grey regions hold "
    "50%, 80% and 95% of the draws for the last year, and the percentages are the probabilities "
    "of the quadrants."
)


def phase_key(interval: float) -> str:
    return (
        "The blue curve is surplus production and the black line is catch against biomass, from "
        f"the square to the triangle. The pale band is the {width_of(interval)} credible interval "
        "of MSY. Colours are those of the Kobe plot; in the hatched zone the stock is overfished "
        "and F exceeds Fmsy, yet production exceeds the catch, so biomass can still rebuild."
    )


def last_status(status: StatusDraws) -> str:
    """The status in the last year, as a sentence for alt text."""
    b_bmsy, f_fmsy = (
        number(float(np.median(each[:, -1]))) for each in (status.b_bmsy, status.f_fmsy)
    )
    return f"In {status.years[-1]} the median B/Bmsy is {b_bmsy} and the median F/Fmsy is {f_fmsy}."


def kobe_alt_text(status: StatusDraws, style: str) -> str:
    shares = ", ".join(shares_in_words(status.kobe(), style))
    return f"A Kobe plot of F/Fmsy against B/Bmsy. {last_status(status)} Quadrants: {shares}."


def with_subject(table: Table, subject: str, *notes: str) -> Table:
    """The table with its caption saying what it is of, followed by any notes."""
    first, stop, rest = table.caption.partition(". ")
    caption = f"{first.removesuffix('.')}, for {subject}{stop or '.'}{rest}"
    return replace(table, caption=" ".join([caption, *notes]))


def _trajectories(view: View, status: StatusDraws) -> Figure:
    return Figure(
        status_chart(status, view.interval, ghost_trajectories(view.ghost, view.interval)),
        f"B/Bmsy and F/Fmsy for {view.name}: medians with {width_of(view.interval)} credible "
        "intervals.",
        f"Two line charts of B/Bmsy and F/Fmsy by year. {last_status(status)}",
    )


def _all_trajectories(view: View) -> Figure:
    return Figure(
        all_trajectories_chart(view.fit, view.interval),
        f"Biomass, harvest rate and catch for {view.name}: medians with {width_of(view.interval)} "
        "credible intervals. Dashed lines mark the levels at MSY; the band behind the catch is "
        "the interval of MSY.",
        "Six line charts by year: biomass, F, B/Bmsy, F/Fmsy, B/K and catch. "
        + last_status(view.fit.status_draws()),
    )


def _kobe(view: View, status: StatusDraws) -> Figure:
    return Figure(
        kobe_chart(status, view.style, ghost=ghost_status(view.ghost)),
        f"Kobe plot for {view.name}, {status.years[0]}–{status.years[-1]}. {KOBE_KEY}",
        kobe_alt_text(status, view.style),
    )


def _kobe_by_year(view: View, status: StatusDraws) -> Figure:
    green = status.kobe_by_year()["green"]
    return Figure(
        kobe_by_year_chart(status, view.style),
        f"The probability of each Kobe quadrant by year, for {view.name}.",
        f"Stacked bars by year. The probability of the green quadrant is {percent(green.iloc[0])} "
        f"in {status.years[0]} and {percent(green.iloc[-1])} in {status.years[-1]}.",
    )


def _phase_plot(view: View) -> Figure:
    return Figure(
        phase_chart({"": view.fit}, view.style, view.interval),
        f"Surplus production phase plot for {view.name}. {phase_key(view.interval)}",
        "Catch against biomass through the years, over the dome of the production curve. "
        + last_status(view.fit.status_draws()),
    )


def _management_quantities(view: View) -> Table:
    return with_subject(management_table(view.fit, view.management_interval), view.name)


def _estimates(view: View) -> Table:
    return with_subject(estimates_table(view.fit, view.data.unit, view.interval), view.name)


def _trajectory_table(view: View) -> Table:
    return with_subject(trajectory_table(view.fit, view.interval), view.name)


_STATUS = Family("status")
_DRAWS = Family("status", subject=lambda view: view.fit.status_draws())
EXHIBITS = (
    _DRAWS.with_ghost().figure("trajectories", "B/Bmsy and F/Fmsy", _trajectories),
    _DRAWS.with_ghost().figure("kobe", "Kobe plot", _kobe),
    _STATUS.table("management_quantities", "Management quantities", _management_quantities),
    _STATUS.table("estimates", "Estimates", _estimates),
    _STATUS.figure("all_trajectories", "Biomass, F and catch", _all_trajectories),
    _DRAWS.figure("kobe_by_year", "Kobe quadrants by year", _kobe_by_year),
    _STATUS.figure("phase_plot", "Surplus production phase plot", _phase_plot),
    _STATUS.table("trajectory_table", "Estimates by year", _trajectory_table),
)
