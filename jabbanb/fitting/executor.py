"""Many scenarios through one executor: every peel, jackknife run and grid is fitted here."""

import warnings
from collections.abc import Callable, Iterator, Mapping, MutableMapping
from concurrent import futures
from contextlib import contextmanager
from functools import partial
from threading import Event
from typing import Any, TypeVar

from jabbanb.data.stock import StockData
from jabbanb.errors import ConvergenceWarning, InputError
from jabbanb.fitting import api
from jabbanb.fitting.result import Fit
from jabbanb.fitting.settings import Sampling
from jabbanb.progress import Progress, reporting, stop_if_cancelled
from jabbanb.scenario.scenario import Scenario

# Each fit runs on two threads of its own, so more workers would only compete with each other.
_WORKERS = 2
# A wait with no timeout would notice neither `cancel` nor, on Windows, Ctrl-C.
_POLL_SECONDS = 0.05
_DEFAULT_SAMPLING = Sampling()

Name = TypeVar("Name")


class Fits(dict[str, Fit]):
    """Fits by scenario name. `failures` says, by name, why any others could not be made."""

    def __init__(self, fits: Mapping[str, Fit], failures: Mapping[str, str]) -> None:
        super().__init__(fits)
        self.failures = dict(failures)

    def __repr__(self) -> str:
        lines = [f"{name}: {fit.caveat or 'converged'}" for name, fit in self.items()]
        lines += [f"{name}: FAILED. {why}" for name, why in self.failures.items()]
        return "\n".join(lines) or "No fits"


def fit_many(
    data: StockData,
    scenarios: Mapping[str, Scenario],
    *,
    seed: int = 1,
    sampling: Sampling = _DEFAULT_SAMPLING,
    executor: Any = None,
    progress: Progress | bool | None = None,
    cancel: Event | None = None,
    done: MutableMapping[str, Fit] | None = None,
    on_fit: Callable[[str, Fit], None] | None = None,
    warn: bool = True,
) -> Fits:
    """Fit each scenario, exactly as `fit` would with the same seed.

    Parameters
    ----------
    data, scenarios
        The stock, and the scenarios by name.
    seed, sampling, progress
        As for `fit`.
    executor
        A `concurrent.futures.Executor` or a Dask `Client`, which is left open. The default is a
        pair of threads.
    cancel
        Setting it raises `CancelledError`. Fits that had finished are in `done`, as after Ctrl-C.
    done
        Fits by name. One made from the same data, scenario, seed and sampling is not made again,
        and new fits are added as they arrive, so the same call resumes an interrupted grid.
    on_fit
        Called with the name and each new fit as it arrives, on the caller's thread.
    warn
        Warn of fits that failed or did not converge.

    Returns
    -------
    dict
        The fits in the order given. Its `failures` attribute explains each one that is missing.

    Examples
    --------
    >>> import jabbanb as jb
    >>> base = jb.Scenario(catch_error="none")
    >>> list(jb.fit_many(jb.example(), {"Schaefer": base, "Fox": base.replace(production="fox")}))
    ['Schaefer', 'Fox']
    """
    _check(data, scenarios)
    fits = dict(_reusable(done or {}, data, scenarios, seed, sampling))

    def keep(name: str, fit: Fit) -> None:
        fits[name] = fit
        if done is not None:
            done[name] = fit
        if on_fit is not None:
            on_fit(name, fit)

    fit = partial(api.fit, data, seed=seed, sampling=sampling, warn=False)
    jobs = {name: partial(fit, each) for name, each in scenarios.items() if name not in fits}
    failures = run_jobs(jobs, keep, executor, progress, cancel, done_before=len(fits))
    result = Fits(
        {name: fits[name] for name in scenarios if name in fits},
        {name: failures[name] for name in scenarios if name in failures},
    )
    if warn:
        _warn(result)
    return result


def run_jobs(
    jobs: Mapping[Name, Callable[..., Any]],
    keep: Callable[[Name, Any], None],
    executor: Any = None,
    progress: Progress | bool | None = None,
    cancel: Event | None = None,
    done_before: int = 0,
    noun: str = "fits",
) -> dict[Name, str]:
    """Call each job with a `cancel` of its own, `keep` what it returns, and say why any failed."""
    failures: dict[Name, str] = {}
    pending: dict[futures.Future[Any], Name] = {}
    total = done_before + len(jobs)

    def collect() -> None:
        for future in [each for each in pending if each.done()]:
            try:
                result = future.result()
            except Exception as error:
                failures[pending[future]] = reason_for(error)
            else:
                keep(pending[future], result)
            del pending[future]

    stop_if_cancelled(cancel)
    with reporting(progress) as report, _pool(executor) as (pool, stop):
        try:
            for name, job in jobs.items():
                pending[pool.submit(job, cancel=stop)] = name
            while waiting := len(pending):
                report((total - waiting) / total, f"{total - waiting} of {total} {noun} done")
                while len(pending) == waiting:
                    stop_if_cancelled(cancel)
                    futures.wait(pending, _POLL_SECONDS, futures.FIRST_COMPLETED)
                    collect()
        except (KeyboardInterrupt, futures.CancelledError):
            collect()
            raise
        finally:
            for future in pending:
                future.cancel()
        report(1.0, f"{total} of {total} {noun} done")
    return failures


def _check(data: StockData, scenarios: Mapping[str, Scenario]) -> None:
    if not isinstance(data, StockData):
        raise InputError("The data must come from read_stock, example or simulate.")
    if not isinstance(scenarios, Mapping):
        raise InputError('Give the scenarios by name, such as {"Base case": Scenario()}.')
    for name, scenario in scenarios.items():
        if not isinstance(scenario, Scenario):
            raise InputError(
                f"'{name}' is not a Scenario. Make one with Scenario(...) or Scenario.from_jabba."
            )


def _reusable(
    done: Mapping[str, Fit],
    data: StockData,
    scenarios: Mapping[str, Scenario],
    seed: int,
    sampling: Sampling,
) -> Iterator[tuple[str, Fit]]:
    fingerprint = data.fingerprint
    for name, scenario in scenarios.items():
        fit = done.get(name)
        if (
            fit is not None
            and not fit.record.preview
            and (fit.scenario, fit.seed, fit.record.sampling) == (scenario, seed, sampling)
            and (fit.data is data or fit.data.fingerprint == fingerprint)
        ):
            yield name, fit


@contextmanager
def _pool(executor: Any) -> Iterator[tuple[futures.Executor, Event | None]]:
    """The executor to submit to, and the event that stops its fits if they share our memory."""
    if executor is None:
        pool = futures.ThreadPoolExecutor(_WORKERS, thread_name_prefix="jabbanb-refit")
    else:
        pool = _as_executor(executor)
    stop = Event()
    try:
        yield pool, stop if isinstance(pool, futures.ThreadPoolExecutor) else None
    finally:
        stop.set()
        if executor is None:
            pool.shutdown(wait=False)


def _as_executor(executor: Any) -> Any:
    if hasattr(executor, "get_executor"):
        # A Dask client would otherwise hash each job's data in search of a repeat.
        return executor.get_executor(pure=False)
    if not isinstance(executor, futures.Executor):
        raise InputError(
            f"The executor cannot be {executor!r}. Give a concurrent.futures executor or a Dask "
            "Client, or leave it out to use threads."
        )
    context = getattr(executor, "_mp_context", None)
    if context is not None and context.get_start_method() == "fork":
        raise InputError(
            "Forked processes can hang in JAX. Make the executor with "
            'mp_context=multiprocessing.get_context("spawn").'
        )
    return executor


def reason_for(error: Exception) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


def _warn(fits: Fits) -> None:
    if fits.failures:
        reasons = "\n".join(f"{name}: {why}" for name, why in fits.failures.items())
        warnings.warn(f"These scenarios could not be fitted:\n{reasons}", stacklevel=3)
    unconverged = [str(name) for name, fit in fits.items() if not fit.converged]
    if unconverged:
        message = f"Not converged: {', '.join(unconverged)}. Each fit's messages say what to try."
        warnings.warn(message, ConvergenceWarning, stacklevel=3)
