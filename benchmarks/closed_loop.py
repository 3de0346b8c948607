"""The closed loop and the self-test on swordfish 3, beside one ordinary fit.

python -m benchmarks.closed_loop [speed] [memory] [gap]

`gap` sets quick refits beside full ones on the same data, in the reference case and in a trial.
"""

import sys
import time
import tracemalloc
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any
from unittest.mock import patch

import numpy as np

import jabbanb as jb
from benchmarks.reference_cases import load_case
from jabbanb.analyses.closed_loop.deciding import Decider
from jabbanb.analyses.closed_loop.procedures import Seen
from jabbanb.analyses.closed_loop.record import DataSeen, for_later_data, history_of
from jabbanb.analyses.closed_loop.starters import starters
from jabbanb.fitting.result import Fit

GAP_RUNS = 6


def timed(name: str, work: Callable[[], Any]) -> None:
    wall, cpu = time.perf_counter(), time.process_time()
    work()
    print(f"{name}: {time.perf_counter() - wall:.2f} s ({time.process_time() - cpu:.2f} s of CPU)")


def speed(fit: Fit) -> None:
    rule = starters(fit.posterior.resolved, 2)["Index rule"]
    jb.closed_loop(fit, {"Warm": rule}, seed=9)
    timed("One ordinary fit", lambda: jb.fit(fit.data, fit.scenario, seed=2))
    timed("An index rule, 500 runs of 21 years", lambda: jb.closed_loop(fit, {"Index": rule}))
    timed("Tuning it", lambda: jb.tune(fit, rule, 0.6, window=(11, 15), seed=2))
    timed("A model rule, 500 runs of 7 refits", lambda: jb.closed_loop(fit, {"M": jb.ModelRule()}))
    timed("A self-test of 50 replicates", lambda: print(jb.self_test(fit, 50)))


def memory(fit: Fit) -> None:
    for runs in (250, 500, 1000):
        tracemalloc.start()
        jb.closed_loop(fit, {"Model": jb.ModelRule()}, runs=runs, seed=runs)
        print(
            f"A model rule, {runs} runs: {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB at most"
        )
        tracemalloc.stop()


def gap(fit: Fit) -> None:
    """The loop is run on quick refits, and a full fit is made of the data behind each TAC."""
    rule, history, real = jb.ModelRule(), history_of(fit), Decider.tac
    decisions: list[tuple[Seen, np.ndarray]] = []

    def recording(decider: Decider, seen: Seen) -> np.ndarray:
        decisions.append((seen, real(decider, seen)))
        return decisions[-1][1]

    trials = {"r falls by 30%": jb.Trial(r_fall=0.3)}
    with patch.object(Decider, "tac", recording), ThreadPoolExecutor(1) as in_turn:
        loop = jb.closed_loop(fit, {"M": rule}, runs=GAP_RUNS, trials=trials, executor=in_turn)
    count = len(loop.settings.decisions)
    for at, trial in enumerate(loop.trials):
        gaps = []
        # The first decision is left out: it rests on a full fit in any case.
        for seen, quick in decisions[at * count + 1 : (at + 1) * count]:
            scenario = for_later_data(fit.scenario, history, int(seen.years[-1]))
            for run in range(GAP_RUNS):
                data = DataSeen.of(seen, run, history).stock()
                medians = jb.fit(data, scenario, warn=False).draws().median()
                full = rule.tac_from(medians["B"], medians["B_Bmsy"], medians["Fmsy"])
                gaps.append(abs(quick[run] / full - 1) if full else float(quick[run] > 0))
        middle, high, worst = np.quantile(gaps, [0.5, 0.9, 1])
        print(
            f"{trial}, {len(gaps)} TACs: median gap {middle:.1%}, 90% {high:.1%}, worst {worst:.1%}"
        )


if __name__ == "__main__":
    case = load_case("iotc-swordfish-s3")
    swordfish = jb.fit(case.data, case.scenario)
    for part in sys.argv[1:] or ("speed", "memory", "gap"):
        {"speed": speed, "memory": memory, "gap": gap}[part](swordfish)
