"""What goes into and comes out of the compiled sampler."""

from typing import Any, NamedTuple

import numpy as np

from jabbanb.arrays import Numbers

CHAINS = 4
"""The fewest that Vehtari et al. (2021) advise for R-hat."""
ROWS = 33
"""The rows of one call: a starting point and 32 iterations, so that cancelling is prompt."""
MOST_MODES = 3


class Metric(NamedTuple):
    """unbent = centre + dense · w[:parameters] + scale · w, where w is about standard normal.

    `dense` correlates the parameters and regresses the innovations on them, so its size is linear
    in the innovations. `scale` is 0 for the parameters, and both are 0 for what does not move.
    """

    centre: Numbers
    dense: Numbers
    scale: Numbers

    def unbent(self, white: Numbers) -> Numbers:
        return self.centre + white[..., : self.dense.shape[1]] @ self.dense.T + self.scale * white


def unskewed(t: np.ndarray, skew: float) -> np.ndarray:
    """The s for which s + skew · √(1 + s²) = t."""
    return (t - skew * np.sqrt(t**2 + 1 - skew**2)) / (1 - skew**2)


class Bend(NamedTuple):
    """position = unbent + direction · √(1 + s²), where s = axis · unbent[:parameters] - offset."""

    axis: Numbers
    offset: Numbers
    direction: Numbers

    @classmethod
    def straight(cls, parameters: int, size: int) -> "Bend":
        return cls(np.zeros(parameters), np.zeros(()), np.zeros(size))

    @property
    def skew(self) -> Numbers:
        return (self.axis * self.direction[: len(self.axis)]).sum()

    def along(self, values: Numbers) -> Numbers:
        return (values[..., : len(self.axis)] * self.axis).sum(axis=-1) - self.offset

    def position(self, unbent: Numbers) -> Numbers:
        return unbent + self.direction * ((1 + self.along(unbent) ** 2) ** 0.5)[..., None]

    def unbent(self, position: np.ndarray) -> np.ndarray:
        """The inverse of `position`."""
        s = unskewed(self.along(position), self.skew)
        return position - self.direction * np.sqrt(1 + s**2)[..., None]

    def slope(self, unbent: Numbers) -> Numbers:
        """The Jacobian determinant of `position`."""
        s = self.along(unbent)
        return 1 + self.skew * s / (1 + s**2) ** 0.5


class Cell(NamedTuple):
    """The part of the parameter space nearest one mode: normals · parameters ≥ offsets."""

    normals: Numbers
    offsets: Numbers


class Frame(NamedTuple):
    """The coordinates that chains move in, and the cell that they must stay in."""

    guide: Any
    metric: Metric
    bend: Bend
    cell: Cell

    def position(self, white: Numbers) -> Numbers:
        return self.bend.position(self.metric.unbent(white))

    def contains(self, white: Numbers) -> Numbers:
        free = self.position(white)[..., None, : len(self.bend.axis)]
        return ((self.cell.normals * free).sum(axis=-1) >= self.cell.offsets).all(axis=-1)


class Request(NamedTuple):
    """The first `placed` rows of `normals` are points to evaluate; later rows are momenta."""

    inputs: Any
    frame: Frame
    rows: Numbers
    placed: Numbers
    log_step: Numbers
    gain: Numbers  # how fast the step size adapts; 0 holds it
    normals: Numbers
    log_uniforms: Numbers
    step_factors: Numbers
    lengths: Numbers


class State(NamedTuple):
    white: Numbers  # the chain's place in its frame's coordinates
    gradient: Numbers  # of the log density, in those coordinates
    density: Numbers  # the log density, with the bend's Jacobian but not the metric's
    point: Any  # what the target keeps of the draw


class Tally(NamedTuple):
    """Counts over the iterations since the last draw that was kept."""

    diverged: Numbers  # paths that broke up even at the finest step
    collapsed: Numbers  # paths rejected at the target's edge
    steps: Numbers  # gradients


class Row(NamedTuple):
    state: State
    tally: Tally
    log_step: Numbers
