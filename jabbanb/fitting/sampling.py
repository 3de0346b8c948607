"""Sampling until the summary quantities have converged, or the cap is reached."""

from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
from scipy.special import softmax

from jabbanb.errors import InputError
from jabbanb.fitting import mixing, search, weighing
from jabbanb.sampler.generic.chains import LONG_PILOT, Chains, pooled
from jabbanb.sampler.generic.engine import Engine, select, stacked
from jabbanb.sampler.stock.guide import Point
from jabbanb.sampler.generic.layout import Row
from jabbanb.sampler.stock.parameters import CORE
from jabbanb.fitting.posterior import SUMMARY_QUANTITIES, Posterior
from jabbanb.sampler.stock.problem import Problem
from jabbanb.fitting.settings import CHAINS, Mode, SamplerRecord, Sampling
from jabbanb.fitting.verdict import Shortfall, unweighed, warnings_about
from jabbanb.sampler.generic.weighing import MINOR_MODE
from jabbanb.progress import Progress
from jabbanb.scenario.resolved import Resolved
from jabbanb.scenario.scenario import Scenario

_USUAL_DRAWS = 4000
_FAINT_MODE = 0.003  # this far below a share worth reporting, a rough estimate of it is enough


def in_user_units(problem: Problem, points: Point) -> dict[str, np.ndarray]:
    values = np.exp(points.logs + problem.log_units)
    sampled = dict(zip(("K", "r", "psi", "m", "sigma_proc", "rho"), values.T[:CORE], strict=True))
    sampled["rho"] = 2 * sampled["rho"] - 1
    sampled |= {name: values[:, places] for name, places in problem.places.items()}
    # Single precision halves a session file, and is far finer than the Monte Carlo error.
    sampled["B_K"] = np.exp(points.log_p[:, : problem.years]).astype(np.float32)
    if problem.structure.catch_error != "none":
        deviations = points.catch_error * problem.inputs.catch_log_sd
        sampled["catch_deviation"] = deviations[:, : problem.years].astype(np.float32)
    return {name: np.ascontiguousarray(draws) for name, draws in sampled.items()}


@dataclass
class _Run:
    """The draws so far in one mode's cell."""

    chains: Chains
    peak: search.Peak
    rows: Row
    iterations: int
    thin: int = 1
    retunings: int = 0

    @property
    def length(self) -> int:
        return self.rows.steps.shape[1]

    @property
    def next_cost(self) -> int:
        """The iterations that lengthening or starting again would take."""
        return CHAINS * self.length * self.thin

    @property
    def divergent_share(self) -> float:
        return float(self.rows.diverged.mean()) / self.thin

    def lengthen(self, sampling: Sampling) -> None:
        """Go on for as long again."""
        more = self.chains.run(self.length, self.thin)
        self.iterations += self.next_cost
        rows = stacked([self.rows, more], lambda parts: np.concatenate(parts, axis=1))
        if CHAINS * 2 * self.length > max(sampling.draws, _USUAL_DRAWS, 4 * sampling.ess):
            both = rows.diverged[:, ::2] + rows.diverged[:, 1::2]
            rows, self.thin = select(rows, np.s_[:, 1::2])._replace(diverged=both), 2 * self.thin
        self.rows = rows

    def start_again(self, length: int) -> None:
        """Treat the draws so far as a long pilot, and start afresh."""
        self.chains.retune(self.rows)
        self.rows = self.chains.run(length, self.thin)
        self.iterations += self.next_cost


@dataclass(frozen=True)
class Job:
    engine: Engine
    resolved: Resolved
    scenario: Scenario
    report: Progress

    def modes_from(self, starts: list[Point]) -> list[search.Peak]:
        peaks = search.find_modes(self.engine, starts)
        if not peaks:
            raise InputError(
                "No stock within the priors can be fitted to these data. Check the units of the "
                "priors and bounds on K and q, and widen them."
            )
        return peaks

    def posterior(self, points: Point) -> Posterior:
        return Posterior(in_user_units(self.engine.problem, points), self.resolved, self.scenario)

    def shortfall(self, points: Point, sampling: Sampling) -> Shortfall:
        named = self.posterior(points).quantities()
        draws = np.array([named[name] for name in SUMMARY_QUANTITIES])
        ess, rhat = mixing.bulk_ess_and_rhat(draws.reshape(len(draws), CHAINS, -1))
        return Shortfall.of(ess, rhat, np.ptp(draws, axis=1) > 0, sampling)

    def converge(self, run: _Run, sampling: Sampling, spent: int) -> Shortfall:
        while True:
            shortfall = self.shortfall(pooled(run.rows).point, sampling)
            room = sampling.max_iterations - spent - run.iterations
            if not shortfall or room < run.next_cost:
                return shortfall
            done = np.sqrt(run.iterations / sampling.max_iterations)
            self.report(0.6 + 0.35 * done, "Sampling until converged")
            near = shortfall.rhat < 1 + 2 * (sampling.rhat - 1)
            # Each retuning learns from more draws than the last, and costs those it discards.
            if not near and run.length >= 500 and run.thin >= 4**run.retunings:
                run.retunings += 1
                run.start_again(run.length)
            else:
                run.lengthen(sampling)

    def sample(
        self, peaks: list[search.Peak], sampling: Sampling, seed: int
    ) -> tuple[Posterior, SamplerRecord]:
        """Sample each mode within its own cell, then mix the cells by their mass."""
        *seeds, mixing_seed = np.random.SeedSequence(seed).spawn(len(peaks) + 1)
        random = np.random.default_rng(mixing_seed)
        length = max(min(sampling.draws, sampling.max_iterations // len(peaks)) // CHAINS, 8)
        runs: list[_Run] = []
        for peak, cell, own_seed in zip(
            peaks, search.cells(self.engine, peaks), seeds, strict=True
        ):
            self.report(0.25, "Pilot run")
            chains = Chains(self.engine, peak, cell, own_seed)
            chains.warm_up()
            if runs:
                # Most lesser peaks hold next to no mass, and those are the costliest to sample.
                runs.append(_Run(chains, peak, chains.run(min(length, LONG_PILOT)), 0))
            else:
                chains.explore_tails()
                self.report(0.4, "Sampling")
                runs.append(_Run(chains, peak, chains.run(length), CHAINS * length))
        for run in _worth_sampling(runs, random):
            self.report(0.5, "Sampling another mode")
            run.start_again(length)
        points, weights, shortfall = self._converge_together(runs, sampling, random)
        shares = weights.shares.mean(axis=1)
        described = list(map(self._described, runs, shares)) if len(runs) > 1 else []
        modes = sorted(described, key=lambda mode: -mode.share)
        posterior = self.posterior(points)
        divergent = float(shares @ [run.divergent_share for run in runs])
        return posterior, SamplerRecord(
            sampling=sampling,
            iterations=sum(run.iterations for run in runs),
            divergences=round(shares @ [run.rows.diverged.sum() for run in runs]),
            modes=tuple(modes),
            problems=shortfall.explained(sampling)
            + tuple(map(unweighed, compress(described, weights.doubtful))),
            warnings=warnings_about(posterior, modes, divergent),
        )

    def _converge_together(
        self, runs: list[_Run], sampling: Sampling, random: np.random.Generator
    ) -> tuple[Point, weighing.Weights, Shortfall]:
        """Converge each cell that matters, and then their mixture."""
        if len(runs) == 1:
            shortfall = self.converge(runs[0], sampling, 0)
            whole = weighing.Weights(np.ones((1, CHAINS)), np.zeros(1, dtype=bool))
            return pooled(runs[0].rows).point, whole, shortfall
        shares = _weights(runs, random).shares.mean(axis=1)
        major = [run for run, share in zip(runs, shares, strict=True) if share > MINOR_MODE]
        shortfalls = [
            self.converge(
                run, sampling, sum(other.iterations for other in runs if other is not run)
            )
            for run in major
        ]
        while True:
            weights = _weights(runs, random)
            points = _mixed(runs, weights.shares, random)
            shortfall = next(filter(None, shortfalls), None) or self.shortfall(points, sampling)
            total = sum(run.iterations for run in runs) + sum(run.next_cost for run in major)
            if not shortfall or any(shortfalls) or total > sampling.max_iterations:
                return points, weights, shortfall
            for run in major:
                run.lengthen(sampling)

    def sample_briefly(self, peak: search.Peak, seed: int) -> Posterior:
        chains = Chains(self.engine, peak, self.engine.plain.cell, np.random.SeedSequence(seed))
        chains.follow(chains.run(20, gain=0.4), skip=4)
        chains.tuning = replace(chains.tuning, length=min(chains.tuning.length, 2.5))
        return self.posterior(pooled(chains.run(96, gain=0.05)).point)

    def _described(self, run: _Run, share: float) -> Mode:
        named = self.posterior(pooled(run.rows).point).quantities()
        medians = {name: np.median(named[name]) for name in ("r", "K", "B_Bmsy", "F_Fmsy")}
        return Mode(share=share, **medians)


def _weights(runs: list[_Run], random: np.random.Generator) -> weighing.Weights:
    drawn = [weighing.log_masses(run.chains, run.rows, random) for run in runs]
    return weighing.weigh(np.array(drawn), np.array([run.peak.log_mass for run in runs]))


def _worth_sampling(runs: list[_Run], random: np.random.Generator) -> list[_Run]:
    """The lesser modes that may matter, by their pilots or by the height of their peaks."""
    if len(runs) == 1:
        return []
    drawn = np.median(_weights(runs, random).shares, axis=1)
    matters = (drawn > _FAINT_MODE) | (softmax([run.peak.log_mass for run in runs]) > MINOR_MODE)
    return [run for run, may in zip(runs[1:], matters[1:], strict=True) if may]


def _mixed(runs: list[_Run], shares: np.ndarray, random: np.random.Generator) -> Point:
    """Each draw taken from one of the runs, with the chance that its chain's shares give."""
    length = runs[int(np.argmax(shares.mean(axis=1)))].length
    source = np.concatenate([random.choice(len(runs), length, p=own) for own in shares.T])
    stretched = [
        pooled(select(run.rows, np.s_[:, np.arange(length) * run.length // length])).point
        for run in runs
    ]
    return select(stacked(stretched), (source, np.arange(len(source))))
