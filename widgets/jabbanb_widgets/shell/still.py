"""`WithStill`: a widget that leaves a still in its cell, for when the notebook has no kernel.

The still is an output of its own. JupyterLab never falls back from a widget to the HTML beside it,
and would build the widget afresh each time that their shared output was updated.
"""

import json
import os
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from functools import partial
from threading import Event
from typing import Any
from uuid import uuid4

import ipywidgets as widgets
from IPython.core.getipython import get_ipython
from IPython.display import display, update_display

from jabbanb.display.exhibit import Exhibit, Figure
from jabbanb.display.view import View
from jabbanb.errors import InputError
from jabbanb.session.exhibits.drawing import compute_needs
from jabbanb_widgets.shell.frame import Frame
from jabbanb_widgets.shell.results import Want
from jabbanb_widgets.shell.runner import Runner
from jabbanb_widgets.shell.workspace import Workspace
from jabbanb_widgets.stills.content import Scene
from jabbanb_widgets.stills.svg import svg_apart

QUIET_SECONDS = 1.5
_BUSY_SECONDS = 10.0
# Only one of the two is seen: the widget where it lives, and otherwise the still. In nbconvert's
# pages, whose body is the notebook, a widget never lives.
_ONE_OF_THEM = """<style>
body:has(.jb-live-ID) .jb-still-ID:not(.jp-OutputArea *),
.jp-OutputArea-child:has(.jb-still-ID):has(+ * .jb-live-ID):not(body.jp-Notebook *),
.jp-OutputArea-child:has(.jb-still-ID) + .jp-OutputArea-child:not(:has(.jb-live-ID)),
body.jp-Notebook .jb-live-ID { display: none !important; }
</style>"""


class WithStill(widgets.Box):
    """A subclass has a `workspace` and a `frame`, says what is `_on_show`, and closes `_still`."""

    workspace: Workspace
    frame: Frame
    _still: "Still | None" = None

    def _on_show(self) -> tuple[str, Sequence[Exhibit]]:
        """The title of the panel on show, and the exhibits on its open page."""
        raise NotImplementedError

    def _scene(self) -> Scene:
        workspace = self.workspace
        with workspace.lock:
            title, exhibits = self._on_show()
            view = workspace.view(workspace.session.snapshot())
            return Scene(title, view, exhibits, self.frame.other_method)

    def _ipython_display_(self) -> None:
        widget = super()._repr_mimebundle_()
        if "VOILA_BASE_URL" not in os.environ:
            if self._still is None:
                self._still = Still(self)
                self.add_class(f"jb-live-{self._still.id}")
            self._still.display()
            widget |= {"text/plain": "", "text/html": "<span></span>"}
        display(widget, raw=True)

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        scene = self._scene()
        still = {"text/plain": scene.text(), "text/html": scene.html(_svg_here)}
        return {**super()._repr_mimebundle_(**options), **still}

    def __repr__(self) -> str:
        return f"<{type(self).__name__}>" if self.comm is None else self._scene().text()

    def _close_still(self) -> None:
        if self._still is not None:
            self._still.close()


class Still:
    """Follows the workspace as a display does, but acts only once the user has paused."""

    def __init__(self, root: WithStill) -> None:
        self.id = uuid4().hex
        self.runner = Runner("still")
        self._root, self._scene = root, root._scene
        self._frame, self._workspace = root.frame, root.workspace
        self._showing: Hashable = None
        self._follows = False

    def display(self) -> None:
        scene = self._scene()
        if _is_unattended():
            # Until a browser shows the widget, nothing is computed or drawn but the still. The
            # kernel may end with this cell, so that cannot be left for later.
            self._frame.shown = bool(self._root._view_count)
            if self._workspace.fitting_allowed:
                _compute(scene)
            display(self._bundle(scene, _svg_here), raw=True)
            return
        display(self._bundle(scene, None), raw=True, display_id=self.id)
        with self._workspace.lock:
            if not self._follows:
                self._workspace.add(self)
            self._follows, self._showing = True, None
            self.describe()

    @property
    def shown(self) -> bool:
        return self._frame.shown

    def describe(self) -> None:
        is_busy = self._workspace.results.activity is not None
        self.runner.submit(partial(self._update, _BUSY_SECONDS if is_busy else QUIET_SECONDS))

    def _update(self, pause: float, cancel: Event) -> None:
        if cancel.wait(pause):
            return
        with self._workspace.lock:
            scene, moment = self._scene(), self._workspace.moment
        # The scorecard does not wait for hindcasts, but changes as each arrives.
        view = scene.view
        peeled = tuple(view.session.cached("hindcast", name) is None for name in view.scenarios)
        showing = moment, scene.text(), tuple(each.key for each in scene.ready), peeled
        if showing == self._showing:
            return

        def svg(figure: Figure) -> bytes:
            return svg_apart(json.dumps(figure.chart.to_dict(validate=False)), cancel)

        bundle = self._bundle(scene, svg)
        if not cancel.is_set():
            self._showing = showing
            update_display(bundle, raw=True, display_id=self.id)

    def _bundle(self, scene: Scene, svg: Callable[[Figure], bytes] | None) -> dict[str, str]:
        style = _ONE_OF_THEM.replace("ID", self.id)
        html = f'<div class="jb-still-{self.id}">{style}{scene.html(svg)}</div>'
        return {"text/plain": scene.text(), "text/html": html}

    def wants(self, view: View) -> list[Want]:
        return []

    def draw(self, view: View, moment: Hashable, cancel: Event) -> None:
        """It has a thread of its own, so that no live chart waits for it."""

    def show_progress(self) -> None:
        """A still shows none."""

    def close(self) -> None:
        self.runner.close()
        self._workspace.remove(self)


def _svg_here(figure: Figure) -> bytes:
    return figure.to_bytes("svg")


def _compute(scene: Scene) -> None:
    needs = [need for each in scene.exhibits for need in each.family.needs]
    # What cannot be computed is left out, and the notebook goes on.
    with suppress(InputError):
        compute_needs(scene.view, ["fit", *needs] if scene.has_model else needs)


def _is_unattended() -> bool:
    """Whether a program such as nbconvert is running the cell: nobody could answer a prompt."""
    request = getattr(get_ipython(), "parent_header", None) or {}
    return request.get("content", {}).get("allow_stdin") is False
