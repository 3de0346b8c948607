"""A scenario applied to data: the series, observations and priors that the model sees."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd

from jabbanb.arrays import Numbers, namespace
from jabbanb.checking import known
from jabbanb.data.stock import StockData
from jabbanb.errors import InputError
from jabbanb.scenario.conversions import SHAPES, shape_from_bmsy_k
from jabbanb.scenario.observations import auxiliary_observations, index_observations
from jabbanb.scenario.priors import LogNormal, Prior, Range, Resilience
from jabbanb.scenario.scenario import Scenario

MOST_YEARS = 1000
MOST_SERIES = 64
FEWEST_YEARS = 5


@dataclass(frozen=True, eq=False)
class Resolved:
    """What a scenario means for given data, with every default filled in.

    Attributes
    ----------
    catch, catch_log_sd
        Total catch and the log-sd of its error (0 where there is none), by year.
    observations, auxiliary
        A row for each value fitted; see `jabbanb.scenario.observations`.
    held_out
        Index values after the scenario's `last_index_year`, in the same form. `q` and `tau` are
        -1 for a series that has no fitted value.
    priors
        For K, r and psi; for m if it is estimated; and for the first q if that has its own.
    quiet_years
        True in the years whose process error is held at 0.01.
    shape
        The fixed m, or its prior median.
    """

    catch: pd.Series
    catch_log_sd: pd.Series
    observations: pd.DataFrame
    held_out: pd.DataFrame
    auxiliary: pd.DataFrame
    priors: dict[str, Prior]
    quiet_years: np.ndarray
    shape: float
    notices: tuple[str, ...]

    @property
    def years(self) -> np.ndarray:
        return self.catch.index.to_numpy()

    @cached_property
    def runs_on(self) -> bool:
        """Whether an index value, fitted or held out, lies in the year after the last catch."""
        tables = (self.observations, self.held_out)
        return any(self.years[-1] + 1 in rows["year"].to_numpy() for rows in tables)

    @property
    def state_years(self) -> np.ndarray:
        """The years whose biomass is estimated."""
        return self.years[0] + np.arange(len(self.years) + self.runs_on)

    def by_state(self, yearly: Numbers) -> Numbers:
        """Values for the years of catch, along the last axis, with 0 for any year after them."""
        xp = namespace(yearly)
        return xp.append(yearly, 0 * yearly[..., :1], axis=-1) if self.runs_on else yearly

    @cached_property
    def set_names(self) -> dict[str, list[str]]:
        """For q, tau, q_auxiliary and tau_auxiliary, the series that use each of their values."""
        return {
            number + suffix: _set_names(rows, number, label)
            for rows, suffix in ((self.observations, ""), (self.auxiliary, "_auxiliary"))
            for number, label in (("q", "series"), ("tau", "index"))
        }

    @property
    def q_names(self) -> list[str]:
        return self.set_names["q"]

    @property
    def tau_names(self) -> list[str]:
        return self.set_names["tau"]

    @property
    def auxiliary_q_names(self) -> list[str]:
        return self.set_names["q_auxiliary"]

    @property
    def auxiliary_tau_names(self) -> list[str]:
        return self.set_names["tau_auxiliary"]


def _set_names(rows: pd.DataFrame, number: str, label: str) -> list[str]:
    members: dict[int, list[str]] = {}
    for at, name in dict.fromkeys(zip(rows[number].tolist(), rows[label].tolist(), strict=True)):
        members.setdefault(at, []).append(name)
    return [" + ".join(members[at]) for at in sorted(members) if at >= 0]


class _Tables:
    """A scenario's observations, whole and split into those that are fitted and the rest."""

    def __init__(self, data: StockData, scenario: Scenario) -> None:
        def part(rows: pd.DataFrame, fitted: bool) -> pd.DataFrame:
            return rows[rows["fitted"] == fitted].drop(columns="fitted").reset_index(drop=True)

        years = whole_catch(data, scenario).index
        self.notices: list[str] = []
        self.rows = index_observations(data, scenario, years, self.notices)
        self.auxiliary = auxiliary_observations(data, scenario, years, self.notices)
        self.observations, self.held_out = part(self.rows, True), part(self.rows, False)
        self.fitted_auxiliary = part(self.auxiliary, True)


# They take most of the time of `resolve`, and do not change while a prior's slider is dragged.
_tables = lru_cache(maxsize=4)(_Tables)


def resolve(data: StockData, scenario: Scenario) -> Resolved:
    """Apply a scenario to data, or raise `InputError` if the two do not go together."""
    whole = whole_catch(data, scenario)
    catch = _in_chosen_years(whole, scenario)
    if scenario.last_index_year is not None and scenario.last_index_year < catch.index[0]:
        raise InputError(
            f"The last index year, {scenario.last_index_year}, is before the catch starts in "
            f"{catch.index[0]}. Give a later year, or choose no index for a catch-only fit."
        )
    tables = _tables(data, scenario.model_copy(update=dict.fromkeys(("r", "K", "psi"))))
    rows, auxiliary, notices = tables.rows, tables.auxiliary, list(tables.notices)
    observations = tables.observations.copy()
    if catch.index[0] > whole.index[0] and "psi" not in scenario.changed_settings():
        notices.append(
            f"The model starts in {catch.index[0]}, after fishing began, but the prior on psi "
            "is the default, for a nearly unfished stock. Check that it suits that year."
        )
    series = observations["series"].nunique() + auxiliary["series"].nunique()
    if series > MOST_SERIES:
        raise InputError(f"{series} series are too many: the limit is {MOST_SERIES}. Choose fewer.")
    ranges = [span.year for span in scenario.depletion_ranges]
    for year in (*(prior.year for prior in scenario.status_priors), *ranges):
        if year is not None and year not in catch.index:
            raise InputError(
                f"A status or depletion prior is set for {year}, but the model runs from "
                f"{catch.index[0]} to {catch.index[-1]}. Choose a year in that span."
            )
    for prior in scenario.status_priors:
        year = prior.year or catch.index[-1]
        if prior.quantity == "F_Fmsy" and catch[year] == 0:
            raise InputError(f"F/Fmsy has a prior in {year}, which has no catch. Move the prior.")
    if observations.empty and auxiliary.empty:
        rests_on = "status priors" if scenario.status_priors or scenario.depletion_ranges else ""
        notices.append(
            "No index is fitted, so status follows from the catch and the "
            + (f"{rests_on}." if rests_on else "priors on r, K and psi alone. Add a status prior.")
        )
    shape = SHAPES.get(scenario.production) or float(shape_from_bmsy_k(scenario.bmsy_k))
    priors = _priors(scenario, float(catch.max()), shape)
    # A peel can take all of the first index's values, and its prior must not pass to the next.
    first = scenario.chosen_indices(data)[0].name if len(rows) else None
    if scenario.first_q and first and (rows["index"].iloc[0], rows["q"].iloc[0]) == (first, 0):
        priors["q"] = scenario.first_q
    quiet = not scenario.process_error_before_indices and not observations.empty
    return Resolved(
        catch=catch,
        catch_log_sd=_catch_log_sd(data, scenario, catch.index, whole.index),
        observations=observations,
        held_out=tables.held_out.copy(),
        auxiliary=tables.fitted_auxiliary.copy(),
        priors=priors,
        quiet_years=catch.index.to_numpy() < (observations["year"].min() if quiet else -np.inf),
        shape=shape,
        notices=tuple(notices),
    )


def _priors(scenario: Scenario, largest_catch: float, shape: float) -> dict[str, Prior]:
    def plain(prior: Prior | Range | Resilience) -> Prior:
        return prior.lognormal() if isinstance(prior, Range | Resilience) else prior

    k = scenario.K or LogNormal(median=8 * largest_catch, cv=1)
    priors = {
        "K": k.lognormal(for_k=True) if isinstance(k, Range) else k,
        "r": plain(scenario.r),
        "psi": plain(scenario.psi),
    }
    if scenario.production == "estimated":
        priors["m"] = LogNormal(median=shape, log_sd=scenario.shape_log_sd)
    return priors


def whole_catch(data: StockData, scenario: Scenario) -> pd.Series:
    """The scenario's total catch in every year that has one, whichever years it fits."""
    if scenario.catch is None:
        return data.catch
    columns = [str(name) for name in data.catch_table.columns]
    for name in scenario.catch:
        known("catch column", name, columns)
    return data.with_catch(scenario.catch).catch


def last_year_of(data: StockData, scenario: Scenario) -> int:
    return scenario.last_year or int(whole_catch(data, scenario).index[-1])


def _in_chosen_years(whole: pd.Series, scenario: Scenario) -> pd.Series:
    for which, year in (("first", scenario.first_year), ("last", scenario.last_year)):
        if year is not None and year not in whole.index:
            raise InputError(
                f"The scenario's {which} year is {year}, but the catch runs from "
                f"{whole.index[0]} to {whole.index[-1]}. Choose a year in that span."
            )
    catch = whole.loc[scenario.first_year : scenario.last_year]
    if not FEWEST_YEARS <= len(catch) <= MOST_YEARS:
        raise InputError(
            f"The catch covers {len(catch)} years. The model takes {FEWEST_YEARS} to {MOST_YEARS}."
        )
    if catch.max() <= 0:
        raise InputError("The catch is zero in every year, so nothing sets the stock's size.")
    return catch


def _catch_log_sd(
    data: StockData, scenario: Scenario, years: pd.Index, all_years: pd.Index
) -> pd.Series:
    """Yearly values may be for the years fitted, or for all the years of the catch."""
    given = scenario.catch_log_sd
    if scenario.catch_error == "none":
        return pd.Series(0.0, index=years)
    if given == "data":
        if data.catch_cv is None:
            raise InputError(
                "The catch error is to come from the data, which have no catch CV. Give a value."
            )
        cv = data.catch_cv.reindex(years)
        if cv.isna().any():
            raise InputError(f"The catch CV is missing in {cv.index[cv.isna()][0]}. Fill it in.")
        return cv
    if isinstance(given, tuple) and len(given) == len(all_years):
        return pd.Series(given, index=all_years, dtype=float).loc[years]
    if isinstance(given, tuple) and len(given) != len(years):
        raise InputError(
            f"The catch error has {len(given)} values but the catch has {len(all_years)} years. "
            "Give one value, or one for each year."
        )
    return pd.Series(np.broadcast_to(given, len(years)), index=years, dtype=float)
