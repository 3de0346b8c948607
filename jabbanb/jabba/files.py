"""Finding JABBA's runs in files and folders, and saying what a file holds instead."""

import hashlib
import io
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

from jabbanb.data.reading.formats.r_marks import holds_jabba
from jabbanb.data.reading.selection import assign_files
from jabbanb.data.reading.sources import source_name
from jabbanb.errors import InputError
from jabbanb.jabba.r_objects import RObject, read_objects
from jabbanb.jabba.r_stream import Damaged, NotRData, TooLarge
from jabbanb.jabba.saved_run import SavedRun, Unusable, condense
from jabbanb.wording import quoted

SUFFIXES = (".rdata", ".rda", ".rds")
MOST_FILE_BYTES = 1_000_000_000
MOST_FILES = 500
MOST_RUNS = 200
_MOST_DESCRIBED = 6
_OTHER_FILES = {
    b"PK\x03\x04": "a zip archive or a workbook",
    b"\xd0\xcf\x11\xe0": "an Excel or Word file",
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"version https://git-lfs": "a Git LFS pointer to a file that was not downloaded",
}

File = str | os.PathLike[str] | tuple[str, bytes]
"""A path, or an upload as (file name, content)."""


class NoRuns(InputError):
    """A whole file that holds nothing of use, and so may be passed over among others."""


@dataclass(frozen=True)
class Contents:
    name: str
    sha256: str
    runs: list[tuple[str, SavedRun]]
    """Each with the name that it has in its list or workspace."""
    notices: list[str]


def listed(sources: Sequence[Any]) -> list[File]:
    """The files meant. A folder stands for the R files in it and in its folders."""
    files: list[File] = []
    for source in sources:
        match source:
            case (str(), bytes() | bytearray() | memoryview() as content):
                files.append((source[0], bytes(content)))
            case list() | tuple():
                files += listed(source)
            case str() | os.PathLike():
                # Windows puts quotation marks around a copied path.
                path = Path(os.path.expanduser(str(source).strip().strip('"')))  # noqa: PTH111
                files += _in_folder(path) if os.path.isdir(path) else [path]  # noqa: PTH112
            case _:
                raise InputError(
                    f"JABBA's runs cannot be read from a {type(source).__name__}. Give a path, or "
                    "an upload as (file name, bytes)."
                )
    if len(files) > MOST_FILES:
        raise InputError(f"These are more than {MOST_FILES} R files, which is the limit.")
    return files


def is_jabbas(path: Path) -> bool:
    """Whether to open a file or folder as JABBA's runs, and not as tables of data."""
    try:
        if path.is_dir():
            runs = [each for each in _r_files(path)[:MOST_FILES] if is_jabbas(each)]
            return any(each.parent == path for each in runs) or (bool(runs) and not _is_stock(path))
        with path.open("rb") as file:
            return holds_jabba(file, or_unreadable=True)
    except OSError:
        return False


def _is_stock(folder: Path) -> bool:
    try:
        return bool(assign_files([folder]))
    except InputError:
        return False


def _r_files(folder: Path) -> list[Path]:
    # JABBA's examples keep each scenario in a folder of its own. R's .RData has no suffix.
    paths = (path for pattern in ("*", "*/*", "*/*/*") for path in sorted(folder.glob(pattern)))
    return [path for path in paths if path.suffix.lower() in SUFFIXES and path.is_file()]


def _in_folder(folder: Path) -> list[Path]:
    found = _r_files(folder)
    if not found:
        names = sorted(path.name for path in folder.glob("*"))
        holds = f"It holds {quoted(*names)}." if names else "It is empty."
        raise InputError(
            f"The folder {quoted(folder.name)} has no .rdata, .rda or .rds file. {holds}"
        )
    return found


def read_file(source: File) -> Contents:
    name = source_name(source)
    try:
        if not isinstance(source, tuple) and not Path(source).is_file():
            raise InputError(f"There is no file {source}. Check the path.")
        with (
            io.BytesIO(source[1]) if isinstance(source, tuple) else Path(source).open("rb") as file
        ):
            objects = _objects(file, name)
            file.seek(0)
            digest = hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{quoted(name)} cannot be opened: {error.strerror}.") from None
    found = list(_found(objects))
    runs = [(label, each) for label, each in found if isinstance(each, SavedRun)]
    unusable = list(dict.fromkeys(each.what for _, each in found if isinstance(each, Unusable)))
    if not runs and unusable:
        raise NoRuns(f"{name} holds {unusable[0]}. Open a file with the result of fit_jabba.")
    if not runs:
        raise NoRuns(
            f"{name} has no JABBA fit or input. It holds {_contents(objects)}. Open a file with "
            "the result of fit_jabba or build_jabba; tables are read as data."
        )
    notices = [f"{name} also holds {what}. That is left out." for what in unusable]
    return Contents(name, digest, runs, notices)


def _objects(file: BinaryIO, name: str) -> list[tuple[str, Any]]:
    seen: list[str] = []

    def counted(value: RObject) -> Any:
        small = condense(value)
        if small is not value:
            seen.append(small.name if isinstance(small, SavedRun) else "")
            if len(seen) > MOST_RUNS:
                raise TooLarge(f"holds more than {MOST_RUNS} JABBA runs")
        return small

    size = file.seek(0, os.SEEK_END)
    file.seek(0)
    try:
        if size > MOST_FILE_BYTES:
            raise TooLarge(f"is larger than {MOST_FILE_BYTES / 1e9:g} GB")
        return read_objects(file, counted)
    except TooLarge as excess:
        raise InputError(
            f"{name} {excess}, which is the limit. In R, save fewer fits to a file, and without "
            "other objects."
        ) from None
    except NotRData as start:
        raise NoRuns(f"{name} is not a file that R saved. It is {_kind(start.args[0])}.") from None
    except (EOFError, Damaged) as fault:
        state = f"is cut short at {size:,} bytes" if isinstance(fault, EOFError) else "is damaged"
        whole = f"the whole JABBA runs {quoted(*seen)}" if seen else "no whole JABBA run"
        raise InputError(
            f"{name} {state}. It is an R data file, and the part that can be read holds {whole}. "
            "Copy it, or save it in R, again."
        ) from None


def _kind(start: bytes) -> str:
    for mark, kind in _OTHER_FILES.items():
        if start.startswith(mark):
            return kind
    if b"\0" in start:
        return "of a kind that is not known here"
    text = start.decode(errors="replace").strip()
    return f"text that starts {quoted(text.splitlines()[0])}" if text else "empty"


def _found(objects: list[tuple[str, Any]]) -> Iterator[tuple[str, SavedRun | Unusable]]:
    for label, value in objects:
        if isinstance(value, SavedRun | Unusable):
            yield label, value
        elif isinstance(value, RObject):
            yield from _found(value.members())


def _contents(objects: list[tuple[str, Any]]) -> str:
    described = [
        f"{quoted(name)}, {_described(value)}" if name else _described(value)
        for name, value in objects[:_MOST_DESCRIBED]
    ]
    if len(objects) > _MOST_DESCRIBED:
        described.append(f"and {len(objects) - _MOST_DESCRIBED} more")
    return "; ".join(described) or "nothing"


def _described(value: Any) -> str:
    if not isinstance(value, RObject):
        return "NULL" if value is None else "R code"
    if value.kind != "list":
        return value.kind
    names = [name for name in value.labels("names") if name]
    if "data.frame" in value.labels("class"):
        return f"a table with the columns {quoted(*names)}"
    return f"a list of {quoted(*names) if names else f'{len(value.values)} things'}"
