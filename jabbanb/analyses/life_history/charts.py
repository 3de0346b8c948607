"""A life history by age, its yield curve, and the priors that it gives."""

import numpy as np
import pandas as pd

from jabbanb.analyses.life_history.demography import HIGHEST_F, Fishery, Stocks
from jabbanb.analyses.life_history.priors import Derived
from jabbanb.analyses.life_history.schedules import stocks_of
from jabbanb.display import theme
from jabbanb.display.spec import Chart, Spec, category, layer, mark, number, panels, tooltips
from jabbanb.display.trajectories import HALF, legend, value_axis
from jabbanb.model.equations import Stock, surplus
from jabbanb.rounding import number as rounded
from jabbanb.scenario.conversions import bmsy_k_from_shape, shape_from_bmsy_k

CURVES_SHOWN = 30
_HEIGHT = 170
_F = np.append(0, np.geomspace(0.004, HIGHEST_F, 70))


def yield_chart(derived: Derived) -> Chart:
    """Equilibrium yield against biomass, beside the schedules that give it."""
    stock, _ = stocks_of(derived.life, {})
    own_legends = {"scale": {"stroke": "independent", "strokeDash": "independent"}}
    return theme.finish(panels([_yield(derived, stock), _at_age(stock)], resolve=own_legends))


def _curves(stocks: Stocks) -> pd.DataFrame:
    with np.errstate(all="ignore"):
        fishery = Fishery(stocks)
        catch, depletion = np.maximum([fishery.at(f) for f in _F], 0).transpose(1, 0, 2)
    step, draw = np.indices(catch.shape)
    columns = {"draw": draw, "step": step, "depletion": depletion, "catch": catch}
    rows = pd.DataFrame({name: values.ravel() for name, values in columns.items()})
    return rows.dropna().drop_duplicates(["draw", "depletion"])


def _lines(rows: pd.DataFrame, **channels: Spec) -> Spec:
    names = list(dict.fromkeys(rows["name"]))
    key = legend(names, width=HALF) | {"columns": len(names), "symbolSize": 300}
    colour = category("name", scale=theme.colours(names), legend=key)
    dash = category("name", scale=theme.dashes(names), legend=key)
    return mark("line", rows, stroke=colour, strokeDash=dash, strokeWidth=2.2, **channels)


def _yield(derived: Derived, stock: Stocks) -> Spec:
    points, depletion = derived.life.reference_points(), np.linspace(1e-6, 1, 60)
    name, r, m = "Pella-Tomlinson", points["r"], points["m"]
    if derived.life.uses_leslie:
        name, r, m = "Schaefer, Leslie's r", points["leslie_r"], 2.0
    matched = pd.DataFrame({"depletion": depletion, "catch": surplus(Stock(1, r, m=m), depletion)})
    rows = pd.concat(
        [
            _curves(stock).assign(name="Age-structured"),
            matched.assign(name=name, step=matched.index),
        ]
    )
    drawn = _curves(derived.stocks[np.arange(CURVES_SHOWN)])
    top = 1.05 * max(rows["catch"].max(), min(drawn["catch"].max(), 2 * rows["catch"].max()))
    where = {
        "x": number("depletion", "B/K", scale={"domain": [0, 1]}, axis={"tickCount": 5}),
        "y": value_axis("catch", "Yield, as a share of K", float(top)),
    }
    order, tips = number("step"), tooltips(rows, depletion="B/K", catch="Yield/K")
    faint = {"color": theme.BAND, "strokeWidth": 0.7, "clip": True}
    return layer(
        mark("line", drawn, detail=category("draw"), order=order, **faint, **where),
        _lines(rows, order=order, **where),
        mark("circle", rows, opacity=0, size=60, tooltip=tips, clip=True, **where),
        width=HALF,
        height=_HEIGHT,
    )


def _at_age(stock: Stocks) -> Spec:
    schedules = {
        "Weight": stock.weight / stock.weight.max(),
        "Maturity": stock.maturity,
        "Selectivity": stock.selectivity,
    }
    rows = pd.DataFrame({name: each[:, 0] for name, each in schedules.items()})
    rows = rows.rename_axis("age").reset_index().melt("age", var_name="name")
    x = number("age", "Age", scale={"nice": False}, axis={"tickCount": 6, "tickMinStep": 1})
    y = value_axis("value", "Proportion", 1.03)
    tips = tooltips(rows, name="Schedule", age="Age", value="Proportion")
    dots = mark("circle", rows, x=x, y=y, opacity=0, size=60, tooltip=tips)
    return layer(_lines(rows, x=x, y=y), dots, width=HALF, height=_HEIGHT)


def priors_chart(derived: Derived) -> Chart:
    """The draws of r and Bmsy/K, each under the prior that is matched to it."""
    settings, z = derived.settings, np.linspace(-3.5, 3.5, 101)
    r = settings["r"]
    values = {"r": r.median * np.exp(r.log_sd * z)}
    if "shape_log_sd" in settings:
        shapes = shape_from_bmsy_k(settings["bmsy_k"]) * np.exp(settings["shape_log_sd"] * z)
        values["Bmsy_K"] = bmsy_k_from_shape(shapes)
    width = HALF if len(values) > 1 else theme.WIDTH
    charts = []
    for name, grid in values.items():
        density = np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi) / np.gradient(grid, z)
        prior = pd.DataFrame({"value": grid, "density": density})
        median, lower, upper = map(rounded, np.interp([0, -1.96, 1.96], z, grid))
        title = f"{name.replace('_', '/')}: {median} (95%: {lower} to {upper})"
        chart = _histogram(derived.draws[name].to_numpy(), prior, name.replace("_", "/"))
        charts.append(chart | {"width": width, "height": _HEIGHT, "title": title})
    return theme.finish(panels(charts))


def _histogram(draws: np.ndarray, prior: pd.DataFrame, name: str) -> Spec:
    span = [float(prior["value"].min()), float(prior["value"].max())]
    counts, edges = np.histogram(draws, np.linspace(span[0], span[1], 36))
    heights = counts / len(draws) / np.diff(edges)
    bins = pd.DataFrame({"value": edges[:-1], "end": edges[1:], "density": heights})
    x = number("value", name, scale={"domain": span, "nice": False}, axis={"tickCount": 5})
    y = number("density", "Density", axis={"labels": False, "ticks": False, "grid": False})
    bar = {"x2": {"field": "end"}, "y2": {"datum": 0}, "color": theme.BAND}
    return layer(
        mark("rect", bins, x=x, y=y, tooltip=tooltips(bins, value="From", end="To"), **bar),
        mark("line", prior, x=x, y=y, color=theme.ACCENT, strokeWidth=2),
    )
