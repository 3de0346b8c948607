"""Slips in putting files together that would change an assessment, and so earn a notice."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd

from jabbanb.data.likeness import is_multiple, persistence
from jabbanb.data.stock import StockData
from jabbanb.wording import quoted, year_spans

_FEWEST_REPEATED = 4
_FEWEST_RESCALED = 6
_MOST_REPEATS = 5
_MOST_COMPARED = 64
_EITHER_SIDE = 4


def slips(data: StockData) -> list[str]:
    indices = data.indices
    found = [*_swapped(indices, data.se)]
    # A fishery can grow tenfold in a year, but abundance does not, and stay there.
    found += _unit_change("The catch", data.catch, 200)
    for name, values in indices.items():
        found += _unit_change(f"Index {quoted(name)}", values, 7)
    repeats = [*_repeats(indices.iloc[:, :_MOST_COMPARED])]
    if len(repeats) > _MOST_REPEATS:
        more = f"{len(repeats) - _MOST_REPEATS + 1} more pairs of indices repeat each other."
        repeats[_MOST_REPEATS - 1 :] = [more]
    return found + repeats


def _swapped(indices: pd.DataFrame, errors: pd.DataFrame | None) -> Iterator[str]:
    if errors is None:
        return
    odd = [name for name in errors if _is_swapped(indices[name], errors[name])]
    if len(odd) > errors.shape[1] / 2:
        yield (
            f"The indices and their standard errors look swapped: for {quoted(*odd)} the errors "
            "look like abundance, and the index like errors. Check which table is which."
        )


def _is_swapped(index: pd.Series, errors: pd.Series) -> bool:
    both = (index > 0) & (errors > 0)
    values, se = index[both].to_numpy(), errors[both].to_numpy()
    if len(values) < _FEWEST_REPEATED or len(set(se)) < len(se) / 2:
        return False
    if np.median(se) > max(np.median(values), 0.7) and np.median(values) > 0.02:
        return True
    could_be_errors = 0.02 < np.median(values) < 0.7 and values.max() < 1.5
    is_abundance = len(se) >= 10 and persistence(np.log(se)) > 0.6
    is_flat = persistence(np.log(values)) < 0.2 and np.log(values).std() < np.log(se).std()
    return bool(could_be_errors and (np.ptp(values) == 0 or (is_abundance and is_flat)))


def _unit_change(what: str, series: pd.Series, factor: float) -> Iterator[str]:
    """A step of over `factor` to a level that lasts, and that dwarfs the series' other steps."""
    known = series[series > 0]
    logs = np.log(known.to_numpy())
    steps = np.abs(np.diff(logs))
    for at in map(int, np.flatnonzero(steps > np.log(factor)) + 1):
        before, after = logs[max(at - _EITHER_SIDE, 0) : at], logs[at : at + _EITHER_SIDE]
        gap = max(before.min() - after.max(), after.min() - before.max())
        lasts = min(len(before), len(after)) > 2 or (gap > np.log(200) and at > 2)
        if lasts and gap > np.log(factor) * 0.75 and steps[at - 1] > 5 * np.median(steps):
            times = float(f"{np.exp(steps[at - 1]):.2g}")
            yield (
                f"{what} {'rises' if logs[at] > logs[at - 1] else 'falls'} about {times:,.0f}-fold "
                f"from {known.index[at - 1]} to {known.index[at]}, and stays there. Check that "
                "its unit does not change."
            )
            return


def _repeats(indices: pd.DataFrame) -> Iterator[str]:
    table = indices.to_numpy()
    for pair in combinations(range(table.shape[1]), 2):
        shared = np.isfinite(table[:, pair]).all(axis=1)
        if len(rows := _repeated_rows(*table[shared][:, pair].T)):
            yield (
                f"Indices {quoted(*indices.columns[list(pair)])} are the same series in "
                f"{year_spans(indices.index[shared][rows])}. Fitting both counts it twice."
            )


def _repeated_rows(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """The longest run in which one series copies the other, perhaps on another scale."""
    everywhere = np.arange(len(one))
    if len(one) >= _FEWEST_RESCALED and is_multiple(one, other):
        return everywhere
    gaps = np.log(one) - np.log(other)
    runs = np.split(everywhere, np.flatnonzero(np.abs(np.diff(gaps)) > 0.005) + 1)
    rows = max(runs, key=len)
    if len(rows) < _FEWEST_REPEATED or len(set(one[rows])) < 3:
        return everywhere[:0]
    is_copy = np.abs(gaps[rows]).max() < 0.005
    is_rescaled = len(rows) >= _FEWEST_RESCALED and is_multiple(one[rows], other[rows])
    return rows if is_copy or is_rescaled else everywhere[:0]
