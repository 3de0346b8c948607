"""The scorecard as one number for each scenario, for an ensemble's weights to follow."""

import pandas as pd

MOST_POINTS = 6
RULE = (
    "Each of the six checks other than convergence scores 1 for a pass, ½ for a caution, and 0 if "
    "it failed, did not apply or could not be run. A fit that did not converge scores 0 in all."
)
_UNSCORED = ["convergence", "self_test"]
_POINTS = {"pass": 1.0, "caution": 0.5}


def points(card: pd.DataFrame) -> dict[str, float]:
    """Each scenario's total under `RULE`, from the rows of `scorecard`."""
    totals = {}
    for name, rows in card.groupby("scenario", sort=False):
        scores = rows.set_index("check")["verdict"].map(_POINTS).fillna(0)
        totals[str(name)] = (
            float(scores.drop(_UNSCORED, errors="ignore").sum()) if scores["convergence"] else 0
        )
    return totals
