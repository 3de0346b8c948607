"""CMSY.BSM: the main model, with the priors that CMSY's ranges imply."""

import math

import numpy as np

from jabbanb.analyses.cmsy.result import INTERVAL, SchaeferEstimate
from jabbanb.analyses.cmsy.settings import Assumptions, CmsySettings, smoothed
from jabbanb.data.stock import StockData
from jabbanb.errors import InputError
from jabbanb.fitting.result import Fit
from jabbanb.fitting.status import quantiles
from jabbanb.remedies import remedy
from jabbanb.scenario.parts import DepletionRange
from jabbanb.scenario.priors import InverseGamma, LogNormal, Range
from jabbanb.scenario.scenario import Scenario

_FEWEST_INDEX_VALUES = 2
_NEVER_BINDS = 10.0


def _reaching_down_to(low: float, median: float) -> LogNormal:
    return LogNormal(median=median, log_sd=math.log(median / low) / 4)


def bsm_priors(assumptions: Assumptions) -> dict[str, LogNormal]:
    (r_low, r_high), (k_low, k_high), start = assumptions.r, assumptions.K, assumptions.start
    return {
        "r": Range(low=r_low, high=r_high).lognormal(),
        "K": _reaching_down_to(k_low, k_low + 0.2 * (k_high - k_low)),
        "psi": _reaching_down_to(start.low, start.centre),
    }


def bsm_preset(
    data: StockData, settings: CmsySettings, assumptions: Assumptions
) -> tuple[StockData, Scenario]:
    """The smoothed data and the scenario whose fit is CMSY.BSM."""
    catch = smoothed(data.catch)
    index = data.indices.loc[catch.index, [settings.index]]
    if index.count().item() < _FEWEST_INDEX_VALUES:
        raise InputError(
            f"CMSY.BSM needs at least {_FEWEST_INDEX_VALUES} values of '{settings.index}' in the "
            "catch years. Choose another index, or none."
        )
    smooth = StockData(
        catch.to_frame(), index, name=data.name, unit=data.unit, simulated=data.simulated
    )
    priors = bsm_priors(assumptions)
    return smooth, Scenario(
        production="schaefer",
        r=priors["r"],
        K=priors["K"],
        psi=priors["psi"],
        depletion_ranges=tuple(
            DepletionRange(year=each.year, low=each.low, high=each.high)
            for each in assumptions.depletion
        ),
        depletion_bounds=(0.011, 1.0),
        process_error=InverseGamma(shape=4, scale=0.01),
        process_error_bound=_NEVER_BINDS,
        catch_error="none",
        fixed_error=0,
        extra_variance=InverseGamma(shape=2, scale=0.01),
        extra_error_bound=_NEVER_BINDS,
        first_q=_q_prior(smooth, settings, assumptions),
    )


def _q_prior(smooth: StockData, settings: CmsySettings, assumptions: Assumptions) -> LogNormal:
    if settings.absolute:
        return LogNormal(median=1, log_sd=0.001)
    index, (r_low, r_high) = smooth.indices.iloc[:, 0].dropna(), assumptions.r
    count = 6 if (r_low + r_high) / 2 >= 0.5 else 11
    last = smooth.catch.index[-1]
    if index.index[-1] <= last - count:
        last = index.index[-1]
    first, last = settings.q_years or (last - count + 1, last)
    mean_index, mean_catch = index.loc[first:last].mean(), smooth.catch.loc[first:last].mean()
    if not (mean_index > 0 and mean_catch > 0):
        raise InputError(
            f"CMSY.BSM takes its prior on q from {first}–{last}, which has no catch or no value "
            f"of '{settings.index}'. Choose a stable period that has both. "
            + remedy("To set it", q_years=...)
        )
    scale = mean_index / mean_catch * (0.5 if assumptions.end.centre >= 0.5 else 1)
    low, high = 0.5 * math.sqrt(r_low * r_high) * scale, r_high * scale
    return _reaching_down_to(low, math.sqrt(low * high))


def bsm_estimate(fit: Fit, reported_catch: np.ndarray, kept: np.ndarray) -> SchaeferEstimate:
    """The fit in CMSY's terms, holding the paths of the draws in `kept`."""
    named = fit.posterior.quantities()
    limits = quantiles(np.column_stack([named["r"], named["K"], named["MSY"]]), INTERVAL)
    return SchaeferEstimate(
        method="CMSY.BSM",
        caveat=fit.caveat,
        messages=fit.messages,
        years=fit.years,
        catch=reported_catch,
        parameters=np.column_stack(list(limits.values())),
        r=named["r"][kept].astype(float),
        K=named["K"][kept].astype(float),
        depletion=fit.posterior.path("B_K")[kept].astype(np.float32),
    )
