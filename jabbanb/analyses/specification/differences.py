"""How scenarios differ, in words."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from jabbanb.scenario.parts import DepletionRange, Index, StatusPrior
from jabbanb.scenario.priors import Prior, Range, Resilience
from jabbanb.scenario.scenario import Scenario
from jabbanb.value import Value

_TITLES = {
    "production": "Production function",
    "bmsy_k": "Bmsy/K",
    "shape_log_sd": "Log-sd of the shape m",
    "p_lim": "Recruitment limit (B/K)",
    "r": "Prior on r",
    "K": "Prior on K",
    "psi": "Prior on initial B/K",
    "catch": "Catch series",
    "catch_log_sd": "Log-sd of catch error",
    "production_lag": "Production lag (years)",
    "survey_after_catch": "Indices after the last catch",
    "observation_df": "Student-t degrees of freedom",
    "use_se": "Standard errors used",
    "missing_se": "SE where missing",
    "fixed_error": "Fixed observation error",
    "q_sets": "Catchability sets",
    "q_prior": "Prior on q",
    "q_bounds": "Bounds on q",
    "first_q": "Prior on the first q",
    "k_bounds": "Bounds on K",
}
_WHEN_EMPTY = {
    "K": "lognormal, median 8 × largest catch, CV 1",
    "first_year": "the catch's first",
    "last_year": "the catch's last",
    "catch": "as read",
    "indices": "all",
    "fixed_error": "default",
    "observation_df": "normal errors",
    "variance_sets": "one per index",
    "q_sets": "one per index",
}
_MOST_LISTED = 40


def setting_title(setting: str) -> str:
    return _TITLES.get(setting, setting.replace("_", " ").capitalize())


def in_words(setting: str, value: Any) -> str:
    """The value of one of a scenario's settings, as a table would give it."""
    match value:
        case None:
            return _WHEN_EMPTY.get(setting, "none")
        case bool():
            return "yes" if value else "no"
        case int():
            return str(value) if value < 10_000 else f"{value:,}"
        case float():
            return f"{value:,.0f}" if value >= 1e5 else f"{value:,.6g}"
        case str():
            return value.capitalize() if setting == "production" else value
        case tuple() | list() if len(value) > _MOST_LISTED and setting == "catch_log_sd":
            return f"by year, {min(value):g} to {max(value):g}"
        case tuple() | list():
            joint = (
                " to "
                if setting.endswith("bounds")
                else "; "
                if setting == "status_priors"
                else ", "
            )
            return joint.join(in_words(setting, each) for each in value) or "none"
        case Prior() | Range() | Resilience():
            return value.in_words(lambda number: in_words("", number))
        case Value():
            return _compound_in_words(value)
    return str(value)


def _compound_in_words(value: Value) -> str:
    said = {name: in_words(name, each) for name, each in value}
    match value:
        case StatusPrior():
            ratio, year = value.quantity.replace("_", "/"), value.year or "the last year"
            return f"{ratio} in {year}: median {said['median']}, log-sd {said['log_sd']}"
        case DepletionRange():
            return f"B/K {said['low']} to {said['high']} in {value.year}"
    changed = [name for name in value.changed_settings() if name != "name"]
    details = ", ".join(f"{name.replace('_', ' ')} {said[name]}" for name in changed)
    if isinstance(value, Index):
        return f"{value.name} ({details})" if details else value.name
    return details or "default"


def differences(scenarios: Mapping[str, Scenario]) -> pd.DataFrame:
    """A row for each setting on which the scenarios differ, and a column for each scenario.

    Parameters
    ----------
    scenarios
        The scenarios, by name.

    Returns
    -------
    DataFrame
        Each of those settings in words. It has no rows if the scenarios are the same.

    Examples
    --------
    >>> import jabbanb as jb
    >>> scenarios = {"Base": jb.Scenario(), "Fox": jb.Scenario(production="fox")}
    >>> jb.differences(scenarios).shape
    (1, 2)
    """
    rows = {}
    for setting in Scenario.model_fields:
        values = [getattr(scenario, setting) for scenario in scenarios.values()]
        if any(value != values[0] for value in values):
            rows[setting_title(setting)] = [in_words(setting, value) for value in values]
    index = pd.Index(list(rows), name="setting")
    return pd.DataFrame(list(rows.values()), index=index, columns=list(scenarios))
