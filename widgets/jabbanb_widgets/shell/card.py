"""`Card`: one exhibit on screen, with the mark that says how far to trust it."""

import json
from collections.abc import Callable, Hashable
from typing import Any

import anywidget
import traitlets

from jabbanb.display.exhibit import Exhibit, Figure
from jabbanb.display.spec import to_json
from jabbanb.display.table import Table
from jabbanb_widgets.forms.markup import static, styled
from jabbanb_widgets.shell.vega_bundle import vega_bundle

_FORMATS = {"figure": ["png", "svg"], "table": ["csv", "xlsx"]}
_STATES = ("waiting", "current", "preview", "unconverged", "caution", "stale", "absent")


class Card(anywidget.AnyWidget):
    """It lives as long as its panel. A redraw sends only the chart's specification."""

    _esm = static("reflow.js", "charts.js", "tables.js", "card.js")
    key = traitlets.Unicode().tag(sync=True)
    title = traitlets.Unicode().tag(sync=True)
    formats: Any = traitlets.List().tag(sync=True)
    group = traitlets.Unicode().tag(sync=True)
    """Cards of one group highlight the same index."""
    content = traitlets.Unicode().tag(sync=True)
    state = traitlets.Enum(_STATES, "waiting").tag(sync=True)
    message = traitlets.Unicode().tag(sync=True)

    def __init__(
        self,
        exhibit: Exhibit,
        group: str,
        download: Callable[["Card", str], None],
        came_into_view: Callable[[], None],
    ) -> None:
        formats = _FORMATS[exhibit.kind]
        super().__init__(key=exhibit.key, title=exhibit.title, formats=formats, group=group)
        styled(self, "jb-card")
        self.exhibit = exhibit
        self.drawn: Figure | Table | None = None
        self.moment: Hashable = None
        """The workspace's moment that `drawn` belongs to."""
        self.source: Hashable = None
        """Which results of that moment it was drawn from."""
        self.in_view = True
        """False while the browser has it scrolled out of sight."""
        self._download, self._came_into_view = download, came_into_view
        self.on_msg(self._handle)

    def show(self, drawn: Figure | Table | None, content: str, state: str) -> None:
        self.drawn = drawn
        with self.hold_sync():
            self.content, self.state, self.message = content, state, ""

    def hold(self, message: str = "") -> None:
        """Keep what is shown, marked as out of date, and say what it is waiting for."""
        with self.hold_sync():
            self.state = "waiting" if self.drawn is None else "stale"
            self.message = message

    def _handle(self, _: Any, message: dict[str, Any], buffers: Any) -> None:
        if message["type"] == "vega":
            self.send({}, [vega_bundle()])
        elif message["type"] == "download":
            self._download(self, message["format"])
        elif message["type"] == "view":
            self.in_view = message["shown"]
            if self.in_view and self.state == "stale":
                self._came_into_view()


def content_of(drawn: Figure | Table | None, ghost: str = "") -> str:
    """What the browser needs to draw it, as JSON text, which ipywidgets need not walk through.

    `ghost` names the earlier fit that it also shows.
    """
    if drawn is None:
        return ""
    content: dict[str, Any] = {"caption": drawn.caption, "ghost": ghost}
    if isinstance(drawn, Figure):
        words = json.dumps(content | {"alt_text": drawn.alt_text})
        return f'{words.removesuffix("}")},"chart":{to_json(drawn.chart)}}}'
    content |= {
        "columns": [str(name) for name in drawn.cells.columns],
        "rows": drawn.cells.fillna("").astype(str).to_numpy().tolist(),
        "shading": None if drawn.shading is None else drawn.shading.to_numpy().tolist(),
    }
    return json.dumps(content, separators=(",", ":"))
