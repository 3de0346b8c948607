"""Which file, sheet or R table serves as each of `read_stock`'s arguments."""

import os
from collections.abc import Iterable, Mapping
from itertools import combinations
from pathlib import Path

from jabbanb.data.reading import vocabulary as names
from jabbanb.data.reading.options import ARGUMENTS, Argument, ReadOptions
from jabbanb.data.reading.sources import Document, Source, source_name
from jabbanb.errors import InputError, suggestion
from jabbanb.remedies import remedy
from jabbanb.wording import quoted

_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".rdata", ".rda", ".rds")


def stocks_in(document: Document) -> dict[str, list[str]]:
    """The tables of each stock, in an R file that keeps a list of tables for each."""
    stocks: dict[str, list[str]] = {}
    for table in document.tables:
        parent, _, own = table.rpartition("$")
        if parent and names.argument_for(own):
            stocks.setdefault(parent, []).append(table)
    short = {parent.rpartition("$")[2]: tables for parent, tables in stocks.items()}
    return short if len(short) == len(stocks) else stocks


def tables_to_read(
    document: Document, argument: Argument, given: Iterable[Argument], options: ReadOptions
) -> dict[Argument, str]:
    """The table for this argument, and those for arguments not given if it is the catch file."""
    if list(document.tables) == [""]:
        return {argument: ""}
    is_whole = argument == "catch"
    wanted = [each for each in ARGUMENTS if each == argument or (is_whole and each not in given)]
    if isinstance(options.sheet, dict) and argument in options.sheet:
        return {
            each: document.choose(options.sheet[each]) for each in wanted if each in options.sheet
        }
    sheet = options.sheet_for(argument)
    if sheet is not None and len(document.find(sheet)) < 2:
        return {argument: document.choose(sheet)}
    candidates = _candidates(document, sheet, options.stock)
    if len(candidates) == 1:
        return {argument: candidates[0]}
    chosen = {}
    for each in wanted:
        named = [name for name in candidates if names.argument_for(name.rpartition("$")[2]) == each]
        if (
            each != argument
            and (sheet := options.sheet_for(each))
            and isinstance(options.sheet, dict)
        ):
            named = [document.choose(sheet)]
        if len(named) > 1 or (each == argument and not named):
            raise InputError(
                f"{document.name} holds several tables: {quoted(*candidates)}. Say which holds "
                "the catch, and which the indices and standard errors if they have their own. "
                + remedy("To choose", sheet={each: (named or candidates)[0]})
            )
        if named:
            chosen[each] = named[0]
    return chosen


def _candidates(document: Document, sheet: str | None, stock: str | None) -> list[str]:
    if sheet is not None:
        return document.find(sheet)
    stocks = stocks_in(document)
    if len(stocks) > 1 and stock is None:
        raise InputError(
            f"{document.name} holds {len(stocks)} stocks: {quoted(*stocks)}. "
            + remedy("To choose one", stock=next(iter(stocks)))
        )
    if stock is not None and (len(stocks) > 1 or stock in stocks):
        if stock not in stocks:
            raise InputError(
                f"{document.name} has no stock {quoted(stock)}. {suggestion(stock, stocks)}"
            )
        return stocks[stock]
    filled = [name for name in document.tables if name not in document.empty]
    if not filled:
        raise InputError(f"{document.name} has no table of numbers in any sheet.")
    return filled


def assign_files(sources: Iterable[Source]) -> dict[Argument, Source]:
    """Sort files into `read_stock`'s arguments by their names, and failing that by their order.

    A folder stands for the tables in it.
    """
    files = [each for source in sources for each in in_folder(source)]
    if len(files) == 1:
        return {"catch": files[0]}
    guesses = [argument_for_file(source_name(source)) for source in files]
    free = [each for each in ARGUMENTS[:3] if each not in guesses]
    assigned: dict[str, Source] = {}
    for source, guess in zip(files, guesses, strict=True):
        argument = guess or (free.pop(0) if free else None)
        if argument is None or argument in assigned:
            break
        assigned[argument] = source
    if len(assigned) < len(files) or "catch" not in assigned:
        raise InputError(
            f"The names {quoted(*map(source_name, files))} do not say which file is which. Give "
            "one catch file, and at most one each of indices and standard errors, with 'catch', "
            "'cpue' and 'se' in their names."
            if files
            else "There are no data files to read. Name the files, or a folder of CSV files."
        )
    return {argument: assigned[argument] for argument in ARGUMENTS if argument in assigned}


def check_order(sources: Mapping[Argument, Source]) -> None:
    """Two files that each have the other's name were given the wrong way round."""
    files = {argument: source_name(source) for argument, source in sources.items()}
    for one, other in combinations(files, 2):
        if (argument_for_file(files[one]), argument_for_file(files[other])) == (other, one):
            raise InputError(
                f"{files[one]} was given as {one!r} and {files[other]} as {other!r}, against their "
                "names. The order is catch, indices, standard errors: swap the two, or rename them."
            )


def in_folder(source: Source) -> list[Source]:
    """The tables in a folder. Anything else stands for itself."""
    if not isinstance(source, str | os.PathLike) or not os.path.isdir(source):  # noqa: PTH112
        return [source]
    return [
        path
        for path in sorted(Path(source).iterdir())
        if _is_table(path.name)
        # Excel's lock files; and effort, which changes the model, so is read only when named.
        and not path.name.startswith(("~$", "."))
        and names.subject(path.stem) != "effort"
    ]


def _is_table(name: str) -> bool:
    suffix = Path(name.lower().removesuffix(".gz")).suffix
    # Most text files are notes, so one counts only if its name says what it holds.
    return suffix in _SUFFIXES or (suffix in (".txt", ".dat") and bool(argument_for_file(name)))


def argument_for_file(name: str) -> str | None:
    stem = name.partition(".")[0] if name.lower().endswith(".gz") else Path(name).stem
    return names.argument_for(stem) or ("auxiliary" if names.subject(stem) == "effort" else None)


def unused_tables(document: Document, used: Mapping[Argument, str]) -> list[str]:
    """The sheets that were passed over, leaving aside those of other stocks."""
    parents = {table.rpartition("$")[0] for table in used.values()}
    return [
        table
        for table in document.tables
        if table not in (*used.values(), *document.empty) and table.rpartition("$")[0] in parents
    ]
