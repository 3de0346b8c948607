"""`closed_loop`: management procedures tested against the truths that a fit allows."""

import warnings
from collections.abc import Hashable, Mapping
from functools import partial
from threading import Event
from typing import Any

import numpy as np

from jabbanb.analyses.closed_loop.deciding import Function
from jabbanb.analyses.closed_loop.loop import Outcome, run_batch, seen_by
from jabbanb.analyses.closed_loop.procedures import ModelRule, Procedure
from jabbanb.analyses.closed_loop.record import DataSeen, for_later_data, history_of
from jabbanb.analyses.closed_loop.result import ClosedLoop, Details, scored_years
from jabbanb.analyses.closed_loop.resuming import resumed
from jabbanb.analyses.closed_loop.settings import ClosedLoopSettings
from jabbanb.analyses.closed_loop.truth import RECENT_YEARS, continuing, draw_truths
from jabbanb.analyses.ensemble.pooling import Ensemble
from jabbanb.analyses.projection.api import fits_and_rows
from jabbanb.checking import require
from jabbanb.data.stock import StockData
from jabbanb.errors import InputError
from jabbanb.fitting import api
from jabbanb.fitting.result import Fit
from jabbanb.fitting.status import joint_caveat
from jabbanb.progress import Progress
from jabbanb.value import checked_seed
from jabbanb.wording import listed, quoted

Procedures = Mapping[str, Procedure | Function]
# Runs in a batch: enough to repay its overhead, and few enough to show progress and fit in cache.
_PLAIN_BATCH, _QUICK_BATCH, _FULL_BATCH = 1000, 25, 2


def closed_loop(
    truth: Fit | Ensemble,
    procedures: Procedures,
    *,
    seed: int = 1,
    executor: Any = None,
    progress: Progress | bool | None = None,
    cancel: Event | None = None,
    warn: bool = True,
    **settings: Any,
) -> ClosedLoop:
    """Test management procedures in closed loop, on stocks drawn from a posterior.

    The truth is a production model, so this screens rules. It does not replace an age-structured
    evaluation. After an interruption, the same call carries on from the runs that were finished.

    Parameters
    ----------
    truth
        A fit, or an ensemble of fits.
    procedures
        By name: `ConstantCatch`, `IndexRule`, `RatioRule`, `ModelRule`, or a function that returns
        a TAC. A function is given the data seen in one run, with `catch`, `indices`, `year` and
        `last_tac`, and `stock()` for a fit.
    seed
        Every procedure and trial shares the random numbers that follow from it.
    executor, progress, cancel
        As for `fit_many`.
    warn
        Whether to warn if a procedure failed in any run.
    **settings
        Any of `ClosedLoopSettings`, such as years, runs, cycle, data_lag, max_change and trials.

    Returns
    -------
    ClosedLoop
        Its `performance()` has a row for each procedure, and `trajectories()` the years.

    Examples
    --------
    >>> import jabbanb as jb
    >>> fit = jb.fit(jb.example(), jb.Scenario(catch_error="none"))
    >>> rules = {"Constant": jb.ConstantCatch(catch=25000), "Halved": lambda x: x.last_tac / 2}
    >>> jb.closed_loop(fit, rules, years=9, runs=20).performance().index.tolist()
    ['Constant', 'Halved']
    """
    loop, seed = ClosedLoopSettings(**settings), checked_seed(seed)
    _check(procedures, loop)
    weights = truth.weights.values() if isinstance(truth, Ensemble) else [1.0]
    members = [(fit, w) for (fit, _), w in zip(fits_and_rows(truth), weights, strict=True)]
    lead = max(members, key=lambda member: member[1])[0]
    scored_years(lead.years[-1] + 1 + np.arange(loop.years), loop, loop.window)
    each_has = [continuing(fit.posterior.resolved) for fit, _ in members]
    names = [name for name in each_has[0] if all(name in own for own in each_has)]
    history, running = history_of(lead), {"executor": executor, "cancel": cancel}
    ready = {name: _completed(name, each, lead, names) for name, each in procedures.items()}
    first_fits = {
        name: _first_fit(each, lead, history, loop, **running) for name, each in ready.items()
    }
    sizes = {_batch_size(each) for each in ready.values()}
    truths = {size: draw_truths(members, names, loop, seed, size) for size in sizes}

    # The members are known by their content, since a key must not keep a fit alive.
    pool = tuple(
        (fit.data.fingerprint, fit.scenario, fit.seed, fit.record, w) for fit, w in members
    )
    shared = pool, seed, loop.replace(procedures=(), trials=(), window=None, b_limit=1)
    jobs: dict[Hashable, Any] = {}
    cells: dict[tuple[str, str], list[Hashable]] = {}
    for name, procedure in ready.items():
        # A function may not give the same TACs twice, so its runs are never taken up again.
        identity = procedure if isinstance(procedure, Procedure) else object()
        for trial_name, trial in loop.all_trials:
            for batch in truths[_batch_size(procedure)]:
                key = shared, identity, trial, batch.runs
                jobs[key] = partial(
                    run_batch, batch, history, procedure, first_fits[name], trial, loop
                )
                cells.setdefault((name, trial_name), []).append(key)
    outcomes, failed = resumed(lead, jobs, "batches of runs", progress=progress, **running)
    for (name, _), keys in cells.items():
        for job in set(keys) & failed.keys():
            raise InputError(f"The procedure {quoted(name)} could not be run. {failed[job]}")

    fitted = [each for each in first_fits.values() if each is not None and not each.converged]
    details = Details(
        settings=loop.replace(
            procedures={n: p for n, p in ready.items() if isinstance(p, Procedure)}
        ),
        names=tuple(procedures),
        seed=seed,
        last_year=int(lead.years[-1]),
        last_catch=float(history.catch.iloc[-1]),
        unit=history.unit,
        simulated=history.simulated,
        members=len(members),
        indices=tuple(names),
        caveat=joint_caveat([truth.caveat, *(each.caveat for each in fitted)]),
        cautions=truth.cautions,
    )
    result = _joined(
        details, {cell: [outcomes[key] for key in keys] for cell, keys in cells.items()}
    )
    if warn and len(result.failures()):
        warnings.warn(" ".join(result.notices), stacklevel=2)
    return result


def _check(procedures: Procedures, loop: ClosedLoopSettings) -> None:
    require("The procedures", procedures, Mapping, "Give a dict by name.")
    if not procedures:
        raise InputError("There is no procedure to test. Add one.")
    for name, each in procedures.items():
        require("A procedure's name", name, str)
        if isinstance(each, type) or not (isinstance(each, Procedure) or callable(each)):
            raise InputError(
                f"{quoted(name)} is not a procedure. Give a ConstantCatch(...), IndexRule(...), "
                "RatioRule(...) or ModelRule(...), or a function of the data seen."
            )
    in_full = sum(_batch_size(each) == _FULL_BATCH for each in procedures.values())
    loop.check_size(len(procedures), in_full)


def _batch_size(procedure: Procedure | Function) -> int:
    if isinstance(procedure, ModelRule) and procedure.refit == "full":
        return _FULL_BATCH
    is_plain = isinstance(procedure, Procedure) and not isinstance(procedure, ModelRule)
    return _PLAIN_BATCH if is_plain else _QUICK_BATCH


def _completed(
    name: str, procedure: Procedure | Function, lead: Fit, names: list[str]
) -> Procedure | Function:
    if isinstance(procedure, ModelRule):
        # Were it each run's own member, the procedure would know which model is true.
        return procedure.replace(scenario=procedure.scenario or lead.scenario)
    index = getattr(procedure, "index", None) if isinstance(procedure, Procedure) else None
    if index is not None and index not in names:
        choice = f"Choose from {listed(names)}." if names else "None does: use another procedure."
        raise InputError(
            f"{quoted(name)} follows {quoted(index)}, which does not continue. An index does if "
            f"every scenario of the truth fits it in one of the last {RECENT_YEARS} years. {choice}"
        )
    return procedure


def _first_fit(
    procedure: Procedure | Function,
    lead: Fit,
    history: StockData,
    loop: ClosedLoopSettings,
    **running: Any,
) -> Fit | None:
    """A model rule's fit to as much of the history as its first decision sees."""
    if not isinstance(procedure, ModelRule) or procedure.scenario is None:
        return None
    last_seen = int(lead.years[-1]) + min(1 + len(loop.interim) - loop.data_lag, 0)
    seen = seen_by(last_seen + 1, 1, history, np.zeros((1, 0)), {})
    data = DataSeen.of(seen, 0, history).stock()
    scenario = for_later_data(procedure.scenario, history, last_seen)
    key = data.fingerprint, scenario
    job = partial(
        api.fit, data, scenario, seed=lead.seed, sampling=lead.record.sampling, warn=False
    )
    fits, failed = resumed(lead, {key: job}, "fits", **running)
    if failed:
        raise InputError(
            f"The model rule cannot be fitted to data up to {last_seen}. {failed[key]}"
        )
    return fits[key]


def _joined(details: Details, cells: Mapping[tuple[str, str], list[Outcome]]) -> ClosedLoop:
    paths = [np.concatenate([each.paths for each in parts], axis=1) for parts in cells.values()]
    msy = [np.concatenate([each.msy for each in parts]) for parts in cells.values()]
    failures = [
        (*cell, *failure)
        for cell, parts in cells.items()
        for each in parts
        for failure in each.failures
    ]
    strained = [sum(each.strained for each in parts) for parts in cells.values()]
    details = details.replace(failures=failures, strained=strained)
    return ClosedLoop(details, np.stack(paths), np.stack(msy))
