"""The table of the series that a scenario fits."""

import pandas as pd

from jabbanb.display.cells import formatted
from jabbanb.display.table import Table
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
    caption = (
        "The series fitted. Errors are on the log scale; the input error combines each value's "
        "standard error (SE) with the fixed observation error."
    )
    return Table(values, cells, caption)
