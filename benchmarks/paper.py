"""From a fitted four-scenario swordfish session to DOCX, PDF and HTML.

The time includes the analyses that the default sections add: peels, jackknife and projections.
"""

import os
import shutil
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import jabbanb as jb
from benchmarks.reference_cases import SHARED, load_case
from jabbanb.analyses.projection.settings import ProjectionSettings
from jabbanb.session.session import Session
from jabbanb_reports import export, refresh

TARGET_SECONDS = 30


def swordfish_session() -> Session:
    """The four scenarios of Winker et al. (2017), fitted, with scenario 3 as the base case."""
    folder = SHARED / "stocks" / "iotc-swordfish"
    files = folder / "CatchSWO_IOTC.csv", folder / "cpueSWO_IOTC.csv"
    session = Session(jb.read_stock(*files, name="Indian Ocean swordfish"))
    for number in range(1, 5):
        case = load_case(f"iotc-swordfish-s{number}")
        session.add(f"S{number}", case.scenario.replace(indices=list(case.data.indices)))
    session.base_case = "S3"
    session.projection_settings = ProjectionSettings(interim=(30000, 30000))
    session.fit_all()
    return session


def main() -> None:
    session = swordfish_session()
    with TemporaryDirectory() as folder:
        for run in ("First export", "Second export, with the analyses and figures ready"):
            start = time.perf_counter()
            result = export(session, folder, style="iotc")
            print(f"{run}: {time.perf_counter() - start:.1f} s (target {TARGET_SECONDS} s)")
        figures = len(list((result.folder / "figures").glob("*.svg")))
        print(f"{figures} figures, rendered with {result.renderer}")
        compare_refresh(session, Path(folder))


def compare_refresh(session: Session, folder: Path) -> None:
    """After a revision of the catch, with the new fits in hand, from copies of one folder."""
    assert session.data is not None
    session.set_data(session.data.replace(catch_table=1.1 * session.data.catch_table))
    with TemporaryDirectory() as scratch:
        export(session, Path(scratch, "analyses"), formats=())
        runs: dict[str, Callable[[Path], object]] = {
            "Export after a revision": lambda copy: export(session, copy, style="iotc"),
            "Refresh after a revision": lambda copy: refresh(session, copy / "paper.docx"),
        }
        for name, run in runs.items():
            copy = shutil.copytree(folder, Path(scratch, name))
            start, used = time.perf_counter(), sum(os.times()[:4])
            run(copy)
            seconds, cpu = time.perf_counter() - start, sum(os.times()[:4]) - used
            print(f"{name}: {seconds:.1f} s, {cpu:.1f} s of CPU")


if __name__ == "__main__":
    main()
