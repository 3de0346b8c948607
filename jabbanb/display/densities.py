"""A quick kernel density for charts that are redrawn as a slider moves."""

import numpy as np


def log_density(draws: np.ndarray, grid: np.ndarray) -> np.ndarray:
    """The density of the log of positive draws at each value of `grid`, by Silverman's rule."""
    counts, edges = np.histogram(np.log(draws), 256)
    width = max(1.06 * np.log(draws).std() * len(draws) ** -0.2, edges[1] - edges[0])
    distances = (np.log(grid)[:, None] - (edges[1:] + edges[:-1]) / 2) / width
    return np.exp(-0.5 * distances**2) @ counts / (len(draws) * width * np.sqrt(2 * np.pi))
