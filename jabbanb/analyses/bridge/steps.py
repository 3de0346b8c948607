"""The way from last year's data and scenario to this year's, one change at a time."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from jabbanb.analyses.bridge.carrying import carried, dated_priors, pinned
from jabbanb.analyses.bridge.revisions import TOLERANCE, table_of
from jabbanb.analyses.specification.differences import in_words, setting_title
from jabbanb.data.stock import StockData
from jabbanb.errors import InputError
from jabbanb.rounding import number
from jabbanb.scenario.resolved import resolve
from jabbanb.scenario.scenario import Scenario
from jabbanb.wording import listed, year_spans

FIRST_STEP = "Previous run"
# The first of each cannot change without the rest.
_TOGETHER = {
    "production": ("bmsy_k", "shape_log_sd"),
    "indices": ("q_sets", "variance_sets"),
}
# `resolve` gives all that these mean to the model.
_RESOLVED = (
    "production", "bmsy_k", "shape_log_sd", "r", "K", "psi", "first_year", "last_year", "catch",
    "catch_log_sd", "indices", "last_index_year", "use_se", "missing_se", "fixed_error", "q_sets",
    "variance_sets", "first_q", "process_error_before_indices", "survey_after_catch",
)  # fmt: skip


class Stage(NamedTuple):
    """A model to fit, and how it differs from the one before."""

    change: str
    detail: str
    data: StockData
    scenario: Scenario


def stages(old: StockData, before: Scenario, new: StockData, after: Scenario) -> list[Stage]:
    """Each keeps the changes before it. The last is the model of `new` and `after`.

    A change that makes no difference to the model is left out. One that cannot be fitted on its
    own is made together with the next.
    """
    kept = [Stage(FIRST_STEP, "", old, before)]
    waiting: list[Stage] = []
    held = pinned(before, old)
    for stage in (
        *_data_stages(old, held, new),
        *_setting_stages(new, carried(held, old, new), after),
    ):
        if not _suits(stage.data, stage.scenario):
            waiting.append(stage)
            continue
        if not _same_model(kept[-1], stage):
            together = [*waiting, stage]
            change = listed([together[0].change, *(lowered(each.change) for each in together[1:])])
            detail = "; ".join(each.detail for each in together if each.detail)
            kept.append(stage._replace(change=change, detail=detail))
        waiting = []
    return kept


def lowered(change: str) -> str:
    return change if change.startswith("Bmsy") else change[0].lower() + change[1:]


def _data_stages(old: StockData, scenario: Scenario, new: StockData) -> Iterator[Stage]:
    end = old.catch.index[-1]
    added = [name for name in _series(new) if name not in _series(old)]
    dropped = [name for name in _series(old) if name not in _series(new)]
    later = year_spans(year for year in new.catch.index if year > end)
    swaps = [
        f"{how} {listed(names)}" for how, names in (("with", added), ("without", dropped)) if names
    ]
    seen = old.fingerprint
    for change, detail, series, last in (
        ("Revised catch", "", old, end),
        ("Revised indices", "", new, end),
        ("New years", later, new, None),
    ):
        # Data that share no year with the old ones cannot be cut at the old last year.
        with suppress(InputError):
            data = _mixed(old, new, series, last)
            if data.fingerprint != seen:
                yield Stage(change, detail, data, carried(scenario, old, data))
            seen = data.fingerprint
    if new.fingerprint != seen:
        hows = [how for how, names in (("added", added), ("dropped", dropped)) if names]
        change = f"Series {listed(hows)}" if hows else "New data"
        yield Stage(change, "; ".join(swaps), new, carried(scenario, old, new))


def _series(data: StockData) -> list[str]:
    return [
        str(name) for table in (data.indices, data.auxiliary) if table is not None for name in table
    ]


def _mixed(old: StockData, new: StockData, source: StockData, last: int | None) -> StockData:
    """The new catch up to `last`, and last year's series with their values in `source`."""
    tables: dict[str, Any] = {}
    for values, errors in (("indices", "se"), ("auxiliary", "auxiliary_se")):
        columns: dict[str, dict[Any, pd.Series]] = {values: {}, errors: {}}
        for name in table_of(old, values):
            holder = source if name in table_of(source, values) else old
            for key in (each for each in columns if name in table_of(holder, each)):
                columns[key][name] = table_of(holder, key)[name]
        tables |= {key: pd.DataFrame(each) if each else None for key, each in columns.items()}
    catch = new.catch_table.loc[:last]
    return new.replace(catch_table=catch, timing=old.timing | source.timing, **tables)


def _setting_stages(data: StockData, scenario: Scenario, goal: Scenario) -> Iterator[Stage]:
    def differing() -> list[str]:
        return [name for name, value in goal if getattr(scenario, name) != value]

    while names := differing():
        ways = [[name, *(n for n in _TOGETHER.get(name, ()) if n in names)] for name in names]
        # A setting may have to wait for another, as a prior's year does for the last year.
        group = next((each for each in ways if _changed(data, scenario, goal, each)), names)
        after = _changed(data, scenario, goal, group) or goal
        told = group[:1] if group in ways else group
        change = listed([setting_title(told[0]), *(lowered(setting_title(n)) for n in told[1:])])
        detail = "; ".join(_detail(name, data, scenario, after) for name in told)
        yield Stage(change, detail, data, after)
        scenario = after


def _changed(
    data: StockData, scenario: Scenario, goal: Scenario, names: list[str]
) -> Scenario | None:
    with suppress(InputError):
        after = scenario.replace(**{name: getattr(goal, name) for name in names})
        resolve(data, after)
        return after
    return None


def _detail(name: str, data: StockData, before: Scenario, after: Scenario) -> str:
    value = getattr(after, name)
    if name == "K" and value is None:
        return f"8 × the largest catch, {number(8 * resolve(data, after).catch.max())}"
    if name == "status_priors":
        value = dated_priors(after, int(resolve(data, after).years[-1]))
    if name == "indices":
        with suppress(InputError):
            was, now = before.chosen_indices(data), after.chosen_indices(data)
            names = [index.name for index in now]
            fresh = [in_words(name, index) for index in now if index not in was]
            gone = [index.name for index in was if index.name not in names]
            swaps = (("with", fresh), ("without", gone))
            return "; ".join(f"{how} {listed(each)}" for how, each in swaps if each) or "reordered"
    return in_words(name, value)


def _suits(data: StockData, scenario: Scenario) -> bool:
    return _changed(data, scenario, scenario, []) is not None


def _same_model(one: Stage, other: Stage) -> bool:
    (numbers, choices), (other_numbers, other_choices) = _model(one), _model(other)
    return choices == other_choices and all(
        a.shape == b.shape and np.allclose(a, b, rtol=TOLERANCE, atol=0, equal_nan=True)
        for a, b in zip(numbers, other_numbers, strict=True)
    )


def _model(stage: Stage) -> tuple[list[np.ndarray], dict[str, Any]]:
    """All that decides a posterior: the numbers that are fitted, and the other choices."""
    scenario, resolved = stage.scenario, resolve(stage.data, stage.scenario)
    rows = [each.select_dtypes("number") for each in (resolved.observations, resolved.auxiliary)]
    yearly = (resolved.years, resolved.catch, resolved.catch_log_sd, resolved.quiet_years)
    choices = {name: value for name, value in scenario if name not in _RESOLVED} | {
        "priors": resolved.priors,
        "shape": resolved.shape,
        "status_priors": dated_priors(scenario, int(resolved.years[-1])),
        "auxiliary": None if resolved.auxiliary.empty else scenario.auxiliary,
        "catch_error": scenario.catch_error if resolved.catch_log_sd.any() else "none",
    }
    return [np.asarray(each, dtype=float) for each in (*yearly, *rows)], choices
