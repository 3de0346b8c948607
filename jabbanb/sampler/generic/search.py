"""Finding a density's modes by Newton's method on its parameters, from dispersed starts.

The innovations stay at zero. If they are near standard normal, that is Laplace's approximation to
the parameters' marginal density, so there is no funnel to fall into. Moving the guide to the point
found at each step keeps that approximation good.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from jabbanb.sampler.generic.engine import Engine, select
from jabbanb.sampler.generic.layout import MOST_MODES, Cell

# These are empirical.
_MOST_ITERATIONS = 40
_NUDGE = 1e-5
_STRIDES = np.array([2.0, 1.0, 0.4, 0.1, 0.02])
_FLATTEST = 0.5  # the least curvature believed: no direction is taken as wider than 1.4
_LONGEST_TOUCHY_STRIDE = 0.5
_SETTLED = 0.02  # a change in log density
_SAME_MODE = 2.0  # in posterior sds
_NEGLIGIBLE = np.log(1e-3)


@dataclass(frozen=True, eq=False)
class Peak:
    """A point on the way to a mode. `curvature` is over the parameters that are free."""

    position: np.ndarray
    guide: Any
    density: float = -np.inf
    curvature: np.ndarray | None = None
    settled: bool = False

    @property
    def log_mass(self) -> float:
        assert self.curvature is not None
        return self.density - 0.5 * np.linalg.slogdet(self.curvature)[1]


def find_modes(engine: Engine, starts: list[tuple[np.ndarray, Any]]) -> list[Peak]:
    """From positions and guides, the modes that may hold 0.1% of the mass, largest first."""
    peaks, moving = [Peak(*start) for start in starts], engine.target.moving
    for _ in range(_MOST_ITERATIONS):
        climbed = engine.map(lambda peak: peak if peak.settled else _climb(engine, peak), peaks)
        peaks = _distinct([peak for peak in climbed if np.isfinite(peak.density)], moving)
        if all(peak.settled for peak in peaks):
            break
    peaks.sort(key=lambda peak: -peak.log_mass)
    return [peak for peak in peaks if peak.log_mass > peaks[0].log_mass + _NEGLIGIBLE][:MOST_MODES]


def _climb(engine: Engine, peak: Peak) -> Peak:
    moving = engine.target.moving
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
    touchy = np.abs(stride[moving < engine.target.touchy])
    stride /= max(touchy.max(initial=0) / _LONGEST_TOUCHY_STRIDE, 1)
    trials = np.tile(peak.position, (len(_STRIDES) + 1, 1))
    trials[:-1, moving] += _STRIDES[:, None] * stride
    tried = engine.evaluate(frame, trials)
    best = int(np.argmax(tried.density))
    density = float(tried.density[best])
    return Peak(
        position=trials[best],
        guide=engine.target.guide_through(select(tried.point, slice(best, best + 1))),
        density=density,
        curvature=(axes * sizes) @ axes.T,
        settled=max(abs(density - peak.density), density - here.density[0]) < _SETTLED,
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
    moving = engine.target.moving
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
