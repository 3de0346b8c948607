"""A fit beside a previous assessment."""

import pandas as pd

from jabbanb.analyses.comparison.previous import PreviousAssessment, continuity
from jabbanb.analyses.status.management import quantity_title
from jabbanb.display.cells import formatted
from jabbanb.display.table import Table
from jabbanb.fitting.result import Fit
from jabbanb.rounding import MISSING, width_of, with_interval


def continuity_table(name: str, fit: Fit, previous: PreviousAssessment) -> Table:
    values, year = continuity(fit, previous), previous.status_year(fit.years)
    changes = formatted(values["change"].where(values["change"].abs() < 1e9), "+.0%")
    rows = [
        (
            quantity_title(str(quantity), fit.data.unit, year),
            with_interval(row["previous"], row["previous_lower"], row["previous_upper"]),
            with_interval(row["median"], row["lower"], row["upper"]),
            changes[str(quantity)],
            MISSING if pd.isna(row["inside"]) else "yes" if row["inside"] else "no",
        )
        for quantity, row in values.iterrows()
    ]
    columns = ["Quantity", previous.name, name, "Change", "Within new interval"]
    caption = (
        f"Continuity with an earlier assessment: medians with {width_of(previous.interval)} "
        "intervals, the change in the median, and whether the earlier median lies within the new "
        "interval."
    )
    if year not in fit.years:
        caption += f" The fit does not cover {year}, so status cannot be compared."
    return Table(values, pd.DataFrame(rows, columns=columns), caption, caveat=fit.caveat)
