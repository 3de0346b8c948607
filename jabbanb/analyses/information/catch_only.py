"""What the indices add: a fit beside the run with its catch and priors alone."""

from collections.abc import Mapping
from threading import Event
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from jabbanb.analyses.diagnostics.series import check_fit
from jabbanb.analyses.refits.hindcast import years_with_data
from jabbanb.analyses.refits.variants import ESTIMATE, Columns, Refits, refit
from jabbanb.fitting.result import Fit
from jabbanb.fitting.status import quantiles
from jabbanb.progress import Progress

FULL, ALONE = "With the indices", "Catch and priors alone"
QUANTITIES = ("K", "r", "MSY", "B_K", "B_Bmsy", "F_Fmsy")
CONFLICT = 2.0
LITTLE_CONTRACTION = 0.25


class IndexInformation(Refits):
    """A fit, and its refit without any index or auxiliary series."""

    KEY = "run"
    TABLES: ClassVar[Mapping[str, Columns]] = {
        "runs": {"run": "str", "converged": bool, "failure": "str"},
        "estimates": {
            "run": "str",
            "quantity": "str",
            "log_mean": float,
            "log_sd": float,
            **ESTIMATE,
        },
        "trajectories": {"run": "str", "quantity": "str", "year": int, **ESTIMATE},
    }

    def estimates(self) -> pd.DataFrame:
        """A row per run and quantity: median, 95% interval, and the mean and sd of the log."""
        return self._with_run_details("estimates")

    def summary(self) -> pd.DataFrame:
        """A row per quantity: its `contraction` and `shift` on logs, and a `verdict`.

        Contraction is the share of the variance that the indices remove. Shift is how far they
        move the mean, in sds of the run without them. Status is that of the last year.
        """
        rows = self._tables["estimates"].set_index("quantity")
        alone = rows[rows["run"] == ALONE]
        full = rows[rows["run"] == FULL].loc[alone.index]
        contraction = 1 - (full["log_sd"] / alone["log_sd"]) ** 2
        shift = (full["log_mean"] - alone["log_mean"]) / alone["log_sd"]
        verdict = np.select(
            [shift.abs() > CONFLICT, contraction < LITTLE_CONTRACTION],
            ["conflict", "priors and catch decide"],
            "informed",
        )
        columns = {"contraction": contraction, "shift": shift, "verdict": verdict}
        return pd.DataFrame(columns).assign(converged=self.converged)

    def _describe(self, keys: list[Any]) -> str:
        words = {FULL: "the full fit", ALONE: "the run without indices"}
        return ", ".join(words[key] for key in keys)

    def __repr__(self) -> str:
        table = "" if self.empty else self.summary().iloc[:, :3].round(2).to_string()
        lines = ["What the indices add", self.caveat.upper(), table, *self.notices]
        return "\n".join(filter(None, lines))


def index_information(
    fit: Fit,
    *,
    executor: Any = None,
    progress: Progress | bool | None = None,
    cancel: Event | None = None,
    warn: bool = True,
) -> IndexInformation:
    """Refit with the catch and the priors alone, to see what the indices add.

    For a catch-only fit the result is `empty`, and says so in `notices`.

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
        Give a `ConvergenceWarning` if a fit did not converge.

    Returns
    -------
    IndexInformation
        Its `summary()` says how far the indices narrow and move each estimate.

    Examples
    --------
    >>> import jabbanb as jb
    >>> fit = jb.fit(jb.example(), jb.Scenario(catch_error="none"))
    >>> contraction = jb.index_information(fit).summary()["contraction"]
    """
    check_fit(fit)
    scenario, notices, variants = fit.scenario, [], {}
    if not years_with_data(fit.posterior.resolved):
        notices.append("No index is fitted, so the fit rests on the catch and the priors alone.")
    else:
        variants[ALONE] = scenario.with_indices(fit.data, []).replace(auxiliary=None)
    if fit.posterior.resolved.quiet_years.any():
        notices.append("The run without indices has full process error in every year.")
    fits = refit(fit, variants, executor, progress, cancel)
    notices += [f"The run without indices failed. {why}" for why in fits.failures.values()]
    made = {FULL: fit, **fits}
    runs = [(run, each.converged, "") for run, each in made.items()]
    paths = [
        each.trajectories(quantities=QUANTITIES[-2:]).assign(run=run) for run, each in made.items()
    ]
    tables = {
        "runs": runs + [(run, False, why) for run, why in fits.failures.items()],
        "estimates": [row for run, each in made.items() for row in _estimates(run, each)],
        "trajectories": pd.concat(paths, ignore_index=True),
    }
    result = IndexInformation(tables, notices)
    if warn:
        result._warn()
    return result


def _estimates(run: str, fit: Fit) -> list[tuple[Any, ...]]:
    draws = fit.posterior.quantities()
    # With no catch in the last year F is zero, which has no logarithm.
    logs = {name: np.log(draws[name]) for name in QUANTITIES if (draws[name] > 0).all()}
    return [
        (run, name, each.mean(), each.std(ddof=1), *quantiles(draws[name], 0.95).values())
        for name, each in logs.items()
    ]
