"""Risk against constant catch, with a line for each year."""

import math

from jabbanb.analyses.projection.api import Projection
from jabbanb.analyses.projection.charts import option_colours
from jabbanb.display import theme
from jabbanb.display.spec import Chart, category, layer, mark, number, panels, tooltips
from jabbanb.display.trajectories import legend

MOST_LINES = 6


def catch_risk_chart(projection: Projection) -> Chart:
    """A panel for each reference point."""
    rows = projection.catch_risk()
    years = sorted(set(rows["year"]))
    shown = years[:: -math.ceil(len(years) / MOST_LINES)][::-1]
    rows = rows[rows["year"].isin(shown)].astype({"year": str})
    labels = [str(year) for year in shown]
    x = number(
        "catch",
        f"Catch ({projection.unit})",
        scale={"zero": False, "nice": False},
        axis={"tickCount": 5, **theme.SHORT_NUMBERS},
    )
    y = number("risk", "Risk", scale={"domain": [0, 1]}, axis={"format": "%", "tickCount": 5})
    colour = category("year", scale=option_colours(labels), legend=legend(labels))
    dash = category("year", scale=theme.dashes(labels), legend=legend(labels))
    tips = [*tooltips(rows, year="Year", catch="Catch"), number("risk", "Risk", format=".0%")]
    charts = []
    for _, part in rows.groupby(["reference", "quantity"], sort=False):
        quantity, threshold = part["quantity"].iloc[0], part["threshold"].iloc[0]
        multiple = "" if threshold == 1 else f"{threshold:g} "
        charts.append(
            layer(
                mark("line", x=x, y=y, stroke=colour, strokeDash=dash, strokeWidth=2),
                mark("circle", x=x, y=y, size=80, opacity=0, tooltip=tips),
                data=part,
                title=f"B < {multiple}Bmsy" if quantity == "B_Bmsy" else f"F > {multiple}Fmsy",
                width=250,
                height=140,
            )
        )
    return theme.finish(panels(charts), projection.caveat)
