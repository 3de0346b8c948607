"""How often each test of residuals rejects a right model, and catches drifting catchability.

python -m benchmarks.residuals [STOCKS | speed]
"""

import sys
import time

import pandas as pd

import jabbanb as jb
from jabbanb.analyses.diagnostics.whiteness import NOTABLE_SHARE, TESTS
from jabbanb.fitting.runs import SIGNIFICANCE

SCENARIO = jb.Scenario(production="fox", r=jb.LogNormal(median=0.3, log_sd=0.3), catch_error="none")
SAMPLING = jb.Sampling(draws=1000, ess=100, rhat=1.05)
DRIFTS = {"Right model": 0.0, "First index drifts 2% a year": (0.02, 0.0, 0.0)}


def rejections(fit: jb.Fit) -> dict[str, bool]:
    """For the first index, which is the one that may drift."""
    found = jb.diagnose(fit)
    ahead, shares = found.one_step_tests().iloc[0], found.process_tests()["share_failing"]
    return {
        "Ordinary residuals: runs": not found.runs_test()["passed"].iloc[0],
        "Posterior predictive check": not found.predictive_check()["passed"].iloc[0],
        **{f"One step ahead: {test}": ahead[test] < SIGNIFICANCE for test in TESTS},
        "One step ahead: any": not ahead["passed"],
        "Process residuals: any": bool((shares > NOTABLE_SHARE).any()),
    }


def main(stocks: int) -> None:
    rates = {}
    for name, drift in DRIFTS.items():
        simulated = (jb.simulate(seed=100 + at, q_drift=drift).data for at in range(stocks))
        fits = (jb.fit(data, SCENARIO, sampling=SAMPLING, warn=False) for data in simulated)
        rates[name] = pd.DataFrame(map(rejections, fits)).mean()
    print(f"{stocks} stocks each", pd.DataFrame(rates).round(2), sep="\n")


def speed() -> None:
    from benchmarks.reference_cases import load_case

    case = load_case("iotc-swordfish-s3")
    for seed in (1, 2):
        found, start = jb.diagnose(jb.fit(case.data, case.scenario, seed=seed)), time.process_time()
        found.one_step_tests(), found.process_tests()
    print(f"Both residuals and their tests, swordfish 3: {time.process_time() - start:.2f} s")


if __name__ == "__main__":
    speed() if sys.argv[1:] == ["speed"] else main(int(sys.argv[1]) if sys.argv[1:] else 100)
