"""Tables that are worked out once for each fit, since several charts draw on the same ones."""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar
from weakref import WeakKeyDictionary

import pandas as pd

from jabbanb.fitting.result import Fit

Tabular = TypeVar("Tabular", pd.DataFrame, pd.Series)


def once_per_fit(compute: Callable[[Fit], Tabular]) -> Callable[[Fit], Tabular]:
    """Keep a table for as long as its fit lives, and hand out copies."""
    known: WeakKeyDictionary[Fit, Tabular] = WeakKeyDictionary()

    @wraps(compute)
    def remembered(fit: Fit) -> Tabular:
        if fit not in known:
            known[fit] = compute(fit)
        return known[fit].copy()

    return remembered
