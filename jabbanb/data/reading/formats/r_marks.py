"""Telling from its bytes whether R saved a file, and whether JABBA's runs are in it."""

import bz2
import gzip
import lzma
import re
import sys
import zlib
from collections.abc import Callable
from typing import IO, Any

from jabbanb.data.limits import MOST_UNPACKED_BYTES

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

R_HEADER = re.compile(rb"(RD[XAB][23]\r?\n)?(X\n(?=\0\0\0)|B\n(?=[\2\3]\0)|A\r?\n(?=[23]\r?\n))")
UNPACKING_ERRORS = (OSError, zlib.error, lzma.LZMAError, zstd.ZstdError)
_COMPRESSIONS: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
    b"\x28\xb5\x2f\xfd": zstd.open,
}
# Names in the settings of every fit and input, and in the summary from jabba_hindcast.
_MARKS = ({b"K.pr", b"psi.pr", b"r.pr"}, {b"peels", b"timeseries", b"refpts"})
_PIECE = 1 << 18


def unpacking(file: IO[bytes]) -> Any:
    """The file from its start, through whichever compression R gave it."""
    magic = file.read(8)
    file.seek(0)
    opened = (each for mark, each in _COMPRESSIONS.items() if magic.startswith(mark))
    return next(opened, lambda plain: plain)(file)


def holds_jabba(file: IO[bytes], *, or_unreadable: bool = False) -> bool:
    """`or_unreadable` adds R files that are cut short or too large to be read as tables."""
    stream, missing = unpacking(file), [set(marks) for marks in _MARKS]
    piece, size = b"", 0
    try:
        if not R_HEADER.match(piece := stream.read(16)):
            return False
        while size <= MOST_UNPACKED_BYTES:
            if not (more := stream.read1(_PIECE)):
                return False
            piece, size = piece[-16:] + more, size + len(more)
            missing = [{x for x in marks if not _has_name(piece, x)} for marks in missing]
            if not all(missing):
                return True
    except (EOFError, *UNPACKING_ERRORS):
        return or_unreadable and bool(piece)
    return or_unreadable


def _has_name(piece: bytes, name: bytes) -> bool:
    """R writes a string after its length, so K.prior is not taken for K.pr."""
    size = len(name)
    lengths = (size.to_bytes(4), size.to_bytes(4, "little"), b"%d\n" % size, b"%d\r\n" % size)
    return name in piece and any(length + name in piece for length in lengths)
