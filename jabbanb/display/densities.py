"""A quick kernel density, for charts that are redrawn as a slider moves."""

import math
from collections.abc import Iterable

import numpy as np


def log_density(draws: np.ndarray, grid: np.ndarray, limits: Iterable[float] = ()) -> np.ndarray:
    """The density of the log of positive draws at each value of `grid`, reflected at `limits`."""
    logs, at = np.log(draws.astype(float)), np.log(grid)
    # Binning first is some twenty times quicker than SciPy's `gaussian_kde`. The width is Scott's.
    counts, edges = np.histogram(logs, 256)
    width = max(logs.std() * len(logs) ** -0.2, edges[1] - edges[0])
    mirrors = [2 * math.log(limit) - at for limit in limits if 0 < limit < math.inf]
    distances = (np.array([at, *mirrors])[..., None] - (edges[1:] + edges[:-1]) / 2) / width
    total = (np.exp(-0.5 * distances**2) @ counts).sum(axis=0)
    return total / (len(logs) * width * math.sqrt(2 * math.pi))
