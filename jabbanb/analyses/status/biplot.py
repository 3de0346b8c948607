"""JABBA's biplot: B/Bmsy against F/Fmsy, in three zones that allow for rebuilding."""

import numpy as np
import pandas as pd

from jabbanb.analyses.status.contours import LEVELS
from jabbanb.analyses.status.exhibits import last_status
from jabbanb.analyses.status.kobe_charts import (
    axis_limits,
    credible_regions,
    credible_rings,
    median_path,
    path_layers,
    quadrant_colours,
)
from jabbanb.display import theme
from jabbanb.display.exhibit import Family, Figure
from jabbanb.display.spec import layer, mark, number, tooltips
from jabbanb.display.trajectories import reference_line, titled
from jabbanb.display.view import View
from jabbanb.fitting.status import StatusDraws, year_position
from jabbanb.rounding import percent


def _zone_edges(b_bmsy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The F/Fmsy below which the zone is green, and that above which it is red."""
    spare = np.minimum(b_bmsy, 1) - 0.2
    return spare, spare / 0.8


def zone_shares(status: StatusDraws, year: int | None = None) -> dict[str, float]:
    at = year_position(status.years, year)
    f, (green_below, red_above) = status.f_fmsy[:, at], _zone_edges(status.b_bmsy[:, at])
    red = f > red_above
    green = (f < green_below) & ~red
    zones = {"green": green, "yellow": ~green & ~red, "red": red}
    return {colour: float(inside.mean()) for colour, inside in zones.items()}


def _biplot(view: View) -> Figure:
    status = view.fit.status_draws()
    path, rings = median_path(status, None), credible_rings(status, None, LEVELS)
    top, right = axis_limits([path], [rings])
    # The Kobe plot's columns, with their axes exchanged.
    x, y = (
        number(field, title, scale={"domain": [0, end], "nice": False}, axis={"grid": False})
        for field, title, end in (("y", "F/Fmsy", right), ("x", "B/Bmsy", top))
    )
    b_bmsy = np.array([0, 0.2, 1, top])
    edges = [0, *np.maximum(_zone_edges(b_bmsy), 0), right]
    zones = [
        mark(
            "area",
            pd.DataFrame({"x": b_bmsy, "y": edges[at], "end": edges[at + 1]}),
            x=x,
            x2={"field": "end"},
            y=y,
            orient="horizontal",
            color=quadrant_colours(view.style)[colour],
            clip=True,
        )
        for at, colour in enumerate(("green", "yellow", "red"))
    ]
    shares = ", ".join(f"{name} {percent(share)}" for name, share in zone_shares(status).items())
    chart = layer(
        *zones,
        credible_regions(rings, x, y),
        reference_line(1),
        reference_line(1, "x"),
        *path_layers(path, x, y, tooltips(path, year="Year", x="B/Bmsy", y="F/Fmsy"), small=False),
        width=460,
        height=340,
        **titled(f"Zones in {status.years[-1]}", 460, subtitle=shares, subtitleFontSize=13),
    )
    return Figure(
        theme.finish(chart, status.caveat),
        f"Biplot for {view.name}. Green is fishing light enough to keep or rebuild the stock, and "
        "red is fishing too heavy for its size: these are not the Kobe quadrants. The line joins "
        "the yearly medians, and the grey regions hold 50%, 80% and 95% of the last year's draws.",
        f"B/Bmsy against F/Fmsy over three zones. {last_status(status)} Zones: {shares}.",
    )


EXHIBITS = (Family("status").figure("biplot", "Biplot", _biplot),)
