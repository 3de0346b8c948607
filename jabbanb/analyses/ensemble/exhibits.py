"""Exhibits of the weighted ensemble of scenarios."""

from dataclasses import replace

from jabbanb.analyses.ensemble.pooling import Ensemble
from jabbanb.analyses.ensemble.scored import ScoredEnsemble
from jabbanb.analyses.status.exhibits import kobe_alt_text, last_status, with_subject
from jabbanb.analyses.status.kobe_charts import compared_kobe_chart
from jabbanb.analyses.status.management import status_in
from jabbanb.analyses.status.tables import estimates_table, kobe_table, management_table
from jabbanb.display.exhibit import Family, Figure
from jabbanb.display.table import Table
from jabbanb.display.trajectories import status_chart
from jabbanb.display.view import View, has_scenario
from jabbanb.fitting.status import StatusDraws
from jabbanb.rounding import percent, width_of

_MOST_NAMED = 6


def _membership(pool: Ensemble) -> str:
    weights = pool.weights
    if max(weights.values()) - min(weights.values()) < 1e-9:
        text = f"The ensemble weights {len(weights)} scenarios equally."
    elif len(weights) <= _MOST_NAMED:
        text = f"Weights: {'; '.join(f'{name} {percent(w)}' for name, w in weights.items())}."
    else:
        text = f"The ensemble has {len(weights)} scenarios with unequal weights."
    return " ".join([text, *_notes(pool)])


def _notes(pool: Ensemble) -> list[str]:
    basis = ["The weights follow the scorecard."] if isinstance(pool, ScoredEnsemble) else []
    return [*basis, *pool.notices]


def _members(pool: Ensemble) -> dict[str, StatusDraws]:
    return {name: status_in(fit, pool.years[-1]) for name, fit in pool.members.items()}


def _trajectories(view: View, pool: Ensemble) -> Figure:
    return Figure(
        status_chart(pool.status_draws(), view.interval),
        f"B/Bmsy and F/Fmsy for the ensemble: medians with {width_of(view.interval)} credible "
        f"intervals. {_membership(pool)}",
        f"Two line charts of B/Bmsy and F/Fmsy by year. {last_status(pool.status_draws())}",
    )


def _kobe(view: View, pool: Ensemble) -> Figure:
    status, order = pool.status_draws(), list(view.session.scenarios)
    return Figure(
        compared_kobe_chart(_members(pool), view.style, None, order, pooled=status),
        f"Kobe plot for the ensemble in {pool.years[-1]}. The grey regions hold 50%, 80% and 95% "
        f"of its draws, and the points are the scenarios' medians. {_membership(pool)}",
        kobe_alt_text(status, view.style),
    )


def _estimates(view: View, pool: Ensemble) -> Table:
    return with_subject(
        estimates_table(pool, view.data.unit, view.interval), "the ensemble", _membership(pool)
    )


def _management_quantities(view: View, pool: Ensemble) -> Table | None:
    if not pool.only_fits:
        return None
    name = view.name if view.name in pool.members else next(iter(pool.members))
    table = management_table(pool.members[name], view.management_interval, pool)
    catches = {tuple(fit.posterior.resolved.catch.iloc[-5:]) for fit in pool.members.values()}
    notes = [f"The catch is that of {name}."] if len(catches) > 1 else []
    return with_subject(table, "the ensemble", *notes)


def _status(view: View, pool: Ensemble) -> Table:
    members = {
        f"{name} (weight {percent(pool.weights[name])})": each
        for name, each in _members(pool).items()
    }
    table = kobe_table(members | {"Ensemble": pool.status_draws()}, view.style, None, view.interval)
    return with_subject(table, "the ensemble and its members", *_notes(pool))


def is_pooled(view: View) -> bool:
    weights, scenarios = view.session.weights, view.session.scenarios
    return has_scenario(view) and sum(weights.get(name, 0) > 0 for name in scenarios) > 1


POOLED = Family("comparison", ("ensemble",), is_pooled, hint="It needs weights on two scenarios.")
_POOL = replace(POOLED, subject=lambda view: view.session.ensemble())
EXHIBITS = (
    _POOL.figure("ensemble_trajectories", "B/Bmsy and F/Fmsy (ensemble)", _trajectories),
    _POOL.figure("ensemble_kobe", "Kobe plot (ensemble)", _kobe),
    _POOL.table("ensemble_estimates", "Estimates (ensemble)", _estimates),
    _POOL.table(
        "ensemble_management_quantities", "Management quantities (ensemble)", _management_quantities
    ),
    _POOL.table("ensemble_status", "Stock status (ensemble)", _status),
)
