"""What the model expects of each index and auxiliary value, and how far off they may be."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from jabbanb.arrays import Numbers, is_off, namespace
from jabbanb.model.equations import LOWEST_DEPLETION, YEARLY, Stock, lagged, step
from jabbanb.scenario.parts import Auxiliary

BIOMASS_TYPES = ("bbmsy", "bk")
_RATIOS = {"bk": "B_K", "bbmsy": "B_Bmsy", "ffmsy": "F_Fmsy"}
_SMALLEST_SIGNAL = 1e-12  # F is zero in a year with no catch, and the model takes its log

Pick = Callable[[Numbers, Numbers], Numbers]


class Observations(NamedTuple):
    """A table from `jabbanb.scenario.observations` as arrays. A field added here reaches all."""

    log_value: Numbers
    fixed_variance: Numbers
    signal: Numbers  # the year's place, plus the number of years for an auxiliary value
    q: Numbers
    tau: Numbers
    has_tau: Numbers
    weight: Numbers  # 0 for padding
    log_creep: Numbers  # what creep has added to log q
    timing: Numbers
    df: Numbers  # 0 for normal errors

    @classmethod
    def of(cls, rows: pd.DataFrame, years: np.ndarray, auxiliary: bool) -> "Observations":
        tau, year = rows["tau"].to_numpy(), rows["year"].to_numpy()
        return cls(
            log_value=np.log(rows["value"].to_numpy()),
            fixed_variance=rows["fixed_sd"].to_numpy() ** 2,
            signal=year - years[0] + auxiliary * len(years),
            q=rows["q"].to_numpy(),
            tau=np.maximum(tau, 0),
            has_tau=(tau >= 0).astype(float),
            weight=np.ones(len(rows)),
            log_creep=np.log1p(rows["creep"].to_numpy()) * (year - rows["since"].to_numpy()),
            timing=rows["timing"].to_numpy(),
            df=rows["df"].to_numpy(),
        )


def _take(values: Numbers, places: Numbers) -> Numbers:
    return values[..., places]


def biomass_at(
    stock: Stock,
    p: Numbers,
    catch: Numbers,
    timing: Numbers,
    chosen: Callable[[Numbers], Numbers] = lambda yearly: yearly,
) -> Numbers:
    """Biomass once a share `timing` of the year's growth and catch is past, in `chosen` years."""
    left = step(stock, p, catch, -np.inf, lagged(stock, p))
    by_then = (1 - timing) * chosen(p) + timing * chosen(left)
    return stock.K * namespace(by_then).maximum(by_then, LOWEST_DEPLETION)


def expected_index(
    stock: Stock,
    log_p: Numbers,
    catch: Numbers,
    log_q: Numbers,
    seen: Observations,
    auxiliary: Auxiliary | None = None,
    pick: Pick = _take,
) -> Numbers:
    """The expected log of each value: q · B for an index, q · its signal for an auxiliary one.

    `log_p` runs from the first year, so that a lag in production finds the years before.
    """
    xp = namespace(log_p, *stock)
    signals = log_p + xp.log(stock.K)
    if auxiliary:
        signals = xp.concatenate([signals, log_auxiliary(stock, log_p, catch, auxiliary)], axis=-1)
    signal = pick(signals, seen.signal)
    if not is_off(seen.timing):
        year = seen.signal * (seen.timing > 0)
        by_then = biomass_at(stock, xp.exp(log_p), catch, seen.timing, lambda x: pick(x, year))
        signal = xp.where(seen.timing > 0, xp.log(by_then), signal)
    return pick(log_q, seen.q) + signal + seen.log_creep


def total_variance(tau: Numbers, seen: Observations, pick: Pick = _take) -> Numbers:
    """The variance of each log value: its fixed part, and τ² of its set if it has one."""
    extra = pick(tau**2, seen.tau) if tau.shape[-1] else np.zeros((*tau.shape[:-1], 1))
    return seen.fixed_variance + seen.has_tau * extra


def log_auxiliary(stock: Stock, log_p: Numbers, catch: Numbers, settings: Auxiliary) -> Numbers:
    """The log of the quantity that auxiliary series follow, after their lag."""
    xp = namespace(log_p, *stock)
    signal = YEARLY[_RATIOS.get(settings.type, "F")](stock, xp.exp(log_p), catch)
    if settings.type == "f":
        signal = -xp.log1p(-xp.minimum(signal, 0.99))
    elif settings.type == "z":
        signal = xp.maximum(1 - (1 - stock.fmsy) * (1 - signal), 0.001)
    if settings.lag:
        now = np.arange(signal.shape[-1])[:, None]
        window = np.where(now < settings.lag, 0, now - 1 - np.arange(settings.lag))
        signal = signal[..., window].mean(axis=-1)
    return xp.log(xp.maximum(signal, _SMALLEST_SIGNAL))
