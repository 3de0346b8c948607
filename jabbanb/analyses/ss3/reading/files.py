"""Finding a Stock Synthesis run's files, and streaming them within limits."""

import gzip
import hashlib
import io
import os
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from jabbanb.errors import InputError

MEGABYTE = 1_000_000
LARGEST_FILE = 1000 * MEGABYTE
"""The limit on a file's size, both as stored and once unpacked."""
LONGEST_LINE = MEGABYTE
# Real output shrinks about fivefold, so a file that grows far more can be refused early.
_LARGEST_GROWTH, _ALWAYS_UNPACKED = 100, 50 * MEGABYTE

RunSource = str | os.PathLike[str] | Mapping[str, bytes | Path]


@dataclass(frozen=True)
class RunFile:
    """One output file, plain or gzipped, on disk or uploaded."""

    name: str
    content: Path | bytes

    def _open(self) -> io.BufferedIOBase:
        content = self.content
        return content.open("rb") if isinstance(content, Path) else io.BytesIO(content)

    def sha256(self) -> str:
        with self._open() as stored:
            return hashlib.file_digest(stored, "sha256").hexdigest()

    def truncated(self, sign: str) -> InputError:
        return InputError(
            f"{self.name} is truncated: {sign}. Copy it again, or let Stock Synthesis finish."
        )

    def blocks(self) -> Iterator[bytes]:
        """The text in pieces of whole lines, so that a large file is never held in memory."""
        rest = b""
        try:
            for piece in self._pieces():
                lines, newline, rest = (rest + piece).rpartition(b"\n")
                if len(rest) > LONGEST_LINE:
                    raise InputError(
                        f"{self.name} has a line over the limit of {LONGEST_LINE // MEGABYTE} MB, "
                        "so it is not Stock Synthesis output."
                    )
                yield lines + newline
        except EOFError:
            raise self.truncated("the compressed data stop early") from None
        except (gzip.BadGzipFile, zlib.error) as error:
            raise InputError(f"{self.name} is damaged ({error}). Copy it again.") from None
        except OSError as error:
            raise InputError(f"{self.name} cannot be read: {error.strerror}.") from None
        if rest.strip():
            raise self.truncated("it ends in the middle of a line")

    def _pieces(self) -> Iterator[bytes]:
        with self._open() as stored:
            size = stored.seek(0, io.SEEK_END)
            if size > LARGEST_FILE:
                raise self._too_large("is", LARGEST_FILE)
            stored.seek(0)
            packed = stored.read(2) == b"\x1f\x8b"
            stored.seek(0)
            stream = gzip.GzipFile(fileobj=stored) if packed else stored
            limit = min(LARGEST_FILE, max(_ALWAYS_UNPACKED, _LARGEST_GROWTH * size))
            while piece := stream.read(MEGABYTE):
                if stream.tell() > limit:
                    raise self._too_large("unpacks to", limit)
                yield piece

    def _too_large(self, verb: str, limit: int) -> InputError:
        return InputError(
            f"{self.name} {verb} more than the limit of {limit / MEGABYTE:,.0f} MB. "
            "Rerun with less report detail or fewer years of standard errors (starter.ss)."
        )


def run_files(source: RunSource) -> tuple[str, dict[str, RunFile]]:
    """The run's name, and its files by lower-case name without ".gz". Plain files come first."""
    contents: dict[str, Path | bytes]
    if isinstance(source, Mapping) and all(isinstance(v, bytes | Path) for v in source.values()):
        name, contents = "", dict(source)
    elif isinstance(source, str | os.PathLike):
        folder = _folder(source)
        name = folder.resolve().name
        try:
            contents = {path.name: path for path in folder.glob("*.*") if path.is_file()}
        except OSError as error:
            raise InputError(f"The folder {folder} cannot be read: {error.strerror}.") from None
    else:
        raise InputError(f"Give the folder of a Stock Synthesis run, not {source!r:.80}.")
    plain_last = sorted(contents, key=lambda key: not key.lower().endswith(".gz"))
    return name, {
        key.lower().removesuffix(".gz"): RunFile(key, contents[key]) for key in plain_last
    }


def run_folders(folder: str | os.PathLike[str]) -> list[Path]:
    """The folder itself if it holds a run, or else the runs directly inside it."""
    parent = _folder(folder)
    if "report.sso" in run_files(parent)[1]:
        return [parent]
    inside = sorted(path for path in parent.glob("*") if path.is_dir())
    return [path for path in inside if "report.sso" in run_files(path)[1]] or [parent]


def _folder(given: str | os.PathLike[str]) -> Path:
    path = Path(given)
    try:
        path = path.expanduser()
        if path.is_dir():
            return path
        if path.is_file() and path.name.lower().startswith(("report.sso", "covar.sso")):
            return path.parent
    except (OSError, RuntimeError):
        pass
    raise InputError(f"There is no folder '{path}'. Give the one that holds Report.sso.")
