"""A year's value from those of its periods: catch is added up, and an index as the user says."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from jabbanb.data.limits import MOST_CELLS, MOST_SERIES_READ, refuse_above
from jabbanb.data.reading.headers.yearly import Yearly
from jabbanb.data.reading.options import Periods, Role
from jabbanb.data.reading.periods.calendar import DAYS, NOUNS, period_name
from jabbanb.data.reading.periods.finding import Periodic
from jabbanb.errors import InputError
from jabbanb.wording import quoted, year_spans

_ERRORS = ("se", "cv", "auxiliary_se")
_MOST_NAMED = 6
# It takes this many years to tell a closed season from data that are missing.
_FEWEST_YEARS = 3


class Combined(NamedTuple):
    values: pd.DataFrame
    roles: dict[str, Role]
    timing: dict[str, float]


def by_period(table: Periodic, yearly: Yearly, columns: list[str]) -> pd.DataFrame:
    """These series on the table's own rows, which are indexed by their years."""
    rows = table.rows
    refuse_above(10 * MOST_CELLS, len(rows) * len(columns), "cells", table.grid.name)
    numbers = {each: table.grid.numbers(each) for each in {yearly.origins[c] for c in columns}}
    values = {}
    for column in columns:
        own = pd.Series(numbers[yearly.origins[column]])
        if column in yearly.labels:
            own = own.where(rows["label"] == yearly.labels[column])
        elif yearly.labels:
            # A long table of indices may give the catch again beside each.
            own = own.mask(rows[["year", "when"]].assign(value=own).duplicated())
        values[column] = own
    return pd.DataFrame(values, index=rows.index).set_axis(rows["year"].to_numpy())


def combined(
    table: Periodic, values: pd.DataFrame, roles: Mapping[str, Role], how: Periods
) -> Combined:
    """`values` are those of `by_period`. What was done is added to the table's notices."""
    where, notices = table.grid.name, table.grid.notices
    rows = {
        str(column): table.rows.assign(value=own.to_numpy()).dropna(subset="value")
        for column, own in values.items()
    }
    for column, own in rows.items():
        if len(wrong := own[own["value"] < 0]):
            raise InputError(
                f"{where}, column {quoted(column)}, {table.grid.places[wrong.index[0]]}: "
                f"{wrong['value'].iloc[0]:g} is negative. Correct it, or leave the cell empty."
            )
    catches = {column: own for column, own in rows.items() if roles[column] == "catch"}
    partial = _partial_years(catches, where, notices)
    sums = {
        k: own.groupby("year")["value"].sum().drop(partial, errors="ignore")
        for k, own in catches.items()
    }
    several = [k for k, own in rows.items() if k not in catches and own["year"].duplicated().any()]
    series: dict[str, tuple[str, pd.DataFrame]] = {}
    for group in _with_their_errors(list(rows), roles):
        series |= _chosen(
            group,
            rows,
            how if group[0] in several and roles[group[0]] != "catch_cv" else "mean",
            where,
        )
    refuse_above(MOST_SERIES_READ, len(series), "series", where)
    yearly = {
        name: sums[name] if name in sums else own.groupby("year")["value"].mean()
        for name, (_, own) in series.items()
    }
    notices += _notices({k: rows[k] for k in several}, roles, how, where)
    new_roles = {name: roles[origin] for name, (origin, _) in series.items()}
    timing = {
        name: round(float(own["when"].mean()), 6)
        for name, (_, own) in series.items()
        if new_roles[name] == "index" and len(own)
    }
    return Combined(pd.DataFrame(yearly, columns=list(yearly)), new_roles, timing)


def _with_their_errors(columns: list[str], roles: Mapping[str, Role]) -> list[list[str]]:
    groups: list[list[str]] = []
    for column in columns:
        if groups and roles[column] in _ERRORS and roles[groups[-1][0]] in ("index", "auxiliary"):
            groups[-1].append(column)
        else:
            groups.append([column])
    return groups


def _chosen(
    group: list[str], rows: Mapping[str, pd.DataFrame], how: Periods, where: str
) -> dict[str, tuple[str, pd.DataFrame]]:
    """The series that a column and its errors give, each with its column and its rows."""
    if how == "mean":
        return {column: (column, rows[column]) for column in group}
    first = rows[group[0]]
    names = {at: period_name(at, first["count"].max()) for at in sorted(set(first["period"]))}
    if how != "split" and how not in names:
        raise InputError(
            f"{where}: {quoted(group[0])} has no value in period {how}. Choose among "
            f"{year_spans(names)}, by {NOUNS.get(first['count'].max(), 'period')}."
        )
    suffixes = {at: f" {name}" for at, name in names.items()} if how == "split" else {how: ""}
    return {
        column + suffix: (column, rows[column][rows[column]["period"] == period])
        for period, suffix in suffixes.items()
        for column in group
    }


def _covered(rows: pd.DataFrame) -> pd.DataFrame:
    """Whether each year has a value for each period. Rows by day are counted by month."""
    count = int(rows["count"].max())
    periods = rows["period"].clip(upper=count)
    if count == DAYS:
        count, periods = 12, pd.to_datetime(periods - 1, unit="D").dt.month
    # SPiCT's `dtc` lets one catch stand for several periods.
    lengths = (rows["length"] * count).round().fillna(1).clip(1, count) if "length" in rows else 1
    years = range(rows["year"].min(), rows["year"].max() + 1)
    spans = rows[["year"]].assign(start=periods, stop=periods + lengths - 1).astype(int)
    cells = np.zeros((len(years), count), dtype=bool)
    for year, start, stop in spans.itertuples(index=False):
        cells[year - years[0], start - 1 : stop] = True
    return pd.DataFrame(cells, index=years, columns=range(1, count + 1))


def _gaps(missing: pd.DataFrame) -> str:
    """As in "2001 (Q3 and Q4)"."""
    count, found = missing.shape[1], []
    for year, row in missing[missing.any(axis=1)].iterrows():
        periods = [int(at) for at in np.flatnonzero(row) + 1]
        names = [period_name(at, count) for at in periods]
        said = (
            ", ".join(names)
            if len(names) <= 3
            else f"{NOUNS.get(count, 'period')}s {year_spans(periods)}"
        )
        found.append(f"{year} ({said})")
    rest = missing.index[missing.any(axis=1)][_MOST_NAMED:]
    return ", ".join(found[:_MOST_NAMED]) + (
        f", and parts of {year_spans(rest)}" if len(rest) else ""
    )


def _partial_years(
    catches: Mapping[str, pd.DataFrame], where: str, notices: list[str]
) -> list[int]:
    """A first or last year that lacks some catch is left out. Any other such year is refused."""
    catches = {
        column: own for column, own in catches.items() if len(own) and own["count"].max() > 1
    }
    if not catches:
        return []
    covered = _covered(pd.concat(catches.values()))
    count = covered.shape[1]
    noun = NOUNS.get(count, "period")
    notices.append(f"{where}: each year's catch is the sum of its rows.")
    closed = ~covered.any() & (len(covered) >= _FEWEST_YEARS)
    if closed.any():
        names = [period_name(at, count) for at in closed.index[closed]]
        notices.append(f"{where}: no year has catch in {', '.join(names)}, so that counts as zero.")
    missing = ~covered & ~closed
    if (within := missing.iloc[1:-1]).any(axis=None):
        raise InputError(
            f"{where} has no catch for {_gaps(within)}, so the year's total would be too low. Give "
            f"an estimate for each such {noun}, or 0 if nothing was caught."
        )
    partial = missing.index[missing.any(axis=1)].tolist()
    if len(partial) == len(covered):
        raise InputError(f"{where} has no whole year of catch: it lacks {_gaps(missing)}.")
    if partial:
        notices.append(
            f"{where} has no catch for {_gaps(missing)}, so the catch of {year_spans(partial)} was "
            f"left out. It needs an estimate for each such {noun}, or 0 if nothing was caught."
        )
    for column, own in catches.items() if len(catches) > 1 else ():
        absent = ~_covered(own)
        if absent.shape[1] == count and (
            absent := (absent & ~closed).drop(partial, errors="ignore")
        ).any(axis=None):
            notices.append(f"{where}: {quoted(column)} counts as zero catch in {_gaps(absent)}.")
    return partial


def _notices(
    rows: Mapping[str, pd.DataFrame], roles: Mapping[str, Role], how: Periods, where: str
) -> list[str]:
    series = [column for column in rows if roles[column] in ("index", "auxiliary")]
    errors = [column for column in rows if roles[column] in _ERRORS]
    if not series and not errors:
        return []
    count = max(int(rows[column]["count"].max()) for column in (*series, *errors))
    noun, subject = NOUNS.get(count, "period"), f"{where}: {quoted(*series, *errors)}"
    if how == "split":
        return [f"{subject} became a series for each {noun}."]
    if how != "mean":
        return [f"{subject} kept the values of {period_name(how, count)} alone."]
    notices = (
        [f"{where}: each year of {quoted(*series)} is the mean of its rows."] if series else []
    )
    if errors:
        notices.append(
            f"{where}: the errors in {quoted(*errors)} were averaged too. They were not made "
            "smaller, since the values of one year are seldom independent."
        )
    for column in series:
        covered = _covered(rows[column])
        missing = (~covered & covered.any())[covered.any(axis=1)]
        if missing.any(axis=None):
            notices.append(
                f"{where}: the mean of {quoted(column)} lacks {_gaps(missing)}. If it varies with "
                "the season, those years are biased."
            )
    return notices
