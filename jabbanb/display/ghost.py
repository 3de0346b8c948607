"""The ghost: an earlier fit, drawn in the same charts as the present one to show what changed."""

from functools import lru_cache

import pandas as pd

from jabbanb.display.spec import Spec, mark
from jabbanb.fitting.result import Fit
from jabbanb.fitting.status import StatusDraws

COLOUR = "#7B2D8E"
"""No other line in these charts is purple, and it shows on all four Kobe colours."""


# A ghost stays the same through every frame of a drag, so what it takes to draw one is kept.
@lru_cache(maxsize=1)
def ghost_status(ghost: Fit | None) -> StatusDraws | None:
    return None if ghost is None else ghost.status_draws()


@lru_cache(maxsize=1)
def ghost_trajectories(ghost: Fit | None, interval: float) -> pd.DataFrame | None:
    return None if ghost is None else ghost.trajectories(interval, ("B_Bmsy", "F_Fmsy"))


def ghost_line(rows: pd.DataFrame, *, thin: bool = False, **encodings: Spec) -> Spec:
    look = {"color": COLOUR, "strokeDash": [5, 3], "strokeWidth": 1 if thin else 2}
    return mark("line", rows, clip=True, **look, **encodings)
