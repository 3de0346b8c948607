"""Charts of what a fit leaves unexplained: residuals, and process and catch deviations."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from jabbanb.analyses.diagnostics.residuals import (
    residual_boxes,
    residual_trend,
    residuals,
    runs_tests,
    runs_verdicts,
)
from jabbanb.analyses.diagnostics.statistics import fit_statistics
from jabbanb.display import theme
from jabbanb.display.labels import label
from jabbanb.display.multiples import Grid, band, index_look, index_order
from jabbanb.display.spec import Chart, Spec, between, dimmed, highlighting, mark, number, tooltips
from jabbanb.display.trajectories import caveat_of, reference_line
from jabbanb.fitting.result import Fit


def _about_zero(field: str, title: str, reach: float) -> Spec:
    limit = 1.15 * float(reach) or 1.0
    return number(field, title, scale={"domain": [-limit, limit], "nice": False})


def _heading(name: str, fit: Fit, note: str) -> Spec:
    """A named panel repeats its own fit's caveat."""
    caveat = fit.caveat if name else ""
    return {"title": name, "note": ". ".join(filter(None, [caveat, note])), "alert": bool(caveat)}


def residuals_chart(fits: Mapping[str, Fit], standardised: bool = False) -> Chart:
    """JABBA's residual plot, with a panel under each name. One fit alone may have the name ""."""
    column = "standardised" if standardised else "residual"
    tables = {
        name: residuals(fit).assign(residual=lambda rows: rows[column])
        for name, fit in fits.items()
    }
    every = pd.concat(tables.values())
    look = index_look(every, index_order(next(iter(fits.values())).data))
    title = "Standardised residual" if standardised else "Log residual"
    axis = _about_zero("residual", title, every["residual"].abs().max())
    tips = tooltips(every, index="Index", year="Year", residual=title)
    grid, charts = Grid(len(fits), most_columns=3), []
    box_width = float(np.clip(0.7 * grid.width / (np.ptp(every["year"]) + 2), 1.5, 16))
    for at, (name, rows) in enumerate(tables.items()):
        x, y = grid.years(at, every["year"]), grid.y(at, axis)
        boxes, trend = residual_boxes(rows), residual_trend(rows)
        middle = {"x": x, "y": y | {"field": "median"}, "orient": "horizontal"}
        dots = mark("point", x=x, y=y, **look, filled=True, size=grid.dot, tooltip=tips)
        charts.append(
            grid.panel(
                mark("rule", x=x, y=y, y2={"datum": 0}, color=theme.GREY, strokeWidth=0.5),
                mark("rule", boxes, **between(x, y), color="#CFD8DF", strokeWidth=box_width),
                mark("tick", boxes, **middle, color=theme.GREY, size=box_width, opacity=1),
                reference_line(0),
                highlighting(dots),
                mark("line", trend, x=x, y=y | {"field": "trend"}, color=theme.INK),
                **_heading(name, fits[name], _statistics_note(fits[name], standardised)),
                data=rows[["index", "year", "residual"]],
            )
        )
    return theme.finish(grid.join(charts), caveat_of(fits))


def _statistics_note(fit: Fit, standardised: bool) -> str:
    forms = {"SDNR": "{:.2f}"} if standardised else {"RMSE": "{:.1f}%", "DIC": "{:.1f}"}
    values = fit_statistics(fit).dropna()
    notes = [
        f"{name} {form.format(values[name])}" for name, form in forms.items() if name in values
    ]
    return ", ".join(notes).replace("-", "−")


def runs_test_chart(fit: Fit) -> Chart:
    """A panel per series: its residuals, its three-sigma limits and its runs test."""
    rows, tests = residuals(fit), runs_tests(fit).to_dict("index")
    verdicts = runs_verdicts(runs_tests(fit)).to_dict()
    look = index_look(rows, index_order(fit.data), legend=False)
    tips = tooltips(rows, index="Index", year="Year", residual="Log residual")
    grid, charts = Grid(len(tests)), []
    for at, (name, own) in enumerate(
        rows[["index", "year", "residual"]].groupby("index", sort=False)
    ):
        test = tests[name]
        limit, tested = test["three_sigma"], not np.isnan(test["p_value"])
        failed = tested and not test["passed"]
        reach = np.fmax(own["residual"].abs().max(), limit)
        x, y = (
            grid.years(at, own["year"]),
            grid.y(at, _about_zero("residual", "Log residual", reach)),
        )
        zone = mark(
            "rect",
            y={"datum": -limit},
            y2={"datum": limit},
            color=theme.ALERT if failed else theme.PASS if tested else theme.GREY,
            opacity=0.16 if failed else 0.1,
        )
        outliers = own[own["residual"].abs() > limit]
        ring = mark(
            "point", outliers, x=x, y=y, size=4 * grid.dot, color=theme.ALERT, opacity=dimmed()
        )
        p_value = "p < 0.001" if test["p_value"] < 0.001 else f"p = {test['p_value']:.3f}"
        charts.append(
            grid.panel(
                None if np.isnan(limit) else zone,
                mark("rule", x=x, y=y, y2={"datum": 0}, color=theme.GREY),
                reference_line(0),
                ring if len(outliers) else None,
                highlighting(
                    mark("point", x=x, y=y, **look, filled=True, size=grid.dot, tooltip=tips)
                ),
                title=str(name),
                note=f"{verdicts[name]}, {p_value}" if tested else "Too few to test",
                alert=failed,
                data=own,
            )
        )
    return theme.finish(grid.join(charts), fit.caveat)


def deviations_chart(
    fits: Mapping[str, Fit], quantity: str = "process_deviation", interval: float = 0.95
) -> Chart:
    """Process or catch deviations on one scale, with a panel under each name, which may be ""."""
    tables = {
        name: fit.trajectories(interval, quantity).drop(columns=["quantity", "converged"])
        for name, fit in fits.items()
    }
    every = pd.concat(tables.values())
    axis = _about_zero("median", label(quantity), every[["lower", "upper"]].abs().to_numpy().max())
    tips = tooltips(every, year="Year", median="Median", lower="Lower", upper="Upper")
    grid, charts = Grid(len(fits), most_columns=3), []
    for at, (name, rows) in enumerate(tables.items()):
        x = grid.x(at, theme.year_axis(every["year"].min(), every["year"].max()))
        y = grid.y(at, axis)
        sigma = np.median(fits[name].posterior.sampled["sigma_proc"])
        note = f"σ = {sigma:.3f}" if quantity == "process_deviation" else ""
        charts.append(
            grid.panel(
                band(x, y, opacity=0.6),
                reference_line(0),
                mark("line", x=x, y=y, color=theme.INK),
                mark("circle", x=x, y=y, opacity=0, size=100, tooltip=tips),
                **_heading(name, fits[name], note),
                data=rows,
            )
        )
    return theme.finish(grid.join(charts), caveat_of(fits))
