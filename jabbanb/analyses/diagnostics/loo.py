"""Leave-one-out cross-validation by Pareto-smoothed importance sampling (PSIS-LOO)."""

import math

import numpy as np
import pandas as pd
from scipy.special import logsumexp

from jabbanb.analyses.diagnostics.memo import once_per_fit
from jabbanb.fitting.result import Fit
from jabbanb.fitting.reweighting import smoothed

LARGEST_RELIABLE_K = 0.7


@once_per_fit
def loo(fit: Fit) -> pd.DataFrame:
    """A row per observation: `elpd`, its log density when left out, and `pareto_k`.

    Where k is above 0.7 the fit leans so heavily on that value that `elpd` is not reliable.
    """
    rows = fit.posterior.observations()[["index", "source", "year"]]
    log_density = fit.posterior.log_likelihood(None).T.astype(float)
    leaving_out = [smoothed(-each) for each in log_density]
    weights = np.reshape([each for each, _ in leaving_out], log_density.shape)
    k = np.array([shape for _, shape in leaving_out])
    elpd = logsumexp(log_density, b=weights, axis=1)
    return rows.assign(
        elpd=elpd,
        p_loo=logsumexp(log_density, axis=1) - math.log(len(fit.posterior)) - elpd,
        pareto_k=k,
        reliable=k <= LARGEST_RELIABLE_K,
        converged=fit.converged,
    )


def loo_summary(fit: Fit) -> pd.Series:
    """elpd_loo, its se, p_loo and the count of unreliable values. The name carries any caveat."""
    rows = loo(fit)
    values = {
        "elpd_loo": rows["elpd"].sum(min_count=1),
        "se": math.sqrt(len(rows) * rows["elpd"].var(ddof=0)),
        "p_loo": rows["p_loo"].sum(min_count=1),
        "unreliable": (~rows["reliable"]).sum(),
    }
    return pd.Series(values, dtype=float, name=fit.caveat or None)
