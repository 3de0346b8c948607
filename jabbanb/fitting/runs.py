"""The runs test of a series of residuals, and its three-sigma limits."""

import math

import numpy as np

SIGNIFICANCE = 0.05
FEWEST_RESIDUALS = 4


def runs_p_value(residuals: np.ndarray) -> float:
    """The chance of this few runs of one sign, or fewer. NaN if the series is too short to test."""
    if len(residuals) < FEWEST_RESIDUALS:
        return math.nan
    above = residuals[residuals != 0] > 0
    count, pairs = len(above), 2 * int(above.sum()) * int((~above).sum())
    if pairs == 0:
        return 0.001
    runs = 1 + np.count_nonzero(np.diff(above))
    variance = pairs * (pairs - count) / (count**2 * (count - 1))
    if variance == 0:
        return math.nan
    score = (runs - 1 - pairs / count) / math.sqrt(variance)
    return math.erfc(-score / math.sqrt(2)) / 2


def three_sigma_limit(residuals: np.ndarray) -> float:
    """The control limit of an individuals chart, from moving ranges less their own outliers."""
    ranges = np.abs(np.diff(residuals))
    if not ranges.any():
        return math.nan
    return float(3 * ranges[ranges < 3.267 * ranges.mean()].mean() / 1.128)
