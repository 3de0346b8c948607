"""The stock's future under each option."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from jabbanb.analyses.projection.api import Projection
from jabbanb.display import theme
from jabbanb.display.multiples import band
from jabbanb.display.spec import Chart, Spec, category, layer, mark, number, panels, tooltips
from jabbanb.display.trajectories import (
    HALF,
    axis_top,
    legend,
    overlay_panel,
    ratio_titles,
    reference_line,
    value_axis,
)
from jabbanb.fitting.status import tidy_trajectories

PAST_YEARS = 15
HIGHEST_F_FMSY = 4.0
"""F/Fmsy soars as a stock collapses, and would flatten every other line."""
# Viridis without its palest end: options are ordered, and so is its lightness.
_RAMP = np.array([[68, 1, 84], [59, 82, 139], [33, 145, 140], [74, 172, 88], [198, 156, 0]])


def option_colours(labels: Sequence[str]) -> Spec:
    places = np.linspace(0, len(_RAMP) - 1, len(labels))
    channels = [np.interp(places, range(len(_RAMP)), each).round().astype(int) for each in _RAMP.T]
    colours = [f"#{r:02X}{g:02X}{b:02X}" for r, g, b in zip(*channels, strict=True)]
    return {"domain": list(labels), "range": colours}


def projection_chart(projection: Projection, interval: float = 0.95) -> Chart:
    status = projection.source.status_draws()
    past = {"B_Bmsy": status.b_bmsy, "F_Fmsy": status.f_fmsy}
    charts = [
        _panel(projection, quantity, past[quantity], title, 1.0, interval)
        for quantity, title in ratio_titles().items()
    ]
    return theme.finish(panels(charts), projection.caveat)


def depletion_chart(projection: Projection, interval: float = 0.95) -> Chart:
    """B/K under each option, for the projection of one fit."""
    posterior = projection.fits[0].posterior
    peak = float(np.median(posterior.quantities()["Bmsy_K"]))

    chart = _panel(
        projection, "B_K", posterior.path("B_K"), "B/K", peak, interval, theme.WIDTH, theme.HEIGHT
    )
    return theme.finish(chart, projection.caveat)


def probability_chart(projection: Projection) -> Chart:
    """The green strategy matrix as lines, against the probability that managers ask for."""
    labels = list(projection.statuses)
    matrix = projection.strategy_matrix("green").set_axis(pd.Index(labels, name="name"))
    rows = matrix.reset_index().melt("name", value_name="chance").astype({"year": int})
    x = theme.year_axis(projection.years[0], projection.years[-1])
    y = number(
        "chance",
        "Probability of the green quadrant",
        scale={"domain": [0, 1]},
        axis={"format": "%"},
    )
    colour = category("name", scale=option_colours(labels), legend=legend(labels))
    dash = category("name", scale=theme.dashes(labels), legend=legend(labels))
    tips = [
        *tooltips(rows, name="Option", year="Year"),
        number("chance", "Probability", format=".0%"),
    ]
    chart = layer(
        reference_line(projection.settings.probability),
        mark("line", x=x, y=y, stroke=colour, strokeDash=dash, strokeWidth=2.2),
        mark("circle", x=x, y=y, size=80, opacity=0, tooltip=tips),
        data=rows,
        width=theme.WIDTH,
        height=theme.HEIGHT,
    )
    return theme.finish(chart, projection.caveat)


def _panel(
    projection: Projection,
    quantity: str,
    past_draws: np.ndarray,
    title: str,
    reference: float,
    interval: float,
    width: int = HALF,
    height: int = 240,
) -> Spec:
    years = projection.source.years[-PAST_YEARS:]
    past = tidy_trajectories(years, {quantity: past_draws[:, -PAST_YEARS:]}, interval)
    future = projection.trajectories(interval, [quantity]).rename(columns={"option": "name"})
    labels = list(projection.statuses)
    # Until the options differ they are one line, drawn as part of the past.
    fork = projection.first_option_year - (quantity == "F_Fmsy")
    shared = pd.concat([past, future[(future["name"] == labels[0]) & (future["year"] <= fork)]])
    shared = shared[["year", "median", "lower", "upper"]]
    joins = shared.iloc[[-1] * len(labels)].assign(name=labels)
    rows = pd.concat([joins, future[future["year"] > fork]])
    top = axis_top(pd.concat([shared, rows]), reference)
    if quantity == "F_Fmsy":
        top = min(top, max(HIGHEST_F_FMSY, axis_top(past[["median"]])))
    span = (int(years[0]), int(projection.years[-1]))
    x = theme.year_axis(*span, ticks=width // 60)
    y = value_axis("median", title, top)
    tips = tooltips(shared, year="Year", median="Median", lower="Lower", upper="Upper")
    behind = [
        band(x, y, shared, color="#D5D5D5"),
        mark("rule", x={"datum": int(years[-1])}, color=theme.GREY, strokeDash=[1, 3]),
        mark("line", shared, x=x, y=y, color=theme.INK, strokeWidth=2, clip=True),
        mark("circle", shared, x=x, y=y, opacity=0, size=80, tooltip=tips, clip=True),
    ]
    colours = option_colours(labels)
    return overlay_panel(
        rows,
        title,
        reference,
        colours=colours,
        behind=behind,
        top=top,
        span=span,
        outer_bands=True,
        width=width,
        height=height,
    )
