"""Asking a procedure for its TACs. A run in which it fails keeps its last TAC, and is named."""

from collections.abc import Callable
from concurrent.futures import CancelledError
from numbers import Real
from threading import Event
from typing import Any

import numpy as np

from jabbanb.analyses.closed_loop.procedures import ModelRule, Procedure, Seen
from jabbanb.analyses.closed_loop.record import DataSeen, for_later_data
from jabbanb.analyses.closed_loop.updating import Updater
from jabbanb.data.stock import StockData
from jabbanb.errors import InputError
from jabbanb.fitting import api
from jabbanb.fitting.executor import reason_for
from jabbanb.fitting.result import Fit
from jabbanb.fitting.settings import Sampling
from jabbanb.progress import stop_if_cancelled

Function = Callable[[DataSeen], Any]
# Only medians are used, and with 100 effective draws those are good to a few per cent.
REFITTING = Sampling(draws=1000, ess=100, rhat=1.05)


class Decider:
    """One procedure, for one batch of runs. It is given nothing of the truth.

    `first_fit` is a model rule's fit to the data of the first decision, which all runs share.
    """

    def __init__(
        self,
        procedure: Procedure | Function,
        history: StockData,
        first_fit: Fit | None,
        runs: range,
        cancel: Event | None,
    ) -> None:
        self._procedure, self._history, self._first_fit = procedure, history, first_fit
        self._runs, self._cancel = runs, cancel
        is_quick = isinstance(procedure, ModelRule) and procedure.refit == "quick"
        self.updater = Updater(first_fit, len(runs)) if first_fit and is_quick else None
        self.failures: list[tuple[int, int, str]] = []
        """The run, counted from 1, the year and the reason."""

    def tac(self, seen: Seen) -> np.ndarray:
        stop_if_cancelled(self._cancel)
        procedure = self._procedure
        if isinstance(procedure, ModelRule) and self.updater:
            return procedure.tac_from(*self.updater.estimates(seen))
        if isinstance(procedure, ModelRule):
            return self._run_by_run(lambda data: self._after_a_full_fit(procedure, data), seen)
        if isinstance(procedure, Procedure):
            return procedure.tac(seen)
        return self._run_by_run(procedure, seen)

    def _run_by_run(self, function: Function, seen: Seen) -> np.ndarray:
        tac = seen.last_tac.copy()
        for at, run in enumerate(self._runs):
            stop_if_cancelled(self._cancel)
            try:
                tac[at] = _checked(function(DataSeen.of(seen, at, self._history)))
            except CancelledError:
                raise
            except Exception as error:
                self.failures.append((run + 1, seen.year, reason_for(error)))
        return tac

    def _after_a_full_fit(self, procedure: ModelRule, data: DataSeen) -> float:
        fit, last_seen = self._first_fit, int(data.catch.index[-1])
        if fit is None or procedure.scenario is None:
            raise ValueError("A model rule needs its scenario and first fit.")
        if last_seen > fit.years[-1]:
            scenario = for_later_data(procedure.scenario, self._history, last_seen)
            running: dict[str, Any] = {"cancel": self._cancel, "warn": False}
            fit = api.fit(data.stock(), scenario, seed=fit.seed, sampling=REFITTING, **running)
            if not fit.converged:
                raise InputError("The refit did not converge.")
        draws = fit.posterior.quantities()
        return float(procedure.tac_from(*(np.median(draws[n]) for n in ("B", "B_Bmsy", "Fmsy"))))


def _checked(tac: Any) -> float:
    tac = tac.item() if isinstance(tac, np.ndarray) and tac.size == 1 else tac
    if isinstance(tac, bool) or not isinstance(tac, Real) or not 0 <= float(tac) < np.inf:
        raise InputError(f"It returned {str(tac)[:60]}, and a TAC must be a number, 0 or more.")
    return float(tac)
