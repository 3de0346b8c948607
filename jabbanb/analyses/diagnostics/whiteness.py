"""Tests of whether residuals look like independent standard normals, and the process residuals."""

import numpy as np
import pandas as pd
from scipy.special import chdtrc, stdtr

from jabbanb.analyses.diagnostics.memo import once_per_fit
from jabbanb.analyses.diagnostics.one_step import one_step_ahead
from jabbanb.fitting.result import Fit
from jabbanb.fitting.runs import SIGNIFICANCE, runs_p_value
from jabbanb.fitting.status import quantiles
from jabbanb.model.densities import process_shocks

TESTS = {
    "bias": "Bias",
    "normality": "Normality",
    "autocorrelation": "Autocorrelation",
    "runs": "Runs",
}
FEWEST_VALUES = 5
TESTED_DRAWS = 200
NOTABLE_SHARE = 0.25
"""Of process residuals that fail a test. Under a right model it is about one in twenty."""
_LAGS = 4


def p_values(series: np.ndarray) -> pd.DataFrame:
    """For each row: a t-test, Shapiro–Wilk, Ljung–Box at lags 1–4 with 3 df, and the runs test."""
    # Imported here because it takes most of a second.
    from scipy.stats import shapiro

    count = series.shape[1]
    if count < FEWEST_VALUES or not np.ptp(series, axis=1).all():
        return pd.DataFrame(np.nan, range(len(series)), list(TESTS))
    mean = series.mean(axis=1)
    centred = series - mean[:, None]
    squares = (centred**2).sum(axis=1)
    t = mean / np.sqrt(squares / (count - 1) / count)
    lags = range(1, _LAGS + 1)
    correlations = [(centred[:, k:] * centred[:, :-k]).sum(axis=1) / squares for k in lags]
    q = count * (count + 2) * sum(correlations[k - 1] ** 2 / (count - k) for k in lags)
    found = (
        2 * stdtr(count - 1, -np.abs(t)),
        shapiro(series, axis=1).pvalue,
        chdtrc(_LAGS - 1, q),
        [runs_p_value(each) for each in series],
    )
    return pd.DataFrame(dict(zip(TESTS, found, strict=True)))


@once_per_fit
def one_step_tests(fit: Fit) -> pd.DataFrame:
    """A row per index: `n`, each test's p-value, and `passed`, missing if there are too few."""
    groups = one_step_ahead(fit).groupby("index", sort=False)["residual"]
    rows = {name: p_values(each.to_numpy()[None]).iloc[0] for name, each in groups}
    table = pd.DataFrame(rows, list(TESTS)).T.rename_axis("index").astype(float)
    passed = (table >= SIGNIFICANCE).all(axis=1).astype("boolean").mask(table["bias"].isna())
    table.insert(0, "n", groups.size())
    return table.assign(passed=passed, converged=fit.converged)


def _shocks(fit: Fit) -> tuple[np.ndarray, np.ndarray]:
    """The years from the first index value, and draws × years. Earlier ones are just the prior."""
    posterior, resolved = fit.posterior, fit.posterior.resolved
    log_p, quiet = np.log(posterior.path("B_K")), resolved.quiet_years
    shocks = process_shocks(posterior.stock.by_year(), log_p, posterior.path("catch"), quiet)
    data_years = posterior.observations()["year"]
    kept = fit.years >= (data_years.min() if len(data_years) else np.inf)
    return fit.years[kept], shocks[:, kept]


def process_residuals(fit: Fit, draws: int = TESTED_DRAWS) -> pd.DataFrame:
    """A row per draw and year. Medians would be shrunk and smooth, so these are single draws."""
    years, shocks = _shocks(fit)
    picked = np.unique(np.linspace(0, len(shocks) - 1, draws).astype(int))
    draw, year = np.meshgrid(picked, years, indexing="ij")
    columns = {"draw": draw.ravel(), "year": year.ravel(), "residual": shocks[picked].ravel()}
    return pd.DataFrame(columns).assign(converged=fit.converged)


def process_bands(fit: Fit, interval: float) -> pd.DataFrame:
    years, shocks = _shocks(fit)
    return pd.DataFrame({"year": years, **quantiles(shocks, interval)})


@once_per_fit
def process_tests(fit: Fit) -> pd.DataFrame:
    """A row per test, with the share of draws whose process residuals fail it."""
    rows = process_residuals(fit)
    found = p_values(rows["residual"].to_numpy().reshape(max(rows["draw"].nunique(), 1), -1))
    shares = (found < SIGNIFICANCE).mean().mask(found.isna().all())
    return shares.rename_axis("test").to_frame("share_failing").assign(converged=fit.converged)
