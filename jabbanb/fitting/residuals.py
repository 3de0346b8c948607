"""Residuals of index and auxiliary series alike, and their runs tests."""

import numpy as np
import pandas as pd

from jabbanb.fitting import runs
from jabbanb.fitting.posterior import Posterior
from jabbanb.model.densities import normal_scores

# Monte Carlo error in a median prediction reaches about this, so another seed may flip the sign.
_ALL_BUT_ZERO = 0.005


def residual_table(posterior: Posterior) -> pd.DataFrame:
    """`Posterior.observations`, with the prediction, total error and log residual of each."""
    rows = posterior.observations().drop(columns="fixed_sd")
    expected, error = (np.median(each, axis=0) for each in posterior.predictions(None))
    residual = np.log(rows["observed"]) - expected
    scores = normal_scores(residual.to_numpy() / error, posterior.degrees_of_freedom())
    return rows.assign(
        predicted=np.exp(expected),
        error=error,
        residual=residual,
        standardised=scores + error / 2,
    )


def runs_table(residuals: pd.DataFrame) -> pd.DataFrame:
    """A row per series: its test, its three-sigma limit and how many residuals lie beyond it.

    A verdict is `borderline` if it turns on the sign of a residual that is all but zero.
    """
    rows = []
    for name, group in residuals.groupby("index", sort=False)["residual"]:
        values = group.to_numpy()
        p_value, limit = runs.runs_p_value(values), runs.three_sigma_limit(values)
        passed = None if np.isnan(p_value) else p_value >= runs.SIGNIFICANCE
        flips = (1 - 2 * np.eye(len(values)))[np.abs(values) < _ALL_BUT_ZERO]
        borderline = passed is not None and any(
            (runs.runs_p_value(values * flip) >= runs.SIGNIFICANCE) != passed for flip in flips
        )
        outliers = int(np.sum(np.abs(values) > limit))
        rows.append((name, len(values), p_value, passed, borderline, limit, outliers))
    columns = ["index", "n", "p_value", "passed", "borderline", "three_sigma", "outliers"]
    table = pd.DataFrame(rows, columns=columns).astype({"passed": "boolean", "borderline": bool})
    return table.set_index("index")
