"""Residuals of index and auxiliary series alike, their runs tests, and their trend over time."""

import numpy as np
import pandas as pd

from jabbanb.analyses.diagnostics.memo import once_per_fit
from jabbanb.fitting.residuals import residual_table, runs_table
from jabbanb.fitting.result import Fit

LOESS_SPAN = 0.75
_FEWEST_LOESS_YEARS = 6


@once_per_fit
def residuals(fit: Fit) -> pd.DataFrame:
    """A row per value, as `Fit.residuals` but with the auxiliary series too."""
    return residual_table(fit.posterior).assign(converged=fit.converged)


@once_per_fit
def runs_tests(fit: Fit) -> pd.DataFrame:
    return runs_table(residuals(fit)).assign(converged=fit.converged)


def runs_verdicts(tests: pd.DataFrame) -> pd.Series:
    """Each row of `runs_tests` in a word or two."""
    words = (
        tests["passed"].map({True: "Passed", False: "Failed"}).fillna("Not tested").astype("str")
    )
    return words.mask(tests["borderline"], words + " (borderline)")


def residual_boxes(rows: pd.DataFrame) -> pd.DataFrame:
    """The quartiles of the residuals in each year that has two or more."""
    by_year = rows.groupby("year")["residual"]
    quartiles = {"lower": 0.25, "median": 0.5, "upper": 0.75}
    boxes = pd.DataFrame({name: by_year.quantile(share) for name, share in quartiles.items()})
    return boxes[by_year.size() > 1].reset_index()


def residual_trend(rows: pd.DataFrame) -> pd.DataFrame:
    """A loess through all residuals with R's defaults: local quadratics, span 0.75.

    It is empty if there are too few years to smooth.
    """
    x, y = rows["year"].to_numpy(dtype=float), rows["residual"].to_numpy()
    years = np.unique(x)
    if len(years) < _FEWEST_LOESS_YEARS:
        years = years[:0]
    trend = []
    for year in years:
        distance = np.abs(x - year)
        # However the values bunch, a quadratic needs weight on three different years.
        reach = max(np.sort(distance)[int(LOESS_SPAN * len(x)) - 1], np.sort(abs(years - year))[4])
        root_weight = np.clip(1 - (distance / reach) ** 3, 0, None) ** 1.5
        design = np.vander((x - year) / reach, 3) * root_weight[:, None]
        trend.append(np.linalg.lstsq(design, y * root_weight)[0][-1])
    return pd.DataFrame({"year": years.astype(int), "trend": np.array(trend)})
