"""The prior on every parameter that does not vary by year, as fitted and in the user's units."""

import math

import numpy as np
import pandas as pd

from jabbanb.model.equations import PARAMETERS, Stock
from jabbanb.scenario.density import Density
from jabbanb.scenario.priors import Beta, InverseGamma, LogNormal
from jabbanb.scenario.resolved import Resolved
from jabbanb.scenario.scenario import Scenario

AUXILIARY_VARIANCE = InverseGamma(shape=0.001, scale=0.001)
# Beta(2, 2): broad, and zero at ρ = ±1 where the process is degenerate.
_HALF_RHO = Beta(mean=0.5, cv=math.sqrt(0.2))


def stock_priors(resolved: Resolved, scenario: Scenario) -> dict[str, Density]:
    """For each of `PARAMETERS`, in order. That for rho is on (1 + ρ)/2, which is positive."""
    k, r, psi = (resolved.priors[name].density() for name in ("K", "r", "psi"))
    m, sigma = resolved.priors.get("m"), scenario.process_error
    rho = scenario.process_autocorrelation
    densities = (
        k.softly_within(*scenario.k_bounds) if scenario.k_bounds else k,
        r,
        psi,
        m.density() if m else Density.fixed(resolved.shape),
        Density.fixed(sigma)
        if isinstance(sigma, float)
        else sigma.density().softly_within(None, scenario.process_error_bound),
        _HALF_RHO.density() if rho == "estimated" else Density.fixed((1 + rho) / 2),
    )
    return dict(zip(PARAMETERS, densities, strict=True))


def random_stocks(
    resolved: Resolved, scenario: Scenario, count: int, random: np.random.Generator
) -> Stock:
    priors = stock_priors(resolved, scenario)
    draws = {name: prior.quantiles(random.random(count)) for name, prior in priors.items()}
    return Stock.of(draws | {"rho": 2 * draws["rho"] - 1}, scenario)


def log_levels(rows: pd.DataFrame) -> np.ndarray:
    """The mean log value of the series that share each catchability."""
    return np.bincount(rows["q"], np.log(rows["value"])) / np.bincount(rows["q"])


def set_priors(resolved: Resolved, scenario: Scenario) -> dict[str, list[Density]]:
    """For each q, tau, q_auxiliary and tau_auxiliary, in the order of `Resolved.set_names`."""

    def flat(centres: np.ndarray, bounds: tuple[float, float] | None) -> list[Density]:
        slope = float(scenario.q_prior == "uniform")
        return [Density(centre=centre, slope=slope).within(bounds) for centre in centres]

    q = flat(log_levels(resolved.observations) - math.log(resolved.catch.mean()), scenario.q_bounds)
    if "q" in resolved.priors:
        q[0] = resolved.priors["q"].density()
    tau = (scenario.extra_variance or AUXILIARY_VARIANCE).density()
    levels, settings = log_levels(resolved.auxiliary), scenario.auxiliary
    if settings and settings.type != "effort":
        q_auxiliary = [LogNormal(median=1, log_sd=settings.q_log_sd).density()] * len(levels)
    else:
        q_auxiliary = flat(levels, settings.q_bounds if settings else None)
    return {
        "q": q,
        "tau": [tau.softly_within(None, scenario.extra_error_bound)] * len(resolved.tau_names),
        "q_auxiliary": q_auxiliary,
        "tau_auxiliary": [AUXILIARY_VARIANCE.density()] * len(resolved.auxiliary_tau_names),
    }
