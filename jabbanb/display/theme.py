"""The look that every chart shares, and the colours that stay with an index or a scenario."""

from collections.abc import Iterable, Sequence
from copy import deepcopy
from typing import Any

import altair as alt

from jabbanb.display.spec import Chart, Spec, number, to_altair
from jabbanb.fitting.status import CAUTION

WIDTH = 560
"""The plotting width of a full chart, in pixels. With axes it fills an A4 text block."""
HEIGHT = 260

INK = "#222222"
GREY = "#767676"
BAND = "#9DB4C7"
ACCENT = "#0B5C8E"
ALERT = "#B3261E"
WARY = "#9A5B00"
PASS = "#00795A"

# Okabe and Ito's colours, then Paul Tol's muted set: both made for colour-blind readers.
PALETTE = (
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#332288", "#882255",
    "#999933", "#44AA99", "#AA4499", "#117733", "#555555",
)  # fmt: skip
SHAPES = (
    "circle", "square",
    # Vega's own triangles and diamond have half the area of its square, and vanish in print.
    "M0,-1.4L1.35,1H-1.35Z", "M0,-1.35L1.35,0L0,1.35L-1.35,0Z", "M0,1.4L1.35,-1H-1.35Z", "cross",
    "M1.4,0L-1,1.35V-1.35Z", "M-1.4,0L1,1.35V-1.35Z",
    # A star, an X, a wide bar, a tall bar and an hourglass, so that each colour has its own shape.
    "M0,-1.2L.35,-.4L1.15,-.37L.53,.2L.72,1L0,.55L-.72,1L-.53,.2L-1.15,-.37L-.35,-.4Z",
    "M-1,-.6L-.6,-1L0,-.4L.6,-1L1,-.6L.4,0L1,.6L.6,1L0,.4L-.6,1L-1,.6L-.4,0Z",
    "M-1.2,-.45H1.2V.45H-1.2Z", "M-.45,-1.2H.45V1.2H-.45Z", "M-.9,-1H.9L-.9,1H.9Z",
)  # fmt: skip
DASHES = ((1, 0), (6, 3), (2, 2), (8, 3, 2, 3), (12, 4))

SHORT_NUMBERS = {"labelExpr": "format(datum.value, datum.value >= 1e4 ? '~s' : '~g')"}
"""Axis settings that write 250,000 as 250k."""

_CONFIG: dict[str, Any] = {
    "background": "white",
    # Figures have alt text. Vega's own would paste titles, and so users' text, into expressions.
    "aria": False,
    "font": "Liberation Sans, Arial, Helvetica, sans-serif",
    "view": {"stroke": "#BBBBBB"},
    "axis": {
        "labelFontSize": 12,
        "titleFontSize": 13,
        "titleFontWeight": "normal",
        "labelColor": INK,
        "labelSeparation": 3,
        "titleColor": INK,
        "gridColor": "#ECECEC",
        "domainColor": GREY,
        "tickColor": GREY,
    },
    "legend": {
        "labelFontSize": 12,
        "titleFontSize": 12,
        "titleFontWeight": "normal",
        "orient": "bottom",
        "labelLimit": 240,
    },
    "header": {"labelFontSize": 13, "labelFontWeight": "bold", "labelPadding": 4},
    "title": {"fontSize": 13, "color": INK},
}


def _scale(shown: Iterable[str], order: Sequence[str], values: Sequence[Any]) -> Spec:
    names = list(dict.fromkeys(shown))
    known = list(dict.fromkeys([*order, *names]))
    return {"domain": names, "range": [values[known.index(n) % len(values)] for n in names]}


def colours(shown: Iterable[str], order: Sequence[str] = ()) -> Spec:
    """Colours by place in `order`, so that a name keeps its own whichever others are shown.

    `order` is every index in the data, or every scenario in the session.
    """
    return _scale(shown, order, PALETTE)


def shapes(shown: Iterable[str], order: Sequence[str] = ()) -> Spec:
    """Point shapes that tell the same names apart in greyscale."""
    return _scale(shown, order, SHAPES)


def dashes(shown: Iterable[str], order: Sequence[str] = ()) -> Spec:
    """Line patterns that tell the same names apart in greyscale."""
    return _scale(shown, order, [list(dash) for dash in DASHES])


def year_axis(first: int, last: int, ticks: int = 7) -> Spec:
    return number(
        "year",
        "Year",
        scale={"domain": [int(first), int(last)], "nice": False, "zero": False},
        axis={"format": "d", "tickMinStep": 1, "tickCount": ticks},
    )


def finish(chart: Spec, caveat: str = "") -> Chart:
    """Apply the theme to a whole chart, and print a caveat such as "Not converged" above it."""
    colour = WARY if caveat.startswith(CAUTION) and ";" not in caveat else ALERT
    warning = {"text": caveat, "color": colour, "anchor": "start", "fontSize": 14}
    return to_altair(chart, config=deepcopy(_CONFIG), title=warning if caveat else alt.Undefined)


def printed_caveat(chart: Chart) -> str:
    title = getattr(chart, "title", None)
    return title["text"] if isinstance(title, dict) else ""
