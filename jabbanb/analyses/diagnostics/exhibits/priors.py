"""Exhibits of what the priors decide."""

from jabbanb.analyses.diagnostics.charts.posteriors import (
    prior_posterior_chart,
    prior_sensitivity_chart,
)
from jabbanb.analyses.diagnostics.priors import prior_posterior
from jabbanb.analyses.diagnostics.sensitivity import INFLUENTIAL, prior_sensitivity
from jabbanb.analyses.diagnostics.tables import prior_posterior_table, sensitivity_table
from jabbanb.display.exhibit import Family, Figure
from jabbanb.display.labels import label
from jabbanb.display.view import View
from jabbanb.wording import listed


def _prior_posterior(view: View) -> Figure:
    names = [label(name) for name in prior_posterior(view.fit).index]
    return Figure(
        prior_posterior_chart(view.fit, view.ghost),
        "Prior and posterior distributions. PPMR is the ratio of their means and PPVR that of "
        "their squared CVs, posterior over prior: a small PPVR means informative data.",
        f"A panel for each of {listed(names)}, with the posterior density drawn over the prior.",
    )


def _sensitivity(view: View) -> Figure:
    rows = prior_sensitivity(view.fit)
    strong = [label(name) for name in rows.loc[rows["influential"], "prior"].unique()]
    return Figure(
        prior_sensitivity_chart(view.fit),
        f"Power-scaling sensitivity of status in {view.fit.years[-1]} and of MSY to each prior: "
        "how far the posterior moves when that prior is strengthened or weakened. A prior is "
        f"influential from {INFLUENTIAL:g} (dashed line).",
        f"Bar charts of sensitivity by prior. The influential priors: {listed(strong) or 'none'}.",
    )


_PRIORS = Family("priors")
EXHIBITS = (
    _PRIORS.with_ghost().figure("prior_posterior", "Priors and posteriors", _prior_posterior),
    _PRIORS.table(
        "prior_posterior_table", "PPMR and PPVR", lambda view: prior_posterior_table(view.fit)
    ),
    _PRIORS.figure("prior_sensitivity", "What the priors decide", _sensitivity),
    _PRIORS.table(
        "prior_sensitivity_table",
        "Sensitivity to each prior",
        lambda view: sensitivity_table(view.fit),
    ),
)
