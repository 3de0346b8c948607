"""The production model that is sampled: NumPyro, on log B/K, with every setting as an array.

`plain_model` states the same model in textbook form, and the tests hold the two densities equal.
"""

from typing import NamedTuple

import jax.numpy as jnp
import numpyro
import numpyro.distributions as dist

from jabbanb.fitting import parameters
from jabbanb.model.auxiliary import auxiliary_signal
from jabbanb.sampler.stock.lookup import pick
from jabbanb.sampler.stock.parameters import BOUND_PRECISION, PSI, RHO, SIGMA, K, M, R, overshoot
from jabbanb.sampler.stock.problem import QUIET_SIGMA, WALL_PRECISIONS, Inputs, Structure
from jabbanb.production import LOWEST_DEPLETION, Numbers, bmsy_over_k, surplus_at_log


class Stock(NamedTuple):
    """The population's parameters, with catch as a share of K."""

    log_psi: Numbers
    r: Numbers
    m: Numbers
    p_lim: Numbers
    sigma: Numbers
    rho: Numbers
    catch: Numbers

    @classmethod
    def from_logs(cls, logs: Numbers, inputs: Inputs) -> "Stock":
        values = jnp.exp(logs)
        rho, catch = 2 * values[RHO] - 1, inputs.catch / values[K]
        return cls(logs[PSI], values[R], values[M], inputs.p_lim, values[SIGMA], rho, catch)

    @property
    def fmsy(self) -> Numbers:
        return self.r / self.m

    @property
    def peak(self) -> Numbers:
        return bmsy_over_k(self.m, jnp)

    def left(self, log_p: Numbers, catch: Numbers) -> Numbers:
        """B/K after a year's growth and catch."""
        return jnp.exp(log_p) + surplus_at_log(log_p, self.r, self.m, self.p_lim, jnp) - catch

    def log_expected(self, log_p: Numbers, catch: Numbers) -> Numbers:
        return jnp.log(jnp.maximum(self.left(log_p, catch), LOWEST_DEPLETION))


def after(first: Numbers, yearly: Numbers) -> Numbers:
    """Each year's value moved to the year after, with `first` in front."""
    return jnp.concatenate([jnp.reshape(first, (1,)), yearly[:-1]])


def process_noise(
    stock: Stock, log_p: Numbers, inputs: Inputs, structure: Structure
) -> tuple[Numbers, Numbers]:
    """For each year, the sd of the new process noise, and how much of the last deviation stays."""
    sd = jnp.where(inputs.quiet_year > 0, QUIET_SIGMA, stock.sigma)
    by_biomass = after(1.0, jnp.sqrt(stock.peak * jnp.exp(-log_p) + 0.01))
    sd *= jnp.where(inputs.by_biomass > 0, by_biomass, 1.0)
    if not structure.autocorrelated:
        return sd, jnp.zeros_like(sd)
    rho = after(0.0, jnp.full_like(sd, stock.rho))
    return sd * jnp.sqrt(1 - rho**2), rho * sd / after(1.0, sd)


def status_ratios(stock: Stock, log_p: Numbers, catch: Numbers) -> Numbers:
    """log B/K, log B/Bmsy and log F/Fmsy, by year."""
    log_f_fmsy = jnp.log(jnp.maximum(catch / stock.fmsy, 1e-100)) - log_p
    return jnp.stack([log_p, log_p - jnp.log(stock.peak), log_f_fmsy])


def log_auxiliary(stock: Stock, log_p: Numbers, catch: Numbers, structure: Structure) -> Numbers:
    assert structure.auxiliary is not None
    p = jnp.exp(log_p)
    return jnp.log(auxiliary_signal(structure.auxiliary, p, catch / p, stock.fmsy, stock.peak, jnp))


def expected_observations(
    logs: Numbers,
    stock: Stock,
    log_p: Numbers,
    catch: Numbers,
    inputs: Inputs,
    structure: Structure,
) -> tuple[Numbers, Numbers]:
    """The expected log and the variance of each index and auxiliary value."""
    seen = inputs.observations
    signals = log_p + logs[K]
    if structure.auxiliary:
        signals = jnp.concatenate([signals, log_auxiliary(stock, log_p, catch, structure)])
    variance = seen.fixed_variance + seen.has_tau * pick(jnp.exp(2 * logs), seen.tau)
    return pick(logs, seen.q) + pick(signals, seen.signal), variance


def _vector(name: str, size: int) -> Numbers:
    return numpyro.sample(name, dist.ImproperUniform(dist.constraints.real, (), (size,)))


def _normal(name: str, value: Numbers, mean: Numbers, sd: Numbers, weight: Numbers) -> None:
    numpyro.sample(name, dist.Normal(mean, sd, validate_args=False).mask(weight > 0), obs=value)


def model(inputs: Inputs, structure: Structure) -> None:
    logs, priors = _vector("logs", structure.parameters), inputs.priors
    numpyro.factor("priors", parameters.log_prior(priors, logs, jnp))
    beyond = overshoot(logs, priors.soft_low, priors.soft_high, jnp)
    numpyro.factor("parameter_bounds", -BOUND_PRECISION / 2 * beyond**2)
    stock = Stock.from_logs(logs, inputs)

    catch = stock.catch
    if structure.catch_error != "none":
        # Under-reporting makes this half-normal, which differs only by a constant.
        catch_error = _vector("catch_error", structure.years)
        numpyro.factor("catch_error_prior", -0.5 * catch_error**2 * (inputs.catch_log_sd > 0))
        catch *= jnp.exp(inputs.catch_log_sd * catch_error)

    log_p = _vector("log_p", structure.years)
    deviation = log_p - after(stock.log_psi, stock.log_expected(log_p, catch))
    sd, persistence = process_noise(stock, log_p, inputs, structure)
    _normal("process", deviation, persistence * after(0.0, deviation), sd, inputs.real_year)
    beyond = overshoot(log_p, inputs.wall_low, inputs.wall_high, jnp)
    numpyro.factor("depletion_bounds", -WALL_PRECISIONS / 2 * beyond**2)
    misfit = status_ratios(stock, log_p, catch) - inputs.status_centre
    numpyro.factor("status_priors", -inputs.status_precision / 2 * misfit**2)

    seen = inputs.observations
    expected, variance = expected_observations(logs, stock, log_p, catch, inputs, structure)
    _normal("observations", seen.log_value, expected, jnp.sqrt(variance), seen.weight)
