"""`Results`: computes, in the background and one at a time, the results that are on show."""

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import partial
from threading import Event, RLock
from typing import NamedTuple

from jabbanb.errors import InputError
from jabbanb.fitting import api
from jabbanb.fitting.result import Fit
from jabbanb.progress import Progress, stop_if_cancelled
from jabbanb.session.cache import Key
from jabbanb.session.session import Session
from jabbanb.session.state import RESULTS
from jabbanb_widgets.forms.messages import explain
from jabbanb_widgets.shell.memory import release_freed_memory
from jabbanb_widgets.shell.runner import Runner

Want = tuple[str, str | None]
"""A kind of result, and the scenario whose it is."""

_DRAWING_SECONDS = 0.3
_PAINTING_SECONDS = 0.08
_RESTING_SECONDS = 0.25


class Activity(NamedTuple):
    share: float
    words: str


class Results:
    """Work is known by its session key, so it goes on for as long as that key is still wanted."""

    def __init__(
        self,
        session: Session,
        lock: RLock,
        drawing: Runner,
        arrived: Callable[[], None],
        previewed: Callable[[], None],
        progressed: Callable[[], None],
    ) -> None:
        self.runner = Runner("results")
        self.activity: Activity | None = None
        self.dragging = False
        """While a slider is held, a full fit waits for the hand to rest."""
        self._session = session
        self._lock = lock
        self._drawing = drawing
        self._arrived = arrived
        self._previewed = previewed
        self._progressed = progressed
        self._under_way: Key | None = None
        self._failures: deque[tuple[Key, str]] = deque(maxlen=64)
        self._preview: tuple[Key, Fit] | None = None
        self._following: str | None = None
        """The scenario that has been waiting for its fit ever since the last preview began."""
        self._last_fit: Fit | None = None

    def pursue(self, wants: Sequence[Want], focus: str | None) -> None:
        """Work on the first of these that is missing and has not failed, and on nothing else."""
        session = self._session
        if focus is not None:
            self._last_fit = session.cached("fit", focus) or self._last_fit
        missing = (w for w in wants if session.cached(*w) is None and not self.failure(w))
        want = next(missing, None)
        key = None if want is None else session.key(*want)
        following = focus if want == ("fit", focus) else None
        if following != self._following and following is not None:
            self._preview = None
        self._following = following
        if key == self._under_way:
            return
        self._under_way = key
        if want is None or key is None:
            self.activity = None
            self.runner.cancel()
        else:
            self.activity = Activity(0.0, _doing(want))
            previous = self._last_fit if want == ("fit", focus) else None
            self.runner.submit(partial(self._compute, want, key, session.snapshot(), previous))

    def failure(self, want: Want) -> str:
        """Why this result, or the fit beneath it, could not be computed."""
        keys = [self._session.key(*want)]
        if want[1] is not None:
            keys.append(self._session.key("fit", want[1]))
        return next((why for key, why in list(self._failures) if key in keys), "")

    def forget_failures(self) -> None:
        self._failures.clear()

    def preview(self, session: Session, name: str | None) -> Fit | None:
        """A quick stand-in for this scenario's fit, while that is being computed.

        During a drag it may be a step behind the slider, until the next takes its place.
        """
        preview = self._preview
        if name is None or preview is None or session.cached("fit", name) is not None:
            return None
        key, fit = preview
        behind = name == self._following and fit.data == session.data
        return fit if behind or key == session.key("fit", name) else None

    def _compute(
        self, want: Want, key: Key, session: Session, previous: Fit | None, cancel: Event
    ) -> None:
        def progress(share: float, step: str) -> None:
            with self._lock:
                if not cancel.is_set():
                    self.activity = Activity(share, f"{_doing(want)} · {step}")
                    self._progressed()

        kind, name = want
        try:
            if name is not None and previous is not None and previous.data == session.data:
                self._show_preview(key, session, name, previous, progress)
            if previous is not None or kind == "hindcast":
                self._give_way(cancel)
            session.result(kind, name, progress=progress, cancel=cancel)
        except CancelledError:
            raise
        except Exception as error:
            self._failures.append((key, explain(error)))
            self._preview = None
        with self._lock:
            if not cancel.is_set():
                self._arrived()
        release_freed_memory()

    def _show_preview(
        self, key: Key, session: Session, name: str, previous: Fit, progress: Progress
    ) -> None:
        # If the scenario is at fault, the full fit that follows says why.
        with suppress(InputError):
            # It is never cancelled, or a slider that keeps moving would get no preview at all.
            fit = api.preview(
                previous.data,
                session.scenarios[name],
                previous,
                seed=session.seed,
                progress=progress,
            )
            with self._lock:
                if name == self._following:
                    self._preview = key, fit
                    self._previewed()

    def _give_way(self, cancel: Event) -> None:
        """Sampling takes every core of a small laptop, so what is ready is first put on screen."""
        self._drawing.wait(_DRAWING_SECONDS)
        cancel.wait(_RESTING_SECONDS if self.dragging else _PAINTING_SECONDS)
        stop_if_cancelled(cancel)


def _doing(want: Want) -> str:
    kind, name = want
    return f"{RESULTS[kind].doing} {name or ''}".strip()
