"""Finding the posterior's modes by Newton's method, from dispersed starts.

With the innovations at zero, the transported density is Laplace's approximation to the parameters'
marginal posterior, so there is no funnel in σ to fall into. Following the path found at each step
keeps that approximation good.
"""

from dataclasses import dataclass, replace

import numpy as np

from jabbanb.fitting import parameters
from jabbanb.sampler.generic.engine import Engine, select
from jabbanb.sampler.stock.guide import Guide, Point, guide_through
from jabbanb.sampler.generic.layout import MOST_MODES, Cell
from jabbanb.sampler.stock.parameters import CORE

_MOST_ITERATIONS = 40
_NUDGE = 1e-5
_STRIDES = np.array([2.0, 1.0, 0.4, 0.1, 0.02])
_FLATTEST = 0.5  # the least curvature believed: no direction is taken as wider than 1.4
_SAME_MODE = 2.0  # in posterior sds
_NEGLIGIBLE = np.log(1e-3)


@dataclass(frozen=True, eq=False)
class Peak:
    """A point on the way to a mode. `curvature` is over the parameters that are free."""

    position: np.ndarray
    point: Point
    guide: Guide
    density: float = -np.inf
    curvature: np.ndarray | None = None
    settled: bool = False

    @property
    def log_mass(self) -> float:
        assert self.curvature is not None
        return self.density - 0.5 * np.linalg.slogdet(self.curvature)[1]


def find_modes(engine: Engine, starts: list[Point]) -> list[Peak]:
    """The modes that may hold a thousandth of the mass or more, largest first."""
    inputs, moving = engine.problem.inputs, _moving(engine)
    peaks = []
    frees = parameters.unconstrain(inputs.priors, np.array([start.logs for start in starts]))
    for start, free in zip(starts, frees, strict=True):
        position = np.concatenate([free, np.zeros(engine.structure.innovations)])
        peaks.append(Peak(position, start, guide_through(select(start, np.newaxis), inputs)))
    for _ in range(_MOST_ITERATIONS):
        climbed = engine.map(lambda peak: peak if peak.settled else _climb(engine, peak), peaks)
        peaks = _distinct([peak for peak in climbed if np.isfinite(peak.density)], moving)
        if all(peak.settled for peak in peaks):
            break
    peaks.sort(key=lambda peak: -peak.log_mass)
    return [peak for peak in peaks if peak.log_mass > peaks[0].log_mass + _NEGLIGIBLE][:MOST_MODES]


def _moving(engine: Engine) -> np.ndarray:
    return np.flatnonzero(engine.free[: engine.structure.parameters])


def _climb(engine: Engine, peak: Peak) -> Peak:
    moving = _moving(engine)
    frame = engine.plain._replace(guide=peak.guide)
    points = np.tile(peak.position, (len(moving) + 1, 1))
    points[np.arange(1, len(points)), moving] += _NUDGE
    here = engine.evaluate(frame, points)
    if not np.isfinite(here.density).all():
        return replace(peak, settled=True)
    gradients = here.gradient[:, moving]
    hessian = (gradients[0] - gradients[1:]) / _NUDGE
    sizes, axes = np.linalg.eigh((hessian + hessian.T) / 2)
    sizes = np.maximum(np.abs(sizes), _FLATTEST)
    stride = axes @ np.clip(axes.T @ gradients[0] / sizes, -1, 1)
    stride /= max(np.abs(stride[moving < CORE]).max() / 0.5, 1)
    trials = np.tile(peak.position, (len(_STRIDES) + 1, 1))
    trials[:-1, moving] += _STRIDES[:, None] * stride
    tried = engine.evaluate(frame, trials)
    best = int(np.argmax(tried.density))
    density = float(tried.density[best])
    point = select(tried.point, slice(best, best + 1))
    return Peak(
        position=trials[best],
        point=select(point, 0),
        guide=guide_through(point, engine.problem.inputs),
        density=density,
        curvature=(axes * sizes) @ axes.T,
        settled=max(abs(density - peak.density), density - here.density[0]) < 0.02,
    )


def _distinct(peaks: list[Peak], moving: np.ndarray) -> list[Peak]:
    """The peaks less those that have come close to a higher one."""
    kept: list[Peak] = []
    for peak in sorted(peaks, key=lambda peak: -peak.density):
        gaps = ((other.curvature, (peak.position - other.position)[moving]) for other in kept)
        if all(gap @ curvature @ gap > _SAME_MODE**2 for curvature, gap in gaps):
            kept.append(peak)
    return kept


def cells(engine: Engine, peaks: list[Peak]) -> list[Cell]:
    """Split the parameter space among the modes, by distance in their pooled covariance."""
    moving = _moving(engine)
    centres = np.array([peak.position[moving] for peak in peaks])
    pooled = np.mean([np.linalg.inv(np.asarray(peak.curvature)) for peak in peaks], axis=0)
    slopes = np.linalg.solve(pooled, centres.T).T
    levels = 0.5 * np.sum(slopes * centres, axis=1)
    found = []
    for own in range(len(peaks)):
        normals, offsets = (part.copy() for part in engine.plain.cell)
        for row, other in enumerate(at for at in range(len(peaks)) if at != own):
            normals[row, moving] = slopes[own] - slopes[other]
            offsets[row] = levels[own] - levels[other]
        found.append(Cell(normals, offsets))
    return found
