"""Swordfish 3: warm refits, the first fit in a new process, and memory.

python -m benchmarks.fit
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time

import jax.monitoring

import jabbanb as jb
from benchmarks.measuring import peak_gigabytes
from benchmarks.reference_cases import load_case

CASE = "iotc-swordfish-s3"
FIRST_FIT = f"""
import jabbanb as jb
from benchmarks.measuring import peak_gigabytes
from benchmarks.reference_cases import load_case
case = load_case("{CASE}")
assert jb.fit(case.data, case.scenario).converged
print(peak_gigabytes())
"""


def first_fits() -> None:
    """Whole processes, from starting Python to the converged fit."""
    with tempfile.TemporaryDirectory() as cache:
        for label, target in (("empty cache", 15), ("disk cache", 5)):
            start = time.perf_counter()
            printed = subprocess.check_output(
                [sys.executable, "-c", FIRST_FIT], env={**os.environ, "JABBANB_CACHE": cache}
            )
            seconds = time.perf_counter() - start
            print(
                f"New process, {label}: {seconds:.1f} s (target {target}), {float(printed):.2f} GB"
            )


def refits() -> None:
    case = load_case(CASE)
    jb.fit(case.data, case.scenario)
    events: list[str] = []
    jax.monitoring.register_event_duration_secs_listener(
        lambda event, duration_secs, **kwargs: events.append(event)
    )
    names = list(case.data.indices.columns)
    changes = {
        "another seed": [case.scenario] * 10,
        "a moved prior": [
            case.scenario.replace(r=jb.LogNormal(median=0.3 + 0.02 * step, log_sd=0.4))
            for step in range(10)
        ],
        "an index dropped": [
            case.scenario.with_indices(case.data, [name for name in names if name != dropped])
            for dropped in names * 3
        ],
    }
    for label, scenarios in changes.items():
        times, sizes = [], []
        for seed, scenario in enumerate(scenarios):
            start = time.perf_counter()
            fit = jb.fit(case.data, scenario, seed=seed)
            times.append(time.perf_counter() - start)
            sizes.append(fit.summary()["ess"].iloc[:11].min())
        rate = statistics.median(size / taken for size, taken in zip(sizes, times, strict=True))
        print(
            f"Warm, {label}: median {statistics.median(times):.2f} s, slowest {max(times):.2f} s "
            f"(target 1); least ESS {min(sizes):,.0f}; {rate:,.0f} effective draws a second"
        )
    print(f"Compilations during the refits: {sum('compile' in name for name in events)} (target 0)")
    print(f"Peak memory: {peak_gigabytes():.2f} GB (target 1)")


if __name__ == "__main__":
    first_fits()
    refits()
