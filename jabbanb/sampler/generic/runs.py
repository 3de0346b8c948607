"""Sampling each mode in its own cell until a judge is content, and mixing the cells by mass."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy.special import softmax

from jabbanb.progress import Progress
from jabbanb.sampler.generic import search, weighing
from jabbanb.sampler.generic.chains import Chains, pooled
from jabbanb.sampler.generic.engine import Engine, select, stacked
from jabbanb.sampler.generic.layout import CHAINS, Row

GRADIENTS_PER_ITERATION = 3
"""The work allowed for each iteration of the cap. Limiting seconds would let results vary."""
# These are empirical.
_USUAL_DRAWS, _USUAL_ESS, _USUAL_CAP = 4000, 400, 256_000
_FAINT_MODE = 0.003  # this far below a share worth reporting, a rough estimate of it is enough
_MOST_LENIENCY = 5
# Draws in each chain.
_SPARE = 8  # so that a slight rise in a cell's share does not ask for more
_ENOUGH_TO_RETUNE, _LESSER_PILOT, _LESSER_RUN, _SHORTEST_RUN = 500, 128, 256, 64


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
    most: int
    """The most draws of a chain to hand on. Up to twice as many are held."""
    iterations: int
    thin: int = 1
    retunings: int = 0

    @property
    def length(self) -> int:
        return self.rows.tally.steps.shape[1]

    @property
    def shown(self) -> int:
        return min(self.length, self.most)

    @property
    def points(self) -> Any:
        return self.spread_over(self.shown)

    def spread_over(self, length: int) -> Any:
        """Evenly spaced points, `length` from each chain."""
        places = np.arange(length) * self.length // length
        return pooled(select(self.rows, np.s_[:, places])).point

    def lengthen(self, draws: int) -> None:
        more = self.chains.run(draws, self.thin)
        self.iterations += CHAINS * draws * self.thin
        self.rows = stacked([self.rows, more], lambda parts: np.concatenate(parts, axis=1))
        if self.length >= 2 * self.most:
            end = self.length - self.length % 2
            dropped, kept = (select(self.rows, np.s_[:, first:end:2]) for first in (0, 1))
            self.rows = kept._replace(tally=stacked([dropped.tally, kept.tally], sum))
            self.thin *= 2

    def start_again(self, draws: int) -> None:
        """Treat the draws so far as a long pilot, and start afresh."""
        self.chains.retune(self.rows)
        self.rows = self.chains.run(draws, self.thin)
        self.iterations += CHAINS * draws * self.thin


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
    engine: Engine | None = None
    """Whose work is limited. Without it only iterations are."""

    def first_length(self, modes: int = 1) -> int:
        return max(min(self.limits.draws, self.limits.max_iterations // modes) // CHAINS, 8)

    def begin(self, chains: Any, length: int) -> Run:
        most = int(max(self.limits.draws, _USUAL_DRAWS, 4 * self.limits.ess)) // CHAINS
        return Run(chains, chains.run(length), most, CHAINS * length)

    def converge(self, run: Run) -> Mixture:
        """Sample one cell until it will do, or the iterations or the work allowed run out."""
        while (shortfall := self.judge(run.points)) and self._improve(run, [run], shortfall.rhat):
            pass
        whole = weighing.Weights(np.ones((1, CHAINS)), np.zeros(1, dtype=bool))
        return Mixture(run.points, [run], whole, shortfall)

    def sample(self, engine: Engine, peaks: list[search.Peak], seed: int) -> Mixture:
        *seeds, mixing_seed = np.random.SeedSequence(seed).spawn(len(peaks) + 1)
        goal = replace(self, engine=engine)
        self.report(0.25, "Pilot run")
        length, cells = self.first_length(len(peaks)), search.cells(engine, peaks)
        main, *lesser = (Chains(engine, *each) for each in zip(peaks, cells, seeds, strict=True))
        for chains in (main, *lesser):
            chains.warm_up()
        main.explore_tails()
        self.report(0.4, "Sampling")
        # Most lesser peaks hold next to no mass, and those are the costliest to sample.
        runs = [goal.begin(chains, min(length, _LESSER_PILOT)) for chains in lesser]
        affordable = max(goal._affordable(main), _SHORTEST_RUN)
        runs.insert(0, goal.begin(main, int(min(length, affordable))))
        if not lesser:
            return goal.converge(runs[0])
        return goal._converge_together(runs, length, np.random.default_rng(mixing_seed))

    def _affordable(self, chains: Any) -> float:
        """How many more iterations each of these chains may take, for the work that is left."""
        if self.engine is None:
            return np.inf
        limits = self.limits
        asked = max(1, limits.ess / _USUAL_ESS, limits.draws / _USUAL_DRAWS)
        allowed = GRADIENTS_PER_ITERATION * max(limits.max_iterations, _USUAL_CAP) * asked
        return (allowed - self.engine.gradients) / (CHAINS * chains.gradients_per_iteration)

    def _improve(self, run: Run, runs: list[Run], rhat: float, draws: int = 0) -> bool:
        """Retune a run that is far from converged, or add `draws` to it. False if none is left."""
        limits, spent = self.limits, sum(each.iterations for each in runs)
        room = min((limits.max_iterations - spent) / CHAINS, self._affordable(run.chains))
        room, draws = room // run.thin, draws or run.length // 2
        if room < max(draws // 2, 1):
            return False
        self.report(0.6 + 0.35 * np.sqrt(spent / limits.max_iterations), "Sampling until converged")
        far = rhat >= 1 + 2 * (limits.rhat - 1)
        # Each retuning learns from more draws than the last, and costs those it discards.
        due = run.length >= _ENOUGH_TO_RETUNE and run.thin >= 4**run.retunings
        if far and due and room >= run.shown:
            run.retunings += 1
            run.start_again(run.shown)
        else:
            run.lengthen(int(min(draws, room)))
        return True

    def _converge_together(
        self, runs: list[Run], length: int, random: np.random.Generator
    ) -> Mixture:
        """Converge the mixture of the cells, and each cell as far as its share calls for."""
        heights = np.array([run.chains.peak.log_mass for run in runs])
        masses: dict[tuple[int, int], np.ndarray] = {}

        def log_masses(at: int) -> np.ndarray:
            run = runs[at]
            if (at, run.iterations) not in masses:
                masses[at, run.iterations] = weighing.log_masses(run.chains, run.rows, random)
            return masses[at, run.iterations]

        def weigh() -> weighing.Weights:
            return weighing.weigh(np.array([log_masses(at) for at in range(len(runs))]), heights)

        # A lesser mode may matter by its pilot, or by the height of its peak.
        by_pilot = np.median(weigh().shares, axis=1) > _FAINT_MODE
        rivals = softmax(heights) > weighing.MINOR_MODE
        for at in np.flatnonzero(by_pilot | rivals).tolist():
            if (lacking := min(length, _LESSER_RUN) - runs[at].length) > 0:
                self._improve(runs[at], runs, 1.0, lacking)
            # A rival that some chain cannot weigh needs a better metric and a full run.
            unweighed = at and rivals[at] and np.isnan(log_masses(at)).any()
            if unweighed and self._affordable(runs[at].chains) > length:
                runs[at].start_again(length)
        while True:
            weights = weigh()
            shares, points = weights.shares.mean(axis=1), _mixed(runs, weights.shares, random)
            major = [(runs[at], shares[at]) for at in np.flatnonzero(shares > weighing.MINOR_MODE)]
            # Each cell needs draws enough to fill its share, and the largest to fill the whole.
            wanted = [
                (run, int(length * share / shares.max()) - run.length) for run, share in major
            ]
            if sum(self._improve(run, runs, 1.0, n + _SPARE) for run, n in wanted if n > 0):
                continue
            unsettled = [(run, own) for run, share in major if (own := self._unsettled(run, share))]
            whole = self.judge(points)
            shortfall = whole or next((own for _, own in unsettled), whole)
            todo = [(run, own.rhat) for run, own in unsettled] or [(run, 1.0) for run, _ in major]
            if not shortfall or not sum(self._improve(run, runs, rhat) for run, rhat in todo):
                return Mixture(points, runs, weights, shortfall)

    def _unsettled(self, run: Run, share: float) -> Any:
        """A cell's own shortfall. An error in it counts in the mixture only by its share."""
        shortfall, leniency = self.judge(run.points), np.clip(0.5 / share, 1, _MOST_LENIENCY)
        excused = leniency > 1 and shortfall.rhat - 1 <= leniency * (self.limits.rhat - 1)
        return None if excused else shortfall


def _mixed(runs: list[Run], shares: np.ndarray, random: np.random.Generator) -> Any:
    """Each draw taken from one of the runs, with the chance that its chain's shares give."""
    length = runs[int(np.argmax(shares.mean(axis=1)))].shown
    source = np.concatenate([random.choice(len(runs), length, p=own) for own in shares.T])
    stretched = stacked([run.spread_over(length) for run in runs])
    return select(stretched, (source, np.arange(len(source))))
