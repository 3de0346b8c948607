"""Regions that hold given shares of a pair of positive quantities' draws."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from contourpy import contour_generator

LEVELS = (0.5, 0.8, 0.95)
_CELLS = 72
_SMALLEST = 1e-12
_MOST_POINTS = 70


def density_contours(
    x: np.ndarray, y: np.ndarray, levels: Sequence[float] = LEVELS
) -> pd.DataFrame:
    """Closed rings, widest level first, with columns level, ring, step, x and y.

    The kernel density is estimated on the log scale, along the draws' own principal axes, so that
    it follows the narrow banana of a Kobe plot and stays above zero. Each level's height is set by
    the draws themselves, so that its rings hold that share of them however much is smoothed.
    """
    logs = np.log(np.maximum([x, y], _SMALLEST))
    centre = logs.mean(axis=1, keepdims=True)
    variances, directions = np.linalg.eigh(np.cov(logs) + 1e-8 * np.eye(2))
    stretch = directions * np.sqrt(variances)
    points = np.linalg.solve(stretch, logs - centre)

    bandwidth = 1.3 * len(x) ** (-1 / 6)
    ends = np.quantile(points, [0.001, 0.999], axis=1).T + 4 * bandwidth * np.array([-1, 1])
    edges = [np.linspace(low, high, _CELLS + 1) for low, high in ends]
    across, up = ((each[1:] + each[:-1]) / 2 for each in edges)
    blur = [np.exp(-0.5 * ((each[:, None] - each) / bandwidth) ** 2) for each in (across, up)]
    density = blur[0] @ np.histogram2d(points[0], points[1], edges)[0] @ blur[1]
    heights = _interpolated(density, across, up, points)

    generator = contour_generator(across, up, density.T)
    rings = [
        (level, ring)
        for level in sorted(levels, reverse=True)
        for ring in generator.lines(float(np.quantile(heights, 1 - level)))
    ]
    frames = []
    for at, (level, ring) in enumerate(rings):
        kept = np.linspace(0, len(ring) - 1, min(len(ring), _MOST_POINTS)).round().astype(int)
        ring_x, ring_y = np.exp(stretch @ np.asarray(ring)[kept].T + centre)
        frames.append(
            pd.DataFrame({"level": level, "ring": at, "step": kept, "x": ring_x, "y": ring_y})
        )
    return pd.concat(frames, ignore_index=True)


def _interpolated(
    grid: np.ndarray, across: np.ndarray, up: np.ndarray, points: np.ndarray
) -> np.ndarray:
    cells = np.arange(_CELLS)
    i, j = np.interp(points[0], across, cells), np.interp(points[1], up, cells)
    left, below = np.minimum(i.astype(int), _CELLS - 2), np.minimum(j.astype(int), _CELLS - 2)
    corners = [
        grid[left + a, below + b] * (1 - np.abs(i - left - a)) * (1 - np.abs(j - below - b))
        for a in (0, 1)
        for b in (0, 1)
    ]
    return np.sum(corners, axis=0)
