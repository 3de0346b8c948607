"""An appendix with what it takes to repeat the work: hashes, seeds and versions."""

from collections.abc import Iterator

import pandas as pd

from jabbanb.display.table import Table
from jabbanb.wording import when
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.section import Section


def _rows(draft: Draft) -> Iterator[tuple[str, str]]:
    session, data = draft.session, draft.session.data
    if data is not None:
        yield from ((f"SHA-256 of {name}", digest) for name, digest in data.sources.items())
        yield "SHA-256 of the data as read", data.fingerprint
    for name, entry in session.ss3_runs.items() if "ss3" in draft.sections else ():
        yield from (
            (f"SHA-256 of {name}: {file}", digest) for file, digest in entry.run.sources.items()
        )
    yield "Random seed", str(session.seed)
    users: dict[str, list[str]] = {}
    for scenario in draft.view.scenarios or (None,):
        software = ", ".join(
            f"{package} {number}" for package, number in session.versions(scenario).items()
        )
        users.setdefault(software, []).append(str(scenario))
    for software, names in users.items():
        yield "Software" + when(len(users) > 1, f" for {', '.join(names)}"), software


def _appendix(draft: Draft) -> Iterator[str]:
    rows = pd.DataFrame(_rows(draft), columns=["Item", "Value"])
    yield (
        "The session file that goes with this paper holds the data, the settings and the results. "
        "@tbl-record identifies the inputs and the software."
    )
    yield from draft.laid_out(
        {"record": Table(rows, rows, "Data hashes, random seed and software versions.")}
    )


SECTION = Section(
    "record",
    "Record of the analysis",
    rank=190,
    applies=lambda view: True,
    relabel=False,
    appendix=_appendix,
)
