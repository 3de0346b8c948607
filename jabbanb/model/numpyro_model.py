"""The production model as a plain NumPyro model: the statement of it to read, and to extend."""

from collections.abc import Callable
from functools import partial

import jax.numpy as jnp
import numpyro
import numpyro.distributions as dist

from jabbanb.arrays import Numbers
from jabbanb.data.stock import StockData
from jabbanb.model.densities import Beliefs
from jabbanb.model.distributions import Depletion, Prior
from jabbanb.model.equations import DERIVED, YEARLY, Stock
from jabbanb.model.observations import Observations, expected_index, total_variance
from jabbanb.model.priors import set_priors, stock_priors
from jabbanb.scenario.density import Density
from jabbanb.scenario.resolved import Resolved, resolve
from jabbanb.scenario.scenario import Scenario


def numpyro_model(
    data: StockData, scenario: Scenario | None = None
) -> Callable[[], dict[str, Numbers]]:
    """The model that `fit` samples, for NumPyro's own samplers, `Predictive` and handlers.

    Parameters
    ----------
    data, scenario
        The stock, and the modelling choices; JABBA's defaults if none are given.

    Returns
    -------
    function
        A NumPyro model that takes no arguments. Its sites are `K`, `r`, `psi`, `m`, `sigma_proc`,
        `rho`, `MSY`, `Bmsy` and `Fmsy`; `B_K`, `B_Bmsy`, `F_Fmsy`, `B` and `F` by year; each
        `q[...]` and `tau[...]`; and the observed `log_index` and `log_auxiliary`, which
        `numpyro.handlers.uncondition` lets `Predictive` draw afresh. It returns the parameters
        and yearly values by name, so a model of your own can call it and add to it.

    Notes
    -----
    The soft bounds on B/K and any status priors are factors, which samplers honour and a prior
    predictive does not. The default prior on q is flat, so the level of an index drawn from the
    priors alone means nothing.

    Examples
    --------
    >>> import jabbanb as jb, numpyro
    >>> model = jb.numpyro_model(jb.example(), jb.Scenario(production="fox"))
    >>> numpyro.handlers.seed(model, 1)()["B_Bmsy"].shape
    (66,)
    """
    scenario = Scenario() if scenario is None else scenario
    return partial(production_model, resolve(data, scenario), scenario)


def production_model(resolved: Resolved, scenario: Scenario) -> dict[str, Numbers]:
    priors = stock_priors(resolved, scenario)
    half_rho = _parameter("half_rho", priors.pop("rho"))
    named = {name: _parameter(name, prior) for name, prior in priors.items()}
    named["rho"] = numpyro.deterministic("rho", 2 * half_rho - 1)
    stock = Stock.of(named, scenario)

    catch = jnp.asarray(resolved.catch.to_numpy())
    if resolved.catch_log_sd.any():
        error = dist.HalfNormal() if scenario.catch_error == "under" else dist.Normal()
        errors = numpyro.sample("catch_error", error.expand(catch.shape).to_event(1))
        named["catch_deviation"] = resolved.catch_log_sd.to_numpy() * errors
        catch *= jnp.exp(named["catch_deviation"])

    fished, catch = len(catch), resolved.by_state(catch)
    quiet = resolved.by_state(resolved.quiet_years)
    p = named["B_K"] = numpyro.sample("B_K", Depletion(stock, catch, quiet))
    derived = stock.summary() | {name: formula(stock, p, catch) for name, formula in YEARLY.items()}
    derived |= {name: derived[name][:fished] for name in ("F", "F_Fmsy")}
    named |= {name: numpyro.deterministic(name, derived[name]) for name in DERIVED}
    log_p, beliefs = jnp.log(p), Beliefs.of(resolved, scenario, len(p))
    numpyro.factor("depletion_bounds", beliefs.log_bounds(log_p).sum())
    numpyro.factor("status_priors", beliefs.log_status(stock, log_p, catch).sum())

    for name, each in set_priors(resolved, scenario).items():
        sites = [f"{name}[{label}]" for label in resolved.set_names[name]]
        named[name] = jnp.array(list(map(_parameter, sites, each)))
    for site, rows, suffix, auxiliary in (
        ("log_index", resolved.observations, "", None),
        ("log_auxiliary", resolved.auxiliary, "_auxiliary", scenario.auxiliary),
    ):
        if len(rows):
            seen = Observations.of(rows, resolved.state_years, bool(auxiliary))
            log_q, tau = jnp.log(named["q" + suffix]), named["tau" + suffix]
            expected = expected_index(stock, log_p, catch, log_q, seen, auxiliary)
            sd = jnp.sqrt(total_variance(tau, seen))
            family = partial(dist.StudentT, seen.df) if seen.df.any() else dist.Normal
            numpyro.sample(site, family(expected, sd), obs=seen.log_value)
    return named


def _parameter(name: str, prior: Density) -> Numbers:
    if prior.free:
        return numpyro.sample(name, Prior(prior))
    return numpyro.deterministic(name, jnp.exp(prior.centre))
