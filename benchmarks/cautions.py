"""How often a sound assessment gets a caution, and how often each fault does.

    python -m benchmarks.cautions [STOCKS [FIRST_SEED [FOLDER]]]

Sound stocks come from the model that is fitted, with priors centred on a draw around the truth.
Each fault is made in a tenth as many. Fits are kept in FOLDER, if one is given, and used again.
"""

import sys
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

import jabbanb as jb
from jabbanb.data.stock import StockData
from jabbanb.fitting.result import Fit
from jabbanb.model.simulation import HISTORIES
from jabbanb.scenario.priors import LogNormal
from jabbanb.scenario.scenario import Scenario

Case = tuple[StockData, Scenario]
SAMPLING = jb.Sampling(draws=1000, ess=100, rhat=1.05, max_iterations=8000)
MOST_VALUES = 128  # with two spans of years, this keeps to two compiled samplers


def sound(random: np.random.Generator, **fixed: object) -> Case:
    years = int(random.choice([*range(25, 37), *range(61, 73)]))
    indices = int(random.integers(1, 6))
    lengths = random.integers(8, min(years, MOST_VALUES // indices) + 1, indices)
    design: dict[str, Any] = {
        "production": str(random.choice(["fox", "schaefer"])),
        "r": float(np.exp(random.uniform(np.log(0.08), np.log(0.7)))),
        "psi": random.uniform(0.7, 1),
        "process_error": random.uniform(0.03, 0.08),
        "years": years,
        "history": str(random.choice(list(HISTORIES))),
        "catch_error": 0.1,
        "indices": indices,
        "index_years": tuple(lengths.tolist()),
        "observation_error": random.uniform(0.08, 0.25),
        "extra_error": random.uniform(0, 0.15),
    } | fixed
    data, truth = jb.simulate(seed=int(random.integers(2**31)), **design)
    priors: dict[str, Any] = {
        name: jb.LogNormal(median=truth.parameters[name] * random.lognormal(0, sd), log_sd=sd)
        for name, sd in (("r", 0.3), ("K", 0.6), ("psi", 0.1))
    }
    return data, Scenario(production=design["production"], **priors)


def _with_index(case: Case, change: Callable[[pd.Series], pd.Series]) -> Case:
    """The case with its longest index changed."""
    data, scenario = case
    name = str(data.indices.count().idxmax())
    indices = data.indices.assign(**{name: change(data.indices[name].dropna())})
    return StockData(data.catch_table, indices, data.se, simulated=True), scenario


def _noise(random: np.random.Generator, indices: int) -> Case:
    case = sound(random, years=36, indices=indices, index_years=(30,) * indices)
    sd = random.uniform(0.2, 0.5)
    return _with_index(case, lambda index: index * 0 + random.lognormal(0, sd, len(index)))


def _reversed(random: np.random.Generator) -> Case:
    case = sound(random, years=36, indices=3, index_years=(30,) * 3, history="one-way-trip")
    return _with_index(case, lambda index: 1 / index)


def _kilograms(random: np.random.Generator) -> Case:
    data, scenario = sound(random)
    assert isinstance(scenario.K, LogNormal)
    return data, scenario.replace(K=LogNormal(median=1000 * scenario.K.median, log_sd=0.3))


def _erratic(random: np.random.Generator) -> Case:
    return sound(random, years=36, indices=3, index_years=(36,) * 3, process_error=0.35)


def _decline(random: np.random.Generator) -> Case:
    """Every index loses 8% a year over the last ten, which the catch does not explain."""
    return sound(random, q_drift=-0.08, q_drift_years=10)


FAULTS: dict[str, Callable[[np.random.Generator], Case]] = {
    "The only index is noise": lambda random: _noise(random, 1),
    "One index of three is noise": lambda random: _noise(random, 3),
    "One index of three is upside down": _reversed,
    "The prior on K is in kg": _kilograms,
    "Process error is 0.35": _erratic,
    "Ten years of unexplained decline": _decline,
}


def fitted(make: Callable[[np.random.Generator], Case], seed: int, file: Path | None) -> Fit:
    if file and file.exists():
        return jb.Session.load(file).fit(warn=False)
    fit = jb.fit(*make(np.random.default_rng(seed)), sampling=SAMPLING, warn=False)
    if file:
        jb.Session.from_fits({"Fit": fit}).save(file)
    return fit


def main(stocks: int = 100, first_seed: int = 1000, folder: Path | None = None) -> None:
    print("| Stocks | Fitted | With a caution | By kind |\n|---|--:|--:|---|")
    for at, (name, make) in enumerate({"Sound": sound, **FAULTS}.items()):
        seeds = range(first_seed, first_seed + (stocks // 10 if at else stocks))
        kinds: Counter[str] = Counter()
        cautioned = 0
        for seed in tqdm(seeds, disable=None, leave=False):
            fit = fitted(make, seed, folder and folder / f"{at}-{seed}.jabbanb")
            cautioned += bool(fit.cautions)
            kinds.update({each.kind for each in fit.doubts})
        by_kind = ", ".join(f"{kind} {count}" for kind, count in kinds.most_common())
        print(f"| {name} | {len(seeds)} | {cautioned} | {by_kind} |", flush=True)


if __name__ == "__main__":
    main(*(kind(text) for kind, text in zip((int, int, Path), sys.argv[1:], strict=False)))
