"""A Stock Synthesis run with its weight and catch level, as a session holds it."""

import hashlib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from threading import Event
from typing import Any, Self

import numpy as np

from jabbanb.analyses.ss3.reading.api import read_ss3
from jabbanb.analyses.ss3.run import Ss3Run
from jabbanb.errors import InputError, suggestion
from jabbanb.progress import Progress, reporting, stop_if_cancelled
from jabbanb.value import NonNegative, Positive, Value


class Run(Value):
    """Messages start with this class's name."""

    weight: Positive
    """The run's weight among those that it is pooled with."""
    catch: NonNegative | None
    """The constant catch of the run's forecast; empty for an assessment run."""


@dataclass(frozen=True)
class Ss3Entry:
    """A run and its part: without `catch` it counts towards status, with one towards advice."""

    run: Ss3Run
    weight: float = 1.0
    catch: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.run, Ss3Run):
            raise InputError("This is not a Stock Synthesis run. Read one with read_ss3(folder).")
        for name, value in Run(weight=self.weight, catch=self.catch):
            object.__setattr__(self, name, value)
        if self.catch is not None and self.run.years[-1] == self.run.last_year:
            raise InputError(
                f"The run {self.run.name} has no forecast years with standard errors, so it cannot "
                "stand for a catch level. Set the last year for sdreport to -2 in starter.ss."
            )

    def replace(self, **changes: Any) -> Self:
        for name in changes.keys() - {"run", "weight", "catch"}:
            raise InputError(f"A run has no '{name}'. {suggestion(name, ('weight', 'catch'))}")
        return replace(self, **changes)

    @property
    def fingerprint(self) -> str:
        content = f"{self.run.fingerprint} {self.weight!r} {self.catch!r}"
        return hashlib.sha256(content.encode()).hexdigest()

    def to_parts(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        details, arrays = self.run.to_parts()
        return {"run": details, "weight": self.weight, "catch": self.catch}, arrays

    @classmethod
    def from_parts(cls, details: Mapping[str, Any], arrays: Mapping[str, np.ndarray]) -> Self:
        return cls(Ss3Run.from_parts(details["run"], arrays), details["weight"], details["catch"])


def free_name(wanted: str, taken: Collection[str]) -> str:
    stem = " ".join(wanted.split())[:50].strip() or "Run"
    names = (stem if number == 1 else f"{stem} ({number})" for number in count(1))
    return next(name for name in names if name not in taken)


def read_entries(
    folders: Sequence[Path],
    taken: Collection[str] = (),
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> dict[str, Ss3Entry]:
    """The runs in these folders, named after them and apart from the names already taken."""
    entries: dict[str, Ss3Entry] = {}
    with reporting(progress) as report:
        for at, folder in enumerate(folders):
            stop_if_cancelled(cancel)
            report(at / len(folders), f"Reading {folder.name}")
            try:
                run = read_ss3(folder)
            except InputError as error:
                raise InputError(f"{folder}: {error}") from None
            entries[free_name(run.name, {*taken, *entries})] = Ss3Entry(run)
    return entries
