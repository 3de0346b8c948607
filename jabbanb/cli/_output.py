"""What the commands that compute results share: where they write, and how they report."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Mapping
from pathlib import Path

from jabbanb.cli._shared import for_command_line, typed_path
from jabbanb.errors import InputError


def add_output_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("output").add_argument
    add("--seed", type=int, default=1, help="the same seed gives the same draws (default: 1)")
    add(
        "--out", type=typed_path, metavar="FOLDER", help="also write CSV tables and a session there"
    )
    add("--overwrite", action="store_true", help="replace earlier results in that folder")


def refuse_to_overwrite(arguments: Namespace, names: Iterable[str]) -> None:
    if arguments.out is not None and not arguments.overwrite:
        for file in (arguments.out / name for name in names):
            if file.exists():
                raise InputError(f"{file} exists. Add --overwrite, or choose another --out folder.")


def print_status(shares: Mapping[str, float], year: int, caveat: str) -> None:
    from jabbanb.analyses.status.kobe import shares_in_words

    words = ", ".join(shares_in_words(shares, "iotc"))
    print(f"Kobe quadrants in {year}{mark_of(caveat)}: {words}")


def print_next_step(folder: Path, session: Path) -> None:
    print(f'\nThe tables are in {folder}. For the working paper: jabbanb report "{session}"')


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        print(f"Note: {for_command_line(note)}")


def mark_of(caveat: str) -> str:
    return f" ({caveat.upper()})" if caveat else ""
