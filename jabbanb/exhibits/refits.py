"""Exhibits of the retrospective peels and the jackknife."""

from collections.abc import Callable
from typing import Literal

from jabbanb.charts import refits as charts
from jabbanb.charts.multiples import index_order
from jabbanb.diagnostics.hindcast import Hindcast
from jabbanb.diagnostics.refits import listed
from jabbanb.diagnostics.series import JOINT
from jabbanb.exhibits._fitted import has_indices, has_series, index_count
from jabbanb.exhibits.model import Exhibit, Figure, View
from jabbanb.rounding import number
from jabbanb.tables import refits as tables
from jabbanb.tables.table import Table


def _retrospective(peels: Hindcast, view: View) -> Figure:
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
        caveat=peels.caveat,
    )


def _hindcast(peels: Hindcast, view: View) -> Figure | None:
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
        caveat=peels.caveat,
    )


def _status_forecasts(peels: Hindcast, view: View) -> Figure:
    covered = peels.status_forecasts()["covers_full"]
    return Figure(
        charts.status_forecasts_chart(peels),
        "Status forecasts. From its last year of index data (dot), each peel is carried forward on "
        "the catch alone (dashed). The band is the full fit's 95% credible interval.",
        f"B/Bmsy and F/Fmsy by year for each peel. {covered.sum()} of {len(covered)} forecast "
        "intervals include the full fit's median.",
        caveat=peels.caveat,
    )


def _jackknife(view: View) -> Figure | None:
    runs = view.session.jackknife(view.scenario)
    if runs.empty:
        return None
    changes = runs.summary()["B_Bmsy_change"].iloc[1:]
    largest = str(changes.abs().idxmax())
    return Figure(
        charts.jackknife_chart(runs, index_order(view.data)),
        "Jackknife: median B/Bmsy and F/Fmsy with each index left out in turn, and each run's RMSE "
        "in brackets. The band is the 95% credible interval of the fit to all indices.",
        f"B/Bmsy and F/Fmsy by year, with a line for each run. Leaving out {largest} changes the "
        f"final B/Bmsy most, by {changes[largest]:+.0%}.",
        caveat=runs.caveat,
    )


def _jackknife_table(view: View) -> Table | None:
    runs = view.session.jackknife(view.scenario)
    return None if runs.empty else tables.jackknife_table(runs, view.data.unit)


def _of_peels(
    key: str,
    title: str,
    kind: Literal["figure", "table"],
    make: Callable[[Hindcast, View], Figure | Table | None],
    applies: Callable[[View], bool] = has_series,
) -> Exhibit:
    def if_any(view: View) -> Figure | Table | None:
        peels = view.session.hindcast(view.scenario)
        return None if peels.empty else make(peels, view)

    return Exhibit(key, title, "refits", kind, if_any, ("hindcast",), applies)


def _several_indices(view: View) -> bool:
    return has_indices(view) and index_count(view) > 1


EXHIBITS = (
    _of_peels("retrospective", "Retrospective analysis", "figure", _retrospective),
    _of_peels("mohn_rho", "Mohn's rho", "table", lambda peels, view: tables.rho_table(peels)),
    _of_peels("hindcast", "Hindcast cross-validation", "figure", _hindcast, has_indices),
    _of_peels("mase", "MASE", "table", lambda peels, view: tables.mase_table(peels), has_indices),
    _of_peels("status_forecasts", "Status forecasts", "figure", _status_forecasts),
    Exhibit(
        "jackknife", "Jackknife", "refits", "figure", _jackknife, ("jackknife",), _several_indices
    ),
    Exhibit(
        "jackknife_table",
        "Jackknife results",
        "refits",
        "table",
        _jackknife_table,
        ("jackknife",),
        _several_indices,
    ),
)
