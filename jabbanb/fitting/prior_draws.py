"""What a scenario's priors say before any index is fitted."""

import numpy as np

from jabbanb.data.stock import StockData
from jabbanb.fitting import parameters
from jabbanb.sampler.stock.parameters import overshoot
from jabbanb.fitting.posterior import Posterior
from jabbanb.fitting.result import Fit
from jabbanb.production import bmsy_over_k, depletion_paths
from jabbanb.scenario.priors import Beta, InverseGamma, LogNormal, Uniform
from jabbanb.scenario.resolved import Prior, Resolved, resolve
from jabbanb.scenario.scenario import Scenario


def draw(prior: Prior, count: int, random: np.random.Generator) -> np.ndarray:
    match prior:
        case LogNormal():
            return random.lognormal(np.log(prior.median), prior.sd_of_log, count)
        case Uniform():
            return random.uniform(prior.low, prior.high, count)
        case Beta():
            return np.maximum(random.beta(*prior.shapes, count), 1e-12)


def _process_error(scenario: Scenario, count: int, random: np.random.Generator) -> np.ndarray:
    """σ under its soft bound, without which a vague inverse-gamma gives mostly infinite values."""
    prior = scenario.process_error
    if isinstance(prior, float):
        return np.full(count, prior)
    term, bound = parameters.from_prior(prior), np.log(scenario.process_error_bound)
    width = 6 * prior.sd_of_log if isinstance(prior, LogNormal) else 4 + np.log1p(1 / prior.shape)
    logs = np.linspace(min(term.centre, bound) - width, min(term.centre + width, bound + 0.5), 8000)
    density = parameters.log_prior(term, logs)
    density -= parameters.BOUND_PRECISION / 2 * overshoot(logs, -np.inf, bound) ** 2
    total = np.cumsum(np.exp(density - density.max()))
    return np.exp(np.interp(random.random(count), total / total[-1], logs))


def draws_from(
    resolved: Resolved, scenario: Scenario, count: int, random: np.random.Generator
) -> dict[str, np.ndarray]:
    draws = {name: draw(resolved.priors[name], count, random) for name in ("K", "r", "psi")}
    draws["sigma_proc"] = _process_error(scenario, count, random)
    shape = resolved.priors.get("m")
    draws["m"] = draw(shape, count, random) if shape else np.full(count, resolved.shape)
    bmsy, fmsy = draws["K"] * bmsy_over_k(draws["m"]), draws["r"] / draws["m"]
    return draws | {"MSY": bmsy * fmsy, "Bmsy": bmsy, "Fmsy": fmsy}


def prior_draws(
    data: StockData, scenario: Scenario, count: int = 4000, seed: int = 1
) -> dict[str, np.ndarray]:
    """Draws of K, r, psi, sigma_proc, m, MSY, Bmsy and Fmsy from the priors as they are stated."""
    return draws_from(resolve(data, scenario), scenario, count, np.random.default_rng(seed))


def prior_depletion(
    data: StockData, scenario: Scenario, count: int = 1000, seed: int = 1
) -> np.ndarray:
    """B/K as draws × years, from the priors, the reported catch and independent process error."""
    resolved, random = resolve(data, scenario), np.random.default_rng(seed)
    draws = draws_from(resolved, scenario, count, random)
    sd = np.where(resolved.quiet_years, 0.01, draws["sigma_proc"][:, None])
    deviations = sd * random.standard_normal(sd.shape)
    return depletion_paths(draws, resolved.catch.to_numpy(), scenario.p_lim, deviations)[:, :-1]


def log_priors(fit: Fit) -> dict[str, np.ndarray]:
    """For each prior that informs the fit, its log density at each draw, up to a constant.

    Densities are those of the parameters' logs. Vague priors on q and τ are left out.
    """
    return log_priors_under(fit.posterior, fit.posterior.resolved, fit.scenario)


def log_priors_under(
    posterior: Posterior, resolved: Resolved, scenario: Scenario
) -> dict[str, np.ndarray]:
    """The same for any scenario's priors. Draws beyond a hard bound get minus infinity."""
    priors: dict[str, Prior | InverseGamma] = dict(resolved.priors)
    if not isinstance(scenario.process_error, float):
        priors["sigma_proc"] = scenario.process_error
    densities = {}
    for name, prior in priors.items():
        values = posterior.sampled[name]
        term, logs = parameters.from_prior(prior), np.log(values[:, 0] if name == "q" else values)
        allowed = (logs > term.low) & (logs < term.high)
        density = parameters.log_prior(term, np.where(allowed, logs, term.centre))
        densities[name] = np.where(allowed, density, -np.inf)
    for belief in scenario.status_priors:
        year = belief.year or int(resolved.years[-1])
        ratio = posterior.path(belief.quantity)[:, year - resolved.years[0]]
        name = f"{belief.quantity} {year}"
        misfit = np.log(ratio / belief.median) / belief.log_sd
        densities[name] = densities.get(name, 0.0) - 0.5 * misfit**2
    return densities
