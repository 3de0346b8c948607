"""The Pella-Tomlinson production function, for NumPy and JAX arrays alike."""

from collections.abc import Mapping
from types import ModuleType
from typing import Any

import numpy as np

Numbers = Any
"""A float, or a NumPy or JAX array."""

FOX_SHAPE = 1.001
SCHAEFER_SHAPE = 2.0
LOWEST_DEPLETION = 0.001
"""The expected B/K never falls below this, however large the catch."""


def _away_from_fox(m: Numbers, xp: ModuleType) -> Numbers:
    # With expm1 and log1p the formulas are accurate everywhere but at m = 1 exactly.
    return xp.where(xp.abs(m - 1) < 1e-9, 1e-9, m - 1)


def bmsy_over_k(m: Numbers, xp: ModuleType = np) -> Numbers:
    """The depletion at which surplus production peaks."""
    excess = _away_from_fox(m, xp)
    return xp.exp(-xp.log1p(excess) / excess)


def surplus_at_log(
    log_depletion: Numbers, r: Numbers, m: Numbers, p_lim: Numbers = 0.0, xp: ModuleType = np
) -> Numbers:
    """Surplus production as a share of K, at log B/K."""
    excess, depletion = _away_from_fox(m, xp), xp.exp(log_depletion)
    impaired = xp.minimum(depletion * (1 / xp.maximum(p_lim, 1e-100)), 1.0)
    return -r / excess * depletion * xp.expm1(excess * log_depletion) * impaired


def surplus(depletion: Numbers, r: Numbers, m: Numbers, p_lim: Numbers = 0.0) -> Numbers:
    """Surplus production as a share of K, at a positive B/K."""
    return surplus_at_log(np.log(depletion), r, m, p_lim)


def depletion_paths(
    stocks: Mapping[str, np.ndarray], catch: np.ndarray, p_lim: float, deviations: Numbers = 0.0
) -> np.ndarray:
    """B/K as stocks × years, running one year past the catch. `stocks` gives K, r, psi and m."""
    factors = np.broadcast_to(np.exp(deviations), (len(stocks["K"]), len(catch)))
    expected, path = stocks["psi"], []
    for taken, factor in zip(catch, factors.T, strict=True):
        path.append(expected * factor)
        grown = path[-1] + surplus(path[-1], stocks["r"], stocks["m"], p_lim)
        expected = np.maximum(grown - taken / stocks["K"], LOWEST_DEPLETION)
    return np.array([*path, expected]).T
