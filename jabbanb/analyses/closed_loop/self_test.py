"""`self_test`: whether a model recovers the truth from data simulated to be like its own."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from threading import Event
from typing import Any, Self

import numpy as np
import pandas as pd

from jabbanb.analyses.closed_loop.deciding import REFITTING
from jabbanb.analyses.closed_loop.resuming import resumed
from jabbanb.analyses.closed_loop.settings import SelfTestSettings
from jabbanb.analyses.closed_loop.truth import as_errors, part_of
from jabbanb.analyses.diagnostics.series import check_fit
from jabbanb.analyses.ensemble.pooling import spread_rows
from jabbanb.data.stock import StockData
from jabbanb.errors import ConvergenceWarning, InputError
from jabbanb.fitting import api
from jabbanb.fitting.posterior import SUMMARY_QUANTITIES, Posterior
from jabbanb.fitting.result import Fit
from jabbanb.fitting.status import is_converged, quantiles
from jabbanb.model.equations import random_paths
from jabbanb.progress import Progress
from jabbanb.scenario.resolved import resolve
from jabbanb.scenario.scenario import Scenario
from jabbanb.value import Value, checked_seed
from jabbanb.wording import listed, plural

_COLUMNS = ("truth", "median", "lower", "upper")
_MOST_REDRAWS = 200


class _Details(Value):
    settings: SelfTestSettings
    numbers: tuple[int, ...]
    converged: tuple[bool, ...]
    year: int
    simulated: bool
    caveat: str
    notices: tuple[str, ...]


class SelfTest:
    """The truth and the estimates of each replicate. Made by `self_test`.

    A replicate that failed or did not converge is left out of the summary, and named in `notices`.
    """

    KIND = "self_test"

    def __init__(self, details: _Details, values: np.ndarray) -> None:
        if values.shape != (len(details.numbers), len(SUMMARY_QUANTITIES), len(_COLUMNS)):
            raise InputError("The stored self-test is damaged. Run it again.")
        self.details, self._values, self.settings = details, values, details.settings
        self.caveat, self.notices = details.caveat, details.notices

    @property
    def count(self) -> int:
        """How many replicates the summary rests on."""
        return sum(self.details.converged)

    def replicates(self) -> pd.DataFrame:
        """A row per replicate and quantity: truth, median, 95% limits, error and `covered`."""
        levels: list[Any] = [list(self.details.numbers), list(SUMMARY_QUANTITIES)]
        index = pd.MultiIndex.from_product(levels, names=["replicate", "quantity"])
        rows = pd.DataFrame(self._values.reshape(-1, len(_COLUMNS)), index, list(_COLUMNS))
        # A fixed quantity must count as covered, in spite of rounding.
        inside = rows["truth"].between(rows["lower"] * (1 - 1e-6), rows["upper"] * (1 + 1e-6))
        return rows.assign(
            error=(rows["median"] / rows["truth"] - 1).mask(rows["median"] == rows["truth"], 0),
            covered=inside,
            converged=np.repeat(self.details.converged, len(SUMMARY_QUANTITIES)).astype(bool),
        ).reset_index()

    def summary(self) -> pd.DataFrame:
        """A row per quantity: the median relative error, and how often the 95% interval covers."""
        rows = self.replicates().query("converged").groupby("quantity", sort=False)
        columns = {
            "median_error": rows["error"].median(),
            "coverage": rows["covered"].mean(),
            "median_absolute_error": rows["error"].agg(lambda errors: errors.abs().median()),
        }
        table = pd.DataFrame(columns).reindex(pd.Index(SUMMARY_QUANTITIES, name="quantity"))
        return table.assign(replicates=self.count, converged=is_converged(self.caveat))

    @property
    def wrong_quadrant(self) -> float:
        """The share of replicates whose medians lie in another Kobe quadrant than the truth."""
        rows = self.replicates().query("converged").set_index(["quantity", "replicate"])
        if rows.empty:
            return np.nan
        b, f = (rows.xs(name)[["truth", "median"]].to_numpy() for name in ("B_Bmsy", "F_Fmsy"))
        return float(np.mean(np.diff(b < 1) | np.diff(f > 1)))

    def to_parts(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        return self.details.to_dict(), {"values": self._values}

    @classmethod
    def from_parts(cls, details: Mapping[str, Any], arrays: Mapping[str, np.ndarray]) -> Self:
        return cls(_Details.from_dict(details), arrays["values"])

    def __repr__(self) -> str:
        kind = "Self" if self.settings.scenario is None else "Cross"
        title = (
            f"{kind}-test of {self.count} replicates: wrong quadrant in {self.wrong_quadrant:.0%}"
        )
        table = self.summary().iloc[:, :2].round(3).to_string()
        return "\n".join(filter(None, [title, self.caveat.upper(), table, *self.notices]))


def self_test(
    fit: Fit,
    replicates: int = 50,
    *,
    seed: int = 1,
    scenario: Scenario | None = None,
    process_error: bool = False,
    executor: Any = None,
    progress: Progress | bool | None = None,
    cancel: Event | None = None,
    warn: bool = True,
) -> SelfTest:
    """Simulate data from posterior draws, refit them, and compare the estimates with the truth.

    After an interruption, the same call carries on from the replicates that were finished.

    Parameters
    ----------
    fit
        The fit whose draws are the truth.
    replicates
        How many sets of data to simulate and refit, 1,000 at most.
    seed
        The same seed gives the same data and refits.
    scenario
        For a cross-test, the scenario to refit with.
    process_error
        Whether to redraw the process deviations too.
    executor, progress, cancel, warn
        As for `fit_many`.

    Returns
    -------
    SelfTest
        Its `summary()` has the median error and the coverage, and `wrong_quadrant` that rate.

    Examples
    --------
    >>> import jabbanb as jb
    >>> fit = jb.fit(jb.example(), jb.Scenario(catch_error="none"))
    >>> list(jb.self_test(fit, replicates=1).summary().columns[:2])
    ['median_error', 'coverage']
    """
    check_fit(fit)
    settings = SelfTestSettings(
        replicates=replicates, scenario=scenario, process_error=process_error
    )
    _check_series(fit, scenario or fit.scenario)
    rows = spread_rows(len(fit.posterior), settings.replicates)
    streams = np.random.SeedSequence(checked_seed(seed)).generate_state(len(rows)).tolist()
    jobs: dict[Any, Any] = {
        (settings, seed, at): partial(
            _replicate, fit.data, part_of(fit.posterior, rows[[at]]), settings, streams[at]
        )
        for at in range(len(rows))
    }
    made, failed = resumed(fit, jobs, "refits", executor=executor, progress=progress, cancel=cancel)
    done = {key[2] + 1: made[key] for key in jobs if key in made}
    notices = [f"Replicate {key[2] + 1} failed. {failed[key]}" for key in jobs if key in failed][:3]
    if left_out := [n for n in range(1, len(rows) + 1) if not (n in done and done[n][1])]:
        notices.append(
            f"Left out, having failed or not converged: {plural('replicate', len(left_out))} "
            f"{listed(left_out, 12)}."
        )
    details = _Details(
        settings=settings,
        numbers=tuple(done),
        converged=tuple(converged for _, converged in done.values()),
        year=int(fit.years[-1]),
        simulated=fit.data.simulated,
        caveat=fit.caveat,
        notices=tuple(notices),
    )
    if warn and notices:
        warnings.warn(" ".join(notices), ConvergenceWarning, stacklevel=2)
    values = np.reshape([each for each, _ in done.values()], (-1, len(SUMMARY_QUANTITIES), 4))
    return SelfTest(details, values)


def _check_series(fit: Fit, scenario: Scenario) -> None:
    """A value that the truth did not fit has no catchability or error to be redrawn with."""
    truth, other = fit.posterior.resolved, resolve(fit.data, scenario)
    if truth.observations.empty and truth.auxiliary.empty:
        raise InputError("A self-test redraws the indices, and this fit has none.")
    if other.years[-1] != truth.years[-1]:
        raise InputError(
            "The two scenarios end in different years, so their status is not comparable."
        )
    for ours, theirs in (
        (truth.observations, other.observations),
        (truth.auxiliary, other.auxiliary),
    ):
        extra = theirs.merge(ours[["index", "year"]], how="left_anti", on=["index", "year"])
        if len(extra):
            raise InputError(
                f"The scenario to refit uses values of {listed(extra['index'].unique())} that the "
                "truth does not fit, so they cannot be simulated. Leave those out of it."
            )


def _replicate(
    data: StockData, truth: Posterior, settings: SelfTestSettings, seed: int, cancel: Event | None
) -> tuple[np.ndarray, bool]:
    random = np.random.default_rng(seed)
    if settings.process_error:
        truth = _with_new_deviations(truth, random)
    tables = {}
    for name, rows in (
        ("indices", truth.resolved.observations),
        ("auxiliary", truth.resolved.auxiliary),
    ):
        if len(rows):
            expected, error = (each[0] for each in truth.predictions(name == "auxiliary"))
            normals = random.standard_normal(len(rows))
            errors = as_errors(normals, truth.scenario) if name == "indices" else normals
            drawn = rows.assign(value=np.exp(expected + error * errors))
            tables[name] = (
                data.through_next_year() if name == "indices" else getattr(data, name).copy()
            )
            tables[name].update(drawn.pivot(index="year", columns="index", values="value"))
    scenario = settings.scenario or truth.scenario
    refit = api.fit(
        data.replace(**tables), scenario, seed=seed, sampling=REFITTING, cancel=cancel, warn=False
    )
    true, draws = truth.quantities(), refit.posterior.quantities()
    values = [(true[n][0], *quantiles(draws[n], 0.95).values()) for n in SUMMARY_QUANTITIES]
    return np.array(values, dtype=float), refit.converged


def _with_new_deviations(truth: Posterior, random: np.random.Generator) -> Posterior:
    """Paths that break the bounds on B/K are redrawn: a stock that collapsed gave no such catch."""
    catch, (low, high) = truth.states("catch"), truth.scenario.depletion_bounds
    many = part_of(truth, np.zeros(_MOST_REDRAWS, int))
    normals = random.standard_normal((_MOST_REDRAWS, catch.shape[1]))
    quiet = truth.resolved.by_state(truth.resolved.quiet_years)
    paths = random_paths(many.stock, many.states("catch"), quiet, normals)
    allowed = np.flatnonzero((paths.min(axis=1) > low) & (paths.max(axis=1) < high))
    if not allowed.size:
        raise InputError("With new process deviations, this draw could not sustain the catch.")
    return replace(truth, sampled={**truth.sampled, "B_K": paths[allowed[:1]]})
