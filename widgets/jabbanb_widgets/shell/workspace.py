"""`Workspace`: what the panels on one session share. None of it is part of the assessment."""

import atexit
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Event, RLock
from time import monotonic
from typing import ClassVar, Protocol
from uuid import uuid4
from weakref import WeakValueDictionary

from IPython.core.getipython import get_ipython

from jabbanb.analyses.ensemble.exhibits import is_pooled
from jabbanb.display.view import View
from jabbanb.session.autosave import Autosave, Recovery, recoverable
from jabbanb.session.editor import Change
from jabbanb.session.session import Session
from jabbanb.session.state import RESULTS
from jabbanb_widgets.shell.ghosts import Ghosts
from jabbanb_widgets.shell.recent import remember
from jabbanb_widgets.shell.results import Results, Want
from jabbanb_widgets.shell.runner import Runner

_AUTOSAVE_SECONDS = 0.5
_GESTURE_SECONDS = 1.0
_PROGRESS_SECONDS = 0.2


class Display(Protocol):
    """Something on screen that follows the session."""

    @property
    def shown(self) -> bool: ...

    def describe(self) -> None:
        """Bring the controls and marks up to date. Quick, and called with the lock held."""

    def wants(self, view: View) -> list[Want]:
        """The results to compute, most urgent first."""

    def draw(self, view: View, moment: Hashable, cancel: Event) -> None:
        """Draw what can be drawn from results that are there, on the drawing thread."""

    def show_progress(self) -> None: ...


class Workspace:
    """Holds the scenario in focus and two background threads: one computes, the other draws."""

    _OPEN: ClassVar["WeakValueDictionary[int, Workspace]"] = WeakValueDictionary()

    def __init__(self, session: Session) -> None:
        self.session = session
        self.id = uuid4().hex
        self.lock = RLock()
        self.auto_fit = True
        self.left_out: set[str] = set()
        """The scenarios that comparisons leave out."""
        self.drawing = Runner("drawing")
        self.results = Results(
            session, self.lock, self.drawing, self.refresh, self.redraw, self._progressed
        )
        self.ghosts = Ghosts()
        self.file = None
        self.autosave = Autosave(session, delay=_AUTOSAVE_SECONDS)
        self.offer_recovery = True
        self._repeats: set[Recovery] = set()
        self.look_for_recoveries()
        self._cell, self._run = _running_cell()
        self.after_refresh: Callable[[], None] = lambda: None
        self.show_code = False
        self.data_code: dict[str, str] = {}
        """The Python that reads each set of data loaded from files here, by its fingerprint."""
        self.continues_gesture = False
        """Whether the action under way is more of the same drag, and so of one undo step."""
        self._displays: list[Display] = []
        self._focus: str | None = None
        self._ensemble_chosen = False
        self.revision = 0
        self._fit_asked_at: int | None = None
        self._acting = 0
        self._gesture: tuple[object, float] = (None, 0.0)
        self._progress_shown = 0.0
        self._unsubscribe = session.subscribe(self._changed)

    @classmethod
    def of(cls, session: Session) -> "Workspace":
        if workspace := cls._OPEN.get(id(session)):
            workspace.autosave.offer(False)
            return workspace
        cell, run = _running_cell()
        # A page that was reloaded never reports its views gone, so their count is not enough.
        for other in list(cls._OPEN.values()):
            if cell is not None and other._cell == cell and other._run != run:
                other.autosave.offer()
        workspace = cls._OPEN[id(session)] = cls(session)
        return workspace

    def add(self, display: Display, *, first: bool = False) -> None:
        with self.lock:
            self._displays.insert(0 if first else len(self._displays), display)

    def remove(self, display: Display) -> None:
        """Forget a display. When the last one goes, so do the threads and the autosave."""
        with self.lock:
            if display not in self._displays:
                return
            self._displays.remove(display)
            if self._displays:
                return
            self._OPEN.pop(id(self.session), None)
            self._unsubscribe()
            self.results.runner.close()
            self.drawing.close()
        self.autosave.close()

    def views_changed(self) -> None:
        """Work that is on no screen, as after its cell is run again, is offered to the others."""
        self.refresh()
        self.autosave.offer(not any(display.shown for display in self._displays))
        for other in list(self._OPEN.values()):
            if other is not self:
                with other.acting():
                    other.look_for_recoveries()

    def look_for_recoveries(self) -> None:
        self.recoveries = [each for each in recoverable() if each.path != self.autosave.path]
        # The untouched copy that a cell leaves each time must not hide the work before it.
        while self.first_recovery and self.first_recovery.repeats(self.session):
            self._repeats.add(self.first_recovery)

    @property
    def first_recovery(self) -> Recovery | None:
        """The newest copy that differs from what the session started with."""
        return next((each for each in self.recoveries if each not in self._repeats), None)

    @property
    def file(self) -> Path | None:
        """Where the session was last saved or opened."""
        return self._file

    @file.setter
    def file(self, path: Path | None) -> None:
        self._file, self.file_version = path, _version(path)
        if path is not None:
            remember(path)

    def may_replace(self, path: Path) -> bool:
        """Whether it is this session's own file, and nothing else has saved over it since."""
        return path == self.file and _version(path) == self.file_version

    @property
    def focus(self) -> str | None:
        """The scenario being edited: the base case unless another was chosen."""
        return self._focus if self._focus in self.session.scenarios else self.session.base_case

    def set_focus(self, name: str) -> None:
        self._focus, self._ensemble_chosen = name, False

    def choose_ensemble(self) -> None:
        self._ensemble_chosen = True

    @property
    def has_ensemble(self) -> bool:
        return is_pooled(View(self.session, self.focus))

    @property
    def ensemble_leads(self) -> bool:
        """Whether the header and the advice are the ensemble's. Controls still edit the focus."""
        return self._ensemble_chosen and self.has_ensemble

    @property
    def compared(self) -> tuple[str, ...]:
        return tuple(name for name in self.session.scenarios if name not in self.left_out)

    @property
    def fitting_allowed(self) -> bool:
        return self.auto_fit or self._fit_asked_at == self.revision

    def set_auto_fit(self, on: bool) -> None:
        self.auto_fit, self._fit_asked_at = on, None

    def fit_now(self) -> None:
        self._fit_asked_at = self.revision
        self.results.forget_failures()

    def stop(self) -> None:
        self.set_auto_fit(False)

    @property
    def moment(self) -> Hashable:
        """Changes whenever anything on screen may have gone out of date."""
        paper = self.session.paper
        chosen = self.focus, self.ensemble_leads, self.compared
        return self.revision, chosen, paper.style, paper.interval, paper.harvest_label

    def hold_slider(self, held: bool) -> None:
        """The pointer took or left a slider. All that it does in between is one gesture."""
        with self.lock:
            self.results.dragging = held
            # The last position may arrive just after the release, and belongs to the drag.
            self._gesture = None if held else self._gesture[0], monotonic()

    @contextmanager
    def acting(self, gesture: object = None) -> Iterator[None]:
        """Around one action of the user's: however much it changes, the screen follows once."""
        with self.lock:
            last, at = self._gesture
            recent = self.results.dragging or monotonic() - at < _GESTURE_SECONDS
            self.continues_gesture = gesture is not None and gesture is last and recent
            self._acting += 1
            try:
                yield
            finally:
                self._acting -= 1
                self.refresh()
                self._gesture, self.continues_gesture = (gesture, monotonic()), False

    def refresh(self) -> None:
        with self.lock:
            if self._acting:
                return
            shown = [display for display in self._displays if display.shown]
            view = self.view(self.session)
            wants = [want for display in shown for want in display.wants(view)]
            if not self.fitting_allowed:
                # Projecting a fit that is already there takes no time worth saving.
                wants = [
                    (kind, name)
                    for kind, name in wants
                    if kind == "projection" and self.session.cached("fit", name)
                ]
            self.results.pursue(wants, self.focus)
            self.ghosts.follow(self.session, self.focus, self.continues_gesture)
            for display in shown:
                display.describe()
            self.redraw()
            self.after_refresh()

    def redraw(self) -> None:
        # A round of previews is seen through, or a drag would never reach the last chart.
        self.drawing.submit(self._draw, interrupt=not self.results.dragging)

    def view(self, session: Session) -> View:
        return View(
            session,
            self.focus,
            self.compared,
            style=session.paper.style,
            interval=session.paper.interval,
        )

    def _changed(self, change: Change) -> None:
        with self.lock:
            if change.what not in (*RESULTS, "paper", "unsaved"):
                self.revision += 1
            if change.what == "data":
                self.file = None
            self.refresh()

    def _draw(self, cancel: Event) -> None:
        with self.lock:
            # A snapshot cannot change under a chart and set off a fit on this thread.
            view, moment = self.view(self.session.snapshot()), self.moment
            shown = [display for display in self._displays if display.shown]
        # The header is last in the list, and is the quickest to draw.
        for display in reversed(shown):
            display.draw(view, moment, cancel)

    def _progressed(self) -> None:
        activity = self.results.activity
        starting = activity is not None and activity.share < 0.05
        if starting or monotonic() - self._progress_shown > _PROGRESS_SECONDS:
            self._progress_shown = monotonic()
            for display in self._displays:
                display.show_progress()


def _version(path: Path | None) -> int | None:
    with suppress(OSError):
        return None if path is None else path.stat().st_mtime_ns
    return None


def _running_cell() -> tuple[str | None, str | None]:
    """The identities of the notebook cell that is running, and of this run of it."""
    request = getattr(get_ipython(), "parent_header", None) or {}
    return request.get("metadata", {}).get("cellId"), request.get("msg_id")


@atexit.register
def _save_all() -> None:
    # This runs before the runners wait for a fit to stop, which Jupyter may not wait out.
    for workspace in list(Workspace._OPEN.values()):
        workspace.autosave.flush()
