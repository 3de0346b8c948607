"""`read_stock`: from files as they are kept to checked data, saying what was assumed."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from typing import Any

from jabbanb.data.reading import assembly
from jabbanb.data.reading.headers.grid import grid_of
from jabbanb.data.reading.options import ARGUMENTS, Argument, ReadOptions
from jabbanb.data.reading.parts import FileReading, Part, read_part
from jabbanb.data.reading.selection import check_order, stocks_in, tables_to_read, unused_tables
from jabbanb.data.reading.sources import Document, Source, open_source, pointing_to_jabba
from jabbanb.data.slips import slips
from jabbanb.data.stock import StockData
from jabbanb.errors import InputError, suggestion
from jabbanb.remedies import remedy
from jabbanb.wording import quoted


def read_stock(
    catch: Source,
    cpue: Source | None = None,
    se: Source | None = None,
    auxiliary: Source | None = None,
    *,
    auxiliary_se: Source | None = None,
    sheet: str | Mapping[str, str] | None = None,
    stock: str | None = None,
    columns: Mapping[str, str | Mapping[str, str]] | None = None,
    catch_columns: str | Sequence[str] | None = None,
    se_pairs: Mapping[str, str] | str | None = None,
    se_scale: str | None = None,
    periods: str | int | None = None,
    decimal: str | Mapping[str, str] | None = None,
    encoding: str | None = None,
    name: str | None = None,
    unit: str | None = None,
) -> StockData:
    """Read a stock's catch and indices. Whatever had to be assumed is in the result's `notices`.

    Parameters
    ----------
    catch, cpue, se, auxiliary, auxiliary_se
        Each a path (CSV, TSV, XLSX, XLS, ODS, .rdata, .rds), a DataFrame, pasted text, or an
        upload as (file name, bytes). `catch` alone may be one file that holds everything.
    sheet
        A sheet or R table, or one for each argument: {"catch": "Landings", "cpue": "Surveys"}.
    stock
        The stock to read from a file that holds several.
    columns
        Roles by column name, as {"Tons": "catch"}, or for one file, as {"cpue": {"N": "ignore"}}.
        The roles are year, catch, catch_cv, index, se, cv, auxiliary, auxiliary_se, series (which
        names the series of a long table), stock and ignore.
    catch_columns
        The catch column to use, or a list of those to add up.
    se_pairs
        The SE column of each index, as {"Japan": "se1"}; or "position"; or "none".
    se_scale
        What the errors are: "log" for SEs of the log index, "cv", or "natural" for index units.
    periods
        How rows by week, month or quarter become years. Catch is added up. An index is averaged
        ("mean"), split into a series for each period ("split"), or taken from one period (2).
    decimal
        The decimal mark, "." or ",", for all files or for each argument.
    encoding
        The encoding of text files that are not Unicode, such as "cp1252".
    name, unit
        The stock's name, and the unit of its catch ("t" unless the column's name says otherwise).

    Returns
    -------
    StockData
        The catch and indices by year. Check its `overview()` and `notices`.

    Raises
    ------
    InputError
        If the data cannot be used, or can be read two ways and neither is safe to assume.

    Examples
    --------
    >>> import jabbanb as jb
    >>> files = jb.example().to_csv("stock")
    >>> data = jb.read_stock("stock/catch.csv", "stock/cpue.csv", "stock/se.csv", name="Billfish")
    >>> data.indices.shape[1]
    3
    """
    inspection = inspect_stock(**locals())
    if inspection.data is None:
        raise InputError(inspection.error)
    return inspection.data


@dataclass
class Inspection:
    """The data or the reason that there are none, and how each table was read."""

    data: StockData | None = None
    error: str | None = None
    files: list[FileReading] = field(default_factory=list)
    catch_choices: list[str] = field(default_factory=list)
    """What `catch_columns` may name."""
    index_choices: list[str] = field(default_factory=list)
    se_choices: list[str] = field(default_factory=list)
    """With `index_choices`, what `se_pairs` may name."""
    se_pairs: dict[str, str] = field(default_factory=dict)

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """Keep the first failure and go on, so that the other files can still be shown."""
        try:
            yield
        except InputError as error:
            self.error = self.error or str(error)


def inspect_stock(
    catch: Source,
    cpue: Source | None = None,
    se: Source | None = None,
    auxiliary: Source | None = None,
    auxiliary_se: Source | None = None,
    **overrides: Any,
) -> Inspection:
    """`read_stock` with a record of the reading, which reports bad input instead of raising."""
    inspection = Inspection()
    given = zip(ARGUMENTS, (catch, cpue, se, auxiliary, auxiliary_se), strict=True)
    sources = {argument: source for argument, source in given if source is not None}
    with inspection.attempt():
        if catch is None:
            raise InputError("There is no catch file. Every assessment needs the catch.")
        options = ReadOptions(**overrides)
        parts, tables = read_parts(sources, options, inspection)
        if inspection.error is None:
            _check_overrides_apply(options, inspection.files)
            inspection.data = _assemble(parts, tables, options, inspection)
    return inspection


def read_parts(
    sources: Mapping[Argument, Source], options: ReadOptions, inspection: Inspection
) -> tuple[dict[Argument, Part], dict[Argument, tuple[Document, str]]]:
    """Each table that can be read, and where it is. `inspection` keeps the first failure."""
    tables = _open(sources, options, inspection)
    with inspection.attempt():
        check_order(sources)
    grids, parts = {}, {}
    for argument in (each for each in ARGUMENTS if each in tables):
        with inspection.attempt():
            grids[argument] = grid_of(*tables[argument], options.decimal_for(argument))
    se_names = grids["se"].columns if "se" in grids else []
    for record in (each for each in inspection.files if each.argument in grids):
        with inspection.attempt():
            grid, served = grids[record.argument], {*sources, *tables}
            parts[record.argument] = read_part(grid, record, options, served, se_names)
    return parts, tables


def _open(
    sources: Mapping[Argument, Source], options: ReadOptions, inspection: Inspection
) -> dict[Argument, tuple[Document, str]]:
    tables = {}
    records: dict[Argument, FileReading] = {}
    for argument, source in sources.items():
        has_chosen = options.stock is not None or options.sheet is not None
        with inspection.attempt(), nullcontext() if has_chosen else pointing_to_jabba(source):
            document = open_source(source, argument, options.encoding)
            sheets, stocks = [name for name in document.tables if name], list(stocks_in(document))
            records[argument] = FileReading(argument, document.name, sheets, None, stocks)
            for served, table in tables_to_read(document, argument, sources, options).items():
                records[served] = FileReading(served, document.name, sheets, table or None, stocks)
                tables[served] = (document, table)
    inspection.files = [records[argument] for argument in ARGUMENTS if argument in records]
    return tables


def _check_overrides_apply(options: ReadOptions, files: Sequence[FileReading]) -> None:
    """An override that changes nothing is a mistake that the user should hear of."""
    by_argument = {record.argument: record for record in files}
    known = [column for record in files for column in record.roles]
    for name, role in (options.columns or {}).items():
        if isinstance(role, dict) and name not in by_argument:
            hint = suggestion(name, by_argument)
            raise InputError(f"No file was given as {quoted(name)}. {hint}")
        if isinstance(role, str) and name not in known:
            raise InputError(f"There is no column {quoted(name)}. {suggestion(name, known)}")
        holders = {record.argument for record in files if name in record.roles}
        if (
            role not in ("year", "series", "stock")
            and isinstance(role, str)
            and {"catch", "cpue"} <= holders
        ):
            raise InputError(
                f"Both the catch and the indices have a column {quoted(name)}. "
                + remedy("To say which is meant", columns={"cpue": {name: role}})
            )
    if options.stock is not None and not any(record.stocks for record in files):
        raise InputError(
            f"The stock {quoted(options.stock)} was chosen, but no column holds stock names. "
            + remedy("To name that column", columns={"...": "stock"})
            + " "
            + remedy("To give the data a name instead", name=options.stock)
        )
    for argument in options.sheet if isinstance(options.sheet, dict) else ():
        if argument not in by_argument or by_argument[argument].sheet is None:
            raise InputError(
                f"A sheet was chosen for {argument!r}, which is no workbook or R file."
            )
    if options.periods is not None and not any(record.periods for record in files):
        raise InputError("No file has rows by week, month or quarter. Leave the periods unset.")
    if isinstance(options.sheet, str) and not any(record.sheets for record in files):
        raise InputError(
            f"The sheet {quoted(options.sheet)} was chosen, but no file has sheets. Leave it out."
        )


def _assemble(
    parts: Mapping[Argument, Part],
    tables: Mapping[Argument, tuple[Document, str]],
    options: ReadOptions,
    inspection: Inspection,
) -> StockData:
    listed = list(parts.values())
    notices: list[str] = []
    errors = assembly.errors_of(listed, "index", notices)
    inspection.catch_choices = list(parts["catch"].having("catch").columns)
    inspection.index_choices = [name for part in listed for name in part.having("index").columns]
    inspection.se_choices = [] if errors is None else list(errors.table.columns)
    assembly.check_roles_are_in_place(parts)
    catch = assembly.catch_arguments(parts["catch"], options, notices)
    years = catch["catch_table"].dropna(how="all").index
    indices, se, inspection.se_pairs = assembly.with_errors(
        assembly.series_of(listed, "index", years),
        errors,
        parts.get("cpue", parts["catch"]).where,
        notices,
        options.se_pairs,
        options.se_scale,
    )
    auxiliary, auxiliary_se, _ = assembly.with_errors(
        assembly.series_of(listed, "auxiliary", years),
        assembly.errors_of(listed, "auxiliary", notices),
        parts.get("auxiliary", parts["catch"]).where,
        notices,
    )
    notices += [notice for part in listed for notice in part.notices]
    stocks = [record.stocks[0] for record in inspection.files if len(record.stocks) == 1]
    if len(set(stocks)) > 1:
        notices.append(f"The files name different stocks: {quoted(*dict.fromkeys(stocks))}.")
    data = StockData(
        indices=indices,
        se=se,
        auxiliary=auxiliary if auxiliary is not None and len(auxiliary.columns) else None,
        auxiliary_se=auxiliary_se,
        name=options.name or options.stock or "",
        notices=notices + _sheet_notices(tables, options),
        sources=checksums(tables),
        timing={name: when for part in listed for name, when in part.timing.items()},
        **catch,
    )
    found = slips(data)
    return data.replace(notices=[*data.notices, *found]) if found else data


def _sheet_notices(
    tables: Mapping[Argument, tuple[Document, str]], options: ReadOptions
) -> list[str]:
    if options.sheet is not None:
        return []
    notices = []
    for document, _ in tables.values():
        used = {
            each: table
            for each, (other, table) in tables.items()
            if other.sha256 == document.sha256
        }
        if unused := unused_tables(document, used):
            notices.append(
                f"{document.name}: {quoted(*unused)} was not read. "
                + remedy("To choose the sheets", sheet=...)
            )
    return notices


def checksums(tables: Mapping[Argument, tuple[Document, str]]) -> dict[str, str]:
    found: dict[str, str] = {}
    for argument, (document, _) in tables.items():
        if document.sha256 and found.setdefault(document.name, document.sha256) != document.sha256:
            found[f"{document.name} ({argument})"] = document.sha256
    return found
