"""How long refits take once compiled, and the memory that a large grid needs.

python -m benchmarks.refits          peels, and the six scenarios of the 2017 IOTC paper
python -m benchmarks.refits --grid   a 200-scenario grid
"""

import argparse
import itertools
import sys
import time

import numpy as np
import pandas as pd

import jabbanb as jb
from benchmarks.measuring import peak_gigabytes, warm_seconds
from benchmarks.reference_cases import load_case

PAPER = {"iotc-blue-shark": (1, 2), "iotc-swordfish": (1, 2, 3, 4)}


def peels() -> None:
    case = load_case("iotc-swordfish-s3")
    fit = jb.fit(case.data, case.scenario)
    seconds = warm_seconds(lambda: jb.hindcast(fit, peels=5).mase())
    print(f"Five peels with MASE, swordfish 3: {seconds:.1f} s (target 4 s)")


def paper() -> None:
    grids = []
    for stock, numbers in PAPER.items():
        cases = [load_case(f"{stock}-s{number}") for number in numbers]
        indices = {name: values for case in cases for name, values in case.data.indices.items()}
        errors = {
            name: values
            for case in cases
            if case.data.se is not None
            for name, values in case.data.se.items()
        }
        data = cases[0].data.replace(
            indices=pd.DataFrame(indices), se=pd.DataFrame(errors) if errors else None
        )
        scenarios = {c.name: c.scenario.replace(indices=list(c.data.indices)) for c in cases}
        grids.append((data, scenarios))
    seconds = warm_seconds(lambda: [jb.fit_many(*grid) for grid in grids])
    print(f"The six scenarios of the 2017 IOTC paper: {seconds:.1f} s (target 10 s)")


def grid(size: int) -> None:
    case = load_case("iotc-swordfish-s3")
    settings = itertools.product(
        np.linspace(0.25, 0.55, 20).tolist(), (0.2, 0.25, 0.3, 0.35, 0.4), ("fox", "schaefer")
    )
    scenarios = {
        f"{production}, r {r:.3f}, error {error}": case.scenario.replace(
            production=production, r=jb.LogNormal(median=r, log_sd=0.4), fixed_error=error
        )
        for r, error, production in itertools.islice(settings, size)
    }
    start = time.perf_counter()
    fits = jb.fit_many(case.data, scenarios, progress=sys.stderr.isatty(), warn=False)
    seconds = time.perf_counter() - start
    peak = peak_gigabytes()
    print(
        f"A grid of {len(scenarios)} scenarios: peak memory {peak:.2f} GB (target 2 GB for 200), "
        f"{seconds:.0f} s, {sum(fit.converged for fit in fits.values())} converged, "
        f"{len(fits.failures)} failed"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--grid", type=int, nargs="?", const=200, metavar="SIZE")
    size = parser.parse_args().grid
    if size:
        grid(size)
    else:
        peels()
        paper()


if __name__ == "__main__":
    main()
