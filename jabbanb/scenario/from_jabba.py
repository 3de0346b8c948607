"""From the arguments of R JABBA's `build_jabba` to a scenario's settings."""

import logging
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any

import numpy as np
import pandas as pd

from jabbanb.errors import InputError, suggestion
from jabbanb.scenario.jabba_names import (
    AUXILIARY_RENAMED,
    DATA,
    FORMALS,
    LATER_RENAMED,
    MODEL_TYPES,
    NOT_MODELLING,
    RENAMED,
    STATUS_TYPES,
)
from jabbanb.scenario.parts import Auxiliary, StatusPrior
from jabbanb.scenario.priors import (
    RESILIENCE,
    Beta,
    InverseGamma,
    LogNormal,
    Range,
    Resilience,
    Uniform,
)
from jabbanb.scenario.r_calls import read_calls

# JABBA's defaults stand for "no bound", and must not bind in any units.
_UNBOUNDED = {"q_bounds": [1e-30, 1000], "qA_bounds": [1e-30, 1000], "K_bounds": [0.01, 1e10]}
_NO_TABLE = {"cpue": ("indices", ()), "se": ("use_se", False), "auxiliary": ("auxiliary", None)}
_SWITCHES = ("add.catch.CV", "sigma.est", "proc.dev.all", "proc.dyn", "auxiliary.sigma")


@contextmanager
def in_jabbas_words() -> Iterator[None]:
    """Name JABBA's argument in an error about the setting that it became."""
    try:
        yield
    except InputError as error:
        own = RENAMED | LATER_RENAMED | {"catch.cv": "catch_log_sd"}
        names = {"Scenario": own, "Auxiliary": AUXILIARY_RENAMED}
        for kind, renamed in names.items():
            for theirs, ours in renamed.items():
                if str(error).startswith(ours_named := f"{kind}: {ours} "):
                    raise InputError(f"{theirs} {str(error).removeprefix(ours_named)}") from None
        raise


def translate(arguments: Mapping[str, Any] | str) -> dict[str, Any]:
    if isinstance(arguments, str):
        arguments = _only_call(arguments)
    given = _checked(arguments)
    settings = _renamed(given, RENAMED | LATER_RENAMED)
    settings["auxiliary"] = Auxiliary(**_renamed(given, AUXILIARY_RENAMED))
    settings |= {ours: off for table, (ours, off) in _NO_TABLE.items() if table in arguments}
    if "cpue" in arguments:
        # JABBA ignores these in a catch-only fit.
        settings |= {"q_sets": None, "variance_sets": None}
    settings["production"] = MODEL_TYPES[_choice(given, "model.type", *MODEL_TYPES)]
    for name, argument, build in (
        ("r", "r.prior", _r_prior),
        ("K", "K.prior", _k_prior),
        ("psi", "psi.prior", _psi_prior),
        ("first_q", "q1.prior", _first_q),
        ("status_priors", "b.prior", _status_priors),
        ("process_error", "sigma.proc or igamma", _process_error),
    ):
        try:
            settings[name] = build(given)
        except InputError as error:
            raise InputError(f"In {argument}: {error}") from None
    kind = _choice(given, "catch.error", "random", "under")
    settings["catch_error"] = kind if given.get("add.catch.CV", True) else "none"
    if "catch.cv" in given:
        settings["catch_log_sd"] = given["catch.cv"]
    if not given.get("sigma.est", True):
        settings["extra_variance"] = None
    return settings


def _only_call(text: str) -> dict[str, Any]:
    call, *others = read_calls(text)
    if others:
        lines = ", ".join(str(each.line) for each in (call, *others))
        raise InputError(
            f"This R text calls build_jabba on lines {lines}. A scenario is one call: give that "
            "one, with the assignments above it."
        )
    settings = call.settings()
    for notice in call.notices:
        logging.getLogger("jabbanb").warning("%s", notice)
    return settings


def _checked(arguments: Mapping[str, Any]) -> dict[str, Any]:
    if not isinstance(arguments, Mapping):
        raise InputError(
            'Give JABBA\'s arguments as R text, or as a dict such as {"model.type": "Fox"}.'
        )
    known = dict.fromkeys((*FORMALS, *LATER_RENAMED, *NOT_MODELLING))
    given = {}
    for name, value in arguments.items():
        if name in DATA and value is not None:
            raise InputError(f"'{name}' is data, not a setting. Pass it to read_stock.")
        if name not in known:
            raise InputError(
                f"build_jabba has no argument '{name}'. {suggestion(str(name), known)}"
            )
        plain = _plain(value)
        if plain is not None and not _is_unbounded(name, plain):
            given[name] = _switch(name, plain) if name in _SWITCHES else plain
    for name in given.keys() & {"fixed.obsE", "auxiliary.obsE"}:
        given[name] = _one_error(name, given[name])
    return given


def _is_unbounded(name: str, value: Any) -> bool:
    """10^-30 is not exactly 1e-30 in every program."""
    default = _UNBOUNDED.get(name)
    numbers = isinstance(value, list) and all(isinstance(each, int | float) for each in value)
    return bool(default and numbers and len(value) == 2 and np.allclose(value, default, atol=0))


def _one_error(name: str, value: Any) -> Any:
    if not isinstance(value, list):
        return value
    if value and all(each == value[0] for each in value):
        return value[0]
    raise InputError(
        f"{name} has {len(value)} values. JABBA does not give one to each index: it repeats them "
        "down the years, so that a year's error depends on its place in the table. Give one "
        "value, and then a fixed error of its own to any index that needs it. To reproduce a run "
        "as it was, open its saved fit."
    )


def _plain(value: Any) -> Any:
    """R's view of a value: a vector of one is a scalar, and a table is its second column."""
    if isinstance(value, Mapping):
        value = list(value.values())[:2][-1] if value else None
    if isinstance(value, pd.DataFrame):
        value = value.iloc[:, :2].iloc[:, -1]
    if isinstance(value, np.ndarray | np.generic | pd.Series):
        value = value.tolist()
    if isinstance(value, list | tuple | range):
        value = [row[:2][-1] if isinstance(row, list | tuple) and row else row for row in value]
        return value[0] if len(value) == 1 else value
    return value


def _renamed(given: Mapping[str, Any], names: Mapping[str, str]) -> dict[str, Any]:
    return {
        ours: [given[theirs]]
        if theirs.startswith("sets.") and not isinstance(given[theirs], list)
        else given[theirs]
        for theirs, ours in names.items()
        if theirs in given
    }


def _choice(given: Mapping[str, Any], name: str, *choices: str) -> str:
    value = given.get(name, choices[0])
    value = value[0] if isinstance(value, list) and value else value
    if value not in choices:
        raise InputError(f"{name} cannot be {value!r}. {suggestion(str(value), choices)}")
    return value


def _has_form(given: Mapping[str, Any], name: str, form: str) -> bool:
    """JABBA looks for this one word, and takes any other, such as "lognormal", as lognormal."""
    value = given.get(name, "lnorm")
    value = value[0] if isinstance(value, list) and value else value
    if value != form and get_close_matches(str(value).lower(), [form], cutoff=0.7):
        raise InputError(f"JABBA takes {name} = {value!r} as 'lnorm'. Did you mean '{form}'?")
    return bool(value == form)


def _switch(name: str, value: Any) -> bool:
    """JABBA asks whether a value equals TRUE. In R 1 does, and 0.05 does not."""
    if not isinstance(value, int | float) and value not in ("TRUE", "FALSE"):
        raise InputError(f"{name} must be True or False, not {value!r}.")
    return value in (1, "TRUE")


def _pair(value: Any) -> tuple[float, float]:
    try:
        first, second = value if isinstance(value, list) else [value]
        return float(first), float(second)
    except (TypeError, ValueError):
        raise InputError(f"give two numbers, not {value!r}.") from None


def _r_prior(given: Mapping[str, Any]) -> LogNormal | Range | Resilience:
    value = given.get("r.prior", [0.2, 0.5])
    is_range = _has_form(given, "r.dist", "range")
    if isinstance(value, str):
        return Resilience.from_dict({"level": _choice(given, "r.prior", *RESILIENCE)})
    first, second = _pair(value)
    return Range(low=first, high=second) if is_range else LogNormal(median=first, log_sd=second)


def _k_prior(given: Mapping[str, Any]) -> LogNormal | Range | None:
    value = given.get("K.prior")
    if _has_form(given, "K.dist", "range"):
        low, high = _pair(value)
        return Range(low=low, high=high)
    if value is None:
        return None
    median, cv = _pair(value if isinstance(value, list) else [value, 1])
    return LogNormal(median=median, cv=cv)


def _psi_prior(given: Mapping[str, Any]) -> LogNormal | Beta:
    centre, cv = _pair(given.get("psi.prior", [0.9, 0.25]))
    if _has_form(given, "psi.dist", "beta"):
        return Beta(mean=centre, cv=cv)
    return LogNormal(median=centre, cv=cv)


def _first_q(given: Mapping[str, Any]) -> LogNormal | Uniform | None:
    form = _choice(given, "q1.dist", "range", "lnorm", "uniform", "unif", "bounds")
    if "q1.prior" not in given:
        return None
    first, second = _pair(given["q1.prior"])
    sets = given.get("sets.q")
    if isinstance(sets, list) and sets[:1] != [1]:
        raise InputError("it is for set 1 of sets.q. Put an index of that set first in the data.")
    if form == "lnorm":
        return LogNormal(median=first / math.sqrt(1 + second**2), cv=second)
    return Uniform(low=first, high=second)


def _status_priors(given: Mapping[str, Any]) -> tuple[StatusPrior, ...]:
    value = given.get("b.prior", False)
    parts = value if isinstance(value, list) else [value]
    if not parts or parts[0] in (False, "FALSE"):
        return ()
    if len(parts) != 4:
        raise InputError(f'give (value, log-sd, year, "bk" or "bbmsy" or "ffmsy"), not {value!r}.')
    median, log_sd = _pair(parts[:2])
    return (
        StatusPrior.from_dict(
            {
                "quantity": STATUS_TYPES[
                    _choice({"its type": parts[3]}, "its type", *STATUS_TYPES)
                ],
                "median": median,
                "log_sd": log_sd,
                "year": None if pd.isna(parts[2]) or parts[2] == "NA" else parts[2],
            }
        ),
    )


def _process_error(given: Mapping[str, Any]) -> InverseGamma | float:
    value = given.get("sigma.proc", True)
    if value in (1, "TRUE"):  # In R, as in Python, 1 equals TRUE.
        shape, scale = _pair(given.get("igamma", [4, 0.01]))
        return InverseGamma(shape=shape, scale=scale)
    if not isinstance(value, int | float) or value <= 0:
        raise InputError(f"give True to estimate σ, or a value such as 0.05, not {value!r}.")
    return float(value)
