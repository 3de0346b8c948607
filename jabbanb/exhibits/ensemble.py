"""Exhibits of the weighted ensemble of scenarios."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Literal

from jabbanb.advice.ensemble import Ensemble
from jabbanb.advice.management import status_in
from jabbanb.advice.projection import Projection
from jabbanb.charts.kobe import compared_kobe_chart
from jabbanb.charts.trajectories import status_chart
from jabbanb.exhibits.advice import OF_A_PROJECTION, Projected, is_projected
from jabbanb.exhibits.model import Exhibit, Figure, View, has_scenario
from jabbanb.exhibits.status import kobe_alt_text, last_status, with_subject
from jabbanb.fitting.status import StatusDraws
from jabbanb.rounding import percent, width_of
from jabbanb.tables.status import estimates_table, kobe_table
from jabbanb.tables.table import Table

_MOST_NAMED = 6
# The matrices and charts of one paper all come from the same projection.
projected = lru_cache(maxsize=1)(Projection)


def _membership(pool: Ensemble) -> str:
    weights = pool.weights
    if max(weights.values()) - min(weights.values()) < 1e-9:
        text = f"The ensemble weights {len(weights)} scenarios equally."
    elif len(weights) <= _MOST_NAMED:
        text = f"Weights: {'; '.join(f'{name} {percent(w)}' for name, w in weights.items())}."
    else:
        text = f"The ensemble has {len(weights)} scenarios with unequal weights."
    return " ".join([text, *pool.notices])


def _members(pool: Ensemble) -> dict[str, StatusDraws]:
    return {name: status_in(fit, pool.years[-1]) for name, fit in pool.members.items()}


def _trajectories(view: View) -> Figure:
    pool = view.session.ensemble()
    return Figure(
        status_chart(pool.status_draws(), view.interval),
        f"B/Bmsy and F/Fmsy for the ensemble: medians with {width_of(view.interval)} credible "
        f"intervals. {_membership(pool)}",
        f"Two line charts of B/Bmsy and F/Fmsy by year. {last_status(pool.status_draws())}",
    )


def _kobe(view: View) -> Figure:
    pool = view.session.ensemble()
    status, order = pool.status_draws(), list(view.session.scenarios)
    return Figure(
        compared_kobe_chart(_members(pool), view.style, None, order, pooled=status),
        f"Kobe plot for the ensemble in {pool.years[-1]}. The grey regions hold 50%, 80% and 95% "
        f"of its draws, and the points are the scenarios' medians. {_membership(pool)}",
        kobe_alt_text(status, view.style),
    )


def _estimates(view: View) -> Table:
    pool = view.session.ensemble()
    return with_subject(
        estimates_table(pool, view.data.unit, view.interval), "the ensemble", _membership(pool)
    )


def _status(view: View) -> Table:
    pool = view.session.ensemble()
    members = {
        f"{name} (weight {percent(pool.weights[name])})": each
        for name, each in _members(pool).items()
    }
    table = kobe_table(members | {"Ensemble": pool.status_draws()}, view.style, None, view.interval)
    return with_subject(table, "the ensemble and its members", *pool.notices)


def _of_the_ensemble(make: Callable[[Projected], Figure | Table], view: View) -> Figure | Table:
    session = view.session
    projection = view.shown_projection or projected(
        session.ensemble(), session.projection_settings, session.seed
    )
    return make(Projected(projection, "the ensemble", view.interval))


def _is_pooled(view: View) -> bool:
    weights, scenarios = view.session.weights, view.session.scenarios
    return has_scenario(view) and sum(weights.get(name, 0) > 0 for name in scenarios) > 1


def _is_pooled_and_projected(view: View) -> bool:
    return _is_pooled(view) and is_projected(view)


def _exhibit(
    key: str,
    title: str,
    kind: Literal["figure", "table"],
    make: Callable[[View], Figure | Table],
    applies: Callable[[View], bool] = _is_pooled,
) -> Exhibit:
    return Exhibit(
        f"ensemble_{key}", f"{title} (ensemble)", "comparison", kind, make, ("ensemble",), applies
    )


EXHIBITS = (
    _exhibit("trajectories", "B/Bmsy and F/Fmsy", "figure", _trajectories),
    _exhibit("kobe", "Kobe plot", "figure", _kobe),
    _exhibit("estimates", "Estimates", "table", _estimates),
    _exhibit("status", "Stock status", "table", _status),
    *(
        _exhibit(key, title, kind, partial(_of_the_ensemble, make), _is_pooled_and_projected)
        for key, (title, kind, make) in OF_A_PROJECTION.items()
        if key != "projection_depletion"
    ),
)
