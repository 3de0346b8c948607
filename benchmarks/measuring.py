"""What the benchmarks measure with."""

import statistics
import sys
import time
from collections.abc import Callable
from unittest import mock

import jabbanb as jb

REPEATS = 3


def warm_seconds(work: Callable[[], object]) -> float:
    work()
    times = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def costed_fit(
    data: jb.StockData, scenario: jb.Scenario, seed: int = 1
) -> tuple[jb.Fit, float, int]:
    """A warm fit, its processor seconds over all threads, and its count of gradients."""
    from jabbanb.sampler.generic.engine import Engine
    from jabbanb.sampler.stock.problem import pose
    from jabbanb.sampler.stock.target import target_of
    from jabbanb.scenario.resolved import resolve

    with Engine(target_of(pose(data, scenario, resolve(data, scenario)))):
        pass  # which compiles it
    with mock.patch.object(Engine, "__exit__", autospec=True, side_effect=Engine.__exit__) as ended:
        start = time.process_time()
        fit = jb.fit(data, scenario, seed=seed, warn=False)
        return fit, time.process_time() - start, ended.call_args.args[0].gradients


def peak_gigabytes() -> float:
    """The most memory that this process has held."""
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset / 1e9
    import resource

    # macOS reports bytes, and Linux kibibytes.
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9
