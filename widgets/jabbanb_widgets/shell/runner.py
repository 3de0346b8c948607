"""A background thread on which the newest job cancels the one before it."""

import atexit
import logging
from collections.abc import Callable
from concurrent.futures import CancelledError
from threading import Condition, Event, Thread
from weakref import WeakSet

Job = Callable[[Event], None]
"""Work that gives up, by returning or raising CancelledError, once its event is set."""

_RUNNERS: "WeakSet[Runner]" = WeakSet()


class Runner:
    """Runs one job at a time. Jobs never overlap, so a late one cannot overtake a newer one."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._changed = Condition()
        self._waiting: Job | None = None
        self._cancel = Event()
        self._running = False
        self._closed = False
        _RUNNERS.add(self)

    @property
    def busy(self) -> bool:
        return self._running

    def submit(self, job: Job, *, interrupt: bool = True) -> None:
        """Run this job next, in place of any that is waiting. `interrupt` cancels the one begun."""
        with self._changed:
            if self._closed:
                return
            if interrupt:
                self._cancel.set()
            self._waiting = job
            if not self._running:
                self._running = True
                Thread(target=self._work, name=f"jabbanb {self._name}", daemon=True).start()

    def cancel(self) -> None:
        with self._changed:
            self._cancel.set()
            self._waiting = None

    def wait(self, timeout: float | None = None) -> bool:
        """Wait until there is nothing to do. False if the time ran out first."""
        with self._changed:
            return self._changed.wait_for(lambda: not self._running, timeout)

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self.cancel()

    def _work(self) -> None:
        while True:
            with self._changed:
                job, self._waiting = self._waiting, None
                if job is None:
                    self._running = False
                    self._changed.notify_all()
                    return
                cancel = self._cancel = Event()
            try:
                job(cancel)
            except CancelledError:
                pass
            except Exception:
                logging.getLogger(__name__).exception("A background job failed.")


@atexit.register
def _finish() -> None:
    # Python aborts if it shuts down while a daemon thread is inside compiled code.
    runners = list(_RUNNERS)
    for runner in runners:
        runner.close()
    for runner in runners:
        runner.wait(60)
