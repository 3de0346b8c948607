"""The session file's container: a ZIP archive of one JSON manifest and NumPy arrays."""

import io
import json
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.lib import format as npy

from jabbanb import __version__
from jabbanb.errors import InputError
from jabbanb.session.file.migrations import MIGRATIONS, Manifest

SUFFIX = ".jabbanb"
FORMAT = "jabbanb-session"
VERSION = 2
MANIFEST = "session.json"

MOST_BYTES = 4 * 1024**3
MOST_MANIFEST_BYTES = 64 * 1024**2
MOST_MEMBERS = 100_000
# Draws hardly compress, so a file that unpacks to this many times its size is not a real one.
MOST_EXPANSION = 20

_NUMERIC = "biuf"
_READABLE = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)


class _Refused(InputError):
    """The file is turned down for a reason other than damage."""


def write(stream: BinaryIO, manifest: Manifest, arrays: Mapping[str, np.ndarray]) -> None:
    """Nothing is compressed: that would take many times longer, for a tenth off the size."""
    whole = {"format": FORMAT, "version": VERSION, **manifest}
    text = json.dumps(whole, indent=1, allow_nan=False).encode()
    # With room for headers, so that whatever is saved can also be opened.
    size = len(text) + sum(array.nbytes + 512 for array in arrays.values())
    if size > MOST_BYTES or len(text) > MOST_MANIFEST_BYTES or len(arrays) >= MOST_MEMBERS:
        raise InputError(
            f"This session is too large for one file: {_megabytes(size)} in {len(arrays):,} "
            f"arrays, where the limits are {_megabytes(MOST_BYTES)} and {MOST_MEMBERS:,}. "
            "Split the scenarios between sessions, or keep fewer draws."
        )
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr(MANIFEST, text)
        for name, array in arrays.items():
            if array.dtype.kind not in _NUMERIC:
                raise TypeError(f"Only numbers can be stored, and {name} holds {array.dtype}.")
            with archive.open(name, "w", force_zip64=array.nbytes > 1024**3) as member:
                npy.write_array(member, np.asarray(array, order="C"), (1, 0), allow_pickle=False)


class Archive:
    """An open session file. Its manifest has been brought up to the present version."""

    def __init__(self, archive: zipfile.ZipFile, size: int, name: str) -> None:
        self._zip = archive
        self._read: set[str] = set()
        _check_members(archive, size, name)
        manifest = json.loads(self._bytes(MANIFEST))
        if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
            raise _not_a_session(name)
        version = manifest["version"]
        if version > VERSION:
            raise _Refused(
                f"{name} was saved by a newer jabbanb ({_writer(manifest)}, file version "
                f"{version}). This is jabbanb {__version__}, which reads up to version {VERSION}. "
                "Upgrade jabbanb to open it."
            )
        for earlier in range(version, VERSION):
            manifest = MIGRATIONS[earlier](manifest)
        self.manifest: Manifest = manifest

    def _bytes(self, member: str) -> bytes:
        # Read only once and only to its declared size, a member cannot get round the limits.
        if member in self._read:
            raise ValueError(f"{member} is used twice")
        self._read.add(member)
        with self._zip.open(member) as stream:
            return stream.read(self._zip.getinfo(member).file_size + 1)

    def array(self, member: str) -> np.ndarray:
        """Unlike `numpy.load`, this never reserves the memory that a false header asks for."""
        content = self._bytes(member)
        stream = io.BytesIO(content)
        if npy.read_magic(stream) != (1, 0):
            raise ValueError(f"{member} is not a version 1.0 array")
        shape, by_column, dtype = npy.read_array_header_1_0(stream)
        if dtype.kind not in _NUMERIC:
            raise ValueError(f"{member} holds something other than numbers")
        values = np.frombuffer(content, dtype, offset=stream.tell())
        return values.reshape(shape, order="F" if by_column else "C")


def is_session_file(path: Path) -> bool:
    """By its name, or by its content if a browser or a mail program has renamed it."""
    if path.suffix.lower() == SUFFIX:
        return True
    try:
        with zipfile.ZipFile(path) as archive:
            return MANIFEST in archive.namelist()
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return False


@contextmanager
def opened(path: Path) -> Iterator[Archive]:
    if path.expanduser().is_dir():
        raise InputError(f"{path} is a folder. Give a session file, such as one ending {SUFFIX}.")
    try:
        stream = path.expanduser().open("rb")
    except FileNotFoundError:
        raise InputError(f"There is no file {path}. Check its name and folder.") from None
    except OSError as error:
        raise InputError(f"{path} could not be read: {error.strerror}.") from None
    with stream, reading(stream, str(path)) as archive:
        yield archive


@contextmanager
def reading(stream: BinaryIO, name: str) -> Iterator[Archive]:
    """Whatever goes wrong while the file is read, in the block too, is reported as damage."""
    size = stream.seek(0, io.SEEK_END)
    if size > MOST_BYTES:
        limit = _megabytes(MOST_BYTES)
        raise InputError(f"{name} is {_megabytes(size)}. The limit for a session is {limit}.")
    stream.seek(0)
    if stream.read(2) != b"PK":
        raise _not_a_session(name)
    try:
        with zipfile.ZipFile(stream) as archive:
            yield Archive(archive, size, name)
    except _Refused as refusal:
        raise InputError(str(refusal)) from None
    except MemoryError:
        raise InputError(f"There is not enough free memory to open {name}.") from None
    except Exception as error:
        raise InputError(
            f"{name} is damaged and cannot be opened ({_reason(error)}). Copy or download it "
            "again, or use an earlier copy or an autosave."
        ) from error


def _check_members(archive: zipfile.ZipFile, size: int, name: str) -> None:
    members = archive.infolist()
    if MANIFEST not in archive.namelist():
        raise _not_a_session(name)
    unpacked = sum(member.file_size for member in members)
    allowed = min(MOST_BYTES, MOST_MANIFEST_BYTES + MOST_EXPANSION * size)
    if unpacked > allowed:
        raise _Refused(
            f"{name} would unpack to {_megabytes(unpacked)}. "
            f"The limit for a session file of its size is {_megabytes(allowed)}."
        )
    if len(members) > MOST_MEMBERS or archive.getinfo(MANIFEST).file_size > MOST_MANIFEST_BYTES:
        raise _Refused(
            f"{name} is past the limit of {MOST_MEMBERS:,} arrays and "
            f"{_megabytes(MOST_MANIFEST_BYTES)} of data and settings."
        )
    if any(member.compress_type not in _READABLE for member in members):
        raise ValueError("it is compressed by an unknown method")


def _not_a_session(name: str) -> InputError:
    return _Refused(
        f"{name} is not a jabbanb session file. Choose one that jabbanb saved, "
        f"usually ending {SUFFIX}."
    )


def _writer(manifest: Manifest) -> str:
    versions = manifest.get("versions")
    return str(versions.get("jabbanb") if isinstance(versions, dict) else "unknown release")[:40]


def _reason(error: Exception) -> str:
    if isinstance(error, zipfile.BadZipFile):
        return "it is cut short, or its bytes have changed"
    reason = f"{error} is missing" if isinstance(error, KeyError) else str(error)
    return reason[:300].rstrip(".")


def _megabytes(size: int) -> str:
    return f"{size / 1024**2:,.0f} MB"
