"""What each type of auxiliary series measures, for NumPy and JAX arrays alike."""

from types import ModuleType

import numpy as np

from jabbanb.arrays import Numbers
from jabbanb.scenario.parts import Auxiliary

BIOMASS_TYPES = ("bbmsy", "bk")
_SMALLEST_SIGNAL = 1e-12  # F is zero in a year with no catch, and the model takes its log


def auxiliary_signal(
    settings: Auxiliary,
    depletion: Numbers,
    f: Numbers,
    fmsy: Numbers,
    peak: Numbers,
    xp: ModuleType = np,
) -> Numbers:
    """The quantity that the series follow, after their lag, with years along the last axis."""
    match settings.type:
        case "effort":
            signal = f
        case "f":
            signal = -xp.log1p(-xp.minimum(f, 0.99))
        case "z":
            signal = xp.maximum(1 - (1 - fmsy) * (1 - f), 0.001)
        case "ffmsy":
            signal = f / fmsy
        case "bbmsy":
            signal = depletion / peak
        case "bk":
            signal = depletion
    if settings.lag:
        now = np.arange(signal.shape[-1])[:, None]
        window = np.where(now < settings.lag, 0, now - 1 - np.arange(settings.lag))
        signal = signal[..., window].mean(axis=-1)
    return xp.maximum(signal, _SMALLEST_SIGNAL)
