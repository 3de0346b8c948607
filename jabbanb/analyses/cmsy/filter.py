"""CMSY's Monte Carlo filter: which r–K pairs can have produced the catch within the ranges."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from threading import Event

import jax
import jax.numpy as jnp
import numpy as np
import pandas as pd

from jabbanb.analyses.cmsy.settings import (
    CATCH_CV,
    COLLAPSE,
    PAIRS,
    PROCESS_LOG_SD,
    REPLICATES,
    STARTS,
    Assumptions,
)
from jabbanb.progress import stop_if_cancelled
from jabbanb.scenario.priors import log_sd_from_cv

_BATCH = 1000
_ENOUGH_PATHS = 1000
# Series are padded to a multiple of this, so that most stocks share one compiled filter.
_YEARS_STEP = 40

Span = tuple[float, float]


@jax.jit
def simulate(
    r: jax.Array, k: jax.Array, start: jax.Array, catch: jax.Array, noise: jax.Array
) -> jax.Array:
    """B/K as years × paths. Once a path collapses it stays at zero."""

    def step(depletion: jax.Array, year: tuple[jax.Array, jax.Array]) -> tuple[jax.Array, ...]:
        removed, (process, reporting) = year
        # Not the model's `step`: CMSY's noise scales growth alone, and that general form would
        # make this loop six times slower.
        grown = depletion + r * depletion * (1 - depletion) * process - removed * reporting / k
        return jnp.where((grown < COLLAPSE) | (depletion == 0), 0, grown), depletion

    return jax.lax.scan(step, start, (catch, noise))[1]  # type: ignore[arg-type]


@dataclass(frozen=True)
class Viable:
    """The viable pairs, and for each a viable path from every starting depletion that has one.

    `pair` is the place of each path's pair in `r` and `K`.
    """

    r: np.ndarray
    K: np.ndarray
    pair: np.ndarray
    depletion: np.ndarray


def _joined(*parts: Viable) -> Viable:
    offsets = np.cumsum([0, *(len(part.r) for part in parts[:-1])])
    return Viable(
        np.concatenate([part.r for part in parts]),
        np.concatenate([part.K for part in parts]),
        np.concatenate([part.pair + at for part, at in zip(parts, offsets, strict=True)]),
        np.concatenate([part.depletion for part in parts]),
    )


class Filter:
    """Tests r–K pairs against one catch series and its depletion ranges."""

    def __init__(
        self, catch: pd.Series, assumptions: Assumptions, seed: int, cancel: Event | None = None
    ) -> None:
        self._assumptions, self._cancel = assumptions, cancel
        self._first_year, self._years = int(catch.index[0]), len(catch)
        self._random = np.random.default_rng(seed)
        # In units of the largest catch, single precision is ample and no result depends on units.
        self._unit = float(catch.max())
        padded = _YEARS_STEP * math.ceil(len(catch) / _YEARS_STEP)
        self._catch = np.pad(catch / self._unit, (0, padded - len(catch))).astype(np.float32)
        starts = np.linspace(assumptions.start.low, assumptions.start.high, STARTS)
        self._start = np.tile(starts.repeat(REPLICATES), _BATCH).astype(np.float32)
        # Random numbers would be most of the cost. Every batch reuses these error series, which
        # biases nothing, because each batch pairs them with new and independent values of r and K.
        noise = np.zeros((padded, 2, len(self._start)), np.float32)
        self._random.standard_normal(dtype=np.float32, out=noise[: len(catch)])
        noise *= np.array([[PROCESS_LOG_SD], [log_sd_from_cv(CATCH_CV)]], np.float32)
        self._noise = jnp.asarray(np.exp(noise, out=noise))

    def batches(
        self, count: int, r_span: Span, k_span: Span
    ) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """Log-uniform r and K, with B/K as years × paths, pair after pair."""
        for _ in range(count // _BATCH):
            stop_if_cancelled(self._cancel)
            r, k = (
                low * (high / low) ** self._random.random(_BATCH) for low, high in (r_span, k_span)
            )
            by_path = (each.astype(np.float32).repeat(STARTS * REPLICATES) for each in (r, k))
            paths = simulate(*by_path, self._start, self._catch, self._noise)
            yield r, k, np.asarray(paths)[: self._years]

    def _sample(self, count: int, r_span: Span, k_span: Span) -> Viable:
        found = []
        for r, k, paths in self.batches(count, r_span, k_span):
            viable = paths[-1] > 0
            for each in self._assumptions.depletion[1:]:
                depletion = paths[each.year - self._first_year]
                viable &= (depletion >= each.low) & (depletion <= each.high)
            by_start = viable.reshape(-1, REPLICATES)
            starts = np.flatnonzero(by_start.any(axis=1))
            chosen = starts * REPLICATES + by_start[starts].argmax(axis=1)
            pairs, pair = np.unique(starts // STARTS, return_inverse=True)
            found.append(Viable(r[pairs], k[pairs], pair, paths[:, chosen].T))
        return _joined(*found)

    def search(self) -> tuple[Viable, Span]:
        """The viable pairs, and the range of K, which is extended if they crowd its lower edge."""
        r_span = self._assumptions.r
        k_low, k_high = (bound / self._unit for bound in self._assumptions.K)
        found = self._sample(PAIRS, r_span, (k_low, k_high))

        at_lower_edge = (1.1 * k_low > found.K) & (found.r < sum(r_span) / 2)
        if at_lower_edge[found.pair].sum() > 10:
            k_low /= 2
            found = _joined(found, self._sample(PAIRS, r_span, (k_low, k_high)))

        near = (k_low, k_high)
        for attempt in (1, 2, 3):
            if len(found.pair) > _ENOUGH_PATHS:
                break
            if len(found.r):
                near = (math.sqrt(k_low * found.K.min()), math.sqrt(near[1] * found.K.max()))
            found = _joined(found, self._sample(attempt * PAIRS, r_span, near))

        # The estimate of r rests on how far the tip of the viable region reaches.
        if len(found.r) and (found.r[found.pair] > 0.9 * r_span[1]).sum() < 5:
            tip = float(np.quantile(found.r[found.pair], 0.6))
            k_span = (0.8 * found.K.min(), found.K[found.r >= tip].max())
            count = PAIRS if near == (k_low, k_high) else 3 * PAIRS
            found = _joined(found, self._sample(count, (tip, r_span[1]), k_span))

        in_units = Viable(found.r, found.K * self._unit, found.pair, found.depletion)
        return in_units, (k_low * self._unit, k_high * self._unit)

    def obstacle(self) -> str:
        """Advice on the range that turns away the largest share of the paths that reach it."""
        assumed = self._assumptions
        k_span = (assumed.K[0] / self._unit, assumed.K[1] / self._unit)
        rows = [each.year - self._first_year for each in assumed.depletion[1:]]
        reached = np.hstack([paths[rows] for *_, paths in self.batches(PAIRS, assumed.r, k_span)])
        remaining = np.ones(reached.shape[1], dtype=bool)
        advice = []
        for at, checked in enumerate(assumed.depletion[1:]):
            earlier, depletion = assumed.depletion[at], reached[at, remaining]
            inside = (depletion >= checked.low) & (depletion <= checked.high)
            alive = depletion[depletion > 0]
            if alive.size:
                low, high = np.quantile(alive, [0.025, 0.975])
                text = (
                    f"Look at the {checked.label}: from the {earlier.label}, this catch leaves "
                    f"B/K at {low:.2f}–{high:.2f} in {checked.year} in most paths that survive."
                )
            else:
                text = (
                    f"Look at the {earlier.label} and the range of r: from there, this catch "
                    f"empties the stock by {checked.year} in every path."
                )
            advice.append((inside.mean(), text))
            remaining[remaining] = inside
            if not remaining.any():
                break
        return min(advice)[1]
