"""Several runs as scenarios on one stock. A series that differs between runs gets a column each."""

from collections.abc import Mapping
from itertools import count
from typing import Any

import numpy as np
import pandas as pd

from jabbanb.data.stock import StockData
from jabbanb.errors import InputError
from jabbanb.jabba.saved_run import SavedRun
from jabbanb.jabba.saved_series import Observed
from jabbanb.scenario.parts import Index
from jabbanb.scenario.scenario import Scenario
from jabbanb.wording import quoted

_LIKE_CATCH = 0.2  # A revision seldom moves the typical year's catch by more, on the log scale.
_DEFAULT_ASSESSMENTS = ("", "jabba", "bet_example")


def on_one_stock(runs: Mapping[str, SavedRun]) -> tuple[StockData, dict[str, Scenario]]:
    """The first run names the stock, and its catch is the stock's."""
    _refuse_other_stocks(runs)
    first = next(iter(runs.values()))
    catches, indices = _Columns("catch"), _Columns("index")
    catch_columns = {
        name: tuple(catches.add(run.catch[column], None, name)[0] for column in run.catch)
        for name, run in runs.items()
    }
    # The fullest series go in first, so that the others can be found as parts of them.
    fullest = sorted(runs, key=lambda name: _fullness(runs[name].indices), reverse=True)
    chosen = {name: _chosen(runs[name].indices, indices, name) for name in fullest}
    auxiliary = _shared_auxiliary(runs)
    data = StockData(
        pd.DataFrame(catches.values),
        pd.DataFrame(indices.values) if indices.values else None,
        pd.DataFrame(indices.errors) if indices.errors else None,
        auxiliary.values if auxiliary else None,
        auxiliary.se if auxiliary else None,
        catch_columns=next(iter(catch_columns.values())),
        name="" if first.assessment in _DEFAULT_ASSESSMENTS else first.assessment,
        unit=first.unit,
        notices=catches.notices + indices.notices,
    )
    return data, {
        name: _scenario(run, data, catch_columns[name], chosen[name]) for name, run in runs.items()
    }


class _Columns:
    def __init__(self, kind: str) -> None:
        self.kind = kind
        self.values: dict[str, pd.Series] = {}
        self.errors: dict[str, pd.Series] = {}
        self.notices: list[str] = []
        self._versions: dict[str, list[str]] = {}

    def add(self, values: pd.Series, se: pd.Series | None, run: str) -> tuple[str, dict[str, int]]:
        """The column that holds this series, and the years to which that must be trimmed."""
        name = str(values.name)
        versions = self._versions.setdefault(name, [])
        for column in versions:
            trim = self._as_part(column, values, se)
            if trim is not None:
                return column, trim
        names = (f"{name} ({run}{'' if n == 1 else f', {n}'})" for n in count(1))
        column = next(n for n in names if n not in self.values) if name in self.values else name
        if versions:
            self.notices.append(
                f"The {self.kind} {quoted(name)} has other years, values or SEs in {quoted(run)}, "
                f"and is kept as {quoted(column)}."
            )
        versions.append(column)
        self.values[column] = values
        if se is not None:
            self.errors[column] = se
        return column, {}

    def _as_part(
        self, column: str, values: pd.Series, se: pd.Series | None
    ) -> dict[str, int] | None:
        given, whole = values.dropna(), self.values[column].dropna()
        # An index can be trimmed by a scenario, and a catch cannot.
        part = whole.loc[given.index[0] : given.index[-1]] if self.kind == "index" else whole
        if not _same(part, given):
            return None
        if se is not None and not (
            column in self.errors and _same(self.errors[column][part.index], se[part.index])
        ):
            return None
        if self.kind != "index":
            return {}
        # Years that this run's catch does not cover are cut too, so that no notice is needed.
        ends = (("first_year", 0), ("last_year", -1))
        return {end: int(part.index[at]) for end, at in ends if part.index[at] != whole.index[at]}


def _same(one: Any, other: Any) -> bool:
    return one.index.equals(other.index) and (
        one.shape == other.shape and np.allclose(one, other, rtol=1e-9, atol=0, equal_nan=True)
    )


def _fullness(series: Observed | None) -> tuple[bool, int]:
    return (series.se is not None, int(series.values.count().sum())) if series else (False, 0)


def _chosen(series: Observed | None, columns: _Columns, run: str) -> list[Index]:
    if series is None:
        return []
    found = [
        columns.add(series.values[name], None if series.se is None else series.se[name], run)
        for name in series.values
    ]
    return [Index.from_dict({"name": column, **trim}) for column, trim in found]


def _scenario(
    run: SavedRun, data: StockData, catch: tuple[str, ...], indices: list[Index]
) -> Scenario:
    changes: dict[str, Any] = {"catch": None if catch == data.catch_columns else catch}
    if run.indices:
        shared = _shared_error(run.indices)
        if len(set(run.indices.fixed_errors)) > 1:
            errors = run.indices.fixed_errors
            indices = [i.replace(fixed_error=e) for i, e in zip(indices, errors, strict=True)]
        changes |= {"fixed_error": shared, "use_se": run.indices.se is not None or data.se is None}
    names = [index.name if index == Index(name=index.name) else index for index in indices]
    # A catch-only run stays so when indices are added to the stock.
    changes["indices"] = None if names and names == list(data.indices.columns) else names
    if run.auxiliary and run.scenario.auxiliary:
        changes["auxiliary"] = run.scenario.auxiliary.replace(
            fixed_error=_shared_error(run.auxiliary)
        )
    elif data.auxiliary is not None:
        changes["auxiliary"] = None
    return run.scenario.replace(**changes)


def _shared_error(series: Observed) -> float | None:
    """None if it is the default."""
    error = min(series.fixed_errors)
    return None if error == (0.1 if series.se is None else 0.001) else error


def _shared_auxiliary(runs: Mapping[str, SavedRun]) -> Observed | None:
    """A scenario takes all of a stock's auxiliary series or none, so the runs must agree."""
    given = {name: run.auxiliary for name, run in runs.items() if run.auxiliary}
    if not given:
        return None
    fullest = max(given, key=lambda name: _fullness(given[name])[1])
    whole = given[fullest]
    for name, series in given.items():
        years = series.values.loc[: runs[name].scenario.last_index_year].index
        pairs = ((whole.values, series.values), (whole.se, series.se))
        if not all(
            a is b or (a is not None and b is not None and _same(a.reindex(years), b.loc[years]))
            for a, b in pairs
        ):
            raise InputError(
                f"{quoted(fullest)} and {quoted(name)} have different auxiliary series or SEs for "
                "them, and a stock holds one set. Open these runs separately."
            )
    return whole


def _refuse_other_stocks(runs: Mapping[str, SavedRun]) -> None:
    (first, base), *others = runs.items()
    joined = [base]
    for name, run in others:
        if not any(_is_same_stock(run, each) for each in joined):
            spans = [f"{x.catch.index[0]}–{x.catch.index[-1]}" for x in (base, run)]
            means = [f"{x.catch.sum(axis=1).mean():,.0f} {x.unit}" for x in (base, run)]
            raise InputError(
                f"{quoted(first)} and {quoted(name)} seem to be different stocks: their catches "
                f"average {means[0]} over {spans[0]} and {means[1]} over {spans[1]}, and they "
                "share no index or assessment name. A session holds one stock, so open them "
                "separately."
            )
        if run.unit != base.unit and not _has_like_catch(run, base):
            raise InputError(
                f"{quoted(first)} has catch in {base.unit} and {quoted(name)} in {run.unit}. A "
                "stock has one unit, so open them separately."
            )
        joined.append(run)


def _is_same_stock(one: SavedRun, other: SavedRun) -> bool:
    if one.assessment == other.assessment and one.assessment not in _DEFAULT_ASSESSMENTS:
        return True
    shared = 0
    if one.indices and other.indices:
        shared = (one.indices.values - other.indices.values).eq(0).sum().max()
    return shared >= 3 or _has_like_catch(one, other)


def _has_like_catch(one: SavedRun, other: SavedRun) -> bool:
    ratio = one.catch.sum(axis=1) / other.catch.sum(axis=1)
    ratio = ratio[np.isfinite(ratio) & (ratio > 0)]
    return len(ratio) > 0 and bool(np.median(np.abs(np.log(ratio))) < _LIKE_CATCH)
