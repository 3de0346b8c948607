"""A 12-option, 15-year projection of Indian Ocean swordfish, with its three strategy matrices."""

import statistics
import time

import jabbanb as jb
from benchmarks.reference_cases import load_case
from jabbanb.analyses.projection.matrices import KINDS

TARGET_SECONDS = 0.3
REPEATS = 9


def main() -> None:
    case = load_case("iotc-swordfish-s3")
    fit = jb.fit(case.data, case.scenario, seed=1)
    seconds = []
    for _ in range(REPEATS):
        started = time.perf_counter()
        projection = jb.project(fit, catch=range(18000, 42000, 2000), interim=[30000] * 2, years=15)
        for kind in KINDS:
            projection.strategy_matrix(kind)
        seconds.append(time.perf_counter() - started)
    print(
        f"12 options, 15 years, {len(fit.posterior):,} draws: {statistics.median(seconds):.3f} s, "
        f"median of {REPEATS} (target {TARGET_SECONDS} s)"
    )


if __name__ == "__main__":
    main()
