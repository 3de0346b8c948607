"""How well each pair of indices agrees."""

from itertools import combinations

import numpy as np
import pandas as pd

from jabbanb.scenario.resolved import Resolved

FEWEST_YEARS = 5
_CRITICAL_Z = 1.96


def index_correlations(resolved: Resolved) -> pd.DataFrame:
    """A row per pair of fitted series: Pearson's correlation of their logs in shared years.

    It is missing with under 5 shared years. A pair is in `conflict` if it is negative beyond
    chance, by Fisher's z at 5%.
    """
    rows = resolved.observations
    logs = rows.assign(log=np.log(rows["value"])).pivot(
        index="year", columns="series", values="log"
    )
    matrix, present = logs.corr(min_periods=FEWEST_YEARS), logs.notna()
    pairs = pd.DataFrame(
        [
            (first, second, (present[first] & present[second]).sum(), matrix[first][second])
            for first, second in combinations(rows["series"].unique(), 2)
        ],
        columns=["first", "second", "years", "correlation"],
    ).astype({"years": int, "correlation": float})
    limit = np.tanh(_CRITICAL_Z / np.sqrt(pairs["years"].clip(lower=FEWEST_YEARS) - 3))
    return pairs.assign(conflict=pairs["correlation"] < -limit)
