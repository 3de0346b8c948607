"""Write a folder that fits a session's scenarios in R JABBA 2.3.5.

It holds the tables, and a script for each scenario that runs as it stands.

  jabbanb to-jabba assessment.jabbanb --out for-jabba
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import jabbanb as jb
from jabbanb.cli._shared import typed_path


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("session", type=typed_path, help="a session file")
    add(
        "--out",
        type=typed_path,
        default=Path("for-jabba"),
        metavar="FOLDER",
        help="where to write (default: for-jabba)",
    )
    add("--overwrite", action="store_true", help="replace files of the same names")


def run(arguments: Namespace) -> None:
    session = jb.Session.load(arguments.session)
    for script in jb.write_jabba(session, arguments.out, overwrite=arguments.overwrite):
        print(f'Rscript "{script}"')
