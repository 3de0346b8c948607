"""The rounding that every table, chart and sentence shares."""

import math

import pandas as pd

MISSING = "–"


def number(value: float, digits: int = 3) -> str:
    """A number to a few significant digits, with thousands separated: 267,000, 1.05, 0.0539."""
    if pd.isna(value) or math.isinf(value):
        return MISSING
    if value == 0:
        return "0"
    rounded = float(f"{value:.{digits}g}")
    magnitude = math.floor(math.log10(abs(rounded)))
    if magnitude < -4 or magnitude > 11:
        return f"{rounded:.{digits - 1}e}".replace("-", "−")
    return f"{rounded:,.{max(digits - 1 - magnitude, 0)}f}".replace("-", "−")


def percent(share: float) -> str:
    """A share as a whole percentage that never rounds to certainty: 42%, <1%, >99%."""
    if pd.isna(share):
        return MISSING
    if 0 < share <= 0.005:
        return "<1%"
    return ">99%" if 0.995 <= share < 1 else f"{100 * share:.0f}%"


def with_interval(median: float, lower: float, upper: float) -> str:
    """An estimate and its limits, if it has any: 1.05 (0.717–1.49)."""
    if pd.isna(lower) or lower == upper:
        return number(median)
    return f"{number(median)} ({number(lower)}–{number(upper)})"


def width_of(interval: float) -> str:
    """An interval's width as it is written: 95%, 97.5%."""
    return f"{100 * interval:.6g}%"
