"""Several catch columns: fleets to add up, alternatives to choose from, or parts and a total."""

import re
from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from jabbanb.data.likeness import correlation
from jabbanb.data.reading import vocabulary as names
from jabbanb.data.stock import CATCH_CHOICE
from jabbanb.errors import InputError
from jabbanb.remedies import remedy
from jabbanb.wording import quoted, year_spans

_MOST_ALTERNATIVES = 5
_FEWEST_SHARED_YEARS = 4
_UNITS = {"t": "t", "mt": "t", "ton": "t", "tons": "t", "tonnes": "t", "toneladas": "t"}
_UNITS |= {"kg": "kg", "kt": "kt", "lb": "lb", "lbs": "lb", "numbers": "fish", "num": "fish"}
_GRAND_TOTAL = (
    (names.TOTAL - {"subtotal"}) | names.WHOLE_CATCH | names.WEIGHT | {"grand", "general"}
)
_SCENARIO_CODE = re.compile(r"[CS]\d")


def total_column(columns: Mapping[str, np.ndarray]) -> str | None:
    """The column that is the sum of all the others, allowing for rounding."""
    if len(columns) < 3:
        return None
    half = np.nansum(list(columns.values()), axis=0) / 2
    for name, values in columns.items():
        known = np.isfinite(values)
        if not np.any(values > 0) or known[half > 0].sum() < np.sum(half > 0) / 2:
            continue
        rounding = min(len(columns) / 2, 0.002 * np.abs(half[known]).max())
        if np.allclose(values[known], half[known], 0.002, rounding):
            return name
    return None


def _subtotals(table: pd.DataFrame) -> list[str]:
    """The columns called totals that are the sum of a run of columns next to them."""
    columns = [str(column) for column in table.columns]
    is_total = [names.mentions(column, names.TOTAL) for column in columns]
    values, found = table.fillna(0).to_numpy(), []
    for at in np.flatnonzero(is_total):
        for side in (range(at - 1, -1, -1), range(at + 1, len(columns))):
            sums = values[:, [each for each in side if not is_total[each]]].cumsum(axis=1)
            rounding = 0.002 * values[:, at].max()
            if np.isclose(sums, values[:, [at]], 0.002, rounding).all(axis=0).any():
                found.append(columns[at])
    return list(dict.fromkeys(found))


def choose_catch(table: pd.DataFrame, where: str, notices: list[str]) -> list[str]:
    """The columns whose sum is the catch, with a notice that says why."""
    columns = [str(column) for column in table.columns]
    if len(columns) == 1:
        return columns
    total = total_column({column: table[column].to_numpy() for column in columns})
    called_total = [column for column in columns if names.mentions(column, names.TOTAL)]
    is_grand = len(called_total) == 1 and names.is_only(called_total[0], _GRAND_TOTAL)
    if not total and not is_grand and len(columns) > 2 and (subtotals := _subtotals(table)):
        notices.append(f"{where}: the totals in {quoted(*subtotals)} are not counted again.")
        return choose_catch(table.drop(columns=subtotals), where, notices)
    if not total and 1 < len(called_total) < len(columns):
        raise InputError(
            f"{where}: {quoted(*called_total)} are called totals, but are not sums of the columns "
            f"beside them. Choose what to add up. "
            + remedy("To add up the totals", catch_columns=called_total)
        )
    if not called_total and not any(names.mentions(each, names.ADDITIVE) for each in columns):
        called_total = [column for column in columns if names.is_only(column, names.WHOLE_CATCH)]
        if not total and len(called_total) == 1 and not _stands_alone(table, called_total[0]):
            raise _fleets_or_alternatives(columns, where)
    if total:
        chosen, reason = (
            [total],
            f"{quoted(total)} is the sum of the other columns, and is used alone",
        )
    elif len(called_total) == 1:
        chosen = called_total
        reason = f"{quoted(*chosen)} is used alone, though it is not the sum of the other columns"
    elif _are_alternatives(table, where):
        chosen = [str(table.count().idxmax())]
        reason = (
            f"{quoted(*columns)} look like alternative estimates of the same catch, so they were "
            f"NOT added up. {quoted(*chosen)} is used unless another is chosen"
        )
    else:
        chosen = columns
        reason = (
            f"{quoted(*columns)} were taken as fleets and added up. If they are alternatives, "
            "one must be chosen"
        )
    other = next((column for column in columns if column not in chosen), columns[0])
    if len(called_total) == 1 and not total:
        how = remedy("To add them all up", catch_columns=columns)
    else:
        how = remedy(
            "To use one alone" if chosen == columns else "To use another", catch_columns=other
        )
    notices.append(f"{CATCH_CHOICE} ({where}): {reason}. {how}")
    return chosen


def _stands_alone(table: pd.DataFrame, whole: str) -> bool:
    """Whether each column beside one called just "catch" is a part of it, or another version."""
    return all(
        names.mentions(str(name), names.ALTERNATIVE | names.WEIGHT)
        or (_fleet(str(name)) and not (values > 1.01 * table[whole]).any())
        for name, values in table.drop(columns=whole).items()
    )


def _fleets_or_alternatives(columns: list[str], where: str) -> InputError:
    return InputError(
        f"{where}: {quoted(*columns)} could be fleets to add up, or alternative estimates of "
        f"the same catch. Say which. {remedy('To add them up', catch_columns=columns)} "
        + remedy("To use one alone", catch_columns=columns[0])
    )


def _are_alternatives(table: pd.DataFrame, where: str) -> bool:
    columns = [str(column) for column in table.columns]
    fleets = [_fleet(column) for column in columns]
    distinct = len(set(fleets) - {()})
    says_alternative = [names.mentions(column, names.ALTERNATIVE) for column in columns]
    if len({_unit(column) for column in columns} - {None}) > 1:
        raise InputError(
            f"{where}: {quoted(*columns)} seem to be in different units. Choose those to use. "
            + remedy("To use the first", catch_columns=columns[0])
        )
    if any(names.mentions(column, names.ADDITIVE) for column in columns):
        return False
    if _could_be_sources(table, fleets):
        raise _fleets_or_alternatives(columns, where)
    if distinct == len(columns) or (distinct > 1 and not any(says_alternative)):
        return False
    if len(columns) > _MOST_ALTERNATIVES and sum(says_alternative) < len(columns) / 2:
        return False
    pairs = [_log_pair(table[one], table[other]) for one, other in combinations(columns, 2)]
    close = [pair is not None and np.median(np.abs(pair[0] - pair[1])) < 0.05 for pair in pairs]
    overlap = all(pair is not None for pair in pairs)
    if distinct < 2 and overlap and (all(close) or sum(says_alternative) >= len(columns) / 2):
        return True
    in_step = all(pair is not None and correlation(*pair) > 0.9 for pair in pairs)
    hinted = any(says_alternative) or all(map(_SCENARIO_CODE.fullmatch, columns))
    if any(close) or in_step or (hinted and any(pair is not None for pair in pairs)):
        raise _fleets_or_alternatives(columns, where)
    return False


def _could_be_sources(table: pd.DataFrame, fleets: list[tuple[str, ...]]) -> bool:
    """Whether columns that name no gear or flag are called studies, or agree as studies would."""
    columns = [str(column) for column in table.columns]
    if len(columns) > _MOST_ALTERNATIVES or any(set(each) - names.DIRECTION for each in fleets):
        return False
    pairs = [_log_pair(table[one], table[other]) for one, other in combinations(columns, 2)]
    known = [pair for pair in pairs if pair is not None]
    if len(known) < len(pairs) or any(names.mentions(each, names.ALTERNATIVE) for each in columns):
        return False
    # Those that are nearly equal are plainly alternatives, and need no question.
    return any(names.mentions(each, names.SOURCE) for each in columns) or all(
        len(one) >= 2 * _FEWEST_SHARED_YEARS
        and abs(np.median(one - other)) < 0.25
        and (any(fleets) or np.median(np.abs(one - other)) >= 0.05)
        and correlation(one, other) > 0.5
        for one, other in known
    )


def _fleet(column: str) -> tuple[str, ...]:
    """The part of a name that says which fleet it is."""
    words = names.words(column)
    if names.mentions(column, names.NUMBERED_FLEET):
        return tuple(word for word in words if word not in names.ALTERNATIVE)
    return tuple(word for word in words if word in names.FLEET)


def _log_pair(one: pd.Series, other: pd.Series) -> np.ndarray | None:
    both = np.array([one.to_numpy(), other.to_numpy()])
    both = both[:, (both > 0).all(axis=0)]
    return np.log(both) if both.shape[1] >= min(_FEWEST_SHARED_YEARS, len(one)) else None


def refuse_indices(columns: Mapping[str, np.ndarray], where: str) -> None:
    """Stop at a table, with no column called catch, whose name or values say that it holds none."""
    if names.mentions(where, names.CATCH) and "." in where:
        return
    worded = [name for name in columns if names.mentions(name, _GRAND_TOTAL | names.ADDITIVE)]
    filled = [values for values in columns.values() if np.any(values > 0)]
    small = [values for values in filled if _is_like_index(values)]
    # A file that holds everything starts with its catch.
    starts_with_catch = any(
        np.isfinite(each).all() and np.median(each) >= 10 for each in filled[:1]
    )
    is_named = "." in where and names.argument_for(where) in ("cpue", "se")
    if is_named and not (worded and len(columns) > 1):
        reason = "its name says that it holds indices or their errors"
    elif small and len(small) >= 2 * len(filled) / 3 and not worded and not starts_with_catch:
        reason = "its values look like indices of abundance"
    else:
        return
    raise InputError(
        f"{where} was given as the catch, but {reason}, and no column is called catch. Give the "
        "catch first and the indices second. "
        + remedy("If it does hold the catch", columns={next(iter(columns)): "catch"})
    )


def _is_like_index(values: np.ndarray) -> bool:
    known = values[np.isfinite(values)]
    is_small = len(known) >= 5 and np.median(known) < 10 and np.any(known % 1 > 0)
    return bool(is_small and known.max() < 50 * known.min())


def note_blanks(
    table: pd.DataFrame, chosen: Sequence[str], total: pd.Series, where: str, notices: list[str]
) -> None:
    """Say what became of empty catch cells. A gap in the total has already been refused."""
    blank = table.loc[total.index, list(chosen)].isna()
    if blank.any(axis=None):
        notices.append(
            f"{where}: empty cells in {quoted(*blank.columns[blank.any()])} count as zero catch "
            f"({year_spans(blank.index[blank.any(axis=1)])})."
        )
    empty = table.index[table.isna().all(axis=1)]
    if len(empty):
        notices.append(
            f"{where} has no catch for {year_spans(empty)}, so the data cover "
            f"{year_spans(total.index)}."
        )


def _unit(column: str) -> str | None:
    last = (names.words(column) or ("",))[-1]
    if last not in _UNITS or not (names.subject(column) == "catch" or column.endswith((")", "]"))):
        return None
    thousands = re.search(r"000|thousand|miles|milliers|\bmil\b", column.lower())
    return f"thousand {_UNITS[last]}" if thousands else _UNITS[last]


def unit_in(columns: Sequence[str]) -> str | None:
    """The unit that names such as "Catch (kg)" or "Landings (1000 t)" give, if they agree."""
    units = {_unit(column) for column in columns} - {None}
    return units.pop() if len(units) == 1 else None
