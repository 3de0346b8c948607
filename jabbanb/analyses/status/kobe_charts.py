"""Kobe plots, and the shares of their quadrants."""

from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np
import pandas as pd

from jabbanb.analyses.status.contours import LEVELS, density_contours
from jabbanb.analyses.status.kobe import COLOURS, MEANINGS, in_style, shares_in_words
from jabbanb.display import theme
from jabbanb.display.ghost import COLOUR, ghost_line
from jabbanb.display.spec import Chart, Spec, category, layer, mark, number, panels, tooltips
from jabbanb.display.trajectories import (
    caveat_of,
    heading_of,
    legend,
    ratio_titles,
    reference_line,
    titled,
)
from jabbanb.fitting.status import StatusDraws, common_biomass, year_position

# They differ in lightness too, for greyscale print and colour-blind readers.
_CONTOUR_GREYS = {
    "domain": [f"{each:.0%}" for each in LEVELS],
    "range": ["#FFFFFF", "#CFCFCF", "#949494"],
}
MOST_OUTLINES = 6
_COMPARED_LEVEL = 0.8
_GHOST_DOT = {"color": COLOUR, "filled": True, "opacity": 1}
Limits = tuple[float, float]


def quadrant_colours(style: str) -> dict[str, str]:
    return COLOURS | ({"orange": COLOURS["yellow"]} if style == "iccat" else {})


def grid_layout(count: int) -> tuple[int, int]:
    """The number of columns for square panels, and the side of each."""
    return (1, 400) if count == 1 else (2, 255) if count <= 4 else (3, 165)


def path_layers(path: pd.DataFrame, x: Spec, y: Spec, tips: list[Spec], small: bool) -> list[Spec]:
    """A path through the years, with its first and last years marked and labelled."""
    ends = path.iloc[[0, -1]]
    label = {"x": x, "y": y, "text": number("year", format="d"), "dy": -14, "fontWeight": "bold"}
    shape = category("year", scale={"range": ["square", "triangle-up"]}, legend=None)
    dot = {"fill": "white", "stroke": theme.INK, "opacity": 1, "tooltip": tips}
    layers = [
        mark("line", path, x=x, y=y, order=number("year"), color=theme.INK, strokeWidth=1.3),
        mark("circle", path, x=x, y=y, size=8 if small else 18, color=theme.INK, tooltip=tips),
        mark("point", ends, x=x, y=y, shape=shape, size=70 if small else 130, **dot),
        mark("text", ends, stroke="white", strokeWidth=3, strokeJoin="round", **label),
        mark("text", ends, color=theme.INK, **label),
    ]
    # A lone point has no ends to tell apart, and its year is in the title.
    return layers if len(path) > 1 else layers[:3]


def kobe_chart(
    status: StatusDraws,
    style: str = "iotc",
    year: int | None = None,
    ghost: StatusDraws | None = None,
) -> Chart:
    """The median path up to a year, the last by default, and that year's credible regions."""
    return kobe_panels_chart({"": status}, style, year, ghost)


def kobe_panels_chart(
    statuses: Mapping[str, StatusDraws],
    style: str = "iotc",
    year: int | None = None,
    ghost: StatusDraws | None = None,
) -> Chart:
    """A Kobe plot for each result, all on the same scales."""
    paths = {name: median_path(status, year) for name, status in statuses.items()}
    rings = {name: credible_rings(status, year, LEVELS) for name, status in statuses.items()}
    ghost_paths, ghost_rings = ([], []) if ghost is None else _ghost_rows(ghost, year)
    limits = axis_limits([*paths.values(), *ghost_paths], [*rings.values(), *ghost_rings])
    columns, side = grid_layout(len(statuses))
    charts = []
    for name, status in statuses.items():
        x, y = _axes(limits, status.biomass)
        tips = tooltips(paths[name], year="Year", x=x["title"], y=y["title"])
        last = paths[name]["year"].iloc[-1]
        shares = _shares(status, year, style, per_line=2 if side < 200 else 4)
        heading = heading_of(name, status.caveat) if name else f"Status in {last}"
        charts.append(
            layer(
                *_background(x, y, limits, style),
                credible_regions(rings[name], x, y),
                *(reference_line(1, axis) for axis in "xy"),
                *(_ghost_layers(ghost_paths[0], ghost_rings[0], x, y) if ghost else ()),
                *path_layers(paths[name], x, y, tips, small=columns > 1),
                width=side + (60 if columns == 1 else 0),
                height=side - (40 if columns == 1 else 20),
                **titled(
                    heading, side, subtitle=shares, subtitleFontSize=13 if columns == 1 else 11
                ),
            )
        )
    chart = panels(charts, columns, resolve={"scale": {"shape": "independent"}})
    return theme.finish(chart, caveat_of(statuses))


def compared_kobe_chart(
    statuses: Mapping[str, StatusDraws],
    style: str = "iotc",
    year: int | None = None,
    order: Sequence[str] = (),
    pooled: StatusDraws | None = None,
) -> Chart:
    """Each result's median in one plot: over the `pooled` regions, or with its own 80% outline."""
    names = list(statuses)
    ends = pd.concat([median_path(s, year).iloc[-1:].assign(name=n) for n, s in statuses.items()])
    outlined = pooled is None and len(names) <= MOST_OUTLINES
    rings = [
        credible_rings(s, year, [_COMPARED_LEVEL]).assign(name=n)
        for n, s in statuses.items()
        if outlined
    ]
    if pooled is not None:
        rings = [credible_rings(pooled, year, LEVELS)]
    limits = axis_limits([ends], rings)
    x, y = _axes(limits, common_biomass(statuses))
    layers = _background(x, y, limits, style, opacity=0.45)
    title = {}
    key = {**legend(names), "symbolSize": 110}
    del key["symbolType"]
    colour = category("name", scale=theme.colours(names, order), legend=key)
    if pooled is not None:
        layers.append(credible_regions(rings[0], x, y, orient="right", titleOrient="top"))
        heading = f"Ensemble in {pooled.years[year_position(pooled.years, year)]}"
        title = titled(heading, 460, subtitle=_shares(pooled, year, style), subtitleFontSize=13)
    elif outlined:
        dash = category("name", scale=theme.dashes(names, order), legend=None)
        layers.append(
            _outlines(
                pd.concat(rings),
                x,
                y,
                stroke=colour | {"legend": None},
                strokeDash=dash,
                strokeWidth=2,
            )
        )
    told_apart = {
        "color": colour,
        "shape": category("name", scale=theme.shapes(names, order), legend=key),
    }
    medians = mark(
        "point",
        ends,
        x=x,
        y=y,
        filled=True,
        opacity=1,
        tooltip=tooltips(ends, name="Name", year="Year", x=x["title"], y=y["title"]),
        **(
            {**told_apart, "size": 140}
            if len(names) <= len(theme.PALETTE)
            else {"color": theme.INK}
        ),
    )
    # Otherwise the outlines' lack of a legend would remove that of the points.
    apart = {"legend": {"stroke": "independent", "strokeDash": "independent"}}
    chart = layer(
        *layers,
        *(reference_line(1, axis) for axis in "xy"),
        medians,
        width=460,
        height=360,
        resolve=apart,
        **title,
    )
    return theme.finish(chart, caveat_of(statuses))


def kobe_by_year_chart(status: StatusDraws, style: str = "iotc") -> Chart:
    bars = kobe_by_year_panel(status, style)
    return theme.finish(layer(bars, width=theme.WIDTH, height=theme.HEIGHT), status.caveat)


def kobe_by_year_panel(status: StatusDraws, style: str, ticks: int = 7) -> Spec:
    shares = pd.DataFrame(
        in_style({str(colour): each for colour, each in status.kobe_by_year().items()}, style)
    )
    stacked = [each for each in ("green", "yellow", "orange", "red") if each in shares]
    meanings = MEANINGS[style]
    rows = shares[stacked].reset_index().melt("year", var_name="colour", value_name="share")
    top = rows.groupby("year")["share"].cumsum()
    rows = rows.assign(
        status=rows["colour"].map(meanings),
        left=rows["year"] - 0.5,
        right=rows["year"] + 0.5,
        top=top,
        bottom=top - rows["share"],
    )
    x: Spec = theme.year_axis(status.years[0], status.years[-1], ticks) | {"field": "left"}
    x["scale"]["domain"] = [status.years[0] - 0.5, status.years[-1] + 0.5]
    scale = {"domain": [meanings[c] for c in stacked], "range": [COLOURS[c] for c in stacked]}
    return mark(
        "rect",
        rows,
        x=x,
        x2={"field": "right"},
        y=number("bottom", "Probability", scale={"domain": [0, 1]}, axis={"format": "%"}),
        y2={"field": "top"},
        color=category("status", scale=scale, legend={"columns": 2, "labelLimit": 300}),
        stroke="white",
        strokeWidth=0.4,
        tooltip=[
            *tooltips(rows, year="Year", status="Status"),
            number("share", "Probability", format=".0%"),
        ],
    )


def _shares(status: StatusDraws, year: int | None, style: str, per_line: int = 4) -> list[str]:
    words = [each.capitalize() for each in shares_in_words(status.kobe(year), style)]
    return [" · ".join(words[at : at + per_line]) for at in range(0, len(words), per_line)]


def median_path(status: StatusDraws, year: int | None) -> pd.DataFrame:
    shown = slice(year_position(status.years, year) + 1)
    x, y = (np.median(each[:, shown], axis=0) for each in (status.b_bmsy, status.f_fmsy))
    return pd.DataFrame({"year": status.years[shown], "x": x, "y": y})


def credible_rings(status: StatusDraws, year: int | None, levels: Sequence[float]) -> pd.DataFrame:
    at = year_position(status.years, year)
    rings = density_contours(status.b_bmsy[:, at], status.f_fmsy[:, at], levels)
    return rings.assign(level=[f"{each:.0%}" for each in rings["level"].tolist()])


@lru_cache(maxsize=1)
def _ghost_rows(
    ghost: StatusDraws, year: int | None
) -> tuple[list[pd.DataFrame], list[pd.DataFrame]]:
    return [median_path(ghost, year)], [credible_rings(ghost, year, [_COMPARED_LEVEL])]


def _ghost_layers(path: pd.DataFrame, rings: pd.DataFrame, x: Spec, y: Spec) -> list[Spec]:
    return [
        ghost_line(rings, thin=True, x=x, y=y, order=number("step"), detail=category("ring")),
        ghost_line(path, x=x, y=y, order=number("year")),
        mark("point", path.iloc[-1:], x=x, y=y, shape="triangle-up", size=130, **_GHOST_DOT),
    ]


def axis_limits(paths: list[pd.DataFrame], rings: list[pd.DataFrame]) -> Limits:
    def top(axis: str) -> float:
        medians = max(2 / 1.1, *(path[axis].max() for path in paths))
        regions = max((each[axis].max() for each in rings), default=0)
        return float(max(1.1 * medians, min(1.04 * regions, 3 * medians)))

    return top("x"), top("y")


def _axes(limits: Limits, biomass: str) -> list[Spec]:
    return [
        number(
            field,
            title,
            scale={"domain": [0, top], "nice": False},
            axis={"grid": False, "tickCount": 5},
        )
        for field, title, top in zip("xy", ratio_titles(biomass).values(), limits, strict=True)
    ]


def _background(x: Spec, y: Spec, limits: Limits, style: str, opacity: float = 1.0) -> list[Spec]:
    right, top = limits
    corners = {"green": (right, 0), "yellow": (0, 0), "orange": (right, top), "red": (0, top)}
    middle = {"x2": {"datum": 1}, "y2": {"datum": 1}}
    return [
        mark("rect", x=x, y=y, color=colour, opacity=opacity, **middle)
        | {"data": {"values": [dict(zip("xy", corners[quadrant], strict=True))]}}
        for quadrant, colour in quadrant_colours(style).items()
    ]


def _outlines(rings: pd.DataFrame, x: Spec, y: Spec, **style: object) -> Spec:
    return mark(
        "line", rings, x=x, y=y, order=number("step"), detail=category("ring"), clip=True, **style
    )


def credible_regions(rings: pd.DataFrame, x: Spec, y: Spec, **placing: str) -> Spec:
    key = {
        "symbolType": "square",
        "symbolStrokeColor": theme.INK,
        "symbolStrokeWidth": 0.6,
        "titleOrient": "left",
        **placing,
    }
    fill = category("level", "Credible region", scale=_CONTOUR_GREYS, legend=key)
    tips = [category("level", "Credible region")]
    # A layer for each level, because Vega draws the lines of one layer in no promised order.
    return layer(
        *(
            _outlines(part, x, y, fill=fill, stroke=theme.INK, strokeWidth=0.6, tooltip=tips)
            for _, part in rings.groupby("level", sort=False)
        )
    )
