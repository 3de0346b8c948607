"""How alike two series are. Each is an array by year, with NaN for "missing"."""

import numpy as np


def same_years(one: np.ndarray, other: np.ndarray) -> bool:
    """Allowing for a stray gap, and for zero as "missing"."""
    both = np.isfinite(one) & np.isfinite(other)
    either = (np.nan_to_num(one) != 0) | (np.nan_to_num(other) != 0)
    return bool(either.any() and both[either].mean() >= 0.9)


def correlation(one: np.ndarray, other: np.ndarray) -> float:
    varies = len(one) > 2 and min(np.ptp(one), np.ptp(other)) > 1e-9
    return float(np.corrcoef(one, other)[0, 1]) if varies else 0.0


def persistence(values: np.ndarray) -> float:
    """The correlation of each value with the next: high for abundance, and low for its errors."""
    return correlation(values[:-1], values[1:])


def shared_wiggles(one: np.ndarray, other: np.ndarray) -> float:
    """The correlation of what is left without the trend, which is mostly a series' own noise."""
    both = (one > 0) & (other > 0)
    return correlation(np.diff(np.log(one[both]), 2), np.diff(np.log(other[both]), 2))


def rounding(values: np.ndarray) -> float:
    """The most by which rounding can have moved these values."""
    for decimals in range(7):
        if np.allclose(values, values.round(decimals), rtol=1e-12, atol=0):
            return 0.5 / 10**decimals
    return 0.0


def is_multiple(one: np.ndarray, other: np.ndarray) -> bool:
    """Whether one is the other times a constant, to within rounding, and they vary far more."""
    if not (np.all(one > 0) and np.all(other > 0)):
        return False
    gaps = np.log(one) - np.log(other)
    if np.ptp(gaps) > 0.5:
        return False
    slack = 0.001 + rounding(one) / one + rounding(other) / other
    is_steady = (gaps - slack).max() <= (gaps + slack).min()
    return bool(is_steady and np.ptp(np.log(one)) > max(20 * np.median(slack), 0.05))
