"""Conversions between r, m, Fmsy and Bmsy/K, for priors from an age-structured model."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from jabbanb.arrays import Numbers, namespace
from jabbanb.errors import InputError
from jabbanb.scenario.priors import LogNormal

SHAPES = {"schaefer": 2.0, "fox": 1.001}


def away_from_fox(m: Numbers) -> Numbers:
    """m - 1, but never 0: with expm1 and log1p the formulas are accurate at any other value."""
    return namespace(m).where(abs(m - 1) < 1e-9, 1e-9, m - 1)


def bmsy_over_k(m: Numbers) -> Numbers:
    """The depletion at which surplus production peaks."""
    xp, excess = namespace(m), away_from_fox(m)
    return xp.exp(-xp.log1p(excess) / excess)


def _positive(name: str, values: ArrayLike, below: float = math.inf) -> np.ndarray:
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a number or a list of numbers.") from None
    if not array.size or not np.all((array > 0) & (array < below)):
        limit = "above 0" if math.isinf(below) else f"between 0 and {below:g}"
        raise InputError(f"Every value of {name} must be {limit}.")
    return array


def bmsy_k_from_shape(m: ArrayLike) -> Any:
    """Bmsy/K for a shape m: 0.5 for Schaefer's 2, and 1/e for Fox's 1.

    Parameters
    ----------
    m
        The shape of the production curve: 2 for Schaefer, 1 for Fox. A number or an array.

    Returns
    -------
    float or ndarray
        Bmsy/K for each value.

    Examples
    --------
    >>> import jabbanb as jb
    >>> print(f"{jb.bmsy_k_from_shape(2):.2f}")
    0.50
    """
    return bmsy_over_k(_positive("m", m))[()]


def shape_from_bmsy_k(bmsy_k: ArrayLike) -> Any:
    """The shape m whose production peaks at this Bmsy/K.

    Parameters
    ----------
    bmsy_k
        Bmsy/K, between 0 and 1. A number or an array.

    Returns
    -------
    float or ndarray
        The shape m for each value.

    Examples
    --------
    >>> import jabbanb as jb
    >>> print(f"{jb.shape_from_bmsy_k(0.4):.3f}")
    1.188
    """
    target = _positive("Bmsy/K", bmsy_k, below=1)
    low, high = np.full(target.shape, -25.0), np.full(target.shape, 25.0)
    for _ in range(60):
        middle = (low + high) / 2
        above = bmsy_over_k(np.exp(middle)) > target
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return np.exp(middle)[()]


def r_from_fmsy(fmsy: ArrayLike, m: ArrayLike) -> Any:
    """The r that gives this Fmsy (MSY over Bmsy) with shape m.

    Parameters
    ----------
    fmsy
        Fmsy as a harvest rate. A number or an array.
    m
        The shape of the production curve: 2 for Schaefer, 1 for Fox. A number or an array.

    Returns
    -------
    float or ndarray
        The intrinsic rate of increase, Fmsy × m.

    Examples
    --------
    >>> import jabbanb as jb
    >>> print(jb.r_from_fmsy(0.15, m=2))
    0.3
    """
    return (_positive("Fmsy", fmsy) * _positive("m", m))[()]


def fmsy_from_r(r: ArrayLike, m: ArrayLike) -> Any:
    """Fmsy, as a harvest rate, for r and shape m.

    Parameters
    ----------
    r
        The intrinsic rate of increase. A number or an array.
    m
        The shape of the production curve: 2 for Schaefer, 1 for Fox. A number or an array.

    Returns
    -------
    float or ndarray
        Fmsy, which is r / m.

    Examples
    --------
    >>> import jabbanb as jb
    >>> print(jb.fmsy_from_r(0.3, m=2))
    0.15
    """
    return (_positive("r", r) / _positive("m", m))[()]


def priors_from_reference_points(
    fmsy: ArrayLike, bmsy_k: ArrayLike, *, log_sd: float | None = None
) -> dict[str, Any]:
    """Scenario settings that match an age-structured model's reference points.

    Parameters
    ----------
    fmsy, bmsy_k
        MSY/Bmsy and Bmsy/B0: one value each, or paired draws from that model.
    log_sd
        The spread of the prior on r. It is needed for single values, and replaces that of draws.

    Returns
    -------
    dict
        Settings for `Scenario(**settings)`. The shape is estimated if Bmsy/B0 varies.

    Examples
    --------
    >>> import jabbanb as jb
    >>> settings = jb.priors_from_reference_points(fmsy=0.2, bmsy_k=0.35, log_sd=0.3)
    >>> jb.Scenario(**settings).production
    'pella'
    """
    rates, m = _positive("Fmsy", fmsy), np.asarray(shape_from_bmsy_k(bmsy_k))
    if rates.size > 1 and m.size > 1 and rates.shape != m.shape:
        raise InputError(f"Give Fmsy and Bmsy/K in pairs: there are {rates.size} and {m.size}.")
    log_r, log_m = np.log(rates * m), np.log(m)
    if log_sd is None and log_r.std() < 1e-9:
        raise InputError("One value of Fmsy says nothing of its uncertainty. Give log_sd too.")
    spread = float(log_r.std(ddof=1)) if log_sd is None else log_sd
    settings = {
        "production": "pella",
        "r": LogNormal(median=math.exp(log_r.mean()), log_sd=spread),
        "bmsy_k": float(bmsy_k_from_shape(math.exp(log_m.mean()))),
    }
    if log_m.std() > 1e-9:
        settings |= {"production": "estimated", "shape_log_sd": float(log_m.std(ddof=1))}
    return settings
