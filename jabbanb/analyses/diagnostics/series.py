"""The row that pools a fit's index and auxiliary series."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from jabbanb.errors import InputError
from jabbanb.fitting.result import Fit

JOINT = "joint"


def each_and_joint(names: pd.Series, order: list[str]) -> Iterator[tuple[str, np.ndarray]]:
    """Each name in `order` with a mask of its rows, then "joint" with all of them."""
    for name in order:
        yield f"{name} (index)" if name == JOINT else name, (names == name).to_numpy()
    yield JOINT, np.ones(len(names), dtype=bool)


def check_fit(fit: Fit) -> None:
    if not isinstance(fit, Fit):
        raise InputError(f"Give a fit, from jabbanb.fit(data, scenario), not {type(fit).__name__}.")
