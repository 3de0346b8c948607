"""Charts of a scenario's priors, which need no fit."""

import math

import numpy as np
import pandas as pd

from jabbanb.analyses.specification.implied import prior_densities, prior_production, prior_ranges
from jabbanb.data.stock import StockData
from jabbanb.display import theme
from jabbanb.display.labels import label
from jabbanb.display.multiples import Grid, band
from jabbanb.display.spec import Chart, Spec, layer, mark, number, panels, tooltips
from jabbanb.display.trajectories import HALF, axis_top, band_panel, reference_line, value_axis
from jabbanb.fitting.status import quantiles
from jabbanb.rounding import number as rounded
from jabbanb.rounding import width_of
from jabbanb.scenario.conversions import bmsy_over_k
from jabbanb.scenario.resolved import resolve
from jabbanb.scenario.scenario import Scenario

_DENSITY_AXIS = {"labels": False, "ticks": False, "grid": False}


def prior_density_chart(data: StockData, scenario: Scenario) -> Chart:
    """A panel for each prior, with its central 95% shaded."""
    ranges = prior_ranges(data, scenario).to_dict("index")
    curves = dict(list(prior_densities(data, scenario).groupby("parameter", sort=False)))
    grid, charts = Grid(len(curves), most_columns=3), []
    for at, (name, rows) in enumerate(curves.items()):
        median, lower, upper = (ranges[name][each] for each in ("median", "lower", "upper"))
        rows = rows[["value", "density"]]
        x = grid.x(
            at, number("value", scale={"nice": False, "zero": False}, axis=theme.SHORT_NUMBERS)
        )
        y = number("density", "Density" if at % grid.columns == 0 else None, axis=_DENSITY_AXIS)
        central = rows[rows["value"].between(lower * (1 - 1e-9), upper * (1 + 1e-9))]
        unit = f" ({data.unit})" if name == "K" else ""
        panel = grid.panel(
            mark("area", central, x=x, y=y, color=theme.BAND, opacity=0.7),
            mark("line", x=x, y=y, color=theme.ACCENT, strokeWidth=2),
            reference_line(float(median), "x"),
            mark("circle", x=x, y=y, opacity=0, tooltip=tooltips(rows, value="Value")),
            title=label(str(name)) + unit,
            note=f"95%: {rounded(lower)} to {rounded(upper)}",
            data=rows,
        )
        charts.append(panel | {"width": grid.width + 25, "height": 110})
    return theme.finish(grid.join(charts))


def production_chart(data: StockData, scenario: Scenario, interval: float = 0.95) -> Chart:
    """The production curve that the priors imply, against the largest catch."""
    rows, resolved = prior_production(data, scenario, interval), resolve(data, scenario)
    half = prior_production(data, scenario, 0.5)
    peak, largest = float(bmsy_over_k(resolved.shape)), float(resolved.catch.max())
    title, top = f"Surplus production ({data.unit})", axis_top(rows, largest)
    x = number("depletion", "B/K", scale={"domain": [0, 1]})
    y = value_axis("median", title, top)
    tips = tooltips(rows, depletion="B/K", median="Median", lower="Lower", upper="Upper")
    chart = layer(
        band(x, y, opacity=0.3),
        band(x, y, half, opacity=0.7),
        mark("line", x=x, y=y, color=theme.ACCENT, strokeWidth=2.5),
        reference_line(peak, "x"),
        _note(f"Bmsy/K = {peak:.2f}", x={"datum": peak}, y={"value": 12}, align="left", dx=5),
        mark("rule", y={"datum": largest}, color=theme.ALERT, strokeDash=[2, 2]),
        _note("Largest catch", x={"datum": 1}, y={"datum": largest}, align="right", dx=-4, dy=-8),
        mark("circle", x=x, y=y, opacity=0, size=120, tooltip=tips),
        data=rows,
        width=theme.WIDTH - 30,
        height=theme.HEIGHT,
    )
    return theme.finish(chart)


def implied_chart(
    catch: pd.Series, msy: np.ndarray, depletion: np.ndarray, unit: str, interval: float = 0.95
) -> Chart:
    """MSY and the path of B/K, as drawn from the priors."""
    counts, edges = np.histogram(np.log(msy), bins=30)
    bins = pd.DataFrame(
        {"low": np.exp(edges[:-1]), "high": np.exp(edges[1:]), "share": counts / len(msy)}
    )
    limits = {key: float(each) for key, each in quantiles(msy, interval).items()}
    largest = float(catch.max())
    span = [min(bins["low"].min(), largest / 1.3), max(bins["high"].max(), largest * 1.3)]
    scale = {"type": "log", "nice": False, "domain": span}
    x = number(
        "low",
        f"MSY ({unit}, log scale)",
        scale=scale,
        axis={"values": _log_ticks(*span), **theme.SHORT_NUMBERS},
    )
    y = number(
        "share",
        "Share of draws",
        axis={"format": "%", "tickCount": 4},
        scale={"domainMax": 1.15 * bins["share"].max()},
    )
    tips = tooltips(bins, low="From", high="To", share="Share")
    summary = f"{width_of(interval)}: {rounded(limits['lower'])} to {rounded(limits['upper'])}"
    side = (
        {"align": "left", "dx": 4}
        if largest < np.sqrt(span[0] * span[1])
        else {"align": "right", "dx": -4}
    )
    histogram = layer(
        mark(
            "rect",
            bins,
            x=x,
            x2={"field": "high"},
            y=y,
            y2={"datum": 0},
            color=theme.BAND,
            tooltip=tips,
        ),
        mark("rule", x={"datum": largest}, color=theme.ALERT, strokeDash=[2, 2]),
        _note("Largest catch", x={"datum": largest}, y={"value": 10}, **side),
        width=HALF,
        height=210,
        title={"text": "MSY", "subtitle": summary},
    )
    rows = pd.DataFrame({"year": catch.index, **quantiles(depletion, interval)})
    last = rows.iloc[-1]
    ending = (
        f"{width_of(interval)} in {catch.index[-1]}: {last['lower']:.2f} to {last['upper']:.2f}"
    )
    paths = band_panel(rows, "B/K", None, top=axis_top(rows, 1)) | {
        "title": {"text": "Depletion", "subtitle": ending}
    }
    return theme.finish(panels([histogram, paths]))


def _log_ticks(low: float, high: float) -> list[float]:
    steps = (1,) if high > 300 * low else (1, 3) if high > 20 * low else (1, 2, 5)
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)))
    return [
        tick for power in powers for step in steps if low <= (tick := step * 10.0**power) <= high
    ]


def _note(text: str, **place: object) -> Spec:
    return mark("text", text=text, color=theme.INK, fontSize=12, **place)
