"""The numbers and strings of a file that R saved, unpacked a piece at a time."""

import struct
from typing import IO

import numpy as np

from jabbanb.data.reading.formats.r_marks import R_HEADER, UNPACKING_ERRORS, unpacking

MOST_UNPACKED_BYTES = 2_000_000_000
NA_INTEGER = -(2**31)
_PIECE = 1 << 20


class NotRData(Exception):
    """Its argument is the start of what the file holds instead."""


class Damaged(Exception):
    """The bytes are not what R writes."""


class TooLarge(Exception):
    """Its argument says what there is too much of."""


class Stream:
    """R's binary format. Every method raises `EOFError` where the file is cut short."""

    def __init__(self, file: IO[bytes], start: bytes = b"", order: str = ">") -> None:
        self._file, self._order = file, order
        self._integer = struct.Struct(f"{order}i").unpack_from
        self._buffer, self._at, self._unpacked = start, 0, len(start)

    def _fill(self, wanted: int) -> None:
        """Have at least this many unread bytes in the buffer."""
        while len(self._buffer) - self._at < wanted:
            piece = _read(self._file, _PIECE)
            if not piece:
                raise EOFError
            self._allow(len(piece))
            self._unpacked += len(piece)
            self._buffer, self._at = self._buffer[self._at :] + piece, 0

    def _allow(self, more: int) -> None:
        if self._unpacked + more > MOST_UNPACKED_BYTES:
            raise TooLarge(f"unpacks to more than {MOST_UNPACKED_BYTES / 1e9:g} GB")

    def _take(self, size: int) -> bytes:
        self._fill(size)
        self._at += size
        return self._buffer[self._at - size : self._at]

    def _skip(self, size: int) -> None:
        self._allow(size - (len(self._buffer) - self._at))
        while size > (left := len(self._buffer) - self._at):
            size, self._at = size - left, len(self._buffer)
            self._fill(1)
        self._at += size

    def integer(self) -> int:
        return self._integer(self._take(4))[0]

    def numbers(self, kind: str, count: int) -> np.ndarray:
        """`kind` is "i4", "f8" or "u1"."""
        layout = np.dtype(self._order + kind)
        return np.frombuffer(self._take(count * layout.itemsize), layout).astype(float)

    def skip_numbers(self, kind: str, count: int) -> None:
        self._skip(count * np.dtype(kind).itemsize)

    def text(self, size: int) -> bytes:
        return self._take(size)

    def skip_strings(self, count: int) -> int:
        """Pass over some of `count` strings, and return how many.

        A column of a long table repeats one string, so repeats are passed a block at a time.
        """
        self._fill(8)
        size = 8 + max(self._integer(self._buffer, self._at + 4)[0], 0)
        if size > 1000:
            self._skip(size)
            return 1
        record = self._take(size)
        if not self._buffer.startswith(record, self._at):
            return 1
        repeats = min(count - 1, 256)
        while not self._buffer.startswith(record * repeats, self._at):
            repeats //= 2
        self._at += size * repeats
        return 1 + repeats


class TextStream(Stream):
    """What R writes with `ascii = TRUE`: a line for each number or string."""

    def _line(self) -> bytes:
        while (end := self._buffer.find(b"\n", self._at)) < 0:
            if len(self._buffer) - self._at > 8 * _PIECE:
                raise Damaged
            self._fill(len(self._buffer) - self._at + 1)
        return self._take(end + 1 - self._at).rstrip(b"\r\n")

    def integer(self) -> int:
        line = self._line()
        return NA_INTEGER if line == b"NA" else int(line)

    def numbers(self, kind: str, count: int) -> np.ndarray:
        lines = (self._line().decode().replace("NA", "nan") for _ in range(count))
        values = (float.fromhex(x) if "x" in x or kind == "u1" else float(x) for x in lines)
        return np.fromiter(values, float, count)

    def skip_numbers(self, kind: str, count: int) -> None:
        self._allow(2 * count)
        while count > (lines := self._buffer.count(b"\n", self._at)):
            count, self._at = count - lines, len(self._buffer)
            self._fill(1)
        for _ in range(count):
            self._line()

    def text(self, size: int) -> bytes:
        return self._line().replace(b"\\?", b"?").decode("unicode_escape").encode("latin-1")

    def skip_strings(self, count: int) -> int:
        self._line()
        if self.integer() >= 0:
            self._line()
        return 1


def _read(file: IO[bytes], size: int) -> bytes:
    try:
        # Unlike read, this hands over what precedes the end of a file that is cut short.
        return file.read1(size)  # type: ignore[attr-defined]
    except UNPACKING_ERRORS:
        raise Damaged from None


def open_stream(file: IO[bytes]) -> tuple[Stream, bool]:
    """The stream from its version number on, and whether it is a workspace of named objects."""
    file, start = unpacking(file), b""
    while len(start) < 200 and (piece := _read(file, 200)):
        start += piece
    header = R_HEADER.match(start)
    if not header:
        raise NotRData(start)
    form, rest = header[2][:1], start[header.end() :]
    kind = TextStream if form == b"A" else Stream
    return kind(file, rest, "<" if form == b"B" else ">"), bool(header[1])
