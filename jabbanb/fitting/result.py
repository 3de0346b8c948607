"""`Fit`: a fitted scenario, and the tables that come straight from its draws."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from jabbanb.data.stock import StockData
from jabbanb.fitting.cautions import RESTATED, Caution, find_cautions
from jabbanb.fitting.posterior import OF_BIOMASS, PATHS, Posterior
from jabbanb.fitting.residuals import residual_table, runs_table
from jabbanb.fitting.settings import SamplerRecord
from jabbanb.fitting.status import CAUTION, HasStatus, StatusDraws, quantiles, tidy_trajectories
from jabbanb.rounding import number
from jabbanb.sampler.generic import mixing, stationarity
from jabbanb.scenario.resolved import Resolved, resolve
from jabbanb.scenario.scenario import Scenario


class Fit(HasStatus):
    """The posterior of one scenario. Made by `fit`, and never changed afterwards.

    Tables of estimates have a `converged` column, so that the verdict travels with the numbers.

    Parameters
    ----------
    data, scenario, seed
        What was fitted. They stay as attributes, as does `record`.
    sampled, record, resolved
        The draws by name, the sampler's account of them, and the scenario as applied to the data.

    Examples
    --------
    >>> import jabbanb as jb
    >>> fit = jb.fit(jb.example(), jb.Scenario(catch_error="none"))
    >>> isinstance(fit, jb.Fit)
    True
    >>> list(fit.summary().columns)
    ['median', 'lower', 'upper', 'ess', 'rhat', 'converged']
    >>> list(fit.kobe())
    ['green', 'yellow', 'orange', 'red']
    """

    def __init__(
        self,
        data: StockData,
        scenario: Scenario,
        seed: int,
        sampled: Mapping[str, np.ndarray],
        record: SamplerRecord,
        resolved: Resolved | None = None,
    ) -> None:
        self.data = data
        self.scenario = scenario
        self.seed = seed
        self.record = record
        for draws in sampled.values():
            draws.flags.writeable = False
        self.posterior = Posterior(dict(sampled), resolved or resolve(data, scenario), scenario)

    @property
    def years(self) -> np.ndarray:
        return self.posterior.resolved.years

    @property
    def converged(self) -> bool:
        return not self.record.problems and not self.record.preview

    @property
    def cautions(self) -> tuple[str, ...]:
        """Reasons to doubt the result even if it converged, each with what to check."""
        return tuple(each.sentence for each in self.doubts)

    @cached_property
    def doubts(self) -> tuple[Caution, ...]:
        """The cautions with their kinds, for whatever shortens or translates them."""
        return find_cautions(self.posterior)

    @property
    def caveat(self) -> str:
        """The mark to show beside this fit's numbers, if any.

        It is the first that applies of "Preview", "Not converged" and "Caution".
        """
        if not self.converged:
            return "Preview" if self.record.preview else "Not converged"
        return CAUTION if self.doubts else ""

    @property
    def messages(self) -> tuple[str, ...]:
        """Convergence problems, cautions, warnings, then what was assumed for the scenario."""
        notes = self.record.warnings + self.posterior.resolved.notices
        unsaid = (note for note in notes if not (self.doubts and note.startswith(RESTATED)))
        return (*self.record.problems, *self.cautions, *unsaid)

    def summary(self, interval: float = 0.95) -> pd.DataFrame:
        """A row per quantity. B_K, B_Bmsy, F_Fmsy, B and F are those of the final year.

        A quantity that is held fixed is known exactly: its ess is the number of draws, its rhat 1.
        """
        named = self.posterior.quantities()
        ess, rhat = self._mixing
        return pd.DataFrame(
            {
                **quantiles(np.column_stack(list(named.values())), interval),
                "ess": np.where(np.isnan(ess), len(self.posterior), ess),
                "rhat": np.where(np.isnan(rhat), 1.0, rhat),
                "converged": self.converged,
            },
            index=pd.Index(list(named), name="quantity"),
        )

    def convergence(self) -> pd.DataFrame:
        """R-hat, ESS and stationarity tests for each quantity that is estimated.

        Geweke's and Heidelberger and Welch's tests see each chain in order, on the log scale; the
        p-value is that of the worst chain, corrected for the number of chains. `divergences` and
        `collapses` are counts for the whole fit; the second is empty if they were not counted.
        """
        ess, rhat = self._mixing
        chains = self._by_chain()
        names = pd.Index(list(self.posterior.quantities()), name="quantity")
        table = pd.DataFrame(
            {"rhat": rhat, "ess_bulk": ess, "ess_tail": mixing.tail_ess(chains)}, index=names
        )
        estimated = ~np.isnan(ess)
        scaled = [np.log(each) if each.min() > 0 else each for each in chains[estimated]]
        tests = {
            "geweke_p": stationarity.geweke_p_value,
            "heidelberger_welch_p": stationarity.heidelberger_welch_p_value,
        }
        p_values = {
            column: [stationarity.smallest_adjusted([test(c) for c in each]) for each in scaled]
            for column, test in tests.items()
        }
        counts = {name: getattr(self.record, name) for name in ("divergences", "collapses")}
        return table[estimated].assign(**p_values, **counts)

    def status_draws(self) -> StatusDraws:
        path = self.posterior.path
        return StatusDraws(self.years, path("B_Bmsy"), path("F_Fmsy"), caveat=self.caveat)

    def trajectories(self, interval: float = 0.95, quantities: Any = PATHS) -> pd.DataFrame:
        """A row per quantity and year, with columns median, lower and upper.

        Biomass runs on to the year after the last catch, if a survey is fitted in it.
        """
        names = [quantities] if isinstance(quantities, str) else quantities
        paths = {name: self.posterior.states(name) for name in names}
        rows = tidy_trajectories(self.posterior.resolved.state_years, paths, interval)
        known = (rows["year"] <= self.years[-1]) | rows["quantity"].isin(OF_BIOMASS)
        return rows[known].reset_index(drop=True).assign(converged=self.converged)

    def draws(self) -> pd.DataFrame:
        """A row per draw: its chain, its place in that chain, and every summary quantity."""
        chain, draw = np.divmod(np.arange(len(self.posterior)), self._chain_length)
        named = self.posterior.quantities()
        return pd.DataFrame({"chain": chain, "draw": draw, **named, "converged": self.converged})

    def residuals(self) -> pd.DataFrame:
        """A row per index value: observed, predicted, log residual and standardised residual.

        Each part of a split index is an `index` of its own. `source` is the data's column.
        """
        rows = self._residuals.query("not auxiliary").drop(columns=["auxiliary", "source"])
        rows.insert(1, "series", rows["index"])
        return rows.assign(source=self._residuals["source"])

    def runs_test(self) -> pd.DataFrame:
        """A row per index series. `passed` is missing where there are too few values to test."""
        tests = runs_table(self.residuals())[["p_value", "passed", "n", "three_sigma"]]
        return tests.assign(converged=self.converged)

    def to_arviz(self) -> Any:
        """Labelled draws, with the log-likelihood of each observation, in ArviZ's own form."""
        from jabbanb.fitting.to_arviz import inference_data

        return inference_data(self.posterior, self.record, self.converged)

    @property
    def _chain_length(self) -> int:
        return len(self.posterior) // self.record.chains

    def _by_chain(self) -> np.ndarray:
        draws = np.array(list(self.posterior.quantities().values()))
        return draws.reshape(len(draws), self.record.chains, self._chain_length)

    @cached_property
    def _mixing(self) -> tuple[np.ndarray, np.ndarray]:
        return mixing.bulk_ess_and_rhat(self._by_chain())

    @cached_property
    def _residuals(self) -> pd.DataFrame:
        return residual_table(self.posterior)

    def __repr__(self) -> str:
        verdict = "converged, with CAUTION" if self.caveat == CAUTION else self.caveat.upper()
        title = f"Fit to {self.years[0]}–{self.years[-1]}: {verdict or 'converged'}"
        table = (
            self.summary()
            .iloc[:11, :5]
            .to_string(float_format=number, formatters={"rhat": "{:.3f}".format})
        )
        return "\n".join([title, table, *self.messages])
