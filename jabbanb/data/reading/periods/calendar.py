"""Which part of its year a row belongs to: from a column of periods, a date or a decimal year."""

import calendar
import re
from datetime import date

import numpy as np
import pandas as pd

from jabbanb.data.cells import Cell, as_text, is_missing
from jabbanb.data.reading import vocabulary as names
from jabbanb.data.reading.headers.grid import Grid
from jabbanb.errors import InputError
from jabbanb.wording import quoted

WEEKS, DAYS = 52, 366
NOUNS = {2: "half", 4: "quarter", 12: "month", WEEKS: "week", DAYS: "day"}
_COLUMN_WORDS = {
    2: "semester semestre half",
    4: "quarter quarters qtr qrt q trimestre trim",
    12: "month months mon mm mes mois",
    WEEKS: "week weeks wk semana semaine",
    0: "season seas period periodo periode saison temporada",
}
# How each month starts in English, Spanish, French and Portuguese.
_MONTHS = (
    "jan ene", "feb fev", "mar", "apr abr avr", "may mai", "jun juin", "jul juil", "aug ago aou",
    "sep set", "oct out", "nov", "dec dic dez",
)  # fmt: skip


def period_name(period: int, count: int) -> str:
    if count == 12:
        return _MONTHS[period - 1][:3].capitalize()
    return {2: f"H{period}", 4: f"Q{period}"}.get(count, f"{NOUNS.get(count, 'period')} {period}")


def period_columns(grid: Grid) -> dict[str, int]:
    """Those named as parts of a year, the finest first, with how many a year has; 0 if unknown."""
    found = {
        column: count
        for count, words in _COLUMN_WORDS.items()
        for column in grid.columns
        if names.is_only(column, frozenset((*words.split(), "time", "no", "of", "the", "year")))
        and names.mentions(column, frozenset(words.split()))
        and np.mean([_period(cell) is not None for cell in grid.cells[column]]) > 0.5
    }
    return dict(sorted(found.items(), key=lambda each: -each[1]))


def _period(cell: Cell) -> int | None:
    words = names.words(as_text(cell))
    numbers = [int(word) for word in words if word.isdecimal()]
    if len(numbers) == 1:
        return numbers[0] if numbers[0] <= WEEKS + 1 else None
    return _month(words[0]) if words else None


def _month(word: str) -> int | None:
    return next(
        (n for n, each in enumerate(_MONTHS, 1) if word.startswith(tuple(each.split()))), None
    )


def named_periods(grid: Grid, column: str, count: int) -> pd.DataFrame:
    """Each row's `period`, the `count` of them in a year, and `when` its middle falls."""
    periods = [_period(cell) or 0 for cell in grid.cells[column]]
    count = count or max(periods)
    for place, cell, period in zip(grid.places, grid.cells[column], periods, strict=True):
        if not 1 <= period <= count + (count == WEEKS):
            problem = "is empty" if is_missing(cell) else f"has {quoted(cell)}"
            raise InputError(
                f"{grid.name}, column {quoted(column)}, {place} {problem}. Give each row its "
                f"{NOUNS.get(count, 'period')}, from 1 to {count}."
            )
    when = np.minimum((np.array(periods) - 0.5) / count, 1)
    return pd.DataFrame({"period": periods, "count": count, "when": when})


def dated_times(grid: Grid, column: str) -> np.ndarray | None:
    """A column of dates, or of such as 2001-03, Mar 2001 or 2001Q2, as decimal years."""
    texts = [cell if isinstance(cell, str) else "" for cell in grid.cells[column]]
    if not any(map(_date_parts, texts[:20])):
        return None
    parts = [_date_parts(text) for text in texts]
    if sum(map(bool, parts)) <= len(parts) / 2:
        return None
    unordered = [each[1:3] for each in parts if each and each[3]]
    day_first = not unordered or _is_day_first(unordered, f"{grid.name}, column {quoted(column)}")
    dates: list[date | None] = []
    for each in parts:
        year, month, day, is_unordered = each or (0, 0, 0, False)
        month, day = (day, month) if is_unordered and day_first else (month, day)
        try:
            dates.append(date(year, month, day) if each else None)
        except ValueError:
            return None
    days = pd.DatetimeIndex(pd.Series(dates, dtype="datetime64[s]"))
    known = days.dropna().unique()
    if (12 * known.year + known.month).has_duplicates:
        return np.asarray(days.year + (days.day_of_year - 1) / (365 + days.is_leap_year))
    # Months are made equal, so that each starts at a twelfth of the year.
    return np.asarray(days.year + (days.month - 1 + (days.day - 1) / days.days_in_month) / 12)


def _date_parts(text: str) -> tuple[int, int, int, bool] | None:
    """The year, month and day, and whether the last two could be the other way round."""
    if re.fullmatch(r"\d*[.,]?\d*", text):
        return None
    words = names.words(re.sub(r"[ T]\d\d?:\d\d.*", "", text))
    years = [word for word in words if re.fullmatch(r"(1[5-9]|2[01])\d\d", word)]
    numbers = [int(word) for word in words if word.isdecimal() and word not in years[:1]]
    letters = [word for word in words if not word.isdecimal()]
    if len(years) != 1:
        return None
    year = int(years[0])
    match letters, numbers:
        case [], [one, other]:
            return year, one, other, words[0] != years[0]
        case (([] | ["m"]), [month]):
            return year, month, 1, False
        case ["q" | "t"], [quarter]:
            return year, 3 * quarter - 2, 1, False
        case [word], ([] | [_]) if named := _month(word):
            return year, named, (numbers or [1])[0], False
    return None


def _is_day_first(pairs: list[tuple[int, int]], where: str) -> bool:
    first, second = (set(each) for each in zip(*pairs, strict=True))
    if max(first) > 12 or max(second) > 12:
        return max(first) > 12
    if len(first) == 1 or len(second) == 1:
        return len(first) == 1
    raise InputError(
        f"{where}: it is not clear whether the day or the month comes first. Write the dates as "
        "2001-03-25."
    )


def timed_periods(times: np.ndarray) -> pd.DataFrame:
    """As `named_periods`, in the longest periods that give each time one of its own."""
    for count in (1, *NOUNS):
        periods = _periods_of(times, count)
        # Surveys in February and November are in two quarters, and not in two halves.
        if count == 2 and not np.allclose((times - times[0] + 0.25) % 0.5, 0.25, atol=0.02):
            continue
        if len(set(zip(times // 1, periods, strict=True))) == len(np.unique(times)):
            break
    return pd.DataFrame({"period": periods, "count": count, "when": times % 1})


def _periods_of(times: np.ndarray, count: int) -> np.ndarray:
    if count >= WEEKS:
        days = (times % 1) * (365 + np.vectorize(calendar.isleap)(times // 1)) + 0.2
        return (days // (7 if count == WEEKS else 1)).astype(int) + 1
    # 2000.08 and 2000.083 are both February, rounded.
    slack = 0.004 if np.allclose(times, times.round(2), rtol=0, atol=1e-9) else 0.0005
    return np.minimum((times % 1 + slack) * count // 1 + 1, count).astype(int)
