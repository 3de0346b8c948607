"""Scenarios for every combination of a few settings."""

import math
from collections.abc import Iterable, Mapping
from itertools import islice, product
from typing import Any

import numpy as np

from jabbanb.analyses.specification.differences import in_words
from jabbanb.errors import InputError
from jabbanb.scenario.scenario import Scenario
from jabbanb.value import Value

MOST_SCENARIOS = 1000


def grid(base: Scenario | None = None, /, **axes: Any) -> dict[str, Scenario]:
    """Named scenarios for every combination of the values given, for `fit_many` or a session.

    Parameters
    ----------
    base
        The scenario whose other settings they all share.
    **axes
        For each setting, a list of values, or a dict that labels them. An axis with any other name
        changes several settings together: its dict holds a dict of settings under each label.

    Returns
    -------
    dict
        Each `Scenario`, under a name made of its values or labels.

    Examples
    --------
    >>> import jabbanb as jb
    >>> indices = {"Survey": ["Survey"], "All": None}
    >>> scenarios = jb.grid(production=["fox", "schaefer"], indices=indices)
    >>> len(scenarios)
    4
    """
    base = Scenario() if base is None else base
    if not isinstance(base, Scenario):
        raise InputError(f"A grid starts from a Scenario, not a {type(base).__name__}.")
    if not axes:
        raise InputError('Name a setting to vary, such as production=["fox", "schaefer"].')
    levels = [_levels(setting, values) for setting, values in axes.items()]
    size = math.prod(map(len, levels))
    if size > MOST_SCENARIOS:
        raise InputError(
            f"This grid has {size:,} scenarios or more. The limit is {MOST_SCENARIOS:,}."
        )
    scenarios = {}
    for cell in product(*levels):
        name = ", ".join(label for label, _ in cell)
        settings = {key: value for _, changes in cell for key, value in changes.items()}
        if len(settings) < sum(len(changes) for _, changes in cell):
            raise InputError(f"In '{name}', two axes change the same setting. Keep it in one.")
        if name in scenarios:
            raise InputError(
                f"Two scenarios would both be named '{name}'. Remove the repeated value, or "
                "label the values in a dict."
            )
        try:
            scenarios[name] = base.replace(**settings)
        except InputError as error:
            raise InputError(f"In '{name}': {error}") from None
    return scenarios


def _levels(setting: str, values: Any) -> list[tuple[str, dict[str, Any]]]:
    if isinstance(values, np.ndarray):
        values = values.tolist()
    if isinstance(values, Mapping):
        is_setting = setting in Scenario.model_fields
        levels = [
            (
                str(label),
                dict(each) if isinstance(each, Mapping) and not is_setting else {setting: each},
            )
            for label, each in values.items()
        ]
    elif isinstance(values, Iterable) and not isinstance(values, str | Value):
        levels = [
            (_label(setting, each), {setting: each}) for each in islice(values, MOST_SCENARIOS + 1)
        ]
    else:
        raise InputError(f"Give {setting} a list of values to try, such as [{values!r}].")
    if not levels:
        raise InputError(f"{setting} has no values to try. Give it some, or leave it out.")
    return levels


def _label(setting: str, value: Any) -> str:
    if setting == "production":
        return str(value).capitalize()
    if setting in ("indices", "catch") and isinstance(value, list | tuple) and value:
        return " + ".join(in_words(setting, each) for each in value)
    if getattr(value, "form", "") == "lognormal":
        spread = f"CV {value.cv:g}" if value.cv else f"log-sd {value.log_sd:g}"
        return f"{setting} {value.median:,.10g} ({spread})"
    return f"{setting} {in_words(setting, value)}"
