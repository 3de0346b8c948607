"""The data that a procedure sees: the assessment's own, continued by those of a run."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from jabbanb.analyses.closed_loop.procedures import Seen
from jabbanb.analyses.closed_loop.truth import RECENT_YEARS
from jabbanb.data.stock import StockData
from jabbanb.fitting.result import Fit
from jabbanb.scenario.resolved import resolve
from jabbanb.scenario.scenario import Scenario


def history_of(fit: Fit) -> StockData:
    """A fit's data, with its own catch, and with only the values that it fitted of its indices."""
    data, resolved = fit.data, fit.posterior.resolved
    indices = data.indices.reindex(resolved.years)
    for name, rows in resolved.observations.groupby("index"):
        indices[name] = rows.set_index("year")["value"]
    return _with_series(data, resolved.catch, indices)


def _with_series(data: StockData, catch: pd.Series, indices: pd.DataFrame) -> StockData:
    """In years beyond the data, each index keeps its last SE, and the catch its last CV."""

    def kept(table: pd.DataFrame | None) -> pd.DataFrame | None:
        rows = None if table is None else table.reindex(catch.index).dropna(axis=1, how="all")
        return None if rows is None or rows.empty else rows

    indices, auxiliary = indices.dropna(axis=1, how="all"), kept(data.auxiliary)
    se, auxiliary_se = kept(data.se), None if auxiliary is None else kept(data.auxiliary_se)
    if se is not None:
        se = se[se.columns.intersection(indices.columns)]
        last = se.where(data.indices.notna()).ffill()
        se = se.fillna(last[last.index > data.catch.index[-1]])
    return StockData(
        catch.to_frame("Catch"),
        indices,
        se,
        auxiliary,
        auxiliary_se,
        catch_cv=None if data.catch_cv is None else data.catch_cv.reindex(catch.index).ffill(),
        name=data.name,
        unit=data.unit,
        simulated=data.simulated,
    )


@dataclass(frozen=True, eq=False)
class DataSeen:
    """What a procedure written in Python is given, for one run and one decision.

    Attributes
    ----------
    year, last_tac
        The first year that the TAC is for, and the TAC before it.
    catch, indices
        The reported catch and the indices by year, as far as the data lag allows.
    """

    year: int
    last_tac: float
    catch: pd.Series
    indices: pd.DataFrame
    _history: StockData

    @classmethod
    def of(cls, seen: Seen, run: int, history: StockData) -> "DataSeen":
        years = pd.Index(seen.years, name="year")
        catch = pd.Series(seen.catch[run], years, name="catch")
        indices = pd.DataFrame({name: each[run] for name, each in seen.indices.items()}, years)
        return cls(seen.year, float(seen.last_tac[run]), catch, indices, history)

    def stock(self) -> StockData:
        """The same data with their standard errors, for `jabbanb.fit`."""
        return _with_series(self._history, self.catch, self.indices)


def for_later_data(scenario: Scenario, history: StockData, last_seen: int) -> Scenario:
    """A scenario that takes data up to another year, with its priors meaning what they did."""
    scenario = scenario.replace(
        catch=None, last_year=None, last_index_year=None, survey_after_catch=False
    )
    resolved = resolve(history, scenario)
    end = int(resolved.years[-1])
    beliefs = [each.replace(year=each.year or end) for each in scenario.status_priors]
    indices = [
        each.replace(
            last_year=None if (each.last_year or end) > end - RECENT_YEARS else each.last_year
        )
        for each in scenario.chosen_indices(history)
    ]
    catch_error = scenario.catch_log_sd
    if isinstance(catch_error, tuple):
        places = np.minimum(np.arange(last_seen + 1 - resolved.years[0]), len(catch_error) - 1)
        catch_error = tuple(catch_error[at] for at in places)
    return scenario.replace(
        K=scenario.K or resolved.priors["K"],
        indices=indices,
        catch_log_sd=catch_error,
        status_priors=[each for each in beliefs if (each.year or end) <= last_seen],
        depletion_ranges=[each for each in scenario.depletion_ranges if each.year <= last_seen],
    )
