"""Exhibits of the one-step-ahead and process residuals."""

import pandas as pd

from jabbanb.analyses.diagnostics.charts import whiteness as charts
from jabbanb.analyses.diagnostics.whiteness import (
    FEWEST_VALUES,
    NOTABLE_SHARE,
    TESTS,
    one_step_tests,
    process_tests,
)
from jabbanb.display.cells import CAUTION, FAIL, formatted, shaded
from jabbanb.display.exhibit import Family, Figure
from jabbanb.display.table import Table
from jabbanb.display.view import View, has_indices
from jabbanb.fitting.runs import SIGNIFICANCE
from jabbanb.rounding import width_of
from jabbanb.wording import listed

_TESTS = "bias (t-test), normality (Shapiro–Wilk), autocorrelation (Ljung–Box, lags 1–4) and runs"


def _by_year(view: View) -> Figure:
    passed = one_step_tests(view.fit)["passed"].dropna()
    return Figure(
        charts.one_step_chart(view.fit),
        "One-step-ahead residuals: how far each value lay from what all earlier values predicted. "
        "Under a right model they are independent, and 95% lie in the shaded band. Tests that "
        f"fail at p < {SIGNIFICANCE:g} are named.",
        "A panel of residuals by year for each index. Those that fail a test: "
        f"{listed(passed.index[~passed]) or 'none'}.",
    )


def _quantiles(view: View) -> Figure:
    return Figure(
        charts.normal_quantiles_chart(view.fit),
        "One-step-ahead residuals against the quantiles of a standard normal. Under a right model "
        "they follow the line; a steeper run means more scatter than the model allows.",
        "Points along a diagonal line, in a panel for each index.",
    )


def _tests(view: View) -> Table:
    values = one_step_tests(view.fit).reset_index()
    shown = {f"{title} p": formatted(values[name], ".3f") for name, title in TESTS.items()}
    cells = pd.DataFrame({"Index": values["index"], "N": formatted(values["n"], "d"), **shown})
    marks = {f"{title} p": values[name] < SIGNIFICANCE for name, title in TESTS.items()}
    caption = (
        f"Tests of the one-step-ahead residuals for {_TESTS}, shaded below {SIGNIFICANCE:g}. An "
        f"index needs {FEWEST_VALUES} values. With four tests, about one sound index in five fails "
        "one by chance."
    )
    return Table(values, cells.replace("0.000", "<0.001"), caption, shaded(cells, marks, FAIL))


def _process(view: View) -> Figure:
    return Figure(
        charts.process_chart(view.fit, view.interval),
        f"Process residuals, in standard deviations: {charts.SINGLE_DRAWS} single draws (lines), "
        f"over the central {width_of(view.interval)} of all. Under a right model each line is "
        "white noise.",
        "Jagged lines around zero by year, over a band.",
    )


def _process_tests(view: View) -> Table:
    values = process_tests(view.fit).reset_index()
    shares = formatted(values["share_failing"], ".0%")
    cells = pd.DataFrame({"Test": values["test"].map(TESTS), "Draws that fail": shares})
    caption = (
        f"The share of posterior draws whose process residuals fail tests for {_TESTS}. Under a "
        f"right model it is about {SIGNIFICANCE:.0%}; it is shaded above {NOTABLE_SHARE:.0%}."
    )
    marks = {"Draws that fail": values["share_failing"] > NOTABLE_SHARE}
    return Table(values, cells, caption, shaded(cells, marks, CAUTION))


_AHEAD = Family(
    "one_step",
    applies=has_indices,
    empty=lambda view: view.fit.posterior.resolved.observations.empty,
)
EXHIBITS = (
    _AHEAD.figure("one_step_ahead", "One-step-ahead residuals", _by_year),
    _AHEAD.table("one_step_tests", "Tests of those residuals", _tests),
    _AHEAD.figure("one_step_quantiles", "Normal quantiles", _quantiles),
    _AHEAD.figure("process_residuals", "Process residuals", _process),
    _AHEAD.table("process_tests", "Tests of the process residuals", _process_tests),
)
