"""A change of variables that makes the yearly states nearly independent standard normals.

A backward pass over the model, linearised about a guide path, finds what later data say about each
year. A forward pass then runs the true, nonlinear dynamics, drawing each year's noise from its
conditional normal given that look ahead. With no data this is the ordinary non-centred model; with
precise data it is the centred one. The Jacobian is exact, so a poor guide costs speed only.
docs/sampler.md derives each line, with the same letters.
"""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp

from jabbanb.arrays import Numbers
from jabbanb.model import densities
from jabbanb.model.equations import Stock, lagged, step
from jabbanb.model.observations import BIOMASS_TYPES, expected_index, log_auxiliary, total_variance
from jabbanb.sampler.stock.guide import Guide
from jabbanb.sampler.stock.lookup import pick, total_by
from jabbanb.sampler.stock.parameters import constrain
from jabbanb.sampler.stock.problem import Inputs, Point, Structure

# A softplus of this height and steepness turns a standard normal into nearly a half-normal.
_HEIGHT, _STEEPNESS = 0.95, 1.2


class _Evidence(NamedTuple):
    """Each year's own data as normals on log B/K and on log F, both relative to the guide."""

    precision: Numbers
    pull: Numbers
    f_precision: Numbers
    f_pull: Numbers


class _Rule(NamedTuple):
    """A conditional normal whose mean is linear in log B/K and in the process deviation."""

    base: Numbers
    on_state: Numbers
    on_deviation: Numbers
    precision: Numbers


def _catch_error(latent: Numbers, structure: Structure) -> Numbers:
    """Catch error in sds."""
    under = structure.catch_error == "under"
    return _HEIGHT * jax.nn.softplus(_STEEPNESS * latent) if under else latent


def _true_catch(error: Numbers, inputs: Inputs, structure: Structure) -> Numbers:
    exact = structure.catch_error == "none"
    return inputs.catch if exact else inputs.catch * jnp.exp(inputs.catch_log_sd * error)


def _evidence(
    logs: Numbers, stock: Stock, catch: Numbers, guide: Guide, inputs: Inputs, structure: Structure
) -> _Evidence:
    seen, years, auxiliary = inputs.seen(structure), structure.years, structure.auxiliary
    misfit = seen.log_value - expected_index(stock, guide.log_p, catch, logs, seen, auxiliary, pick)
    weight = seen.weight / total_variance(jnp.exp(logs), seen, pick)
    if structure.robust:
        weight *= guide.trust
    signals = (2 if auxiliary else 1) * years
    precisions, pulls = (total_by(each * weight, seen.signal, signals) for each in (1.0, misfit))
    belief = inputs.beliefs.precision
    wanted = -belief * inputs.beliefs.misfit(stock, guide.log_p, catch)
    precision = precisions[:years] + belief[0] + belief[1] + guide.wall_precision
    pull = pulls[:years] + wanted[0] + wanted[1] + guide.wall_pull
    if not auxiliary:
        return _Evidence(precision, pull, belief[2], wanted[2])

    # A lagged value informs several years; each gets its share, as if the years moved together.
    _, respond = jax.linearize(lambda x: log_auxiliary(stock, x, catch, auxiliary), guide.log_p)
    spread = jax.linear_transpose(respond, guide.log_p)
    (more,) = spread(precisions[years:] * respond(jnp.ones(years)))
    (toward,) = spread(pulls[years:])
    if auxiliary.type in BIOMASS_TYPES:
        return _Evidence(precision + more, pull + toward, belief[2], wanted[2])
    return _Evidence(precision, pull, belief[2] + more, wanted[2] - toward)


def _look_ahead(
    logs: Numbers, stock: Stock, guide: Guide, inputs: Inputs, structure: Structure
) -> tuple[_Rule, _Rule | None, Numbers]:
    """The rules for each year's process noise and catch error, and the deviations' persistence."""
    with_catch_error, correlated = structure.catch_error != "none", structure.autocorrelated
    ones = jnp.ones(structure.years)
    error, error_slope = jax.jvp(
        lambda u: _catch_error(u, structure), (guide.catch_latent,), (ones,)
    )
    catch, error_slope = _true_catch(error, inputs, structure), inputs.catch_log_sd * error_slope

    def left_of(log_p: Numbers) -> Numbers:
        p = jnp.exp(log_p)
        return step(stock, p, catch, -jnp.inf, lagged(stock, p))

    # With a lag, this slope is that of a year and its parents' year moving together.
    left, growth = jax.jvp(left_of, (guide.log_p,), (ones,))
    # Expanding the log about the guide's own value stays finite where catch empties the stock.
    gap = guide.next_gap + left * guide.per_left - 1
    sd, persistence = densities.process_noise(stock, guide.log_p, inputs.quiet_year)
    yearly = {
        "gap": gap,
        "slope": growth * guide.per_left,
        "noise_precision": sd**-2,
        "evidence": _evidence(logs, stock, catch, guide, inputs, structure),
    }
    if with_catch_error:
        catch_slope = -catch / stock.K * error_slope * guide.per_left
        yearly |= {"catch": (catch_slope, error_slope, guide.catch_latent)}
    if correlated:
        yearly |= {"next_persistence": jnp.roll(persistence, -1)}

    def back(later: tuple[Numbers, ...], year: dict[str, Any]) -> tuple[Any, Any]:
        # `later` is a normal, as precision and pull, on next year's expected log B/K (x) and
        # expected deviation (e). It is carried back to this year's x, e and catch error (u).
        own, slope = year["evidence"], year["slope"]
        ahead, pull = later[0], later[1] - later[0] * year["gap"]
        xx = ahead * slope**2 + own.precision + own.f_precision
        x = pull * slope + own.pull - own.f_pull
        xe = ee = e = via_e = 0.0
        if correlated:
            stays, (cross, on_e, pull_e) = year["next_persistence"], later[2:]
            via_e = stays * (ahead + cross)
            xe, ee = slope * via_e, stays**2 * (ahead + 2 * cross + on_e)
            e = stays * (pull + pull_e - cross * year["gap"])
        catch_rule = None
        if with_catch_error:
            effect, on_f, latent = year["catch"]
            uu = ahead * effect**2 + own.f_precision * on_f**2 + 1
            xu, eu = ahead * slope * effect - own.f_precision * on_f, via_e * effect
            u = pull * effect + own.f_pull * on_f - latent
            catch_rule = _Rule(u / uu, -xu / uu, -eu / uu if correlated else None, uu)
            xx, x = xx + xu * catch_rule.on_state, x - xu * catch_rule.base
            if correlated:
                xe, ee = xe + eu * catch_rule.on_state, ee + eu * catch_rule.on_deviation
                e -= eu * catch_rule.base
        # This year's new noise adds to both x and e; integrate it out.
        kx, ke, k = (xx + xe, xe + ee, x + e) if correlated else (xx, 0.0, x)
        total = year["noise_precision"] + (kx + ke if correlated else kx)
        rule = _Rule(k / total, -kx / total, -ke / total if correlated else None, total)
        earlier: tuple[Numbers, ...] = (xx + kx * rule.on_state, x - kx * rule.base)
        if correlated:
            earlier += (xe + ke * rule.on_state, ee + ke * rule.on_deviation, e - ke * rule.base)
        return earlier, (rule, catch_rule)

    nothing = (jnp.zeros(()),) * (5 if correlated else 2)
    _, (rule, catch_rule) = jax.lax.scan(back, nothing, yearly, reverse=True)
    return rule, catch_rule, persistence


def _states(
    logs: Numbers,
    stock: Stock,
    innovations: Numbers,
    guide: Guide,
    inputs: Inputs,
    structure: Structure,
) -> tuple[Numbers, Numbers, Numbers, Numbers]:
    """log B/K, its expected value next year, the latent catch error, and the log Jacobian."""
    years = structure.years
    rule, catch_rule, persistence = _look_ahead(logs, stock, guide, inputs, structure)

    def drawn(rule: _Rule, normals: Numbers) -> tuple[Numbers, Numbers, Numbers]:
        start = rule.base - rule.on_state * guide.log_p + normals * jax.lax.rsqrt(rule.precision)
        return start, rule.on_state, rule.on_deviation

    yearly = {"noise": drawn(rule, innovations[:years]), "catch": inputs.catch}
    log_jacobian = -0.5 * jnp.sum(inputs.real_year * jnp.log(rule.precision))
    if catch_rule is not None:
        catch_rule = catch_rule._replace(base=catch_rule.base + guide.catch_latent)
        yearly |= {"error": drawn(catch_rule, innovations[years:]), "sd": inputs.catch_log_sd}
        log_jacobian -= 0.5 * jnp.sum(jnp.log(catch_rule.precision))
    if structure.autocorrelated:
        yearly |= {"persistence": persistence}

    def follow(terms: tuple[Numbers, ...], state: Numbers, deviation: Numbers) -> Numbers:
        value = terms[0] + terms[1] * state
        return value + terms[2] * deviation if structure.autocorrelated else value

    def forward(before: tuple[Numbers, ...], year: dict[str, Any]) -> tuple[Any, Any]:
        expected, deviation, *earlier = before
        if structure.autocorrelated:
            kept = year["persistence"] * deviation
            deviation = kept + follow(year["noise"], expected + kept, kept)
            log_p = expected + deviation
        else:
            log_p = expected + follow(year["noise"], expected, None)
        catch, latent = year["catch"], None
        if catch_rule is not None:
            latent = follow(year["error"], log_p, deviation)
            catch *= jnp.exp(year["sd"] * _catch_error(latent, structure))
        recent = [*earlier, jnp.exp(log_p)]
        expected = jnp.log(step(stock, recent[-1], catch, parents=recent[0]))
        return (expected, deviation, *recent[1:]), (log_p, expected, latent)

    start = (jnp.log(stock.psi), jnp.zeros(()) if structure.autocorrelated else None)
    _, (log_p, expected, latent) = jax.lax.scan(
        forward, start + (stock.psi,) * structure.lag, yearly
    )
    if latent is None:
        latent = jnp.zeros(years)
    elif structure.catch_error == "under":
        log_jacobian += jnp.sum((inputs.catch_log_sd > 0) * jax.nn.log_sigmoid(_STEEPNESS * latent))
    return log_p, expected, latent, log_jacobian


def log_posterior(
    position: Numbers, guide: Guide, inputs: Inputs, structure: Structure
) -> tuple[Numbers, Point]:
    """The density of the sampler's coordinates (free parameters, then innovations)."""
    free, innovations = position[: structure.parameters], position[structure.parameters :]
    logs, log_slopes = constrain(inputs.priors, inputs.maps, free)
    stock, seen = inputs.stock(logs, structure), inputs.seen(structure)
    log_p, left, latent, log_jacobian = _states(logs, stock, innovations, guide, inputs, structure)
    error = _catch_error(latent, structure)
    catch = _true_catch(error, inputs, structure)
    expected = expected_index(stock, log_p, catch, logs, seen, structure.auxiliary, pick)
    variance = total_variance(jnp.exp(logs), seen, pick)
    process = densities.log_process(stock, log_p, catch, inputs.quiet_year)
    terms = (
        inputs.priors.log_at(logs) + log_slopes,
        # Under-reporting makes this half-normal, which differs only by a constant.
        -0.5 * error**2 * (inputs.catch_log_sd > 0),
        jnp.where(inputs.real_year > 0, process, 0.0),
        inputs.beliefs.log_bounds(log_p),
        inputs.beliefs.log_status(stock, log_p, catch),
        seen.weight * densities.log_errors(seen.log_value - expected, variance, seen.df),
    )
    return log_jacobian + sum(map(jnp.sum, terms)), Point(logs, log_p, left, latent, error)
