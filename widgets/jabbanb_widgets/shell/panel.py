"""`Panel`: controls on the left, and on the right the exhibits that they move."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError
from functools import partial
from pathlib import Path
from threading import Event
from typing import ClassVar, Literal

import ipywidgets as widgets

from jabbanb.analyses.analysis import Page
from jabbanb.analyses.registry import pages_of
from jabbanb.checking import require
from jabbanb.data.stock import StockData
from jabbanb.display.exhibit import Exhibit
from jabbanb.display.view import View
from jabbanb.errors import InputError
from jabbanb.jabba.files import is_jabbas
from jabbanb.jabba.sessions import read_jabba
from jabbanb.progress import Progress, stop_if_cancelled
from jabbanb.scenario.scenario import Scenario
from jabbanb.session.file.archive import is_session_file
from jabbanb.session.session import Session
from jabbanb_widgets.forms import markup
from jabbanb_widgets.forms.controls import Action, Control, Note
from jabbanb_widgets.forms.form import Form
from jabbanb_widgets.forms.markup import styled
from jabbanb_widgets.forms.messages import explain
from jabbanb_widgets.forms.scenario.editing import Editing
from jabbanb_widgets.forms.upload import DropZone
from jabbanb_widgets.shell.card import Card
from jabbanb_widgets.shell.frame import Frame, progress_html
from jabbanb_widgets.shell.gallery import Gallery
from jabbanb_widgets.shell.opening import take_session
from jabbanb_widgets.shell.results import Activity, Want
from jabbanb_widgets.shell.runner import Runner
from jabbanb_widgets.shell.show_code import scenario_code
from jabbanb_widgets.shell.still import WithStill
from jabbanb_widgets.shell.workspace import Workspace

FIRST_SCENARIO = "Base case"


def checked_session(session: Session | None) -> Session:
    if session is None:
        return Session()
    require("The session", session, Session, "For data alone, pass jb.Session(data).")
    return session


class Panel(WithStill):
    """A subclass describes its `controls`, and holds no widget code.

    Its pages are any `pages` of its own, then those that analyses register under its `title`.

    Parameters
    ----------
    session
        The session to show and edit. Panels on the same session stay in step.
    frame
        The Workbench's frame. Without one the panel makes its own, and can stand in a cell.
    """

    title: ClassVar[str]
    pages: ClassVar[tuple[Page, ...]] = ()
    requires: ClassVar[Literal["nothing", "data", "scenario"]] = "scenario"
    other_method: ClassVar[bool] = False
    """True if its results are not the production model's."""
    pools: ClassVar[bool] = False
    """True if it shows the ensemble's results while the header has the ensemble chosen."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls.pages = (*cls.__dict__.get("pages", ()), *pages_of(cls.title))

    def __init__(self, session: Session | None = None, *, frame: Frame | None = None) -> None:
        self.session = checked_session(session)
        super().__init__()
        self.workspace = Workspace.of(self.session)
        self.selected = True
        self.error = self._notice = ""
        self.pass_on: Callable[[list[Path]], object] | None = None
        """Where the files go that this panel has no use for."""
        self.show_tab: Callable[[str], object] = lambda title: None
        self.task = Runner(self.title)
        self._activity: Activity | None = None
        self._alone = frame is None
        self.frame = frame or Frame(self, self.workspace, self.attempt, eager=False)
        if self._alone:
            self.frame.other_method = self.other_method
        self.forms = [Form(self.attempt, "jb-side"), Form(self.attempt, "jb-sheet")]
        self.gallery = Gallery(self.workspace, self.pages, self._download_card, pools=self.pools)
        self._banner = styled(widgets.HTML(), "jb-banner")
        main = [styled(widgets.Box([self.forms[1].widget, self.gallery.widget]), "jb-scroll")]
        if len(self.pages) > 1:
            self.tabs = widgets.ToggleButtons(options=[page.title for page in self.pages])
            self.tabs.observe(self._page_chosen, "index")
            main.insert(0, styled(self.tabs, "jb-tabs", "jb-pages"))
        columns = [self.forms[0].widget, styled(widgets.Box([self._banner, *main]), "jb-main")]
        self.drop_zone = DropZone(
            "", lambda paths: self.attempt(partial(self.dropped, paths), files=paths)
        )
        body = styled(widgets.Box([*columns, styled(self.drop_zone, "jb-anywhere")]), "jb-columns")
        self.children = [self.frame.header, body, self.frame.footer] if self._alone else [body]
        styled(self, "jb-panel", f"jb-panel-{self.title.lower().replace(' ', '-')}")
        self.prepare()
        self.workspace.add(self, first=True)
        self.refresh()

    def prepare(self) -> None:
        """Set up whatever the panel remembers that is not part of the session."""

    def look_around(self) -> None:
        """Read what the panel lists from the disk. The Workbench calls it as the tab opens."""

    def controls(self) -> Iterable[Control]:
        """The left-hand column. It is described afresh after every change, so it must be quick."""
        return ()

    def sheet(self) -> Iterable[Control]:
        """What stands above the exhibits."""
        return ()

    def code(self) -> Iterable[Control]:
        """What Show code shows."""
        return scenario_code(self.workspace)

    def dropped(self, paths: list[Path]) -> None:
        """Take files that were dropped beside any box."""
        if self.pass_on is None:
            raise InputError("Drop data files on the Data panel. A session file opens anywhere.")
        self.pass_on(paths)

    def open_session(self, paths: Sequence[Path], *, in_place: bool = False) -> None:
        """`in_place` says that this is the user's own file, and not an uploaded copy."""
        if len(paths) != 1:
            raise InputError(f"That is {len(paths)} files. Give a session file on its own.")
        path = paths[0]
        session = (
            Session.load(path) if in_place else Session.from_bytes(path.read_bytes(), path.name)
        )
        self.stop_working()
        take_session(self.workspace, session, path.absolute() if in_place else None)
        self._notice = f"Opened {path.name}. Undo brings back what was here before."

    def open_jabba(self, paths: Sequence[Path]) -> None:
        """Open what JABBA saved. A notice names any other file that came with it."""

        def work(progress: Progress, cancel: Event) -> None:
            session = read_jabba(paths)
            with self.workspace.acting():
                stop_if_cancelled(cancel)
                take_session(self.workspace, session, None)
                self.show_tab("JABBA")

        self.in_background("Reading JABBA's runs", work)

    @property
    def data(self) -> StockData:
        if self.session.data is None:
            raise InputError("There are no data yet.")
        return self.session.data

    def editing(self) -> Editing:
        """The scenario in focus, and the way to change it."""
        name = self.workspace.focus or ""

        def commit(scenario: Scenario) -> None:
            self.session.update(name, scenario, merge=self.workspace.continues_gesture)

        return Editing(self.data, self.session.scenarios[name], commit)

    def refresh(self) -> None:
        self.workspace.refresh()

    def download(self, name: str, content: bytes) -> None:
        self.frame.browser.download(name, content)

    def attempt(
        self,
        action: Callable[[], object],
        *,
        gesture: object = None,
        keep_error: bool = False,
        files: Sequence[Path] = (),
    ) -> None:
        """Do what the user asked. If it fails, say why here and put the controls back.

        `files` are those that the action would take. Saved work among them is opened instead.
        """
        if any(map(is_session_file, files)):
            action = partial(self.open_session, files)
        elif any(map(is_jabbas, files)):
            action = partial(self.open_jabba, files)
        with self.workspace.acting(gesture):
            self.error = self.error if keep_error else ""
            self._notice = ""
            try:
                action()
            except Exception as error:
                self.error = explain(error)

    def in_background(self, doing: str, work: Callable[[Progress, Event], object]) -> None:
        """Do something slow, with progress and any error shown here. It cancels the last such."""

        def job(cancel: Event) -> None:
            def progress(share: float, step: str) -> None:
                with self.workspace.lock:
                    if not cancel.is_set():
                        self._activity = Activity(share, f"{doing} · {step}")
                        self._show_banner()

            failure = ""
            try:
                work(progress, cancel)
            except CancelledError:
                raise
            except Exception as error:
                failure = explain(error)
            with self.workspace.lock:
                if not cancel.is_set():
                    self._activity, self.error = None, failure
                    self.refresh()

        self._activity = Activity(0.0, doing)
        self.task.submit(job)

    @property
    def working(self) -> bool:
        return self._activity is not None

    def stop_working(self) -> None:
        self.task.cancel()
        self._activity = None

    @property
    def shown(self) -> bool:
        return self.selected and self.frame.shown

    @property
    def _ready(self) -> bool:
        has_data = self.session.data is not None
        ready = {"data": has_data, "scenario": has_data and bool(self.session.scenarios)}
        return ready.get(self.requires, True)

    def describe(self) -> None:
        ready, workspace = self._ready, self.workspace
        try:
            self.forms[0].show(self.controls() if ready else self._first_steps())
            code = self.code() if workspace.show_code else ()
            self.forms[1].show([*code, *(self.sheet() if ready else ())])
        except Exception as error:
            self.error = explain(error)
        self.gallery.describe(ready)
        self.frame.announce = partial(setattr, self, "_notice")
        self._show_banner()

    def _first_steps(self) -> Iterator[Control]:
        if self.session.data is None:
            yield Note("There are no data yet. Load a stock in the Data panel first.")
        else:
            yield Note("There is no scenario yet. The first starts from JABBA's defaults.")
            yield Action("Start a scenario", lambda: self.session.add(FIRST_SCENARIO), primary=True)

    def _show_banner(self) -> None:
        html = markup.tag("p", self.error, "jb-error", role="alert") if self.error else ""
        if self.workspace.ensemble_leads and self.requires == "scenario" and not self.pools:
            words = f"The header shows the ensemble. The scenario here is {self.workspace.focus}."
            html += markup.tag("p", words, "jb-task jb-tone-result")
        if self._notice:
            html += markup.tag("p", self._notice, "jb-task jb-tone-result")
        if self._activity is not None:
            html += f'<div class="jb-task">{progress_html(self._activity)}</div>'
        self._banner.value = html

    def wants(self, view: View) -> list[Want]:
        return self.gallery.wants(view) if self._ready else []

    def draw(self, view: View, moment: Hashable, cancel: Event) -> None:
        self.gallery.draw(view, moment, cancel)

    def show_progress(self) -> None:
        """The frame shows the progress of fits."""

    def _on_show(self) -> tuple[str, Sequence[Exhibit]]:
        return self.title, [card.exhibit for card in self.gallery.cards]

    def _page_chosen(self, change: dict[str, int]) -> None:
        with self.workspace.acting():
            self.gallery.page = self.pages[change["new"]]

    def _download_card(self, card: Card, suffix: str) -> None:
        def download() -> None:
            drawn = None if card.state == "stale" else self.gallery.for_download(card)
            if drawn is None:
                raise InputError(f"{card.title} is out of date. Download it once it is redrawn.")
            mark = {"preview": "-preview", "unconverged": "-not-converged"}.get(card.state, "")
            self.download(f"{card.key}{mark}.{suffix}", drawn.to_bytes(suffix))

        self.attempt(download)

    def close(self) -> None:
        """Stop following the session, and free the widgets."""
        if self.comm is None:
            return
        self.task.close()
        self._close_still()
        self.workspace.remove(self)
        if self._alone:
            self.frame.close()
        self.gallery.close()
        markup.dispose(self)
