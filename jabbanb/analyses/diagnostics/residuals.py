"""Residuals of index and auxiliary series alike, their runs tests, and their trend over time."""

import numpy as np
import pandas as pd

from jabbanb.analyses.diagnostics.memo import once_per_fit
from jabbanb.analyses.diagnostics.series import expected_and_error, observations
from jabbanb.fitting import runs
from jabbanb.fitting.result import Fit

LOESS_SPAN = 0.75
_FEWEST_LOESS_YEARS = 6
# Monte Carlo error in a median prediction reaches about this, so another seed may flip the sign.
_ALL_BUT_ZERO = 0.005


@once_per_fit
def residuals(fit: Fit) -> pd.DataFrame:
    """A row per value, as `Fit.residuals` but with the auxiliary series too."""
    rows = observations(fit.posterior).drop(columns="fixed_sd")
    expected, error = (np.median(each, axis=0) for each in expected_and_error(fit.posterior))
    residual = np.log(rows["observed"]) - expected
    return rows.assign(
        predicted=np.exp(expected),
        error=error,
        residual=residual,
        standardised=residual / error + error / 2,
        converged=fit.converged,
    )


@once_per_fit
def runs_tests(fit: Fit) -> pd.DataFrame:
    """A row per series: its test, its three-sigma limit and how many residuals lie beyond it.

    A verdict is `borderline` if it turns on the sign of a residual that is all but zero.
    """
    rows = []
    for name, group in residuals(fit).groupby("index", sort=False)["residual"]:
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
    return table.set_index("index").assign(converged=fit.converged)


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
