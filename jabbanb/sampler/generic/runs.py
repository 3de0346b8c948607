"""Sampling each mode in its own cell until a judge is content, and mixing the cells by mass."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy.special import softmax

from jabbanb.progress import Progress
from jabbanb.sampler.generic import search, weighing
from jabbanb.sampler.generic.chains import LONG_PILOT, Chains, pooled
from jabbanb.sampler.generic.engine import Engine, select, stacked
from jabbanb.sampler.generic.layout import CHAINS, Row

# These are empirical.
_USUAL_DRAWS = 4000
_FAINT_MODE = 0.003  # this far below a share worth reporting, a rough estimate of it is enough
_ENOUGH_TO_RETUNE = 500  # draws in each chain


class Limits(Protocol):
    ess: float
    rhat: float
    draws: int
    max_iterations: int


@dataclass
class Run:
    """The draws so far of some chains: anything with the `run` and `retune` of `Chains`."""

    chains: Any
    rows: Row
    iterations: int
    thin: int = 1
    retunings: int = 0

    @property
    def length(self) -> int:
        return self.rows.tally.steps.shape[1]

    @property
    def points(self) -> Any:
        return pooled(self.rows).point

    @property
    def next_cost(self) -> int:
        """The iterations that lengthening or starting again would take."""
        return CHAINS * self.length * self.thin

    def lengthen(self, limits: Limits) -> None:
        """Go on for as long again."""
        more = self.chains.run(self.length, self.thin)
        self.iterations += self.next_cost
        self.rows = stacked([self.rows, more], lambda parts: np.concatenate(parts, axis=1))
        if CHAINS * self.length > max(limits.draws, _USUAL_DRAWS, 4 * limits.ess):
            dropped, kept = (select(self.rows, np.s_[:, first::2]) for first in (0, 1))
            self.rows = kept._replace(tally=stacked([dropped.tally, kept.tally], sum))
            self.thin *= 2

    def start_again(self, length: int) -> None:
        """Treat the draws so far as a long pilot, and start afresh."""
        self.chains.retune(self.rows)
        self.rows = self.chains.run(length, self.thin)
        self.iterations += self.next_cost


class Mixture(NamedTuple):
    points: Any
    """The draws, chain after chain."""
    runs: list[Run]
    weights: weighing.Weights
    shortfall: Any


@dataclass(frozen=True)
class Goal:
    """`judge` takes points and gives a shortfall: false if they will do, and with an `rhat`."""

    limits: Limits
    judge: Callable[[Any], Any]
    report: Progress

    def first_length(self, modes: int = 1) -> int:
        return max(min(self.limits.draws, self.limits.max_iterations // modes) // CHAINS, 8)

    def converge(self, run: Run, spent: int = 0) -> Mixture:
        """Sample one cell until it will do, or the iterations not `spent` elsewhere run out."""
        limits = self.limits
        while (shortfall := self.judge(run.points)) and (
            spent + run.iterations + run.next_cost <= limits.max_iterations
        ):
            done = np.sqrt(run.iterations / limits.max_iterations)
            self.report(0.6 + 0.35 * done, "Sampling until converged")
            near = shortfall.rhat < 1 + 2 * (limits.rhat - 1)
            # Each retuning learns from more draws than the last, and costs those it discards.
            if not near and run.length >= _ENOUGH_TO_RETUNE and run.thin >= 4**run.retunings:
                run.retunings += 1
                run.start_again(run.length)
            else:
                run.lengthen(limits)
        whole = weighing.Weights(np.ones((1, CHAINS)), np.zeros(1, dtype=bool))
        return Mixture(run.points, [run], whole, shortfall)

    def sample(self, engine: Engine, peaks: list[search.Peak], seed: int) -> Mixture:
        *seeds, mixing_seed = np.random.SeedSequence(seed).spawn(len(peaks) + 1)
        length, runs = self.first_length(len(peaks)), list[Run]()
        for peak, cell, own_seed in zip(peaks, search.cells(engine, peaks), seeds, strict=True):
            self.report(0.25, "Pilot run")
            chains = Chains(engine, peak, cell, own_seed)
            chains.warm_up()
            if runs:
                # Most lesser peaks hold next to no mass, and those are the costliest to sample.
                runs.append(Run(chains, chains.run(min(length, LONG_PILOT)), 0))
            else:
                chains.explore_tails()
                self.report(0.4, "Sampling")
                runs.append(Run(chains, chains.run(length), CHAINS * length))
        if len(runs) == 1:
            return self.converge(runs[0])
        return self._converge_together(runs, length, np.random.default_rng(mixing_seed))

    def _converge_together(
        self, runs: list[Run], length: int, random: np.random.Generator
    ) -> Mixture:
        """Converge each cell that matters, and then their mixture."""
        heights = np.array([run.chains.peak.log_mass for run in runs])

        def weigh() -> weighing.Weights:
            drawn = [weighing.log_masses(run.chains, run.rows, random) for run in runs]
            return weighing.weigh(np.array(drawn), heights)

        # A lesser mode may matter by its pilot, or by the height of its peak.
        by_pilot = np.median(weigh().shares, axis=1) > _FAINT_MODE
        for at in np.flatnonzero(by_pilot | (softmax(heights) > weighing.MINOR_MODE)):
            if at:
                self.report(0.5, "Sampling another mode")
                runs[at].start_again(length)
        shares = weigh().shares.mean(axis=1)
        major = [runs[at] for at in np.flatnonzero(shares > weighing.MINOR_MODE)]
        shortfalls = [
            self.converge(run, sum(each.iterations for each in runs) - run.iterations).shortfall
            for run in major
        ]
        while True:
            weights = weigh()
            points = _mixed(runs, weights.shares, random)
            shortfall = next(filter(None, shortfalls), None) or self.judge(points)
            total = sum(run.iterations for run in runs) + sum(run.next_cost for run in major)
            if not shortfall or any(shortfalls) or total > self.limits.max_iterations:
                return Mixture(points, runs, weights, shortfall)
            for run in major:
                run.lengthen(self.limits)


def _mixed(runs: list[Run], shares: np.ndarray, random: np.random.Generator) -> Any:
    """Each draw taken from one of the runs, with the chance that its chain's shares give."""
    length = runs[int(np.argmax(shares.mean(axis=1)))].length
    source = np.concatenate([random.choice(len(runs), length, p=own) for own in shares.T])
    stretched = [
        pooled(select(run.rows, np.s_[:, np.arange(length) * run.length // length])).point
        for run in runs
    ]
    return select(stacked(stretched), (source, np.arange(len(source))))
