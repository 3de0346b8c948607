"""NumPyro's own NUTS on any NumPyro model, run as our chains are, for a cross-check."""

from collections.abc import Callable
from threading import Event, Lock
from typing import Any

import jax
import numpy as np
from numpyro import handlers
from numpyro.infer import NUTS

from jabbanb.progress import stop_if_cancelled
from jabbanb.sampler.generic.engine import stacked
from jabbanb.sampler.generic.layout import CHAINS, Row, State, Tally

_WARM_UP = (150, 1000)  # Stan's shortest full schedule of windows, and its default
_ACCEPTANCE = 0.9  # above the default of 0.8, as Stan advises where there are divergences
_TRACING = Lock()  # NumPyro keeps one stack of handlers for all threads


class Nuts:
    """Chains that warm up for about `draws`. Their points are whatever `model` returns."""

    def __init__(
        self, model: Callable[[], Any], draws: int, seed: int, cancel: Event | None = None
    ) -> None:
        kernel, self._cancel = NUTS(model, target_accept_prob=_ACCEPTANCE), cancel
        warm_up = int(np.clip(draws, *_WARM_UP))

        def advance(state: Any) -> tuple[Any, Row]:
            state = kernel.sample(state, (), {})
            sites = jax.vmap(kernel.postprocess_fn((), {}))(state.z)
            point = jax.vmap(lambda values: handlers.substitute(model, values)())(sites)
            tally = Tally(state.diverging, 0 * state.num_steps, state.num_steps)
            return state, Row(State((), (), (), point), tally, ())

        with _TRACING, jax.enable_x64(True):
            keys = jax.random.split(jax.random.key(seed % 2**63), CHAINS)
            self._state = jax.jit(lambda keys: kernel.init(keys, warm_up, None, (), {}))(keys)
            self._advance = jax.jit(advance).lower(self._state).compile()
        self.run(1, thin=warm_up)

    def run(self, draws: int, thin: int = 1) -> Row:
        """Advance every chain. The result's arrays are chains × draws."""
        kept = []
        for _ in range(draws):
            rows = [self._iterate() for _ in range(thin)]
            kept.append(rows[-1]._replace(tally=stacked([row.tally for row in rows], sum)))
        return stacked(kept, lambda leaves: np.stack(leaves, axis=1))

    def retune(self, rows: Row) -> None:
        """NUTS adapts once, so draws that are set aside serve only as more burn-in."""

    def _iterate(self) -> Row:
        stop_if_cancelled(self._cancel)
        with jax.enable_x64(True):
            self._state, row = self._advance(self._state)
        return jax.tree.map(np.array, row)
