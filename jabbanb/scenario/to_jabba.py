"""From a scenario to the arguments of R JABBA's `build_jabba`, and the R code that calls it."""

import json
import math
from collections.abc import Iterator
from typing import Any

from jabbanb.data.stock import StockData
from jabbanb.scenario.from_jabba import AUXILIARY_RENAMED, MODEL_TYPES, RENAMED, STATUS_TYPES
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
from jabbanb.scenario.scenario import Scenario

_DEFAULT = Scenario()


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
            arguments["sigma.proc"] = sigma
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


def beyond_jabba(scenario: Scenario) -> Iterator[str]:
    """What the R call leaves out or changes, because JABBA has no argument for it."""
    for name in ("r", "K", "psi"):
        if isinstance(getattr(scenario, name), Uniform):
            yield f"a uniform prior on {name} (a lognormal over the same range stands in)"
    special = [index for index in scenario.indices or () if isinstance(index, Index)]
    lacking = {
        "a lognormal prior on process error": isinstance(scenario.process_error, LogNormal),
        "autocorrelated process error": scenario.process_autocorrelation != 0,
        "a flat prior on log q": scenario.q_prior != "uniform",
        "another prior on extra variance": scenario.extra_variance
        not in (None, _DEFAULT.extra_variance),
        "more than one status prior (the first is used)": len(scenario.status_priors) > 1,
        "another SE than 0.09 where one is missing": scenario.missing_se
        not in (0.09, _DEFAULT.missing_se),
        "depletion ranges": bool(scenario.depletion_ranges),
        "a fixed error for one index alone": any(i.fixed_error is not None for i in special),
    }
    yield from (text for text, used in lacking.items() if used)


def _r(value: Any) -> str:
    match value:
        case None:
            return "NA"
        case bool():
            return "TRUE" if value else "FALSE"
        case str():
            return json.dumps(value, ensure_ascii=False)
        case list() | tuple():
            return f"c({', '.join(_r(each) for each in value)})"
    return f"{value:.10g}"


def _index_lines(table: str, indices: tuple[Index, ...], last_year: int | None) -> Iterator[str]:
    """R that picks, trims and splits the columns of the index or SE table."""
    names = _r([index.name for index in indices])
    yield f"{table} <- {table}[, c(1, match({names}, names({table})))]"
    year = f"{table}[[1]]"
    if last_year:
        yield f"{table}[{year} > {last_year}, -1] <- NA"
    for index in indices:
        column = _r(index.name)
        if index.first_year:
            yield f"{table}[{year} < {index.first_year}, {column}] <- NA"
        if index.last_year:
            yield f"{table}[{year} > {index.last_year}, {column}] <- NA"
        for start in reversed(index.breaks):
            later = f"ifelse({year} >= {start}, {table}[[{column}]], NA)"
            yield f"{table}[[{_r(f'{index.name} from {start}')}]] <- {later}"
            yield f"{table}[{year} >= {start}, {column}] <- NA"


def _sets_after_breaks(scenario: Scenario, indices: tuple[Index, ...]) -> dict[str, list[int]]:
    """Each later part of a split index is a new column, with its own q and its index's variance."""
    q, variance = (
        list(s or range(1, len(indices) + 1)) for s in (scenario.q_sets, scenario.variance_sets)
    )
    for at, index in enumerate(indices):
        for _ in index.breaks:
            q.append(max(q) + 1)
            variance.append(variance[at])
    return {"sets.q": q, "sets.var": variance}


def r_code(scenario: Scenario, data: StockData | None) -> str:
    arguments, tables = jabba_arguments(scenario), {"catch": "catch"}
    lines = [
        "library(JABBA)",
        "# Each table has the year first, and a row for every year of catch.",
    ]
    lines += [
        f"# JABBA cannot do this part of the scenario: {text}." for text in beyond_jabba(scenario)
    ]
    if scenario.q_bounds or scenario.k_bounds or scenario.first_q:
        lines.append("# Limits on q and K are in the data's units; JABBA rescales catch first.")
    columns = scenario.catch or (data and data.catch_columns)
    if columns and (data is None or len(data.catch_table.columns) > 1):
        lines.append(f"catch <- catch[, c(1, match({_r(columns)}, names(catch)))]")
    indices = tuple(Index(name=i) if isinstance(i, str) else i for i in scenario.indices or ())
    if data is not None:
        indices = scenario.chosen_indices(data)
    if indices or (data is None and scenario.indices is None):
        tables["cpue"] = "cpue"
        if scenario.use_se and data is not None and data.se is not None:
            tables["se"] = "se"
            lines.append("# The columns of se must carry the names of their indices.")
        elif scenario.use_se and data is None:
            lines.append("# Add se = se if the indices have standard errors.")
    for table in ("cpue", "se"):
        if table in tables and indices:
            lines += _index_lines(table, indices, scenario.last_index_year)
    if "cpue" in tables and not indices and scenario.last_index_year:
        lines.append(f"cpue[cpue[[1]] > {scenario.last_index_year}, -1] <- NA")
    if any(index.breaks for index in indices):
        arguments |= _sets_after_breaks(scenario, indices)
    given = data.auxiliary is not None if data else scenario.auxiliary != _DEFAULT.auxiliary
    if scenario.auxiliary and given:
        tables["auxiliary"] = "auxiliary"
        if data and data.auxiliary_se is not None:
            tables["auxiliary.se"] = "auxiliary.se"
        if scenario.last_index_year:
            lines.append(f"auxiliary[auxiliary[[1]] > {scenario.last_index_year}, -1] <- NA")
    written = tables | {name: _r(value) for name, value in arguments.items()}
    if not isinstance(scenario.catch_log_sd, float):
        in_data = None if data is None else data.catch_cv
        by_year = written.get("catch.cv", "cv" if in_data is None else _r(in_data.tolist()))
        written["catch.cv"] = f"data.frame(year = catch[[1]], cv = {by_year})"
    call = ",\n".join(f"  {name} = {value}" for name, value in written.items())
    return "\n".join([*lines, f"input <- build_jabba(\n{call}\n)", "fit <- fit_jabba(input)"])
