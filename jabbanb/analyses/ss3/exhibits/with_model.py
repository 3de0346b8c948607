"""Stock Synthesis pooled with the production model."""

from dataclasses import replace
from functools import partial

from jabbanb.analyses.ensemble.pooling import Ensemble, status_of
from jabbanb.analyses.projection.matrices import KINDS, strategy_matrix
from jabbanb.analyses.projection.tables import strategy_table
from jabbanb.analyses.ss3.exhibits.shared import (
    MATRIX_TITLES,
    RUNS,
    compared_kobe,
    has_catch_levels,
    has_runs,
    overlaid,
    status_table,
    unit,
)
from jabbanb.display.exhibit import Figure
from jabbanb.display.table import Table
from jabbanb.display.view import View
from jabbanb.fitting.result import Fit
from jabbanb.fitting.status import StatusDraws
from jabbanb.rounding import percent
from jabbanb.wording import when


def is_mixed(view: View) -> bool:
    shared = view.session.mvln_settings.production_share > 0
    return has_runs(view) and shared and view.scenario is not None


def _has_mixed_forecasts(view: View) -> bool:
    projected = view.session.projection_settings is not None
    return is_mixed(view) and has_catch_levels(view) and projected


def _production(view: View) -> Fit | Ensemble:
    return view.session.ensemble() if view.session.weights else view.fit


def joint_ensemble(view: View) -> tuple[Ensemble, int]:
    """Stock Synthesis pooled with the production model, and the year for which both give status."""
    grid = view.session.ss3()
    mixed = grid.mixed_with(_production(view))
    return mixed, min(grid.year, int(mixed.years[-1]))


def _joint_subject(view: View) -> str:
    share = view.session.mvln_settings.production_share
    which = "its weighted scenarios" if view.session.weights else view.scenario
    lagged = when(view.session.mvln_settings.biomass_lag, "; B is that of the following year too")
    return (
        f"in the joint ensemble of Stock Synthesis ({percent(1 - share)}; B is spawning biomass) "
        f"and the production model ({percent(share)}; {which}{lagged})"
    )


def _parts(mixed: Ensemble) -> dict[str, StatusDraws]:
    return {name: status_of(name, each) for name, each in mixed.members.items()}


def _mixed(view: View) -> Figure:
    mixed, _ = joint_ensemble(view)
    statuses = _parts(mixed) | {"Joint ensemble": mixed.status_draws()}
    return overlaid(view, statuses, _joint_subject(view))


def _mixed_kobe(view: View) -> Figure:
    mixed, year = joint_ensemble(view)
    return compared_kobe(view, _parts(mixed), _joint_subject(view), year, mixed.status_draws())


def _mixed_status(view: View) -> Table:
    mixed, year = joint_ensemble(view)
    statuses = _parts(mixed) | {"Joint ensemble": mixed.status_draws()}
    return status_table(view, statuses, f"Status is that {_joint_subject(view)}.", year)


def _mixed_matrix(kind: str, view: View) -> Table | None:
    settings = view.session.projection_settings
    if settings is None:
        return None
    options = view.session.ss3().mixed_forecasts(_production(view), settings)
    table = strategy_table(strategy_matrix(options, kind), kind, unit(view))
    note = f"Probabilities are those {_joint_subject(view)}, each with its own interim catches."
    return replace(table, caption=f"{table.caption} {note}")


_MIXED = replace(RUNS, needs=("fit",), applies=is_mixed, subject=None)
EXHIBITS = (
    _MIXED.figure("ss3_mixed", "Joint ensemble trajectories", _mixed),
    _MIXED.figure("ss3_mixed_kobe", "Joint ensemble Kobe plot", _mixed_kobe),
    _MIXED.table("ss3_mixed_status", "Joint ensemble status", _mixed_status),
    *(
        _MIXED.when(_has_mixed_forecasts).table(
            f"ss3_mixed_matrix_{kind}",
            f"Joint strategy matrix: {MATRIX_TITLES[kind]}",
            partial(_mixed_matrix, kind),
        )
        for kind in KINDS
    ),
)
