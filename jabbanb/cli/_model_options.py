"""The scenarios that a command line describes, by flags and by a file of JABBA's settings."""

import json
import re
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

import jabbanb as jb
from jabbanb.cli._model_terms import add_term_arguments, with_index_terms
from jabbanb.cli._shared import typed_path
from jabbanb.errors import InputError

MOST_SETTINGS_BYTES = 10 * 1024**2
_CALL = re.compile(r"build_jabba\s*\(")
_AS_GIVEN = (
    "production",
    "bmsy_k",
    "first_year",
    "last_year",
    "catch_error",
    "catch_log_sd",
    "process_error",
    "fixed_error",
    "missing_se",
    "production_lag",
    "process_autocorrelation",
    "observation_df",
    "survey_after_catch",
)


def add_model_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("model (JABBA's defaults; flags override --settings)")
    add = group.add_argument
    add(
        "--settings",
        type=lambda given: given if _CALL.search(given) else typed_path(given),
        metavar="FILE",
        help="an R script with a build_jabba call for each scenario, or their arguments as JSON",
    )
    add(
        "--production",
        type=str.lower,
        choices=("schaefer", "fox", "pella", "estimated"),
        help="the shape of the production curve",
    )
    add("--bmsy-k", type=float, metavar="RATIO", help="Bmsy/K for a Pella or estimated shape")
    pair: dict[str, Any] = {"nargs": 2, "type": float}
    r = group.add_mutually_exclusive_group().add_argument
    r("--r", **pair, metavar=("MEDIAN", "LOG_SD"), help="a lognormal prior on r")
    r("--r-range", **pair, metavar=("LOW", "HIGH"), help="a range that holds 95%% of r's prior")
    k = group.add_mutually_exclusive_group().add_argument
    k("--k", **pair, metavar=("MEDIAN", "CV"), help="a lognormal prior on K")
    k("--k-range", **pair, metavar=("LOW", "HIGH"), help="a range that holds 95%% of K's prior")
    add("--psi", **pair, metavar=("MEDIAN", "CV"), help="a lognormal prior on first-year B/K")
    add("--depletion", **pair, metavar=("MEDIAN", "LOG_SD"), help="a prior on last-year B/K")
    add("--first-year", type=int, metavar="YEAR", help="start the model in this year")
    add("--last-year", type=int, metavar="YEAR", help="end the model in this year")
    indices = group.add_mutually_exclusive_group().add_argument
    indices("--indices", nargs="+", metavar="NAME", help="the indices to fit (default: all)")
    indices("--catch-only", action="store_true", default=None, help="fit no index")
    add("--fixed-error", type=float, metavar="LOG_SD", help="the minimum observation error")
    add("--missing-se", type=float, metavar="LOG_SD", help="the SE of a value that lacks one")
    add("--process-error", type=float, metavar="LOG_SD", help="fix the process error")
    add("--catch-error", choices=("random", "under", "none"), help="how true catch may differ")
    add("--catch-log-sd", type=float, metavar="LOG_SD", help="the size of catch error")
    add_term_arguments(parser)


def read_scenarios(arguments: Namespace, data: "jb.StockData") -> dict[str, "jb.Scenario"]:

    source = arguments.settings
    path = source if isinstance(source, Path) else "--settings"
    sets = [{}] if source is None else _read_settings(source)
    scenarios = {}
    for number, settings in enumerate(sets, start=1):
        name = str(settings.get("scenario") or ("Base case" if len(sets) == 1 else f"S{number}"))
        if name in scenarios:
            raise InputError(f"{path} names two scenarios '{name}'. Rename one.")
        try:
            scenario = jb.Scenario.from_jabba(settings)
        except InputError as error:
            raise InputError(f"{path}, scenario '{name}': {error}") from None
        scenarios[name] = with_flags(scenario, arguments, data)
    return scenarios


def with_flags(
    scenario: "jb.Scenario", arguments: Namespace, data: "jb.StockData"
) -> "jb.Scenario":
    if arguments.indices or arguments.catch_only:
        scenario = scenario.with_indices(data, arguments.indices or [])
    return with_index_terms(_changed(scenario, _changes(arguments)), data, arguments)


def _changed(scenario: "jb.Scenario", changes: dict[str, Any]) -> "jb.Scenario":
    kept = [*scenario.status_priors, *changes.get("status_priors", ())]
    scenario = scenario.replace(**changes | {"status_priors": kept})
    if "bmsy_k" in changes and scenario.production in ("schaefer", "fox"):
        raise InputError("--bmsy-k sets the peak only with --production pella or estimated.")
    return scenario


def _changes(arguments: Namespace) -> dict[str, Any]:

    changes = {name: value for name in _AS_GIVEN if (value := getattr(arguments, name)) is not None}

    def depletion(**given: Any) -> list[jb.StatusPrior]:
        return [jb.StatusPrior(quantity="B_K", **given)]

    prior: Callable[..., Any]
    for flag, setting, prior, fields in (
        ("r", "r", jb.LogNormal, ("median", "log_sd")),
        ("r_range", "r", jb.Range, ("low", "high")),
        ("k", "K", jb.LogNormal, ("median", "cv")),
        ("k_range", "K", jb.Range, ("low", "high")),
        ("psi", "psi", jb.LogNormal, ("median", "cv")),
        ("depletion", "status_priors", depletion, ("median", "log_sd")),
    ):
        if (numbers := getattr(arguments, flag)) is None:
            continue
        try:
            changes[setting] = prior(**dict(zip(fields, numbers, strict=True)))
        except InputError as error:
            raise InputError(f"--{flag.replace('_', '-')}: {error}") from None
    return changes


def _read_calls(text: str, where: object) -> list[dict[str, Any]]:
    from jabbanb.scenario.r_calls import call_names, read_calls

    try:
        calls = read_calls(text)
        sets = [call.settings() for call in calls]
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    for call, name, settings in zip(calls, call_names(calls, "Base case"), sets, strict=True):
        settings["scenario"] = name
        for notice in call.notices:
            print(f"Line {call.line}: {notice}")
    return sets


def _read_settings(path: Path | str) -> list[dict[str, Any]]:
    if isinstance(path, str):
        return _read_calls(path, "--settings")
    if path.stat().st_size > MOST_SETTINGS_BYTES:
        raise InputError(f"{path} is too large to be settings: the limit is 10 MB.")
    saved = path.read_bytes()
    try:
        # This recognises the byte-order marks that Windows editors write.
        text = saved.decode(json.detect_encoding(saved))
    except UnicodeDecodeError:
        text = saved.decode("cp1252", errors="replace")
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        if _CALL.search(text) or path.suffix.lower() in (".r", ".rmd", ".qmd"):
            return _read_calls(text, path)
        raise InputError(f"{path} is not valid JSON: {error}.") from None
    sets = content if isinstance(content, list) else [content]
    if not sets or not all(isinstance(each, dict) for each in sets):
        raise InputError(f'{path} should hold settings by name, such as {{"model.type": "Fox"}}.')
    return [each["settings"] if isinstance(each.get("settings"), dict) else each for each in sets]
