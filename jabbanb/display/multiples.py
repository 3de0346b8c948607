"""What the data and diagnostic charts share: grids of small panels, and the look of an index."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from jabbanb.data.stock import StockData
from jabbanb.display import theme
from jabbanb.display.spec import Spec, between, category, dimmed, layer, mark, panels

_AXIS_ROOM = 52


def index_order(data: StockData) -> list[str]:
    """Every series in the data, in the order that decides their colours."""
    auxiliary = [] if data.auxiliary is None else list(data.auxiliary.columns)
    return [*data.indices.columns, *auxiliary]


def index_look(rows: pd.DataFrame, order: Sequence[str], legend: bool = True) -> Spec:
    """Colour, shape and highlighting by index. The parts of a split index share its colour."""
    sources = dict(zip(rows["index"].tolist(), rows["source"].tolist(), strict=True))
    by_source = theme.colours(sources.values(), order)
    colour = dict(zip(by_source["domain"], by_source["range"], strict=True))
    scale = {"domain": list(sources), "range": [colour[each] for each in sources.values()]}
    key = legend_for(list(sources)) if legend else None
    return {
        "color": category("index", scale=scale, legend=key),
        "shape": category("index", scale=theme.shapes(sources, order), legend=key),
        "opacity": dimmed(),
    }


def legend_for(names: Sequence[str]) -> Spec:
    """A legend with as many columns as fit under a full-width chart."""
    entry = 40 + 7 * min(max(map(len, names), default=0), 34)
    return {"columns": max(theme.WIDTH // entry, 1), "symbolOpacity": 1, "symbolLimit": 0}


def framing(values: pd.Series, limits: pd.Series) -> Spec:
    """A scale from zero that shows every value, and cuts off limits that would flatten them."""
    return {
        "domain": [0, float(np.clip(limits.max(), 1.08 * values.max(), 1.6 * values.max()))],
        "nice": False,
    }


def band(x: Spec, y: Spec, rows: pd.DataFrame | None = None, **look: object) -> Spec:
    """The area between the columns lower and upper."""
    return mark("area", rows, **between(x, y), **{"color": theme.BAND, "clip": True} | look)


@dataclass(frozen=True)
class Grid:
    """Sizes `count` panels to fill the width of a page, with axis titles only at the edges."""

    count: int
    most_columns: int = 4

    @property
    def columns(self) -> int:
        wanted = 1 + sum(self.count > limit for limit in (1, 6, 15))
        return min(wanted, self.most_columns)

    @property
    def width(self) -> int:
        return (theme.WIDTH + _AXIS_ROOM) // self.columns - _AXIS_ROOM

    @property
    def height(self) -> int:
        # Panels in more rows are lower, to leave room on the page for another figure.
        return (theme.HEIGHT, {2: 150, 3: 130, 4: 130}.get(self.count, 110), 85, 75)[
            self.columns - 1
        ]

    @property
    def dot(self) -> int:
        """The area of a point."""
        return (44, 36, 22, 16)[self.columns - 1]

    def x(self, at: int, channel: Spec) -> Spec:
        return self._axis(channel, titled=at >= self.count - self.columns)

    def y(self, at: int, channel: Spec) -> Spec:
        return self._axis(channel, titled=at % self.columns == 0)

    def years(self, at: int, years: pd.Series) -> Spec:
        """A year axis with a margin, so that no point sits on the frame."""
        margin = 1 + (years.max() - years.min()) // 40
        return self.x(at, theme.year_axis(years.min() - margin, years.max() + margin))

    def panel(
        self, *layers: Spec | None, title: str, note: str = "", alert: bool = False, **more: object
    ) -> Spec:
        """One panel, with a note under its title that is printed in red if it is an alert."""
        colour = theme.ALERT if alert else theme.INK
        heading: Spec = {"text": title, "limit": self.width + 30, "offset": 4}
        if title and note:
            heading |= {"subtitle": note, "subtitleColor": colour, "subtitleFontSize": 11}
        elif note:
            heading |= {"text": note, "color": colour, "fontWeight": "normal"}
        titled = {"title": heading} if title or note else {}
        return layer(*layers, width=self.width, height=self.height, **titled, **more)

    def join(self, charts: list[Spec]) -> Spec:
        return panels(charts, self.columns)

    def _axis(self, channel: Spec, titled: bool) -> Spec:
        ticks = (7, 4, 3, 2)[self.columns - 1]
        axis = {**channel.get("axis", {}), "tickCount": ticks, "labelFlush": False}
        return {**channel, "axis": axis, "title": channel["title"] if titled else None}
