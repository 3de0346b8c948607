"""All that the sampler is told about the density that it samples."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from jabbanb.arrays import Numbers
from jabbanb.sampler.generic.layout import Bend


def _never(point: Any, inputs: Any) -> bool:
    return False


@dataclass(frozen=True, eq=False)
class Target:
    """A density over a vector: first `parameters` that may be correlated, then innovations.

    Innovations should be near standard normal given the parameters. The two functions that JAX
    traces must depend on nothing but their arguments, as their programs are kept and reused.
    """

    log_density: Callable[..., tuple[Numbers, Any]]
    """Traced. (position, guide, inputs, structure) to the log density and a `point`."""
    point: Any
    """An example of the arrays to keep from each draw."""
    free: np.ndarray
    """Which coordinates move. The rest stay at zero."""
    parameters: int
    inputs: Any = ()
    """Arrays that can change without a new compilation."""
    structure: Hashable = None
    """Whatever else decides the program, sizes included."""
    collapsed: Callable[[Any, Any], Numbers] = _never
    """Traced. (point, inputs) to whether it is beyond an edge that no step can follow."""
    guide: Any = ()
    """An example of the arrays that tune the density's own coordinates, as chains learn them."""
    guide_through: Callable[[Any], Any] = lambda points: ()
    learn_bend: Callable[[np.ndarray, Any], Bend] | None = None
    """From a pilot's positions and points."""
    touchy: int = 0
    """How many leading parameters the search for modes must move in short strides."""

    @property
    def moving(self) -> np.ndarray:
        """The places of the parameters that are free."""
        return np.flatnonzero(self.free[: self.parameters])

    @property
    def program(self) -> tuple[Any, ...]:
        return self.log_density, self.collapsed, self.structure
