"""Delta-MVLN: joint draws of status from a Stock Synthesis run's estimates and Hessian."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Literal
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from pydantic import Field

from jabbanb.analyses.ss3.run import Ss3Run
from jabbanb.errors import InputError
from jabbanb.fitting.status import StatusDraws, joint_caveat, quantiles, year_position
from jabbanb.value import Value, checked_seed
from jabbanb.wording import year_spans

MOST_VALUES = 30_000_000
"""The limit on draws × quantities, which keeps a run's draws within about 1 GB."""

NEAR_COLLAPSE = 0.2
"""The SSB/SSBmsy below which a year is flagged."""
LARGEST_BIOMASS_CV, LARGEST_FISHING_CV = 0.5, 1.0
_NEGLIGIBLE_F = 0.01
_FLAGS: WeakKeyDictionary[Ss3Run, pd.DataFrame] = WeakKeyDictionary()


class MvlnSettings(Value):
    """How the Stock Synthesis runs of a session are drawn from and shown.

    Examples
    --------
    >>> import jabbanb as jb
    >>> session = jb.Session()
    >>> session.mvln_settings = jb.MvlnSettings(draws=5000, year=2018)
    """

    draws: Annotated[int, Field(ge=100, le=100_000)] = 10_000
    """The number of draws."""
    year: int | None = None
    """The year of F for which status is given; if empty, the last before the forecast."""
    biomass_lag: Literal[0, 1] = 0
    """Pair F with spawning biomass in the same year (0) or in the next (1)."""
    year_pairs: Annotated[tuple[tuple[int, int], ...], Field(max_length=9)] = ()
    """Pairs (year of F, year of biomass) for more Kobe plots; if empty, those around the last."""
    focus: str | None = None
    """The run that is verified and compared with MCMC; if empty, the one of most weight."""
    production_share: Annotated[float, Field(ge=0, lt=1)] = 0.0
    """The weight of the production models in a joint ensemble with these runs; 0 for none."""


def _square_root(correlations: np.ndarray) -> np.ndarray:
    """A factor of the nearest valid correlation matrix; rounding makes the real one indefinite.

    The symmetric root is unique, so a seed gives the same draws on every machine, and runs that
    differ only in their forecast catch get matching draws.
    """
    values, vectors = np.linalg.eigh(correlations)
    root = (vectors * np.sqrt(values.clip(0))) @ vectors.T
    return root / np.linalg.norm(root, axis=0)


def _standard_normal(size: int, draws: int, seed: int) -> np.ndarray:
    """Quantities × draws, with the Monte Carlo error taken out of their mean and covariance."""
    normal = np.random.default_rng(seed).standard_normal((size, draws))
    if draws < 2 * size:
        return normal
    normal -= normal.mean(axis=1, keepdims=True)
    return np.linalg.inv(np.linalg.cholesky(normal @ normal.T / draws)) @ normal


def _log_sd(run: Ss3Run) -> np.ndarray:
    cv = np.divide(run.errors, run.estimates, out=0 * run.errors, where=run.estimates > 0)
    return np.sqrt(np.log1p(cv**2))


def ratio_estimates(run: Ss3Run) -> pd.DataFrame:
    """By year, Stock Synthesis's own B_Bmsy and F_Fmsy, and the log-sd of each."""
    log_sd = _log_sd(run)
    covariance = run.correlations * np.outer(log_sd, log_sd)
    table = pd.DataFrame(index=pd.Index(run.years, name="year"))
    both = zip(("B_Bmsy", "F_Fmsy"), run.ratios(run.estimates), run.powers(), strict=True)
    for name, estimates, powers in both:
        table[name] = estimates
        table[f"{name}_log_sd"] = np.sqrt(((powers @ covariance) * powers).sum(axis=1).clip(0))
    return table


def flagged_years(run: Ss3Run) -> pd.DataFrame:
    """The years in which a lognormal cannot stand in for the posterior, each with its reason."""
    # The workbench asks again for every run of a grid whenever a setting changes.
    if run not in _FLAGS:
        _FLAGS[run] = _flagged_years(run)
    return _FLAGS[run]


def _flagged_years(run: Ss3Run) -> pd.DataFrame:
    table = ratio_estimates(run)
    biomass_cv, fishing_cv = (
        np.sqrt(np.expm1(table[f"{name}_log_sd"].clip(upper=10) ** 2))
        for name in ("B_Bmsy", "F_Fmsy")
    )
    reasons = {
        f"the stock is near collapse (SSB/SSBmsy below {NEAR_COLLAPSE:g})": (
            table["B_Bmsy"] < NEAR_COLLAPSE
        ),
        f"the CV of SSB/SSBmsy is above {LARGEST_BIOMASS_CV:.0%}, as happens near collapse": (
            biomass_cv > LARGEST_BIOMASS_CV
        ),
        f"the CV of F/Fmsy is above {LARGEST_FISHING_CV:.0%}": (
            (fishing_cv > LARGEST_FISHING_CV) & (table["F_Fmsy"] > _NEGLIGIBLE_F)
        ),
    }
    reason = np.select(list(reasons.values()), list(reasons), "")
    return table[["B_Bmsy", "F_Fmsy"]].assign(reason=reason)[reason != ""]


def unreliable(years: Iterable[int]) -> str:
    """The caveat for results that include these flagged years, if there are any."""
    spans = year_spans(years)
    return f"Approximation unreliable in {spans}" if spans else ""


def marked(table: pd.DataFrame, caveat: str) -> pd.DataFrame:
    return table.assign(caveat=caveat) if caveat else table


def year_pair(
    status: StatusDraws, year: int, biomass_year: int, flagged: Iterable[int], caveat: str = ""
) -> StatusDraws:
    """One year's F with any year's biomass, listed under the year of F. `caveat` is the runs'."""
    flags = unreliable({int(year), int(biomass_year)}.intersection(flagged))
    f_at, b_at = (year_position(status.years, each) for each in (year, biomass_year))
    return StatusDraws(
        status.years[[f_at]],
        status.b_bmsy[:, [b_at]],
        status.f_fmsy[:, [f_at]],
        biomass=status.biomass,
        caveat=joint_caveat([caveat, flags]),
    )


class Mvln:
    """Joint lognormal draws of SSB/SSBmsy and F/Fmsy over all of a run's years. Made by `mvln`.

    Columns are named B_Bmsy and F_Fmsy as for every method, but B is spawning biomass. It is that
    at spawning time, usually the start of the year, so `biomass_lag=1` pairs a year's F with the
    biomass that it left.
    """

    def __init__(self, run: Ss3Run, seed: int = 1, draws: int = 10_000) -> None:
        if not isinstance(run, Ss3Run):
            raise InputError("mvln needs a Stock Synthesis run. Read one with read_ss3(folder).")
        self.run, self.seed = run, checked_seed(seed)
        self.draws = MvlnSettings(draws=draws).draws
        if self.draws * len(run.estimates) > MOST_VALUES:
            most = MOST_VALUES // len(run.estimates)
            raise InputError(f"A run this long takes at most {most:,} draws. Ask for fewer.")

    @cached_property
    def _quantities(self) -> np.ndarray:
        run = self.run
        normal = _standard_normal(len(run.errors), self.draws, self.seed)
        deviations = (_square_root(run.correlations) * _log_sd(run)).T @ normal
        return run.estimates * np.exp(deviations, out=deviations).T

    @cached_property
    def _ratios(self) -> tuple[np.ndarray, np.ndarray]:
        return self.run.ratios(self._quantities)

    @property
    def _flags(self) -> pd.DataFrame:
        return flagged_years(self.run)

    def flags(self) -> pd.DataFrame:
        """A row for each year, near collapse or otherwise, in which the approximation fails."""
        return self._flags.copy()

    @property
    def messages(self) -> tuple[str, ...]:
        """The flagged years in words, then what was noticed in reading the run."""
        by_reason = self._flags.groupby("reason", sort=False).groups
        flagged = (f"{unreliable(years)}: {reason}." for reason, years in by_reason.items())
        return (*flagged, *self.run.notices)

    def _paired(
        self, ratios: Sequence[np.ndarray], forecast: bool, biomass_lag: int
    ) -> StatusDraws:
        if biomass_lag not in (0, 1):
            raise InputError(f"biomass_lag is {biomass_lag!r}. Give 0, or 1 for the next year.")
        years = self.run.years
        usable = np.isin(years + biomass_lag, years) & ~np.isnan(ratios[1][0])
        usable &= np.roll(~np.isnan(ratios[0][0]), -biomass_lag)
        if not forecast and biomass_lag and self.run.last_year + 1 not in years:
            raise self._no_next_year()
        at = np.flatnonzero(usable & (forecast | (years <= self.run.last_year)))
        if not at.size:
            raise InputError("No year has both a spawning biomass and an F to pair.")
        shown = {*years[at], *years[at + biomass_lag]}
        return StatusDraws(
            years[at],
            ratios[0][:, at + biomass_lag],
            ratios[1][:, at],
            biomass="SSB",
            caveat=joint_caveat([self.run.caveat, unreliable(shown & {*self._flags.index})]),
        )

    def _no_next_year(self) -> InputError:
        return InputError(
            f"The run has no spawning biomass for {self.run.last_year + 1}. Pair F with the same "
            "year's biomass, or rerun with a forecast."
        )

    def status_draws(self, *, forecast: bool = False, biomass_lag: int = 0) -> StatusDraws:
        """The draws by year of F, to the last assessed year or to the end of the forecast."""
        return self._paired(self._ratios, forecast, biomass_lag)

    def mcmc_draws(self, *, forecast: bool = False, biomass_lag: int = 0) -> StatusDraws:
        """The same from derived_posteriors.sso, in the years that it covers."""
        if not len(self.run.mcmc):
            raise InputError("The run has no MCMC draws. Read it with its derived_posteriors.sso.")
        draws = self._paired(self.run.ratios(self.run.mcmc), forecast, biomass_lag)
        return replace(draws, caveat=self.run.caveat)

    def _pair(self, year: int | None = None, biomass_year: int | None = None) -> StatusDraws:
        year = self.run.last_year if year is None else year
        biomass_year = year if biomass_year is None else biomass_year
        whole = StatusDraws(self.run.years, *self._ratios, biomass="SSB")
        return year_pair(whole, year, biomass_year, self._flags.index, self.run.caveat)

    def status(self, year: int | None = None, *, biomass_year: int | None = None) -> pd.DataFrame:
        """Draws of F_Fmsy in a year, the last assessed by default, and of B_Bmsy in that year or
        in `biomass_year`. Forecast years are allowed."""
        return self._pair(year, biomass_year).status()

    def kobe(self, year: int | None = None, *, biomass_year: int | None = None) -> dict[str, float]:
        """The probability of each Kobe quadrant, for the same years as `status`."""
        return self._pair(year, biomass_year).kobe()

    def summary(self, year: int | None = None, interval: float = 0.95) -> pd.DataFrame:
        """Rows B_Bmsy and F_Fmsy; columns median, lower and upper."""
        status = self.status(year)
        names = pd.Index(status.columns, name="quantity")
        return marked(pd.DataFrame(quantiles(status.to_numpy(), interval), names), self.run.caveat)

    def trajectories(self, interval: float = 0.95) -> pd.DataFrame:
        """A row per quantity and year, which says if the year is a forecast and if flagged."""
        table = self.status_draws(forecast=True).trajectories(interval)
        table["forecast"] = table["year"] > self.run.last_year
        return marked(table.assign(flagged=table["year"].isin(self._flags.index)), self.run.caveat)

    def _places(self, years: Sequence[int] | None) -> list[int]:
        """The quantities that status in these years is made from; by default three around now."""
        run = self.run
        if years is None:
            years = run.years[run.years <= run.last_year + 1][-3:].tolist()
        rows = [year_position(run.years, year) for year in years]
        return np.flatnonzero(np.vstack([each[rows] for each in run.powers()]).any(axis=0)).tolist()

    def verify_estimates(self, years: Sequence[int] | None = None) -> pd.DataFrame:
        """Stock Synthesis's estimates and standard errors beside those of the draws.

        The lognormal has the estimate as its median and se/estimate as its CV.
        """
        places = self._places(years)
        table, draws = self.run.quantities().iloc[places], self._quantities[:, places]
        median = np.median(draws, axis=0)
        cv = np.divide(draws.std(axis=0), draws.mean(axis=0), out=0 * median, where=median > 0)
        return table.assign(simulated_median=median, simulated_se=cv * median)

    def verify_correlations(self, years: Sequence[int] | None = None) -> pd.DataFrame:
        """A row per pair of quantities: Stock Synthesis's correlation, and that of the log draws.

        Quantities without variance are left out.
        """
        varies = _log_sd(self.run) > 1e-9
        places = np.array([at for at in self._places(years) if varies[at]], dtype=int)
        logs = np.log(self._quantities[:, places])
        scores = (logs - logs.mean(axis=0)) / logs.std(axis=0)
        first, second = np.triu_indices(len(places), k=1)
        labels = np.array(self.run.details.labels)[places]
        return pd.DataFrame(
            {
                "first": labels[first],
                "second": labels[second],
                "ss3": self.run.correlations[places[first], places[second]],
                "simulated": (scores.T @ scores / self.draws)[first, second],
            }
        )

    def __repr__(self) -> str:
        title = f"Delta-MVLN, {self.draws:,} draws; B is spawning biomass in {self.run.last_year}"
        return "\n".join([title, self.summary().round(3).to_string(), *self.messages])


def mvln(run: Ss3Run, *, seed: int = 1, draws: int = 10_000) -> Mvln:
    """Draw stock status over all years at once from a run's estimates and correlations.

    Parameters
    ----------
    run
        The result of `read_ss3`.
    seed
        The same seed gives the same draws.
    draws
        The number of draws.

    Returns
    -------
    Mvln
        The draws, with `status()`, `kobe()`, `summary()` and `trajectories()`.

    Examples
    --------
    With the output of a Stock Synthesis run in the folder "base":

    >>> import jabbanb as jb
    >>> quadrants = jb.mvln(jb.read_ss3("base"), seed=1).kobe()
    """
    result = Mvln(run, seed, draws)
    if run.caveat:
        warnings.warn(f"{run.caveat}: the assessment ends in {run.last_year}.", stacklevel=2)
    return result
