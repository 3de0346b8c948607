"""A scenario's proper priors as SciPy distributions, for tables and charts."""

import math
from typing import Any

from jabbanb.scenario.priors import InverseGamma, LogNormal
from jabbanb.scenario.resolved import Resolved
from jabbanb.scenario.scenario import Scenario


def prior_distributions(resolved: Resolved, scenario: Scenario) -> dict[str, Any]:
    """Frozen distributions by parameter: K, r, psi, m, sigma_proc, q[series] and B_K[year]."""
    from scipy import stats

    priors = {name: prior.distribution() for name, prior in resolved.priors.items() if name != "q"}
    sigma = scenario.process_error
    if isinstance(sigma, InverseGamma):
        # The square root of an inverse-gamma variance.
        priors["sigma_proc"] = stats.gengamma(sigma.shape, -2, scale=math.sqrt(sigma.scale))
    elif isinstance(sigma, LogNormal):
        priors["sigma_proc"] = sigma.distribution()
    if scenario.first_q is not None and resolved.q_names:
        priors[f"q[{resolved.q_names[0]}]"] = scenario.first_q.distribution()
    for belief in scenario.status_priors:
        stated = LogNormal(median=belief.median, log_sd=belief.log_sd)
        priors[f"{belief.quantity}[{belief.year or resolved.years[-1]}]"] = stated.distribution()
    return priors
