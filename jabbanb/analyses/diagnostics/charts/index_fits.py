"""Charts of observed against predicted values, and of how well the posterior predicts them."""

import numpy as np

from jabbanb.analyses.diagnostics.loo import LARGEST_RELIABLE_K, loo
from jabbanb.analyses.diagnostics.predictive import discrepancy_draws, predictions, predictive_check
from jabbanb.analyses.diagnostics.residuals import residuals
from jabbanb.analyses.diagnostics.series import JOINT
from jabbanb.display import theme
from jabbanb.display.multiples import Grid, framing, index_look, index_order
from jabbanb.display.spec import (
    Chart,
    between,
    dimmed,
    highlighting,
    layer,
    mark,
    number,
    tooltips,
)
from jabbanb.display.trajectories import reference_line
from jabbanb.fitting.result import Fit

_MOST_POINTS = 2400
_FULL_SIZE = {"width": theme.WIDTH, "height": theme.HEIGHT}


def index_fits_chart(
    fit: Fit, interval: float = 0.95, *, log: bool = False, auxiliary: bool = False
) -> Chart:
    """A panel per series: observations, the prediction, and its credible and predictive bands."""
    rows = predictions(fit, interval)
    rows = rows[rows["auxiliary"] == auxiliary]
    look = index_look(rows, index_order(fit.data), legend=False)
    rows = rows.drop(columns=["auxiliary", "converged", "source"])
    title = "Value" if auxiliary else "Index"
    if log:
        values = rows.columns.drop(["index", "year"])
        rows[values], title = np.log(rows[values]), f"Log {title.lower()}"
    tips = tooltips(rows, index="Index", year="Year", observed="Observed", median="Predicted")
    grid, charts = Grid(rows["index"].nunique()), []
    for at, (name, own) in enumerate(rows.groupby("index", sort=False)):
        highest = own[["observed", "upper"]].max(axis=1)
        scale = {"zero": False} if log else framing(highest, own["predictive_upper"])
        x, y = grid.years(at, own["year"]), grid.y(at, number("median", title, scale=scale))
        # An area needs two years; one value alone gets a bar.
        shape, width = ("area", {}) if len(own) > 1 else ("rule", {"strokeWidth": 14})
        shade = {"color": theme.BAND, **width}
        bars = {"color": theme.GREY, "opacity": dimmed(0.8)}
        dots = mark(
            "point",
            x=x,
            y=y | {"field": "observed"},
            **look,
            filled=True,
            size=grid.dot,
            # The paler colours would be lost against the bands.
            stroke=theme.INK,
            strokeWidth=0.5,
            tooltip=tips,
        )
        charts.append(
            grid.panel(
                mark(shape, **between(x, y, "predictive_"), clip=True, **shade, opacity=0.3),
                mark(shape, **between(x, y), **shade, opacity=0.8),
                mark("rule", **between(x, y, "observed_"), clip=True, **bars),
                mark("line", x=x, y=y, color=theme.INK, strokeWidth=1.5),
                highlighting(dots),
                title=str(name),
                data=own,
            )
        )
    return theme.finish(grid.join(charts), fit.caveat)


def scaled_indices_chart(fit: Fit, interval: float = 0.95) -> Chart:
    """Every index, divided by its catchability, on the estimated B/Bmsy."""
    rows = residuals(fit).query("not auxiliary")
    trend = fit.trajectories(interval, "B_Bmsy").drop(columns=["quantity", "converged"])
    rows = rows.merge(trend[["year", "median"]])
    rows["scaled"] = rows["median"] * np.exp(rows["residual"])
    x, y = Grid(1).years(0, trend["year"]), number("median", "B/Bmsy")
    dots = mark(
        "point",
        rows[["index", "year", "observed", "scaled"]],
        x=x,
        y=y | {"field": "scaled"},
        **index_look(rows, index_order(fit.data)),
        filled=True,
        size=36,
        tooltip=tooltips(rows, index="Index", year="Year", observed="Value", scaled="As B/Bmsy"),
    )
    band = mark("area", trend, **between(x, y), color=theme.BAND, opacity=0.5)
    line = mark("line", trend, x=x, y=y, color=theme.INK)
    return theme.finish(
        layer(band, reference_line(1), highlighting(dots), line, **_FULL_SIZE), fit.caveat
    )


def predictive_check_chart(fit: Fit) -> Chart:
    """Replicated against observed discrepancy. The p-value is the share above the diagonal."""
    checks = predictive_check(fit).to_dict("index")
    rows = discrepancy_draws(fit, min(_MOST_POINTS // len(checks), 300))
    look = index_look(residuals(fit), index_order(fit.data), legend=False)
    tips = tooltips(rows, index="Index", observed="Observed", replicated="Replicated")
    grid, charts = Grid(len(checks)), []
    for at, (name, own) in enumerate(rows.groupby("index", sort=False)):
        top = float(1.05 * own[["observed", "replicated"]].to_numpy().max())
        scale = {"domain": [0, top], "nice": False}
        dots = mark(
            "circle",
            own,
            x=grid.x(at, number("observed", "Observed χ²", scale=scale)),
            y=grid.y(at, number("replicated", "Replicated χ²", scale=scale)),
            color=look["color"] if name in look["color"]["scale"]["domain"] else theme.GREY,
            opacity=dimmed(0.55),
            size=16,
            tooltip=tips,
        )
        ends = {"x": {"datum": 0}, "y": {"datum": 0}, "x2": {"datum": top}, "y2": {"datum": top}}
        check = checks[name]
        charts.append(
            grid.panel(
                highlighting(dots),
                mark("rule", **ends, color=theme.INK),
                title="All series" if name == JOINT else str(name),
                note=f"p = {check['p_value']:.2f}" + ("" if check["passed"] else ", extreme"),
                alert=not check["passed"],
            )
        )
    return theme.finish(grid.join(charts), fit.caveat)


def loo_chart(fit: Fit) -> Chart:
    """Each observation's Pareto k: how heavily the fit leans on it."""
    rows = loo(fit)
    dots = mark(
        "point",
        rows[["index", "year", "pareto_k", "elpd"]],
        x=Grid(1).years(0, rows["year"]),
        y=number("pareto_k", "Pareto k", scale={"domain": {"unionWith": [0, 0.8]}}),
        **index_look(rows, index_order(fit.data)),
        filled=True,
        size=40,
        tooltip=tooltips(rows, index="Index", year="Year", pareto_k="Pareto k", elpd="elpd"),
    )
    chart = layer(highlighting(dots), reference_line(LARGEST_RELIABLE_K), **_FULL_SIZE)
    return theme.finish(chart, fit.caveat)
