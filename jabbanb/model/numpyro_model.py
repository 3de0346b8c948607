"""The production model in textbook form: the user's units, named priors, and a scan over years.

This is the statement of the model to read. It is too slow to fit with, and diverges on real stocks;
`model` and `transport` give the same posterior quickly, and the tests hold them to this one.
"""

from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
import pandas as pd

from jabbanb.model.auxiliary import auxiliary_signal
from jabbanb.arrays import Numbers
from jabbanb.scenario.priors import Beta, InverseGamma, LogNormal, Uniform
from jabbanb.scenario.resolved import Prior, Resolved
from jabbanb.scenario.scenario import Scenario


def plain_model(resolved: Resolved, scenario: Scenario) -> None:
    k, r, psi = (_sample(name, resolved.priors[name]) for name in ("K", "r", "psi"))
    m = _sample("m", resolved.priors["m"]) if "m" in resolved.priors else resolved.shape
    if scenario.k_bounds:
        _soft_bounds("K", k, *scenario.k_bounds)
    peak, fmsy = m ** (-1 / (m - 1)), r / m

    catch = resolved.catch.to_numpy()
    if scenario.catch_error != "none":
        error = dist.HalfNormal() if scenario.catch_error == "under" else dist.Normal()
        errors = numpyro.sample("catch_error", error.expand(catch.shape))
        catch = catch * jnp.exp(resolved.catch_log_sd.to_numpy() * errors)

    sigma = scenario.process_error
    if not isinstance(sigma, float):
        sigma = _standard_deviation("sigma_proc", sigma, scenario.process_error_bound)
    rho: Numbers = scenario.process_autocorrelation
    if rho == "estimated":
        rho = 2 * numpyro.sample("half_rho", dist.Beta(2, 2)) - 1

    def year(before: tuple[Numbers, ...], now: tuple[Numbers, ...]) -> tuple[Any, Numbers]:
        (expected, precision_factor, last_noise, correlation), (taken, sd, normal) = before, now
        noise = correlation * last_noise + jnp.sqrt(1 - correlation**2) * normal
        p = expected * jnp.exp(sd / jnp.sqrt(precision_factor) * noise)
        surplus = r / (m - 1) * p * (1 - p ** (m - 1))
        if scenario.p_lim:
            surplus *= jnp.where(p <= scenario.p_lim, p / scenario.p_lim, 1)
        if scenario.process_error_by_biomass:
            precision_factor = p / peak / (1 + p / peak / 100)
        return (jnp.maximum(p + surplus - taken / k, 0.001), precision_factor, noise, rho), p

    normals = numpyro.sample("process", dist.Normal().expand(catch.shape))
    sds = jnp.where(resolved.quiet_years, 0.01, sigma)
    _, p = jax.lax.scan(year, (psi, 1.0, 0.0, 0.0), (catch, sds, normals))
    numpyro.deterministic("B_K", p)
    _soft_bounds("B_K", p, *scenario.depletion_bounds)

    first, f = resolved.years[0], catch / (p * k)
    numpyro.deterministic("F_Fmsy", f / fmsy)
    for span in scenario.depletion_ranges:
        _soft_bounds(f"B_K {span.year}", p[span.year - first], span.low, span.high, precision=100)
    for at, belief in enumerate(scenario.status_priors):
        ratio = {"B_K": p, "B_Bmsy": p / peak, "F_Fmsy": f / fmsy}[belief.quantity]
        value = jnp.log(ratio[belief.year - first if belief.year else -1])
        numpyro.sample(f"status {at}", dist.Normal(value, belief.log_sd), obs=np.log(belief.median))

    if len(resolved.observations):
        q = [
            _sample("q 0", resolved.priors["q"])
            if at == 0 and "q" in resolved.priors
            else _flat(f"q {at}", scenario.q_bounds, scenario.q_prior)
            for at in range(len(resolved.q_names))
        ]
        tau = [
            _standard_deviation(f"tau {at}", scenario.extra_variance, scenario.extra_error_bound)
            for at in range(len(resolved.tau_names))
            if scenario.extra_variance
        ]
        _observe("indices", resolved.observations, first, p * k, q, tau)
    if len(resolved.auxiliary) and (settings := scenario.auxiliary):
        q = [
            _flat(f"q_auxiliary {at}", settings.q_bounds, scenario.q_prior)
            if settings.type == "effort"
            else _sample(f"q_auxiliary {at}", LogNormal(median=1, log_sd=settings.q_log_sd))
            for at in range(len(resolved.auxiliary_q_names))
        ]
        tau = [
            _standard_deviation(f"tau_auxiliary {at}", InverseGamma(shape=0.001, scale=0.001))
            for at in range(len(resolved.auxiliary_tau_names))
        ]
        signal = auxiliary_signal(settings, p, f, fmsy, peak, jnp)
        _observe("auxiliary", resolved.auxiliary, first, signal, q, tau)


def _sample(name: str, prior: Prior) -> Numbers:
    match prior:
        case LogNormal():
            return numpyro.sample(name, dist.LogNormal(np.log(prior.median), prior.sd_of_log))
        case Uniform():
            return numpyro.sample(name, dist.Uniform(prior.low, prior.high))
        case Beta():
            return numpyro.sample(name, dist.Beta(*prior.shapes))


def _flat(name: str, bounds: tuple[float, float] | None, scale: str) -> Numbers:
    support = dist.constraints.interval(*bounds) if bounds else dist.constraints.positive
    q = numpyro.sample(name, dist.ImproperUniform(support, (), ()))
    if scale == "log-uniform":
        numpyro.factor(f"{name} flat in log", -jnp.log(q))
    return q


def _standard_deviation(name: str, prior: InverseGamma | LogNormal, bound: float = 0) -> Numbers:
    if isinstance(prior, InverseGamma):
        sd = jnp.sqrt(numpyro.sample(f"{name}²", dist.InverseGamma(prior.shape, prior.scale)))
    else:
        sd = _sample(name, prior)
    if bound:
        _soft_bounds(name, sd, 1e-300, bound)
    return sd


def _soft_bounds(name: str, x: Numbers, low: float, high: float, precision: float = 1000) -> None:
    beyond = jnp.log(x) - jnp.log(jnp.clip(x, low, high))
    numpyro.factor(f"{name} bounds", -precision / 2 * beyond**2)


def _observe(
    name: str, rows: pd.DataFrame, first: int, signal: Numbers, q: list[Numbers], tau: list[Numbers]
) -> None:
    expected = jnp.stack(q)[rows["q"].to_numpy()] * signal[rows["year"].to_numpy() - first]
    variance = rows["fixed_sd"].to_numpy() ** 2
    if tau:
        variance = variance + jnp.stack(tau)[rows["tau"].to_numpy()] ** 2
    observed = np.log(rows["value"].to_numpy())
    numpyro.sample(name, dist.Normal(jnp.log(expected), jnp.sqrt(variance)), obs=observed)
