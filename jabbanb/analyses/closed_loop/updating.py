"""A quick refit, for many runs at once: one fit's draws, reweighted by the data that follow it.

Bayes' rule makes the posterior after new data the old posterior times their likelihood. For each
old draw, an extended Kalman filter carries log B/K and the process deviation through the new years,
which gives that likelihood with the new process and catch errors integrated out. The only
approximations are the filter's, and the finite number of draws.
"""

from typing import NamedTuple

import numpy as np

from jabbanb.analyses.closed_loop.procedures import Seen
from jabbanb.analyses.closed_loop.truth import last_rows
from jabbanb.analyses.projection.dynamics import Start
from jabbanb.analyses.projection.settings import ProjectionSettings
from jabbanb.fitting.result import Fit
from jabbanb.model.densities import log_errors
from jabbanb.model.equations import Stock, process_scale, step
from jabbanb.model.observations import Observations, expected_index, total_variance

FEWEST_EFFECTIVE_DRAWS = 10
"""With fewer, the data have left the old posterior behind, and the refit is called strained."""
# Near collapse the log of what is left is so steep that a line through it would say nothing.
_STEEPEST = 3.0
_NUDGE = 0.01


class Estimates(NamedTuple):
    """Posterior medians in the last year seen, for each run."""

    biomass: np.ndarray
    b_bmsy: np.ndarray
    fmsy: np.ndarray


def _single(values: object) -> np.ndarray:
    # Single precision halves the time, and its error is far below that of the draws.
    return np.asarray(values, dtype=np.float32)


class Updater:
    """Arrays are runs × draws. Call `estimates` with ever longer data of the same runs."""

    def __init__(self, fit: Fit, runs: int) -> None:
        posterior = self._posterior = fit.posterior
        self._stock = Stock(*(_single(each) if np.ndim(each) else each for each in posterior.stock))
        self._rows, self._year = last_rows(fit), int(fit.years[-1])
        self._catch_log_sd = float(posterior.resolved.catch_log_sd.iloc[-1])
        zeros = np.zeros((runs, len(posterior)), np.float32)
        past = np.log(Start.from_fit(fit, ProjectionSettings(), np.arange(len(posterior))).history)
        # Earlier years matter only to a lag in production, and are kept as last estimated.
        *self._earlier, self._log_p = (zeros + _single(each) for each in past.T)
        self._deviation = zeros + _single(posterior.path("process_deviation")[:, -1])
        self._catch, self._catch_known = _single(posterior.path("catch")[:, -1]), True
        # The variance of log B/K, its covariance with the deviation, and the deviation's variance.
        self._pp, self._pd, self._dd, self._log_weight = zeros, zeros, zeros, zeros
        self.strained = 0

    def estimates(self, seen: Seen) -> Estimates:
        for at in np.flatnonzero(seen.years > self._year):
            self._predict()
            self._year, self._catch = int(seen.years[at]), _single(seen.catch[:, [at]])
            for name in self._rows.index:
                if not np.isnan(seen.indices[name][0, at]):
                    self._observe(name, _single(np.log(seen.indices[name][:, [at]])))
        weights = np.exp(self._log_weight - self._log_weight.max(axis=1, keepdims=True))
        weights /= weights.sum(axis=1, keepdims=True)
        self.strained += int(np.sum((weights**2).sum(axis=1) > 1 / FEWEST_EFFECTIVE_DRAWS))
        stock, p = self._stock, np.exp(self._log_p)
        values = (p * stock.K, p / stock.peak, np.broadcast_to(stock.fmsy, p.shape))
        return Estimates(*(_weighted_median(each, weights) for each in values))

    def _predict(self) -> None:
        stock, p, rho = self._stock, np.exp(self._log_p), self._stock.rho
        more = p * np.exp(np.float32(_NUDGE))
        parents = np.exp(self._earlier[0]) if self._earlier else None
        left, nudged = (step(stock, each, self._catch, parents=parents) for each in (p, more))
        self._earlier = [*self._earlier, self._log_p][1:]
        slope = np.clip(np.log(nudged / left) / _NUDGE, -_STEEPEST, _STEEPEST)
        fresh = (stock.sigma_proc * process_scale(stock, p)) ** 2 * (1 - rho**2)
        self._dd, shared = rho**2 * self._dd + fresh, slope * rho * self._pd
        self._pp, self._pd = slope**2 * self._pp + 2 * shared + self._dd, shared + self._dd
        if self._catch_log_sd and not self._catch_known:
            self._pp += np.minimum(self._catch / (stock.K * left), 1) ** 2 * self._catch_log_sd**2
        self._deviation, self._catch_known = rho * self._deviation, False
        self._log_p = np.log(left) + self._deviation

    def _observe(self, name: str, log_value: np.ndarray) -> None:
        drawn, row = self._posterior.sampled, self._rows.loc[[name]].assign(year=self._year)
        log_p = np.stack([*self._earlier, self._log_p], axis=-1)
        seen = Observations.of(row, self._year + np.arange(-len(self._earlier), 1), auxiliary=False)
        stock, log_q = self._stock.by_year(), _single(np.log(drawn["q"]))
        expected = _single(expected_index(stock, log_p, self._catch[..., None], log_q, seen))
        variance = self._pp + _single(total_variance(drawn["tau"], seen)[:, 0])
        misfit = log_value - expected[..., 0]
        self._log_weight = self._log_weight + _single(log_errors(misfit, variance, seen.df))
        if seen.df[0]:
            # A Student-t error is a normal one whose variance is larger the further out it lies.
            variance = variance * _single((seen.df + misfit**2 / variance) / (seen.df + 1)).clip(1)
        gain, deviation_gain = self._pp / variance, self._pd / variance
        self._log_p = self._log_p + gain * misfit
        self._deviation = self._deviation + deviation_gain * misfit
        self._dd = self._dd - deviation_gain * self._pd
        self._pp, self._pd = self._pp * (1 - gain), self._pd * (1 - gain)


def _weighted_median(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    order = np.argsort(values, axis=1)
    middle = (np.cumsum(np.take_along_axis(weights, order, 1), axis=1) < 0.5).sum(axis=1)
    runs = np.arange(len(values))
    return values[runs, order[runs, middle]].astype(float)
