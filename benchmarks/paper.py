"""From a fitted four-scenario swordfish session to DOCX, PDF and HTML.

The time includes the analyses that the default sections add: peels, jackknife and projections.
"""

import time
from tempfile import TemporaryDirectory

import jabbanb as jb
from benchmarks.reference_cases import SHARED, load_case
from jabbanb.analyses.projection.settings import ProjectionSettings
from jabbanb.session.session import Session
from jabbanb_reports import export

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


if __name__ == "__main__":
    main()
