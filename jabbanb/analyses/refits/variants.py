"""What peels and jackknife runs share: refitting a fit's variants, and keeping their summaries."""

import warnings
from collections.abc import Mapping, Sequence
from threading import Event
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from jabbanb.errors import ConvergenceWarning
from jabbanb.fitting.executor import Fits, fit_many
from jabbanb.fitting.result import Fit
from jabbanb.fitting.settings import Sampling
from jabbanb.progress import Progress
from jabbanb.scenario.scenario import Scenario

Columns = Mapping[str, Any]
ESTIMATE: Columns = {"median": float, "lower": float, "upper": float}


def refit(
    fit: Fit,
    scenarios: Mapping[str, Scenario],
    executor: Any,
    progress: Progress | bool | None,
    cancel: Event | None,
) -> Fits:
    """Fit variants of a fit's scenario, with its own data, seed and convergence targets."""
    sampling = fit.record.sampling
    if sampling.draws == Sampling().draws:
        # Refits are compared by their medians, which need fewer draws than the limits of advice.
        sampling = sampling.replace(draws=sampling.draws // 2)
    return fit_many(
        fit.data,
        scenarios,
        seed=fit.seed,
        sampling=sampling,
        executor=executor,
        progress=progress,
        cancel=cancel,
        warn=False,
    )


class Refits:
    """Summaries of a fit and its refits, small enough to keep in a session file.

    The table `runs` starts with the full fit. A run that failed has the reason in `failure`, and
    no rows in the other tables.
    """

    TABLES: ClassVar[Mapping[str, Columns]]
    KEY: ClassVar[str]
    """The column that says which run a row belongs to."""

    def __init__(self, tables: Mapping[str, Any], notices: Sequence[str] = ()) -> None:
        self._tables = {
            name: pd.DataFrame(tables[name], columns=list(columns)).astype(dict(columns))
            for name, columns in self.TABLES.items()
        }
        self.notices = tuple(notices)

    @property
    def empty(self) -> bool:
        """True if there is no refit to compare with the full fit; `notices` or `caveat` say why."""
        return bool((self._tables["runs"]["failure"] == "").sum() < 2)

    @property
    def converged(self) -> bool:
        """True if the full fit and every refit converged."""
        return bool(self._tables["runs"]["converged"].all())

    @property
    def caveat(self) -> str:
        """The runs that failed or did not converge, to show beside these numbers; or nothing."""
        runs = self._tables["runs"]
        failed = runs["failure"] != ""
        groups = {"Not converged": ~runs["converged"] & ~failed, "Failed": failed}
        return "; ".join(
            f"{what}: {self._describe(runs.loc[which, self.KEY].tolist())}"
            for what, which in groups.items()
            if which.any()
        )

    def trajectories(self) -> pd.DataFrame:
        """A row per run, quantity and year, with the median and its 95% interval."""
        return self._with_run_details("trajectories")

    def _describe(self, keys: list[Any]) -> str:
        raise NotImplementedError

    def _with_run_details(self, name: str, *details: str) -> pd.DataFrame:
        runs = self._tables["runs"][[self.KEY, *details, "converged"]]
        return self._tables[name].merge(runs, on=self.KEY)

    def _warn(self) -> None:
        if self.caveat:
            message = f"{type(self).__name__}: {self.caveat}."
            warnings.warn(message, ConvergenceWarning, stacklevel=3)

    def to_parts(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        """The text as JSON values and the numbers as arrays, for a session file."""
        text: dict[str, list[Any]] = {}
        arrays: dict[str, np.ndarray] = {}
        for name, columns in self.TABLES.items():
            for column, kind in columns.items():
                values = self._tables[name][column]
                if kind == "str":
                    codes, labels = values.factorize()
                    text[f"{name}.{column}"], arrays[f"{name}.{column}"] = labels.tolist(), codes
                else:
                    arrays[f"{name}.{column}"] = values.to_numpy()
        return {"labels": text, "notices": list(self.notices)}, arrays

    @classmethod
    def from_parts(cls, content: Mapping[str, Any], arrays: Mapping[str, np.ndarray]) -> Self:
        def column(key: str, kind: Any) -> Any:
            return (
                [content["labels"][key][at] for at in arrays[key]] if kind == "str" else arrays[key]
            )

        tables = {
            name: {each: column(f"{name}.{each}", kind) for each, kind in columns.items()}
            for name, columns in cls.TABLES.items()
        }
        return cls(tables, [str(notice) for notice in content["notices"]])
