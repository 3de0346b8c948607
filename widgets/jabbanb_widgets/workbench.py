"""`Workbench`: every panel, as tabs on one session."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from jabbanb.analyses.cmsy.reading import is_id_file
from jabbanb.checking import known
from jabbanb.display.exhibit import Exhibit
from jabbanb.session.session import Session
from jabbanb_widgets.forms import markup
from jabbanb_widgets.forms.markup import styled
from jabbanb_widgets.panels.registry import PANELS
from jabbanb_widgets.panels.start import StartPanel
from jabbanb_widgets.shell.frame import Frame
from jabbanb_widgets.shell.panel import Panel, checked_session
from jabbanb_widgets.shell.still import WithStill
from jabbanb_widgets.shell.workspace import Workspace


class Workbench(WithStill):
    """A whole assessment, from files to paper. Show it as the last line of a notebook cell.

    Parameters
    ----------
    session
        The session to show and edit; a new, empty one by default. It stays available as
        `.session`, and changes made to it in a script show in the panels.
    tab
        The title of the tab to open. By default Priors; Data if there is no scenario yet, and
        Start if there is nothing at all.

    Examples
    --------
    >>> import jabbanb as jb
    >>> from jabbanb_widgets import Workbench
    >>> workbench = Workbench(jb.Session(jb.example()))
    """

    def __init__(self, session: Session | None = None, *, tab: str | None = None) -> None:
        self.session = checked_session(session)
        kinds: list[type[Panel]] = [StartPanel, *PANELS]
        self._kinds = {kind.title: kind for kind in kinds}
        tab = known("tab", tab or self._first_tab(), self._kinds)
        super().__init__()
        self.workspace = Workspace.of(self.session)
        self.frame = Frame(self, self.workspace, self._attempt, eager=True)
        self.tabs = styled(widgets.ToggleButtons(options=list(self._kinds), value=tab), "jb-tabs")
        self.tabs.observe(lambda _: self._open_tab(), "value")
        self._panels: dict[str, Panel] = {}
        self._stack = styled(widgets.Box(), "jb-stack")
        self.children = [self.frame.header, self.tabs, self._stack, self.frame.footer]
        self._open_tab()

    @property
    def panel(self) -> Panel:
        """The panel on show."""
        return self._panels[self.tabs.value]

    def _first_tab(self) -> str:
        session = self.session
        if session.data is None:
            return "SS3" if session.ss3_runs else "Start"
        return "Priors" if session.scenarios else "Data"

    def _open_tab(self) -> None:
        title = self.tabs.value
        with self.workspace.acting():
            if title not in self._panels:
                self._panels[title] = self._new_panel(title)
            self._panels[title].look_around()
            for each, panel in self._panels.items():
                panel.selected = each == title
            self.frame.other_method = self._panels[title].other_method
        # Only now, with its overtaken charts marked, may the panel be seen.
        for panel in self._panels.values():
            markup.set_class(panel, "jb-hidden", not panel.selected)
        self._stack.children = list(self._panels.values())

    def _new_panel(self, title: str) -> Panel:
        panel = self._kinds[title](self.session, frame=self.frame)
        panel.pass_on = self._pass_on
        panel.show_tab = partial(setattr, self.tabs, "value")
        if isinstance(panel, StartPanel):
            panel.opened = lambda: panel.show_tab(self._first_tab())
        return panel

    def _pass_on(self, paths: list[Path]) -> None:
        self.tabs.value = _tab_for(paths)
        self.panel.attempt(lambda: self.panel.dropped(paths))

    def _on_show(self) -> tuple[str, Sequence[Exhibit]]:
        # The tab changes a moment before its panel is made.
        return next(each for each in self._panels.values() if each.selected)._on_show()

    def _attempt(self, action: Callable[[], object], **options: Any) -> None:
        before = self.session.data
        self.panel.attempt(action, **options)
        # Recover, Undo and Redo can bring in a stock, which the start screen does not show.
        if isinstance(self.panel, StartPanel) and self.session.data is not before:
            self.panel.opened()

    def close(self) -> None:
        """Stop background work and autosave, and free the widgets."""
        if self.comm is None:
            return
        self._close_still()
        for panel in self._panels.values():
            panel.close()
        self.frame.close()
        markup.dispose(self)


def _tab_for(paths: list[Path]) -> str:
    if any(".sso" in path.name.lower() for path in paths):
        return "SS3"
    return "CMSY" if len(paths) == 2 and any(map(is_id_file, paths)) else "Data"
