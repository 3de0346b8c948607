"""Data and priors as the padded, unit-free arrays that the compiled sampler takes.

Only `Structure` and the padded sizes decide what is compiled, so moving a prior, changing the
production function, dropping an index or peeling years reuses the same program.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from jabbanb.data.stock import StockData
from jabbanb.fitting import parameters
from jabbanb.sampler.stock.parameters import BOUND_PRECISION, CORE, UNBOUNDED, Term
from jabbanb.arrays import Numbers
from jabbanb.scenario.parts import Auxiliary
from jabbanb.scenario.priors import Beta, InverseGamma, LogNormal
from jabbanb.scenario.resolved import Resolved
from jabbanb.scenario.scenario import Scenario

QUIET_SIGMA = 0.01
RANGE_PRECISION = 100.0
WALL_PRECISIONS = np.array([[BOUND_PRECISION], [RANGE_PRECISION]])
STATUS_RATIOS = ("B_K", "B_Bmsy", "F_Fmsy")
AUXILIARY_VARIANCE = InverseGamma(shape=0.001, scale=0.001)


class Structure(NamedTuple):
    """The choices that change the program itself, and the padded sizes."""

    years: int
    sets: int
    observations: int
    catch_error: str
    autocorrelated: bool
    auxiliary: Auxiliary | None

    @property
    def parameters(self) -> int:
        return CORE + 2 * self.sets

    @property
    def innovations(self) -> int:
        return self.years * (1 if self.catch_error == "none" else 2)


class Observations(NamedTuple):
    """Index values, then auxiliary values, then padding whose `weight` is 0."""

    log_value: Numbers
    fixed_variance: Numbers
    signal: Numbers  # the year's place, plus the padded number of years for an auxiliary value
    q: Numbers  # places in the parameter vector
    tau: Numbers
    has_tau: Numbers
    weight: Numbers


class Inputs(NamedTuple):
    priors: Term
    observations: Observations
    catch: Numbers
    catch_log_sd: Numbers
    real_year: Numbers
    quiet_year: Numbers
    p_lim: Numbers
    by_biomass: Numbers
    wall_low: Numbers  # rows: the depletion bounds, the depletion ranges
    wall_high: Numbers
    status_centre: Numbers  # rows: STATUS_RATIOS
    status_precision: Numbers


@dataclass(frozen=True, eq=False)
class Problem:
    """`log_units` turns the model's log parameters back into the user's units."""

    structure: Structure
    inputs: Inputs
    log_units: np.ndarray
    places: dict[str, slice]
    years: int

    @property
    def free(self) -> np.ndarray:
        """Which of the sampler's coordinates move: parameters, then innovations."""
        inputs = self.inputs
        innovations = np.concatenate([inputs.real_year, inputs.catch_log_sd])
        return np.concatenate([inputs.priors.free, innovations[: self.structure.innovations]]) > 0


def pose(data: StockData, scenario: Scenario, resolved: Resolved) -> Problem:
    structure = _structure(data, scenario, resolved)
    catch_unit = float(resolved.catch.mean())
    terms = _core_terms(scenario, resolved, catch_unit)
    log_units = [math.log(catch_unit)] + [0.0] * (CORE - 1)
    places: dict[str, slice] = {}
    columns = []
    for rows, suffix in ((resolved.observations, ""), (resolved.auxiliary, "_auxiliary")):
        auxiliary = bool(suffix)
        q, tau, logs = (
            rows["q"].to_numpy(),
            rows["tau"].to_numpy(),
            np.log(rows["value"].to_numpy()),
        )
        # Each set is measured against its own geometric mean, unless its scale has a meaning.
        level = np.bincount(q, logs) / np.bincount(q)
        if auxiliary and scenario.auxiliary and scenario.auxiliary.type != "effort":
            level = np.zeros(len(level))
        q_units = level if auxiliary else level - math.log(catch_unit)
        q_start, tau_start = len(terms), len(terms) + len(level)
        terms += _q_terms(scenario, resolved, np.exp(q_units), auxiliary)
        terms += [_tau_term(scenario, auxiliary)] * (tau.max(initial=-1) + 1)
        log_units += [*q_units, *[0.0] * (len(terms) - tau_start)]
        places |= {
            "q" + suffix: slice(q_start, tau_start),
            "tau" + suffix: slice(tau_start, len(terms)),
        }
        columns.append(
            Observations(
                log_value=_steadied(logs - level[q]),
                fixed_variance=rows["fixed_sd"].to_numpy() ** 2,
                signal=rows["year"].to_numpy() - resolved.years[0] + auxiliary * structure.years,
                q=q_start + q,
                tau=np.where(tau < 0, 0, tau_start + tau),
                has_tau=(tau >= 0).astype(float),
                weight=np.ones(len(rows)),
            )
        )
    terms += [parameters.fixed(1.0)] * (structure.parameters - len(terms))
    observations = Observations(
        *(
            _padded(np.concatenate(parts), structure.observations, name == "fixed_variance")
            for name, *parts in zip(Observations._fields, *columns, strict=True)
        )
    )
    inputs = Inputs(
        priors=Term(*_steadied(np.array(terms, dtype=float).T)),
        observations=observations,
        catch=_padded(_steadied(resolved.catch.to_numpy() / catch_unit), structure.years),
        p_lim=np.float64(scenario.p_lim),
        by_biomass=np.float64(scenario.process_error_by_biomass),
        **_yearly(scenario, resolved, structure.years),
    )
    units = _padded(np.array(log_units), structure.parameters)
    return Problem(structure, inputs, units, places, len(resolved.years))


def _steadied(values: np.ndarray) -> np.ndarray:
    """Round away the last digits, which a change of units alters and a long chain magnifies."""
    mantissa, exponent = np.frexp(np.round(values, 12))
    steps = 2.0 ** np.clip(exponent + 28, 1, 28)
    return np.ldexp(np.round(mantissa * steps) / steps, exponent)


def _padded(values: np.ndarray, size: int, fill: float = 0) -> np.ndarray:
    return np.concatenate([values, np.full(size - len(values), fill, dtype=values.dtype)])


def _bucket(count: int, smallest: int) -> int:
    """The next size in the series 1, 1.5, 2, 3, 4, 6, … times `smallest`."""
    size = smallest
    while size * 3 // 2 < count:
        size *= 2
    return size if size >= count else size * 3 // 2


def _structure(data: StockData, scenario: Scenario, resolved: Resolved) -> Structure:
    # Sized for every series in the data, so that ticking one more does not recompile.
    tables = [table for table in (data.indices, data.auxiliary) if table is not None]
    sets = len(resolved.q_names) + len(resolved.auxiliary_q_names)
    taus = len(resolved.tau_names) + len(resolved.auxiliary_tau_names)
    columns = min(sum(table.shape[1] for table in tables), 64)
    values = min(sum(int(table.count().sum()) for table in tables), 64 * len(resolved.years))
    auxiliary = scenario.auxiliary if len(resolved.auxiliary) else None
    years = len(resolved.years)
    return Structure(
        years=_bucket(years, 48) if years > 96 else max(12 * math.ceil(years / 12), 36),
        sets=_bucket(max(columns, sets, taus), 8),
        observations=_bucket(values, 128),
        catch_error=scenario.catch_error if resolved.catch_log_sd.any() else "none",
        autocorrelated=scenario.process_autocorrelation != 0,
        auxiliary=auxiliary and Auxiliary(type=auxiliary.type, lag=auxiliary.lag),
    )


def _core_terms(scenario: Scenario, resolved: Resolved, catch_unit: float) -> list[Term]:
    priors = resolved.priors
    k = parameters.from_prior(priors["K"], catch_unit)
    if scenario.k_bounds:
        k = parameters.softly_within(k, *(bound / catch_unit for bound in scenario.k_bounds))
    psi = parameters.stretched(
        parameters.from_prior(priors["psi"]), *np.log(scenario.depletion_bounds)
    )
    m = parameters.from_prior(priors["m"]) if "m" in priors else parameters.fixed(resolved.shape)
    if isinstance(scenario.process_error, float):
        sigma = parameters.fixed(scenario.process_error)
    else:
        sigma = parameters.from_prior(scenario.process_error)
        sigma = parameters.softly_within(sigma, None, scenario.process_error_bound)
    if scenario.process_autocorrelation == "estimated":
        # Beta(2, 2) on (1 + ρ)/2: broad, and zero at ±1 where the process is degenerate.
        rho = parameters.from_prior(Beta(mean=0.5, cv=math.sqrt(0.2)))
    else:
        rho = parameters.fixed((1 + scenario.process_autocorrelation) / 2)
    return [k, parameters.from_prior(priors["r"]), psi, m, sigma, rho]


def _q_terms(
    scenario: Scenario, resolved: Resolved, units: np.ndarray, auxiliary: bool
) -> list[Term]:
    bounds, flat = scenario.q_bounds, Term(slope=float(scenario.q_prior == "uniform"))
    if auxiliary and scenario.auxiliary:
        if scenario.auxiliary.type != "effort":
            near_one = LogNormal(median=1, log_sd=scenario.auxiliary.q_log_sd)
            return [parameters.from_prior(near_one)] * len(units)
        bounds = scenario.auxiliary.q_bounds
    terms = [parameters.within(flat, bounds, unit) for unit in units]
    if not auxiliary and "q" in resolved.priors:
        terms[0] = parameters.from_prior(resolved.priors["q"], units[0])
    return terms


def _tau_term(scenario: Scenario, auxiliary: bool) -> Term:
    term = parameters.from_prior(
        AUXILIARY_VARIANCE if auxiliary else scenario.extra_variance or AUXILIARY_VARIANCE
    )
    return term if auxiliary else parameters.softly_within(term, None, scenario.extra_error_bound)


def _yearly(scenario: Scenario, resolved: Resolved, size: int) -> dict[str, np.ndarray]:
    first, count = int(resolved.years[0]), len(resolved.years)
    low, high = np.full((2, size), -UNBOUNDED), np.full((2, size), UNBOUNDED)
    low[0, :count], high[0, :count] = np.log(scenario.depletion_bounds)
    for span in scenario.depletion_ranges:
        low[1, span.year - first], high[1, span.year - first] = np.log([span.low, span.high])
    precision, weighted = np.zeros((3, size)), np.zeros((3, size))
    for prior in scenario.status_priors:
        at = STATUS_RATIOS.index(prior.quantity), prior.year - first if prior.year else count - 1
        precision[at] += prior.log_sd**-2
        weighted[at] += prior.log_sd**-2 * math.log(prior.median)
    return {
        "catch_log_sd": _padded(resolved.catch_log_sd.to_numpy(), size),
        "real_year": _padded(np.ones(count), size),
        "quiet_year": _padded(resolved.quiet_years.astype(float), size),
        "wall_low": low,
        "wall_high": high,
        "status_centre": weighted / np.where(precision > 0, precision, 1),
        "status_precision": precision,
    }
