"""What goes into and comes out of the compiled sampler."""

from typing import NamedTuple

from jabbanb.sampler.stock.guide import Guide, Point
from jabbanb.sampler.stock.problem import Inputs
from jabbanb.arrays import Numbers

ROWS = 33
"""The rows of one call: a starting point and 32 iterations, so that cancelling is prompt."""
MOST_MODES = 3


class Metric(NamedTuple):
    """unbent = centre + dense · w[:parameters] + scale · w, where w is about standard normal.

    `dense` correlates the parameters and regresses the innovations on them, so its size is linear
    in the number of years. `scale` is 0 for the parameters, and both are 0 for what does not move.
    """

    centre: Numbers
    dense: Numbers
    scale: Numbers

    def unbent(self, white: Numbers) -> Numbers:
        return self.centre + white[..., : self.dense.shape[1]] @ self.dense.T + self.scale * white


class Bend(NamedTuple):
    """position = unbent + direction · √(1 + s²), where s = axis · unbent[:parameters] - offset."""

    axis: Numbers
    offset: Numbers
    direction: Numbers

    @property
    def skew(self) -> Numbers:
        return (self.axis * self.direction[: len(self.axis)]).sum()

    def along(self, values: Numbers) -> Numbers:
        return (values[..., : len(self.axis)] * self.axis).sum(axis=-1) - self.offset

    def position(self, unbent: Numbers) -> Numbers:
        return unbent + self.direction * ((1 + self.along(unbent) ** 2) ** 0.5)[..., None]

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

    guide: Guide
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

    inputs: Inputs
    frame: Frame
    rows: Numbers
    placed: Numbers
    log_step: Numbers
    gain: Numbers  # how fast the step size adapts; 0 holds it
    target: Numbers  # the acceptance rate that it adapts to
    normals: Numbers
    log_uniforms: Numbers
    step_factors: Numbers
    lengths: Numbers


class State(NamedTuple):
    white: Numbers
    gradient: Numbers
    density: Numbers
    point: Point


class Row(NamedTuple):
    state: State
    acceptance: Numbers
    diverged: Numbers
    steps: Numbers
    log_step: Numbers
