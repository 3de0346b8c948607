"""A saved run's limits on K and q, in the data's units.

JABBA 2.3.5 applies them after dividing catch by its mean. Versions 2.3.2 to 2.3.4 store the same
settings and do not, so the estimates have to tell which was done.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from jabbanb.jabba.members import Members, tidy
from jabbanb.jabba.saved_results import rows_of
from jabbanb.jabba.saved_settings import median_and_cv
from jabbanb.rounding import number
from jabbanb.scenario.priors import LogNormal, Uniform

_DEFAULT_Q, _DEFAULT_K = (1e-30, 1000.0), (0.01, 1e10)
_SOFTNESS = 0.15  # How far, on the log scale, the draws of K stray past a soft limit.
_ARGUMENTS = {"k_bounds": "K_bounds", "q_bounds": "q_bounds", "first_q": "q1.prior"}


@dataclass(frozen=True)
class Limits:
    settings: dict[str, Any]
    """`k_bounds`, `q_bounds` and `first_q`, if the run had them, as JABBA applied them."""
    notices: tuple[str, ...]
    other: dict[str, Any]
    """Other settings that JABBA may have run with, and that would matter."""
    why_other: str


def read_limits(settings: Members, fit: Members) -> Limits:
    mean_catch = float(settings["TC"].mean())
    given = _in_units(settings, 1.0)
    scale, other, why, notices = 1.0, {}, "", []
    k, qs = _estimates(settings, fit)
    if "q1.pr" in settings:
        rescaled = _in_units(settings, mean_catch)
        (miss, binds), (miss_rescaled, binds_rescaled) = (_fit(x, k, qs) for x in (given, rescaled))
        was_rescaled = not given or (miss_rescaled, not binds_rescaled) < (miss, not binds)
        scale = mean_catch if was_rescaled else 1.0
        if given:
            other = given if was_rescaled else rescaled
            names = " and ".join(_ARGUMENTS[name] for name in given)
            fact = (
                f"JABBA 2.3.5 applies {names} after dividing catch by its mean, "
                f"{number(mean_catch)}; earlier versions do not."
            )
            taken = "converted to the data's units" if was_rescaled else "taken as typed"
            evidence = "estimates" if "pars" in fit else "priors"
            why = f"{fact} The values were {taken}."
            notices.append(
                f"{fact} To suit this run's {evidence} the values are "
                f"{taken}: {_described(rescaled if was_rescaled else given)}. Check that they are "
                "what was meant."
            )
    applied = _in_units(settings, scale)
    ceiling = _DEFAULT_Q[1] / scale
    is_default = np.allclose(_pair(settings, "q_bounds", _DEFAULT_Q), _DEFAULT_Q, atol=0)
    free_qs = qs[1:] if "first_q" in applied else qs
    if is_default and "pars" in fit and any(0.7 * ceiling < q[1] <= ceiling for q in free_qs):
        other = {"q_bounds": (_DEFAULT_Q[0], tidy(ceiling))}
        why = (
            f"JABBA's default q_bounds held a catchability below {number(ceiling)} in the data's "
            "units, which pushes biomass up. The scenario has no such limit."
        )
        notices.append(why)
    return Limits(applied, tuple(notices), other, why)


def _pair(settings: Members, name: str, default: tuple[float, float]) -> np.ndarray:
    return settings[name][:2] if name in settings else np.array(default)


def _in_units(settings: Members, scale: float) -> dict[str, Any]:
    k, q = _pair(settings, "K_bounds", _DEFAULT_K), _pair(settings, "q_bounds", _DEFAULT_Q)
    found: dict[str, Any] = {}
    if k[0] > _DEFAULT_K[0] * 1.001 or k[1] < _DEFAULT_K[1] / 1.001:
        found["k_bounds"] = _positive(k * scale)
    if settings.first("CatchOnly"):
        return found
    if q[0] > _DEFAULT_Q[0] * 1.001 or not (math.isclose(q[1], _DEFAULT_Q[1]) or q[1] >= 1e20):
        found["q_bounds"] = _positive(q / scale)
    if settings.first("q1.dist") == "lnorm":
        median, cv = median_and_cv(settings["q1.pr"])
        found["first_q"] = LogNormal(median=tidy(median / scale), cv=cv)
    elif "q1.pr" in settings and not np.array_equal(settings["q1.pr"], q):
        low, high = _positive(settings["q1.pr"] / scale)
        found["first_q"] = Uniform(low=low, high=high)
    return found


def _positive(bounds: np.ndarray) -> tuple[float, float]:
    """R's 0 and Inf, which stand for no limit, become limits that never bind."""
    low, high = np.clip(bounds, 1e-30, 1e30)
    return tidy(low), tidy(high)


def _estimates(settings: Members, fit: Members) -> tuple[Any, list[Any]]:
    """The 95% limits of K and of each q; for an input, what the prior on K suggests."""
    rows = rows_of(fit, "pars")
    if settings.first("CatchOnly"):
        qs = []
    elif rows:
        qs = [limits[1:] for name, limits in rows.items() if name.split(".")[0] == "q"]
    else:
        index, sets = np.ma.masked_invalid(settings["I"]), settings["sets.q"]
        levels = index.reshape(len(index), -1).mean(axis=0).filled(np.nan)[np.argsort(sets)]
        qs = [np.repeat(level / settings["K.pr"][0], 2) for level in levels]
    return rows["K"][1:] if rows else np.repeat(settings["K.pr"][0], 2), qs


def _fit(limits: dict[str, Any], k: Any, qs: list[Any]) -> tuple[float, bool]:
    """How far the estimates lie outside the limits on the log scale, and whether any is near."""
    pairs = [(limits["k_bounds"], k)] if "k_bounds" in limits else []
    match limits.get("first_q"):
        case LogNormal() as prior:
            pairs += [(prior.median * np.exp([-4 * prior.sd_of_log, 4 * prior.sd_of_log]), qs[0])]
        case Uniform(low=low, high=high):
            pairs += [((low, high), qs[0])]
    if "q_bounds" in limits:
        pairs += [(limits["q_bounds"], q) for q in (qs[1:] if "first_q" in limits else qs)]
    beyond = np.array([np.log([low / x[0], x[1] / high]) for (low, high), x in pairs])
    return float(np.nansum(np.maximum(beyond - _SOFTNESS, 0))), bool((beyond > -_SOFTNESS).any())


def _described(limits: dict[str, Any]) -> str:
    def worded(value: Any) -> str:
        if isinstance(value, LogNormal):
            return f"about {value.median:.4g}"
        low, high = (value.low, value.high) if isinstance(value, Uniform) else value
        return f"from {low:.6g} to {high:.6g}"

    labels = {"k_bounds": "K", "q_bounds": "q", "first_q": "the first q"}
    return ", ".join(f"{labels[name]} {worded(value)}" for name, value in limits.items())
