"""The only place where text becomes HTML, and the static files that the widgets carry."""

from base64 import b64encode
from collections.abc import Sequence
from html import escape
from importlib.resources import files
from typing import TypeVar

import ipywidgets as widgets
import pandas as pd

W = TypeVar("W", bound=widgets.DOMWidget)


def static(*names: str) -> str:
    folder = files("jabbanb_widgets").joinpath("static")
    return "".join(folder.joinpath(name).read_text(encoding="utf-8") for name in names)


def plain(text: object) -> str:
    """HTML that shows this text as it is."""
    escaped = escape(str(text))
    # Jupyter typesets anything between dollar signs or \( \), except inside a code element.
    return f"<code>{escaped}</code>" if "$" in escaped or "\\" in escaped else escaped


def tag(name: str, text: object, css: str = "", role: str = "") -> str:
    attributes = "".join(f' {k}="{v}"' for k, v in (("class", css), ("role", role)) if v)
    return f"<{name}{attributes}>{plain(text)}</{name}>"


def table(frame: pd.DataFrame) -> str:
    head = "".join(tag("th", name) for name in frame.columns)
    rows = "".join(
        f"<tr>{''.join(tag('td', cell) for cell in row)}</tr>"
        for row in frame.itertuples(index=False)
    )
    return f'<div class="jb-table" tabindex="0"><table><tr>{head}</tr>{rows}</table></div>'


def pages(label: str, images: Sequence[bytes]) -> str:
    """A page that has the focus is shown large."""
    shown = "".join(
        f'<figure><div tabindex="0"><img alt="Page {number}" '
        f'src="data:image/png;base64,{b64encode(png).decode()}"></div></figure>'
        for number, png in enumerate(images, start=1)
    )
    return f"{tag('h4', label)}<div>{shown}</div>"


def styled(widget: W, *classes: str) -> W:
    widget._dom_classes = (*widget._dom_classes, *classes)
    return widget


def set_class(widget: widgets.DOMWidget, name: str, present: bool) -> None:
    (widget.add_class if present else widget.remove_class)(name)


def resend(widget: widgets.Widget) -> None:
    """Send the state of a widget and all that it holds. A page misses changes while it loads."""
    # What the user can set is left out, or it would overwrite an edit that is on its way.
    theirs = () if isinstance(widget, widgets.HTML) else ("value", "index")
    widget.send_state(set(widget.keys) - {"_esm", "_css", "_view_count", *theirs})
    for child in getattr(widget, "children", ()):
        resend(child)


def dispose(widget: widgets.Widget) -> None:
    """Close a widget and all that it holds. ipywidgets keeps each alive until it is closed."""
    for part in (*getattr(widget, "children", ()), getattr(widget, "style", None)):
        if part is not None:
            dispose(part)
    if isinstance(widget, widgets.DOMWidget):
        widget.layout.close()
    widgets.Widget.close(widget)


def argument(name: str) -> str:
    """JABBA's name for a setting. The style sheet prints it, so it is no part of the label."""
    return name and f'<span class="jb-argument" title="{escape(name)}" aria-hidden="true"></span>'
