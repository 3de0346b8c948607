"""The objects in R's .rdata and .rds files, without their long vectors. No R code is run.

The rdata package holds a whole file in memory several times over. Nearly all of a JABBA fit is
draws that are not needed, so this reader passes over them. The format is described in
"R Internals", section 1.8.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import IO, Any

import numpy as np

from jabbanb.jabba.r_stream import NA_INTEGER, Damaged, Stream, TooLarge, open_stream

LONGEST_VECTOR = 200_000
MOST_KEPT_BYTES = 500_000_000
MOST_OBJECTS = 2_000_000
_LONGEST_STRING = 1_000_000
_BYTES_PER_OBJECT = 300
_STRINGS_PER_OBJECT = 10  # A string is passed over in a tenth of the time that an object takes.

# R's type codes.
_SYMBOL, _PAIRLIST, _CLOSURE, _ENVIRONMENT, _CALL, _STRING, _STRINGS = 1, 2, 3, 4, 6, 9, 16
_BYTECODE, _POINTER, _WEAK, _S4, _ALTREP, _NULL, _REFERENCE = 21, 22, 23, 25, 238, 254, 255
_CELLS = (_PAIRLIST, _CLOSURE, 5, _CALL, 17)
_BUILT_IN, _LISTS = (7, 8), (19, 20)
_CONSTANTS, _PACKAGES = (241, 242, 250, 251, 252, 253), (247, 248, 249)
_NUMBERS = {10: ("i4", 1), 13: ("i4", 1), 14: ("f8", 1), 15: ("f8", 2), 24: ("u1", 1)}
_CODE_REFERENCE, _CODE_DEFINITION, _CODE_WITH_ATTRIBUTES = 243, 244, (239, 240)
_HAS_ATTRIBUTES, _HAS_TAG = 1 << 9, 1 << 10


@dataclass(slots=True)
class RObject:
    """`kind` is "numbers", "text", "list", or a phrase for something that is not read.

    `values` is a float array with NaN for NA, or a list. It is None if it was too long to keep.
    """

    kind: str
    values: Any = None
    attributes: dict[str, Any] = field(default_factory=dict)

    def labels(self, attribute: str) -> list[str]:
        found = self.attributes.get(attribute)
        return found.values or [] if isinstance(found, RObject) and found.kind == "text" else []

    def members(self) -> list[tuple[str, Any]]:
        """A list's members with their names, which are empty where it has none."""
        if self.kind != "list" or self.values is None:
            return []
        names = self.labels("names") or [""] * len(self.values)
        return [(name or "", each) for name, each in zip(names, self.values, strict=False)]


Condense = Callable[[RObject], Any]
"""Sees each list once it is complete, and returns the list or something small to stand for it."""


def read_objects(file: IO[bytes], condense: Condense) -> list[tuple[str, Any]]:
    """The named objects of an .rdata file, or the one unnamed object of an .rds file."""
    try:
        stream, is_workspace = open_stream(file)
        version, _writer, _oldest_reader = (stream.integer() for _ in range(3))
        reader = _Reader(stream, condense)
        if version == 3:
            reader.string(stream.integer())  # The writer's encoding.
        content = reader.item()
        if not is_workspace:
            return [("", content)]
        return content.members() if content else []
    except RecursionError:
        raise TooLarge("has lists nested too deeply") from None
    except (ValueError, IndexError, TypeError, AttributeError, OverflowError):
        raise Damaged from None


class _Reader:
    def __init__(self, stream: Stream, condense: Condense) -> None:
        self.stream, self.condense = stream, condense
        self.references: list[Any] = []
        self.objects = 0.0
        self.kept = 0

    def count(self, objects: float = 0, kept: int = 0) -> None:
        self.objects += objects
        self.kept += kept
        if self.objects > MOST_OBJECTS:
            raise TooLarge(f"holds more than {MOST_OBJECTS:,} R objects")
        if self.kept > MOST_KEPT_BYTES:
            raise TooLarge(f"holds more than {MOST_KEPT_BYTES // 10**6} MB that is not JABBA's")

    def item(self, flags: int | None = None) -> Any:
        flags = self.stream.integer() if flags is None else flags
        code = flags & 0xFF
        self.count(1, _BYTES_PER_OBJECT)
        if code == _NULL or code in _CONSTANTS:
            return None
        if code == _REFERENCE:
            return self.references[((flags >> 8) or self.stream.integer()) - 1]
        if code == _STRING:
            return self.string(self.stream.integer())
        if code == _SYMBOL:
            return self.remember(self.item())
        if code in _CELLS:
            return self.cells(flags)
        if code == _ALTREP:
            return self.compact()
        if code == _ENVIRONMENT or code in _PACKAGES:
            return self.environment(code)
        kept_before = self.kept
        value = self.body(code)
        if flags & _HAS_ATTRIBUTES:
            value.attributes = dict(self.item().members())
        if value.kind == "list" and (small := self.condense(value)) is not value:
            self.kept = kept_before
            return small
        return value

    def remember(self, value: Any) -> Any:
        self.references.append(value)
        return value

    def length(self) -> int:
        length = self.stream.integer()
        if length == -1:
            length = (self.stream.integer() << 32) + (self.stream.integer() & 0xFFFFFFFF)
        if length < 0:
            raise Damaged
        return length

    def string(self, size: int) -> str | None:
        if size < 0:
            return None
        if size > _LONGEST_STRING:
            raise TooLarge(f"holds a text of more than {_LONGEST_STRING:,} letters")
        self.count(kept=size)
        content = self.stream.text(size)
        try:
            return content.decode()
        except UnicodeDecodeError:
            return content.decode("cp1252", errors="replace")  # R before 4.2 on Windows.

    def body(self, code: int) -> RObject:
        if code in _NUMBERS:
            return RObject("numbers", self.numbers(*_NUMBERS[code]))
        if code == _STRINGS:
            return RObject("text", self.strings())
        if code in _LISTS:
            length = self.length()
            self.count(length)
            self.objects -= length  # Counted ahead only to refuse at once.
            return RObject("list", [self.item() for _ in range(length)])
        value = RObject("an S4 object" if code == _S4 else "R code")
        if code in _BUILT_IN:
            self.string(self.stream.integer())
        elif code == _BYTECODE:
            self.stream.integer()
            self.bytecode()
        elif code in (_POINTER, _WEAK):
            self.remember(value)
            self.pass_over(2 if code == _POINTER else 0)
        elif code != _S4:
            raise Damaged
        return value

    def pass_over(self, items: int) -> None:
        for _ in range(items):
            self.item()

    def numbers(self, kind: str, width: int) -> np.ndarray | None:
        length = self.length() * width
        if length > LONGEST_VECTOR:
            self.stream.skip_numbers(kind, length)
            return None
        self.count(kept=8 * length)
        values = self.stream.numbers(kind, length)
        # R's NA is a NaN that sets off warnings in arithmetic.
        return np.where(values == NA_INTEGER if kind == "i4" else np.isnan(values), np.nan, values)

    def strings(self) -> list[str | None] | None:
        left = self.length()
        # Only names and settings are wanted, and neither is ever long.
        if left <= 2000:
            return [self.item() for _ in range(left)]
        while left:
            self.count(1 / _STRINGS_PER_OBJECT)
            left -= self.stream.skip_strings(left)
        return None

    def cells(self, flags: int) -> RObject:
        """A chain of cells: a workspace, a set of attributes, a call or a function."""
        code, names, values = flags & 0xFF, [], []
        while flags & 0xFF in _CELLS:
            self.pass_over(1 if flags & _HAS_ATTRIBUTES else 0)
            tag = self.item() if flags & _HAS_TAG else None
            names.append(tag if isinstance(tag, str) else "")
            values.append(self.item())
            flags = self.stream.integer()
        self.item(flags)
        if code != _PAIRLIST:
            return RObject("a function" if code == _CLOSURE else "R code")
        return RObject("list", values, {"names": RObject("text", names)})

    def environment(self, code: int) -> RObject:
        value = self.remember(RObject("an environment"))
        self.stream.integer()
        self.pass_over(4 if code == _ENVIRONMENT else self.length())
        return value

    def compact(self) -> RObject:
        """A vector that R stores as a rule: 1:n, numbers to be made text, or a wrapped vector."""
        rule, state, attributes = self.item().values[0], self.item(), self.item()
        value = RObject("numbers")
        if rule in ("compact_intseq", "compact_realseq"):
            length, first, step = state.values
            if length <= LONGEST_VECTOR:
                self.count(kept=8 * abs(int(length)))
                value.values = first + step * np.arange(length)
        elif rule == "deferred_string":
            numbers = state.values[0].values
            short = numbers is not None and len(numbers) <= 2000
            self.count(len(numbers) if short else 0)
            value = RObject("text", [f"{each:.15g}" for each in numbers] if short else None)
        elif rule.startswith("wrap_"):
            wrapped = state.values[0]
            if not isinstance(wrapped, RObject):
                return wrapped
            value = RObject(wrapped.kind, wrapped.values)
        value.attributes = dict(attributes.members()) if attributes else {}
        return self.condense(value) if value.kind == "list" else value

    def bytecode(self) -> None:
        self.item()
        for _ in range(self.length()):
            code = self.stream.integer()
            if code == _BYTECODE:
                self.bytecode()
            else:
                self.compiled_call(code)

    def compiled_call(self, code: int) -> None:
        while code in (_PAIRLIST, _CALL, _CODE_DEFINITION, *_CODE_WITH_ATTRIBUTES):
            if code == _CODE_DEFINITION:
                self.stream.integer()
                code = self.stream.integer()
            self.pass_over(2 if code in _CODE_WITH_ATTRIBUTES else 1)
            self.compiled_call(self.stream.integer())
            code = self.stream.integer()
        if code == _CODE_REFERENCE:
            self.stream.integer()
        else:
            self.item()
