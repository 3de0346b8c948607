"""Data and priors as the padded, unit-free arrays that the compiled sampler takes.

Only `Structure` and the padded sizes decide what is compiled, so moving a prior, changing the
production function, dropping an index or peeling years reuses the same program.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from jabbanb.arrays import Numbers, namespace
from jabbanb.data.stock import StockData
from jabbanb.model.densities import Beliefs
from jabbanb.model.equations import PARAMETERS, Stock, settings_of
from jabbanb.model.observations import Observations
from jabbanb.model.priors import log_levels, set_priors, stock_priors
from jabbanb.sampler.stock.parameters import CORE, PSI, RHO, Map
from jabbanb.scenario.density import Density
from jabbanb.scenario.parts import Auxiliary
from jabbanb.scenario.resolved import Resolved
from jabbanb.scenario.scenario import Scenario

_FINE_FROM = 256


class Structure(NamedTuple):
    """The choices that change the program itself, and the padded sizes."""

    years: int
    sets: int
    observations: int
    catch_error: str
    autocorrelated: bool
    auxiliary: Auxiliary | None
    lag: int
    timed: bool
    robust: bool

    @property
    def parameters(self) -> int:
        return CORE + 2 * self.sets

    @property
    def innovations(self) -> int:
        return self.years * (1 if self.catch_error == "none" else 2)


class Inputs(NamedTuple):
    priors: Density
    maps: Map
    settings: tuple[Numbers, ...]
    observations: Observations  # indices, auxiliaries, padding; q and tau are places in the vector
    beliefs: Beliefs
    catch: Numbers
    catch_log_sd: Numbers
    real_year: Numbers
    quiet_year: Numbers

    def stock(self, logs: Numbers, structure: Structure) -> Stock:
        values = namespace(logs).exp(logs).T
        rho = 2 * values[RHO] - 1 if structure.autocorrelated else 0.0
        stock = Stock._make([*(values[at] for at in range(RHO)), rho, *self.settings])
        return stock._replace(production_lag=structure.lag)

    def seen(self, structure: Structure) -> Observations:
        """The observations, with a plain zero for each term that the program leaves out."""
        seen = self.observations
        return seen._replace(
            timing=seen.timing if structure.timed else 0.0, df=seen.df if structure.robust else 0.0
        )


class Point(NamedTuple):
    """What a position of the sampler means in the model's terms."""

    logs: Numbers
    log_p: Numbers
    log_left: Numbers  # the expected log B/K of the following year
    catch_latent: Numbers
    catch_error: Numbers


@dataclass(frozen=True, eq=False)
class Problem:
    """`log_units` turns the model's log parameters back into the user's units."""

    structure: Structure
    inputs: Inputs
    log_units: np.ndarray
    places: dict[str, slice]
    years: int
    """The years of catch. `states` counts any year after them too."""
    states: int

    @property
    def free(self) -> np.ndarray:
        """Which of the sampler's coordinates move: parameters, then innovations."""
        inputs = self.inputs
        innovations = np.concatenate([inputs.real_year, inputs.catch_log_sd])
        return np.concatenate([inputs.priors.free, innovations[: self.structure.innovations]]) > 0

    def in_user_units(self, points: Point) -> dict[str, np.ndarray]:
        values = np.exp(points.logs + self.log_units)
        sampled = dict(zip(PARAMETERS, values.T[:CORE], strict=True))
        sampled["rho"] = 2 * sampled["rho"] - 1
        sampled |= {name: values[:, places] for name, places in self.places.items()}
        sampled["B_K"] = np.exp(points.log_p[:, : self.states])
        if self.structure.catch_error != "none":
            deviations = points.catch_error * self.inputs.catch_log_sd
            sampled["catch_deviation"] = deviations[:, : self.years]
        return sampled


def pose(data: StockData, scenario: Scenario, resolved: Resolved) -> Problem:
    structure = _structure(data, scenario, resolved)
    size, catch_unit = structure.years, float(resolved.catch.mean())
    priors, sets = [*stock_priors(resolved, scenario).values()], set_priors(resolved, scenario)
    places = {}
    for name, each in sets.items():
        places[name] = slice(len(priors), len(priors) + len(each))
        priors += each
    priors += [Density.fixed(1.0)] * (structure.parameters - len(priors))
    log_units = _padded(np.log([catch_unit]), structure.parameters)
    tables = []
    for rows, suffix in ((resolved.observations, ""), (resolved.auxiliary, "_auxiliary")):
        seen = Observations.of(rows, resolved.years[0] + np.arange(size), bool(suffix))
        q, tau = places["q" + suffix], places["tau" + suffix]
        # Each set is measured against its own geometric mean, unless its scale has a meaning.
        is_ratio = bool(suffix and scenario.auxiliary and scenario.auxiliary.type != "effort")
        level = log_levels(rows) * (not is_ratio)
        log_units[q] = level if suffix else level - math.log(catch_unit)
        log_value = _steadied(seen.log_value - level[seen.q])
        tau_places = np.where(seen.has_tau > 0, tau.start + seen.tau, 0)
        tables.append(seen._replace(log_value=log_value, q=q.start + seen.q, tau=tau_places))
    observations = (
        _padded(np.concatenate(parts), structure.observations, name == "fixed_variance")
        for name, *parts in zip(Observations._fields, *tables, strict=True)
    )
    priors = [prior.less(unit) for prior, unit in zip(priors, log_units, strict=True)]
    maps = [Map.of(prior) for prior in priors]
    # The first year's soft bounds act on psi all but directly.
    maps[PSI] = Map.of(priors[PSI].softly_within(*scenario.depletion_bounds))
    inputs = Inputs(
        priors=Density(*_steadied(np.array(priors, dtype=float).T)),
        maps=Map(*_steadied(np.array(maps, dtype=float).T)),
        settings=settings_of(scenario),
        observations=Observations(*observations),
        beliefs=Beliefs.of(resolved, scenario, size),
        catch=_padded(_steadied(resolved.catch.to_numpy() / catch_unit), size),
        catch_log_sd=_padded(resolved.catch_log_sd.to_numpy(), size),
        real_year=_padded(np.ones(len(resolved.state_years)), size),
        quiet_year=_padded(resolved.quiet_years.astype(float), size),
    )
    return Problem(
        structure, inputs, log_units, places, len(resolved.years), len(resolved.state_years)
    )


def _steadied(values: np.ndarray) -> np.ndarray:
    """Round away the last digits, which a change of units alters and a long chain magnifies."""
    mantissa, exponent = np.frexp(np.round(values, 12))
    steps = 2.0 ** np.clip(exponent + 28, 1, 28)
    return np.ldexp(np.round(mantissa * steps) / steps, exponent)


def _padded(values: np.ndarray, size: int, fill: float = 0) -> np.ndarray:
    return np.concatenate([values, np.full(size - len(values), fill, dtype=values.dtype)])


def _bucket(count: int, smallest: int) -> int:
    """The next of 1, 1.5, 2, 3, 4, 6, … times `smallest`, or a closer size if it is large."""
    if count > _FINE_FROM:
        # Here padding costs more time than another program would.
        grain = 2 ** (count.bit_length() - 5)
        return grain * math.ceil(count / grain)
    size = smallest
    while size * 3 // 2 < count:
        size *= 2
    return size if size >= count else size * 3 // 2


def _structure(data: StockData, scenario: Scenario, resolved: Resolved) -> Structure:
    # Sized for every series in the data, so that ticking one more does not recompile.
    indices = data.through_next_year("indices") if resolved.runs_on else data.indices
    tables = [table for table in (indices, data.auxiliary) if table is not None]
    sets = len(resolved.q_names) + len(resolved.auxiliary_q_names)
    taus = len(resolved.tau_names) + len(resolved.auxiliary_tau_names)
    columns = min(sum(table.shape[1] for table in tables), 64)
    values = min(sum(int(table.count().sum()) for table in tables), 64 * len(resolved.state_years))
    auxiliary = scenario.auxiliary if len(resolved.auxiliary) else None
    years = len(resolved.state_years)
    return Structure(
        years=_bucket(years, 48) if years > 96 else max(12 * math.ceil(years / 12), 36),
        sets=_bucket(max(columns, sets, taus), 8),
        observations=_bucket(values, 128),
        catch_error=scenario.catch_error if resolved.catch_log_sd.any() else "none",
        autocorrelated=scenario.process_autocorrelation != 0,
        auxiliary=auxiliary and Auxiliary(type=auxiliary.type, lag=auxiliary.lag),
        lag=scenario.production_lag,
        # By the scenario's word, so that a peel or a jackknife seldom needs another program.
        timed=any(index.timing for index in scenario.chosen_indices(data)),
        robust=scenario.observation_df is not None,
    )
