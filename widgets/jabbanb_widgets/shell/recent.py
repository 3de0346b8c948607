"""The session files that were last saved or opened, from one day to the next."""

from contextlib import suppress
from pathlib import Path

from jabbanb.errors import InputError
from jabbanb.session.autosave import copies_folder
from jabbanb.session.file.archive import SUFFIX
from jabbanb.session.file.atomic import replacing

_MOST_KEPT = 20


def remember(path: Path) -> None:
    """A list that cannot be written is no reason to stop saving or opening."""
    paths = [*dict.fromkeys([path.absolute(), *_remembered()])][:_MOST_KEPT]
    with suppress(OSError, InputError, UnicodeError):
        _list().parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with replacing(_list()) as stream:
            stream.write("\n".join(map(str, paths)).encode())


def recent_sessions() -> list[Path]:
    """Those remembered that are still there, latest first, then any in the working folder."""
    found = []
    for path in dict.fromkeys([*_remembered(), *(each.absolute() for each in nearby_sessions())]):
        with suppress(OSError):
            found += [path] if path.is_file() else []
    return found


def nearby_sessions() -> list[Path]:
    """The session files in the working folder, newest first."""
    with suppress(OSError):
        return sorted(Path().glob(f"*{SUFFIX}"), key=lambda path: -path.stat().st_mtime)
    return []


def _remembered() -> list[Path]:
    with suppress(OSError, UnicodeError):
        return [Path(line) for line in _list().read_text(encoding="utf-8").splitlines()]
    return []


def _list() -> Path:
    return copies_folder() / "recent.txt"
