"""A set of chains in one mode: their pilot runs and their draws."""

from dataclasses import replace

import numpy as np

from jabbanb.fitting import adaptation
from jabbanb.sampler.stock.bending import learn_bend
from jabbanb.sampler.generic.engine import Engine, Tuning, select, stacked
from jabbanb.sampler.stock.guide import guide_through
from jabbanb.sampler.generic.layout import Cell, Row, State
from jabbanb.sampler.generic.search import Peak
from jabbanb.fitting.settings import CHAINS

LONG_PILOT = 200
_PATH_LENGTH = 1.8
# A direction this much wider than its gradients imply is a tail that a short pilot barely saw.
_AWKWARD = 1.25


def pooled(rows: Row, skip: int = 0) -> State:
    """The states of chains × draws as one list, chain after chain, less each one's first draws."""
    later = select(rows.state, np.s_[:, skip:])
    return stacked([later], lambda leaves: leaves[0].reshape(-1, *leaves[0].shape[2:]))


def _typical(states: State) -> State:
    """The states less any that a chain passed through on its way in from a poor start."""
    low, middle = np.quantile(states.density, [0.25, 0.5])
    return select(states, states.density >= middle - 6 * (middle - low) - 5)


class Chains:
    def __init__(
        self, engine: Engine, peak: Peak, cell: Cell, seeds: np.random.SeedSequence
    ) -> None:
        self.engine = engine
        self._random = [np.random.default_rng(seed) for seed in seeds.spawn(CHAINS)]
        count, plain = engine.structure.parameters, engine.plain
        moving = np.flatnonzero(engine.free[:count])
        dense = np.zeros_like(plain.metric.dense)
        dense[np.ix_(moving, moving)] = adaptation.matrix_power(np.asarray(peak.curvature), -0.5)
        metric = plain.metric._replace(centre=peak.position, dense=dense)
        self.frame = plain._replace(guide=peak.guide, metric=metric, cell=cell)
        self.tuning = Tuning(log_step=np.log(0.35), length=_PATH_LENGTH, target=0.72)
        # Wider than the mode in the parameters, so that chains that agree have had to travel.
        width = np.where(np.arange(len(engine.free)) < count, 1.5, 1.0) * engine.free
        self._white = np.array([width * each.standard_normal(len(width)) for each in self._random])
        self._pull_in()

    def run(self, draws: int, thin: int = 1, gain: float = 0.0) -> Row:
        """Advance every chain. The result's arrays are chains × draws."""
        tuning = replace(self.tuning, gain=gain)
        rows = stacked(
            self.engine.map(
                lambda at: self.engine.advance(
                    self.frame, tuning, self._white[at], self._random[at], draws, thin
                ),
                range(CHAINS),
            )
        )
        self._white = rows.state.white[:, -1]
        if gain:
            settled = rows.log_step[:, draws // 2 :].mean(axis=1)
            self.tuning = replace(self.tuning, log_step=float(np.median(settled)))
        return rows

    def warm_up(self) -> None:
        """Pilot runs that set the guide, then the bend and metric, then the step size."""
        self.follow(self.run(32, gain=0.4), skip=6)
        self.retune(self.run(80, gain=0.2), skip=4)

    def explore_tails(self) -> None:
        """A second, longer pilot, if the first saw signs of a long tail."""
        if self.tuning.length > _AWKWARD * _PATH_LENGTH:
            self.retune(self.run(LONG_PILOT, gain=0.05))

    def follow(self, rows: Row, skip: int) -> None:
        """Move the guide to the middle of these draws, and learn the metric from them."""
        states = _typical(pooled(rows, skip))
        self._rescale(states, regress=False)
        guide = guide_through(states.point, self.engine.problem.inputs)
        before = self.frame, self._white
        self.frame = self.frame._replace(guide=guide)
        self._pull_in()
        # Near collapse the new guide can empty the stock even at the centre, and trap the chains.
        if self.engine.evaluate(self.frame, self._white).density.min() < self._too_low(states):
            self.frame, self._white = before

    def _too_low(self, states: State) -> float:
        """A density that no chain in the same mode as these states would have."""
        return float(states.density.max() - self.engine.free.sum() - 50)

    def retune(self, rows: Row, skip: int = 0) -> None:
        """Learn the bend and the metric from these draws, then find the step size again."""
        states = _typical(pooled(rows, skip))
        positions, current = self.frame.position(states.white), self.frame.position(self._white)
        bend = learn_bend(self.engine.problem, positions, states.point.log_p)
        self.frame = self.frame._replace(bend=bend)
        self._white = adaptation.whitened(self.frame, current)
        white = adaptation.whitened(self.frame, positions[:: max(len(positions) // 2000, 1)])
        self._rescale(self.engine.evaluate(self.frame, white))
        self.run(min(rows.steps.shape[1] // 2, 96), gain=0.15)

    def _rescale(self, states: State, regress: bool = True) -> None:
        current = self.frame.position(self._white)
        usable = select(states, np.isfinite(states.density))
        metric, widest = adaptation.learn_metric(self.frame.metric, usable, regress)
        self.frame = self.frame._replace(metric=metric)
        self._white = adaptation.whitened(self.frame, current)
        self.tuning = replace(self.tuning, length=_PATH_LENGTH * float(np.clip(widest, 1, 2)))

    def _pull_in(self) -> None:
        """Draw towards the centre any chain that starts where the stock collapses."""
        least = self._too_low(self.engine.evaluate(self.frame, np.zeros_like(self._white[:1])))
        for _ in range(12):
            density = self.engine.evaluate(self.frame, self._white).density
            lost = ~(density > least) | ~self.frame.contains(self._white)
            if not lost.any():
                return
            self._white = np.where(lost[:, None], 0.7 * self._white, self._white)
        self._white = np.where(lost[:, None], 0.0, self._white)
