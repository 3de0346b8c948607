"""ICES's advice rule for production models."""

import numpy as np

TRIGGER, LIMIT, PERCENTILE = 0.5, 0.3, 35


def f_fmsy(b_bmsy: np.ndarray) -> np.ndarray:
    return np.where(b_bmsy >= LIMIT, np.minimum(1, b_bmsy / TRIGGER), 0.0)
