"""The table of the series that a scenario fits."""

import numpy as np
import pandas as pd

from jabbanb.analyses.inputs.trends import index_trends, recent_start
from jabbanb.display.cells import formatted
from jabbanb.display.table import Table
from jabbanb.fitting.runs import SIGNIFICANCE
from jabbanb.scenario.resolved import Resolved


def index_table(resolved: Resolved) -> Table:
    rows = pd.concat(
        [resolved.observations.assign(kind="Index"), resolved.auxiliary.assign(kind="Auxiliary")]
    )
    values = (
        rows.assign(se=rows["se"].where(rows["se"] > 0))
        .groupby(["kind", "series"], sort=False)
        .agg(
            first_year=("year", "min"),
            last_year=("year", "max"),
            n=("year", "size"),
            mean_se=("se", "mean"),
            mean_input_error=("fixed_sd", "mean"),
        )
        .reset_index()
    )
    cells = pd.DataFrame(
        {
            "Series": values["series"].where(
                values["kind"] == "Index", values["series"] + " (auxiliary)"
            ),
            "Years": formatted(values["first_year"], "d")
            + "–"
            + formatted(values["last_year"], "d"),
            "Values": formatted(values["n"], "d"),
            "Mean SE": formatted(values["mean_se"], ".2f"),
            "Mean input error": formatted(values["mean_input_error"], ".2f"),
        }
    )
    since = recent_start(resolved.observations if len(resolved.observations) else rows)
    for column, title, first in (
        ("trend", "Trend", None),
        ("recent_trend", f"From {since}", since),
    ):
        trends = index_trends(rows, first).reindex(values["series"]).set_axis(values.index)
        values[column] = trends["rate"].astype(float)
        cells[title] = formatted(values[column], "+.1%") + np.where(
            trends["clear"].eq(True), "*", ""
        )
    caption = (
        "The series fitted. Errors are on the log scale; the input error combines each value's "
        "standard error (SE) with the fixed observation error. Trends are the yearly change "
        "along a log-linear fit, to all values and to the recent ones; an asterisk marks "
        f"p < {SIGNIFICANCE:g}."
    )
    return Table(values, cells, caption)
