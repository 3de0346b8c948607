"""Running a sampler on one scenario, and recording how it went."""

from collections.abc import Callable, Mapping
from functools import partial
from itertools import compress
from threading import Event
from typing import Any

import numpy as np

from jabbanb.data.stock import StockData
from jabbanb.errors import InputError
from jabbanb.fitting.posterior import SUMMARY_QUANTITIES, Posterior
from jabbanb.fitting.settings import Mode, SamplerRecord, Sampling
from jabbanb.fitting.verdict import Shortfall, unweighed, warnings_about
from jabbanb.model.equations import DERIVED
from jabbanb.progress import Progress
from jabbanb.sampler.generic import mixing, search
from jabbanb.sampler.generic.blas import one_blas_thread
from jabbanb.sampler.generic.chains import Chains, pooled
from jabbanb.sampler.generic.engine import Engine
from jabbanb.sampler.generic.layout import CHAINS
from jabbanb.sampler.generic.runs import Goal, Mixture, Run
from jabbanb.sampler.stock import starts
from jabbanb.sampler.stock.problem import pose
from jabbanb.sampler.stock.target import target_of
from jabbanb.scenario.resolved import Resolved
from jabbanb.scenario.scenario import Scenario

# Single precision halves a session file, and is far finer than the Monte Carlo error.
_SINGLE = ("B_K", "catch_deviation")


class Job:
    def __init__(
        self,
        data: StockData,
        scenario: Scenario,
        resolved: Resolved,
        report: Progress,
        cancel: Event | None,
    ) -> None:
        self.scenario, self.resolved, self.report, self.cancel = scenario, resolved, report, cancel
        self.problem = pose(data, scenario, resolved)
        self._named: Callable[[Any], Mapping[str, np.ndarray]] = self.problem.in_user_units

    def sample(self, sampling: Sampling, seed: int) -> tuple[Posterior, SamplerRecord]:
        """Sample until the summary quantities have converged, or the cap is reached."""
        goal = Goal(sampling, lambda points: self._shortfall(points, sampling), self.report)
        if sampling.method == "nuts":
            return self._recorded(self._by_nuts(goal, seed), sampling)
        with one_blas_thread(), self._engine() as engine:
            self.report(0.15, "Searching for modes")
            peaks = _modes(engine, starts.dispersed(self.problem))
            return self._recorded(goal.sample(engine, peaks, seed), sampling)

    def sample_briefly(self, near: Posterior | None, seed: int) -> Posterior:
        if near is not None and len(near.resolved.years) == self.problem.years:
            points = starts.at_median(self.problem, near.sampled)
        else:
            points = starts.dispersed(self.problem)
        with one_blas_thread(), self._engine() as engine:
            peak = _modes(engine, points)[0]
            chains = Chains(engine, peak, engine.plain.cell, np.random.SeedSequence(seed))
            return self._posterior(pooled(chains.glance()).point)

    def _engine(self) -> Engine:
        message = "Compiling the model (once on this computer)"
        return Engine(target_of(self.problem), self.cancel, lambda: self.report(0.02, message))

    def _by_nuts(self, goal: Goal, seed: int) -> Mixture:
        from jabbanb.model.numpyro_model import production_model
        from jabbanb.sampler.generic.nuts import Nuts

        self._named, length = dict, goal.first_length()
        self.report(0.1, "Compiling and warming up NUTS")
        model = partial(production_model, self.resolved, self.scenario)
        chains = Nuts(model, length, seed, self.cancel)
        self.report(0.5, "Sampling")
        return goal.converge(goal.begin(chains, length))

    def _posterior(self, points: Any) -> Posterior:
        sampled = {
            name: np.ascontiguousarray(draws, np.float32 if name in _SINGLE else float)
            for name, draws in self._named(points).items()
            if name not in DERIVED
        }
        return Posterior(sampled, self.resolved, self.scenario)

    def _shortfall(self, points: Any, sampling: Sampling) -> Shortfall:
        named = self._posterior(points).quantities()
        draws = np.array([named[name] for name in SUMMARY_QUANTITIES])
        ess, rhat = mixing.bulk_ess_and_rhat(draws.reshape(len(draws), CHAINS, -1))
        return Shortfall.of(ess, rhat, np.ptp(draws, axis=1) > 0, sampling)

    def _recorded(self, mixture: Mixture, sampling: Sampling) -> tuple[Posterior, SamplerRecord]:
        runs, shares = mixture.runs, mixture.weights.shares.mean(axis=1)
        described = list(map(self._described, runs, shares)) if len(runs) > 1 else []
        modes = sorted(described, key=lambda mode: -mode.share)
        posterior = self._posterior(mixture.points)
        divergent = float(shares @ [run.rows.tally.diverged.mean() / run.thin for run in runs])
        collapses = round(shares @ [run.rows.tally.collapsed.sum() for run in runs])
        iterations = sum(run.iterations for run in runs)
        return posterior, SamplerRecord(
            sampling=sampling,
            iterations=iterations,
            divergences=round(shares @ [run.rows.tally.diverged.sum() for run in runs]),
            collapses=None if sampling.method == "nuts" else collapses,
            modes=tuple(modes),
            problems=mixture.shortfall.explained(sampling, iterations)
            + tuple(map(unweighed, compress(described, mixture.weights.doubtful))),
            warnings=warnings_about(posterior, modes, divergent),
        )

    def _described(self, run: Run, share: float) -> Mode:
        named = self._posterior(run.points).quantities()
        medians = {name: np.median(named[name]) for name in ("r", "K", "B_Bmsy", "F_Fmsy")}
        return Mode(share=share, **medians)


def _modes(engine: Engine, points: list[starts.Start]) -> list[search.Peak]:
    if peaks := search.find_modes(engine, points):
        return peaks
    raise InputError(
        "No stock within the priors can be fitted to these data. Check the units of the "
        "priors and bounds on K and q, and widen them."
    )
