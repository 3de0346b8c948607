"""The model's log densities, given log B/K in every year. Both samplers are built from these."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import betaln, ndtri, stdtr

from jabbanb.arrays import Numbers, is_off, namespace
from jabbanb.model.equations import (
    STATUS_RATIOS,
    TINY,
    Stock,
    lagged,
    process_scale,
    step,
    yearly_sigma,
)
from jabbanb.scenario.density import BOUND_PRECISION, UNBOUNDED, overshoot
from jabbanb.scenario.resolved import Resolved
from jabbanb.scenario.scenario import Scenario

RANGE_PRECISION = 100.0
WALL_PRECISIONS = np.array([[BOUND_PRECISION], [RANGE_PRECISION]])


def log_normal(misfit: Numbers, variance: Numbers) -> Numbers:
    return -0.5 * (misfit**2 / variance + namespace(variance).log(2 * np.pi * variance))


def log_errors(misfit: Numbers, variance: Numbers, df: Numbers) -> Numbers:
    """Student's t where there are degrees of freedom, with the variance as its squared scale.

    Where `df` is 0 it is the normal. Compiled, it leaves out the t's constant, which is slow.
    """
    normal = log_normal(misfit, variance)
    if is_off(df):
        return normal
    xp = namespace(misfit, variance, df)
    nu = xp.where(df > 0, df, 1.0)
    student = -0.5 * ((nu + 1) * xp.log1p(misfit**2 / (nu * variance)) + xp.log(variance))
    if namespace(df) is np:
        student -= betaln(0.5, np.maximum(df, 1) / 2) + 0.5 * np.log(np.maximum(df, 1))
    return xp.where(df > 0, student, normal)


def normal_scores(scaled: np.ndarray, df: np.ndarray) -> np.ndarray:
    """Misfits over their scale, as the standard normals that are just as far into the tail."""
    if is_off(df):
        return scaled
    tail = stdtr(np.maximum(df, 1), -np.abs(scaled))
    return np.where(df > 0, -np.sign(scaled) * ndtri(np.maximum(tail, 1e-300)), scaled)


def _after(first: Numbers, yearly: Numbers) -> Numbers:
    """Each year's value moved to the year after, with `first` in front."""
    xp = namespace(first, yearly)
    return xp.concatenate([first * xp.ones_like(yearly[..., :1]), yearly[..., :-1]], axis=-1)


def process_deviations(stock: Stock, log_p: Numbers, catch: Numbers) -> Numbers:
    xp = namespace(log_p, *stock)
    p = xp.exp(log_p)
    left = step(stock, p, catch, parents=lagged(stock, p))
    return log_p - _after(xp.log(stock.psi), xp.log(left))


def process_noise(stock: Stock, log_p: Numbers, quiet: Numbers) -> tuple[Numbers, Numbers]:
    """For each year, the sd of the new process noise, and how much of the last deviation stays."""
    xp = namespace(log_p, *stock)
    ones = xp.ones_like(log_p)
    sd = yearly_sigma(stock, quiet) * _after(1.0, ones * process_scale(stock, xp.exp(log_p)))
    if isinstance(stock.rho, float) and stock.rho == 0:
        return sd, 0.0
    rho = _after(0.0, ones * stock.rho)
    return sd * xp.sqrt(1 - rho**2), rho * sd / _after(1.0, sd)


def log_process(stock: Stock, log_p: Numbers, catch: Numbers, quiet: Numbers) -> Numbers:
    """The log density of each year's log B/K, given the years before."""
    news, sd = _process_news(stock, log_p, catch, quiet)
    return log_normal(news, sd**2)


def process_shocks(stock: Stock, log_p: Numbers, catch: Numbers, quiet: Numbers) -> Numbers:
    """The independent standard normals behind each year's log B/K."""
    news, sd = _process_news(stock, log_p, catch, quiet)
    return news / sd


def _process_news(
    stock: Stock, log_p: Numbers, catch: Numbers, quiet: Numbers
) -> tuple[Numbers, Numbers]:
    deviations = process_deviations(stock, log_p, catch)
    sd, persistence = process_noise(stock, log_p, quiet)
    return deviations - persistence * _after(0.0, deviations), sd


class Beliefs(NamedTuple):
    """What a scenario says of each year's status, on the log scale."""

    low: Numbers  # rows: the depletion bounds, the depletion ranges
    high: Numbers
    centre: Numbers  # rows: STATUS_RATIOS
    precision: Numbers

    @classmethod
    def of(cls, resolved: Resolved, scenario: Scenario, size: int) -> "Beliefs":
        first, count = int(resolved.years[0]), len(resolved.state_years)
        low, high = np.full((2, size), -UNBOUNDED), np.full((2, size), UNBOUNDED)
        low[0, :count], high[0, :count] = np.log(scenario.depletion_bounds)
        for span in scenario.depletion_ranges:
            low[1, span.year - first], high[1, span.year - first] = np.log([span.low, span.high])
        precision, weighted = np.zeros((3, size)), np.zeros((3, size))
        for prior in scenario.status_priors:
            at = STATUS_RATIOS.index(prior.quantity), (prior.year or resolved.years[-1]) - first
            precision[at] += prior.log_sd**-2
            weighted[at] += prior.log_sd**-2 * math.log(prior.median)
        return cls(low, high, weighted / np.where(precision > 0, precision, 1), precision)

    def beyond(self, log_p: Numbers) -> Numbers:
        return overshoot(log_p[..., None, :], self.low, self.high)

    def misfit(self, stock: Stock, log_p: Numbers, catch: Numbers) -> Numbers:
        # Sums of logs, as the sampler would otherwise take three more logs a year.
        xp = namespace(log_p, *stock)
        log_f_fmsy = xp.log(xp.maximum(catch * (1 / (stock.K * stock.fmsy)), TINY)) - log_p
        return xp.stack([log_p, log_p - xp.log(stock.peak), log_f_fmsy]) - self.centre

    def log_bounds(self, log_p: Numbers) -> Numbers:
        return -0.5 * WALL_PRECISIONS * self.beyond(log_p) ** 2

    def log_status(self, stock: Stock, log_p: Numbers, catch: Numbers) -> Numbers:
        return -0.5 * self.precision * self.misfit(stock, log_p, catch) ** 2
