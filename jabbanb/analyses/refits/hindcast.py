"""Retrospective peels, and what they say of a model's consistency and its skill in prediction."""

import re
from collections.abc import Mapping
from threading import Event
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from jabbanb.analyses.diagnostics.series import check_fit
from jabbanb.analyses.refits.skill import forecast_errors, mase_table
from jabbanb.analyses.refits.variants import ESTIMATE, Columns, Refits, refit
from jabbanb.checking import whole_number
from jabbanb.errors import InputError
from jabbanb.fitting.result import Fit
from jabbanb.fitting.status import quantiles
from jabbanb.progress import Progress
from jabbanb.scenario.resolved import Resolved
from jabbanb.wording import listed, plural

MOST_PEELS = 30
INTERVAL = 0.95
_PATHS = ("B", "F", "B_Bmsy", "F_Fmsy", "B_K", "process_deviation")
# Session files of format 1 count peels back from the last catch, and say so if that empties any.
_EMPTY_PEELS = re.compile(r"The index data end in (\d+), so nothing is removed by ")
_LEFT_OUT = "Saved peels that removed no data are left out"


class Hindcast(Refits):
    """A fit (peel 0) and its peels. Peel k saw all the catch, and k years less of index data."""

    KEY = "peel"
    TABLES: ClassVar[Mapping[str, Columns]] = {
        "runs": {"peel": int, "last_year": int, "MSY": float, "converged": bool, "failure": "str"},
        "trajectories": {"peel": int, "quantity": "str", "year": int, **ESTIMATE},
        "predictions": {"peel": int, "index": "str", "year": int, "observed": float, **ESTIMATE},
    }

    @property
    def peels(self) -> int:
        return len(self._tables["runs"]) - 1

    @property
    def shortfall(self) -> str:
        """Why there are fewer peels than were asked for, or nothing."""
        return next((each for each in self.notices if each.startswith(_LEFT_OUT)), "")

    @classmethod
    def from_parts(cls, content: Mapping[str, Any], arrays: Mapping[str, np.ndarray]) -> Self:
        saved = super().from_parts(content, arrays)
        found = next(filter(None, map(_EMPTY_PEELS.match, saved.notices)), None)
        if found is None:
            return saved
        end, runs = int(found[1]), saved.runs()
        empty = runs.index[(runs.index > 0) & (runs["last_year"] >= end)]
        tables = {
            name: rows[~rows["peel"].isin(empty)].reset_index(drop=True)
            for name, rows in saved._tables.items()
        }
        tables["runs"]["last_year"] = tables["runs"]["last_year"].clip(upper=end)
        notice = (
            f"{_LEFT_OUT} ({len(empty)} of {saved.peels}): the index data end in {end}. "
            "Change the number of peels to run them afresh."
        )
        return cls(tables, [notice, *(each for each in saved.notices if each != found.string)])

    def runs(self) -> pd.DataFrame:
        """A row per peel: the last year of its index data, its MSY, and whether it converged."""
        return self._tables["runs"].set_index("peel")

    def trajectories(self) -> pd.DataFrame:
        """A row per peel, quantity and year. Years after `last_year` are forecasts."""
        return self._with_run_details("trajectories", "last_year")

    def predictions(self) -> pd.DataFrame:
        """A row per peel and index value. Years after `last_year` are forecasts."""
        return self._with_run_details("predictions", "last_year")

    def forecast_errors(self, horizon: int = 1) -> pd.DataFrame:
        """A row per index value that is forecast, with the model's and the naive log error."""
        whole_number("The horizon", horizon, 1, max(self.peels, 1))
        return forecast_errors(self.predictions(), horizon)

    def mase(self, horizon: int = 1) -> pd.DataFrame:
        """Mean absolute scaled error, for each index and "joint". Below 1 beats a naive forecast.

        An index that cannot be scored has no `mase`, and the reason in `note`.
        """
        errors = self.forecast_errors(horizon)
        runs = self._tables["runs"]
        first, last = runs["last_year"].min() + horizon, runs["last_year"].max()
        full = self._tables["predictions"].query("peel == 0")
        return mase_table(errors, full, first, last).assign(converged=self.converged)

    def relative_errors(self, ahead: int = 0) -> pd.DataFrame:
        """(peel − full)/full for each peel, `ahead` years after its last index year."""
        rows = self._against_full()
        rows = rows[rows["horizon"] == ahead]
        errors = rows.pivot(index="peel", columns="quantity", values="relative_error")
        runs = self.runs()
        return (
            errors.reindex(columns=_PATHS)
            .rename_axis(columns=None)
            .astype(float)
            .assign(MSY=runs["MSY"].reindex(errors.index) / runs["MSY"].iloc[0] - 1)
            .join(runs[["last_year", "converged"]])
        )

    def mohn_rho(self) -> pd.Series:
        """The mean relative error of the peels in their last index year. 0 is no bias."""
        return self._mean_error("Mohn's rho", ahead=0)

    def forecast_rho(self) -> pd.Series:
        """The mean relative error of the peels' forecasts for one year later."""
        return self._mean_error("Forecast rho", ahead=1)

    def status_forecasts(self) -> pd.DataFrame:
        """Each peel's B/Bmsy and F/Fmsy in the years it had no index for, beside the full fit's."""
        rows = self._against_full()
        rows = rows[(rows["horizon"] > 0) & rows["quantity"].isin(["B_Bmsy", "F_Fmsy"])]
        covered = rows["full"].between(rows["lower"], rows["upper"])
        return rows.assign(covers_full=covered).reset_index(drop=True)

    def peel_coverage(self) -> pd.DataFrame:
        """A row per quantity: the share of peels whose median is inside the full fit's interval.

        `last_year` looks at each peel's last year of index data, and `every_year` at all up to it.
        """
        rows = self.trajectories().query("quantity != 'process_deviation'")
        limits = rows.loc[rows["peel"] == 0, ["quantity", "year", "lower", "upper"]]
        rows = rows.query("peel > 0 and year <= last_year").drop(columns=["lower", "upper"])
        rows = rows.merge(limits)
        inside = rows["median"].between(rows["lower"], rows["upper"])
        peels = inside.groupby([rows["quantity"], rows["peel"]], sort=False).agg(["last", "all"])
        shares = peels.groupby("quantity", sort=False).agg(
            peels=("all", "size"), last_year=("last", "mean"), every_year=("all", "mean")
        )
        return shares.assign(converged=self.converged)

    def _against_full(self) -> pd.DataFrame:
        rows = self.trajectories()
        full = rows.loc[rows["peel"] == 0, ["quantity", "year", "median"]]
        rows = rows[rows["peel"] > 0].merge(full.rename(columns={"median": "full"}))
        # A process deviation is a logarithm near zero, so its exponential is compared.
        logged = rows["quantity"] == "process_deviation"
        ratio = rows["median"] / rows["full"].where(rows["full"] != 0)
        ratio[logged] = np.exp((rows["median"] - rows["full"])[logged])
        return rows.assign(horizon=rows["year"] - rows["last_year"], relative_error=ratio - 1)

    def _mean_error(self, name: str, ahead: int) -> pd.Series:
        mean = self.relative_errors(ahead)[[*_PATHS, "MSY"]].mean()
        return mean.rename(f"{name} ({self.caveat})" if self.caveat else name)

    def _describe(self, keys: list[Any]) -> str:
        peels = [peel for peel in keys if peel]
        words = ["the full fit"] * (0 in keys)
        words += [f"{plural('peel', len(peels))} {listed(peels)}"] * bool(peels)
        return ", ".join(words)

    def __repr__(self) -> str:
        lines = [f"Hindcast with {self.peels} peels", self.caveat.upper()]
        if not self.empty:
            rho = {"Mohn's rho": self.mohn_rho(), "Forecast rho": self.forecast_rho()}
            mase = self.mase()[["mase", "mase_adjusted", "n"]]
            lines += [each.round(3).to_string() for each in (pd.DataFrame(rho).T, mase)]
        return "\n".join(filter(None, [*lines, *self.notices]))


def hindcast(
    fit: Fit,
    peels: int = 5,
    *,
    executor: Any = None,
    progress: Progress | bool | None = None,
    cancel: Event | None = None,
    warn: bool = True,
) -> Hindcast:
    """Refit without the last 1 to `peels` years of index and auxiliary data.

    The years are counted back from the last that has such a value, so that no peel is empty. A
    catch-only fit has nothing to peel: its result is `empty`, and says so in `notices`.

    Parameters
    ----------
    fit
        The result of `fit`.
    peels
        The most years to remove. There is a refit for each.
    executor
        A `concurrent.futures.Executor` or a Dask `Client`; threads by default.
    progress
        True for a bar, or a function to call with the share done and the step's name.
    cancel
        A `threading.Event`. Setting it stops the work.
    warn
        Give a `ConvergenceWarning` if a fit did not converge or needs a second look.

    Returns
    -------
    Hindcast
        The retrospective runs, with `mohn_rho()`, `mase()` and `status_forecasts()`.

    Examples
    --------
    >>> import jabbanb as jb
    >>> fit = jb.fit(jb.example(), jb.Scenario(catch_error="none"))
    >>> result = jb.hindcast(fit, peels=1)
    >>> rho, skill = result.mohn_rho(), result.mase()
    """
    check_fit(fit)
    whole_number("peels", peels, 1, MOST_PEELS)
    data_years = years_with_data(fit.posterior.resolved)
    if not data_years:
        nothing = "No index is fitted, so there is nothing to peel."
        return _summarise({0: fit}, int(fit.years[-1]), [nothing])
    end = max(data_years)
    if end - peels < min(data_years):
        most = end - min(data_years)
        raise InputError(
            f"The index data start in {min(data_years)}, so {peels} peels would leave none. "
            + (f"Use at most {most}." if most else "A hindcast needs two years of them or more.")
        )

    # Peels that leave the same data are the same fit, so each is known by its last year of data.
    ends = {k: max(year for year in data_years if year <= end - k) for k in range(peels + 1)}
    variants = {
        str(year): fit.scenario.replace(last_index_year=year)
        for year in ends.values()
        if year != end
    }
    fits = refit(fit, variants, executor, progress, cancel)
    outcomes: dict[str, Fit | str] = {str(end): fit, **fits, **fits.failures}
    runs = {peel: outcomes[str(year)] for peel, year in ends.items()}
    result = _summarise(runs, end, _notices(fit, peels, end))
    if warn:
        result._warn()
    return result


def years_with_data(resolved: Resolved) -> set[int]:
    """The years in which an index or auxiliary value is fitted."""
    return {*resolved.observations["year"].tolist(), *resolved.auxiliary["year"].tolist()}


def _notices(fit: Fit, peels: int, end: int) -> list[str]:
    notices = []
    if end < fit.years[-1]:
        notices.append(
            f"The index data end in {end}, before the catch, so the peels count back from {end} "
            "and do not test later years."
        )
    first_peeled = end - peels + 1
    years = fit.posterior.resolved.observations.groupby("series", sort=False)["year"]
    first, last = years.min(), years.max()
    for which, sentence in (
        (last < first_peeled, "The data of {} end before the peeled years, so give no MASE."),
        (last.between(first_peeled, end - 1), "The data of {} end within the peeled years."),
        (first >= first_peeled, "Some peels have no value of {} left, and cannot forecast it."),
    ):
        if which.any():
            notices.append(sentence.format(listed(which.index[which].tolist())))
    return notices


def _summarise(fits: Mapping[int, Fit | str], end: int, notices: list[str]) -> Hindcast:
    runs, trajectories, predictions = [], [], []
    for peel, fit in fits.items():
        if isinstance(fit, str):
            runs.append((peel, end - peel, np.nan, False, fit))
            notices.append(f"Peel {peel} failed and is left out. {fit}")
            continue
        msy = np.median(fit.posterior.quantities()["MSY"])
        runs.append((peel, end - peel, msy, fit.converged, ""))
        trajectories.append(fit.trajectories(INTERVAL, _PATHS).assign(peel=peel))
        predictions.append(_predictions(fit, end).assign(peel=peel))
    tables = {
        "runs": runs,
        "trajectories": pd.concat(trajectories, ignore_index=True),
        "predictions": pd.concat(predictions, ignore_index=True),
    }
    return Hindcast(tables, notices)


def _predictions(fit: Fit, end: int) -> pd.DataFrame:
    """Every index value up to `end` that this fit has a catchability for, fitted or held out."""
    resolved = fit.posterior.resolved
    rows = pd.concat([resolved.observations, resolved.held_out])
    rows = rows[(rows["q"] >= 0) & (rows["year"] <= end)].reset_index(drop=True)
    expected = np.exp(fit.posterior.predictions(rows=rows)[0])
    return pd.DataFrame(
        {
            "index": rows["series"],
            "year": rows["year"],
            "observed": rows["value"],
            **quantiles(expected, INTERVAL),
        }
    )
