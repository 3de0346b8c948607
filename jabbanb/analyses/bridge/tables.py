"""Tables of the revisions and of the bridge."""

import pandas as pd

from jabbanb.analyses.bridge.result import Bridge
from jabbanb.analyses.bridge.revisions import by_series, revisions
from jabbanb.analyses.status.tables import marked
from jabbanb.data.stock import StockData
from jabbanb.display.cells import formatted
from jabbanb.display.table import Table
from jabbanb.rounding import MISSING, number, percent
from jabbanb.wording import year_spans

_MOST_ROWS = 40
_IN_OLD_YEARS = ("series added", "series dropped", "revised", "value added", "value dropped")


def step_names(bridge: Bridge) -> list[str]:
    return [marked(f"{at}. {step.change}", step.mark) for at, step in enumerate(bridge.steps)]


def bridge_table(bridge: Bridge, unit: str) -> Table:
    values, then = bridge.summary().reset_index(), bridge.year
    steps = [
        marked(f"{at}. {step.change}{': ' if step.detail else ''}{step.detail}", step.mark)
        for at, step in enumerate(bridge.steps)
    ]
    cells = pd.DataFrame(
        {
            "Step": steps,
            f"MSY ({unit})": values["MSY"].map(number),
            f"B/Bmsy {then}": formatted(values["B_Bmsy_then"], ".2f"),
            f"F/Fmsy {then}": formatted(values["F_Fmsy_then"], ".2f"),
            "Last year": formatted(values["last_year"], ".0f"),
            "B/Bmsy": formatted(values["B_Bmsy"], ".2f"),
            "F/Fmsy": formatted(values["F_Fmsy"], ".2f"),
            "P(green)": values["p_green"].map(percent),
        }
    )
    caption = (
        "Bridge from the previous run to the present one. Each step keeps the changes above it. "
        f"Medians are for {then}, the previous run's last year, and then for the step's own last "
        "year, with the probability of the green Kobe quadrant. Small differences may be Monte "
        "Carlo error."
    )
    return Table(values, cells, " ".join([caption, *bridge.cautions]), caveat=bridge.caveat)


def _titles(rows: pd.DataFrame) -> list[str]:
    return [
        name if kind == "catch" and "catch" in name.lower() else f"{name} ({kind})"
        for kind, name in zip(rows["kind"], rows["series"], strict=True)
    ]


def series_table(old: StockData, new: StockData) -> Table | None:
    rows = by_series(old, new)
    if rows.empty:
        return None
    old_years = [
        "; ".join(f"{what} {year_spans(years[what])}" for what in _IN_OLD_YEARS if what in years)
        for years in rows["years"]
    ]
    new_years = [year_spans(years.get("new year", ())) for years in rows["years"]]
    largest = formatted(rows["largest_change"], "+.1%") + " in " + rows["year"].astype(str)
    cells = pd.DataFrame(
        {
            "Series": _titles(rows),
            "New years": [each or MISSING for each in new_years],
            "Other changes": [each or "none" for each in old_years],
            "Median revision": formatted(rows["median_change"], "+.1%"),
            "Largest revision": largest.where(rows["year"].notna(), MISSING),
        }
    )
    values = rows.drop(columns="years").assign(new_years=new_years, other_changes=old_years)
    caption = (
        "Changes in the data since the previous run. A revision is relative to the old value, and "
        "the median is over the years revised."
    )
    return Table(values, cells, caption)


def revisions_table(old: StockData, new: StockData) -> Table | None:
    values = revisions(old, new)
    rows = values[~values["what"].str.startswith("series")]
    if rows.empty:
        return None
    largest = rows["change"].abs().fillna(float("inf")).nlargest(_MOST_ROWS).index
    shown = rows[rows.index.isin(largest)].reset_index(drop=True)
    cells = pd.DataFrame(
        {
            "Series": _titles(shown),
            "Year": shown["year"].astype(str),
            "Old": [number(value, 5) for value in shown["old"]],
            "New": [number(value, 5) for value in shown["new"]],
            "Change": formatted(shown["change"], "+.1%"),
        }
    )
    caption = "Values that differ from those of the previous run."
    if len(rows) > len(shown):
        caption += f" These are the {len(shown)} largest of {len(rows)}; the download has them all."
    return Table(values, cells, caption)
