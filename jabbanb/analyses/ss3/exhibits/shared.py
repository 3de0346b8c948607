"""What the Stock Synthesis exhibits share: comparisons of named draws, and their words."""

from collections.abc import Mapping
from dataclasses import replace

from jabbanb.analyses.ss3.grid import Ss3Grid
from jabbanb.analyses.status.kobe import named_shares
from jabbanb.analyses.status.kobe_charts import compared_kobe_chart
from jabbanb.analyses.status.tables import kobe_table
from jabbanb.display.exhibit import Family, Figure
from jabbanb.display.table import Table
from jabbanb.display.trajectories import compared_status_chart
from jabbanb.display.view import View
from jabbanb.fitting.status import StatusDraws
from jabbanb.rounding import width_of

MATRIX_TITLES = {
    "green": "green quadrant",
    "biomass": "not overfished",
    "fishing": "no overfishing",
}
Statuses = Mapping[str, StatusDraws]


def has_runs(view: View) -> bool:
    return bool(view.session.ss3_runs)


def has_catch_levels(view: View) -> bool:
    return has_runs(view) and bool(view.session.ss3().catch_levels)


def unit(view: View) -> str:
    return view.session.data.unit if view.session.data else "t"


def pairing(grid: Ss3Grid) -> str:
    when = "the following year" if grid.settings.biomass_lag else "the same year"
    return f"Each year's F is paired with spawning biomass (SSB) {grid.spawning_time(when)}."


def overlaid(view: View, statuses: Statuses, subject: str) -> Figure:
    grid = view.session.ss3()
    spread = f" and {width_of(view.interval)} intervals" if len(statuses) <= 3 else ""
    return Figure(
        compared_status_chart(statuses, view.interval),
        f"Biomass and F relative to their levels at MSY {subject}: medians{spread}. "
        + pairing(grid),
        f"Lines by year for {', '.join(list(statuses)[:6])}.",
    )


def compared_kobe(
    view: View, statuses: Statuses, subject: str, year: int, pooled: StatusDraws | None = None
) -> Figure:
    regions = "80% regions" if pooled is None else "the ensemble's 50%, 80% and 95% regions"
    return Figure(
        compared_kobe_chart(statuses, view.style, year, pooled=pooled),
        f"Status in {year} {subject}: medians, and {regions}. {pairing(view.session.ss3())}",
        f"Kobe plot. {named_shares(statuses, view.style, year)}",
    )


def status_table(view: View, statuses: Statuses, note: str, year: int) -> Table:
    table = kobe_table(statuses, view.style, year, view.interval, heading="Source")
    return replace(table, caption=f"{table.caption} {note} {pairing(view.session.ss3())}")


_HINT = "It needs Stock Synthesis runs of the right kind."
RUNS = Family("ss3", (), has_runs, subject=lambda view: view.session.ss3(), hint=_HINT)
