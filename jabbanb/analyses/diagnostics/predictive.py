"""What the posterior predicts for each series, and whether the data look like its predictions."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import chdtrc, ndtri, stdtrit

from jabbanb.analyses.diagnostics.memo import once_per_fit
from jabbanb.analyses.diagnostics.series import each_and_joint
from jabbanb.fitting.result import Fit
from jabbanb.fitting.status import quantiles
from jabbanb.model.densities import normal_scores

EXTREME_P_VALUE = 0.05


def predictions(fit: Fit, interval: float = 0.95) -> pd.DataFrame:
    """A row for each series and each year that it spans; `observed` is missing in its gaps.

    `lower` and `upper` bound the expected value, `predictive_*` a new observation, and
    `observed_*` the observation given its own SE and the fixed error.
    """
    resolved = fit.posterior.resolved
    filled = replace(
        resolved,
        observations=_with_gap_years(resolved.observations),
        auxiliary=_with_gap_years(resolved.auxiliary),
    )
    posterior = replace(fit.posterior, resolved=filled)
    rows = posterior.observations()
    expected, error = posterior.predictions(None)
    # One shuffled set of scores serves every year, so that the band's edges are smooth.
    shares = (np.random.default_rng(fit.seed).permutation(len(posterior)) + 0.5) / len(error)
    scores = ndtri(shares)[:, None]
    if df := fit.scenario.observation_df:
        scores = np.where(rows["auxiliary"], scores, stdtrit(df, shares)[:, None])
    credible = quantiles(expected, interval)
    predictive = quantiles(expected + error * scores, interval)
    margin = np.exp(ndtri((1 + interval) / 2) * rows["fixed_sd"])
    return rows.drop(columns="fixed_sd").assign(
        observed_lower=rows["observed"] / margin,
        observed_upper=rows["observed"] * margin,
        **{name: np.exp(values) for name, values in credible.items()},
        predictive_lower=np.exp(predictive["lower"]),
        predictive_upper=np.exp(predictive["upper"]),
        converged=fit.converged,
    )


def _with_gap_years(rows: pd.DataFrame) -> pd.DataFrame:
    """Add a row with no value for each missing year. It has the error of the year before."""
    continues = rows["series"] == rows["series"].shift(-1)
    years_covered = (rows["year"].shift(-1) - rows["year"]).where(continues, 1).astype(int)
    filled = rows.loc[rows.index.repeat(years_covered)]
    step = filled.groupby(level=0).cumcount().to_numpy()
    filled = filled.reset_index(drop=True)
    return filled.assign(year=filled["year"] + step, value=filled["value"].where(step == 0))


def _discrepancies(fit: Fit) -> dict[str, tuple[int, np.ndarray]]:
    """For each series and "joint", its number of values and each draw's chi-square discrepancy."""
    rows = fit.posterior.observations()
    if rows.empty:
        return {}
    expected, error = fit.posterior.predictions(None)
    scaled = (np.log(rows["observed"].to_numpy()) - expected) / error
    squares = normal_scores(scaled, fit.posterior.degrees_of_freedom()) ** 2
    groups = each_and_joint(rows["index"], list(dict.fromkeys(rows["index"])))
    return {name: (int(mask.sum()), squares[:, mask].sum(axis=1)) for name, mask in groups}


@once_per_fit
def predictive_check(fit: Fit) -> pd.DataFrame:
    """The posterior predictive p-value of each series and of all ("joint").

    Near 0 the data scatter more than the model allows; near 1, less.
    """
    # The discrepancy of replicated data is chi-square exactly, so no replicates need be drawn.
    rows = [
        (name, count, observed.mean(), chdtrc(count, observed).mean())
        for name, (count, observed) in _discrepancies(fit).items()
    ]
    table = pd.DataFrame(rows, columns=["index", "n", "discrepancy", "p_value"]).set_index("index")
    passed = table["p_value"].between(EXTREME_P_VALUE, 1 - EXTREME_P_VALUE)
    return table.assign(passed=passed, converged=fit.converged)


def discrepancy_draws(fit: Fit, count: int) -> pd.DataFrame:
    """`count` pairs of observed and replicated discrepancy for each series and "joint"."""
    rng = np.random.default_rng(fit.seed)
    kept = np.unique(np.linspace(0, len(fit.posterior) - 1, count).astype(int))
    rows = [
        (name, *pair)
        for name, (values, observed) in _discrepancies(fit).items()
        for pair in zip(observed[kept], rng.chisquare(values, len(kept)), strict=True)
    ]
    return pd.DataFrame(rows, columns=["index", "observed", "replicated"])
