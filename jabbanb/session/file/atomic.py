"""Writing a file so that a crash leaves either the old one or the new one, never a part."""

import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO
from uuid import uuid4

from jabbanb.errors import InputError

# Windows refuses to replace a file while a virus scanner or a sync client has it open.
RETRY_SECONDS = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8)
_REST_PER_SECOND_OF_WORK = 10


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A stream whose content takes the place of `path` if the block ends without an error."""
    target = path.expanduser().resolve()
    if target.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file.")
    draft = target.with_name(f"{target.name[:60]}.{uuid4().hex[:8]}.part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(OSError):
            shutil.copymode(target, draft)
        _replace(draft, target)
    except OSError as error:
        raise InputError(
            f"{path} could not be written: {error.strerror or error}. Any earlier file is "
            "unchanged. Close programs that have it open, free some space, or save elsewhere."
        ) from error
    finally:
        with suppress(OSError):
            # Windows will not delete a draft that took on a read-only target's mode.
            draft.chmod(0o600)
        with suppress(OSError):
            draft.unlink()


def _replace(draft: Path, target: Path) -> None:
    for pause in RETRY_SECONDS:
        with suppress(PermissionError):
            draft.replace(target)
            return
        time.sleep(pause)
    draft.replace(target)


class Pace:
    """Spaces out repeated saves, so that a large session spends at most a tenth of its time so."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._next = 0.0

    def wait(self) -> float:
        """The seconds until the next save is due."""
        return max(self._next - time.monotonic(), 0.0)

    @contextmanager
    def timing(self) -> Iterator[None]:
        start = time.monotonic()
        try:
            yield
        finally:
            end = time.monotonic()
            self._next = end + max(self._seconds, _REST_PER_SECOND_OF_WORK * (end - start))
