"""Finished pieces of long work, kept while their fit lives, so that the same call carries on."""

from collections.abc import Callable, Hashable, Mapping
from threading import Lock
from typing import Any
from weakref import WeakKeyDictionary

from jabbanb.fitting.executor import run_jobs
from jabbanb.fitting.result import Fit

# Besides those of the call in hand. They spare the other procedures when one's slider moves.
_SPARE_PIECES = 64
_FINISHED: WeakKeyDictionary[Fit, dict[Hashable, Any]] = WeakKeyDictionary()
_LOCK = Lock()


def resumed(
    fit: Fit,
    jobs: Mapping[Hashable, Callable[..., Any]],
    noun: str,
    **running: Any,
) -> tuple[dict[Hashable, Any], dict[Hashable, str]]:
    """What each job gives, and why any failed. A job's key must be all that decides its result."""
    with _LOCK:
        finished = _FINISHED.setdefault(fit, {})
        for key in [key for key in finished if key not in jobs][:-_SPARE_PIECES]:
            del finished[key]
        results = {key: finished[key] for key in jobs if key in finished}

    def keep(key: Hashable, result: Any) -> None:
        with _LOCK:
            results[key] = finished[key] = result

    left = {key: job for key, job in jobs.items() if key not in results}
    return results, run_jobs(left, keep, done_before=len(results), noun=noun, **running)
