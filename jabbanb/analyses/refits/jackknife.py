"""The jackknife: how the answer changes when each index is left out in turn."""

from collections.abc import Mapping
from threading import Event
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from jabbanb.analyses.diagnostics.series import check_fit
from jabbanb.analyses.diagnostics.statistics import rmse
from jabbanb.analyses.refits.variants import ESTIMATE, Columns, Refits, refit
from jabbanb.fitting.result import Fit
from jabbanb.progress import Progress
from jabbanb.wording import listed, plural

NONE = ""
"""What the full fit leaves out. No index can have this name."""
_ESTIMATES = ("B_Bmsy", "F_Fmsy", "MSY")


class Jackknife(Refits):
    """A fit, and a refit without each of its indices. `left_out` is "" for the full fit."""

    KEY = "left_out"
    TABLES: ClassVar[Mapping[str, Columns]] = {
        "runs": {
            "left_out": "str",
            **dict.fromkeys((*_ESTIMATES, "p_green", "RMSE"), float),
            "converged": bool,
            "failure": "str",
        },
        "trajectories": {"left_out": "str", "quantity": "str", "year": int, **ESTIMATE},
    }

    def summary(self) -> pd.DataFrame:
        """A row per run: final-year medians, their change from the full fit, and RMSE in %."""
        runs = self._tables["runs"].set_index("left_out")
        changes = {f"{name}_change": runs[name] / runs[name].iloc[0] - 1 for name in _ESTIMATES}
        verdicts = ["converged", "failure"]
        return runs.drop(columns=verdicts).assign(**changes).join(runs[verdicts])

    def _describe(self, keys: list[Any]) -> str:
        names = [name for name in keys if name != NONE]
        words = ["the full fit"] * (NONE in keys)
        words += [f"the {plural('run', len(names))} without {listed(names)}"] * bool(names)
        return ", ".join(words)

    def __repr__(self) -> str:
        table = self.summary()[[*_ESTIMATES, "p_green", "RMSE"]].rename({NONE: "(none)"}).round(3)
        lines = ["Jackknife by index", self.caveat.upper(), table.to_string(), *self.notices]
        return "\n".join(filter(None, lines))


def jackknife(
    fit: Fit,
    *,
    executor: Any = None,
    progress: Progress | bool | None = None,
    cancel: Event | None = None,
    warn: bool = True,
) -> Jackknife:
    """Refit without each index in turn. An index split at a break is left out as a whole.

    With fewer than two indices the result is `empty`, and says so in `notices`.

    Parameters
    ----------
    fit
        The result of `fit`.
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
    Jackknife
        Its `summary()` has the estimates without each index.

    Examples
    --------
    >>> import jabbanb as jb
    >>> fit = jb.fit(jb.example(), jb.Scenario(catch_error="none"))
    >>> estimates = jb.jackknife(fit).summary()
    """
    check_fit(fit)
    names = list(dict.fromkeys(fit.posterior.resolved.observations["index"]))
    notices, variants = [], {}
    if len(names) < 2:
        notices.append("A jackknife needs two indices or more, so no refit was made.")
    else:
        variants = {
            name: fit.scenario.with_indices(fit.data, [each for each in names if each != name])
            for name in names
        }
    fits = refit(fit, variants, executor, progress, cancel)
    notices += [f"The run without {name} failed. {why}" for name, why in fits.failures.items()]

    made = {NONE: fit, **fits}
    runs = [
        {"left_out": name, **_estimates(made[name]), "failure": ""}
        if name in made
        else {"left_out": name, "converged": False, "failure": fits.failures[name]}
        for name in (NONE, *variants)
    ]
    paths = [
        each.trajectories(quantities=_ESTIMATES[:2]).assign(left_out=name)
        for name, each in made.items()
    ]
    result = Jackknife({"runs": runs, "trajectories": pd.concat(paths, ignore_index=True)}, notices)
    if warn:
        result._warn()
    return result


def _estimates(fit: Fit) -> dict[str, Any]:
    draws = fit.posterior.quantities()
    return {
        **{name: np.median(draws[name]) for name in _ESTIMATES},
        "p_green": fit.kobe()["green"],
        "RMSE": rmse(fit),
        "converged": fit.converged,
    }
