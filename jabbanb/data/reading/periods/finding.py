"""Finding that a table's rows are parts of years, and which."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from jabbanb.data.cells import MISSING_CODES, Cell, as_text, to_year
from jabbanb.data.reading.headers import layout
from jabbanb.data.reading.headers.clocks import find_clocks
from jabbanb.data.reading.headers.grid import Grid
from jabbanb.data.reading.headers.printed import filled_down
from jabbanb.data.reading.headers.yearly import Yearly
from jabbanb.data.reading.options import Role
from jabbanb.data.reading.periods import calendar
from jabbanb.errors import InputError
from jabbanb.remedies import remedy

_SPICT_LENGTH = "dtc"
# If more rows than this share a time, the table stacks stocks or has series with no names.
_MOST_REPEATED = 0.2
# No column of a file starts with a space.
_TIME, _CLOCK = " time", " clock"


@dataclass(frozen=True)
class Periodic:
    """A table with several rows a year.

    `rows` gives each one's year, period, count of periods in a year, fraction of the year (`when`),
    series `label`, and `clock`: the column that dates it.
    """

    grid: Grid
    roles: dict[str, Role]
    """Those of the columns that hold no values."""
    rows: pd.DataFrame
    stocks: list[str]

    @property
    def count(self) -> int:
        return int(self.rows["count"].max())

    @property
    def period_names(self) -> dict[int, str]:
        periods = self.rows.loc[self.rows["count"] == self.count, "period"]
        return {at: calendar.period_name(at, self.count) for at in sorted(set(periods.tolist()))}

    def question(self) -> InputError:
        rows = self.rows[self.rows.duplicated(["clock", "label", "year"])]
        noun = calendar.NOUNS.get(self.count, "period")
        return InputError(
            f"{self.grid.name}: {rows['year'].iloc[0]} appears more than once, in rows by {noun}. "
            "The model is yearly, so say how they become years. Catch is added up in any case. "
            + remedy("To average each index", periods="mean")
            + " "
            + remedy(f"To take it from one {noun}", periods=min(self.period_names))
            + " "
            + remedy(f"To make a series of each {noun}", periods="split")
        )

    def averaged(self) -> Yearly:
        """A row a year, by which the columns can be judged as any table's are."""
        grid, groups = self.grid, self.rows.groupby(["label", "year"], sort=False)
        first = grid.take(groups.head(1).index.tolist())
        cells: dict[str, list[Cell]] = {}
        for column in (each for each in grid.columns if each not in self.roles):
            values = pd.Series(grid.rough_numbers(column))
            means = values.mask(values.isin(MISSING_CODES)).groupby(groups.ngroup()).mean()
            cells[column] = ["" if np.isnan(mean) else mean for mean in means.tolist()]
        return layout.by_year(replace(first, cells=first.cells | cells), self.roles)


def find_periods(grid: Grid, given: dict[str, Role], stock: str | None) -> Periodic | None:
    """None unless a series has several rows in a year, and the table tells them apart by time."""
    grid = replace(grid, notices=list(grid.notices))
    free = [column for column in grid.columns if given.get(column, "year") == "year"]
    named = {k: count for k, count in calendar.period_columns(grid).items() if k not in given}
    dates = {k: found for k in free if (found := calendar.dated_times(grid, k)) is not None}
    for column, decimals in dates.items():
        pairs = zip(grid.cells[column], decimals.tolist(), strict=True)
        grid = replace(
            grid, cells=grid.cells | {column: [c if np.isnan(t) else t for c, t in pairs]}
        )
    roles: dict[str, Role] = given | dict.fromkeys(named, "ignore")
    try:
        grid, roles, rows, stocks = _laid_out(grid, roles, list(dates), stock)
    except InputError:
        # The reader of yearly tables meets the same fault, and says what it is.
        return None
    times = pd.Series([np.nan if each == "" else each for each in grid.cells[_TIME]], dtype=float)
    if not rows.duplicated().any() or not (named or (times % 1 > 0).any()):
        return None
    if named and not (times % 1 > 0).any():
        rows = rows.join(calendar.named_periods(grid, *next(iter(named.items()))))
    else:
        by_series = times.fillna(rows["year"]).groupby(rows["clock"])
        timed = [calendar.timed_periods(own.to_numpy()).set_axis(own.index) for _, own in by_series]
        rows = rows.join(pd.concat(timed))
    if rows.duplicated().mean() > _MOST_REPEATED:
        return None
    _refuse_repeats(grid, rows)
    if _SPICT_LENGTH in grid.cells:
        rows["length"] = grid.numbers(_SPICT_LENGTH)
    return Periodic(grid, roles, rows, stocks)


def _laid_out(
    grid: Grid, roles: dict[str, Role], dates: list[str], stock: str | None
) -> tuple[Grid, dict[str, Role], pd.DataFrame, list[str]]:
    grid, year = _on_one_clock(grid, roles, dates)
    roles = {k: role for k, role in roles.items() if k in grid.cells} | {year: "year"}
    roles |= dict.fromkeys((_TIME, _CLOCK, *({_SPICT_LENGTH} & grid.cells.keys())), "ignore")
    grid = layout.dated_rows(filled_down(grid, year), year)
    stocks = []
    if column := layout.stock_column(grid, roles):
        roles[column], stocks = "stock", list(dict.fromkeys(grid.labels(column)))
        grid = layout.one_stock(grid, column, stock)
    roles |= layout.layout_roles(grid, year, roles)
    labels = layout.series_labels(grid, roles)[1]
    rows = pd.DataFrame({"year": layout.years_in(grid, year), "label": labels})
    rows["clock"] = grid.labels(_CLOCK)
    return grid, roles, rows, stocks


def _on_one_clock(grid: Grid, given: dict[str, Role], dates: list[str]) -> tuple[Grid, str]:
    """With whole years in one column. A series with its own times moves to rows of its own."""
    year, times, owned = find_clocks(grid, given)
    if year in times and not (times[year] % 1 > 0).any():
        # A column of dates may stand beside the years.
        finer = next((clock for clock in owned if clock in dates), None)
        times, owned = (times | {year: times[finer]}, {finer: []}) if finer else (times, owned)
    apart = {column for clock, columns in owned.items() for column in (clock, *columns)}
    blocks = {year: [column for column in grid.columns if column not in apart and column != year]}
    blocks |= {clock: columns for clock, columns in owned.items() if columns}
    cells: dict[str, list[Cell]] = {k: [] for k in (*grid.columns, _TIME, _CLOCK) if k not in owned}
    places = []
    for clock, columns in blocks.items():
        own = times.get(clock, np.full(len(grid.places), np.nan)).tolist()
        for at, (time, cell) in enumerate(zip(own, grid.cells[clock], strict=True)):
            row: dict[str, Cell] = {column: grid.cells[column][at] for column in columns}
            row[year] = cell if np.isnan(time) else time // 1
            if any(map(as_text, row.values())):
                # `dated_rows` must find no more than the file's own cells on a row of notes.
                row |= {_TIME: time, _CLOCK: clock} if to_year(row[year]) and time > 0 else {}
                places.append(grid.places[at])
                for column, filled in cells.items():
                    filled.append(row.get(column, ""))
    if len(blocks) == 1:
        cells[_CLOCK] = [""] * len(places)
    return replace(grid, cells=cells, places=places), year


def _refuse_repeats(grid: Grid, rows: pd.DataFrame) -> None:
    twice = rows[rows.duplicated(["clock", "label", "year", "when"], keep=False)]
    if len(twice):
        row = twice.iloc[0]
        same = twice.index[(twice == row).all(axis=1)]
        raise InputError(
            f"{grid.name}: {calendar.period_name(row['period'], row['count'])} of {row['year']} "
            f"appears more than once ({' and '.join(grid.places[at] for at in same[:2])}). Keep "
            "one row. " + remedy("If a column tells the rows apart", columns={"...": "series"})
        )
