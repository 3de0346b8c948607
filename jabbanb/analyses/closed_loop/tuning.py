"""`tune`: the value of one setting at which a procedure gives a chosen probability of green."""

from functools import cache, reduce
from threading import Event
from typing import Any, TypeVar

from jabbanb.analyses.closed_loop.api import closed_loop
from jabbanb.analyses.closed_loop.procedures import Procedure
from jabbanb.analyses.ensemble.pooling import Ensemble
from jabbanb.checking import known, require
from jabbanb.errors import InputError
from jabbanb.fitting.result import Fit
from jabbanb.progress import Progress, reporting
from jabbanb.rounding import number, percent
from jabbanb.value import Value

Tuned = TypeVar("Tuned", bound=Procedure)
TOLERANCE = 0.01
_DOUBLINGS, _HALVINGS = 6, 24


def tune(
    truth: Fit | Ensemble,
    procedure: Tuned,
    p_green: float = 0.6,
    *,
    setting: str | None = None,
    progress: Progress | bool | None = None,
    cancel: Event | None = None,
    **loop: Any,
) -> Tuned:
    """The procedure, with one setting moved until the stock is green with a chosen probability.

    Parameters
    ----------
    truth
        A fit, or an ensemble of fits.
    procedure
        A built-in procedure. The search starts from its own value, and goes 64 times either way.
    p_green
        The share of run-years to be in the green quadrant, to within 0.01.
    setting
        What to move: by default its catch, target or base_catch, or "rule.target" of a model rule.
    progress, cancel
        As for `fit_many`.
    **loop
        As for `closed_loop`. IOTC tunes with `window=(11, 15)`.

    Returns
    -------
    The same kind of procedure. If no value reaches the probability, an `InputError` says how near
    any came.

    Examples
    --------
    >>> import jabbanb as jb
    >>> fit = jb.fit(jb.example(), jb.Scenario(catch_error="none"))
    >>> tuned = jb.tune(fit, jb.ConstantCatch(catch=25000), 0.6, window=(11, 15))
    >>> 10000 < tuned.catch < 50000
    True
    """
    require("The procedure", procedure, Procedure, "A function has no setting to tune.")
    if not isinstance(p_green, float) or not 0 < p_green < 1:
        raise InputError(f"The probability cannot be {p_green!r}. Give a share, such as 0.6.")
    path = (setting or procedure.tuned_by).split(".")
    start = reduce(
        lambda value, name: getattr(value, known("setting", name, dict(value))), path, procedure
    )
    if not isinstance(start, float) or start <= 0:
        raise InputError(f"Tuning needs {path[-1]} to start as a number above 0, not {start!r}.")
    gaps: dict[float, float] = {}

    with reporting(progress) as report:

        @cache
        def gap(value: float) -> float:
            report(1 - 0.85 ** len(gaps), f"Trying {number(value)}")
            rule = {"Tuned": _with(procedure, path, value)}
            result = closed_loop(truth, rule, cancel=cancel, warn=False, **loop | {"trials": ()})
            gaps[value] = float(result.performance()["p_green"].iloc[0]) - p_green
            return gaps[value]

        ends = _bracket(gap, start, lambda value: _allows(procedure, path, value))
        for _ in range(_HALVINGS if ends else 0):
            if min(map(abs, gaps.values())) <= TOLERANCE / 4:
                break
            middle = float(f"{(ends[0] * ends[1]) ** 0.5:.6g}")
            ends[(gap(middle) > 0) != (gap(ends[0]) > 0)] = middle
    best = min(gaps, key=lambda value: abs(gaps[value]))
    if abs(gaps[best]) > TOLERANCE:
        fix = "Use more runs" if ends else "Allow larger changes of TAC, or score later years"
        raise InputError(
            f"No {path[-1].replace('_', ' ')} from {number(min(gaps))} to {number(max(gaps))} "
            f"gives a {percent(p_green)} probability of green. The nearest is "
            f"{percent(p_green + gaps[best])}, at {number(best)}. {fix}, or aim for another."
        )
    return _with(procedure, path, best)


def _bracket(gap: Any, start: float, allowed: Any) -> list[float]:
    """The nearest two values on either side of the aim, or none."""
    gap(start)
    for doublings in range(_DOUBLINGS):
        for factor in (2.0, 0.5):
            near, far = start * factor**doublings, start * factor ** (doublings + 1)
            if allowed(far) and (gap(near) > 0) != (gap(far) > 0):
                return [near, far]
    return []


def _with(value: Any, path: list[str], new: float) -> Any:
    name, *rest = path
    return value.replace(**{name: _with(getattr(value, name), rest, new) if rest else new})


def _allows(procedure: Value, path: list[str], value: float) -> bool:
    try:
        _with(procedure, path, value)
    except InputError:
        return False
    return True
