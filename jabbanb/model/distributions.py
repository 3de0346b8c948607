"""The model's priors and its process, as NumPyro distributions."""

import math
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from numpyro.distributions import Distribution, constraints, transforms

from jabbanb.arrays import Numbers
from jabbanb.model.densities import log_process
from jabbanb.model.equations import Stock, random_paths
from jabbanb.scenario.density import UNBOUNDED, Density

_FIRST_DEPLETION = 0.7
_START_SPREAD = 0.1


class _StartingNear(constraints.Constraint):
    """The same support as `base`, with unconstrained zero at `start`.

    NumPyro starts chains near that zero. It would otherwise mean a K of one tonne, where the catch
    has emptied the stock and the density gives no hint of the way out.
    """

    def __init__(self, base: Any, start: float) -> None:
        self.base, self.start = base, start

    def __call__(self, value: Numbers) -> Numbers:
        return self.base(value)

    def feasible_like(self, prototype: Numbers) -> Numbers:
        return jnp.full_like(prototype, self.start)

    def tree_flatten(self) -> Any:
        return (self.base, self.start), (("base", "start"), {})


@transforms.biject_to.register(_StartingNear)
def _from_start(support: _StartingNear) -> Any:
    onto = transforms.biject_to(support.base)
    shift = transforms.AffineTransform(onto.inv(support.start), _START_SPREAD)
    return transforms.ComposeTransform([shift, onto])


class Prior(Distribution):
    """Any prior on a positive parameter, with its soft bounds."""

    pytree_aux_fields = ("density",)

    def __init__(self, density: Density) -> None:
        self.density = density
        super().__init__(validate_args=False)

    @property
    def support(self) -> Any:
        prior = self.density
        limits = constraints.interval(math.exp(prior.low), math.exp(prior.high))
        start = math.exp(prior.inside(np.clip(prior.centre, prior.soft_low, prior.soft_high)))
        return _StartingNear(limits if prior.high < UNBOUNDED else constraints.positive, start)

    def sample(self, key: Any, sample_shape: tuple[int, ...] = ()) -> Numbers:
        return self.density.quantiles(jax.random.uniform(key, sample_shape))

    def log_prob(self, value: Numbers, intermediates: Any = None) -> Numbers:
        logs = jnp.log(value)
        density = self.density.log_at(logs) - logs - self.density.tabulated()[2]
        return jnp.where(self.support(value), density, -jnp.inf)


class Depletion(Distribution):
    """B/K by year: each is lognormal about one `step` from the year before."""

    pytree_data_fields = ("values", "catch", "quiet")
    pytree_aux_fields = ("lag",)  # it sets the shapes of arrays, so cannot be traced
    support: Any = constraints.independent(_StartingNear(constraints.positive, _FIRST_DEPLETION), 1)

    def __init__(self, stock: Stock, catch: Numbers, quiet: Numbers) -> None:
        self.values, self.lag, self.catch, self.quiet = stock, stock.longest_lag, catch, quiet
        super().__init__(event_shape=quiet.shape, validate_args=False)

    @property
    def stock(self) -> Stock:
        return self.values._replace(production_lag=self.lag)

    def sample(self, key: Any, sample_shape: tuple[int, ...] = ()) -> Numbers:
        normals = jax.random.normal(key, self.shape(sample_shape))
        return random_paths(self.stock, self.catch, self.quiet, normals)

    def log_prob(self, value: Numbers, intermediates: Any = None) -> Numbers:
        log_p = jnp.log(value)
        return (log_process(self.stock, log_p, self.catch, self.quiet) - log_p).sum(axis=-1)
