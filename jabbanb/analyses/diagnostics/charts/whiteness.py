"""Charts of residuals that should be independent standard normals."""

import numpy as np
from scipy.special import ndtri

from jabbanb.analyses.diagnostics.one_step import one_step_ahead
from jabbanb.analyses.diagnostics.whiteness import (
    TESTS,
    one_step_tests,
    process_bands,
    process_residuals,
)
from jabbanb.display import theme
from jabbanb.display.multiples import Grid, band, index_look, index_order
from jabbanb.display.spec import Chart, Spec, category, highlighting, layer, mark, number, tooltips
from jabbanb.display.trajectories import reference_line
from jabbanb.fitting.result import Fit
from jabbanb.fitting.runs import SIGNIFICANCE

SINGLE_DRAWS = 3
_SHORT = TESTS | {"autocorrelation": "Autocorr."}


def _axis(field: str, title: str, largest: float) -> Spec:
    reach = max(3.0, 1.1 * float(largest))
    return number(field, title, scale={"domain": [-reach, reach], "nice": False})


def one_step_chart(fit: Fit) -> Chart:
    rows, tests = one_step_ahead(fit), one_step_tests(fit).to_dict("index")
    look = index_look(rows, index_order(fit.data), legend=False)
    tips = tooltips(rows, index="Index", year="Year", residual="Residual")
    axis, edge = _axis("residual", "Residual", rows["residual"].abs().max()), float(ndtri(0.975))
    grid, charts = Grid(len(tests)), []
    for at, (name, own) in enumerate(
        rows[["index", "year", "residual"]].groupby("index", sort=False)
    ):
        failed = [
            title.lower() for test, title in _SHORT.items() if tests[name][test] < SIGNIFICANCE
        ]
        note = "Too few to test" if np.isnan(tests[name]["bias"]) else "Passed"
        x, y = grid.years(at, own["year"]), grid.y(at, axis)
        charts.append(
            grid.panel(
                mark(
                    "rect", y={"datum": -edge}, y2={"datum": edge}, color=theme.BAND, opacity=0.25
                ),
                mark("rule", x=x, y=y, y2={"datum": 0}, color=theme.GREY),
                reference_line(0),
                highlighting(
                    mark("point", x=x, y=y, **look, filled=True, size=grid.dot, tooltip=tips)
                ),
                title=str(name),
                note=f"Failed: {', '.join(failed)}" if failed else note,
                alert=bool(failed),
                data=own,
            )
        )
    return theme.finish(grid.join(charts), fit.caveat)


def normal_quantiles_chart(fit: Fit) -> Chart:
    rows = one_step_ahead(fit)
    by_index = rows.groupby("index", sort=False)["residual"]
    rows["normal"] = ndtri((by_index.rank(method="first") - 0.5) / by_index.transform("size"))
    look, largest = (
        index_look(rows, index_order(fit.data), legend=False),
        rows["residual"].abs().max(),
    )
    tips = tooltips(rows, index="Index", year="Year", residual="Residual")
    ends = {"x": {"datum": -3}, "y": {"datum": -3}, "x2": {"datum": 3}, "y2": {"datum": 3}}
    grid, charts = Grid(by_index.ngroups), []
    for at, (name, own) in enumerate(rows.groupby("index", sort=False)):
        x = grid.x(at, _axis("normal", "Normal quantile", 0))
        y = grid.y(at, _axis("residual", "Residual", largest))
        dots = mark("point", own, x=x, y=y, **look, filled=True, size=grid.dot, tooltip=tips)
        line = mark("rule", **ends, color=theme.INK)
        charts.append(grid.panel(line, highlighting(dots), title=str(name)))
    return theme.finish(grid.join(charts), fit.caveat)


def process_chart(fit: Fit, interval: float) -> Chart:
    bands, rows = process_bands(fit, interval), process_residuals(fit, SINGLE_DRAWS)
    x = theme.year_axis(bands["year"].min(), bands["year"].max())
    y = _axis("residual", "Process residual", bands[["lower", "upper"]].abs().to_numpy().max())
    colour = category("draw", scale={"range": list(theme.PALETTE)}, legend=None)
    tips = tooltips(rows, draw="Draw", year="Year", residual="Residual")
    chart = layer(
        band(x, y, bands, opacity=0.4),
        reference_line(0),
        mark("line", rows, x=x, y=y, stroke=colour, strokeWidth=1.3, clip=True, tooltip=tips),
        width=theme.WIDTH,
        height=200,
    )
    return theme.finish(chart, fit.caveat)
