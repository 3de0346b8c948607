"""What a scenario's priors say before any index is fitted."""

import numpy as np

from jabbanb.data.stock import StockData
from jabbanb.fitting.posterior import Posterior
from jabbanb.model.equations import Stock, random_paths
from jabbanb.model.priors import random_stocks
from jabbanb.scenario.distributions import stated_priors
from jabbanb.scenario.resolved import Resolved, resolve
from jabbanb.scenario.scenario import Scenario


def prior_draws(
    data: StockData, scenario: Scenario, count: int, seed: int = 1
) -> tuple[Stock, np.ndarray]:
    """Stocks from the priors, and their B/K as draws × years under the reported catch."""
    resolved, random = resolve(data, scenario), np.random.default_rng(seed)
    stocks, catch = random_stocks(resolved, scenario, count, random), resolved.catch.to_numpy()
    normals = random.standard_normal((count, len(catch)))
    return stocks, random_paths(stocks, catch, resolved.quiet_years, normals)


def log_priors(
    posterior: Posterior, resolved: Resolved, scenario: Scenario
) -> dict[str, np.ndarray]:
    """For each of a scenario's stated priors, its log density at each draw, up to a constant.

    Densities are those of the parameters' logs. Draws beyond a hard bound get minus infinity.
    """
    densities: dict[str, np.ndarray] = {}
    for name, prior in stated_priors(resolved, scenario):
        density, logs = prior.density(), np.log(posterior.named(name))
        allowed = (logs > density.low) & (logs < density.high)
        inside = density.log_at(np.where(allowed, logs, density.centre))
        densities[name] = densities.get(name, 0.0) + np.where(allowed, inside, -np.inf)
    return densities
