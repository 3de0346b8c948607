"""The trend of each index, as a straight line through the logarithms of its values."""

import numpy as np
import pandas as pd
from scipy.special import stdtr

from jabbanb.fitting.runs import SIGNIFICANCE

RECENT_YEARS = 10
_FEWEST_VALUES = 5


def index_trends(rows: pd.DataFrame, since: int | None = None) -> pd.DataFrame:
    """By series: the yearly `rate` of change, and whether it is `clear` of zero at p < 0.05.

    `rows` has the columns series, year and value. A series with too few values is left out.
    """
    rows = rows[(rows["value"] > 0) & (rows["year"] >= (since or 0))]
    found = {
        name: _trend(own["year"].to_numpy(float), np.log(own["value"].to_numpy()))
        for name, own in rows.groupby("series", sort=False)
        if own["year"].nunique() >= _FEWEST_VALUES
    }
    return pd.DataFrame(list(found.values()), index=list(found), columns=["rate", "clear"])


def recent_start(rows: pd.DataFrame) -> int:
    """The first of the last ten years that the series reach."""
    return int(rows["year"].max()) - RECENT_YEARS + 1 if len(rows) else 0


def _trend(years: np.ndarray, logs: np.ndarray) -> tuple[float, bool]:
    x, y, freedom = years - years.mean(), logs - logs.mean(), len(years) - 2
    slope = x @ y / (x @ x)
    error = np.sqrt(np.sum((y - slope * x) ** 2) / freedom / (x @ x))
    p_value = 2 * stdtr(freedom, -abs(slope) / max(error, 1e-9))
    return float(np.expm1(slope)), bool(p_value < SIGNIFICANCE)
