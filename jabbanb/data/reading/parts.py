"""Reading one table as far as numbers with roles, and keeping a record of how it was read."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from jabbanb.data.cells import MISSING_CODES
from jabbanb.data.checks import checked_table
from jabbanb.data.reading.headers import layout
from jabbanb.data.reading.headers.clocks import on_whole_years
from jabbanb.data.reading.headers.grid import Grid
from jabbanb.data.reading.headers.printed import aligned_blocks, filled_down
from jabbanb.data.reading.headers.yearly import Yearly
from jabbanb.data.reading.options import Argument, ReadOptions, Role
from jabbanb.data.reading.periods.combining import by_period, combined
from jabbanb.data.reading.periods.finding import Periodic, find_periods
from jabbanb.data.reading.roles.assigning import Setting, value_roles
from jabbanb.errors import InputError, suggestion
from jabbanb.wording import quoted, year_spans

_PREVIEW_ROWS = 8
_LAYOUT_ROLES = ("year", "series", "stock", "ignore")


@dataclass
class FileReading:
    """How one table was read, as far as the reading got."""

    argument: Argument
    name: str
    sheets: list[str] = field(default_factory=list)
    """All the sheets or R tables in the file."""
    sheet: str | None = None
    stocks: list[str] = field(default_factory=list)
    """The stocks to choose from."""
    roles: dict[str, Role | None] = field(default_factory=dict)
    """Every column's role; None where the reading stopped before it was decided."""
    periods: dict[int, str] = field(default_factory=dict)
    """The names of the parts of a year, if it has rows for them."""
    preview: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The first rows, as text."""


@dataclass(frozen=True)
class Part:
    """One table's values by year, with the role of each column."""

    where: str
    table: pd.DataFrame
    roles: dict[str, Role]
    notices: list[str]
    units: dict[str, str]
    """What a row of units says of each column."""
    timing: dict[str, float]
    """The mean fraction of the year, for each index that is dated so finely."""

    def having(self, *roles: Role) -> pd.DataFrame:
        return self.table[[column for column in self.table.columns if self.roles[column] in roles]]


def read_part(
    grid: Grid,
    record: FileReading,
    options: ReadOptions,
    arguments: set[Argument],
    se_names: Sequence[str] = (),
) -> Part:
    """`record` is filled in along the way.

    `arguments` are all those that have a table, and `se_names` the columns of the table of SEs.
    """
    argument = record.argument
    record.roles = dict.fromkeys(grid.columns)
    top = grid.take(range(min(_PREVIEW_ROWS, len(grid.places))))
    record.preview = pd.DataFrame({column: top.labels(column) for column in grid.columns})
    given = _given_roles(grid, argument, options)
    record.roles |= {column: role for column, role in given.items() if column in grid.cells}
    table, periodic = _yearly_or_periodic(grid, record, given, options)
    grid = grid if periodic is None else periodic.grid
    errors_apart = ("auxiliary_se" if argument == "auxiliary" else "se") in arguments
    alone = argument == "catch" and "cpue" not in arguments
    picked = options.catch_columns is not None
    roles = value_roles(table, argument, given, Setting(alone, errors_apart, picked, se_names))
    for column, role in reversed(roles.items()):
        record.roles[table.origins[column]] = role
    used = [column for column, role in roles.items() if role not in _LAYOUT_ROLES]
    if periodic is None:
        numbers = {column: table.grid.numbers(column) for column in used}
        values = _without_gaps(pd.DataFrame(numbers, index=table.years), roles, grid)
        timing = _timing(values, roles, table.grid)
    else:
        values = _without_gaps(by_period(periodic, table, used), roles, grid)
        # To SPiCT a zero is missing, so it must not count in a mean.
        values = values.mask((values == 0) & _is_spict_index(values))
        values, roles, timing = combined(periodic, values, roles, options.periods or "mean")
    values = _without_zeros(checked_table(values, grid.name), roles, grid)
    return Part(grid.name, values, roles, grid.notices, grid.units(), timing)


def _timing(values: pd.DataFrame, roles: dict[str, Role], grid: Grid) -> dict[str, float]:
    means = {
        column: pd.Series(fractions)[values[column].to_numpy() > 0].mean()
        for column, fractions in grid.fractions.items()
        if roles.get(column) == "index"
    }
    return {column: round(float(mean), 6) for column, mean in means.items() if pd.notna(mean)}


def _given_roles(grid: Grid, argument: Argument, options: ReadOptions) -> dict[str, Role]:
    own = options.roles_only_for(argument)
    for column in own.keys() - grid.cells.keys():
        hint = suggestion(column, grid.columns)
        raise InputError(f"{grid.name} has no column {quoted(column)}. {hint}")
    shared = {
        column: role for column, role in options.roles_everywhere.items() if column in grid.cells
    }
    if argument in ("se", "auxiliary_se"):
        # An SE file repeats the names of its series, and a role for those is not meant for it.
        values = ("catch", "index", "auxiliary")
        shared = {column: role for column, role in shared.items() if role not in values}
    if argument == "catch":
        chosen = [column for column in options.catch_columns or () if column in grid.cells]
        shared = dict.fromkeys(chosen, "catch") | shared  # type: ignore[assignment]
    if isinstance(options.se_pairs, dict) and argument in ("catch", "cpue"):
        for name, column in options.se_pairs.items():
            if name != column and name in grid.cells and column in grid.cells:
                shared = {name: "index", column: "se"} | shared  # type: ignore[assignment]
    return shared | own


def _yearly_or_periodic(
    grid: Grid, record: FileReading, given: dict[str, Role], options: ReadOptions
) -> tuple[Yearly, Periodic | None]:
    """Rows within years are looked for if the user has said what to do, or reading fails."""
    stock = options.stock
    if options.periods is None:
        try:
            return _yearly(grid, record, given, stock), None
        except InputError:
            if (found := _periodic(grid, record, given, stock)) is None:
                raise
        raise found.question()
    if (found := _periodic(grid, record, given, stock)) is None:
        return _yearly(grid, record, given, stock), None
    return found.averaged(), found


def _periodic(
    grid: Grid, record: FileReading, given: dict[str, Role], stock: str | None
) -> Periodic | None:
    if found := find_periods(grid, given, stock):
        record.periods, record.stocks = found.period_names, found.stocks
        record.roles |= {name: role for name, role in found.roles.items() if name in record.roles}
    return found


def _yearly(grid: Grid, record: FileReading, given: dict[str, Role], stock: str | None) -> Yearly:
    grid, clocks = on_whole_years(grid, given)
    roles: dict[str, Role] = {**given, **clocks}
    year = next(column for column, role in clocks.items() if role == "year")
    record.roles[year] = "year"
    grid = layout.dated_rows(filled_down(aligned_blocks(grid, year, roles), year), year)
    if column := layout.stock_column(grid, roles):
        record.roles[column] = roles[column] = "stock"
        record.stocks = list(dict.fromkeys(grid.labels(column)))
        grid = layout.one_stock(grid, column, stock)
    roles |= layout.layout_roles(grid, year, roles)
    record.roles |= roles
    return layout.by_year(grid, roles)


def _without_missing_codes(
    values: pd.DataFrame, roles: dict[str, Role], grid: Grid
) -> pd.DataFrame:
    nines = values.isin([-code for code in MISSING_CODES])
    # Without its sign, a code could be a real catch, or any value that does not dwarf the others.
    nines[[column for column in values.columns if roles[column] == "catch"]] = False
    coded = values.isin(MISSING_CODES) | (nines & (values > 50 * values.mask(nines).max()))
    if coded.any(axis=None):
        codes = " and ".join(f"{code:g}" for code in np.unique(values.to_numpy()[coded]))
        grid.notices.append(
            f"{grid.name}: {codes} was read as missing in {quoted(*values.columns[coded.any()])} "
            f"({year_spans(values.index[coded.any(axis=1)])})."
        )
    return values.mask(coded)


def _without_gaps(values: pd.DataFrame, roles: dict[str, Role], grid: Grid) -> pd.DataFrame:
    return _without_spict_gaps(_without_missing_codes(values, roles, grid), grid)


def _is_spict_index(values: pd.DataFrame) -> np.ndarray:
    return np.array([name.startswith("obsI") for name in values.columns], bool)


def _without_spict_gaps(values: pd.DataFrame, grid: Grid) -> pd.DataFrame:
    gaps = (values < 0) & _is_spict_index(values)
    if gaps.any(axis=None):
        grid.notices.append(
            f"{grid.name}: negative values in {quoted(*values.columns[gaps.any()])} were read as "
            f"missing, as SPiCT reads them ({year_spans(values.index[gaps.any(axis=1)])})."
        )
    return values.mask(gaps)


def _without_zeros(values: pd.DataFrame, roles: dict[str, Role], grid: Grid) -> pd.DataFrame:
    logged = [column for column in values.columns if roles[column] in ("index", "auxiliary")]
    zeros = {column: values.index[values[column] == 0] for column in logged}
    found = [f"{quoted(name)} ({year_spans(years)})" for name, years in zeros.items() if len(years)]
    if found:
        grid.notices.append(
            f"{grid.name}: zero was read as missing, since the model takes the log of a series: "
            f"{'; '.join(found)}."
        )
    return values.replace(dict.fromkeys(logged, 0.0), np.nan) if found else values
