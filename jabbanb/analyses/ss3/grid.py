"""Several Stock Synthesis runs together: weighted for status, and by catch level for advice."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from jabbanb.analyses.ensemble.pooling import Ensemble, ensemble
from jabbanb.analyses.projection.api import Projection
from jabbanb.analyses.projection.matrices import strategy_matrix
from jabbanb.analyses.projection.settings import MOST_CELLS, MOST_YEARS, ProjectionSettings
from jabbanb.analyses.ss3.entry import Ss3Entry, free_name
from jabbanb.analyses.ss3.mvln import Mvln, MvlnSettings, flagged_years, unreliable, year_pair
from jabbanb.analyses.ss3.timing import fitted_with_next_biomass, spawning_time, with_next_biomass
from jabbanb.checking import known
from jabbanb.errors import InputError
from jabbanb.fitting.result import Fit
from jabbanb.fitting.status import StatusDraws, joint_caveat

_FEWEST_MEMBER_DRAWS = 500
_CATCH_TOLERANCE = 0.05


class Ss3Grid:
    """Named runs with their weights and catch levels. Nothing is drawn until it is asked for."""

    def __init__(
        self, entries: Mapping[str, Ss3Entry], settings: MvlnSettings | None = None, seed: int = 1
    ) -> None:
        if not entries:
            raise InputError("There are no Stock Synthesis runs. Read one and add it.")
        self.entries = dict(entries)
        self.settings = settings or MvlnSettings()
        self.seed = seed

    @property
    def catch_levels(self) -> list[float]:
        return sorted({entry.catch for entry in self.entries.values() if entry.catch is not None})

    def weights(self, catch: float | None = None) -> dict[str, float]:
        """The shares of the runs at a catch level, or of those that give status.

        The history is the same at every catch level, so if all runs have one the lowest serves.
        """
        if catch is None and all(entry.catch is not None for entry in self.entries.values()):
            catch = self.catch_levels[0]
        chosen = {name: each.weight for name, each in self.entries.items() if each.catch == catch}
        scaled = {name: weight / max(chosen.values()) for name, weight in chosen.items()}
        return {name: weight / sum(scaled.values()) for name, weight in scaled.items()}

    @property
    def focus(self) -> str:
        """The name of the run that is shown in detail."""
        weights, chosen = self.weights(), self.settings.focus
        return chosen if chosen in self.entries else max(weights, key=weights.__getitem__)

    @cached_property
    def in_focus(self) -> Mvln:
        return self.mvln(self.focus)

    def mvln(self, name: str) -> Mvln:
        known("run", name, self.entries)
        return Mvln(self.entries[name].run, self.seed, self.settings.draws)

    @property
    def last_year(self) -> int:
        """The last year that all the runs giving status have assessed."""
        return min(self.entries[name].run.last_year for name in self.weights())

    @property
    def year(self) -> int:
        """The year of F for which status is given."""
        return self.last_year if self.settings.year is None else self.settings.year

    def caveat(self, catch: float | None = None) -> str:
        """Why a pool's runs do not give current status, if any does not."""
        return joint_caveat(self.entries[name].run.caveat for name in self.weights(catch))

    def spawning_time(self, year: int | str, language: str = "en") -> str:
        """When the runs measure biomass, as in "at the start of 2018"."""
        months = {entry.run.details.spawn_month for entry in self.entries.values()}
        return spawning_time(months.pop() if len(months) == 1 else None, year, language)

    def _members(self, catch: float | None) -> dict[str, Mvln]:
        # A grid can hold hundreds of runs, so each draws little more than its share. Seeds differ
        # within a pool, or its members would repeat one sample, but are shared between pools.
        weights = self.weights(catch)
        count = math.ceil(self.settings.draws * max(weights.values()))
        count = min(self.settings.draws, max(count, _FEWEST_MEMBER_DRAWS))
        return {
            name: Mvln(self.entries[name].run, self.seed + at, count)
            for at, name in enumerate(weights)
        }

    def _draws(self, catch: float | None, lag: int, forecast: bool) -> dict[str, StatusDraws]:
        members, draws = self._members(catch), {}
        for name in list(members):
            try:
                draws[name] = members.pop(name).status_draws(forecast=forecast, biomass_lag=lag)
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
        return draws

    def _pooled(self, draws: Mapping[str, StatusDraws], catch: float | None) -> StatusDraws:
        if len(draws) == 1:
            return next(iter(draws.values()))
        pooled = ensemble(draws, self.weights(catch)).status_draws()
        shown = {*pooled.years, *(pooled.years + self.settings.biomass_lag)}
        flags = unreliable(self.flagged(catch) & shown)
        return replace(pooled, caveat=joint_caveat([self.caveat(catch), flags]))

    def flagged(self, catch: float | None = None) -> set[int]:
        """The years in which the approximation fails for any run of a pool."""
        return {year for name in self.weights(catch) for year in self.flags[name].index}

    @cached_property
    def flags(self) -> dict[str, pd.DataFrame]:
        """Each run's years in which the approximation fails."""
        return {name: flagged_years(entry.run) for name, entry in self.entries.items()}

    @cached_property
    def members(self) -> dict[str, StatusDraws]:
        """The draws of each run that gives status, paired as the settings say."""
        return self._draws(None, self.settings.biomass_lag, forecast=self.year > self.last_year)

    @cached_property
    def _status(self) -> StatusDraws:
        return self._pooled(self.members, None)

    def status_draws(self) -> StatusDraws:
        """The weighted ensemble of the runs that give status, paired as the settings say."""
        return self._status

    def members_and_ensemble(self) -> dict[str, StatusDraws]:
        pooled = {free_name("Weighted ensemble", self.members): self._status}
        return self.members | (pooled if len(self.members) > 1 else {})

    def kobe(self) -> dict[str, float]:
        return self._status.kobe(self.year)

    @cached_property
    def whole_series(self) -> StatusDraws:
        """The same ensemble with its forecast, and with biomass in its own year."""
        return self._pooled(self._draws(None, 0, forecast=True), None)

    def year_pairs(self) -> dict[tuple[int, int], StatusDraws]:
        """The ensemble for each chosen (year of F, year of biomass), or for those around now."""
        whole, year = self.whole_series, self.year
        around = [(year - 1, year - 1), (year - 1, year), (year, year), (year, year + 1)]
        pairs = self.settings.year_pairs or [p for p in around if np.isin(p, whole.years).all()]
        if not pairs:
            raise InputError(
                f"The runs do not all cover {year}. Keep only runs of one stock and period."
            )
        return {pair: year_pair(whole, *pair, self.flagged(), self.caveat()) for pair in pairs}

    @cached_property
    def forecasts(self) -> dict[float, StatusDraws]:
        """The draws at each catch level, from the last assessed year, paired as set."""
        return {catch: self._forecast(catch) for catch in self.catch_levels}

    def _forecast(self, catch: float) -> StatusDraws:
        status = self._pooled(self._draws(catch, self.settings.biomass_lag, forecast=True), catch)
        kept = status.years >= self.last_year
        flags = self._forecast_caveat if self._flagged_forecasts[catch] else ""
        return replace(
            status,
            years=status.years[kept],
            b_bmsy=status.b_bmsy[:, kept],
            f_fmsy=status.f_fmsy[:, kept],
            caveat=joint_caveat([self.caveat(catch), flags]),
        )

    @cached_property
    def _flagged_forecasts(self) -> dict[float, set[int]]:
        return {
            catch: {year for year in self.flagged(catch) if year >= self.last_year}
            for catch in self.catch_levels
        }

    @property
    def _forecast_caveat(self) -> str:
        """One wording for every catch level, so that a matrix carries it once."""
        flagged = {catch: years for catch, years in self._flagged_forecasts.items() if years}
        low, high = (f"{each(flagged):,.12g}" for each in (min, max))
        levels = f"a catch of {low}" if low == high else f"some catches from {low} to {high}"
        return f"{unreliable(set().union(*flagged.values()))} at {levels}"

    @property
    def forecast_years(self) -> list[int]:
        """The forecast years that every catch level has."""
        if not self.catch_levels:
            raise InputError(
                "A strategy matrix takes one Stock Synthesis run for each catch level, and no run "
                "has one. Give each forecast run its catch."
            )
        shared = set.intersection(*(set(each.years.tolist()) for each in self.forecasts.values()))
        years = sorted(year for year in shared if year > self.last_year)
        if not years:
            raise InputError("The runs with catch levels share no forecast year. Check their ends.")
        return years

    def strategy_matrix(self, kind: str = "green") -> pd.DataFrame:
        """Catch × year: the chance of "green", "biomass" (SSB ≥ SSBmsy) or "fishing" (F ≤ Fmsy)."""
        years = self.forecast_years
        return strategy_matrix(self.forecasts, kind, years)

    def _mixed(self, ours: StatusDraws, production: Any) -> Ensemble:
        share = self.settings.production_share
        members = {"Stock Synthesis": ours, "Production model": production}
        return ensemble(members, dict(zip(members, (1 - share, share), strict=True)))

    def mixed_with(self, production: Fit | Ensemble) -> Ensemble:
        """These runs pooled with the production model, which gets `production_share`.

        Both pair F with biomass as the settings say.
        """
        if self.settings.biomass_lag:
            return self._mixed(self._status, fitted_with_next_biomass(production, self.seed))
        return self._mixed(self._status, production)

    def mixed_forecasts(
        self, production: Fit | Ensemble, settings: ProjectionSettings
    ) -> dict[float, StatusDraws]:
        """The same at each catch level, with the production model projected at those levels."""
        lag, catches = self.settings.biomass_lag, self.catch_levels
        years = min(settings.years + lag, MOST_YEARS, MOST_CELLS // max(len(catches), 1))
        levels = settings.replace(
            catch=catches, catch_basis="absolute", f=(), rules=(), years=years
        )
        statuses = [*Projection(production, levels, self.seed).statuses.values()]
        if lag:
            statuses = [with_next_biomass(each) for each in statuses]
        projected = dict(zip(self.catch_levels, statuses, strict=True))
        return {
            catch: self._mixed(forecast, projected[catch]).status_draws()
            for catch, forecast in self.forecasts.items()
        }

    @cached_property
    def notices(self) -> tuple[str, ...]:
        """What a reader of the results should know, run by run."""
        notices = [
            f"{name}: {message}"
            for name, entry in self.entries.items()
            for message in (*self.mvln(name).messages, *_catch_mismatch(entry))
        ]
        ends = {entry.run.last_year for entry in self.entries.values()}
        if len(ends) > 1:
            notices.append(
                f"The runs' last assessed years differ ({min(ends)} to {max(ends)}); results cover "
                "the years that they share."
            )
        if len({len(self.weights(catch)) for catch in self.catch_levels}) > 1:
            notices.append(
                "The catch levels have different numbers of runs, so the rows of the strategy "
                "matrices do not rest on the same models."
            )
        return tuple(notices)


def _catch_mismatch(entry: Ss3Entry) -> list[str]:
    taken = entry.run.details.forecast_catch
    if entry.catch is None or not taken:
        return []
    year = max(taken)
    if abs(taken[year] - entry.catch) <= _CATCH_TOLERANCE * entry.catch + 0.5:
        return []
    return [
        f"Its catch level is given as {entry.catch:,.0f}, but its forecast takes "
        f"{taken[year]:,.0f} in {year}. The level is mislabelled, or the stock cannot supply it."
    ]
