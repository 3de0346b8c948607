"""Columns that stand among the indices and are not indices, judged mainly by their values.

Losing a real index is as bad as fitting a false one. So an exact relation counts whatever the
names say, and a likeness counts only for a column that has just the years of the series before
it, and whose name does not speak for it.
"""

from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise, permutations

import numpy as np

from jabbanb.data.likeness import (
    correlation,
    is_multiple,
    persistence,
    rounding,
    same_years,
    shared_wiggles,
)
from jabbanb.data.reading import vocabulary as names
from jabbanb.wording import quoted

Columns = Mapping[str, np.ndarray]

IN_OTHER_UNITS = "in another unit"
_FEWEST = 4
_FEWEST_FOR_LIKENESS = 10
_FEWEST_FOR_ANY_RATIO = 8
_MOST_COMPARED = 32
_NEAR = 4
"""How many columns away a limit or an error may stand."""
# A variance, CV or weight is a multiple of error^p × series^q.
_ERROR_POWERS = ((1, 0), (2, 0), (-1, 0), (-2, 0), (1, 1), (1, -1), (2, 2), (2, -2))


def companions(
    columns: Columns, indices: list[str], errors: Collection[str], doubtful: Collection[str]
) -> dict[str, str]:
    """Each of the `doubtful` columns that is no index, with what it looks like.

    `columns` are all the table's values, in order. `indices` and `errors` are those so far taken
    for such.
    """
    found: dict[str, str] = {}
    for column in doubtful:
        if reason := _by_itself(column, columns[column]):
            found[column] = reason
    series = [column for column in indices if column not in found]
    for limit, centre in _limits(columns, series, errors):
        if limit in doubtful:
            found.setdefault(limit, f"a limit or quantile of {quoted(centre)}")
    order = list(columns)
    for column in (each for each in series if each in doubtful and each not in found):
        earlier = order[: order.index(column)][-_MOST_COMPARED:]
        before = [each for each in earlier if each not in found]
        if reason := _beside_others(columns, column, before, indices, errors):
            found[column] = reason
    return found


def _by_itself(name: str, values: np.ndarray) -> str | None:
    for vocabulary, reason in (
        (names.VARIANCE, "a variance"),
        (names.SAMPLE_SIZE, "a sample size"),
        (names.TIMING, "the time of year"),
    ):
        if names.mentions(name, vocabulary) and not names.is_rate(name):
            return reason
    known = values[values > 0]
    if len(known) < _FEWEST:
        return None
    if np.ptp(known) == 0:
        return "a constant"
    counts = _is_whole(known) and np.all(np.diff(known) == 1)
    return "a counter" if counts and (known[0] == 1 or len(known) > _FEWEST + 1) else None


def _is_whole(values: np.ndarray) -> bool:
    return not np.any(values % 1 > 0)


def _limits(
    columns: Columns, series: list[str], errors: Collection[str]
) -> Iterator[tuple[str, str]]:
    """Each limit, with the series that it encloses."""
    order = [column for column in columns if column not in errors]
    triples = []
    for centre in series:
        at, middle = order.index(centre), columns[centre]
        near = order[max(at - _NEAR, 0) : at + _NEAR + 1]
        known = middle > 0
        near = [each for each in near if each != centre and same_years(columns[each], middle)]
        below = {each for each in near if not np.any(columns[each][known] > middle[known])}
        above = {each for each in near if not np.any(columns[each][known] < middle[known])}
        for low, high in permutations(near, 2):
            if low in below - above and high in above - below:
                skew = _skew(columns[low], middle, columns[high])
                triples += [] if skew is None else [(skew, centre, low, high)]
    centres: set[str] = set()
    limits: set[str] = set()
    # Among several quantiles, the one that is most nearly midway is the estimate.
    for _, centre, low, high in sorted(triples):
        if centre not in limits:
            # With a mean and a median between one pair of limits, the second adds nothing.
            repeats = {low, high} <= limits and centre not in centres
            if repeats and (first := _same_estimate(columns, centre, centres)):
                yield centre, first
            elif centres.isdisjoint((low, high)):
                centres.add(centre)
                limits |= {low, high}
                yield from ((low, centre), (high, centre))


def _same_estimate(columns: Columns, name: str, centres: Collection[str]) -> str | None:
    near = (each for each in centres if shared_wiggles(columns[name], columns[each]) > 0.9)
    return min(near, default=None)


def _skew(low: np.ndarray, middle: np.ndarray, high: np.ndarray) -> float | None:
    """How far off centre the middle is, or None if the others are not its limits.

    Three indices on different scales also enclose each other, but each has noise of its own.
    """
    known = (middle > 0) & (high > 0) & np.isfinite(low)
    low, middle, high = low[known], middle[known], high[known]
    if len(middle) < _FEWEST or np.ptp(middle) == 0:
        return None
    with np.errstate(all="ignore"):
        down, up = np.log(middle / low), np.log(high / middle)
        # Limits are symmetric on the natural scale or the log scale, or are cut off at zero.
        off = np.fmin(np.abs(low + high - 2 * middle) / middle, np.abs(up - down))
    slack = 0.01 + np.minimum(4 * max(map(rounding, (low, middle, high))) / middle, 0.05)
    skew = float(np.median(off) / max(np.median((high - low) / middle), 1e-9))
    if np.mean((off <= slack) | (low == 0)) >= 0.9 and np.mean(off <= slack) >= 0.5:
        return skew
    if len(middle) < _FEWEST_FOR_LIKENESS or np.any(low <= 0):
        return None
    is_balanced = np.median(down) / 3 < np.median(up) < min(3 * np.median(down), 1.5)
    widen_together = min(correlation(down, up), correlation(np.diff(down), np.diff(up))) > 0.7
    move_together = min(shared_wiggles(low, middle), shared_wiggles(high, middle)) > 0.9
    return skew if is_balanced and (widen_together or move_together) else None


def _beside_others(
    columns: Columns, name: str, before: list[str], indices: list[str], errors: Collection[str]
) -> str | None:
    values, order = columns[name], list(columns)
    series = [each for each in before if each in indices and same_years(values, columns[each])]
    catches = [each for each in before if names.subject(each) == "catch"]
    for other in series + ([] if names.subject(name) else catches):
        if _is_in_other_units(values, columns[other]):
            return f"{quoted(other)} {IN_OTHER_UNITS}"
    if not series or order.index(name) - order.index(series[-1]) > 2 * _NEAR:
        return None
    owner = series[-1]
    own, at = columns[owner], order.index(owner)
    for error in (each for each in order[at : at + 2 * _NEAR] if each in errors):
        if same_years(columns[error], own) and _follows_from(values, columns[error], own):
            return f"the variance or error of {quoted(owner)}"
    if any(_are_se_and_cv(values, columns[each], own) for each in order[at + 1 : at + 3]):
        return f"the SE or CV of {quoted(owner)}"
    reason = _likeness(*pair) if (pair := _unvouched(columns, name, owner, errors)) else None
    is_next = owner == [each for each in before if each in indices][-1]
    return f"{reason} {quoted(owner)}" if reason and is_next else None


def doubts(
    columns: Columns, indices: list[str], errors: Collection[str], doubtful: Collection[str]
) -> dict[str, str]:
    """Each index that could be the error or sample size of the one before it, with that one."""
    return {
        name: owner
        for owner, name in pairwise(indices)
        if name in doubtful
        and (pair := _unvouched(columns, name, owner, errors))
        and _could_qualify(*pair)
    }


def _unvouched(
    columns: Columns, name: str, owner: str, errors: Collection[str]
) -> tuple[np.ndarray, np.ndarray] | None:
    """Both columns' values, unless its name, years or own error speak for the first."""
    values, own, order = columns[name], columns[owner], list(columns)
    after = order[order.index(name) + 1 :]
    has_error = bool(after) and after[0] in errors and names.error_stem(after[0]) != ""
    if has_error or names.subject(name) or names.mentions(name, names.FLEET):
        return None
    both = (values > 0) & (own > 0)
    is_enough = both.sum() >= _FEWEST_FOR_LIKENESS and np.ptp(own[both]) > 0
    return (values[both], own[both]) if is_enough and np.array_equal(values > 0, own > 0) else None


def _could_qualify(values: np.ndarray, series: np.ndarray) -> bool:
    logs, own = np.log(values), np.log(series)
    if correlation(logs, own) < 0.5:
        is_count = _is_whole(values) and values.max() <= 1000 and not _is_whole(series)
        return bool(persistence(logs) < 0.5 and (is_count or np.median(values) < 0.5))
    is_error = 0.02 < np.median(values / series) < 0.45
    is_variance = np.polyfit(own, logs, 1)[0] > 1.4 and np.median(np.sqrt(values) / series) < 0.6
    return bool((is_error or is_variance) and correlation(np.diff(logs), np.diff(own)) > 0.4)


def _are_se_and_cv(one: np.ndarray, other: np.ndarray, series: np.ndarray) -> bool:
    """Effort, catch and their ratio are so related too, but a catch rate persists."""
    known = (one > 0) & (other > 0) & (series > 0)
    return known.sum() >= _FEWEST_FOR_LIKENESS and any(
        cv.max() < 1 and persistence(cv) < 0.5 and np.allclose(se / series[known], cv, rtol=0.05)
        for se, cv in permutations((one[known], other[known]))
    )


def _is_in_other_units(values: np.ndarray, other: np.ndarray) -> bool:
    both = np.isfinite(values) & (other > 0)
    values, other = values[both], other[both]
    if len(values) < _FEWEST or np.allclose(values, other):
        return False  # An exact copy is pointed out, but may be meant.
    logs = (np.log(other), np.log10(other))
    is_log = any(np.allclose(values, each, atol=0.011) for each in logs) and np.ptp(values) > 0.1
    if is_log or not is_multiple(values, other):
        return is_log
    # A few values can be in proportion by chance, but hardly by a power of ten or pounds to a kilo.
    ratio = np.log10(np.median(values / other) * np.array([1, 2.2046, 1 / 2.2046]))
    is_unit = np.any((np.abs(ratio - ratio.round()) < 0.002) & (ratio.round() != 0))
    return bool(is_unit or abs(ratio[1:]).min() < 0.002 or len(values) >= _FEWEST_FOR_ANY_RATIO)


def _follows_from(values: np.ndarray, error: np.ndarray, series: np.ndarray) -> bool:
    known = (values > 0) & (error > 0) & (series > 0)
    logs = np.log([values[known], error[known], series[known]])
    if known.sum() <= _FEWEST or np.ptp(logs[1]) < 0.2:
        return False
    return any(np.std(logs[0] - p * logs[1] - q * logs[2]) < 0.03 for p, q in _ERROR_POWERS)


def _likeness(values: np.ndarray, series: np.ndarray) -> str | None:
    """What a column looks like beside a series, if not like a second index."""
    logs, own = np.log(values), np.log(series)
    slope = np.polyfit(own, logs, 1)[0]
    is_count = _is_whole(values) and values.max() <= 1000 and not _is_whole(series)
    is_level = persistence(logs) < 0.5
    if is_count and values.max() <= 12 and np.ptp(values) <= 2 and abs(slope) < 0.2:
        return "the month of"
    # An index would share some of a clear trend.
    margin = 2 * np.std(logs - slope * own) / (own.std() * np.sqrt(len(own) - 2))
    if persistence(own) > 0.5 and is_level and slope + margin < 0.4:
        if is_count:
            return "the sample size or day of"
        if values.max() < 1 and 0.03 < np.median(values) < 0.5:
            return "the CV of"
    follows = shared_wiggles(values, series) > 0.6 and correlation(logs, own) > 0.8
    is_square = 1.6 < slope < 2.5 and 0.03 < np.median(np.sqrt(values) / series) < 0.6
    return "the variance of" if follows and is_square else None
