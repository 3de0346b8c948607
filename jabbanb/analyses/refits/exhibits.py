"""Exhibits of the retrospective peels and the jackknife."""

from jabbanb.analyses.diagnostics.series import JOINT
from jabbanb.analyses.refits import charts, tables
from jabbanb.analyses.refits.hindcast import Hindcast
from jabbanb.analyses.refits.jackknife import Jackknife
from jabbanb.display.exhibit import Family, Figure
from jabbanb.display.multiples import index_order
from jabbanb.display.table import Table
from jabbanb.display.view import (
    View,
    has_indices,
    has_series,
    has_several_indices,
)
from jabbanb.rounding import number
from jabbanb.wording import listed


def _peels(view: View) -> Hindcast:
    return view.session.hindcast(view.scenario)


def _retrospective(view: View, peels: Hindcast) -> Figure:
    rho = peels.mohn_rho()
    caption = (
        f"Retrospective analysis with {peels.peels} peels, over the recent years. Each line is a "
        "median that ends at its last year of index data (dot), with its forecast for the next "
        "year (open circle). The band is the full fit's 95% credible interval, and ρ is Mohn's rho."
    )
    return Figure(
        charts.retrospective_chart(peels, view.data.unit),
        " ".join([caption, *(each for each in peels.notices if "MASE" not in each)]),
        "Biomass, fishing mortality, their ratios, process deviations and MSY for each peel. "
        f"Mohn's rho is {number(rho['B_Bmsy'], 2)} for B/Bmsy and "
        f"{number(rho['F_Fmsy'], 2)} for F/Fmsy.",
    )


def _hindcast(view: View, peels: Hindcast) -> Figure | None:
    scores = peels.mase()
    if not scores["n"][JOINT]:
        return None
    joint = f"The joint MASE is {number(scores['mase'][JOINT])}."
    caption = (
        "Hindcast cross-validation. Diamonds are observations. Lines are each peel's fit, and open "
        "circles its forecast of the first year it did not see. The band is the full fit's 95% "
        f"credible interval. A MASE below 1 beats assuming no change. {joint}"
    )
    unscored = scores.index[scores["n"] == 0].tolist()
    if unscored:
        caption += f" Not shown, having no value to forecast in those years: {listed(unscored)}."
    return Figure(
        charts.hindcast_chart(peels),
        caption,
        f"A panel for each index, with the forecasts beside the observations. {joint}",
    )


def _status_forecasts(view: View, peels: Hindcast) -> Figure:
    covered = peels.status_forecasts()["covers_full"]
    return Figure(
        charts.status_forecasts_chart(peels),
        "Status forecasts. From its last year of index data (dot), each peel is carried forward on "
        "the catch alone (dashed). The band is the full fit's 95% credible interval.",
        f"B/Bmsy and F/Fmsy by year for each peel. {covered.sum()} of {len(covered)} forecast "
        "intervals include the full fit's median.",
    )


def _jackknife(view: View, runs: Jackknife) -> Figure:
    changes = runs.summary()["B_Bmsy_change"].iloc[1:]
    largest = str(changes.abs().idxmax())
    return Figure(
        charts.jackknife_chart(runs, index_order(view.data)),
        "Jackknife: median B/Bmsy and F/Fmsy with each index left out in turn, and each run's RMSE "
        "in brackets. The band is the 95% credible interval of the fit to all indices.",
        f"B/Bmsy and F/Fmsy by year, with a line for each run. Leaving out {largest} changes the "
        f"final B/Bmsy most, by {changes[largest]:+.0%}.",
    )


def _has_two(view: View) -> bool:
    return has_indices(view) and has_several_indices(view)


def _left_out(view: View) -> Jackknife:
    return view.session.jackknife(view.scenario)


def _jackknife_table(view: View, runs: Jackknife) -> Table:
    return tables.jackknife_table(runs, view.data.unit)


_PEELS = Family("refits", ("hindcast",), has_series, lambda view: _peels(view).empty, _peels)
_FORECASTS = _PEELS.when(has_indices)
_LEFT_OUT = Family("refits", ("jackknife",), _has_two, lambda v: _left_out(v).empty, _left_out)
EXHIBITS = (
    _PEELS.figure("retrospective", "Retrospective analysis", _retrospective),
    _PEELS.table("mohn_rho", "Mohn's rho", lambda _, peels: tables.rho_table(peels)),
    _PEELS.table("peel_coverage", "Peels in the interval", lambda _, p: tables.coverage_table(p)),
    _FORECASTS.figure("hindcast", "Hindcast cross-validation", _hindcast),
    _FORECASTS.table("mase", "MASE", lambda _, peels: tables.mase_table(peels)),
    _PEELS.figure("status_forecasts", "Status forecasts", _status_forecasts),
    _LEFT_OUT.figure("jackknife", "Jackknife", _jackknife),
    _LEFT_OUT.table("jackknife_table", "Jackknife results", _jackknife_table),
)
