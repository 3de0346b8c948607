"""Charts of the data: catch, indices and their average."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtri

from jabbanb.analyses.inputs.averaging import IndexAverage
from jabbanb.data.stock import StockData
from jabbanb.display import theme
from jabbanb.display.multiples import Grid, band, framing, index_look, index_order, legend_for
from jabbanb.display.spec import Chart, category, highlighting, layer, mark, number, tooltips


def _long(table: pd.DataFrame, name: str, value: str) -> pd.DataFrame:
    """A row per column and year, whatever the columns are called."""
    parts = [
        pd.DataFrame({name: column, "year": table.index, value: values.to_numpy()})
        for column, values in table.items()
    ]
    return pd.concat(parts, ignore_index=True)


def catch_chart(data: StockData, columns: Sequence[str]) -> Chart:
    """The catch columns that add up to the total, stacked in the legend's order."""
    table = data.catch_table[list(columns)].dropna(how="all").fillna(0)
    rows = _long(table, "fleet", "catch")
    top = rows.groupby("year")["catch"].cumsum()
    rows = rows.assign(top=top, bottom=top - rows["catch"])
    rows = rows.assign(left=rows["year"] - 0.42, right=rows["year"] + 0.42)[rows["catch"] > 0]
    fleets = category(
        "fleet",
        scale=theme.colours(columns, list(data.catch_table.columns)),
        legend=legend_for(columns),
    )
    bars = mark(
        "rect",
        rows,
        x=theme.year_axis(table.index[0] - 1, table.index[-1] + 1) | {"field": "left"},
        x2={"field": "right"},
        y=number("top", f"Catch ({data.unit})"),
        y2={"field": "bottom"},
        color=fleets if len(columns) > 1 else theme.ACCENT,
        stroke="white",
        strokeWidth=0.5 if len(columns) > 1 else 0,
        tooltip=tooltips(rows, fleet="Series", year="Year", catch="Catch"),
    )
    return theme.finish(layer(bars, width=theme.WIDTH, height=theme.HEIGHT))


def catch_alternatives_chart(data: StockData) -> Chart:
    """Every catch column that was read, as a line of its own."""
    rows, names = _long(data.catch_table, "series", "catch"), list(data.catch_table.columns)
    place = {
        "x": theme.year_axis(rows["year"].min(), rows["year"].max()),
        "y": number("catch", f"Catch ({data.unit})"),
    }
    key = {**legend_for(names), "symbolType": "stroke", "symbolSize": 500}
    lines = mark(
        "line",
        **place,
        color=category("series", scale=theme.colours(names), legend=key),
        strokeDash=category("series", scale=theme.dashes(names), legend=key),
    )
    tips = tooltips(rows, series="Series", year="Year", catch="Catch")
    targets = mark("circle", **place, opacity=0, size=80, tooltip=tips)
    return theme.finish(layer(lines, targets, data=rows, width=theme.WIDTH, height=theme.HEIGHT))


def index_values(data: StockData, interval: float = 0.95) -> pd.DataFrame:
    """A row per index or auxiliary value, with the limits that its standard error gives."""
    parts = []
    for values, errors in ((data.indices, data.se), (data.auxiliary, data.auxiliary_se)):
        if values is not None and not values.empty:
            se = values * np.nan if errors is None else errors.reindex(columns=values.columns)
            parts.append(_long(values, "index", "value").assign(se=_long(se, "index", "se")["se"]))
    rows = pd.concat(parts, ignore_index=True).dropna(subset="value")
    margin = np.exp(ndtri((1 + interval) / 2) * rows["se"])
    return rows.assign(lower=rows["value"] / margin, upper=rows["value"] * margin)


def indices_chart(
    data: StockData, used: pd.DataFrame | None = None, interval: float = 0.95
) -> Chart:
    """A panel per index. Values whose index and year are not rows of `used` are drawn hollow."""
    rows = index_values(data, interval)
    keys = pd.MultiIndex.from_frame(rows[["index", "year"]])
    rows["used"] = used is None or keys.isin(pd.MultiIndex.from_frame(used[["index", "year"]]))
    # The line breaks wherever a year is missing.
    rows["stretch"] = (rows["year"].diff() != 1).cumsum()
    look = index_look(rows.assign(source=rows["index"]), index_order(data), legend=False)
    faded = {key: look[key] for key in ("color", "opacity")}
    tips = tooltips(rows, index="Index", year="Year", value="Value", se="SE (log)")
    grid, charts = Grid(rows["index"].nunique()), []
    for at, (name, own) in enumerate(rows.groupby("index", sort=False)):
        # Narrow panels have no room for the years of other indices.
        x = grid.years(at, (rows if grid.columns <= 2 else own)["year"])
        scale = framing(own["value"], own["upper"].fillna(0))
        y = grid.y(at, number("value", "Index", scale=scale))
        dots = {"x": x, "y": y, **look, "size": grid.dot, "tooltip": tips}
        left_out = own[~own["used"]]
        charts.append(
            grid.panel(
                mark(
                    "rule", x=x, y=y | {"field": "lower"}, y2={"field": "upper"}, clip=True, **faded
                ),
                mark("line", x=x, y=y, detail={"field": "stretch"}, strokeWidth=1, **faded),
                highlighting(mark("point", **dots, filled=True)),
                mark("point", left_out, **dots, fill="white", strokeWidth=1.2)
                if len(left_out)
                else None,
                title=str(name),
                note="" if own["used"].any() else "Not fitted",
                data=own,
            )
        )
    return theme.finish(grid.join(charts))


def average_chart(averages: Mapping[str, IndexAverage]) -> Chart:
    """Aligned indices around their average, with a panel under each name. A name may be empty."""
    every = pd.concat([each.aligned for each in averages.values()])
    look = index_look(every, index_order(next(iter(averages.values())).data))
    grid, charts = Grid(len(averages), most_columns=3), []
    for at, (name, average) in enumerate(averages.items()):
        x, y = grid.years(at, every["year"]), grid.y(at, number("median", "Aligned index"))
        trend, rows = average.trend, average.aligned
        spread = band(x, y, trend, opacity=0.5, clip=False)
        dots = mark(
            "point",
            rows,
            x=x,
            y=y | {"field": "aligned"},
            **look,
            filled=True,
            size=grid.dot,
            tooltip=tooltips(rows, index="Index", year="Year", observed="Value", aligned="Aligned"),
        )
        line = mark("line", trend, x=x, y=y, color=theme.INK)
        charts.append(grid.panel(spread, highlighting(dots), line, title=name))
    return theme.finish(grid.join(charts))
