"""`Workspace`: what the panels on one session share. None of it is part of the assessment."""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Event, RLock
from time import monotonic
from typing import ClassVar, Protocol
from uuid import uuid4
from weakref import WeakValueDictionary

from jabbanb.exhibits.model import View
from jabbanb.session.autosave import Autosave, recoverable
from jabbanb.session.editor import Change
from jabbanb.session.session import Session
from jabbanb.session.state import KINDS
from jabbanb_widgets.results import Results, Want
from jabbanb_widgets.runner import Runner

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
        self.results = Results(session, self.lock, self.drawing, self.refresh, self._progressed)
        self.file: Path | None = None
        """Where the session was last saved or opened. Saving there again needs no asking."""
        self.recoveries = recoverable()
        self.offer_recovery = True
        self.autosave = Autosave(session)
        self.show_code = False
        self.data_code: dict[str, str] = {}
        """The Python that reads each set of data loaded from files here, by its fingerprint."""
        self.continues_gesture = False
        """Whether the action under way is more of the same drag, and so of one undo step."""
        self._displays: list[Display] = []
        self._focus: str | None = None
        self.revision = 0
        self._fit_asked_at: int | None = None
        self._acting = 0
        self._gesture: tuple[object, float] = (None, 0.0)
        self._progress_shown = 0.0
        self._unsubscribe = session.subscribe(self._changed)

    @classmethod
    def of(cls, session: Session) -> "Workspace":
        workspace = cls._OPEN.get(id(session)) or cls(session)
        cls._OPEN[id(session)] = workspace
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

    @property
    def focus(self) -> str | None:
        """The scenario being edited: the base case unless another was chosen."""
        return self._focus if self._focus in self.session.scenarios else self.session.base_case

    def set_focus(self, name: str) -> None:
        self._focus = name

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
        return self.revision, self.focus, self.compared, paper.style, paper.interval

    @contextmanager
    def acting(self, gesture: object = None) -> Iterator[None]:
        """Around one action of the user's: however much it changes, the screen follows once."""
        with self.lock:
            last, at = self._gesture
            recent = monotonic() - at < _GESTURE_SECONDS
            self.continues_gesture = gesture is not None and gesture is last and recent
            self._acting += 1
            try:
                yield
            finally:
                self._acting -= 1
                self.refresh()
                self._gesture = gesture, monotonic()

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
            for display in shown:
                display.describe()
            self.drawing.submit(self._draw)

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
            if change.what not in (*KINDS, "paper", "unsaved"):
                self.revision += 1
            if change.what == "data":
                self.file = None
            self.refresh()

    def _draw(self, cancel: Event) -> None:
        with self.lock:
            # A snapshot cannot change under a chart and set off a fit on this thread.
            view, moment = self.view(self.session.snapshot()), self.moment
            shown = [display for display in self._displays if display.shown]
        for display in shown:
            display.draw(view, moment, cancel)

    def _progressed(self) -> None:
        activity = self.results.activity
        starting = activity is not None and activity.share < 0.05
        if starting or monotonic() - self._progress_shown > _PROGRESS_SECONDS:
            self._progress_shown = monotonic()
            for display in self._displays:
                display.show_progress()
