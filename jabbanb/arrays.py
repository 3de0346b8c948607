"""What lets one formula serve NumPy and JAX arrays alike, without importing JAX."""

from collections.abc import Callable
from types import ModuleType
from typing import Any

import numpy as np

Numbers = Any
"""A float, or a NumPy or JAX array."""


def namespace(*values: Numbers) -> ModuleType:
    """`jax.numpy` if any of the values is JAX's, and otherwise `numpy`."""
    spaces = (each.__array_namespace__() for each in values if hasattr(each, "__array_namespace__"))
    return next((space for space in spaces if space is not np), np)


def is_off(value: Numbers) -> bool:
    """Whether a term is known to be zero throughout, so that its arithmetic can be skipped."""
    return namespace(value) is np and not np.any(value)


def accumulate(advance: Callable[..., Numbers], start: Numbers, *series: Numbers) -> Numbers:
    """`start`, then each `advance(value before, *items)`. All run along their last axis."""
    xp = namespace(start, *series)
    items = [xp.moveaxis(each, -1, 0) for each in series]
    if xp is np:
        values = [start]
        for item in zip(*items, strict=True):
            values.append(advance(values[-1], *item))
        return np.stack(values, axis=-1)
    from jax import lax

    last, earlier = lax.scan(lambda value, item: (advance(value, *item), value), start, items)
    return xp.moveaxis(xp.concatenate([earlier, last[None]]), 0, -1)
