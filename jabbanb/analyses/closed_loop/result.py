"""`ClosedLoop`: what happened in every run, and the performance that follows."""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any, Self

import numpy as np
import pandas as pd

from jabbanb.analyses.closed_loop.loop import QUANTITIES
from jabbanb.analyses.closed_loop.settings import REFERENCE, ClosedLoopSettings
from jabbanb.checking import known
from jabbanb.errors import InputError
from jabbanb.fitting.status import StatusDraws, is_converged, quadrant_shares, tidy_trajectories
from jabbanb.rounding import percent
from jabbanb.value import Value
from jabbanb.wording import plural, quoted, when

SCREENING = (
    "The truth is a production model, which flatters a rule built on one. This screens rules, and "
    "does not replace an age-structured evaluation."
)
SHUTDOWN = 0.1
"""A catch below this share of MSY counts as near shutdown."""
_NOTABLE_STRAIN = 0.1


class Details(Value):
    """All of a closed loop but its arrays. A function is kept by its name alone."""

    settings: ClosedLoopSettings
    names: tuple[str, ...]
    seed: int
    last_year: int
    last_catch: float
    unit: str
    simulated: bool
    members: int
    indices: tuple[str, ...]
    caveat: str
    cautions: tuple[str, ...]
    failures: tuple[tuple[str, str, int, int, str], ...] = ()
    strained: tuple[int, ...] = ()


def scored_years(years: np.ndarray, settings: ClosedLoopSettings, window: Any) -> np.ndarray:
    """Which of the years a window holds: by default, all with a TAC."""
    if window is None:
        return np.arange(len(years)) >= len(settings.interim)
    given = settings.replace(window=window).window or ()
    first, last = (each if each > len(years) else years[0] + each - 1 for each in given)
    if not years[0] <= first <= last <= years[-1]:
        raise InputError(
            f"The years to score cannot be {window[0]} to {window[1]}. The loop runs from "
            f"{years[0]} to {years[-1]}: give two of those, or two from 1 to {len(years)}."
        )
    return (years >= first) & (years <= last)


class ClosedLoop:
    """The runs of each procedure in each trial. Made by `closed_loop`.

    Attributes
    ----------
    years, procedures, trials, settings
        What was run.
    caveat, cautions
        Those of the truth, and of any model rule's first fit.
    """

    KIND = "closed_loop"

    def __init__(self, details: Details, paths: np.ndarray, msy: np.ndarray) -> None:
        self.details, self.settings = details, details.settings
        self.procedures, self.trials = list(details.names), list(dict(self.settings.all_trials))
        self.years = details.last_year + 1 + np.arange(self.settings.years)
        self.caveat, self.cautions = details.caveat, details.cautions
        self._cells = list(product(self.procedures, self.trials))
        cells, runs = len(self._cells), self.settings.runs
        if (paths.shape, msy.shape) != (
            (cells, len(QUANTITIES), runs, len(self.years)),
            (cells, runs),
        ):
            raise InputError("The stored closed loop is damaged. Run it again.")
        self._paths, self._msy = paths, msy

    @property
    def converged(self) -> bool:
        return is_converged(self.caveat)

    def paths(self, procedure: str, trial: str = REFERENCE) -> dict[str, np.ndarray]:
        """B_Bmsy, F_Fmsy, B_K, the reported catch and the TAC, each as runs × years."""
        cell = known("procedure", procedure, self.procedures), known("trial", trial, self.trials)
        return dict(zip(QUANTITIES, self._paths[self._cells.index(cell)].copy(), strict=True))

    def status_draws(self, procedure: str, trial: str = REFERENCE) -> StatusDraws:
        paths = self.paths(procedure, trial)
        return StatusDraws(self.years, paths["B_Bmsy"], paths["F_Fmsy"], caveat=self.caveat)

    def scored(self, window: tuple[int, int] | None = None) -> np.ndarray:
        return scored_years(self.years, self.settings, window or self.settings.window)

    def performance(self, window: tuple[int, int] | None = None) -> pd.DataFrame:
        """A row per procedure, or with trials per procedure and trial.

        `window` is the first and last year to score, or how far ahead they are, such as (11, 15).
        B_Bmsy, F_Fmsy, B_K and C_MSY are the medians, over runs, of each run's mean.
        """
        scored, failures = self.scored(window), self.failures()
        decided = np.isin(np.arange(len(self.years)), self.settings.decisions) & scored
        rows = []
        for at, (procedure, trial) in enumerate(self._cells):
            whole = self.paths(procedure, trial)
            path = {name: each[:, scored] for name, each in whole.items()}
            path["C_MSY"] = path["catch"] / self._msy[at][:, None]
            last = np.insert(whole["TAC"][:, :-1], 0, self.details.last_catch, axis=1)
            own = (failures["procedure"] == procedure) & (failures["trial"] == trial)
            rows.append(
                {
                    "p_green": quadrant_shares(path["B_Bmsy"], path["F_Fmsy"])["green"].mean(),
                    "p_below_limit": (path["B_Bmsy"] < self.settings.b_limit).any(axis=1).mean(),
                    "mean_catch": path["catch"].mean(),
                    "catch_change": _mean_change(whole["TAC"][:, decided], last[:, decided]),
                    **{n: np.median(path[n].mean(axis=1)) for n in (*QUANTITIES[:3], "C_MSY")},
                    "p_shutdown": (path["C_MSY"] < SHUTDOWN).mean(),
                    "failures": int(own.sum()),
                }
            )
        table = pd.DataFrame(rows, pd.MultiIndex.from_tuples(self._cells, names=_CELL))
        table = table if self.settings.trials else table.droplevel("trial")
        return table.assign(converged=self.converged)

    def trajectories(self, interval: float = 0.95) -> pd.DataFrame:
        """A row per procedure, trial, quantity and year, with columns median, lower and upper."""
        return self._tidy(
            tidy_trajectories(self.years, self.paths(*c), interval) for c in self._cells
        )

    def kobe_by_year(self) -> pd.DataFrame:
        """A row per procedure, trial and year, with the share of runs in each quadrant."""
        return self._tidy(self.status_draws(*c).kobe_by_year().reset_index() for c in self._cells)

    def runs(self) -> pd.DataFrame:
        """A row per procedure, trial, run and year."""
        run, year = np.meshgrid(1 + np.arange(self.settings.runs), self.years, indexing="ij")
        columns = ({"run": run, "year": year} | self.paths(*cell) for cell in self._cells)
        return self._tidy(pd.DataFrame({n: each[n].ravel() for n in each}) for each in columns)

    def failures(self) -> pd.DataFrame:
        """A row for each decision at which a procedure failed, and so kept its last TAC."""
        return pd.DataFrame(list(self.details.failures), columns=[*_CELL, "run", "year", "reason"])

    @property
    def notices(self) -> tuple[str, ...]:
        return tuple(self._notices())

    def _notices(self) -> Iterator[str]:
        for name, rows in self.failures().groupby("procedure", sort=False):
            first, count = rows.iloc[0], len(rows)
            trial = when(self.settings.trials, f" of the trial {quoted(first['trial'])}")
            yield (
                f"{quoted(name)} failed at {count:,} {plural('decision', count)}, and kept its "
                f"last TAC there. The first was in run {first['run']}{trial}, for {first['year']}: "
                f"{first['reason'].rstrip('.')}."
            )
        refits = self.settings.runs * len(self.settings.decisions)
        for (name, trial), count in zip(self._cells, self.details.strained, strict=True):
            if count > _NOTABLE_STRAIN * refits:
                yield (
                    f"In {percent(count / refits)} of the quick refits of {quoted(name)}"
                    f"{when(self.settings.trials, f' in {quoted(trial)}')}, the new data lay far "
                    "from what the first fit expected. Check it with full refits."
                )
        if self.settings.max_change is not None and not self._last_tac():
            yield "The last catch is zero, and a limit on change keeps a TAC of zero at zero."

    def _last_tac(self) -> float:
        return (self.details.last_catch, *self.settings.interim)[-1]

    def _tidy(self, frames: Iterator[pd.DataFrame]) -> pd.DataFrame:
        rows = pd.concat(frames, keys=self._cells, names=[*_CELL, None]).reset_index(_CELL)
        return rows.reset_index(drop=True).assign(converged=self.converged)

    def to_parts(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        return self.details.to_dict(), {"paths": self._paths, "msy": self._msy}

    @classmethod
    def from_parts(cls, details: Mapping[str, Any], arrays: Mapping[str, np.ndarray]) -> Self:
        return cls(Details.from_dict(details), arrays["paths"], arrays["msy"])

    def __repr__(self) -> str:
        title = f"Closed loop: {self.settings.runs:,} runs, {self.years[0]}–{self.years[-1]}"
        table = self.performance().iloc[:, :4].round(3).to_string()
        lines = [title, self.caveat.upper(), table, *self.cautions, *self.notices, SCREENING]
        return "\n".join(filter(None, lines))


_CELL = ["procedure", "trial"]


def _mean_change(tac: np.ndarray, last: np.ndarray) -> float:
    """A fishery that stays shut has no change, and one that reopens has none that is a share."""
    changes = np.r_[np.abs(tac[last > 0] / last[last > 0] - 1), tac[(last == 0) & (tac == 0)]]
    return float(changes.mean()) if changes.size else np.nan
