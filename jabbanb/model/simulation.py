"""Stocks simulated from the production model, so that the truth behind the data is known."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from jabbanb.data.stock import StockData
from jabbanb.model.equations import STATUS_RATIOS, YEARLY, Stock, depletion_paths, shocks_after
from jabbanb.model.observations import biomass_at
from jabbanb.scenario.conversions import SHAPES
from jabbanb.scenario.parts import Creep, DegreesOfFreedom, Lag, Timing
from jabbanb.value import NonNegative, Positive, Value, checked_seed

# F/Fmsy at evenly spaced points from the first year to the last.
HISTORIES = {
    "two-way-trip": (0.03, 0.12, 0.3, 0.6, 1.2, 1.9, 2.0, 1.0, 0.55, 0.7, 1.0),
    "one-way-trip": (0.03, 0.1, 0.2, 0.32, 0.45, 0.6, 0.8, 1.0, 1.25, 1.5, 1.8),
    "recovery": (0.05, 0.3, 0.8, 1.4, 1.9, 2.1, 2.0, 1.5, 0.7, 0.5, 0.45),
    "lightly-fished": (0.02, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.3, 0.35, 0.35, 0.35),
}
_INDEX_NAMES = ("Longline", "Purse seine", "Survey")
_HIGHEST_HARVEST_RATE = 0.9
_WILDEST_ERROR = 20
_Drift = Annotated[float, Field(ge=-0.2, le=0.2)]


class Design(Value):
    """The stock, the fishery and the sampling that `simulate` draws from."""

    production: Literal["fox", "schaefer"] | Annotated[float, Field(ge=0.2, le=10)] = "fox"
    """The production curve: "fox", "schaefer", or a Pella-Tomlinson shape m."""
    r: Annotated[float, Field(gt=0, le=1.5)] = 0.3
    """The intrinsic rate of increase."""
    K: Annotated[float, Field(ge=1e-3, le=1e15)] = 250_000
    """Unfished biomass, in tonnes."""
    psi: Annotated[float, Field(ge=0.01, le=1.3)] = 1.0
    """The expected B/K in the first year."""
    process_error: Annotated[float, Field(ge=0, le=0.5)] = 0.05
    """The log-sd σ of yearly noise in biomass."""
    process_autocorrelation: Annotated[float, Field(gt=-1, lt=1)] = 0.0
    """The correlation of each year's noise with the last."""
    production_lag: Lag = 0
    """Production follows the biomass of this many years before."""
    years: Annotated[int, Field(ge=10, le=1000)] = 66
    """How many years have catch."""
    last_year: Annotated[int, Field(ge=1010, le=2200)] = 2023
    """The last year of the data."""
    history: (
        Literal["two-way-trip", "one-way-trip", "recovery", "lightly-fished"]
        | Annotated[tuple[NonNegative, ...], Field(min_length=1)]
    ) = "two-way-trip"
    """Fishing: two-way-trip, one-way-trip, recovery, lightly-fished, or evenly spaced F/Fmsy."""
    fishing_noise: Annotated[float, Field(ge=0, le=1)] = 0.08
    """The log-sd of yearly departures from that history."""
    fleets: Annotated[int, Field(ge=1, le=50)] = 1
    """How many fleets the catch is split among."""
    catch_error: Annotated[float, Field(ge=0, le=1)] = 0.0
    """The log-sd of reported catch about true catch."""
    indices: Annotated[int, Field(ge=0, le=64)] = 3
    """How many abundance indices there are."""
    index_years: tuple[Annotated[int, Field(ge=1)], ...] | None = None
    """For each index, how many of the last years it covers; if empty, 70% down to 35% of them."""
    observation_error: Annotated[Positive, Field(le=1)] = 0.1
    """The typical standard error, on the log scale, that is reported with the indices."""
    extra_error: Annotated[float, Field(ge=0, le=1)] = 0.06
    """The observation error τ that the reported standard errors leave out."""
    q_drift: _Drift | tuple[_Drift, ...] = 0.0
    """Yearly change in log catchability: one for all indices, or one each to make them conflict."""
    q_drift_years: Annotated[int, Field(ge=1)] | None = None
    """Catchability drifts only in this many of the last years; if empty, throughout."""
    creep: Creep | tuple[Creep, ...] = 0.0
    """The yearly rise in catchability, as `Index` takes it: one for all indices, or one each."""
    timing: Timing | tuple[Timing, ...] = 0.0
    """When in the year the indices see the stock, from 0 to 1: one for all, or one each."""
    observation_df: DegreesOfFreedom | None = None
    """Degrees of freedom of Student-t index errors; if empty, they are normal."""
    survey_after_catch: bool = False
    """Give each index whose timing is 0 a value in the year after the last catch."""
    name: str = "Simulated stock"
    """The stock's name."""

    @model_validator(mode="after")
    def _one_for_each_index(self) -> Self:
        for setting in ("index_years", "q_drift", "creep", "timing"):
            given = getattr(self, setting)
            if isinstance(given, tuple) and len(given) != self.indices:
                raise ValueError(f"{setting} has {len(given)} values for {self.indices} indices.")
        if max(self.index_years or (0,)) > self.years:
            raise ValueError(f"index_years cannot be more than the {self.years} years of catch.")
        return self

    @property
    def stock(self) -> Stock:
        m = SHAPES[self.production] if isinstance(self.production, str) else self.production
        stock = Stock(self.K, self.r, self.psi, m, self.process_error, self.process_autocorrelation)
        return stock._replace(production_lag=self.production_lag)


@dataclass(frozen=True, eq=False)
class Truth:
    """What a perfect assessment of a simulated stock would find."""

    parameters: pd.Series
    """K, r, psi, sigma_proc, m, MSY, Bmsy, Fmsy, and the last year's B_K, B_Bmsy and F_Fmsy."""
    trajectories: pd.DataFrame
    """By year: B, F, B_K, B_Bmsy, F_Fmsy, process_deviation, and the true catch."""
    q: pd.DataFrame
    """The catchability of each index, in the years that it covers."""


class Simulation(NamedTuple):
    data: StockData
    truth: Truth


def simulate(*, seed: int = 1, **design: Any) -> Simulation:
    """Simulate a stock, and return its data and the truth behind them.

    Parameters
    ----------
    seed
        The same seed and design give the same stock. Changing only the indices keeps its biomass.
    **design
        Any of the settings below, by name.
    production, r, K, psi, process_error
        The stock: "fox" (default), "schaefer" or a shape m; 0.3; 250,000; 1; and σ = 0.05.
    years, last_year, history, fishing_noise, fleets, catch_error
        The fishery. `history` is "two-way-trip" (default), "one-way-trip", "recovery",
        "lightly-fished", or values of F/Fmsy spread evenly over the years.
    indices, index_years, observation_error, extra_error
        How many indices, how many of the last years each covers, the standard error that is
        reported, and the error that it leaves out.
    q_drift, q_drift_years
        Yearly change in log catchability. One value for each index makes them conflict; a drift
        in the last few years makes a retrospective pattern.
    production_lag, process_autocorrelation, observation_df, survey_after_catch, timing, creep
        As in `Scenario` and `Index`, and off by default. The last two take one value for all
        indices or one for each.
    name
        The stock's name.

    Returns
    -------
    data : StockData
        The catch, indices and standard errors, marked as simulated.
    truth
        Its `parameters`, its `trajectories` by year, and the `q` of each index.

    Examples
    --------
    >>> import jabbanb as jb
    >>> data, truth = jb.simulate(history="one-way-trip", r=0.2, seed=7)
    >>> len(data.catch), float(truth.parameters["r"])
    (66, 0.2)
    """
    checked_seed(seed)
    plan = Design(**design)
    for_stock, for_catch, for_indices = np.random.default_rng(seed).spawn(3)
    paths = _trajectories(plan, for_stock)
    indices, se, q = _indices(plan, paths, for_indices)
    fished = paths.loc[: plan.last_year]
    data = StockData(
        _reported_catch(plan, fished["catch"], for_catch),
        indices,
        se if plan.indices else None,
        name=plan.name,
        simulated=True,
        timing={str(n): float(w) for n, w in zip(indices, _each(plan, "timing"), strict=True) if w},
    )
    parameters = plan.stock.summary() | {name: fished[name].iloc[-1] for name in STATUS_RATIOS}
    return Simulation(data, Truth(pd.Series(parameters, name="truth", dtype=float), paths, q))


def _each(plan: Design, setting: str) -> np.ndarray:
    return np.broadcast_to(getattr(plan, setting), plan.indices)


def _trajectories(plan: Design, random: np.random.Generator) -> pd.DataFrame:
    """Catch and F are missing in any year after the last catch."""
    knots = HISTORIES[plan.history] if isinstance(plan.history, str) else plan.history
    pressure = np.interp(np.linspace(0, 1, plan.years), np.linspace(0, 1, len(knots)), knots)
    pressure *= np.exp(plan.fishing_noise * random.standard_normal(plan.years))
    stock = plan.stock
    harvest = np.minimum(pressure * stock.fmsy, _HIGHEST_HARVEST_RATE)
    if plan.survey_after_catch:
        harvest = np.append(harvest, np.nan)
    normals = random.standard_normal(len(harvest))
    deviations = plan.process_error * shocks_after(stock, normals[0], normals[1:])
    depletion = depletion_paths(stock, harvest, deviations, as_rate=True)
    catch = plan.K * depletion * harvest
    paths = {name: formula(stock, depletion, catch) for name, formula in YEARLY.items()}
    return pd.DataFrame(
        paths | {"process_deviation": deviations, "catch": catch},
        index=pd.RangeIndex(len(harvest), name="year") + (plan.last_year - plan.years + 1),
    )


def _reported_catch(plan: Design, catch: pd.Series, random: np.random.Generator) -> pd.DataFrame:
    reported = catch.to_numpy() * np.exp(plan.catch_error * random.standard_normal(plan.years))
    # Each fleet has its heyday, one after another.
    distance = np.linspace(0, 1, plan.years)[:, None] - np.linspace(0, 1, plan.fleets)
    shares = np.exp(-4 * distance**2 + 0.1 * random.standard_normal(distance.shape))
    split = reported[:, None] * shares / shares.sum(axis=1, keepdims=True)
    names = [f"Fleet {at + 1}" for at in range(plan.fleets)] if plan.fleets > 1 else ["catch"]
    return pd.DataFrame(_rounded(split, 5), index=catch.index, columns=names)


def _indices(
    plan: Design, paths: pd.DataFrame, random: np.random.Generator
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    lengths = plan.index_years or np.round(plan.years * np.linspace(0.7, 0.35, plan.indices))
    drifts, creeps, timings = (_each(plan, name) for name in ("q_drift", "creep", "timing"))
    p, catch = paths["B_K"].to_numpy(), paths["catch"].to_numpy()
    values, errors, catchability = {}, {}, {}
    for at, stream in enumerate(random.spawn(plan.indices)):
        name = _INDEX_NAMES[at] if plan.indices <= len(_INDEX_NAMES) else f"Index {at + 1}"
        places = slice(plan.years - int(lengths[at]), plan.years if timings[at] else None)
        biomass = biomass_at(plan.stock, p, catch, timings[at]) if timings[at] else paths["B"]
        seen = pd.Series(biomass, index=paths.index).iloc[places]
        steady_years = len(seen) - min(plan.q_drift_years or len(seen), len(seen))
        drift = np.exp(drifts[at] * np.maximum(np.arange(1, len(seen) + 1) - steady_years, 0))
        drift *= (1 + creeps[at]) ** np.arange(len(seen))
        # Standardised indices are usually scaled to a mean of 1.
        catchability[name] = pd.Series(drift / (drift * seen).mean(), index=seen.index)
        se = _rounded(plan.observation_error * np.exp(0.2 * stream.standard_normal(len(seen))), 3)
        df = plan.observation_df
        scores = stream.standard_t(df, len(seen)) if df else stream.standard_normal(len(seen))
        # The heaviest tails would otherwise give values that no number can hold.
        noise = np.clip(np.hypot(se, plan.extra_error) * scores, -_WILDEST_ERROR, _WILDEST_ERROR)
        observed = (catchability[name] * seen).to_numpy() * np.exp(noise)
        values[name] = pd.Series(_rounded(observed, 4), index=seen.index)
        errors[name] = pd.Series(se, index=seen.index)
    return (
        pd.DataFrame(values, index=paths.index),
        pd.DataFrame(errors, index=paths.index),
        pd.DataFrame(catchability, index=paths.index),
    )


def _rounded(values: np.ndarray, digits: int) -> np.ndarray:
    """To significant digits, so that data look as they are kept and are equal on every machine."""
    return np.reshape([float(f"{value:.{digits}g}") for value in values.flat], values.shape)
