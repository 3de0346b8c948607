"""The production model run forward from the end of a fit, draw by draw."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from jabbanb.analyses.projection.settings import ProjectionSettings
from jabbanb.fitting.result import Fit
from jabbanb.production import bmsy_over_k, surplus

FLOOR = 0.005
"""Before process error, projected B/K never falls below this."""


@dataclass(frozen=True, eq=False)
class Start:
    """All that a projection needs from the last fitted year, with one value for each draw."""

    K: np.ndarray
    r: np.ndarray
    m: np.ndarray
    peak: np.ndarray
    p_lim: np.ndarray
    depletion: np.ndarray
    catch: np.ndarray
    recent_catch: np.ndarray
    recent_f: np.ndarray
    sigma: np.ndarray
    by_biomass: np.ndarray
    rho: np.ndarray
    shock: np.ndarray
    """The last fitted process deviation, in standard deviations."""

    @classmethod
    def from_fit(cls, fit: Fit, settings: ProjectionSettings, rows: np.ndarray) -> "Start":
        posterior, scenario = fit.posterior, fit.scenario
        draws, recent = posterior.sampled, slice(-settings.recent_years, None)
        peak = bmsy_over_k(draws["m"])
        before, last = posterior.path("B_K", slice(-2, None)).T
        rho = _autocorrelation(fit, settings)
        shock = 0.0
        if np.any(rho):
            sd = _process_sd(draws["sigma_proc"], scenario.process_error_by_biomass, before, peak)
            shock = posterior.path("process_deviation")[:, -1] / sd
        values = {
            "K": draws["K"],
            "r": draws["r"],
            "m": draws["m"],
            "peak": peak,
            "p_lim": scenario.p_lim,
            "depletion": last,
            "catch": posterior.path("catch", slice(-1, None))[:, 0],
            "recent_catch": posterior.resolved.catch.to_numpy()[recent].mean(),
            "recent_f": posterior.path("F", recent).mean(axis=1),
            "sigma": 0.0 if settings.deviations == "none" else draws["sigma_proc"],
            "by_biomass": scenario.process_error_by_biomass,
            "rho": rho,
            "shock": shock,
        }
        return cls(
            **{
                name: np.broadcast_to(value, len(posterior))[rows].astype(float)
                for name, value in values.items()
            }
        )

    @classmethod
    def joined(cls, parts: Sequence["Start"]) -> "Start":
        names = [each.name for each in fields(cls)]
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))

    @property
    def fmsy(self) -> np.ndarray:
        return self.r / self.m

    @property
    def msy(self) -> np.ndarray:
        return self.fmsy * self.peak * self.K


Policy = Callable[[np.ndarray], np.ndarray]
"""From each draw's B/K to its F/Fmsy. Working in F/Fmsy keeps "fish at Fmsy" exactly at 1."""


class Paths(NamedTuple):
    """Arrays of draws by projected year."""

    depletion: np.ndarray
    f_fmsy: np.ndarray
    on_floor: np.ndarray


def standard_deviates(start: Start, years: int, seed: int) -> np.ndarray:
    """Process deviations in standard deviations, years by draws, for every option to share."""
    deviates = np.random.default_rng(seed).standard_normal((years, len(start.K)))
    previous = start.shock
    for at, new in enumerate(deviates):
        previous = deviates[at] = start.rho * previous + np.sqrt(1 - start.rho**2) * new
    return deviates


def run_forward(start: Start, policies: Sequence[Policy], deviates: np.ndarray) -> Paths:
    """Project one year for each policy, beginning with the last fitted year's catch."""
    depletion, removed, fmsy = start.depletion, start.catch / start.K, start.fmsy
    years = []
    for policy, deviate in zip(policies, deviates, strict=False):
        left = depletion + surplus(depletion, start.r, start.m, start.p_lim) - removed
        sd = _process_sd(start.sigma, start.by_biomass, depletion, start.peak)
        depletion = np.maximum(left, FLOOR) * np.exp(sd * deviate)
        f_fmsy = policy(depletion)
        removed = f_fmsy * fmsy * depletion
        years.append((depletion, f_fmsy, left <= FLOOR))
    return Paths(*(np.array(each).T for each in zip(*years, strict=True)))


def _process_sd(
    sigma: np.ndarray, by_biomass: np.ndarray | bool, depletion: np.ndarray, peak: np.ndarray
) -> np.ndarray:
    if not np.any(by_biomass):
        return sigma
    # Without the floor, noise feeding on itself would lift collapsed stocks back up.
    b_bmsy = np.maximum(depletion, FLOOR) / peak
    return sigma * np.where(by_biomass, np.sqrt(1 / b_bmsy + 0.01), 1.0)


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
