"""`project`: the stock's future under each management option."""

import warnings
from collections.abc import Iterable
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from jabbanb.analyses.ensemble.pooling import MOST_DRAWS, Ensemble, spread_rows
from jabbanb.analyses.projection import ices_rule, matrices
from jabbanb.analyses.projection.dynamics import (
    FLOOR,
    Paths,
    Policy,
    Start,
    run_forward,
    standard_deviates,
)
from jabbanb.analyses.projection.options import (
    catch_label,
    constant_catch,
    interim_options,
    options,
)
from jabbanb.analyses.projection.settings import ProjectionSettings
from jabbanb.errors import ConvergenceWarning, InputError
from jabbanb.fitting.result import Fit
from jabbanb.fitting.status import StatusDraws, is_converged, tidy_trajectories, year_position
from jabbanb.value import checked_seed

_NOTABLE_FLOOR_SHARE = 0.05
_CATCH_PRECISION = 1e-4


class Projection:
    """A fit, or an ensemble of fits, run forward under each option with the same random numbers.

    Matrices carry the fit's caveat in `attrs["caveat"]`, and tidy tables in a `converged` column.
    """

    def __init__(
        self, source: Fit | Ensemble, settings: ProjectionSettings, seed: int | None = None
    ) -> None:
        parts = fits_and_rows(source)
        seed = parts[0][0].seed if seed is None else checked_seed(seed)
        self.source, self.settings, self.seed = source, settings, seed
        self.fits = [fit for fit, _ in parts]
        self.unit = self.fits[0].data.unit
        self.caveat, self.cautions = source.caveat, source.cautions
        self.years = source.years[-1] + 1 + np.arange(settings.years)
        self.first_option_year = int(self.years[len(settings.interim)])
        self._start = Start.joined([Start.from_fit(fit, settings, rows) for fit, rows in parts])
        self._deviates = standard_deviates(self._start, settings.years, seed)
        self._interim = interim_options(self._start, settings, self.unit)
        self.options = options(self._start, settings, self.unit)
        self._paths = {each.label: self._run(each.policy, settings.years) for each in self.options}

    @property
    def converged(self) -> bool:
        return is_converged(self.caveat)

    @property
    def recent_catch(self) -> float:
        """The mean reported catch of the recent years; for an ensemble, weighted over members."""
        return float(self._start.recent_catch.mean())

    @property
    def recent_period(self) -> str:
        """What the recent level is, in words: "the mean of 2013–2015"."""
        last = self.years[0] - 1
        first = max(last - self.settings.recent_years + 1, self.source.years[0])
        return f"the mean of {first}–{last}" if first < last else f"the value in {last}"

    @cached_property
    def statuses(self) -> dict[str, StatusDraws]:
        """Draws of status in the projected years, by the option's label."""
        peak = self._start.stock.peak[:, None]
        return {
            label: StatusDraws(self.years, paths.depletion / peak, paths.f_fmsy, caveat=self.caveat)
            for label, paths in self._paths.items()
        }

    def strategy_matrix(self, kind: str = "green") -> pd.DataFrame:
        """The probability of B ≥ Bmsy ("biomass"), F ≤ Fmsy ("fishing") or both ("green").

        Columns are years. Rows are catches, or labels if any option is not a constant catch.
        """
        return matrices.strategy_matrix(self._by_catch(), kind)

    def risk_matrix(self, years: Iterable[int] | None = None) -> pd.DataFrame:
        """The probability of violating each target and limit, with a column per option.

        By default the years are the settings' `risk_years`, or the last year if that is sooner.
        """
        settings = self.settings
        if years is None:
            ahead = sorted({min(each, settings.years) for each in settings.risk_years})
            years = [int(self.years[each - 1]) for each in ahead]
        return matrices.risk_matrix(self._by_catch(), years, settings.b_limit, settings.f_limit)

    def trajectories(
        self,
        interval: float = 0.95,
        quantities: Iterable[str] = ("B_Bmsy", "F_Fmsy", "B_K", "catch"),
    ) -> pd.DataFrame:
        """A row per option, quantity and year, with columns median, lower and upper."""
        wanted = [quantities] if isinstance(quantities, str) else list(quantities)
        frames = [
            tidy_trajectories(self.years, {q: self._path(label, q) for q in wanted}, interval)
            for label in self._paths
        ]
        rows = pd.concat(frames, keys=list(self._paths), names=["option", None])
        return rows.reset_index("option").reset_index(drop=True).assign(converged=self.converged)

    def floor_shares(self) -> pd.DataFrame:
        """The share of draws in which the catch left under 0.5% of K, by option and year."""
        shares = [paths.on_floor.mean(axis=0) for paths in self._paths.values()]
        layout = self.strategy_matrix()
        floor = pd.DataFrame(shares, index=layout.index, columns=layout.columns)
        floor.attrs = layout.attrs
        return floor

    def largest_catch(
        self, probability: float | None = None, year: int | None = None, kind: str = "green"
    ) -> float | None:
        """The largest constant catch that succeeds with this probability in this year.

        It is searched for, so it need not be among the options. None means that not even a closed
        fishery would do. The defaults are the settings' `probability` and `by_year`.
        """
        changes = {"probability": probability, "by_year": year}
        goal = self.settings.replace(**{k: v for k, v in changes.items() if v is not None})
        if goal.by_year is not None and goal.by_year not in self.years:
            raise InputError(
                f"The largest catch is wanted for {goal.by_year}, but the projection covers "
                f"{self.years[0]} to {self.years[-1]}. Choose one of those, or raise years."
            )
        at = year_position(self.years, goal.by_year)
        # Biomass is that at the start of a year, so a catch first shows in it a year later.
        earliest = self.first_option_year + (kind == "biomass")
        if self.years[at] < earliest:
            raise InputError(
                f"The catch chosen has no effect on this goal before {earliest}, so there is no "
                f"largest catch for {self.years[at]}. Choose a later year."
            )

        def succeeds(catch: float) -> bool:
            paths = self._run(constant_catch(self._start, catch), at + 1)
            b_bmsy = paths.depletion[:, -1] / self._start.stock.peak
            met = matrices.success(b_bmsy, paths.f_fmsy[:, -1], kind)
            return bool(met.mean() >= goal.probability)

        if not succeeds(0.0):
            return None
        msy = float(np.median(self._start.stock.msy))
        low, high = 0.0, msy
        while high < 1e6 * msy and succeeds(high):
            low, high = high, 2 * high
        while high - low > _CATCH_PRECISION * max(high, 0.01 * msy):
            middle = (low + high) / 2
            low, high = (middle, high) if succeeds(middle) else (low, middle)
        return low

    def catch_risk(self) -> pd.DataFrame:
        """The risk matrix as rows, for each constant catch and each year in which it applies."""
        catches = {
            each.catch: self.statuses[each.label] for each in self.options if each.catch is not None
        }
        if not catches:
            raise InputError("Risk against catch needs constant catches. Give some as options.")
        years = self.years[self.years >= self.first_option_year].tolist()
        matrix = matrices.risk_matrix(catches, years, self.settings.b_limit, self.settings.f_limit)
        rows = matrix.melt(value_name="risk", ignore_index=False).reset_index()
        return rows.assign(converged=self.converged)

    def ices_advice(self, percentile: float = ices_rule.PERCENTILE) -> float:
        """The catch that ICES's rule advises for `first_option_year`, after the interim years.

        Each draw is fished at Fmsy, reduced in proportion below 0.5 Bmsy and to zero below 0.3.
        The advice is the 35th percentile of those catches.
        """
        if not isinstance(percentile, Real) or not 1 <= percentile <= 99:
            raise InputError(f"percentile cannot be {percentile!r}. Give 1 to 99, such as 35.")
        peak = self._start.stock.peak
        paths = self._run(lambda p: ices_rule.f_fmsy(p / peak), len(self._interim) + 1)
        return float(np.percentile(self._catch(paths)[:, -1], percentile))

    @property
    def assumptions(self) -> tuple[str, ...]:
        """What a reader of the matrices needs to know, in sentences."""
        settings, last = self.settings, self.years[0] - 1
        steps = [
            f"{each.label} in {year}" for each, year in zip(self._interim, self.years, strict=False)
        ]
        lead = f", after {' and '.join(steps)}" if steps else ""
        sentences = [f"Options apply from {self.first_option_year}{lead}."]
        if any("recent" in each.label for each in (*self._interim, *self.options)):
            period, catch = self.recent_period, catch_label(self.recent_catch)
            sentences.append(f"The recent level is {period}, a catch of {catch} {self.unit}.")
        if settings.deviations == "none":
            sentences.append("There is no future process error.")
        elif self._start.stock.rho.any():
            rho = np.median(self._start.stock.rho)
            sentences.append(f"Process deviations are autocorrelated (median ρ = {rho:.2f}).")
        if self._start.stock.production_lag.any():
            sentences.append("Production keeps the lag with which it was fitted.")
        if not np.isnan(self._start.surveyed).all():
            sentences.append(f"Biomass in {last + 1} is as fitted to that year's index values.")
        if settings.rules or settings.f:
            sentences.append("Harvest rates are applied to the true biomass, without error.")
        return tuple(sentences)

    @property
    def notices(self) -> tuple[str, ...]:
        """Where the numbers should not be taken at face value."""
        notices = []
        shares = {label: p.on_floor.any(axis=1).mean() for label, p in self._paths.items()}
        collapsing = {k: share for k, share in shares.items() if share >= _NOTABLE_FLOOR_SHARE}
        if collapsing:
            worst = max(collapsing, key=collapsing.__getitem__)
            share = f"{collapsing[worst]:.0%} of draws under {worst}"
            if len(collapsing) > 1:
                some = f"{len(collapsing)} of the {len(shares)} options"
                options = some if len(collapsing) < len(shares) else "every option"
                share += f", and in at least {_NOTABLE_FLOOR_SHARE:.0%} under {options}"
            notices.append(
                f"The stock collapses in {share}. Those draws are "
                f"held at a floor of {FLOOR:.1%} of K, where the catch could not be taken."
            )
        catches = [each.catch for each in self.options if each.catch is not None]
        if catches and 0 < max(catches) < 0.01 * self.recent_catch:
            notices.append(
                "Every catch option is below 1% of recent catch. If they are meant as multiples, "
                'set catch_basis to "recent" or "MSY".'
            )
        if any(fit.scenario.catch_error == "under" for fit in self.fits):
            notices.append("Past catch is taken to be under-reported; future catch is not.")
        if len({tuple(fit.posterior.resolved.catch.iloc[-3:]) for fit in self.fits}) > 1:
            notices.append("The members use different catch series but take the same future catch.")
        return tuple(notices)

    def _run(self, policy: Policy, years: int) -> Paths:
        policies = [each.policy for each in self._interim] + [policy] * years
        return run_forward(self._start, policies[:years], self._deviates)

    def _path(self, label: str, quantity: str) -> np.ndarray:
        paths = self._paths[label]
        match quantity:
            case "B_Bmsy":
                return self.statuses[label].b_bmsy
            case "F_Fmsy":
                return paths.f_fmsy
            case "B_K":
                return paths.depletion
            case "catch":
                return self._catch(paths)
        raise InputError(f"'{quantity}' is not projected. Choose B_Bmsy, F_Fmsy, B_K or catch.")

    def _catch(self, paths: Paths) -> np.ndarray:
        stock = self._start.stock
        return paths.f_fmsy * paths.depletion * (stock.fmsy * stock.K)[:, None]

    def _by_catch(self) -> dict[Any, StatusDraws]:
        if any(each.catch is None for each in self.options):
            return dict(self.statuses)
        return {each.catch: self.statuses[each.label] for each in self.options}

    def __repr__(self) -> str:
        title = "Probability of the green Kobe quadrant"
        matrix = self.strategy_matrix().to_string(float_format="{:.2f}".format)
        lines = [self.caveat.upper(), title, matrix, *self.cautions]
        return "\n".join(filter(None, [*lines, *self.assumptions, *self.notices]))


def project(
    source: Fit | Ensemble,
    settings: ProjectionSettings | None = None,
    *,
    seed: int | None = None,
    **changes: Any,
) -> Projection:
    """Project a fit, or an ensemble of fits, under catch, F and harvest-rule options.

    Parameters
    ----------
    source
        A fit, or an `ensemble` of fits.
    settings
        Ready-made `ProjectionSettings`. With no options, catches are 60% to 140% of recent catch.
    seed
        The seed of future process error; the fit's by default.
    **changes
        Any setting of `ProjectionSettings`, such as catch, interim or years. These replace those in
        `settings`.

    Returns
    -------
    Projection
        With `strategy_matrix()`, `risk_matrix()`, `largest_catch()` and `trajectories()`.

    Examples
    --------
    >>> import jabbanb as jb
    >>> fit = jb.fit(jb.example(), jb.Scenario(catch_error="none"))
    >>> projection = jb.project(fit, catch=[0.8, 1.0, 1.2], catch_basis="recent", years=10)
    >>> chance_of_green = projection.strategy_matrix()
    """
    if not isinstance(settings, ProjectionSettings | None):
        raise InputError("Name the options, as in project(fit, catch=[20000, 28000]).")
    settings = (settings or ProjectionSettings()).replace(**changes)
    if changes.keys() & {"catch", "f", "rules"} and not settings.has_options:
        raise InputError("The list of options is empty. Give at least one catch, F or rule.")
    projection = Projection(source, settings, seed)
    if not projection.converged:
        message = f"{projection.caveat}: do not base advice on this projection."
        warnings.warn(message, ConvergenceWarning, stacklevel=2)
    return projection


def fits_and_rows(source: Fit | Ensemble) -> list[tuple[Fit, np.ndarray]]:
    if isinstance(source, Fit):
        draws = len(source.posterior)
        return [(source, spread_rows(draws, min(draws, MOST_DRAWS)))]
    if not isinstance(source, Ensemble):
        raise InputError(
            f"Only a fit or an ensemble can be projected, not {type(source).__name__}."
        )
    if not source.only_fits:
        raise InputError(
            "An ensemble can be projected only if all its members are production model fits "
            "that end in the same year. Give the others a weight of 0, or the same last year."
        )
    if len({fit.data.unit for fit in source.members.values()}) > 1:
        raise InputError("The ensemble's members measure catch in different units. Use one unit.")
    return [(fit, source.rows[name]) for name, fit in source.members.items()]
