"""A scenario's proper priors, by the names that tables and charts give them."""

from jabbanb.scenario.priors import LogNormal, Prior
from jabbanb.scenario.resolved import Resolved
from jabbanb.scenario.scenario import Scenario


def stated_priors(resolved: Resolved, scenario: Scenario) -> list[tuple[str, Prior]]:
    """Those on K, r, psi, m, sigma_proc, q[series] and each status, such as B_K[year]."""
    priors = [(name, prior) for name, prior in resolved.priors.items() if name != "q"]
    if isinstance(scenario.process_error, Prior):
        priors.append(("sigma_proc", scenario.process_error))
    if "q" in resolved.priors:
        priors.append((f"q[{resolved.q_names[0]}]", resolved.priors["q"]))
    for belief in scenario.status_priors:
        stated = LogNormal(median=belief.median, log_sd=belief.log_sd)
        priors.append((f"{belief.quantity}[{belief.year or resolved.years[-1]}]", stated))
    return priors
