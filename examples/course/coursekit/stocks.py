"""Each student's simulated stock, and the model's dynamics in a few lines."""

import hashlib
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

import jabbanb as jb

INDICES = ("Longline", "Purse seine", "Survey")


def _random(student: str | int, purpose: str) -> np.random.Generator:
    # Python's own hash of a name changes from one run to the next.
    name = " ".join(str(student).casefold().split())
    digest = hashlib.sha256(f"{purpose}:{name}".encode()).digest()
    return np.random.default_rng(int.from_bytes(digest[:8]))


def my_stock(student: str | int, **design: Any) -> Any:
    """The data and the truth of a Schaefer stock whose r, K and luck follow from a name or number.

    The keywords are those of `jb.simulate`.
    """
    random = _random(student, "stock")
    own = {
        "production": "schaefer",
        "r": int(random.integers(28, 45)) / 100,
        "K": int(random.integers(10, 61)) * 10_000,
        "seed": int(random.integers(2**31)),
        "name": "Simulated course stock",
    }
    return jb.simulate(**(own | design))


def drift_in_one_index(student: str | int, drift: float) -> tuple[float, ...]:
    """A `q_drift` for three indices, of which one, not the same for every student, has it."""
    chosen = _random(student, "drift").integers(len(INDICES))
    return tuple(drift if at == chosen else 0.0 for at in range(len(INDICES)))


def drifting_index(truth: Any) -> str:
    """The index whose true catchability changes most."""
    return str((truth.q.max() / truth.q.min()).idxmax())


def surplus(biomass: ArrayLike, r: float, K: float, m: float = 2) -> np.ndarray:
    """The Pella-Tomlinson surplus production: m is 2 for Schaefer, and just above 1 for Fox."""
    biomass = np.asarray(biomass, dtype=float)
    return r / (m - 1) * biomass * (1 - (biomass / K) ** (m - 1))


def biomass_under(catch: pd.Series, r: float, K: float, start: float = 1) -> pd.Series:
    """A Schaefer stock's biomass at the start of each year of `catch`, from B/K = `start`.

    There is no process error, and a stock that is fished out stays at zero.
    """
    path = [start * K]
    for taken in catch.iloc[:-1]:
        path.append(max(path[-1] + float(surplus(path[-1], r, K)) - taken, 0))
    return pd.Series(path, index=catch.index)


def true_chance_of_green(truth: Any, catch: float, years: int = 10) -> float:
    """How often the true stock is in the green quadrant after `years` of a constant catch.

    Only future process error is unknown here; an assessment is also unsure of r, K and biomass.
    """
    known, last = truth.parameters, truth.trajectories.iloc[-1]
    random = np.random.default_rng(1)
    biomass, taken = np.full(10_000, last["B"]), last["catch"]
    for _ in range(years):
        expected = biomass + surplus(biomass, known["r"], known["K"], known["m"]) - taken
        noise = np.exp(random.normal(0, known["sigma_proc"], len(biomass)))
        biomass, taken = np.maximum(expected, 0.005 * known["K"]) * noise, catch
    return float(np.mean((biomass >= known["Bmsy"]) & (catch / biomass <= known["Fmsy"])))
