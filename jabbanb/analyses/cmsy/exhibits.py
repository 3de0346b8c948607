"""CMSY and CMSY.BSM. Every caption of a result repeats the assumptions that it rests on."""

from dataclasses import replace

from jabbanb.analyses.cmsy import charts
from jabbanb.analyses.cmsy.result import Cmsy
from jabbanb.analyses.cmsy.tables import assumptions_table, estimates_table
from jabbanb.analyses.status.kobe import named_shares
from jabbanb.analyses.status.kobe_charts import compared_kobe_chart, kobe_panels_chart
from jabbanb.analyses.status.tables import kobe_table
from jabbanb.display.exhibit import Family, Figure
from jabbanb.display.table import Table
from jabbanb.display.trajectories import caveat_of, compared_status_chart
from jabbanb.display.view import View
from jabbanb.fitting.status import StatusDraws
from jabbanb.rounding import number, width_of


def has_cmsy(view: View) -> bool:
    return view.session.cmsy_settings is not None and view.session.data is not None


def has_model_too(view: View) -> bool:
    return has_cmsy(view) and view.scenario is not None


def _methods(result: Cmsy) -> str:
    return " and ".join(result.estimates)


def _statuses(result: Cmsy) -> dict[str, StatusDraws]:
    return {method: each.status_draws() for method, each in result.estimates.items()}


def _with_model(view: View) -> dict[str, StatusDraws]:
    return _statuses(view.session.cmsy()) | {
        f"Full model ({view.scenario})": view.fit.status_draws()
    }


def _medians(result: Cmsy, quantity: str) -> str:
    return ", ".join(
        f"{number(float(each.summary()['median'][quantity]))} by {method}"
        for method, each in result.estimates.items()
    )


def _pairs(view: View, result: Cmsy) -> Figure:
    posterior = ", and draws from the posterior of CMSY.BSM" if result.bsm else ""
    return Figure(
        charts.pairs_chart(result, view.data.unit),
        f"A sample of the {result.viable_count:,} r–K pairs that CMSY found viable within the "
        f"dashed box{posterior}. Crosshairs are estimates with 95% intervals.",
        f"Scatter plot of K against r. r is {_medians(result, 'r')}; K is {_medians(result, 'K')}.",
    )


def _densities(view: View, result: Cmsy) -> Figure:
    return Figure(
        charts.densities_chart(result, view.data.unit),
        f"Densities from {_methods(result)}, on log scales: r and K against their priors (dashed), "
        f"and status in {result.years[-1]}. CMSY's curves for r and K are the lognormals that its "
        "estimates and limits stand for.",
        f"Density curves. B/Bmsy is {_medians(result, 'B_Bmsy')}; F/Fmsy is "
        f"{_medians(result, 'F_Fmsy')}.",
    )


def _depletion(view: View, result: Cmsy) -> Figure:
    return Figure(
        charts.depletion_chart(result),
        f"B/K from {_methods(result)}: medians and 95% intervals. Black bars are the assumed "
        "ranges, and the dashed line is Bmsy/K.",
        f"Lines of B/K by year, ending at {_medians(result, 'B_K')}.",
    )


def _index(view: View, result: Cmsy) -> Figure:
    name = str(result.settings.index)
    return Figure(
        charts.index_chart(result, view.data.indices[name]),
        f"The index {name} (circles), and the biomass from CMSY, which does not use it, and from "
        "CMSY.BSM, with 95% intervals. Each is scaled to a geometric mean of 1 in the years "
        "of the index.",
        f"Lines of relative biomass by year from both methods, with the values of {name}.",
    )


def _trajectories(view: View, result: Cmsy) -> Figure:
    return Figure(
        compared_status_chart(_statuses(result), view.interval),
        f"B/Bmsy and F/Fmsy from {_methods(result)}: medians and {width_of(view.interval)} "
        "intervals.",
        f"Lines by year. B/Bmsy ends at {_medians(result, 'B_Bmsy')}; F/Fmsy at "
        f"{_medians(result, 'F_Fmsy')}.",
    )


def _catch(view: View, result: Cmsy) -> Figure:
    return Figure(
        charts.catch_chart(result, view.data.unit),
        "Reported catch (points) and the three-year mean that CMSY uses (black line), against MSY "
        f"from {_methods(result)} with 95% intervals.",
        f"Catch by year, ending at {number(result.catch[-1])}. MSY is {_medians(result, 'MSY')}.",
    )


def _kobe(view: View, result: Cmsy) -> Figure:
    statuses = _statuses(result)
    return Figure(
        kobe_panels_chart(statuses, view.style),
        f"Kobe plot from {_methods(result)}: the median path, and the 50%, 80% and 95% regions "
        f"for {result.years[-1]}.",
        f"Kobe plot. {named_shares(statuses, view.style)}",
    )


def _compared_kobe(view: View, result: Cmsy) -> Figure:
    statuses = _with_model(view)
    return Figure(
        compared_kobe_chart(statuses, view.style),
        f"Status in {result.years[-1]} from {', '.join(result.estimates)} and the full model: "
        "medians and 80% regions.",
        f"Kobe plot with an outline for each method. {named_shares(statuses, view.style)}",
    )


def _compared_status(view: View, result: Cmsy) -> Table:
    table = kobe_table(_with_model(view), view.style, interval=view.interval, heading="Method")
    return replace(table, caption=f"{table.caption} For CMSY:")


def _assumptions(view: View, result: Cmsy) -> Table:
    return assumptions_table(result, view.data.unit)


def _estimates(view: View, result: Cmsy) -> Table:
    return replace(estimates_table(result, view.data.unit), caveat=caveat_of(result.estimates))


def _has_bsm(view: View) -> bool:
    settings = view.session.cmsy_settings
    return has_cmsy(view) and settings is not None and settings.index is not None


_HINT = "Set the session's cmsy_settings."
_RANGES = Family("cmsy", ("cmsy",), has_cmsy, subject=lambda view: view.session.cmsy(), hint=_HINT)
_CMSY = replace(_RANGES, note=lambda view: view.session.cmsy().assumptions.sentence())
_BOTH = replace(_CMSY, needs=("cmsy", "fit"), applies=has_model_too)
EXHIBITS = (
    _RANGES.table("cmsy_assumptions", "CMSY's ranges", _assumptions),
    _RANGES.table("cmsy_estimates", "CMSY estimates", _estimates),
    _CMSY.figure("cmsy_pairs", "Viable r–K pairs", _pairs),
    _CMSY.figure("cmsy_densities", "CMSY densities and priors", _densities),
    _CMSY.figure("cmsy_depletion", "Depletion and its assumed ranges", _depletion),
    _CMSY.when(_has_bsm).figure("cmsy_index", "CMSY and the index", _index),
    _CMSY.figure("cmsy_trajectories", "CMSY trajectories", _trajectories),
    _CMSY.figure("cmsy_catch", "Catch against MSY", _catch),
    _CMSY.figure("cmsy_kobe", "CMSY Kobe plot", _kobe),
    _BOTH.figure("cmsy_compared_kobe", "CMSY and the full model", _compared_kobe),
    _BOTH.table("cmsy_compared_status", "Status by method", _compared_status),
)
