"""CMSY: r, K and MSY from the catch and from beliefs about depletion."""

from dataclasses import replace
from threading import Event
from typing import Any

import numpy as np
import pandas as pd

from jabbanb.analyses.cmsy.bsm import bsm_estimate, bsm_preset
from jabbanb.analyses.cmsy.filter import Filter, Viable
from jabbanb.analyses.cmsy.result import Cmsy
from jabbanb.analyses.cmsy.settings import CmsySettings, Depletion, assume, mainstream_end, smoothed
from jabbanb.data.stock import StockData
from jabbanb.errors import InputError
from jabbanb.fitting.settings import Sampling
from jabbanb.progress import Progress, reporting
from jabbanb.value import checked_seed

FEWEST_PAIRS, FEW_PAIRS, FEW_PATHS = 5, 100, 200
MOST_KEPT = 4000
_DEFAULT_SAMPLING = Sampling()


def cmsy(
    data: StockData,
    settings: CmsySettings | None = None,
    *,
    seed: int = 1,
    progress: Progress | bool | None = None,
    **ranges: Any,
) -> Cmsy:
    """Run CMSY on a stock's catch, and CMSY.BSM too if an index is named.

    Parameters
    ----------
    data
        The stock's catch and indices.
    settings
        Ready-made settings, such as those from `read_cmsy`. Keywords replace parts of them.
    seed
        The same seed gives the same draws.
    progress
        True for a bar, or a function to call with the share done and the step's name.
    **ranges
        The settings of `CmsySettings`, by name, as follows.
    r
        The range of r as (low, high), or a resilience class such as "Low".
    start, end
        The ranges of B/K in the first and last years. Without them rules of thumb apply, and
        those decide the answer.
    mid
        (year, low, high) for B/K in a year between, or "default" for CMSY_ICCAT's rule.
    index, absolute, q_years
        The index for CMSY.BSM; whether it is absolute biomass; and the years that set its q.

    Returns
    -------
    Cmsy
        With `summary()`, `kobe()` and `trajectories()`. Its `bsm` is CMSY.BSM's result, if that was
        run.

    Examples
    --------
    >>> import jabbanb as jb
    >>> result = jb.cmsy(jb.example(), r=(0.15, 0.6), start=(0.8, 1), end=(0.2, 0.7))
    >>> estimates = result.summary()
    """
    if not isinstance(settings, CmsySettings | None):
        raise InputError("Give CMSY's ranges by name, as in cmsy(data, r=(0.2, 0.8)).")
    chosen = settings.replace(**ranges) if settings else CmsySettings(**ranges)
    return run_cmsy(data, chosen, seed=seed, progress=progress)


def run_cmsy(
    data: StockData,
    settings: CmsySettings,
    *,
    seed: int = 1,
    sampling: Sampling = _DEFAULT_SAMPLING,
    progress: Progress | bool | None = None,
    cancel: Event | None = None,
    warn: bool = True,
) -> Cmsy:
    with reporting(progress) as report:
        report(0, "Filtering r–K pairs")
        result = _filtered(data, settings, checked_seed(seed), cancel)
        if settings.index is not None:
            from jabbanb.fitting.api import fit

            fitted = fit(
                *bsm_preset(data, settings, result.assumptions),
                seed=seed,
                sampling=sampling,
                progress=lambda share, step: report(0.3 + 0.7 * share, f"CMSY.BSM: {step}"),
                cancel=cancel,
                warn=warn,
            )
            kept = _spread(len(fitted.posterior))
            result = replace(result, bsm=bsm_estimate(fitted, result.catch, kept))
        report(1, "Done")
    return result


def _filtered(data: StockData, settings: CmsySettings, seed: int, cancel: Event | None) -> Cmsy:
    assumptions, catch = assume(data, settings), data.catch
    sieve = Filter(smoothed(catch), assumptions, seed, cancel)
    viable, k_range = sieve.search()
    count = len(viable.r)
    if count < FEWEST_PAIRS:
        raise InputError(
            f"CMSY found {count or 'no'} viable r–K pair{'' if count == 1 else 's'} and needs "
            f"{FEWEST_PAIRS}: the ranges contradict the catch. {sieve.obstacle()}"
        )
    parameters = estimate_parameters(viable.r, viable.K, assumptions.r)
    messages = [_rule_of_thumb(each, catch) for each in assumptions.depletion if each.default]
    few = count < FEW_PAIRS
    if few:
        messages.insert(0, f"Only {count} r–K pairs are viable. {sieve.obstacle()}")
    paths = _central_paths(viable, parameters)
    if not paths.size:
        paths = np.arange(len(viable.pair))
        messages.append("No path has r and K inside both intervals, so status rests on all paths.")
    elif paths.size < FEW_PATHS:
        messages.append(
            f"Status rests on only {paths.size} paths with r and K inside both intervals, so its "
            "limits and probabilities are rough. Compare another seed."
        )
    paths = paths[_spread(len(paths))]
    return Cmsy(
        method="CMSY",
        caveat="Few viable pairs" if few else "",
        messages=tuple(messages),
        years=catch.index.to_numpy(),
        catch=catch.to_numpy(),
        parameters=parameters,
        r=viable.r[viable.pair[paths]],
        K=viable.K[viable.pair[paths]],
        depletion=viable.depletion[paths],
        settings=settings,
        assumptions=assumptions.replace(K=k_range),
        viable=np.column_stack([viable.r, viable.K])[_spread(count)],
        viable_count=count,
    )


def _rule_of_thumb(default: Depletion, catch: pd.Series) -> str:
    rule = f"The {default.label} is the rule of thumb of ICCAT's CMSY script"
    if default.name != "end":
        return f"{rule}, and the answer rests on it. Replace it if you can."
    low, high = mainstream_end(catch)
    other = f" The mainstream script (Froese et al. 2017) would take {low:g}–{high:g}."
    other *= (low, high) != (default.low, default.high)
    return f"{rule}, and it decides the status.{other} Replace it if you can."


def estimate_parameters(r: np.ndarray, k: np.ndarray, r_range: tuple[float, float]) -> np.ndarray:
    """The estimate, lower and upper limit of r, K and MSY, from the viable pairs.

    Low r with high K is viable for almost any catch, so the estimate of r comes from the extent
    of the viable region, towards its tip, and not from where most pairs are.
    """
    log_r, log_rk = np.log(r), np.log(r * k)
    covered = (r.max() - r_range[0]) / (r_range[1] - r_range[0])
    bins = 100 if covered > 0.8 else 50 if covered > 0.5 else 25 if covered > 0.3 else 12
    counts, edges = np.histogram(log_r, bins)
    occupied = ((edges[:-1] + edges[1:]) / 2)[counts > 0]
    middle, lowest, best, highest = np.quantile(occupied, [0.5, 0.5125, 0.75, 0.9875])
    # With its slope fixed at -1, the regression of log K on log r is the mean of log rK.
    upper_half = log_rk[log_r >= min(middle, np.sort(log_r)[-2])]
    level, spread = upper_half.mean(), upper_half.std(ddof=1)
    centres = np.array([best, level - best, level - np.log(4)])
    reaches = np.array([highest - best, best - lowest + spread, 1.96 * spread])
    return np.exp(np.column_stack([centres, centres - reaches, centres + reaches]))


def _central_paths(viable: Viable, parameters: np.ndarray) -> np.ndarray:
    """The paths whose r and K lie within both intervals."""
    (_, r_low, r_high), (_, k_low, k_high) = parameters[:2]
    inside = (viable.r > r_low) & (viable.r < r_high) & (k_low < viable.K) & (k_high > viable.K)
    return np.flatnonzero(inside[viable.pair])


def _spread(count: int) -> np.ndarray:
    """Evenly spaced places, so that a stored result stays small."""
    return np.linspace(0, count - 1, min(count, MOST_KEPT)).round().astype(int)
