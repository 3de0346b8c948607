"""The goodness-of-fit statistics that working papers tabulate."""

import math

import pandas as pd

from jabbanb.analyses.diagnostics.memo import once_per_fit
from jabbanb.analyses.diagnostics.residuals import residuals
from jabbanb.fitting.result import Fit

_CORE_PARAMETERS = 5


def parameter_count(fit: Fit) -> int:
    """JABBA's count: five, the catchabilities, and the variance sets whether estimated or not."""
    resolved, scenario = fit.posterior.resolved, fit.scenario
    fitted = set(resolved.observations["index"])
    chosen = [index.name for index in scenario.chosen_indices(fit.data)]
    sets = zip(chosen, scenario.variance_sets or range(len(chosen)), strict=True)
    variances = {number for name, number in sets if name in fitted}
    return _CORE_PARAMETERS + len(resolved.q_names) + len(variances)


def rmse(fit: Fit) -> float:
    """The root mean squared log residual in percent; NaN without residual degrees of freedom."""
    values = residuals(fit)["residual"]
    freedom = len(values) - parameter_count(fit)
    return 100 * math.sqrt((values**2).sum() / freedom) if freedom > 0 else math.nan


def sdnr(standardised: pd.Series) -> float:
    """The standard deviation of standardised residuals about zero."""
    count = len(standardised)
    return math.sqrt((standardised**2).sum() / (count - 1)) if count > 1 else math.nan


@once_per_fit
def fit_statistics(fit: Fit) -> pd.Series:
    """N, p, DF, RMSE (%), SDNR and DIC. The series' name carries the fit's caveat."""
    rows, parameters = residuals(fit), parameter_count(fit)
    deviance = -2 * fit.posterior.log_likelihood(None).sum(axis=1)
    values = {
        "N": len(rows),
        "p": parameters,
        "DF": len(rows) - parameters if len(rows) else math.nan,
        "RMSE": rmse(fit),
        "SDNR": sdnr(rows["standardised"]),
        # Half the deviance's variance is the effective number of parameters, as R2jags has it.
        "DIC": deviance.mean() + deviance.var(ddof=1) / 2 if len(rows) else math.nan,
    }
    return pd.Series(values, dtype=float, name=fit.caveat or None)
