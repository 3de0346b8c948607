"""Exhibits that set scenarios side by side, or beside a previous assessment."""

from itertools import islice

import numpy as np

from jabbanb.analyses.comparison.charts import continuity_chart, estimates_chart
from jabbanb.analyses.comparison.previous import PreviousAssessment, continuity
from jabbanb.analyses.comparison.tables import continuity_table
from jabbanb.analyses.status.exhibits import KOBE_KEY, phase_key
from jabbanb.analyses.status.kobe_charts import (
    MOST_OUTLINES,
    compared_kobe_chart,
    kobe_panels_chart,
)
from jabbanb.analyses.status.management import status_in
from jabbanb.analyses.status.phase_charts import phase_chart
from jabbanb.analyses.status.tables import compared_estimates_table, kobe_table
from jabbanb.display.exhibit import Family, Figure
from jabbanb.display.table import Table
from jabbanb.display.trajectories import MOST_BANDS, compared_status_chart, status_panels_chart
from jabbanb.display.view import MOST_PANELS, View, has_scenario, has_scenarios, panels_note
from jabbanb.fitting.result import Fit
from jabbanb.fitting.status import StatusDraws
from jabbanb.rounding import number, width_of
from jabbanb.wording import when

_MOST_LINES = 30


def _first(view: View, most: int = MOST_PANELS) -> tuple[dict[str, Fit], str]:
    """As many fits as a page holds, and a sentence saying so if there are more."""
    fits = view.fits
    return dict(islice(fits.items(), most)), panels_note(len(fits), most)


def _statuses(fits: dict[str, Fit]) -> dict[str, StatusDraws]:
    return {name: fit.status_draws() for name, fit in fits.items()}


def _last_year(view: View) -> dict[str, StatusDraws]:
    return {name: status_in(fit) for name, fit in view.fits.items()}


def _spread(view: View) -> str:
    ends = [(np.median(each.b_bmsy), np.median(each.f_fmsy)) for each in _last_year(view).values()]
    b_bmsy, f_fmsy = (
        f"{number(min(each))} to {number(max(each))}" for each in zip(*ends, strict=True)
    )
    return (
        f"In the last year the scenarios' median B/Bmsy runs from {b_bmsy}, and F/Fmsy from "
        f"{f_fmsy}."
    )


def _compared_trajectories(view: View) -> Figure:
    fits, note = _first(view)
    bands = when(len(fits) <= MOST_BANDS, f" with {width_of(view.interval)} credible intervals")
    return Figure(
        compared_status_chart(_statuses(fits), view.interval, list(view.session.scenarios)),
        f"B/Bmsy and F/Fmsy by scenario: medians{bands}.{note}",
        f"Two line charts by year, with a line for each scenario. {_spread(view)}",
    )


def _trajectories_by_scenario(view: View) -> Figure:
    fits, note = _first(view)
    return Figure(
        status_panels_chart(_statuses(fits), view.interval),
        f"B/Bmsy and F/Fmsy for each scenario: medians with {width_of(view.interval)} credible "
        f"intervals.{note}",
        f"A pair of line charts by year for each scenario. {_spread(view)}",
    )


def _kobe_by_scenario(view: View) -> Figure:
    fits, note = _first(view)
    return Figure(
        kobe_panels_chart(_statuses(fits), view.style),
        f"Kobe plots for each scenario. {KOBE_KEY}{note}",
        f"A Kobe plot for each scenario. {_spread(view)}",
    )


def _phase_plot_by_scenario(view: View) -> Figure:
    fits, note = _first(view)
    return Figure(
        phase_chart(fits, view.style, view.interval),
        f"Surplus production phase plots for each scenario. {phase_key(view.interval)}{note}",
        f"Catch against biomass over the production curve, for each scenario. {_spread(view)}",
    )


def _compared_kobe(view: View) -> Figure:
    statuses = _last_year(view)
    outlines = when(len(statuses) <= MOST_OUTLINES, ", with outlines that hold 80% of the draws")
    return Figure(
        compared_kobe_chart(statuses, view.style, order=list(view.session.scenarios)),
        f"Stock status in the last year by scenario: medians{outlines}.",
        f"A Kobe plot with a point for each scenario. {_spread(view)}",
    )


def _compared_estimates(view: View) -> Figure:
    fits, note = _first(view, _MOST_LINES)
    return Figure(
        estimates_chart(fits, view.interval, list(view.session.scenarios)),
        "Status in the last year, MSY, r and K by scenario: medians with "
        f"{width_of(view.interval)} credible intervals.{note}",
        f"Six panels with a point and an interval for each scenario. {_spread(view)}",
    )


def _estimates_by_scenario(view: View) -> Table:
    return compared_estimates_table(view.fits, view.interval)


def _status_by_scenario(view: View) -> Table:
    return kobe_table(_last_year(view), view.style, interval=view.interval)


def _previous(view: View) -> PreviousAssessment:
    return view.session.previous_assessment or PreviousAssessment()


def _continuity(view: View) -> Figure:
    previous = _previous(view)
    inside = continuity(view.fit, previous)["inside"].dropna()
    return Figure(
        continuity_chart(view.name, view.fit, previous, list(view.session.scenarios)),
        f"Estimates for {view.name} beside the earlier ones, labelled “{previous.name}”: medians "
        f"with {width_of(previous.interval)} intervals.",
        f"Estimates from two assessments side by side. {inside.sum()} of {len(inside)} earlier "
        "medians lie within the new intervals.",
    )


def _continuity_table(view: View) -> Table | None:
    table = continuity_table(view.name, view.fit, _previous(view))
    return table if len(table.cells) else None


def _has_previous(view: View) -> bool:
    return has_scenario(view) and _previous(view).has_estimates


_COMPARED = Family("comparison", ("all_fits",), has_scenarios, hint="It needs several scenarios.")
_CONTINUITY = Family("comparison", applies=_has_previous, hint="It needs a previous assessment.")
EXHIBITS = (
    _COMPARED.figure("compared_trajectories", "Trajectories compared", _compared_trajectories),
    _COMPARED.figure("compared_kobe", "Status compared", _compared_kobe),
    _COMPARED.figure("compared_estimates", "Estimates compared", _compared_estimates),
    _COMPARED.table("estimates_by_scenario", "Estimates by scenario", _estimates_by_scenario),
    _COMPARED.table("status_by_scenario", "Status by scenario", _status_by_scenario),
    _COMPARED.figure(
        "trajectories_by_scenario", "Trajectories by scenario", _trajectories_by_scenario
    ),
    _COMPARED.figure("kobe_by_scenario", "Kobe plots by scenario", _kobe_by_scenario),
    _COMPARED.figure("phase_plot_by_scenario", "Phase plots by scenario", _phase_plot_by_scenario),
    _CONTINUITY.figure("continuity", "Continuity", _continuity),
    _CONTINUITY.table("continuity_table", "Changes in estimates", _continuity_table),
)
