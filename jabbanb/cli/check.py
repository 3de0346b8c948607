"""Show what was read from data files or JABBA's saved runs, and what looks wrong.

Nothing is fitted. The exit status is 0 if the files can be used.
"""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

import jabbanb as jb
from jabbanb.cli._shared import (
    add_data_arguments,
    for_command_line,
    read_data,
    read_jabbas,
    reading_options,
)
from jabbanb.errors import InputError

if TYPE_CHECKING:
    from jabbanb.data.reading.parts import FileReading

_ROLE_NAMES = {"catch_cv": "catch CV", "se": "SE", "cv": "CV", "auxiliary_se": "auxiliary SE"}
_ROLE_NAMES |= {"series": "series names", "ignore": "not used"}


def add_arguments(parser: ArgumentParser) -> None:
    add_data_arguments(parser)


def run(arguments: Namespace) -> None:
    from jabbanb.data.overview import bullet, description
    from jabbanb.data.review import concerns

    if (session := read_jabbas(arguments)) and session.jabba_assessment and session.data:
        data = session.data
        for each in session.jabba_assessment.runs:
            kind = "a fit" if each.result else "an input"
            print(f"{each.name}: {kind} from JABBA {each.version}, in {each.file}")
            print(each.scenario.to_python(), end="\n\n")
    else:
        data = _read_aloud(arguments) if arguments.example is None else read_data(arguments)
    print(description(data, for_command_line))
    found = concerns(data)
    print("\nWorth a second look:" if found else "\nThe values show nothing unusual.")
    for concern in found:
        print(bullet(for_command_line(concern)))


def _read_aloud(arguments: Namespace) -> "jb.StockData":
    from jabbanb.data.reading.api import inspect_stock

    inspection = inspect_stock(**reading_options(arguments))
    for record in inspection.files:
        _print_roles(record)
    if inspection.data is None:
        raise InputError(inspection.error)
    return inspection.data


def _print_roles(record: "FileReading") -> None:
    from textwrap import fill

    sheet = f" [{record.sheet}]" if record.sheet else ""
    print(f"{record.name}{sheet}, read as the {record.argument} file")
    for role in dict.fromkeys(record.roles.values()):
        label = _ROLE_NAMES.get(role, role) if role else "undecided"
        columns = ", ".join(column for column, own in record.roles.items() if own == role)
        start = f"  {label + ':':14}"
        print(fill(columns, 100, initial_indent=start, subsequent_indent=" " * len(start)))
    print()
