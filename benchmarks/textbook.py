"""Effective draws a second, worst summary quantity: our sampler beside NumPyro's NUTS.

    python -m benchmarks.textbook [CASE ...]

NUTS runs `numpyro_model` in four chains of 500 warm-up iterations and 500 draws. Its compilation
and warm-up are not counted, which flatters it. It cannot tell a collapse from a divergence.
"""

import sys
import time

import jabbanb as jb
from benchmarks.reference_cases import Case, agreement, load_case

CASES = (
    "iotc-swordfish-s3",
    "iccat-bigeye-fox",
    "iccat-white-marlin",
    "iccat-mako-north",
    "iccat-bigeye-catch-only",
)


def measured(case: Case, method: str) -> tuple[float, str]:
    """Effective draws a second of processor time, and the table's cells."""
    sampling = jb.Sampling(method="nuts", max_iterations=2000) if method == "nuts" else None
    times = {"start": time.process_time()}

    def note(share: float, step: str) -> None:
        times[step] = time.process_time()

    fit = jb.fit(case.data, case.scenario, sampling=sampling, progress=note, warn=False)
    seconds = times["Done"] - times["Sampling" if sampling else "Searching for modes"]
    rate, record = fit.summary()["ess"].iloc[:11].min() / seconds, fit.record
    counts = f"{record.divergences}" + ("" if sampling else f" | {record.collapses}")
    return rate, f"{rate:,.1f} | {counts} | {agreement(fit, case)['used'].max():.0%}"


def main() -> None:
    print(
        "| Case | jabbanb | Divergences | Collapses | Allowance used "
        "| NUTS | Divergences | Allowance used | Ratio |\n|---|" + "--:|" * 8
    )
    for name in sys.argv[1:] or CASES:
        case = load_case(name)
        (ours, left), (theirs, right) = measured(case, "hmc"), measured(case, "nuts")
        print(f"| {name} | {left} | {right} | {ours / theirs:,.0f} |", flush=True)


if __name__ == "__main__":
    main()
