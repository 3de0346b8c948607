"""Carrying a scenario over to other data: the settings that depend on the years and series."""

from collections.abc import Iterator
from contextlib import suppress

import pandas as pd

from jabbanb.data.stock import StockData
from jabbanb.errors import InputError
from jabbanb.scenario.parts import StatusPrior
from jabbanb.scenario.resolved import resolve, whole_catch
from jabbanb.scenario.scenario import Scenario
from jabbanb.wording import quoted


def carried(scenario: Scenario, old: StockData, new: StockData) -> Scenario:
    """The same choices, made to suit `new`. What cannot be is left for `resolve` to explain."""
    for carry in (_with_catch_columns, _with_indices, _with_catch_errors):
        with suppress(InputError):
            scenario = carry(scenario, old, new)
    return scenario


def _with_catch_columns(scenario: Scenario, old: StockData, new: StockData) -> Scenario:
    """A scenario that names just the columns chosen in the data goes on following that choice."""
    follows = scenario.catch == old.catch_columns != new.catch_columns
    return scenario.replace(catch=None) if follows else scenario


def _with_indices(scenario: Scenario, old: StockData, new: StockData) -> Scenario:
    before = [index.name for index in scenario.chosen_indices(old)]
    available = [str(name) for name in new.indices]
    after = available if scenario.indices is None else [n for n in before if n in available]
    by_position = scenario.q_sets or scenario.variance_sets or scenario.first_q
    if after == before or (scenario.indices is None and not by_position):
        return scenario
    return scenario.with_indices(old, after)


def _with_catch_errors(scenario: Scenario, old: StockData, new: StockData) -> Scenario:
    """A year that is new takes the catch error of the nearest old one."""
    given = scenario.catch_log_sd
    if not isinstance(given, tuple):
        return scenario
    before, years = whole_catch(old, scenario), whole_catch(new, scenario).index
    spans = (before.index, before.loc[scenario.first_year : scenario.last_year].index)
    span = next((each for each in spans if len(each) == len(given)), None)
    if span is None or years.equals(before.index):
        return scenario
    errors = pd.Series(given, index=span).reindex(years, method="nearest")
    return scenario.replace(catch_log_sd=errors.tolist())


def pinned(scenario: Scenario, data: StockData) -> Scenario:
    """With the priors that follow the data written out, so that other data do not move them."""
    resolved = resolve(data, scenario)
    return scenario.replace(
        K=scenario.K or resolved.priors["K"],
        status_priors=dated_priors(scenario, int(resolved.years[-1])),
    )


def dated_priors(scenario: Scenario, last_year: int) -> list[StatusPrior]:
    return [each.replace(year=each.year or last_year) for each in scenario.status_priors]


def things_to_check(scenario: Scenario, old: StockData, new: StockData) -> Iterator[str]:
    """What an update means for a scenario that was set up for the `old` data."""
    after = carried(scenario, old, new)
    try:
        was, now = resolve(old, scenario), resolve(new, after)
    except InputError:
        return
    end, new_end = was.years[-1], now.years[-1]
    if new_end < new.catch.index[-1] and new.catch.index[-1] > old.catch.index[-1]:
        yield f"It ends in {new_end}, so it does not use all the new years."
    if after.catch_log_sd != scenario.catch_log_sd:
        yield "The new years take the catch error of the nearest old year."
    if new_end != end and any(each.year is None for each in scenario.status_priors):
        yield f"Its status prior for the last year moves from {end} to {new_end}."
    if was.priors["K"] != now.priors["K"]:
        yield "Its prior on K follows the largest catch, which has changed."
    chosen = after.chosen_indices(new)
    later = new.indices.loc[old.catch.index[-1] + 1 : new_end].dropna(axis=1, how="all")
    fitted = now.observations.groupby("index")["year"].max()
    if cut := [
        index.name
        for index in chosen
        if index.name in later and fitted.get(index.name, 0) < later[index.name].dropna().index[-1]
    ]:
        yield f"Its last index year leaves out new values of {quoted(*cut)}."
    names = [index.name for index in chosen]
    if unused := [name for name in new.indices if name not in old.indices and name not in names]:
        yield f"It names its indices, so it does not fit the new {quoted(*unused)}."
