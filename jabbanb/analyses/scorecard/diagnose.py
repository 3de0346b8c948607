"""`diagnose`: the way from a fit to each of its diagnostic tables."""

import pandas as pd

from jabbanb.analyses.diagnostics import (
    loo,
    one_step,
    predictive,
    priors,
    residuals,
    sensitivity,
    statistics,
    whiteness,
)
from jabbanb.analyses.diagnostics.series import check_fit
from jabbanb.analyses.information.correlations import index_correlations
from jabbanb.analyses.refits.hindcast import Hindcast
from jabbanb.analyses.scorecard.checks import scorecard
from jabbanb.analyses.scorecard.ices import ices_checklist
from jabbanb.analyses.status.biplot import zone_shares
from jabbanb.analyses.status.realised import realised_production
from jabbanb.fitting.result import Fit


class Diagnostics:
    """The diagnostics of one fit that need no refit. Auxiliary series count as indices here."""

    def __init__(self, fit: Fit) -> None:
        check_fit(fit)
        self._fit = fit

    def statistics(self) -> pd.Series:
        """N, p, DF, RMSE (in %), SDNR and DIC."""
        return statistics.fit_statistics(self._fit)

    def predictions(self, interval: float = 0.95) -> pd.DataFrame:
        """Observed and predicted values by index and year, with credible and predictive limits."""
        return predictive.predictions(self._fit, interval)

    def residuals(self) -> pd.DataFrame:
        """The log residual and the standardised residual of each value."""
        return residuals.residuals(self._fit)

    def runs_test(self) -> pd.DataFrame:
        """Each index's runs test, its three-sigma limit and the number of residuals beyond it."""
        return residuals.runs_tests(self._fit)

    def one_step_ahead(self) -> pd.DataFrame:
        """Each index value's residual from a prediction by earlier values alone."""
        return one_step.one_step_ahead(self._fit)

    def one_step_tests(self) -> pd.DataFrame:
        """Each index's p-values for bias, normality, autocorrelation and runs."""
        return whiteness.one_step_tests(self._fit)

    def process_residuals(self) -> pd.DataFrame:
        """The standardised process deviations of 200 single draws, by year."""
        return whiteness.process_residuals(self._fit)

    def process_tests(self) -> pd.DataFrame:
        """The share of those draws that fail each test."""
        return whiteness.process_tests(self._fit)

    def predictive_check(self) -> pd.DataFrame:
        """The posterior predictive p-value of each index, and "joint"."""
        return predictive.predictive_check(self._fit)

    def loo(self) -> pd.DataFrame:
        """PSIS-LOO for each value, with its Pareto k."""
        return loo.loo(self._fit)

    def loo_summary(self) -> pd.Series:
        """elpd_loo, its standard error, p_loo, and how many values are unreliable."""
        return loo.loo_summary(self._fit)

    def prior_posterior(self) -> pd.DataFrame:
        """Prior and posterior means and CVs, with PPMR and PPVR."""
        return priors.prior_posterior(self._fit)

    def densities(self) -> pd.DataFrame:
        """The prior and posterior density of each parameter."""
        return priors.densities(self._fit)

    def prior_sensitivity(self) -> pd.DataFrame:
        """The power-scaling sensitivity of B/Bmsy, F/Fmsy and MSY to each prior."""
        return sensitivity.prior_sensitivity(self._fit)

    def index_correlations(self) -> pd.DataFrame:
        """The correlation of each pair of log indices that share 5 years or more."""
        return index_correlations(self._fit.posterior.resolved)

    def ices_checklist(self, hindcast: Hindcast | None = None) -> pd.DataFrame:
        """A verdict on each of ICES's six checks. Without a hindcast, the peels are "not run"."""
        return ices_checklist(self._fit, hindcast)

    def biplot(self, year: int | None = None) -> pd.Series:
        """The probability of each zone of JABBA's biplot in one year, the last by default."""
        return pd.Series(zone_shares(self._fit.status_draws(), year), name=self._fit.caveat or None)

    def production_dynamics(self, interval: float = 0.95) -> pd.DataFrame:
        """Each year's median biomass, and its realised production with an interval."""
        return realised_production(self._fit, interval)

    def __repr__(self) -> str:
        rows = scorecard(self._fit)
        return "\n".join(
            f"{check} ({verdict}): {sentence}"
            for check, verdict, sentence in rows[["check", "verdict", "sentence"]].to_numpy()
        )


def diagnose(fit: Fit) -> Diagnostics:
    """The diagnostics of a fit: print it for a verdict on each, or call a method for a table.

    Parameters
    ----------
    fit
        The result of `fit`.

    Returns
    -------
    Diagnostics
        Its tables include `residuals()`, `runs_test()`, `predictive_check()`, `loo()` and
        `prior_sensitivity()`.

    Examples
    --------
    >>> import jabbanb as jb
    >>> fit = jb.fit(jb.example(), jb.Scenario(catch_error="none"))
    >>> residuals = jb.diagnose(fit).residuals()
    """
    return Diagnostics(fit)
