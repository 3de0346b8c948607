"""Charts of the bridge and of the revisions."""

from itertools import product

import pandas as pd

from jabbanb.analyses.bridge.result import Bridge
from jabbanb.analyses.bridge.start import RATIOS
from jabbanb.analyses.bridge.tables import step_names
from jabbanb.display import theme
from jabbanb.display.labels import label
from jabbanb.display.multiples import Grid, legend_for
from jabbanb.display.spec import Chart, Spec, category, layer, mark, number, panels, tooltips
from jabbanb.display.trajectories import reference_line

_RECENT_YEARS = 10
_KEY = {"symbolType": "stroke", "symbolSize": 500, "labelLimit": 400}


def _colours(names: list[str]) -> Spec:
    """The previous run is grey, and the present one black."""
    between = theme.colours(names[1:-1])["range"]
    return {"domain": names, "range": [theme.GREY, *between, theme.INK]}


def trajectories_chart(bridge: Bridge) -> Chart:
    names = step_names(bridge)
    rows = bridge.trajectories()
    rows["run"] = rows["step"].map(dict(enumerate(names)))
    broken = [theme.DASHES[1 + at % (len(theme.DASHES) - 1)] for at in range(len(names) - 2)]
    dashes = [list(each) for each in (theme.DASHES[0], *broken, theme.DASHES[0])]
    key = legend_for(names) | _KEY
    colour = category("run", scale=_colours(names), legend=key)
    dash = category("run", scale={"domain": names, "range": dashes}, legend=key)
    tips = tooltips(rows, run="Step", year="Year", median="Median")
    recent = rows[rows["year"] > min(bridge.year, rows["year"].max()) - _RECENT_YEARS]
    grid, charts = Grid(4), []
    for at, (quantity, part) in enumerate(product(RATIOS, (rows, recent))):
        own, is_whole = part[part["quantity"] == quantity], part is rows
        x = grid.x(at, theme.year_axis(own["year"].min(), own["year"].max()))
        y = grid.y(at, number("median", label(quantity), scale={"zero": is_whole}))
        present = own.loc[own["step"] == len(names) - 1, ["year", "lower", "upper"]]
        limits = {"y": y | {"field": "lower"}, "y2": {"field": "upper"}}
        shown = own[["run", "year", "median"]]
        layers = (
            mark("area", present, x=x, **limits, color=theme.BAND, opacity=0.35)
            if is_whole
            else None,
            reference_line(1),
            mark("rule", x={"datum": bridge.year}, color=theme.GREY, strokeDash=[1, 3]),
            mark("line", shown, x=x, y=y, color=colour, strokeDash=dash, tooltip=tips),
        )
        title = ("All years", "Recent years", "", "")[at]
        charts.append(grid.panel(*layers, title=title) | {"height": 170})
    return theme.finish(panels([panels(charts[:2]), panels(charts[2:])], 1), bridge.caveat)


def changes_chart(bridge: Bridge, unit: str) -> Chart:
    """A row for each step, with a line from the estimate of the step before."""
    names, summary = step_names(bridge), bridge.summary()
    titles = {f"{each}_then": f"{label(each)} in {bridge.year}" for each in RATIOS}
    colour, charts = category("run", scale=_colours(names), legend=None), []
    for at, (column, title) in enumerate((titles | {"MSY": f"MSY ({unit})"}).items()):
        values = summary[column]
        rows = pd.DataFrame({"run": names, "median": values, "before": values.ffill().shift()})
        labels = None if at else {"labelLimit": 190, "ticks": False, "labelPadding": 6}
        y = category("run", scale={"domain": names}, axis=labels)
        # Without a least width, Monte Carlo error would fill the panel.
        margin = max(0.05 * values.mean(), 0.1 * (values.max() - values.min()))
        domain = [float(values.min() - margin), float(values.max() + margin)]
        axis = {"tickCount": 3, "labelSeparation": 6, **theme.SHORT_NUMBERS}
        x = number("median", title, scale={"domain": domain, "nice": False}, axis=axis)
        tips = tooltips(rows, run="Step", median="Median")
        if values.notna().any():
            charts.append(
                layer(
                    mark(
                        "rule",
                        rows.dropna(),
                        x=x,
                        x2={"field": "before"},
                        y=y,
                        color=colour,
                        strokeWidth=2,
                    ),
                    mark("circle", rows, x=x, y=y, color=colour, size=70, opacity=1, tooltip=tips),
                    width=135,
                    height=22 * len(names),
                )
            )
    return theme.finish(panels(charts, 3), bridge.caveat)


def revisions_chart(rows: pd.DataFrame) -> Chart:
    """A panel for each series in these rows of `paired`, with its old values and its new ones."""
    versions = {"old": "Previous data", "new": "Present data"}
    scale = {"domain": list(versions.values()), "range": [theme.PALETTE[1], theme.PALETTE[0]]}
    groups = rows.groupby(["kind", "series"], sort=False)
    grid, charts = Grid(groups.ngroups), []
    for at, ((_, name), own) in enumerate(groups):
        both = own.rename(columns=versions).melt("year", scale["domain"], "version").dropna()
        place = {
            "x": grid.years(at, own["year"]),
            "y": grid.y(at, number("value", axis=theme.SHORT_NUMBERS)),
            "color": category("version", scale=scale),
        }
        tips = tooltips(both, version="Data", year="Year", value="Value")
        is_old = both["version"] == versions["old"]
        line = mark("line", both[~is_old], **place, strokeWidth=1.6, tooltip=tips)
        dots = mark("point", both[is_old], **place, size=grid.dot // 2, tooltip=tips)
        charts.append(grid.panel(line, dots, title=str(name)))
    return theme.finish(grid.join(charts))
