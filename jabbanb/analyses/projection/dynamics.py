"""The production model run forward from the end of a fit, draw by draw."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from jabbanb.analyses.projection.settings import ProjectionSettings
from jabbanb.fitting.result import Fit
from jabbanb.model.equations import Stock, next_year, process_scale, shocks_after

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

    @classmethod
    def from_fit(cls, fit: Fit, settings: ProjectionSettings, rows: np.ndarray) -> "Start":
        posterior, recent = fit.posterior, slice(-settings.recent_years, None)
        stock = posterior.stock._replace(rho=_autocorrelation(fit, settings))
        before, last = posterior.path("B_K", slice(-2, None)).T
        shock = 0.0
        if np.any(stock.rho):
            sd = stock.sigma_proc * process_scale(stock, before, FLOOR)
            shock = posterior.path("process_deviation")[:, -1] / sd
        if settings.deviations == "none":
            stock = stock._replace(sigma_proc=0.0)

        def chosen(values: np.ndarray | float) -> np.ndarray:
            return np.broadcast_to(values, len(posterior))[rows].astype(float)

        return cls(
            stock=Stock(*map(chosen, stock)),
            depletion=chosen(last),
            catch=chosen(posterior.path("catch", slice(-1, None))[:, 0]),
            recent_catch=chosen(posterior.resolved.catch.to_numpy()[recent].mean()),
            recent_f=chosen(posterior.path("F", recent).mean(axis=1)),
            shock=chosen(shock),
        )

    @classmethod
    def joined(cls, parts: Sequence["Start"]) -> "Start":
        stocks, *rest = zip(*parts, strict=True)
        stock = Stock(*map(np.concatenate, zip(*stocks, strict=True)))
        return cls(stock, *map(np.concatenate, rest))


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
    return np.ascontiguousarray(shocks_after(start.stock, start.shock, normals.T).T[1:])


def run_forward(start: Start, policies: Sequence[Policy], deviates: np.ndarray) -> Paths:
    """Project one year for each policy, beginning with the last fitted year's catch."""
    stock, depletion, catch = start.stock, start.depletion, start.catch
    years = []
    for policy, deviate in zip(policies, deviates, strict=False):
        depletion, expected = next_year(stock, depletion, catch, stock.sigma_proc * deviate, FLOOR)
        f_fmsy = policy(depletion)
        catch = f_fmsy * stock.fmsy * depletion * stock.K
        years.append((depletion, f_fmsy, expected <= FLOOR))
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
