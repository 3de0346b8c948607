"""CMSY's own input: a catch file and an ID file, each holding several stocks."""

import math
from collections import defaultdict
from typing import Any, NamedTuple, overload

import numpy as np
import pandas as pd

from jabbanb.data.cells import MISSING_CODES
from jabbanb.data.checks import checked_table, total_catch
from jabbanb.data.grid import Grid, grid_of
from jabbanb.data.sources import Source, open_source
from jabbanb.data.stock import StockData
from jabbanb.data.vocabulary import folded
from jabbanb.data.wording import quoted
from jabbanb.errors import InputError, suggestion
from jabbanb.methods.cmsy_settings import CmsySettings, assume

_INDEX_NAMES = {"cpue": "CPUE", "biomass": "Biomass"}
_OTHER_NAMES = {"yr": ("year",), "ct": ("catch",), "bt": ("cpue", "biomass", "index")}


class CmsyStock(NamedTuple):
    """One stock of CMSY's files, ready for `cmsy(*stock)`."""

    data: StockData
    settings: CmsySettings


def _column(grid: Grid, name: str) -> str | None:
    """An absent range takes its default, so stb_low and stb.high must not pass for absent."""
    columns = {folded(each).replace("high", "hi"): each for each in reversed(grid.columns)}
    wanted = (folded(name), *_OTHER_NAMES.get(name, ()))
    return next((columns[each] for each in wanted if each in columns), None)


def _is_id(grid: Grid) -> bool:
    return any(_column(grid, name) for name in ("Resilience", "r.low"))


def _grid(source: Source, decimal: str | None, encoding: str | None, *, ids: bool) -> Grid:
    """A file's one table; or in a workbook of several, the one with the IDs or with the catch."""
    document = open_source(source, encoding=encoding)
    tables = [table for table in document.tables if table not in document.empty]
    if len(tables) < 2:
        return grid_of(document, document.choose(None), decimal, "stock")
    grids = (grid_of(document, table, decimal, "stock") for table in tables)
    found = [grid for grid in grids if (_is_id(grid) if ids else _column(grid, "ct"))]
    if len(found) != 1:
        raise InputError(
            f"{document.name} has {len(found)} sheets with "
            f"{'Resilience or r.low' if ids else 'the column ct'} among {quoted(*tables)}. Keep "
            "one, or save it as a file of its own."
        )
    return found[0]


def _required(grid: Grid, name: str) -> str:
    column = _column(grid, name)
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
        if _column(self._id, "ct") and not _column(self._catch, "ct"):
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
        row = _IdRow(self._id.take(self._id_rows[name]), name)
        settings = row.settings()
        data = self._data(name, row, settings.index)
        try:
            assume(data, settings)
        except InputError as error:
            raise InputError(f"{row.where}: {error}") from None
        return CmsyStock(data, settings)

    def _data(self, name: str, row: "_IdRow", index: str | None) -> StockData:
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
        indices, notices = None, []
        if _column(grid, "bt") or index:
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
        both = (self._catch, self._id)
        return StockData(
            catch.to_frame(),
            indices,
            name=name,
            notices=[*(notice for each in both for notice in each.notices), *notices],
            sources={each.name: each.sha256 for each in both if each.sha256},
        )


class _IdRow:
    """One stock's row of the ID file. Columns that are absent count as empty."""

    def __init__(self, grid: Grid, name: str) -> None:
        self._grid = grid
        self.where = f"{grid.name}, stock {quoted(name)}"

    def _text(self, name: str) -> str:
        column = _column(self._grid, name)
        return "" if column is None else self._grid.text(column)[0]

    def number(self, name: str) -> float | None:
        column = _column(self._grid, name)
        value = math.nan if column is None else float(self._grid.numbers(column)[0])
        return None if math.isnan(value) else value

    def _together(self, *names: str) -> tuple[Any, ...] | None:
        values = tuple(map(self.number, names))
        if None not in values:
            return values
        if any(value is not None for value in values):
            raise InputError(
                f"{self.where}: {names[values.index(None)]} is empty. Give all of "
                f"{quoted(*names)}, or none of them."
            )
        return None

    def settings(self) -> CmsySettings:
        kind = self._text("btype").lower()
        if kind not in ("", "none", *_INDEX_NAMES):
            raise InputError(f"{self.where}: btype is {quoted(kind)}. Give CPUE, biomass or None.")
        r = self._together("r.low", "r.hi") or self._text("Resilience")
        if not r:
            raise InputError(f"{self.where}: give Resilience, or r.low and r.hi.")
        # Like CMSY's own script, this ignores an int.yr that comes without a range.
        has_mid = self._together("intb.low", "intb.hi")
        given: dict[str, Any] = {
            "r": r,
            "start": self._together("stb.low", "stb.hi"),
            "mid": self._together("int.yr", "intb.low", "intb.hi") if has_mid else "default",
            "end": self._together("endb.low", "endb.hi"),
            "q_years": self._together("q.start", "q.end"),
        }
        try:
            return CmsySettings(**given, index=_INDEX_NAMES.get(kind), absolute=kind == "biomass")
        except InputError as error:
            raise InputError(f"{self.where}: {error}") from None


@overload
def read_cmsy(
    catch_file: Source, id_file: Source, *, decimal: str | None = None, encoding: str | None = None
) -> dict[str, CmsyStock]: ...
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
) -> CmsyStock | dict[str, CmsyStock]:
    """Read CMSY's two files: one stock's `data` and `settings`, or every stock's by name.

    `decimal` and `encoding` are as for `read_stock`.

    Examples
    --------
    >>> cmsy(*read_cmsy("Catch.csv", "ID.csv", "cod-2224"))
    >>> {name: cmsy(*stock) for name, stock in read_cmsy("Catch.csv", "ID.csv").items()}
    """
    files = CmsyFiles(catch_file, id_file, decimal=decimal, encoding=encoding)
    return files.stock(stock) if stock is not None else {n: files.stock(n) for n in files.names}
