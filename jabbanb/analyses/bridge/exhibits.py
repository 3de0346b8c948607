"""Exhibits of the yearly update."""

from jabbanb.analyses.bridge import charts, tables
from jabbanb.analyses.bridge.result import Bridge
from jabbanb.analyses.bridge.revisions import TOTAL, paired
from jabbanb.data.stock import StockData
from jabbanb.display.exhibit import Family, Figure
from jabbanb.display.table import Table
from jabbanb.display.view import MOST_PANELS, View, has_scenario
from jabbanb.rounding import number
from jabbanb.wording import listed


def has_bridge(view: View) -> bool:
    return has_scenario(view) and view.session.bridge_start is not None


def _bridge(view: View) -> Bridge:
    return view.session.result("bridge", view.scenario)


def old_and_new(view: View) -> tuple[StockData, StockData]:
    start = view.session.bridge_start
    return view.data if start is None else start.data, view.data


def _ends(bridge: Bridge) -> str:
    first, last = map(number, bridge.summary()["B_Bmsy_then"].iloc[[0, -1]])
    return f"B/Bmsy in {bridge.year} goes from {first} in the previous run to {last}."


def _trajectories(view: View, bridge: Bridge) -> Figure:
    return Figure(
        charts.trajectories_chart(bridge),
        "Median B/Bmsy and F/Fmsy at each step from the previous run (grey) to the present one "
        "(black, with its 95% credible interval on the left). The dotted line marks "
        f"{bridge.year}, the previous run's last year.",
        f"B/Bmsy and F/Fmsy by year, with a line for each step. {_ends(bridge)}",
    )


def _changes(view: View, bridge: Bridge) -> Figure:
    return Figure(
        charts.changes_chart(bridge, view.data.unit),
        f"Median status in {bridge.year} and MSY at each step of the bridge. A line shows the move "
        "from the step before.",
        f"Panels with a point for each step. {_ends(bridge)}",
    )


def _table(view: View, bridge: Bridge) -> Table:
    return tables.bridge_table(bridge, view.data.unit)


def _revised(view: View) -> Figure | None:
    rows = paired(*old_and_new(view))
    is_total = (rows["kind"] == "catch") & (rows["series"] == TOTAL)
    rows = rows[is_total | rows["kind"].isin(["index", "auxiliary"])]
    is_revision = rows["what"].isin(["revised", "value added", "value dropped"])
    revised = list(rows.loc[is_revision, "series"].unique())
    if not revised:
        return None
    shown = revised[:MOST_PANELS]
    more = f" The first {len(shown)} of {len(revised)} are shown." if revised != shown else ""
    return Figure(
        charts.revisions_chart(rows[rows["series"].isin(shown)]),
        f"The series that were revised: previous values (circles) and present ones (line).{more}",
        f"Old and new values by year of {listed(shown)}.",
    )


_HINT = "It needs a yearly update: add new years of data first."
_STEPS = Family("bridge", ("bridge",), has_bridge, lambda v: _bridge(v).empty, _bridge, hint=_HINT)
_DATA = Family("bridge", (), has_bridge, hint=_HINT)
EXHIBITS = (
    _STEPS.table("bridge_table", "From the previous run, step by step", _table),
    _STEPS.figure("bridge", "Trajectories at each step", _trajectories),
    _STEPS.figure("bridge_changes", "What each step moves", _changes),
    _DATA.table(
        "revised_series", "Changes in the data", lambda v: tables.series_table(*old_and_new(v))
    ),
    _DATA.figure("revisions_chart", "Revised series", _revised),
    _DATA.table("revisions", "Revised values", lambda v: tables.revisions_table(*old_and_new(v))),
)
