"""Delta-MVLN draws through time. Kobe plots and comparisons are those of the production model."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from jabbanb.analyses.projection.charts import HIGHEST_F_FMSY, option_colours
from jabbanb.display import theme
from jabbanb.display.densities import log_density
from jabbanb.display.multiples import band
from jabbanb.display.spec import Chart, Spec, category, layer, mark, number, panels
from jabbanb.display.trajectories import (
    axis_top,
    band_panel,
    named_trajectories,
    overlay_panel,
    ratio_titles,
    reference_line,
    value_axis,
)
from jabbanb.fitting.status import StatusDraws, joint_caveat, quantiles, year_position

SAMPLE_PATHS = 3
_WIDTH, _MARGIN_WIDTH, _HEIGHT = 470, 76, 165


def trajectories_chart(
    status: StatusDraws,
    last_year: int,
    shown_years: tuple[int, int],
    flagged: Collection[int] = (),
    interval: float = 0.95,
) -> Chart:
    """Both ratios with their forecast and sample paths, and a marginal density for each.

    `shown_years` are the years of biomass and of F whose densities are drawn.
    """
    x = theme.year_axis(status.years[0], status.years[-1], _WIDTH // 60)
    titles, both = ratio_titles(status.biomass).values(), (status.b_bmsy, status.f_fmsy)
    charts = []
    for title, draws, year in zip(titles, both, shown_years, strict=True):
        rows = pd.DataFrame({"year": status.years, **quantiles(draws, interval)})
        quartiles = pd.DataFrame({"year": status.years, **quantiles(draws, 0.5)})
        top = axis_top(rows, 1)
        picked = np.linspace(0, len(draws) - 1, SAMPLE_PATHS).astype(int)
        paths = pd.DataFrame(draws[picked].T, pd.Index(status.years, name="year"))
        paths = paths.reset_index().melt("year", var_name="path").astype({"path": int})
        value = value_axis("value", title, top)
        panel = band_panel(rows, title, top=top, width=_WIDTH, height=_HEIGHT)
        over = [
            band(x, value, quartiles, color=theme.ACCENT, opacity=0.25),
            mark(
                "line",
                paths,
                x=x,
                y=value,
                detail=category("path"),
                color=theme.PALETTE[1],
                strokeWidth=1,
                clip=True,
            ),
            *_forecast_marks(x, status.years, last_year, flagged),
        ]
        panel["layer"][1:1] = over
        margin = _marginal(draws[:, year_position(status.years, year)], year, top)
        charts.append({"hconcat": [panel, margin], "spacing": 6})
    return theme.finish(panels(charts, columns=1), status.caveat)


def _forecast_marks(
    x: Spec, years: np.ndarray, last_year: int, flagged: Collection[int]
) -> list[Spec]:
    marks = []
    shaded = np.array([year for year in years if year in flagged], dtype=float)
    if shaded.size:
        rows = pd.DataFrame({"year": shaded - 0.5, "end": shaded + 0.5})
        look = {"color": theme.ALERT, "opacity": 0.14, "clip": True}
        marks.append(mark("rect", rows, x=x, x2={"field": "end"}, **look))
    if years[-1] > last_year:
        edge = {"x": {"datum": last_year + 0.5}, "color": theme.GREY}
        label = {"text": "Forecast", "align": "left", "dx": 4, "y": 10, "clip": True}
        marks += [mark("rule", **edge, strokeDash=[1, 3]), mark("text", **edge, **label)]
    return marks


def _marginal(draws: np.ndarray, year: int, top: float) -> Spec:
    y = value_axis("value", "", top) | {"axis": None}
    shape = None
    if draws.min() > 0 and np.ptp(draws) > 0:
        low, high = np.quantile(draws, [0.0005, 0.9995])
        grid = np.geomspace(low, high, 80)
        rows = pd.DataFrame({"value": grid, "density": log_density(draws, grid) / grid})
        x = number("density", str(year), axis={"labels": False, "ticks": False, "grid": False})
        look = {"color": theme.BAND, "stroke": theme.ACCENT, "strokeWidth": 1, "clip": True}
        shape = mark("area", rows, x=x, y=y, orient="horizontal", **look)
    line = reference_line(1) or {}
    line["encoding"]["y"] |= {"scale": y["scale"], "axis": None}
    return layer(shape, line, width=_MARGIN_WIDTH, height=_HEIGHT)


def forecasts_chart(forecasts: Mapping[str, StatusDraws], interval: float = 0.95) -> Chart:
    """Both ratios at each catch level."""
    rows, colours = named_trajectories(forecasts, interval), option_colours(list(forecasts))
    charts = []
    for quantity, title in ratio_titles("SSB").items():
        part = rows[rows["quantity"] == quantity]
        top = axis_top(part if len(forecasts) <= 3 else part[["median"]], 1)
        if quantity == "F_Fmsy":
            now = part.loc[part["year"] == part["year"].min(), ["median"]]
            top = min(top, max(HIGHEST_F_FMSY, axis_top(now)))
        charts.append(overlay_panel(part, title, colours=colours, top=top, height=240))
    return theme.finish(panels(charts), joint_caveat(each.caveat for each in forecasts.values()))
