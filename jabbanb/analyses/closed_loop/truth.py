"""The operating model: true stocks from posterior draws, and the data that they give."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import ndtr, stdtrit

from jabbanb.analyses.closed_loop.settings import ClosedLoopSettings, Trial
from jabbanb.analyses.ensemble.pooling import spread_rows
from jabbanb.analyses.projection.dynamics import Start, standard_deviates
from jabbanb.fitting.posterior import Posterior
from jabbanb.fitting.result import Fit
from jabbanb.model.equations import Stock, shocks_after
from jabbanb.model.observations import Observations, expected_index, total_variance
from jabbanb.scenario.resolved import Resolved
from jabbanb.scenario.scenario import Scenario

RECENT_YEARS = 3
"""An index continues if it has a value in this many of the last years."""


def continuing(resolved: Resolved) -> list[str]:
    rows = resolved.observations
    return list(dict.fromkeys(rows.loc[rows["year"] > resolved.years[-1] - RECENT_YEARS, "index"]))


def last_rows(fit: Fit) -> pd.DataFrame:
    """Each index's last fitted value, whose catchability and error later values keep."""
    rows = fit.posterior.resolved.observations
    return rows.drop_duplicates("index", keep="last").set_index("index", drop=False)


def part_of(posterior: Posterior, rows: np.ndarray) -> Posterior:
    return replace(
        posterior, sampled={name: each[rows] for name, each in posterior.sampled.items()}
    )


def as_errors(normals: np.ndarray, scenario: Scenario) -> np.ndarray:
    """Standard normals as the scenario's observation errors, before their scale."""
    freedom = scenario.observation_df
    return normals if freedom is None else stdtrit(freedom, ndtr(normals))


@dataclass(frozen=True, eq=False)
class Truth:
    """Some runs from one fit, with the random numbers that every procedure and trial shares."""

    runs: range
    posterior: Posterior
    start: Start
    rows: pd.DataFrame
    deviates: np.ndarray
    """Years × runs, as `run_forward` takes them."""
    index_errors: np.ndarray
    """Runs × continuing indices × years, before their scale."""
    catch_errors: np.ndarray

    def under(self, trial: Trial) -> Start:
        stock = self.start.stock
        r, sigma = stock.r * (1 - trial.r_fall), stock.sigma_proc * trial.process_error
        return self.start._replace(stock=stock._replace(r=r, sigma_proc=sigma))

    def indices(self, trial: Trial, depletion: np.ndarray, catch: np.ndarray) -> np.ndarray:
        """Runs × continuing indices × years, given B/K and the true catch in the years so far."""
        posterior, (runs, count) = self.posterior, depletion.shape
        fitted = posterior.resolved.years
        years = fitted[0] + np.arange(len(fitted) + count)
        rows = self.rows.loc[self.rows.index.repeat(count)]
        rows = rows.assign(year=np.tile(years[len(fitted) :], len(self.rows)))
        seen, drawn = Observations.of(rows, years, auxiliary=False), posterior.sampled
        log_p = np.log(np.hstack([posterior.path("B_K"), depletion]))
        taken = np.hstack([posterior.path("catch"), catch])
        stock = self.under(trial).stock.by_year()
        expected = expected_index(stock, log_p, taken, np.log(drawn["q"]), seen)
        error = np.sqrt(total_variance(drawn["tau"], seen)) * trial.observation_error
        logs = expected + error * self.index_errors[:, :, :count].reshape(runs, -1)
        change = log_p[:, len(fitted) :] - log_p[:, [len(fitted) - 1]]
        drift = (trial.index_power - 1) * change + np.log1p(trial.creep) * (1 + np.arange(count))
        return np.exp(logs.reshape(runs, len(self.rows), count) + drift[:, None])


def draw_truths(
    members: list[tuple[Fit, float]],
    names: list[str],
    settings: ClosedLoopSettings,
    seed: int,
    size: int,
) -> list[Truth]:
    """Each fit's share of the runs, in batches of `size`. The size changes no run."""
    ends = np.round(np.cumsum([0, *(weight for _, weight in members)]) * settings.runs).astype(int)
    batches = []
    for at, (fit, _) in enumerate(members):
        # Fits with one seed have similar draws in the same rows, so each starts one row on.
        draws, runs = len(fit.posterior), range(ends[at], ends[at + 1])
        rows = (spread_rows(draws, len(runs)) + at) % draws
        batches += [
            (fit, runs[n : n + size], rows[n : n + size]) for n in range(0, len(runs), size)
        ]
    starts = [Start.from_fit(fit, settings.projection, rows) for fit, _, rows in batches]
    deviates = standard_deviates(Start.joined(starts), settings.years, seed)
    observing, catching = np.random.default_rng(seed).spawn(2)
    normals = observing.standard_normal((settings.runs, len(names), settings.years))
    persistence = Stock(K=1.0, r=0.0, rho=settings.index_autocorrelation)
    normals = shocks_after(persistence, normals[..., 0], normals[..., 1:])
    slips = catching.normal(0, settings.implementation_error, (settings.runs, settings.years))
    return [
        Truth(
            runs,
            part_of(fit.posterior, rows),
            start,
            last_rows(fit).loc[names],
            deviates[:, runs],
            as_errors(normals[runs], fit.scenario),
            np.exp(slips[runs]),
        )
        for (fit, runs, rows), start in zip(batches, starts, strict=True)
    ]
