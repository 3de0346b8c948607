"""Run CMSY, and CMSY.BSM where there is an index, on one stock or many.

Give CMSY's own catch and ID files, or any catch file with --r. Ranges given
here replace those of the ID file. Depletion is B/K, as a share.

  jabbanb cmsy Catch.csv ID.csv --out results
  jabbanb cmsy Catch.csv ID.csv --stock cod-2224 --end 0.1 0.4
  jabbanb cmsy --example --r 0.15 0.6 --start 0.8 1 --end 0.2 0.6 --index Survey

A stock that fails does not stop the others. The exit code is 3 if a result
rests on few viable pairs or did not converge.
"""

import re
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import jabbanb as jb
from jabbanb.cli import _output as output
from jabbanb.cli._shared import (
    add_data_arguments,
    matching,
    print_table,
    read_data,
    write_tables,
)
from jabbanb.cli.fit import NOT_CONVERGED, SESSION_FILE
from jabbanb.errors import InputError
from jabbanb.wording import when

if TYPE_CHECKING:
    import pandas as pd

    from jabbanb.analyses.cmsy.reading import CmsyStock
    from jabbanb.analyses.cmsy.result import Cmsy

_TABLES = ("cmsy_summary", "cmsy_trajectories", "cmsy_assumptions")
_NOT_FOR_ID_FILES = (
    "example", "catch", "cpue", "se", "auxiliary", "auxiliary_se",
    "sheet", "catch_columns", "column", "se_pairs", "se_scale", "name",
)  # fmt: skip


def add_arguments(parser: ArgumentParser) -> None:
    add_data_arguments(parser)
    add = parser.add_argument_group("ranges").add_argument
    ends = ("LOW", "HIGH")
    add("--r", nargs=2, type=float, metavar=ends, help="the range of r")
    add("--resilience", metavar="CLASS", help="in place of --r: 'Very low', Low, Medium or High")
    add("--start", nargs=2, type=float, metavar=ends, help="B/K in the first year")
    add("--mid", nargs=3, type=float, metavar=("YEAR", *ends), help="B/K in a year between")
    add("--end", nargs=2, type=float, metavar=ends, help="B/K in the last year")
    add("--index", metavar="NAME", help="also fit CMSY.BSM to this index")
    add("--no-bsm", action="store_true", help="leave out CMSY.BSM, whatever the ID file says")
    output.add_output_arguments(parser)


def run(arguments: Namespace) -> int:

    stocks = _stocks(arguments)
    files = _session_files(stocks)
    output.refuse_to_overwrite(arguments, [*files.values(), *(f"{stem}.csv" for stem in _TABLES)])
    results, failures = {}, []
    for name, read in stocks.items():
        try:
            data, settings = read()
            session = jb.Session(data)
            session.seed, session.cmsy_settings = arguments.seed, settings
            results[name] = session.cmsy(progress=sys.stderr.isatty())
        except InputError as error:
            failures.append(f"{name}: {error}" if len(stocks) > 1 else str(error))
            continue
        _print_result(name + when(data.simulated, " (simulated data)"), results[name], data.notices)
        if arguments.out is not None:
            session.save(arguments.out / files[name])
    if results and arguments.out is not None:
        write_tables(_tidy_tables(results), arguments.out)
        output.print_next_step(arguments.out, arguments.out / files[next(iter(results))])
    if failures:
        raise InputError("\n".join(failures))
    estimates = (each for result in results.values() for each in result.estimates.values())
    return 0 if all(each.converged for each in estimates) else NOT_CONVERGED


def _changes(arguments: Namespace) -> dict[str, Any]:
    if arguments.r and arguments.resilience:
        raise InputError("Give either --r or --resilience, not both.")
    given = {name: getattr(arguments, name) for name in ("start", "mid", "end", "index")}
    given["r"] = arguments.r or arguments.resilience
    changes = {name: value for name, value in given.items() if value is not None}
    return changes | ({"index": None} if arguments.no_bsm else {})


def _stocks(arguments: Namespace) -> dict[str, Callable[[], "CmsyStock"]]:
    """How to read each stock, so that a fault in one is met only when its turn comes."""
    from jabbanb.analyses.cmsy.reading import CmsyFiles, CmsyStock, is_id_file
    from jabbanb.data.reading.selection import in_folder

    changes = _changes(arguments)
    listed = [
        file for given in arguments.files for each in matching(given) for file in in_folder(each)
    ]
    reading = {"decimal": arguments.decimal, "encoding": arguments.encoding}
    if 1 <= len(listed) <= 2 and any(is_id_file(file, arguments.encoding) for file in listed):
        _refuse_unused(arguments)
        files = CmsyFiles(listed[0], listed[-1], **reading)

        def read(name: str) -> CmsyStock:
            data, settings = files.stock(name)
            data = data.replace(unit=arguments.unit) if arguments.unit else data
            return CmsyStock(data, settings.replace(**changes))

        names = files.names if arguments.stock is None else [arguments.stock]
        return {name: partial(read, name) for name in names}
    data = read_data(arguments)
    if "r" not in changes:
        raise InputError("Give the range of r with --r or --resilience, or name CMSY's ID file.")
    return {data.name or "Stock": lambda: CmsyStock(data, jb.CmsySettings(**changes))}


def _refuse_unused(arguments: Namespace) -> None:
    given = [name for name in _NOT_FOR_ID_FILES if getattr(arguments, name) is not None]
    if given:
        flags = ", ".join(f"--{name.replace('_', '-')}" for name in given)
        raise InputError(f"CMSY's two files say what their data are. Leave out {flags}.")


def _session_files(stocks: Mapping[str, object]) -> dict[str, str]:
    if len(stocks) == 1:
        return dict.fromkeys(stocks, str(SESSION_FILE))
    # The number keeps apart names that differ only in case or in what a file name cannot hold.
    safe = {name: re.sub(r"[^\w.-]+", "_", name)[:60] for name in stocks}
    return {name: f"{at}-{safe[name]}{SESSION_FILE.suffix}" for at, name in enumerate(stocks, 1)}


def _print_result(name: str, result: "Cmsy", notices: Iterable[str]) -> None:
    print(f"\n{name}: {result.viable_count:,} viable r-K pairs")
    print(result.assumptions.sentence())
    output.print_notes(notices)
    for method, each in result.estimates.items():
        print(f"{method}, with 95% intervals{output.mark_of(each.caveat)}")
        print_table(each.summary().drop(columns="converged"))
        output.print_status(each.kobe(), each.years[-1], each.caveat)
        output.print_notes(each.messages)


def _tidy_tables(results: Mapping[str, "Cmsy"]) -> dict[str, "pd.DataFrame"]:
    import pandas as pd

    from jabbanb.analyses.cmsy.tables import assumptions_table

    def of(result: "Cmsy") -> list[pd.DataFrame]:
        paths = [each.trajectories().assign(method=m) for m, each in result.estimates.items()]
        return [
            result.comparison(),
            pd.concat(paths),
            assumptions_table(result, "catch units").values,
        ]

    by_table = zip(*map(of, results.values()), strict=True)
    return {
        stem: pd.concat(tables, keys=list(results), names=["stock", None]).droplevel(1)
        for stem, tables in zip(_TABLES, by_table, strict=True)
    }
