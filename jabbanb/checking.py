"""Checks of what a caller gave, each with a message that says what to give instead."""

import math
from collections.abc import Collection, Mapping
from numbers import Integral, Real
from typing import Any

from jabbanb.errors import InputError, suggestion


def require(what: str, given: Any, kind: type, advice: str = "") -> None:
    if not isinstance(given, kind):
        found = type(given).__name__
        raise InputError(f"{what} must be of type {kind.__name__}, not {found}. {advice}".strip())


def known(what: str, name: str, existing: Collection[str]) -> str:
    if not isinstance(name, str) or name not in existing:
        raise InputError(f"There is no {what} '{name}'. {suggestion(str(name), existing)}")
    return name


def unused(what: str, name: str, existing: Mapping[str, Any]) -> str:
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"{name!r} cannot name a {what}. Give it a name, as text.")
    if name in existing:
        raise InputError(f"The {what} name '{name}' is taken. Choose another, or update that one.")
    return name


def named(what: str, given: Mapping[str, Any], kind: type) -> dict[str, Any]:
    require(f"The {what}s", given, Mapping, "Give a dict by name.")
    for name, value in given.items():
        unused(what, name, {})
        require(f"The {what} '{name}'", value, kind)
    return dict(given)


def whole_number(what: str, given: Any, least: int, most: int) -> int:
    if (
        isinstance(given, bool)
        or not isinstance(given, Integral)
        or not least <= int(given) <= most
    ):
        raise InputError(f"{what} cannot be {given!r}. Give a whole number from {least} to {most}.")
    return int(given)


def tail_beyond(interval: Any) -> float:
    """The share of draws beyond each end of a central interval."""
    if not isinstance(interval, Real) or not 0 < float(interval) < 1:
        raise InputError(f"The interval is {interval!r}. Give a share, such as 0.95 or 0.8.")
    return (1 - float(interval)) / 2


def checked_weights(weights: Mapping[str, Any], what: str) -> dict[str, float]:
    for name, weight in weights.items():
        if not isinstance(weight, Real) or not 0 <= float(weight) < math.inf:
            raise InputError(f"The weight of '{name}' is {weight!r}. Give a number, 0 or more.")
    if weights and not any(weights.values()):
        raise InputError(f"Every weight is zero. Give at least one {what} some weight.")
    return {name: float(weight) for name, weight in weights.items()}
