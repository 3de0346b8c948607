"""The loop itself: a batch of runs under one procedure and one trial."""

from threading import Event
from typing import NamedTuple

import numpy as np

from jabbanb.analyses.closed_loop.deciding import Decider, Function
from jabbanb.analyses.closed_loop.procedures import ConstantCatch, Procedure, Seen
from jabbanb.analyses.closed_loop.settings import ClosedLoopSettings, Trial
from jabbanb.analyses.closed_loop.truth import Truth
from jabbanb.analyses.projection.dynamics import run_forward
from jabbanb.data.stock import StockData
from jabbanb.fitting.result import Fit

LARGEST_HARVEST = 0.9
"""No catch takes more than this share of the biomass."""
QUANTITIES = ("B_Bmsy", "F_Fmsy", "B_K", "catch", "TAC")


class Outcome(NamedTuple):
    paths: np.ndarray
    """`QUANTITIES` × runs × years. The catch is that reported."""
    msy: np.ndarray
    failures: list[tuple[int, int, str]]
    strained: int


def seen_by(
    year: int, lag: int, history: StockData, catch: np.ndarray, indices: dict[str, np.ndarray]
) -> Seen:
    """The data of a decision, from the history and from a run's years so far."""
    runs, count = len(catch), year - lag + 1 - history.catch.index[0]

    def joined(past: np.ndarray, later: np.ndarray) -> np.ndarray:
        return np.hstack([np.broadcast_to(past, (runs, len(past))), later])[:, :count]

    ended, past = np.full(catch.shape, np.nan), history.indices.reindex(history.catch.index)
    every = {str(n): joined(past[n].to_numpy(), indices.get(str(n), ended)) for n in past}
    years = history.catch.index[0] + np.arange(count)
    return Seen(year, years, joined(history.catch.to_numpy(), catch), every, np.zeros(runs))


def run_batch(
    truth: Truth,
    history: StockData,
    procedure: Procedure | Function,
    first_fit: Fit | None,
    trial: Trial,
    settings: ClosedLoopSettings,
    cancel: Event | None = None,
) -> Outcome:
    """The stock moves as in a projection, whose policy in each year is to take the TAC."""
    start, decider = truth.under(trial), Decider(procedure, history, first_fit, truth.runs, cancel)
    stock, first_year = start.stock, int(history.catch.index[-1]) + 1
    depletion, taken, tacs = np.zeros((3, len(truth.runs), settings.years))
    places = iter(range(settings.years))

    def decide(at: int, last: np.ndarray) -> np.ndarray:
        values = truth.indices(trial, depletion[:, :at], taken[:, :at])
        indices = {name: values[:, place] for place, name in enumerate(truth.rows.index)}
        reported = taken[:, :at] / (1 + trial.unreported)
        seen = seen_by(first_year + at, settings.data_lag, history, reported, indices)
        tac = decider.tac(seen._replace(last_tac=last))
        return tac if isinstance(procedure, ConstantCatch) else settings.limited(tac, last)

    def policy(now: np.ndarray) -> np.ndarray:
        at = next(places)
        last = tacs[:, at - 1].copy() if at else np.full(len(now), history.catch.iloc[-1])
        if at < len(settings.interim):
            wanted = tacs[:, at] = np.full(len(now), settings.interim[at])
        else:
            tacs[:, at] = decide(at, last) if at in settings.decisions else last
            wanted = tacs[:, at] * truth.catch_errors[:, at]
        biomass, depletion[:, at] = now * stock.K, now
        taken[:, at] = np.minimum(wanted * (1 + trial.unreported), LARGEST_HARVEST * biomass)
        return taken[:, at] / (biomass * stock.fmsy)

    f_fmsy = run_forward(start, [policy] * settings.years, truth.deviates).f_fmsy
    b_bmsy, reported = depletion / stock.peak[:, None], taken / (1 + trial.unreported)
    strained = decider.updater.strained if decider.updater else 0
    paths = np.stack([b_bmsy, f_fmsy, depletion, reported, tacs])
    return Outcome(paths, stock.msy, decider.failures, strained)
