"""One prior: a choice of form, a slider for each of its values, and its 95% range."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from jabbanb.display.table import number
from jabbanb.scenario.jabba_names import ARGUMENT_NAMES
from jabbanb.scenario.priors import (
    RESILIENCE,
    Beta,
    InverseGamma,
    LogNormal,
    Prior,
    Range,
    Resilience,
    Uniform,
    cv_from_log_sd,
)
from jabbanb_widgets.forms.controls import Choice, Control, Group, Note, Number, Row
from jabbanb_widgets.forms.value_controls import setting

Span = tuple[float, float]

_WORDS = {
    "log_sd": "Lognormal, log-sd",
    "cv": "Lognormal, CV",
    "range": "Range",
    "uniform": "Uniform",
    "resilience": "Resilience",
    "beta": "Beta",
    "inverse-gamma": "Inverse-gamma",
    "fixed": "Fixed",
    "default": "Default",
    "none": "None",
}
_SPREADS = (0.02, 2.0)


def prior_group(
    label: str,
    prior: Any,
    change: Callable[[Any], object],
    *,
    forms: Sequence[str],
    span: Span,
    meant: Any = None,
    help: str = "",
    unit: str = "",
    name: str = "",
    inverse_gamma: InverseGamma | None = None,
) -> Group:
    """Controls for one prior.

    Parameters
    ----------
    forms
        The forms on offer. "default" and "none" both stand for None.
    span
        The ends of the sliders for values of the parameter.
    meant
        The distribution that `prior` stands for, where that depends on the parameter.
    name
        The scenario's setting, if it is one.
    inverse_gamma
        What to start from when that form is chosen.
    """
    meant = meant or (prior.lognormal() if isinstance(prior, Range | Resilience) else prior)
    limits = _limits(meant)

    def choose(form: str) -> None:
        around = limits if limits and 0 < limits[0] < limits[1] < math.inf else _middle(span)
        change(inverse_gamma if form == "inverse-gamma" else _converted(form, around))

    form = _form(prior) or next(each for each in forms if each in ("default", "none"))
    options = {each: _WORDS[each] for each in forms}
    head = Choice(label, form, choose, options=options, argument=ARGUMENT_NAMES.get(name, ""))
    children = _value_controls(meant if prior is None else prior, change, span)
    if limits and limits[0] < limits[1] < math.inf:
        words = f"95% between {number(limits[0])} and {number(limits[1])} {unit}"
        children.append(Note(words.strip(), "result"))
    return Group(label, children, head=head, help=help)


def _form(prior: Any) -> str | None:
    if isinstance(prior, LogNormal):
        return "log_sd" if prior.cv is None else "cv"
    return None if prior is None else getattr(prior, "form", "fixed")


@lru_cache(maxsize=32)
def _limits(prior: Any) -> Span | None:
    """The central 95% of the parameter, unless the prior is too vague to have one."""
    if not isinstance(prior, Prior) or (isinstance(prior, InverseGamma) and prior.shape < 0.1):
        return None
    low, high = prior.of_parameter().ppf([0.025, 0.975]).tolist()
    return low, high


def _middle(span: Span) -> Span:
    centre = math.sqrt(span[0] * span[1])
    return centre / 2, centre * 2


def _converted(form: str, limits: Span) -> Any:
    """A prior of this form that covers about the same values, as a place to start from."""
    centre, spread = math.sqrt(limits[0] * limits[1]), math.log(limits[1] / limits[0]) / 3.92
    low, high = map(_rounded, limits)
    match form:
        case "log_sd":
            return LogNormal(median=_rounded(centre), log_sd=_rounded(spread))
        case "cv":
            return LogNormal(median=_rounded(centre), cv=_rounded(cv_from_log_sd(spread)))
        case "range":
            return Range(low=low, high=high)
        case "uniform":
            return Uniform(low=low, high=high)
        case "resilience":
            gap = {name: abs(math.log(a * b / centre**2)) for name, (a, b) in RESILIENCE.items()}
            return Resilience.from_dict({"level": min(gap, key=gap.__getitem__)})
        case "beta":
            mean = min(_rounded(centre), 0.95)
            return Beta(mean=mean, cv=_rounded(min(spread, math.sqrt(1 / mean - 1) / 3)))
        case "fixed":
            return _rounded(centre)
    return None


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")


def _value_controls(prior: Any, change: Callable[[Any], object], span: Span) -> list[Control]:
    def slider(name: str, label: str, ends: Span, log: bool = True) -> Control:
        return setting(prior, name, label, change, slider=ends, log=log)

    match prior:
        case LogNormal():
            spread = ("log_sd", "Log-sd") if prior.cv is None else ("cv", "CV")
            return [slider("median", "Median", span), slider(*spread, _SPREADS)]
        case Range() | Uniform():
            return [slider("low", "Low", span), slider("high", "High", span)]
        case Beta():
            return [slider("mean", "Mean", (0.01, 0.99), False), slider("cv", "CV", (0.01, 1))]
        case Resilience():
            return [setting(prior, "level", "Class", change)]
        case InverseGamma():
            parts = {"shape": "Shape", "scale": "Scale"}
            return [Row([setting(prior, name, label, change) for name, label in parts.items()])]
        case None:
            return []
    return [Number("Value", prior, change, slider=span, log=True, help="It is not estimated.")]
