"""Several catch columns: fleets to add up, alternatives to choose from, or parts and a total."""

import re
from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from jabbanb.data import vocabulary as names
from jabbanb.data.stock import CATCH_CHOICE
from jabbanb.data.wording import quoted, year_spans
from jabbanb.errors import InputError
from jabbanb.remedies import remedy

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
        rounding = min(len(columns) / 2, 0.002 * np.abs(half).max())
        if np.any(values > 0) and np.allclose(values[known], half[known], 0.002, rounding):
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
    notices.append(
        f"{CATCH_CHOICE} ({where}): {reason}. {remedy('To use one alone', catch_columns=other)}"
    )
    return chosen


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
    if distinct == len(columns) or (distinct > 1 and not any(says_alternative)):
        return False
    if len(columns) > _MOST_ALTERNATIVES and sum(says_alternative) < len(columns) / 2:
        return False
    pairs = [_log_pair(table[one], table[other]) for one, other in combinations(columns, 2)]
    close = [pair is not None and np.median(np.abs(pair[0] - pair[1])) < 0.05 for pair in pairs]
    overlap = all(pair is not None for pair in pairs)
    if distinct < 2 and overlap and (all(close) or sum(says_alternative) >= len(columns) / 2):
        return True
    in_step = all(pair is not None and _correlation(pair) > 0.9 for pair in pairs)
    hinted = any(says_alternative) or all(map(_SCENARIO_CODE.fullmatch, columns))
    if any(close) or in_step or (hinted and any(pair is not None for pair in pairs)):
        raise InputError(
            f"{where}: {quoted(*columns)} could be fleets to add up, or alternative estimates of "
            f"the same catch. Say which. {remedy('To use one', catch_columns=columns[0])} "
            + remedy("To add them up", catch_columns=columns)
        )
    return False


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


def _correlation(pair: np.ndarray) -> float:
    varies = pair.shape[1] > 2 and np.ptp(pair, axis=1).min() > 1e-9
    return float(np.corrcoef(pair)[0, 1]) if varies else 0.0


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
