"""From a scenario to the arguments of R JABBA's `build_jabba`, and what it has none for."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from jabbanb.data.stock import StockData
from jabbanb.scenario.jabba_names import (
    ARGUMENT_NAMES,
    AUXILIARY_RENAMED,
    MODEL_TYPES,
    RENAMED,
    STATUS_TYPES,
)
from jabbanb.scenario.parts import Index
from jabbanb.scenario.priors import (
    Beta,
    InverseGamma,
    LogNormal,
    Range,
    Resilience,
    Uniform,
    cv_from_log_sd,
)

if TYPE_CHECKING:
    from jabbanb.scenario.scenario import Scenario

_DONE_IN_THE_TABLES = ("first_year", "last_year", "last_index_year", "missing_se")
_OF_AN_INDEX = ("name", "first_year", "last_year", "breaks", "fixed_error")
_LACKING = {
    "process_autocorrelation": "autocorrelated process error",
    "production_lag": "a production lag (later versions have proc.lag)",
    "observation_df": "Student-t errors",
    "survey_after_catch": "index values after the last catch",
    "q_prior": "a flat prior on log q",
    "depletion_ranges": "depletion ranges",
}


def jabba_arguments(scenario: Scenario) -> dict[str, Any]:
    """The arguments that differ from JABBA's defaults, as `Scenario.from_jabba` takes them."""
    changed = scenario.changed_settings()
    arguments: dict[str, Any] = {"model.type": _key(MODEL_TYPES, scenario.production)}
    for name in ("r", "K", "psi"):
        if name in changed:
            arguments |= _prior(name, changed[name])
    arguments |= {theirs: changed[ours] for theirs, ours in RENAMED.items() if ours in changed}
    for belief in scenario.status_priors[:1]:
        kind = _key(STATUS_TYPES, belief.quantity)
        arguments["b.prior"] = [belief.median, belief.log_sd, belief.year, kind]
    match changed.get("process_error"):
        case InverseGamma(shape=shape, scale=scale):
            arguments["igamma"] = [shape, scale]
        case float(sigma):
            arguments["sigma.proc"] = 1.000001 if sigma == 1 else sigma  # R takes 1 as TRUE.
    if scenario.catch_error == "none":
        arguments["add.catch.CV"] = False
    elif scenario.catch_error == "under":
        arguments["catch.error"] = "under"
    if changed.get("catch_log_sd", "data") != "data":
        arguments["catch.cv"] = scenario.catch_log_sd
    if scenario.extra_variance is None:
        arguments["sigma.est"] = False
    match scenario.first_q:
        case LogNormal() as q:
            mean = q.median * math.exp(q.sd_of_log**2 / 2)
            arguments |= {"q1.dist": "lnorm", "q1.prior": [mean, _cv(q)]}
        case Uniform(low=low, high=high):
            arguments["q1.prior"] = [low, high]
    auxiliary = scenario.auxiliary.changed_settings() if scenario.auxiliary else {}
    renamed = AUXILIARY_RENAMED.items()
    return arguments | {theirs: auxiliary[ours] for theirs, ours in renamed if ours in auxiliary}


def _key(names: dict[str, str], ours: str) -> str:
    return next(theirs for theirs, name in names.items() if name == ours)


def _cv(prior: LogNormal) -> float:
    return prior.cv or cv_from_log_sd(prior.sd_of_log)


def _prior(name: str, prior: LogNormal | Range | Resilience | Uniform | Beta) -> dict[str, Any]:
    if name == "psi" and isinstance(prior, Range | Uniform):
        prior = Range(low=prior.low, high=prior.high).lognormal()
    match prior:
        case LogNormal():
            return {f"{name}.prior": [prior.median, prior.sd_of_log if name == "r" else _cv(prior)]}
        case Range() | Uniform():
            return {f"{name}.dist": "range", f"{name}.prior": [prior.low, prior.high]}
        case Resilience():
            return {"r.dist": "range", "r.prior": prior.level}
        case Beta():
            return {"psi.dist": "beta", "psi.prior": [prior.mean, prior.cv]}


def years_fitted(scenario: Scenario, data: StockData) -> list[int]:
    catch = data.with_catch(scenario.catch or data.catch_columns).catch
    return catch.loc[scenario.first_year : scenario.last_year].index.tolist()


def beyond_jabba(scenario: Scenario, data: StockData | None = None) -> Iterator[str]:
    """What the R call leaves out or changes, because JABBA has no argument for it."""
    for name in ("r", "K", "psi"):
        if isinstance(getattr(scenario, name), Uniform):
            yield f"a uniform prior on {name} (a lognormal over the same range stands in)"
    changed = scenario.changed_settings()
    for name in changed:
        if name not in (*ARGUMENT_NAMES, *_DONE_IN_THE_TABLES):
            yield _LACKING.get(name, f"the setting {name}")
    special = [index for index in scenario.indices or () if isinstance(index, Index)]
    of_indices = {name for index in special for name in index.changed_settings()}
    yield from (f"an index's {name}" for name in sorted(of_indices.difference(_OF_AN_INDEX)))
    first_year = scenario.first_year or (data and years_fitted(scenario, data)[0])
    lacking = {
        "a lognormal prior on process error": isinstance(scenario.process_error, LogNormal),
        "another prior on extra variance": changed.get("extra_variance") is not None,
        "more than one status prior (the first is used)": len(scenario.status_priors) > 1,
        "a status prior in the first year": first_year
        and any(belief.year == first_year for belief in scenario.status_priors[:1]),
        # JABBA looks for m between 0.1 and 10, and for a beta's first shape below 1000.
        "Bmsy/K outside 0.078 to 0.774": scenario.production in ("pella", "estimated")
        and not 0.078 <= scenario.bmsy_k <= 0.774,
        "so narrow a beta prior on psi": isinstance(scenario.psi, Beta)
        and scenario.psi.shapes[0] > 1000,
        "a fixed error for one index alone": data is None and "fixed_error" in of_indices,
    }
    yield from (text for text, used in lacking.items() if used)
