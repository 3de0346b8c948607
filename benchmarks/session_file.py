"""How quickly sessions are saved and opened, and whether their memory stays level."""

import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import jabbanb as jb
from jabbanb.fitting.result import Fit
from jabbanb.session.cache import Entry

EDITS = 300


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def like(fit: Fit, number: int) -> Fit:
    """Another scenario with a copy of the same draws, since sampling is not what is measured."""
    scenario = fit.scenario.replace(r=jb.LogNormal(median=0.2 + number / 1000, log_sd=0.3))
    draws = {name: each.copy() for name, each in fit.posterior.sampled.items()}
    return Fit(fit.data, scenario, fit.seed, draws, fit.record, fit.posterior.resolved)


def time_file(fit: Fit, count: int, path: Path, target: float) -> None:
    session = jb.Session.from_fits({f"S{at}": like(fit, at) for at in range(count)})
    saving, opening = seconds(lambda: session.save(path)), seconds(lambda: jb.Session.load(path))
    print(
        f"{count} fits, {path.stat().st_size / 1e6:.0f} MB: saved in {saving:.2f} s, "
        f"opened in {opening:.2f} s (target {target:g} s each)"
    )


def watch_memory(fit: Fit) -> None:
    session = jb.Session.from_fits({"Base": fit})
    held = []
    tracemalloc.start()
    for number in range(EDITS):
        moved = like(fit, number)
        session.update("Base", moved.scenario)
        session._cache.put({session.key("fit"): Entry(moved)})
        held.append(tracemalloc.get_traced_memory()[0] / 1e6)
    tracemalloc.stop()
    print(
        f"Held after 100 edits {held[99]:.0f} MB, after {EDITS} {held[-1]:.0f} MB (target: level)"
    )


def main() -> None:
    fit = jb.fit(jb.example(), jb.Scenario(production="fox"))
    with tempfile.TemporaryDirectory() as folder:
        time_file(fit, 4, Path(folder, "few.jabbanb"), target=0.5)
        time_file(fit, 200, Path(folder, "grid.jabbanb"), target=10)
    watch_memory(fit)


if __name__ == "__main__":
    main()
