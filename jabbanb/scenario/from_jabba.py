"""From the arguments of R JABBA's `build_jabba` to a scenario's settings."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd

from jabbanb.errors import InputError, suggestion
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

MODEL_TYPES = {"Schaefer": "schaefer", "Fox": "fox", "Pella": "pella", "Pella_m": "estimated"}
STATUS_TYPES = {"bk": "B_K", "bbmsy": "B_Bmsy", "ffmsy": "F_Fmsy"}
RENAMED = {
    "BmsyK": "bmsy_k",
    "shape.CV": "shape_log_sd",
    "Plim": "p_lim",
    "proc.dev.all": "process_error_before_indices",
    "proc.dyn": "process_error_by_biomass",
    "fixed.obsE": "fixed_error",
    "sets.q": "q_sets",
    "sets.var": "variance_sets",
    "q_bounds": "q_bounds",
    "K_bounds": "k_bounds",
    "P_bound": "depletion_bounds",
    "sigmaproc_bound": "process_error_bound",
    "sigmaobs_bound": "extra_error_bound",
}
AUXILIARY_RENAMED = {
    "auxiliary.type": "type",
    "auxiliary.lag": "lag",
    "auxiliary.obsE": "fixed_error",
    "auxiliary.sigma": "estimate_variance",
    "sets.varA": "variance_sets",
    "qA.cv": "q_log_sd",
    "qA_bounds": "q_bounds",
}
_COMPOUND = (
    "model.type", "r.dist", "r.prior", "K.dist", "K.prior", "psi.dist", "psi.prior", "b.prior",
    "add.catch.CV", "catch.cv", "catch.error", "sigma.proc", "igamma", "sigma.est", "q1.prior",
    "q1.dist",
)  # fmt: skip
_NOT_MODELLING = (
    "assessment", "scenario", "harvest.label", "catch.metric", "verbose", "output.dir",
    "projection", "TACs", "TACint", "imp.yr", "pyrs", "KOBE.plot", "KOBE.type", "Biplot",
)  # fmt: skip
_DATA = ("catch", "cpue", "se", "auxiliary", "auxiliary.se")
# JABBA's defaults stand for "no bound", and must not bind in any units.
_UNBOUNDED = {"q_bounds": [1e-30, 1000], "qA_bounds": [1e-30, 1000], "K_bounds": [0.01, 1e10]}


@contextmanager
def in_jabbas_words() -> Iterator[None]:
    """Name JABBA's argument in an error about the setting that it became."""
    try:
        yield
    except InputError as error:
        names = {"Scenario": RENAMED | {"catch.cv": "catch_log_sd"}, "Auxiliary": AUXILIARY_RENAMED}
        for kind, renamed in names.items():
            for theirs, ours in renamed.items():
                if str(error).startswith(ours_named := f"{kind}: {ours} "):
                    raise InputError(f"{theirs} {str(error).removeprefix(ours_named)}") from None
        raise


def translate(arguments: Mapping[str, Any]) -> dict[str, Any]:
    given = _checked(arguments)
    settings = _renamed(given, RENAMED)
    settings["auxiliary"] = Auxiliary(**_renamed(given, AUXILIARY_RENAMED))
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
    settings["catch_error"] = kind if _switch(given, "add.catch.CV") else "none"
    if "catch.cv" in given:
        settings["catch_log_sd"] = given["catch.cv"]
    if not _switch(given, "sigma.est"):
        settings["extra_variance"] = None
    return settings


def _checked(arguments: Mapping[str, Any]) -> dict[str, Any]:
    if not isinstance(arguments, Mapping):
        raise InputError('Give JABBA\'s arguments as a dict, such as {"model.type": "Fox"}.')
    known = (*RENAMED, *AUXILIARY_RENAMED, *_COMPOUND, *_NOT_MODELLING)
    given = {}
    for name, value in arguments.items():
        if name in _DATA:
            raise InputError(f"'{name}' is data, not a setting. Pass it to read_stock.")
        if name not in known:
            raise InputError(
                f"build_jabba has no argument '{name}'. {suggestion(str(name), known)}"
            )
        plain = _plain(value)
        if plain is not None and plain != _UNBOUNDED.get(name):
            given[name] = plain
    return given


def _plain(value: Any) -> Any:
    """R's view of a value: a vector of one is a scalar, and a table by year is its last column."""
    if isinstance(value, pd.DataFrame):
        value = value.iloc[:, -1]
    if isinstance(value, np.ndarray | np.generic | pd.Series):
        value = value.tolist()
    if isinstance(value, list | tuple | range):
        value = [each[-1] if isinstance(each, list | tuple) and each else each for each in value]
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


def _switch(given: Mapping[str, Any], name: str) -> bool:
    value = given.get(name, True)
    if value not in (True, False):
        raise InputError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def _pair(value: Any) -> tuple[float, float]:
    try:
        first, second = value if isinstance(value, list) else [value]
        return float(first), float(second)
    except (TypeError, ValueError):
        raise InputError(f"give two numbers, not {value!r}.") from None


def _r_prior(given: Mapping[str, Any]) -> LogNormal | Range | Resilience:
    value = given.get("r.prior", [0.2, 0.5])
    form = _choice(given, "r.dist", "lnorm", "range")
    if isinstance(value, str):
        return Resilience.from_dict({"level": _choice(given, "r.prior", *RESILIENCE)})
    first, second = _pair(value)
    return (
        Range(low=first, high=second) if form == "range" else LogNormal(median=first, log_sd=second)
    )


def _k_prior(given: Mapping[str, Any]) -> LogNormal | Range | None:
    value = given.get("K.prior")
    if _choice(given, "K.dist", "lnorm", "range") == "range":
        low, high = _pair(value)
        return Range(low=low, high=high)
    if value is None:
        return None
    median, cv = _pair(value if isinstance(value, list) else [value, 1])
    return LogNormal(median=median, cv=cv)


def _psi_prior(given: Mapping[str, Any]) -> LogNormal | Beta:
    centre, cv = _pair(given.get("psi.prior", [0.9, 0.25]))
    if _choice(given, "psi.dist", "lnorm", "beta") == "beta":
        return Beta(mean=centre, cv=cv)
    return LogNormal(median=centre, cv=cv)


def _first_q(given: Mapping[str, Any]) -> LogNormal | Uniform | None:
    form = _choice(given, "q1.dist", "range", "lnorm", "uniform", "unif", "bounds")
    if "q1.prior" not in given:
        return None
    first, second = _pair(given["q1.prior"])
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
    if value is True:
        shape, scale = _pair(given.get("igamma", [4, 0.01]))
        return InverseGamma(shape=shape, scale=scale)
    if not isinstance(value, int | float) or value <= 0:
        raise InputError(f"give True to estimate σ, or a value such as 0.05, not {value!r}.")
    return float(value)
