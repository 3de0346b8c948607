"""Which standard errors belong to which index, and putting them on the log scale."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from difflib import SequenceMatcher

import numpy as np
import pandas as pd

from jabbanb.data.reading import vocabulary as names
from jabbanb.data.reading.options import Scale
from jabbanb.errors import InputError, suggestion
from jabbanb.remedies import remedy
from jabbanb.wording import quoted

# On the log scale this would be a factor of 20 either way, which no index in use has.
LARGEST_LOG_SE = 1.5
# JABBA means a missing SE to be 0.3, but squares it twice.
JABBAS_MISSING_SE = 0.09
_MOST_NAMES_COMPARED = 64
_HOW = remedy("To pair them yourself", se_pairs={"INDEX": "COLUMN"})


@dataclass(frozen=True)
class Errors:
    """Columns of standard errors or CVs, as they were read."""

    where: str
    table: pd.DataFrame
    cvs: frozenset[str]
    follows: Mapping[str, str]
    """For an error column among the values, the series just to its left."""


def pair_errors(
    values: pd.DataFrame, errors: Errors, given: Mapping[str, str] | str | None, notices: list[str]
) -> dict[str, str]:
    """The error column of each series that has one."""
    series, columns = list(values.columns), list(errors.table.columns)
    if given == "none":
        return {}
    if isinstance(given, Mapping):
        return _checked(given, series, errors)
    if given == "position":
        if len(series) != len(columns):
            raise InputError(
                f"{errors.where} has {len(columns)} SE columns for {len(series)} indices, so they "
                f"cannot be paired by position. {_HOW}"
            )
        return dict(zip(series, columns, strict=True))
    pairs = _by_name(series, columns)
    beside = _by_neighbour(series, errors, pairs)
    doubtful = {name: column for name, column in beside.items() if _names_another(column, name)}
    pairs |= beside
    if len(pairs) < len(series) and _in_same_order(values, errors.table, pairs):
        doubtful |= {
            name: at for name, at in zip(series, columns, strict=True) if name not in pairs
        }
        pairs |= doubtful
    elif len(pairs) < min(len(series), len(columns)) / 2:
        notices.append(
            f"{errors.where}: its {len(columns)} SE columns could not be matched to the "
            f"{len(series)} indices by name or by position, so NO standard errors are used. "
            f"{_HOW} {remedy('If they are not on the log scale', se_scale='natural')}"
        )
        return {}
    if doubtful:
        listed = ", ".join(
            f"{quoted(column)} with {quoted(name)}" for name, column in doubtful.items()
        )
        notices.append(
            f"{errors.where}: the names differ, so standard errors were paired by position: "
            f"{listed}. {_HOW}"
        )
    if unused := [column for column in columns if column not in pairs.values()]:
        notices.append(f"{errors.where}: no series matches {quoted(*unused)}, so not used. {_HOW}")
    if bare := [name for name in series if name not in pairs]:
        notices.append(f"{errors.where} has no standard errors for {quoted(*bare)}.")
    return {name: pairs[name] for name in series if name in pairs}


def _checked(given: Mapping[str, str], series: list[str], errors: Errors) -> dict[str, str]:
    for name, column in given.items():
        if name not in series:
            raise InputError(
                f"There is no index {quoted(name)} to pair. {suggestion(name, series)}"
            )
        if column not in errors.table:
            hint = suggestion(column, errors.table.columns)
            raise InputError(f"{errors.where} has no SE column {quoted(column)}. {hint}")
    return {name: given[name] for name in series if name in given}


def _by_name(series: list[str], columns: list[str]) -> dict[str, str]:
    keys: tuple[tuple[Callable[[str], str], Callable[[str], str]], ...] = (
        (str, str),
        (names.folded, names.folded),
        (names.folded, names.error_stem),
        (
            lambda name: names.without_subject(names.folded(name)),
            # pandas makes "se.1" of a second "se", and that 1 is no index's number.
            lambda column: (
                names.without_subject(names.error_stem(column.partition(".")[0]))
                if column.lower().startswith(("se.", "cv.")) and column[3:].isdigit()
                else names.without_subject(names.error_stem(column))
            ),
        ),
    )
    pairs: dict[str, str] = {}
    for series_key, column_key in keys:
        left = _unique({name: series_key(name) for name in series if name not in pairs})
        free = set(columns) - set(pairs.values())
        right = _unique({column: column_key(column) for column in columns if column in free})
        pairs |= {left[key]: right[key] for key in left.keys() & right.keys()}
    return pairs


def _unique(keys: Mapping[str, str]) -> dict[str, str]:
    """Each key that only one name has, with that name."""
    listed = list(keys.values())
    return {key: name for name, key in keys.items() if key and listed.count(key) == 1}


def _by_neighbour(series: list[str], errors: Errors, pairs: Mapping[str, str]) -> dict[str, str]:
    found = {}
    for name in series:
        after = [column for column, left in errors.follows.items() if left == name]
        cvs = [column for column in after if column in errors.cvs]
        logs = [column for column in after if {"log", "ln"} & set(names.words(column))]
        # Of several errors, that of the log or the CV is the one whose scale is certain.
        after = next((each for each in (logs, cvs) if len(each) == 1), after)
        if len(after) == 1 and name not in pairs and after[0] not in pairs.values():
            found[name] = after[0]
    return found


def _names_another(column: str, name: str) -> bool:
    stem = names.without_subject(names.error_stem(column))
    return len(stem) > 1 and stem not in names.folded(name)


def _in_same_order(values: pd.DataFrame, errors: pd.DataFrame, pairs: Mapping[str, str]) -> bool:
    """Whether nothing in the names, or in the years with values, speaks against that order."""
    series, columns = list(values.columns), list(errors.columns)
    if len(series) != len(columns):
        return False
    if any(pairs.get(name, at) != at for name, at in zip(series, columns, strict=True)):
        return False
    has_value = values.notna().to_numpy(dtype=float)
    has_error = (errors.reindex(values.index) > 0).to_numpy(dtype=float)
    shared = has_value.T @ has_error
    either = has_value.sum(axis=0)[:, None] + has_error.sum(axis=0) - shared
    agreements = [shared / np.maximum(either, 1)]
    if len(series) <= _MOST_NAMES_COMPARED:
        stems = [names.error_stem(column) for column in columns]
        likeness = [
            [SequenceMatcher(None, names.folded(name), stem).ratio() for stem in stems]
            for name in series
        ]
        agreements.append(np.array(likeness))
    covered = np.diag(shared) >= has_value.sum(axis=0) / 2
    # Two series that would each suit the other's column better have been swapped.
    gains = [each + each.T - np.diag(each) - np.diag(each)[:, None] for each in agreements]
    return bool(covered.all()) and max(gain.max() for gain in gains) < 0.2


def on_log_scale(
    values: pd.DataFrame,
    errors: Errors,
    pairs: Mapping[str, str],
    scale: Scale | None,
    notices: list[str],
) -> pd.DataFrame:
    """The standard errors of the logs, named after their series, where those have a value."""
    converted = {}
    assumed: dict[str, list[str]] = {}
    for name, column in pairs.items():
        given = errors.table[column].reindex(values.index).where(values[name].notna())
        kind = scale or _scale(given, values[name], column in errors.cvs)
        cv = {"cv": given, "percent": given / 100, "natural": given / values[name]}.get(kind)
        converted[name] = given if cv is None else np.sqrt(np.log1p(cv.clip(upper=1e100) ** 2))
        if scale is None and kind != "log":
            assumed.setdefault(kind, []).append(column)
    notices += [
        f"{errors.where}: {_ASSUMED[kind].format(quoted(*columns))}"
        for kind, columns in assumed.items()
    ]
    return pd.DataFrame(converted, index=values.index)


_ASSUMED = {
    "cv": "the CVs in {} became standard errors on the log scale, as √log(1 + CV²).",
    "percent": "the CVs in {} were read as percentages. "
    + remedy("If they are proportions", se_scale="cv"),
    "natural": "the errors in {} are too large for the log scale, so they were taken to be in the "
    "units of the index and converted. " + remedy("If they are on the log scale", se_scale="log"),
    "huge": "the errors in {} are very large for the log scale, so their series carry almost no "
    "weight. " + remedy("If they are in the units of the index", se_scale="natural"),
    "proportional": "the errors in {} rise and fall with their series, as errors in the units of "
    "the index do. They were used as log-scale errors. "
    + remedy("If they are in the units of the index", se_scale="natural"),
}


def _scale(errors: pd.Series, values: pd.Series, is_cv: bool) -> str:
    known = errors > 0
    if not known.any():
        return "log"
    errors, values = errors[known], values[known]
    if is_cv:
        return "percent" if errors.median() > 2 * LARGEST_LOG_SE else "cv"
    varies = len(errors) >= 8 and errors.nunique() > 3 and values.nunique() > 3
    logs = np.log([errors, values])
    follows = varies and np.ptp(logs, axis=1).min() > 1e-6 and np.corrcoef(logs)[0, 1] > 0.8
    if errors.median() <= LARGEST_LOG_SE:
        return "proportional" if follows else "log"
    # One large value in every year is a way of switching an index off, not a measurement.
    is_measured = errors.nunique() > 1 and 0.005 < np.median(np.exp(logs[0] - logs[1])) < 1
    return "natural" if is_measured else "huge"
