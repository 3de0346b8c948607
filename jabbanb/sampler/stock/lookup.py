"""Indexing, and summing by index, without XLA's scatter, which a single kernel cannot hold.

Each is the other's derivative.
"""

from functools import partial

import jax
import jax.numpy as jnp

from jabbanb.arrays import Numbers


@partial(jax.custom_vjp, nondiff_argnums=(2,))
def _pick(values: Numbers, places: Numbers, size: int) -> Numbers:
    return values.at[places].get(mode="promise_in_bounds", wrap_negative_indices=False)


def pick(values: Numbers, places: Numbers) -> Numbers:
    return _pick(values, places, len(values))


@partial(jax.custom_vjp, nondiff_argnums=(2,))
def total_by(values: Numbers, places: Numbers, size: int) -> Numbers:
    def add(totals: Numbers, item: tuple[Numbers, Numbers]) -> tuple[Numbers, None]:
        value, place = item[0], item[1].astype(jnp.uint32)
        so_far = jax.lax.dynamic_index_in_dim(totals, place, keepdims=False)
        return jax.lax.dynamic_update_index_in_dim(totals, so_far + value, place, 0), None

    return jax.lax.scan(add, jnp.zeros((size, *values.shape[1:])), (values, places))[0]


_pick.defvjp(
    lambda values, places, size: (pick(values, places), places),
    lambda size, places, cotangent: (total_by(cotangent, places, size), None),
)
total_by.defvjp(
    lambda values, places, size: (total_by(values, places, size), places),
    lambda size, places, cotangent: (pick(cotangent, places), None),
)
