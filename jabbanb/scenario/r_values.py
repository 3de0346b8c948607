"""The values of R expressions that are made only of constants. Nothing else is worked out."""

import math
import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from jabbanb.scenario.r_syntax import Node

LONGEST_VECTOR = 10_000
_CONSTANTS: dict[str, list[Any]] = {
    "TRUE": [True], "T": [True], "FALSE": [False], "F": [False], "NULL": [], "Inf": [math.inf],
    "NA": [math.nan], "NA_real_": [math.nan], "NA_integer_": [math.nan],
}  # fmt: skip


class Unresolved(Exception):
    """Its argument says why only R can tell the value."""


@dataclass(frozen=True)
class Table:
    """JABBA uses only the second column of a table of settings; the first is the year."""

    second_column: list[Any]


RValue = list[Any] | Table
"""A vector is a list, and NULL an empty one."""
Names = Mapping[str, RValue | Unresolved]


def value_of(node: Node, names: Names) -> RValue:
    if node.kind == "name":
        found = names.get(node.value, _CONSTANTS.get(node.value))
        if found is None:
            raise Unresolved(f"{node.value} is not set above the call")
        if isinstance(found, Unresolved):
            raise Unresolved(str(found))
        return found
    if node.kind != "call":
        return [node.value]
    if node.value in ("data.frame", "cbind") and len(node.parts) > 1:
        return Table(_vector(node.parts[1], names))
    if node.value == "(":
        return value_of(node.parts[0], names)
    if node.value not in _FUNCTIONS:
        name = f"{node.value}()" if node.value[:1].isalpha() else node.value
        raise Unresolved(f"it takes R to work out {name}")
    given = [(name, _vector(each, names)) for name, each in node.arguments if each is not None]
    # The names in c(mu = 0.2, sd = 0.5) are only labels.
    unnamed = [value for name, value in given if not name or node.value == "c"]
    named = {name.replace(".", "_"): value for name, value in given if name and node.value != "c"}
    try:
        values = _FUNCTIONS[node.value](*unnamed, **named)
        _checked_length(len(values))
    except (ArithmeticError, LookupError, TypeError, ValueError):
        raise Unresolved(f"this use of {node.value} cannot be worked out") from None
    return values


def _vector(node: Node, names: Names) -> list[Any]:
    value = value_of(node, names)
    if isinstance(value, Table):
        raise Unresolved("it takes R to work with a table")
    return value


def _checked_length(length: float) -> int:
    if length > LONGEST_VECTOR:
        raise Unresolved(f"it has more than {LONGEST_VECTOR:,} values")
    return int(length)


def _recycled(*vectors: list[Any]) -> list[tuple[Any, ...]]:
    length = max(map(len, vectors)) if all(vectors) else 0
    return [tuple(each[at % len(each)] for each in vectors) for at in range(length)]


def _elementwise(function: Callable[..., float]) -> Callable[..., list[float]]:
    return lambda *vectors: [function(*map(float, each)) for each in _recycled(*vectors)]


def _signed(function: Callable[..., float]) -> Callable[..., list[float]]:
    """+ and -, which also stand before a single value."""
    return lambda *vectors: _elementwise(function)(*([0], *vectors)[-2:])


def _seq(*unnamed: list[float], **named: list[float]) -> list[float]:
    places = [name for name in ("from", "to", "by") if name not in named]
    given = {
        name: value for name, (value,) in (named | dict(zip(places, unnamed, strict=False))).items()
    }
    first, last = given.pop("from"), given.pop("to")
    step = given.pop("by", 1 if last >= first else -1)
    if given or (last - first) / step < 0:
        raise ValueError
    return [first + step * at for at in range(_checked_length((last - first) / step + 1 + 1e-10))]


def _rep(x: list[Any], times: Any = (1,), *, each: Any = (1,)) -> list[Any]:
    _checked_length(len(x) * each[0] * max(1, times[0] if len(times) == 1 else 1))
    _checked_length(sum(map(abs, times)))
    x = [value for value in x for _ in range(int(each[0]))]
    if len(times) == 1:
        return x * int(times[0])
    return [value for value, count in zip(x, times, strict=True) for _ in range(int(count))]


def _subscript(x: list[Any], places: list[float]) -> list[Any]:
    if all(place < 0 for place in places):
        dropped = set(places)
        return [value for at, value in enumerate(x, 1) if -at not in dropped]
    if any(isinstance(place, bool) or place < 1 for place in places):
        raise ValueError
    return [x[int(place) - 1] for place in places]


def _paste(*vectors: list[Any], sep: Any = (" ",)) -> list[str]:
    texts = [[each if isinstance(each, str) else f"{each:.15g}" for each in v] for v in vectors]
    _checked_length(sum(len(each) + len(sep[0]) for vector in texts for each in vector))
    return [sep[0].join(parts) for parts in _recycled(*texts)]


def _c(*vectors: list[Any]) -> list[Any]:
    _checked_length(sum(map(len, vectors)))
    return [value for vector in vectors for value in vector]


_FUNCTIONS: dict[str, Callable[..., list[Any]]] = {
    "c": _c,
    ":": _seq,
    "seq": _seq,
    "rep": _rep,
    "[": _subscript,
    "+": _signed(operator.add),
    "-": _signed(operator.sub),
    "*": _elementwise(operator.mul),
    "/": _elementwise(operator.truediv),
    "^": _elementwise(math.pow),
    "**": _elementwise(math.pow),
    "log": _elementwise(math.log),
    "exp": _elementwise(math.exp),
    "sqrt": _elementwise(math.sqrt),
    "as.numeric": _elementwise(float),
    "paste": _paste,
    "paste0": lambda *vectors: _paste(*vectors, sep=[""]),
}
