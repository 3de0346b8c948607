"""Where tables come from: a path, an upload, pasted text or a DataFrame."""

import bz2
import gzip
import hashlib
import io
import lzma
import os
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

import pandas as pd

from jabbanb.data.cells import Sheet
from jabbanb.data.limits import MOST_FILE_BYTES, MOST_UNPACKED_BYTES, refuse_above
from jabbanb.data.reading.formats import delimited
from jabbanb.data.reading.formats.frames import read_frame
from jabbanb.data.reading.formats.ods import is_ods, read_ods
from jabbanb.data.reading.formats.r_marks import holds_jabba
from jabbanb.data.reading.formats.r_tables import is_r_data, read_r_tables
from jabbanb.data.reading.formats.workbook import read_workbook
from jabbanb.data.reading.formats.xls import read_xls
from jabbanb.errors import InputError, suggestion
from jabbanb.remedies import remedy
from jabbanb.wording import quoted

Source = str | os.PathLike[str] | pd.DataFrame | pd.Series | tuple[str, bytes]
"""A path, text with a line break in it, a table, or an upload as (file name, content)."""

_COMPRESSIONS: dict[bytes, Callable[[io.BytesIO], io.BufferedIOBase]] = {
    b"\x1f\x8b": lambda stream: gzip.GzipFile(fileobj=stream),
    b"BZh": bz2.BZ2File,
    b"\xfd7zXZ": lzma.LZMAFile,
}


@dataclass(frozen=True)
class Document:
    name: str
    sha256: str | None
    """None unless it is a file."""
    tables: Mapping[str, Callable[[], Sheet]]
    """For each sheet or R table, a function that reads it. A lone table's name may be empty."""
    empty: frozenset[str] = frozenset()
    """The sheets that are blank or hold only notes."""

    def label(self, table: str) -> str:
        """What messages call one of the tables."""
        return f"{self.name} [{table}]" if len(self.tables) > 1 else self.name

    def find(self, wanted: str) -> list[str]:
        """The tables with this name, or else those in the R list of this name."""
        if wanted in self.tables:
            return [wanted]
        part = f"${wanted.strip().casefold().replace('/', '$')}$"
        return [name for name in self.tables if part in f"${name.strip().casefold()}$"]

    def choose(self, wanted: str | None) -> str:
        """The name of the one table that is meant."""
        if list(self.tables) == [""]:
            return ""
        filled = [name for name in self.tables if name not in self.empty] or list(self.tables)
        found = filled if wanted is None else self.find(wanted)
        if not found:
            hint = suggestion(wanted or "", self.tables)
            raise InputError(f"{self.name} has no sheet or table {quoted(wanted)}. {hint}")
        if len(found) > 1:
            raise InputError(
                f"{self.name} holds several tables: {quoted(*found)}. "
                + remedy("To choose one", sheet=found[0])
            )
        return found[0]


def open_source(source: Source, about: str = "", encoding: str | None = None) -> Document:
    """`about` says what the source holds, for messages about one that has no file name."""
    if isinstance(source, pd.DataFrame | pd.Series):
        name = f"The {about} table" if about else "The table"
        frame = source.to_frame(source.name or about) if isinstance(source, pd.Series) else source
        return Document(name, None, {"": lambda: read_frame(frame, name)})
    if _is_pasted(source):
        name = f"The pasted {about} text" if about else "The pasted text"
        refuse_above(MOST_FILE_BYTES, len(str(source)), "characters", name)
        text = str(source).encode(errors="replace").decode()
        return Document(name, None, {"": lambda: delimited.read_text(text, name)})
    name, content = source_name(source), _content(source)
    refuse_above(MOST_FILE_BYTES, len(content), "bytes", name)
    digest = hashlib.sha256(content).hexdigest()
    content = _unpacked(content, name)
    # The content decides, since extensions are often wrong.
    if content.startswith(b"PK\x03\x04"):
        read = read_ods if is_ods(content) else read_workbook
        return Document(name, digest, *read(content, name))
    if is_r_data(content):
        return Document(name, digest, read_r_tables(content, name))
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        return Document(name, digest, *read_xls(content, name))
    return Document(name, digest, {"": lambda: delimited.read_bytes(content, name, encoding)})


@contextmanager
def pointing_to_jabba(source: Source) -> Iterator[None]:
    """Where a file of JABBA's runs cannot be read as one stock's tables, say what can read it."""
    try:
        yield
    except InputError:
        if not source_name(source) or not holds_jabba(io.BytesIO(_content(source))):
            raise
        raise InputError(
            f"{source_name(source)} holds runs that R JABBA saved. Open it with read_jabba, or on "
            "its own in the workbench or a command, to get the data with every setting."
        ) from None


def _is_pasted(source: Source) -> bool:
    return isinstance(source, str) and len(source.strip().splitlines()) > 1


def source_name(source: Source) -> str:
    """A file's name without its folder, which must not reach a paper. Empty if it is no file."""
    given = source[0] if isinstance(source, tuple) and source else source
    if not isinstance(given, str | os.PathLike) or _is_pasted(source):
        return ""
    name = PureWindowsPath(str(given).strip().strip('"')).name
    return name.encode(errors="replace").decode()


def _content(source: object) -> bytes:
    match source:
        case (str(), bytes() | bytearray() | memoryview() as content):
            return bytes(content)
        case str() | os.PathLike():
            return _file_content(source)
    raise InputError(
        f"Data cannot be read from a {type(source).__name__}. Give a path, a DataFrame, pasted "
        "text, or an upload as (file name, bytes)."
    )


def _file_content(given: str | os.PathLike[str]) -> bytes:
    # Windows puts quotation marks around a copied path.
    path = Path(os.path.expanduser(str(given).strip().strip('"')))  # noqa: PTH111 (never raises)
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give the files in it.")
        if not path.is_file():
            raise InputError(f"There is no file {path}. {_nearest_file(path)}")
        with path.open("rb") as stream:
            return stream.read(MOST_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(
            f"{quoted(path.name)} cannot be opened: {error.strerror}. Check the path, and close "
            "the file in other programs."
        ) from None


def _nearest_file(path: Path) -> str:
    if not path.parent.is_dir():
        return "Its folder does not exist either. Check the path."
    hint = suggestion(path.name, (each.name for each in path.parent.iterdir()))
    return (
        hint
        if hint.startswith("Did")
        else f"Check its name, and that it is in {path.parent.resolve()}."
    )


def _unpacked(content: bytes, name: str) -> bytes:
    for start, opened in _COMPRESSIONS.items():
        if content.startswith(start):
            try:
                with opened(io.BytesIO(content)) as stream:
                    content = stream.read(MOST_UNPACKED_BYTES + 1)
            except (OSError, EOFError, zlib.error, lzma.LZMAError):
                raise InputError(f"{name} is damaged or incomplete. Copy it again.") from None
            refuse_above(MOST_UNPACKED_BYTES, len(content), "bytes when unpacked", name)
            break
    return content
