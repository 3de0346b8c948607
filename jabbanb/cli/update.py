"""Add new years of data to a session, and bridge from last year's run to this year's.

The files may hold the whole revised series, or only the new years. It prints
what changed in the old years, then refits the base case one change at a time.
Last year's session file is left as it is.

  jabbanb update swo/session.jabbanb catch.csv cpue.csv se.csv --out swo-2026

The exit code is 3 if a step did not converge; its results are saved, marked so.
"""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from jabbanb.cli._output import print_next_step, refuse_to_overwrite
from jabbanb.cli._shared import (
    add_data_arguments,
    matching,
    reading_overrides,
    typed_path,
    write_tables,
)
from jabbanb.cli.fit import NOT_CONVERGED, SESSION_FILE
from jabbanb.errors import InputError

_TABLES = ("revisions", "bridge", "bridge_trajectories")
_PLAIN = str.maketrans({"−": "-", "–": "-", "×": "x"})


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "session", type=typed_path, help="last year's session file, or what JABBA saved"
    )
    add_data_arguments(parser, example=False)
    add = parser.add_argument_group("update").add_argument
    add("--keep-others", action="store_true", help="keep the indices that the files do not have")
    add(
        "--keep-start",
        action="store_true",
        default=None,
        help="bridge from where the session's bridge already starts",
    )
    add = parser.add_argument_group("output").add_argument
    add(
        "--out",
        type=typed_path,
        default=Path("jabbanb-update"),
        metavar="FOLDER",
        help="where to write (default: jabbanb-update)",
    )
    add("--overwrite", action="store_true", help="replace earlier results in that folder")


def run(arguments: Namespace) -> int:
    from jabbanb.analyses.bridge.tables import bridge_table, series_table
    from jabbanb.jabba.sessions import open_any

    folder, path = arguments.out, arguments.out / SESSION_FILE
    refuse_to_overwrite(arguments, [SESSION_FILE.name, *(f"{stem}.csv" for stem in _TABLES)])
    session = open_any(arguments.session)
    revisions = session.add_years(
        *(file for given in arguments.files for file in matching(given)),
        keep_others=arguments.keep_others,
        keep_start=arguments.keep_start,
        **reading_overrides(arguments),
    )
    start, data = session.bridge_start, session.data
    assert start is not None and data is not None
    print(str(series_table(start.data, data) or "The data are unchanged.").translate(_PLAIN))
    session.save(path)
    write_tables({"revisions": revisions}, folder)
    if problem := session.problems().get(session.base_case or ""):
        raise InputError(f"The update is saved in {path}, but cannot be fitted. {problem}")
    try:
        bridge = session.bridge(progress=sys.stderr.isatty())
    finally:
        session.save(path)
    lines = [bridge.caveat.upper(), str(bridge_table(bridge, data.unit)).translate(_PLAIN)]
    print("", *filter(None, lines), sep="\n")
    tables = (revisions, bridge.summary().reset_index(), bridge.trajectories())
    write_tables(dict(zip(_TABLES, tables, strict=True)), folder)
    print_next_step(folder, path)
    return 0 if bridge.converged else NOT_CONVERGED
