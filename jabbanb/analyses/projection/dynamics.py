"""The production model run forward from the end of a fit, draw by draw."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from jabbanb.analyses.projection.settings import ProjectionSettings
from jabbanb.fitting.result import Fit
from jabbanb.model.equations import Stock, lagged, next_year, process_scale, shocks_after

FLOOR = 0.005
"""Before process error, projected B/K never falls below this."""


class Start(NamedTuple):
    """All that a projection needs from the last fitted year, with one value for each draw."""

    stock: Stock
    depletion: np.ndarray
    catch: np.ndarray
    recent_catch: np.ndarray
    recent_f: np.ndarray
    shock: np.ndarray
    """The last fitted process deviation, in standard deviations."""
    history: np.ndarray
    """B/K in the last years, draws × years, as far back as the lag in production looks."""
    surveyed: np.ndarray
    """B/K in the next year if a survey was fitted in it, and otherwise NaN."""

    @classmethod
    def from_fit(cls, fit: Fit, settings: ProjectionSettings, rows: np.ndarray) -> "Start":
        posterior, recent = fit.posterior, slice(-settings.recent_years, None)
        stock = posterior.stock._replace(rho=_autocorrelation(fit, settings))
        before, latest = posterior.states("B_K", slice(-2, None)).T
        past = posterior.path("B_K", slice(-stock.longest_lag - 1, None))[rows]
        unfished = np.tile(stock.psi[rows, None], stock.longest_lag + 1 - past.shape[1])
        shock = 0.0
        if np.any(stock.rho):
            sd = stock.sigma_proc * process_scale(stock, before, FLOOR)
            shock = posterior.states("process_deviation")[:, -1] / sd
        if settings.deviations == "none":
            stock = stock._replace(sigma_proc=0.0)

        def chosen(values: np.ndarray | float) -> np.ndarray:
            return np.broadcast_to(values, len(posterior))[rows].astype(float)

        return cls(
            stock=Stock(*map(chosen, stock)),
            depletion=past[:, -1],
            catch=chosen(posterior.path("catch", slice(-1, None))[:, 0]),
            recent_catch=chosen(posterior.resolved.catch.to_numpy()[recent].mean()),
            recent_f=chosen(posterior.path("F", recent).mean(axis=1)),
            shock=chosen(shock),
            history=np.hstack([unfished, past]),
            surveyed=chosen(latest if posterior.resolved.runs_on else np.nan),
        )

    @classmethod
    def joined(cls, parts: Sequence["Start"]) -> "Start":
        width = max(part.history.shape[1] for part in parts)

        def widened(part: Start) -> Start:
            padding = ((0, 0), (width - part.history.shape[1], 0))
            return part._replace(history=np.pad(part.history, padding, mode="edge"))

        stocks, *rest = zip(*map(widened, parts), strict=True)
        stock = Stock(*map(np.concatenate, zip(*stocks, strict=True)))
        return cls(stock, *map(np.concatenate, rest))

    def a_year_on(self, deviate: np.ndarray) -> tuple["Start", np.ndarray]:
        """The stock after its `catch` is taken, and its expected B/K. Set the next catch on it."""
        stock = self.stock
        parents = lagged(stock.by_year(), self.history)[:, -1]
        deviation = stock.sigma_proc * deviate
        drawn, expected = next_year(stock, self.depletion, self.catch, deviation, FLOOR, parents)
        depletion = np.where(np.isnan(self.surveyed), drawn, self.surveyed)
        later = self._replace(
            depletion=depletion,
            shock=deviate,
            history=np.column_stack([self.history[:, 1:], depletion]),
            surveyed=np.full(len(depletion), np.nan),
        )
        return later, expected


Policy = Callable[[np.ndarray], np.ndarray]
"""From each draw's B/K to its F/Fmsy. Working in F/Fmsy keeps "fish at Fmsy" exactly at 1."""


class Paths(NamedTuple):
    """Arrays of draws by projected year."""

    depletion: np.ndarray
    f_fmsy: np.ndarray
    on_floor: np.ndarray


def standard_deviates(start: Start, years: int, seed: int) -> np.ndarray:
    """Process deviations in standard deviations, years by draws, for every option to share."""
    normals = np.random.default_rng(seed).standard_normal((years, len(start.shock)))
    shocks = shocks_after(start.stock, start.shock, normals.T).T
    # The last fitted deviation of a surveyed draw is that of the first year projected.
    return np.ascontiguousarray(np.where(np.isnan(start.surveyed), shocks[1:], shocks[:-1]))


def run_forward(start: Start, policies: Sequence[Policy], deviates: np.ndarray) -> Paths:
    """Project one year for each policy, beginning with the last fitted year's catch."""
    stock, now, years = start.stock, start, []
    for policy, deviate in zip(policies, deviates, strict=False):
        now, expected = now.a_year_on(deviate)
        f_fmsy = policy(now.depletion)
        now = now._replace(catch=f_fmsy * stock.fmsy * now.depletion * stock.K)
        years.append((now.depletion, f_fmsy, expected <= FLOOR))
    return Paths(*(np.array(each).T for each in zip(*years, strict=True)))


def _autocorrelation(fit: Fit, settings: ProjectionSettings) -> np.ndarray | float:
    if settings.deviations in ("independent", "none"):
        return 0.0
    if settings.rho is not None:
        return settings.rho
    if fit.scenario.process_autocorrelation != 0:
        return fit.posterior.sampled["rho"]
    if settings.deviations == "as fitted":
        return 0.0
    observed = fit.posterior.resolved.observations["year"]
    since = fit.years >= (observed.min() if len(observed) else fit.years[0])
    medians = np.median(fit.posterior.path("process_deviation")[:, since], axis=0)
    return lag_one_correlation(medians)


def lag_one_correlation(series: np.ndarray) -> float:
    """The correlation of each value with the next, or 0 if there is too little to tell."""
    if len(series) < 4 or not np.ptp(series[1:]) or not np.ptp(series[:-1]):
        return 0.0
    return float(np.corrcoef(series[:-1], series[1:])[0, 1])
