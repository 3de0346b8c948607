"""Exhibits of the data, which need no fit."""

import pandas as pd

from jabbanb.analyses.inputs import charts as inputs
from jabbanb.analyses.inputs.averaging import average_indices, can_be_averaged
from jabbanb.analyses.inputs.tables import index_table
from jabbanb.display.exhibit import Family, Figure
from jabbanb.display.table import Table
from jabbanb.display.view import (
    MOST_PANELS,
    View,
    has_series,
    has_several_indices,
    panels_note,
    scenario_of,
    with_indices,
)
from jabbanb.rounding import number, width_of
from jabbanb.scenario.resolved import Resolved, resolve
from jabbanb.wording import listed, when

_AVERAGING = (
    "Each index is divided by its estimated catchability. The line and band are the median and "
    "{} interval of a state-space average in which log abundance is a random walk with drift."
)


def _resolved(view: View, name: str | None = None) -> Resolved:
    return resolve(view.data, scenario_of(view, name))


def _catch_columns(view: View) -> tuple[str, ...]:
    return scenario_of(view).catch or view.data.catch_columns


def _catch(view: View) -> Figure:
    data, columns = view.data, _catch_columns(view)
    total = data.with_catch(columns).catch
    by_fleet = ", by fleet" if len(columns) > 1 else ""
    return Figure(
        inputs.catch_chart(data, columns),
        f"Catch ({data.unit}) from {total.index[0]} to {total.index[-1]}{by_fleet}.",
        f"Bar chart of catch by year{by_fleet}. It peaks at {number(total.max())} {data.unit} in "
        f"{total.idxmax()} and is {number(total.iloc[-1])} {data.unit} in {total.index[-1]}.",
    )


def _has_other_catch(view: View) -> bool:
    data = view.session.data
    return data is not None and len(data.catch_table.columns) > len(_catch_columns(view))


def _catch_alternatives(view: View) -> Figure:
    data = view.data
    return Figure(
        inputs.catch_alternatives_chart(data),
        f"Alternative catch series ({data.unit}). The catch used is "
        f"{' + '.join(_catch_columns(view))}.",
        f"Line chart of catch by year for {listed(list(data.catch_table))}.",
    )


def _has_any_series(view: View) -> bool:
    data = view.session.data
    return data is not None and (not data.indices.empty or data.auxiliary is not None)


def _indices(view: View) -> Figure:
    data, used = view.data, None
    values = inputs.index_values(data)
    caption = "Abundance indices" + (" and auxiliary series" if data.auxiliary is not None else "")
    if values["se"].notna().any():
        caption += f", with {width_of(view.interval)} intervals from their standard errors"
    if view.scenario is not None:
        resolved = _resolved(view)
        used = pd.concat([resolved.observations, resolved.auxiliary])
        where = when(len(view.scenarios) > 1, f" in {view.name}")
        caption += when(len(used) < len(values), f". Hollow points are not fitted{where}")
    return Figure(
        inputs.indices_chart(data, used, view.interval),
        caption + ".",
        f"A panel for each of {listed(values['index'].unique().tolist())}, showing its values "
        f"between {values['year'].min()} and {values['year'].max()}.",
    )


def _index_table(view: View) -> Table | None:
    table = index_table(_resolved(view))
    return None if table.values.empty else table


def _average(view: View) -> Figure | None:
    if not can_be_averaged(_resolved(view).observations):
        return None
    average = average_indices(view.data, scenario_of(view), interval=view.interval)
    first, last = average.trend.iloc[0], average.trend.iloc[-1]
    return Figure(
        inputs.average_chart({"": average}),
        " ".join(
            ["Aligned indices.", _AVERAGING.format(width_of(view.interval)), *average.notices]
        ),
        f"The indices on one scale around their average, which in {last['year']:.0f} is "
        f"{last['median'] / first['median']:.0%} of its level in {first['year']:.0f}.",
    )


def _averages(view: View) -> Figure | None:
    names = with_indices(view)
    averages = {
        name: average_indices(view.data, scenario_of(view, name), interval=view.interval)
        for name in names[:MOST_PANELS]
        if can_be_averaged(_resolved(view, name).observations)
    }
    if not averages:
        return None
    return Figure(
        inputs.average_chart(averages),
        f"Aligned indices by scenario. {_AVERAGING.format(width_of(view.interval))}"
        + panels_note(len(names)),
        f"A panel for each of {listed(list(averages))}, with its indices around their average.",
    )


def _indices_differ(view: View) -> bool:
    return len({scenario_of(view, name).indices for name in with_indices(view)}) > 1


_DATA = Family("data", (), lambda view: view.session.data is not None)
EXHIBITS = (
    _DATA.figure("catch", "Catch", _catch),
    _DATA.when(_has_other_catch).figure(
        "catch_alternatives", "Alternative catch series", _catch_alternatives
    ),
    _DATA.when(_has_any_series).figure("indices", "Indices", _indices),
    _DATA.when(has_series).table("index_table", "Series fitted", _index_table),
    _DATA.when(has_several_indices).figure("index_average", "Aligned indices", _average),
    _DATA.when(_indices_differ).figure(
        "index_average_by_scenario", "Aligned indices by scenario", _averages
    ),
)
