"""Taking the parts of an R list by name, as Python values."""

from typing import Any

import numpy as np
import pandas as pd

from jabbanb.errors import InputError
from jabbanb.jabba.r_objects import RObject


class Members:
    """The named members of one or more lists. `[name]` is an array of numbers that must exist."""

    def __init__(self, *lists: Any) -> None:
        pairs = [pair for each in lists if isinstance(each, RObject) for pair in each.members()]
        self.objects = {name: each for name, each in reversed(pairs) if isinstance(each, RObject)}

    def __contains__(self, name: str) -> bool:
        return name in self.objects

    def __getitem__(self, name: str) -> np.ndarray:
        values = self.numbers(name)
        if values is None or not values.size:
            raise InputError(f"its '{name}' is missing, or is not numbers")
        return values

    def within(self, *names: str) -> "Members":
        return Members(*(self.objects.get(name) for name in names))

    def numbers(self, name: str) -> np.ndarray | None:
        found = self.objects.get(name)
        if found is None or found.kind != "numbers" or found.values is None:
            return None
        shape = found.attributes.get("dim")
        return found.values.reshape(shape.values.astype(int), order="F") if shape else found.values

    def first(self, name: str, default: Any = None) -> Any:
        """A setting that is one number or word. Of a vector, JABBA takes the first."""
        found = self.objects.get(name)
        if found is None or found.kind == "list" or found.values is None or not len(found.values):
            return default
        value = found.values[0]
        if levels := found.labels("levels"):
            return levels[int(value) - 1]
        return float(value) if found.kind == "numbers" else value

    def labels(self, name: str, axis: int) -> list[str]:
        """The names along one axis of an array."""
        axes = self.objects[name].attributes.get("dimnames") if name in self else None
        found = axes.values[axis] if axes and axis < len(axes.values) else None
        return found.values or [] if found and found.kind == "text" else []

    def table(self, name: str) -> pd.DataFrame | None:
        """A data frame or matrix as numbers, with NaN for anything else."""
        found, matrix = self.objects.get(name), self.numbers(name)
        if matrix is not None and matrix.ndim == 2:
            return pd.DataFrame(matrix, columns=self.labels(name, 1) or None)
        if found is None or not found.members():
            return None
        columns = [_as_numbers(column) for _, column in found.members()]
        if any(each is None or len(each) != len(columns[0]) for each in columns):
            return None
        names, rows = [name for name, _ in found.members()], found.labels("row.names")
        return pd.DataFrame(np.column_stack(columns), columns=names, index=rows or None)


def _as_numbers(column: Any) -> Any:
    if not isinstance(column, RObject) or column.kind == "list" or column.values is None:
        return None
    if levels := column.labels("levels"):
        texts = [None if np.isnan(code) else levels[int(code) - 1] for code in column.values]
    elif column.kind == "text":
        texts = column.values
    else:
        return column.values
    return pd.to_numeric(pd.Series(texts, dtype=object), errors="coerce").to_numpy(float)


def tidy(value: float, digits: int = 10) -> float:
    """A number as it was typed, before JABBA took its log and back."""
    return float(f"{value:.{digits}g}")
