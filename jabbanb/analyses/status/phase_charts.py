"""The surplus production phase plot: catch against biomass, over the production curve."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from jabbanb.analyses.status.kobe_charts import grid_layout, path_layers, quadrant_colours
from jabbanb.analyses.status.management import production_curve
from jabbanb.display import theme
from jabbanb.display.spec import Chart, Spec, layer, mark, number, panels, tooltips
from jabbanb.display.trajectories import axis_top, caveat_of, heading_of, titled
from jabbanb.fitting.result import Fit
from jabbanb.fitting.status import quantiles


def phase_chart(fits: Mapping[str, Fit], style: str = "iotc", interval: float = 0.95) -> Chart:
    """A panel for each fit. A fit named "" has no heading."""
    columns, side = grid_layout(len(fits))
    size = (
        {"width": 520, "height": 320} if columns == 1 else {"width": side - 10, "height": side - 40}
    )
    charts = [
        _panel(fit, style, interval, small=columns > 1)
        | size
        | titled(name and heading_of(name, fit.caveat), side)
        for name, fit in fits.items()
    ]
    chart = panels(charts, columns, resolve={"scale": {"shape": "independent"}})
    return theme.finish(chart, caveat_of(fits))


def _panel(fit: Fit, style: str, interval: float, small: bool) -> Spec:
    curve = production_curve(fit).set_axis(["x", "y"], axis="columns")
    named = fit.posterior.quantities()
    msy = pd.DataFrame([quantiles(named["MSY"], interval)])
    peak = pd.DataFrame({"x": np.median(named["Bmsy_K"]) * curve["x"].max(), "y": msy["median"]})
    bmsy, fmsy = peak["x"][0], peak["y"][0] / peak["x"][0]
    biomass = np.median(fit.posterior.path("B"), axis=0)
    path = pd.DataFrame(
        {"year": fit.years, "x": biomass, "y": np.median(fit.posterior.path("catch"), axis=0)}
    )
    right = 1.06 * max(curve["x"].max(), biomass.max())
    top = 1.08 * axis_top(msy, path["y"].max())

    def axis(field: str, title: str, end: float) -> Spec:
        ticks = (
            {"grid": False, "tickCount": 3, **theme.SHORT_NUMBERS}
            if small
            else {"grid": False, "tickCount": 6}
        )
        scale = {"domain": [0, float(end)], "nice": False}
        return number(field, f"{title} ({fit.data.unit})", scale=scale, axis=ticks)

    x, y = axis("x", "Biomass", right), axis("y", "Catch", top)
    colours = quadrant_colours(style)
    zones = []
    for span, below, above in (((0, bmsy), "yellow", "red"), ((bmsy, right), "green", "orange")):
        # F = Fmsy is the line through the origin and the curve's peak.
        line = pd.DataFrame({"x": span, "y": fmsy * np.array(span)})
        for quadrant, edge in ((below, 0), (above, float(max(top, fmsy * right)))):
            fill = {"color": colours[quadrant], "clip": True, "orient": "vertical"}
            zones.append(mark("area", line, x=x, y=y, y2={"datum": edge}, **fill))
    rebuilding = curve.assign(line=fmsy * curve["x"]).query("y > line")
    hatch = {"color": colours["yellow"], "strokeWidth": 1 if small else 2}
    band = {"y": {"datum": msy["lower"][0]}, "y2": {"datum": msy["upper"][0]}}
    return layer(
        *zones,
        mark("rule", rebuilding, x=x, y=y, y2={"field": "line"}, **hatch),
        mark("rect", color="#CFE3F5", opacity=0.6, clip=True, **band),
        mark("line", curve, x=x, y=y, color=theme.ACCENT, strokeWidth=2.5, clip=True),
        mark("rule", peak, y=y, color=theme.ACCENT, strokeDash=[5, 4]),
        mark("text", peak, x={"value": 4}, y=y, text="MSY", align="left", dy=-7, color=theme.INK),
        mark(
            "circle",
            peak,
            x=x,
            y=y,
            size=70,
            color=theme.ACCENT,
            opacity=1,
            tooltip=tooltips(peak, x="Bmsy", y="MSY"),
        ),
        *path_layers(path, x, y, tooltips(path, year="Year", x="Biomass", y="Catch"), small),
    )
