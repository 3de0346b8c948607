"""Tables of the diagnostics that come from a fit itself."""

from collections.abc import Mapping

import pandas as pd

from jabbanb.analyses.diagnostics.loo import LARGEST_RELIABLE_K, loo_summary
from jabbanb.analyses.diagnostics.predictive import predictive_check
from jabbanb.analyses.diagnostics.priors import prior_posterior
from jabbanb.analyses.diagnostics.residuals import runs_tests, runs_verdicts
from jabbanb.analyses.diagnostics.sensitivity import INFLUENTIAL, prior_sensitivity
from jabbanb.analyses.diagnostics.statistics import fit_statistics
from jabbanb.display.cells import CAUTION, FAIL, formatted, shaded
from jabbanb.display.labels import label, marked
from jabbanb.display.table import Table
from jabbanb.fitting.result import Fit
from jabbanb.fitting.runs import SIGNIFICANCE
from jabbanb.rounding import number


def _p_values(values: pd.Series) -> pd.Series:
    return formatted(values, ".3f").replace("0.000", "<0.001")


def convergence_table(fit: Fit) -> Table:
    values = fit.convergence().reset_index().assign(converged=fit.converged)
    cells = pd.DataFrame(
        {
            "Quantity": values["quantity"].map(label),
            "R-hat": formatted(values["rhat"], ".3f"),
            "Bulk ESS": formatted(values["ess_bulk"], ",.0f"),
            "Tail ESS": formatted(values["ess_tail"], ",.0f"),
            "Geweke p": _p_values(values["geweke_p"]),
            "Heidelberger–Welch p": _p_values(values["heidelberger_welch_p"]),
        }
    )
    record = fit.record
    marks = {
        "R-hat": values["rhat"] > record.sampling.rhat,
        "Bulk ESS": values["ess_bulk"] < record.sampling.ess,
        "Geweke p": values["geweke_p"] < SIGNIFICANCE,
        "Heidelberger–Welch p": values["heidelberger_welch_p"] < SIGNIFICANCE,
    }
    collapsed = ""
    if record.collapses is not None:
        collapsed = f" and {record.collapses:,} were rejected where the stock collapsed"
    caption = (
        f"Convergence of {record.chains} chains: {len(fit.posterior):,} draws kept from "
        f"{record.iterations:,} iterations, of which {record.divergences:,} diverged{collapsed}. "
        f"Shading marks an R-hat above {record.sampling.rhat:g}, a bulk effective sample size "
        f"(ESS) below {record.sampling.ess:g}, or a stationarity test with p below "
        f"{SIGNIFICANCE:g}, which one test in twenty has by chance. B, F and their ratios are for "
        f"{fit.years[-1]}."
    )
    return Table(values, cells, caption, shaded(cells, marks, CAUTION))


def statistics_table(fits: Mapping[str, Fit]) -> Table:
    """A row of fit statistics for each scenario."""
    rows = [
        {"scenario": name, **fit_statistics(fit), **loo_summary(fit), "converged": fit.converged}
        for name, fit in fits.items()
    ]
    values = pd.DataFrame(rows)
    elpd = formatted(values["elpd_loo"], ".1f")
    cells = pd.DataFrame(
        {
            "Scenario": [marked(name, fit.caveat) for name, fit in fits.items()],
            **{name: formatted(values[name], ".0f") for name in ("N", "p", "DF")},
            "RMSE (%)": formatted(values["RMSE"], ".1f"),
            "SDNR": formatted(values["SDNR"], ".2f"),
            "DIC": formatted(values["DIC"], ".1f"),
            "LOO elpd (SE)": elpd.mask(
                values["se"].notna(), elpd + " (" + formatted(values["se"], ".1f") + ")"
            ),
            f"k > {LARGEST_RELIABLE_K:g}": formatted(values["unreliable"], ".0f"),
        }
    )
    caption = (
        "Fit statistics: observations (N), parameters (p), residual degrees of freedom (DF), root "
        "mean squared error (RMSE), standard deviation of normalised residuals (SDNR), deviance "
        "information criterion (DIC; lower is better), and leave-one-out log predictive density "
        "(elpd; higher is better) with the number of observations whose Pareto k makes it "
        "unreliable. DIC and elpd compare only fits to the same observations."
    )
    return Table(values, cells, caption)


def runs_table(fit: Fit) -> Table:
    checks = predictive_check(fit)
    values = runs_tests(fit).reset_index()
    values.insert(len(values.columns) - 1, "predictive_p_value", checks["p_value"].to_numpy()[:-1])
    cells = pd.DataFrame(
        {
            "Index": values["index"],
            "N": formatted(values["n"], "d"),
            "Runs test p": _p_values(values["p_value"]),
            "Result": runs_verdicts(values),
            "3σ limit": formatted(values["three_sigma"], ".2f"),
            "Beyond limit": formatted(values["outliers"], "d"),
            "Predictive p": formatted(values["predictive_p_value"], ".2f"),
        }
    )
    caption = (
        f"Runs tests of the log residuals, which fail at p < {SIGNIFICANCE:g}, with three-sigma "
        "limits and posterior predictive p-values. For all series together the predictive p-value "
        f"is {checks['p_value'].iloc[-1]:.2f}."
    )
    if values["borderline"].any():
        caption += " A borderline result turns on the sign of a residual that is all but zero."
    return Table(
        values,
        cells,
        caption,
        shaded(cells, {"Result": cells["Result"].str.startswith("Failed")}, FAIL),
    )


def prior_posterior_table(fit: Fit) -> Table:
    values = prior_posterior(fit).reset_index()
    cells = pd.DataFrame(
        {
            "Parameter": values["parameter"].map(label),
            "Prior mean": values["prior_mean"].map(number),
            "Prior CV": formatted(values["prior_cv"], ".2f"),
            "Posterior mean": values["posterior_mean"].map(number),
            "Posterior CV": formatted(values["posterior_cv"], ".2f"),
            "PPMR": formatted(values["ppmr"], ".2f"),
            "PPVR": formatted(values["ppvr"], ".2f"),
        }
    )
    caption = (
        "Priors and posteriors. PPMR is the ratio of their means and PPVR that of their squared "
        "CVs, posterior over prior. With both near 1 the data say little about a parameter."
    )
    return Table(values, cells, caption)


def sensitivity_table(fit: Fit) -> Table:
    values = prior_sensitivity(fit)
    cells = pd.DataFrame({"Prior on": [label(name) for name in values["prior"].unique()]})
    marks = {}
    for quantity, rows in values.groupby("quantity", sort=False):
        column, own = label(str(quantity)), rows.reset_index(drop=True)
        shift = formatted(own["shift"], "+.1%")
        cells[column] = formatted(own["sensitivity"], ".3f") + " (" + shift + ")"
        marks[column] = own["influential"]
    caption = (
        f"Power-scaling sensitivity of status in {fit.years[-1]} and of MSY to each prior, shaded "
        f"from {INFLUENTIAL:g}. In brackets is the approximate change in the estimate if that "
        "prior had twice the weight."
    )
    return Table(values, cells, caption, shaded(cells, marks, CAUTION))
