"""The spread of the cost of a warm fit, over stocks chosen to be hard.

    python -m benchmarks.slowest [--seed N] [PART OF A NAME ...]

They have little information, second modes, or priors that allow r above 2. Real stocks are
included if they are at hand. The count of gradients does not depend on the machine or its load.
"""

import argparse
from collections.abc import Iterator

import pandas as pd

import jabbanb as jb
from benchmarks.measuring import costed_fit
from benchmarks.reference_cases import case_names, load_case
from jabbanb.data.stock import StockData
from jabbanb.scenario.scenario import Scenario

Stocks = Iterator[tuple[str, StockData, Scenario]]

WIDE_R = jb.LogNormal(median=0.4, log_sd=1.0)
FAST_R = jb.Uniform(low=0.05, high=3.5)
REAL = ("iotc-swordfish-s", "iotc-blue-shark", "iccat-bigeye", "iccat-mako", "iccat-white")
DEPLETED = [jb.StatusPrior(quantity="B_K", median=0.4, log_sd=0.3)]


def simulated() -> Stocks:
    plain = jb.Scenario(catch_error="none")
    for seed, history in enumerate(("two-way-trip", "one-way-trip", "recovery", "lightly-fished")):
        kinds: dict[str, tuple[dict, dict]] = {
            "ordinary": ({}, {}),
            "short index": ({"indices": 1, "index_years": (12,)}, {}),
            "noisy": ({"indices": 2, "observation_error": 0.4}, {"production": "fox"}),
            "conflict": ({"indices": 2, "q_drift": (0.02, -0.02)}, {"production": "estimated"}),
            "slow stock": ({"indices": 2, "r": 0.06}, {"r": jb.Resilience(level="Very low")}),
            "wide r": ({"indices": 2}, {"r": WIDE_R, "production": "fox"}),
            "fast stock": ({"indices": 2, "r": 0.9}, {"r": jb.Resilience(level="High")}),
            "r to 3.5": ({"indices": 2}, {"r": FAST_R}),
            "catch only": ({}, {"indices": [], "status_priors": DEPLETED}),
            "short index, r to 3.5": ({"indices": 1, "index_years": (20,)}, {"r": FAST_R}),
        }
        for at, (kind, (design, settings)) in enumerate(kinds.items()):
            data = jb.simulate(seed=100 * seed + at, history=history, **design).data
            yield f"{history}, {kind}", data, plain.replace(**settings)


def real() -> Stocks:
    for name in case_names():
        if name.startswith(REAL):
            case = load_case(name)
            yield name, case.data, case.scenario
            if name.endswith(("s3", "shark-s1", "fox")):
                yield f"{name}, wide r", case.data, case.scenario.replace(r=WIDE_R)
                yield f"{name}, r to 3.5", case.data, case.scenario.replace(r=FAST_R)
            for index in case.data.indices.columns if name.endswith("s3") else ():
                yield f"{name}, {index}", case.data, case.scenario.with_indices(case.data, [index])


def main() -> None:
    parser = argparse.ArgumentParser(description="The cost of fits to hard stocks.")
    parser.add_argument("parts", nargs="*", default=[""])
    parser.add_argument("--seed", type=int, default=1)
    arguments, rows = parser.parse_args(), {}
    print("| Stock | CPU seconds | Gradients | Modes | Least ESS | Converged |")
    print("|---|--:|--:|--:|--:|---|")
    for name, data, scenario in (*simulated(), *real()):
        if not any(part in name for part in arguments.parts):
            continue
        fit, seconds, gradients = costed_fit(data, scenario, arguments.seed)
        rows[name] = {"CPU seconds": seconds, "Gradients": gradients, "done": fit.converged}
        print(
            f"| {name} | {seconds:.1f} | {gradients:,} | {max(len(fit.record.modes), 1)} "
            f"| {fit.summary()['ess'].iloc[:11].min():,.0f} | {'yes' if fit.converged else 'no'} |",
            flush=True,
        )
    table = pd.DataFrame.from_dict(rows, orient="index")
    print(f"\n{len(table)} stocks, of which {table.pop('done').sum()} converged.")
    for measure, costs in table.items():
        ratios = costs / costs.median()
        print(
            f"{measure}: median {costs.median():,.1f}; {(ratios <= 4).sum()} are within 4 times "
            f"that, and the slowest takes {ratios.max():.1f} times."
        )


if __name__ == "__main__":
    main()
