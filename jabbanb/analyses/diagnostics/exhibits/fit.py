"""Exhibits of how well the model fits its data."""

from functools import partial

from jabbanb.analyses.diagnostics.charts import index_fits
from jabbanb.analyses.diagnostics.charts.residuals import (
    deviations_chart,
    residuals_chart,
    runs_test_chart,
)
from jabbanb.analyses.diagnostics.loo import LARGEST_RELIABLE_K, loo
from jabbanb.analyses.diagnostics.predictive import EXTREME_P_VALUE, predictive_check
from jabbanb.analyses.diagnostics.residuals import residuals, runs_tests
from jabbanb.analyses.diagnostics.tables import runs_table, statistics_table
from jabbanb.display.exhibit import Family, Figure
from jabbanb.display.table import Table
from jabbanb.display.view import (
    MOST_PANELS,
    View,
    has_auxiliary,
    has_indices,
    has_scenario,
    has_scenarios,
    has_series,
    panels_note,
    scenario_of,
    with_indices,
)
from jabbanb.fitting.runs import SIGNIFICANCE
from jabbanb.rounding import width_of
from jabbanb.wording import listed, when

_RESIDUAL_KEY = (
    "Boxes span the quartiles of the residuals in each year, so a tall box is a conflict between "
    "indices. The line is a loess through all of them."
)


def _fits(view: View, log: bool = False, auxiliary: bool = False) -> Figure | None:
    rows = residuals(view.fit)
    names = rows.loc[rows["auxiliary"] == auxiliary, "index"].unique().tolist()
    if not names:
        return None
    what = ("auxiliary series" if auxiliary else "indices") + when(log, " on the log scale")
    return Figure(
        index_fits.index_fits_chart(view.fit, view.interval, log=log, auxiliary=auxiliary),
        f"Observed (points) and predicted (line) {what}. The dark band is the "
        f"{width_of(view.interval)} credible interval, and the light band the predictive "
        "interval for an observation. Bars are that interval from the input observation error.",
        f"A panel for each of {listed(names)}, with observations around the fitted trend.",
    )


def _scaled(view: View) -> Figure | None:
    if residuals(view.fit)["auxiliary"].all():
        return None
    return Figure(
        index_fits.scaled_indices_chart(view.fit, view.interval),
        f"Estimated B/Bmsy (median and {width_of(view.interval)} credible interval), with each "
        "index put on that scale by its catchability.",
        "B/Bmsy by year as a line and band, with the values of every index scattered around it.",
    )


def _residuals(view: View, standardised: bool = False) -> Figure:
    rows = residuals(view.fit)
    worst = rows.iloc[int(rows["standardised" if standardised else "residual"].abs().argmax())]
    what = "Standardised residuals" if standardised else "Log residuals"
    reading = when(
        standardised,
        " An SDNR near 1 means that the assumed errors match the scatter. As in JABBA, each "
        "residual is raised by half of its error.",
    )
    return Figure(
        residuals_chart({"": view.fit}, standardised),
        f"{what} of every series. {_RESIDUAL_KEY}{reading}",
        f"{what} by year. The largest is that of {worst['index']} in {worst['year']}.",
    )


def _runs(view: View) -> Figure:
    passed = runs_tests(view.fit)["passed"].dropna()
    failed = passed.index[~passed].tolist()
    return Figure(
        runs_test_chart(view.fit),
        f"Runs tests of the log residuals. A series fails, at p < {SIGNIFICANCE:g}, if its "
        "residuals change sign too seldom to be random. Shading spans the three-sigma limits, "
        "and residuals beyond them are ringed.",
        f"A panel of residuals for each series. Those that fail: {listed(failed) or 'none'}.",
    )


def _predictive(view: View) -> Figure:
    return Figure(
        index_fits.predictive_check_chart(view.fit),
        "Posterior predictive checks: the chi-square discrepancy of replicated data against that "
        "of the observations, for a sample of draws. The p-value is the share above the diagonal. "
        f"Below {EXTREME_P_VALUE:g} the data scatter more than the model allows, and above "
        f"{1 - EXTREME_P_VALUE:g} less.",
        "A scatter plot for each series and one for all together, whose p-value is "
        f"{predictive_check(view.fit)['p_value'].iloc[-1]:.2f}.",
    )


def _loo(view: View) -> Figure:
    rows = loo(view.fit)
    count = f"{(~rows['reliable']).sum()} of {len(rows)}"
    return Figure(
        index_fits.loo_chart(view.fit),
        "The influence of each observation, as the Pareto k of leave-one-out cross-validation. "
        f"Above {LARGEST_RELIABLE_K:g} (dashed line; {count} observations) the fit leans so "
        "heavily on a value that its leave-one-out density is unreliable.",
        f"Pareto k by year and index, with {count} points above {LARGEST_RELIABLE_K:g}.",
    )


def _process(view: View) -> Figure:
    return Figure(
        deviations_chart({"": view.fit}, "process_deviation", view.interval),
        f"Process deviations in log biomass (median and {width_of(view.interval)} credible "
        "interval). A run of years on one side of zero is a change that catch and production do "
        "not explain.",
        "Process deviations by year, as a line and band around zero.",
    )


def _catch_error(view: View) -> Figure:
    return Figure(
        deviations_chart({"": view.fit}, "catch_deviation", view.interval),
        "Catch error: the log of estimated over reported catch (median and "
        f"{width_of(view.interval)} credible interval).",
        "Catch deviations by year, as a line and band beside a line at zero.",
    )


def _residuals_by_scenario(view: View) -> Figure | None:
    fits = {name: fit for name, fit in view.fits.items() if not residuals(fit).empty}
    shown = dict(list(fits.items())[:MOST_PANELS])
    if not shown:
        return None
    return Figure(
        residuals_chart(shown),
        f"Log residuals by scenario. {_RESIDUAL_KEY}{panels_note(len(fits))}",
        f"A panel of residuals by year for each of {listed(list(shown))}.",
    )


def _process_by_scenario(view: View) -> Figure:
    shown = dict(list(view.fits.items())[:MOST_PANELS])
    return Figure(
        deviations_chart(shown, "process_deviation", view.interval),
        f"Process deviations in log biomass by scenario (median and {width_of(view.interval)} "
        f"credible interval).{panels_note(len(view.scenarios))}",
        f"A panel of process deviations by year for each of {listed(list(shown))}.",
    )


def _statistics(view: View) -> Table:
    return statistics_table({view.scenario or "Fit": view.fit})


def _has_catch_error(view: View) -> bool:
    return has_scenario(view) and scenario_of(view).catch_error != "none"


_FIT = Family("fit")
# A scenario can name an index and still hold out all of its values.
_SERIES = Family("fit", applies=has_series, empty=lambda view: residuals(view.fit).empty)
_INDICES, _AUXILIARY = _SERIES.when(has_indices), _SERIES.when(has_auxiliary)
_COMPARED = Family("fit", ("all_fits",), lambda view: len(with_indices(view)) > 1)
EXHIBITS = (
    _INDICES.figure("index_fits", "Fits to the indices", _fits),
    _INDICES.figure("index_fits_log", "Fits on the log scale", partial(_fits, log=True)),
    _AUXILIARY.figure(
        "auxiliary_fits", "Fits to the auxiliary series", partial(_fits, auxiliary=True)
    ),
    _INDICES.figure("scaled_indices", "Indices on the biomass trend", _scaled),
    _SERIES.figure("residuals", "Residuals", _residuals),
    _SERIES.figure(
        "standardised_residuals", "Standardised residuals", partial(_residuals, standardised=True)
    ),
    _SERIES.figure("runs_tests", "Runs tests", _runs),
    _SERIES.table("runs_test_table", "Runs test results", lambda view: runs_table(view.fit)),
    _SERIES.figure("predictive_checks", "Posterior predictive checks", _predictive),
    _FIT.figure("process_deviations", "Process deviations", _process),
    _FIT.when(_has_catch_error).figure("catch_error", "Catch error", _catch_error),
    _SERIES.table("fit_statistics", "Fit statistics", _statistics),
    _SERIES.figure("loo", "Influential observations", _loo),
    _COMPARED.figure("residuals_by_scenario", "Residuals by scenario", _residuals_by_scenario),
    _COMPARED.when(has_scenarios).figure(
        "process_deviations_by_scenario", "Process deviations by scenario", _process_by_scenario
    ),
    _COMPARED.table(
        "fit_statistics_by_scenario",
        "Fit statistics by scenario",
        lambda view: statistics_table(view.fits),
    ),
)
