"""Copies of unsaved work, written in the background and offered again after a crash."""

import atexit
import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from threading import Lock, Timer
from uuid import uuid4
from weakref import WeakSet

from filelock import FileLock
from platformdirs import user_state_path

from jabbanb.errors import InputError
from jabbanb.session.editor import Change
from jabbanb.session.file import archive
from jabbanb.session.file.atomic import Pace
from jabbanb.session.session import FilePath, Session
from jabbanb.session.state import RESULTS

FOLDER_VARIABLE = "JABBANB_AUTOSAVE"
MOST_KEPT = 20
_PREFIX = "autosave-"
_running: WeakSet["Autosave"] = WeakSet()


class Autosave:
    """Keeps a copy of a session whenever it has unsaved work, about `delay` seconds behind.

    Each has a file of its own, and holds a lock beside it that the system frees when the process
    ends. That is how `recoverable` tells abandoned work from work in another notebook.

    Parameters
    ----------
    session
        The session to watch.
    folder
        Where the copies are kept. If not given, it is the environment variable JABBANB_AUTOSAVE, or
        else a folder of the user's.
    delay
        The seconds between a change and its copy.

    Attributes
    ----------
    error
        Why the last copy could not be written, or None. The next change tries again.

    Examples
    --------
    >>> import jabbanb as jb
    >>> session = jb.Session(jb.example())
    >>> autosave = jb.Autosave(session)
    >>> session.add("Base case")
    >>> autosave.flush()
    >>> autosave.path.is_file()
    True
    >>> autosave.close()
    """

    def __init__(
        self, session: Session, folder: FilePath | None = None, delay: float = 2.0
    ) -> None:
        self.path = copies_folder(folder) / f"{_PREFIX}{uuid4().hex}{archive.SUFFIX}"
        self.error: str | None = None
        self._session = session
        self._delay = delay
        self._pace = Pace(delay)
        self._in_use = _lock_of(self.path)
        self._timer: Timer | None = None
        self._closed = False
        self._on_offer = False
        self._scheduling, self._writing = Lock(), Lock()
        self._stop = session.subscribe(self._changed)
        _running.add(self)
        if session.unsaved:
            self._schedule()

    def _changed(self, change: Change) -> None:
        # A late result must not bring back a copy that was taken up, or pass it off as the newest.
        if not (self._on_offer and change.what in RESULTS):
            self._schedule()

    def _schedule(self) -> None:
        # A later change does not put the timer back, or steady editing would never be saved.
        with self._scheduling:
            if self._timer is None and not self._closed:
                self._timer = Timer(max(self._delay, self._pace.wait()), self.flush)
                self._timer.daemon = True
                self._timer.start()

    def flush(self) -> None:
        """Bring the copy up to date now, or delete it if nothing is unsaved."""
        with self._writing:
            with self._scheduling:
                due, self._timer = self._timer, None
                if due is not None:
                    due.cancel()
                if self._closed or (self._on_offer and due is None):
                    return
            try:
                self._write()
            except (InputError, OSError) as error:
                self.error = f"Autosave failed. {error}"
            else:
                self.error = None
            if self._on_offer:
                self._in_use.release()

    def offer(self, on: bool = True) -> None:
        """Let `recoverable` list the copy although this process lives, or take it back."""
        if on != self._on_offer:
            self._on_offer = on
            self._schedule()
            self.flush()

    def _write(self) -> None:
        if not self._session.unsaved:
            self.path.unlink(missing_ok=True)
            return
        if not self._in_use.is_locked:
            self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._in_use.acquire()
            _tidy(self.path.parent)
        with self._pace.timing():
            # Saving a snapshot leaves the session itself marked as unsaved.
            self._session.snapshot().save(self.path)

    def close(self) -> None:
        """Stop. Work that is still unsaved is written first, and can then be recovered."""
        self._stop()
        self.flush()
        with self._writing, self._scheduling:
            self._closed = True
            self._in_use.release()
        _running.discard(self)


@dataclass(frozen=True)
class Recovery:
    """Unsaved work that nothing has open any more. `saved` is in local time."""

    path: Path
    saved: datetime
    description: str

    def load(self) -> Session:
        """The session, marked as unsaved. The copy stays until it is discarded."""
        return load_unsaved(self.path)

    def repeats(self, session: Session) -> bool:
        """Whether it has just the data and settings that `session` has."""
        with suppress(InputError):
            if session.data is not None:
                return not any(self.load()._state.differences(session._state))
        return False

    def discard(self) -> None:
        _delete(self.path)


def load_unsaved(path: Path) -> Session:
    session = Session.load(path)
    session._mark_unsaved()
    return session


def recoverable(folder: FilePath | None = None) -> list[Recovery]:
    """The autosaves that nothing is writing to any more, newest first.

    Parameters
    ----------
    folder
        Where the copies are kept. If not given, it is the environment variable JABBANB_AUTOSAVE, or
        else a folder of the user's.

    Returns
    -------
    list of Recovery
        Each has the time it was `saved`, a `description`, `load()` and `discard()`.

    Examples
    --------
    >>> import jabbanb as jb
    >>> for found in jb.recoverable():
    ...     print(found.saved, found.description)
    """
    found = []
    for path in _abandoned(copies_folder(folder)):
        # One that this release cannot open is left for a release that can.
        with suppress(InputError), archive.opened(path) as file:
            saved = datetime.fromisoformat(file.manifest["saved"]).astimezone()
            found.append(Recovery(path, saved, str(file.manifest["description"])))
    return found


def copies_folder(given: FilePath | None = None) -> Path:
    chosen = given or os.environ.get(FOLDER_VARIABLE)
    return Path(chosen or user_state_path("jabbanb", appauthor=False) / "autosave").absolute()


def _lock_of(path: Path) -> FileLock:
    return FileLock(path.with_suffix(".lock"), blocking=False, thread_local=False)


def _is_abandoned(path: Path) -> bool:
    try:
        with _lock_of(path):
            return True
    except OSError:  # The lock's Timeout is one.
        return False


def _abandoned(folder: Path) -> Iterator[Path]:
    written = {}
    for path in folder.glob(f"{_PREFIX}*{archive.SUFFIX}"):
        with suppress(OSError):
            written[path] = path.stat().st_mtime_ns
    return filter(_is_abandoned, sorted(written, key=written.__getitem__, reverse=True))


def _tidy(folder: Path) -> None:
    """Delete all but the newest abandoned copies, and what is left of interrupted first writes."""
    for path in list(_abandoned(folder))[MOST_KEPT:]:
        _delete(path)
    for lock in folder.glob(f"{_PREFIX}*.lock"):
        path = lock.with_suffix(archive.SUFFIX)
        if _is_abandoned(path) and not path.exists():
            _delete(path)


def _delete(path: Path) -> None:
    for file in path.parent.glob(f"{path.stem}.*"):
        with suppress(OSError):
            file.unlink()


@atexit.register
def _close_all() -> None:
    for autosave in list(_running):
        autosave.close()
