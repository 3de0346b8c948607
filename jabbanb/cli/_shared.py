"""What several commands need: naming the data, and printing and writing tables."""

import os
import re
import shlex
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jabbanb as jb
from jabbanb.errors import InputError
from jabbanb.remedies import Remedy, reworded

if TYPE_CHECKING:
    import pandas as pd


_FILES = {
    "catch": "catch by year, or one file that holds everything",
    "cpue": "abundance indices",
    "se": "the indices' standard errors",
    "auxiliary": "auxiliary series, such as effort",
    "auxiliary_se": "the auxiliary series' standard errors",
}
_AS_GIVEN = ("stock", "catch_columns", "se_scale", "periods", "decimal", "encoding", "name", "unit")


def typed_path(text: str) -> Path:
    """Windows shells leave ~ as it is, and turn the end of "my folder\\" into a quotation mark."""
    return Path(os.path.expanduser(text.strip('"')))  # noqa: PTH111 (never raises)


def add_data_arguments(parser: ArgumentParser, example: bool = True) -> None:
    parser.add_argument(
        "files",
        nargs="*",
        type=typed_path,
        metavar="FILE",
        help="one combined file, or catch, CPUE and SE files, or a folder of them",
    )
    add = parser.add_argument_group("data").add_argument
    if example:
        about = "a simulated stock in place of files"
        add("--example", nargs="?", const="", metavar="NAME", help=about)
    for role, meaning in _FILES.items():
        add(f"--{role.replace('_', '-')}", type=typed_path, metavar="FILE", help=meaning)
    add(
        "--sheet",
        action="append",
        help="the sheet of a workbook or the table of an R file; or one for each kind of data, as "
        "in --sheet catch=Sheet1 --sheet cpue=Sheet2",
    )
    add("--stock", help="which stock, in a file that holds several")
    add("--catch-columns", nargs="+", metavar="COLUMN", help="the catch columns to add up")
    add(
        "--column",
        action="append",
        metavar="COLUMN=ROLE",
        help="what a column is: year, catch, catch_cv, index, se, cv, ignore...; may be repeated. "
        "cpue:COLUMN=ROLE applies to that file alone",
    )
    add(
        "--se-pairs",
        nargs="+",
        metavar="INDEX=COLUMN",
        help="each index's SE column; or 'position', or 'none'",
    )
    add("--se-scale", choices=("log", "cv", "natural"), help="what the SE columns hold")
    add(
        "--periods",
        type=lambda text: int(text) if text.isdecimal() else text,
        metavar="HOW",
        help="for rows by week, month or quarter: catch is added up, and an index is averaged "
        "(mean), split into a series for each period (split), or taken from one (its number)",
    )
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: a dot or a comma")
    add("--encoding", help="the files' text encoding, such as cp1252")
    add("--name", help="the stock's name")
    add("--unit", help="the unit of catch (default: t)")


def reading_options(arguments: Namespace) -> dict[str, Any]:
    """The arguments of `read_stock` that the command line stands for."""
    from jabbanb.data.reading.selection import assign_files

    named = {role: path for role in _FILES if (path := getattr(arguments, role)) is not None}
    listed = [file for given in arguments.files for file in matching(given)]
    if named and len(listed) == 1 and not listed[0].is_dir() and "catch" not in named:
        found: dict[str, Any] = {"catch": listed[0]}
    else:
        found = {str(role): file for role, file in assign_files(listed).items()} if listed else {}
    for role in found.keys() & named.keys():
        raise InputError(f"Two {role} files were given: {found[role]} and {named[role]}. Give one.")
    if "catch" not in found | named:
        raise InputError("Name a catch file, or try --example. --help lists the options.")
    return found | reading_overrides(arguments)


def reading_overrides(arguments: Namespace) -> dict[str, Any]:
    """Those arguments of `read_stock` that flags give."""
    options = {name: getattr(arguments, name) for name in (*_FILES, *_AS_GIVEN)}
    if arguments.column:
        options["columns"] = _columns(arguments.column)
    if arguments.sheet:
        options["sheet"] = _sheets(arguments.sheet)
    if pairs := arguments.se_pairs:
        by_rule = pairs in (["position"], ["none"])
        options["se_pairs"] = pairs[0] if by_rule else _pairs("--se-pairs", pairs)
    return {name: value for name, value in options.items() if value is not None}


def read_jabbas(arguments: Namespace) -> "jb.Session | None":
    """A session, if the files are what JABBA saved and no option asks to read them as tables."""
    from jabbanb.jabba.files import is_jabbas

    options = {*_FILES, *_AS_GIVEN, "example", "sheet", "column", "se_pairs"} - {"name", "unit"}
    files = [file for given in arguments.files for file in matching(given)]
    if any(getattr(arguments, name) is not None for name in options):
        return None
    if not any(map(is_jabbas, files)):
        return None
    session = jb.read_jabba(files)
    labels = {name: value for name in ("name", "unit") if (value := getattr(arguments, name))}
    if session.data is not None:
        session.set_data(session.data.replace(**labels))
    return session


def read_data(arguments: Namespace) -> "jb.StockData":
    if arguments.example is None:
        return jb.read_stock(**reading_options(arguments))
    from jabbanb.model.examples import DEFAULT_EXAMPLE, example

    if arguments.files or any(getattr(arguments, role) for role in _FILES):
        raise InputError("Give either files or --example, not both.")
    data = example(arguments.example or DEFAULT_EXAMPLE)
    chosen = {name: getattr(arguments, name) for name in ("name", "unit", "catch_columns")}
    return data.replace(**{name: value for name, value in chosen.items() if value is not None})


def matching(given: Path) -> list[Path]:
    """Windows shells pass *.csv on as it was typed."""
    is_pattern = "*" in given.name and "**" not in given.name and not given.exists()
    return (sorted(given.parent.glob(given.name)) if is_pattern else []) or [given]


def _sheets(given: Sequence[str]) -> str | dict[str, str]:
    parts = [each.partition("=") for each in given]
    if all(file in _FILES and sheet for file, _, sheet in parts):
        return {file: sheet for file, _, sheet in parts}
    if len(given) > 1:
        raise InputError("Say what each sheet holds, as in --sheet catch=A --sheet cpue=B.")
    return given[0]


def _columns(given: Sequence[str]) -> dict[str, Any]:
    roles: dict[str, Any] = {}
    by_file: dict[str, dict[str, str]] = {}
    for column, role in _pairs("--column", given).items():
        file, _, own = column.partition(":")
        if file in _FILES and own:
            by_file.setdefault(file, {})[own] = role
        else:
            roles[column] = role
    for name in roles.keys() & by_file.keys():
        raise InputError(f"Say which file has the column '{name}', as in --column cpue:{name}=...")
    return roles | by_file


def _pairs(option: str, given: Sequence[str]) -> dict[str, str]:
    for each in given:
        if "=" not in each:
            raise InputError(f"{option} takes NAME=VALUE, and '{each}' has no equals sign.")
    return {each.rpartition("=")[0]: each.rpartition("=")[2] for each in given}


def for_command_line(message: str, arguments: Namespace | None = None) -> str:
    """A notice or error with its remedies as flags. Those that `arguments` lack are left out."""

    def word(remedy: Remedy) -> str | None:
        name = "column" if remedy.option == "columns" else remedy.option
        if arguments is not None and name not in arguments:
            return None
        flag, values = f"--{name.replace('_', '-')}", [*map(_typed, _flag_values(remedy.value))]
        # These take one value each time that they are given.
        between = f" {flag} " if name in ("column", "sheet") else " "
        return f"{remedy.purpose}, give {f'{flag} {between.join(values)}'.strip()}."

    return reworded(message, word)


def _flag_values(value: Any) -> list[str]:
    if isinstance(value, dict):
        return [
            f"{'NAME' if name == '...' else name}{':' if isinstance(inner, dict) else '='}{each}"
            for name, inner in value.items()
            for each in _flag_values(inner)
        ]
    if value is ... or value is True:
        return []
    return [str(each) for each in (value if isinstance(value, list | tuple) else [value])]


def _typed(value: str) -> str:
    """Double quotation marks suit every shell, unless the text holds something to expand."""
    if re.fullmatch(r"\w[\w.:=-]*", value):
        return value
    return shlex.quote(value) if re.search(r'["$`!\\]', value) else f'"{value}"'


def print_table(frame: "pd.DataFrame") -> None:
    """Print a table, rounded as in the paper but in characters that any console has."""
    from jabbanb.display.table import MISSING, number

    def plain(value: float) -> str:
        return number(value).replace("−", "-").replace(MISSING, "-")

    shown = frame.rename_axis(index=None, columns=None) if frame.index.nlevels == 1 else frame
    is_numbered = frame.index.dtype.kind == "i" and not frame.index.name
    print(shown.to_string(float_format=plain, na_rep="-", index=not is_numbered))


def write_tables(tables: Mapping[str, "pd.DataFrame"], folder: Path) -> None:
    """Write each table as <stem>.csv, with names that a spreadsheet will not run as formulas."""
    from jabbanb.display.spreadsheets import csv_bytes
    from jabbanb.session.file.atomic import replacing

    for stem, frame in tables.items():
        with replacing(Path(folder) / f"{stem}.csv") as stream:
            stream.write(csv_bytes(frame))
