"""A set of chains in one mode: their pilot runs and their draws."""

import numpy as np

from jabbanb.sampler.generic import adaptation
from jabbanb.sampler.generic.engine import Engine, Tuning, select, stacked
from jabbanb.sampler.generic.layout import CHAINS, Cell, Row, State
from jabbanb.sampler.generic.search import Peak

# A quarter period, π/2, takes a standard normal to an independent draw (Neal 2011). The little
# more, which suits heavier tails, is empirical.
_PATH_LENGTH = 1.8
# All the rest are empirical, and decide only how soon the chains mix.
_FIRST_STEP = 0.35
_OVERDISPERSION = 1.5
# Each stage: its draws in each chain, the gain with which the step adapts, the draws then ignored.
_GUIDE_PILOT, _METRIC_PILOT, _GLANCE_PILOT = (32, 0.4, 6), (80, 0.2, 4), (20, 0.4, 4)
_LONG_PILOT, _GENTLE_GAIN = 200, 0.05
_SETTLING, _SETTLING_GAIN = 96, 0.15
_GLANCE, _LONGEST_GLANCE_PATH = 96, 2.5
_MOST_PILOT_DRAWS = 2000
# A direction this much wider than its gradients imply is a tail that a short pilot barely saw.
_AWKWARD = 1.25
_ANOTHER_WORLD = 50  # a fall in log density, beyond one for each coordinate
_PULLS, _PULL = 12, 0.7


def pooled(rows: Row, skip: int = 0) -> State:
    """The states of chains × draws as one list, chain after chain, less each one's first draws."""
    later = select(rows.state, np.s_[:, skip:])
    return stacked([later], lambda leaves: np.concatenate(leaves[0]))


def _typical(states: State) -> State:
    """The states less any that a chain passed through on its way in from a poor start."""
    low, middle = np.quantile(states.density, [0.25, 0.5])
    return select(states, states.density >= middle - 6 * (middle - low) - 5)


class Chains:
    def __init__(
        self, engine: Engine, peak: Peak, cell: Cell, seeds: np.random.SeedSequence
    ) -> None:
        self.engine, self.target, self.peak = engine, engine.target, peak
        self._random = [np.random.default_rng(seed) for seed in seeds.spawn(CHAINS)]
        free, moving, plain = self.target.free, self.target.moving, engine.plain
        dense = np.zeros_like(plain.metric.dense)
        dense[np.ix_(moving, moving)] = adaptation.matrix_power(np.asarray(peak.curvature), -0.5)
        metric = plain.metric._replace(centre=peak.position, dense=dense)
        self.frame = plain._replace(guide=peak.guide, metric=metric, cell=cell)
        self.tuning = Tuning(np.log(_FIRST_STEP), _PATH_LENGTH)
        # Wider than the mode in the parameters, so that chains that agree have had to travel.
        width = np.where(np.arange(len(free)) < self.target.parameters, _OVERDISPERSION, 1.0) * free
        self._white = np.array([width * each.standard_normal(len(width)) for each in self._random])
        self.gradients_per_iteration = 1.0
        self._pull_in()

    def run(self, draws: int, thin: int = 1, gain: float = 0.0) -> Row:
        """Advance every chain. The result's arrays are chains × draws."""
        tuning = self.tuning._replace(gain=gain)
        rows = stacked(
            self.engine.map(
                lambda at: self.engine.advance(
                    self.frame, tuning, self._white[at], self._random[at], draws, thin
                ),
                range(CHAINS),
            )
        )
        self._white = rows.state.white[:, -1]
        self.gradients_per_iteration = rows.tally.steps.mean() / thin
        if gain:
            settled = rows.log_step[:, draws // 2 :].mean(axis=1)
            self.tuning = self.tuning._replace(log_step=float(np.median(settled)))
        return rows

    def warm_up(self) -> None:
        """Pilot runs that set the guide, then the bend and metric, then the step size."""
        self._follow(*self._pilot(*_GUIDE_PILOT))
        self.retune(*self._pilot(*_METRIC_PILOT))

    def glance(self) -> Row:
        """A few rough draws, after the briefest of pilots."""
        self._follow(*self._pilot(*_GLANCE_PILOT))
        self.tuning = self.tuning._replace(length=min(self.tuning.length, _LONGEST_GLANCE_PATH))
        return self.run(_GLANCE, gain=_GENTLE_GAIN)

    def _pilot(self, draws: int, gain: float, skip: int) -> tuple[Row, int]:
        return self.run(draws, gain=gain), skip

    def explore_tails(self) -> None:
        """A second, longer pilot, if the first saw signs of a long tail."""
        if self.tuning.length > _AWKWARD * _PATH_LENGTH:
            self.retune(self.run(_LONG_PILOT, gain=_GENTLE_GAIN))

    def _follow(self, rows: Row, skip: int) -> None:
        """Move the guide to the middle of these draws, and learn the metric from them."""
        states = _typical(pooled(rows, skip))
        self._rescale(states, regress=False)
        before = self.frame, self._white
        self.frame = self.frame._replace(guide=self.target.guide_through(states.point))
        self._pull_in()
        # Near an edge the new guide can put even the centre beyond it, and trap the chains.
        if self.engine.evaluate(self.frame, self._white).density.min() < self._too_low(states):
            self.frame, self._white = before

    def _too_low(self, states: State) -> float:
        """A density that no chain in the same mode as these states would have."""
        return float(states.density.max() - self.target.free.sum() - _ANOTHER_WORLD)

    def retune(self, rows: Row, skip: int = 0) -> None:
        """Learn the bend and the metric from these draws, then find the step size again."""
        states = _typical(pooled(rows, skip))
        positions, current = self.frame.position(states.white), self.frame.position(self._white)
        if learn_bend := self.target.learn_bend:
            self.frame = self.frame._replace(bend=learn_bend(positions, states.point))
        self._white = adaptation.whitened(self.frame, current)
        some = positions[:: max(len(positions) // _MOST_PILOT_DRAWS, 1)]
        self._rescale(self.engine.evaluate(self.frame, adaptation.whitened(self.frame, some)))
        self.run(min(rows.log_step.shape[1] // 2, _SETTLING), gain=_SETTLING_GAIN)

    def _rescale(self, states: State, regress: bool = True) -> None:
        current = self.frame.position(self._white)
        usable = select(states, np.isfinite(states.density))
        metric, widest = adaptation.learn_metric(self.frame.metric, usable, regress)
        self.frame = self.frame._replace(metric=metric)
        self._white = adaptation.whitened(self.frame, current)
        self.tuning = self.tuning._replace(length=_PATH_LENGTH * float(np.clip(widest, 1, 2)))

    def _pull_in(self) -> None:
        """Draw towards the centre any chain that starts beyond an edge, or outside its cell."""
        least = self._too_low(self.engine.evaluate(self.frame, np.zeros_like(self._white[:1])))
        for _ in range(_PULLS):
            density = self.engine.evaluate(self.frame, self._white).density
            lost = ~(density > least) | ~self.frame.contains(self._white)
            if not lost.any():
                return
            self._white = np.where(lost[:, None], _PULL * self._white, self._white)
        self._white = np.where(lost[:, None], 0.0, self._white)
