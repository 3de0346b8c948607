"""CMSY's own input: a catch file and an ID file, each holding several stocks."""

import math
import warnings
from collections import defaultdict
from typing import NamedTuple, overload

import numpy as np
import pandas as pd

from jabbanb.analyses.cmsy.ids import IdRow, find_column
from jabbanb.analyses.cmsy.settings import CmsySettings, assume
from jabbanb.data.cells import MISSING_CODES
from jabbanb.data.checks import checked_table, total_catch
from jabbanb.data.reading.headers.grid import Grid, grid_of
from jabbanb.data.reading.sources import Source, open_source
from jabbanb.data.stock import StockData
from jabbanb.errors import InputError, suggestion
from jabbanb.wording import quoted

_MOST_FAILURES_SHOWN = 5


class CmsyStock(NamedTuple):
    """One stock of CMSY's files, ready for `cmsy(*stock)`."""

    data: StockData
    settings: CmsySettings


class CmsyStocks(dict[str, CmsyStock]):
    """The stocks that could be read, by name. `failures` says why any other is left out."""

    def __init__(self, stocks: dict[str, CmsyStock], failures: dict[str, str]) -> None:
        super().__init__(stocks)
        self.failures = failures


def _is_id(grid: Grid) -> bool:
    return any(find_column(grid, name) for name in ("Resilience", "r.low"))


def _grid(source: Source, decimal: str | None, encoding: str | None, *, ids: bool) -> Grid:
    """A file's one table; or in a workbook of several, the one with the IDs or with the catch."""
    document = open_source(source, encoding=encoding)
    tables = [table for table in document.tables if table not in document.empty]
    if len(tables) < 2:
        return grid_of(document, document.choose(None), decimal, "stock")
    grids = (grid_of(document, table, decimal, "stock") for table in tables)
    found = [grid for grid in grids if (_is_id(grid) if ids else find_column(grid, "ct"))]
    if len(found) != 1:
        raise InputError(
            f"{document.name} has {len(found)} sheets with "
            f"{'Resilience or r.low' if ids else 'the column ct'} among {quoted(*tables)}. Keep "
            "one, or save it as a file of its own."
        )
    return found[0]


def _required(grid: Grid, name: str) -> str:
    column = find_column(grid, name)
    if column is None:
        raise InputError(
            f"{grid.name} has no column '{name}'. CMSY's catch file has Stock, yr, ct and bt; its "
            "ID file has Stock, and Resilience or r.low and r.hi."
        )
    return column


def is_id_file(source: Source, encoding: str | None = None) -> bool:
    try:
        return _is_id(_grid(source, None, encoding, ids=True))
    except InputError:
        return False


def _rows_by_stock(grid: Grid) -> dict[str, list[int]]:
    rows = defaultdict(list)
    for at, name in enumerate(grid.labels(_required(grid, "Stock"))):
        if not name:
            raise InputError(f"{grid.name}, {grid.places[at]}: the stock has no name. Give it one.")
        rows[name].append(at)
    return dict(rows)


class CmsyFiles:
    """The two files, in either order. A fault in one stock does not stop the others being read."""

    def __init__(
        self,
        catch_file: Source,
        id_file: Source,
        *,
        decimal: str | None = None,
        encoding: str | None = None,
    ) -> None:
        if decimal not in (None, ".", ","):
            raise InputError(f'decimal cannot be {decimal!r}. Give "." or ",".')
        self._catch = _grid(catch_file, decimal, encoding, ids=False)
        self._id = _grid(id_file, decimal, encoding, ids=True)
        if find_column(self._id, "ct") and not find_column(self._catch, "ct"):
            self._catch, self._id = self._id, self._catch
        for name in ("yr", "ct"):
            _required(self._catch, name)
        self._catch_rows, self._id_rows = _rows_by_stock(self._catch), _rows_by_stock(self._id)

    @property
    def names(self) -> list[str]:
        return list(self._id_rows)

    def stock(self, name: str) -> CmsyStock:
        for grid, rows in ((self._id, self._id_rows), (self._catch, self._catch_rows)):
            if name not in rows:
                hint = suggestion(str(name), rows)
                raise InputError(f"{grid.name} has no stock {quoted(name)}. {hint}")
        if len(self._id_rows[name]) > 1:
            raise InputError(f"{self._id.name} lists {quoted(name)} twice. Keep one row for it.")
        row = IdRow(self._id.take(self._id_rows[name]), name)
        settings = row.settings()
        data = self._data(name, row, settings.index)
        try:
            assume(data, settings)
        except InputError as error:
            raise InputError(f"{row.where}: {error}") from None
        return CmsyStock(data, settings)

    def stocks(self) -> CmsyStocks:
        stocks, failures = {}, {}
        for name in self.names:
            try:
                stocks[name] = self.stock(name)
            except InputError as error:
                failures[name] = str(error)
        if not stocks and failures:
            raise InputError("\n".join(list(failures.values())[:_MOST_FAILURES_SHOWN]))
        return CmsyStocks(stocks, failures)

    def _data(self, name: str, row: IdRow, index: str | None) -> StockData:
        grid = self._catch.take(self._catch_rows[name])
        where = f"{grid.name}, stock {quoted(name)}"
        years = pd.Index(grid.numbers(_required(grid, "yr")))
        table = checked_table(
            pd.DataFrame({"ct": grid.numbers(_required(grid, "ct"))}, years), where
        )
        first, last = table.index[0], table.index[-1]
        start, end = (row.number(column) for column in ("StartYear", "EndYear"))
        start, end = (first if start is None else start), (last if end is None else end)
        if not first <= start < end <= last:
            raise InputError(
                f"{row.where}: StartYear to EndYear is {start:g}–{end:g}, but {grid.name} has "
                f"{first}–{last} for it. Choose years within those."
            )
        wanted = np.arange(math.ceil(start), math.floor(end) + 1)
        catch = total_catch(table.reindex(wanted), ["ct"], where)
        if len(catch) < len(wanted):
            raise InputError(
                f"{where}: the catch covers only {catch.index[0]}–{catch.index[-1]} of "
                f"{start:g}–{end:g}. Fill it in, or change StartYear and EndYear."
            )
        indices, notices = None, row.notices()
        if find_column(grid, "bt") or index:
            values = pd.DataFrame({index or "bt": grid.numbers(_required(grid, "bt"))}, years)
            absent = values.isin((0, *MISSING_CODES))
            if absent.any(axis=None):
                codes = np.unique(values.to_numpy()[absent])
                listed = " and ".join(f"{code:g}" if code else "zeros" for code in codes)
                notices.append(f"{where}: {listed} in bt are taken as missing.")
            values = checked_table(values.mask(absent), where).reindex(wanted)
            indices = values if values.notna().any(axis=None) else None
        if index and indices is None:
            raise InputError(f"{where}: btype is {index}, but bt is empty. Set btype to None.")
        if indices is not None:
            indices = row.without_creep(indices)
        both = (self._catch, self._id)
        return StockData(
            catch.to_frame(),
            indices,
            name=name,
            notices=[*(notice for each in both for notice in each.notices), *notices],
            sources={each.name: each.sha256 for each in both if each.sha256},
        )


@overload
def read_cmsy(
    catch_file: Source, id_file: Source, *, decimal: str | None = None, encoding: str | None = None
) -> CmsyStocks: ...
@overload
def read_cmsy(
    catch_file: Source,
    id_file: Source,
    stock: str,
    *,
    decimal: str | None = None,
    encoding: str | None = None,
) -> CmsyStock: ...
def read_cmsy(
    catch_file: Source,
    id_file: Source,
    stock: str | None = None,
    *,
    decimal: str | None = None,
    encoding: str | None = None,
) -> CmsyStock | CmsyStocks:
    """Read CMSY's two files: one stock's `data` and `settings`, or every stock's by name.

    Among all stocks, one that cannot be read is left out, with a warning; `failures` says why.

    Parameters
    ----------
    catch_file
        A path or a DataFrame, with the columns Stock, yr, ct and optionally bt.
    id_file
        A path or a DataFrame, with a row of ranges for each stock.
    stock
        The stock to read; all of them by default.
    decimal
        The decimal mark, "." or ",". It is worked out if not given.
    encoding
        The encoding of text files that are not Unicode, such as "cp1252".

    Returns
    -------
    CmsyStock or CmsyStocks
        The `data` and `settings` of the stock named, ready for `cmsy(*stock)`; or those of every
        stock, by name.

    Examples
    --------
    >>> import jabbanb as jb
    >>> import pandas as pd
    >>> catch = pd.DataFrame({"Stock": "cod", "yr": range(1990, 2020), "ct": range(100, 130)})
    >>> ids = pd.DataFrame({"Stock": ["cod"], "Resilience": ["Medium"]})
    >>> jb.read_cmsy(catch, ids, "cod").settings.r
    'Medium'
    """
    files = CmsyFiles(catch_file, id_file, decimal=decimal, encoding=encoding)
    if stock is not None:
        return files.stock(stock)
    stocks = files.stocks()
    if stocks.failures:
        reasons = list(stocks.failures.values())[:_MOST_FAILURES_SHOWN]
        warnings.warn("\n".join([f"Left out: {quoted(*stocks.failures)}.", *reasons]), stacklevel=2)
    return stocks
