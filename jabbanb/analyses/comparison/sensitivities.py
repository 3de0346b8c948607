"""The questions that working parties ask of a scenario, each answered by a few variants of it."""

from collections.abc import Callable, Mapping
from itertools import count
from typing import NamedTuple

from jabbanb.data.stock import StockData
from jabbanb.errors import InputError
from jabbanb.scenario.priors import RESILIENCE, LogNormal, Range, Resilience
from jabbanb.scenario.resolved import resolve
from jabbanb.scenario.scenario import Scenario

R_FACTOR = 1.5
_CURVES = {
    "schaefer": "Schaefer",
    "fox": "Fox",
    "pella": "Pella-Tomlinson",
    "estimated": "Estimated shape",
}


def _scaled_r(scenario: Scenario, factor: float) -> Scenario:
    """The whole prior moves, so its spread on the log scale stays."""

    def moved(value: float) -> float:
        return float(f"{value * factor:.3g}")

    prior = scenario.r
    if isinstance(prior, LogNormal):
        return scenario.replace(r=prior.replace(median=moved(prior.median)))
    if isinstance(prior, Resilience):
        prior = Range(low=RESILIENCE[prior.level][0], high=RESILIENCE[prior.level][1])
    return scenario.replace(r=prior.replace(low=moved(prior.low), high=moved(prior.high)))


def _low_and_high_r(data: StockData, scenario: Scenario) -> dict[str, Scenario]:
    return {"Low r": _scaled_r(scenario, 1 / R_FACTOR), "High r": _scaled_r(scenario, R_FACTOR)}


def _each_curve(data: StockData, scenario: Scenario) -> dict[str, Scenario]:
    others = [curve for curve in _CURVES if curve != scenario.production]
    return {_CURVES[curve]: scenario.replace(production=curve) for curve in others}


def _fitted_indices(data: StockData, scenario: Scenario) -> list[str]:
    names = list(dict.fromkeys(resolve(data, scenario).observations["index"]))
    if len(names) < 2:
        raise InputError(f"This needs two indices or more, and the scenario fits {len(names)}.")
    return names


def _each_left_out(data: StockData, scenario: Scenario) -> dict[str, Scenario]:
    names = _fitted_indices(data, scenario)
    return {
        f"Without {name}": scenario.with_indices(data, [each for each in names if each != name])
        for name in names
    }


def _each_alone(data: StockData, scenario: Scenario) -> dict[str, Scenario]:
    names = _fitted_indices(data, scenario)
    return {f"{name} alone": scenario.with_indices(data, [name]) for name in names}


class Question(NamedTuple):
    words: str
    variants: Callable[[StockData, Scenario], dict[str, Scenario]]


QUESTIONS = {
    "r": Question("low and high r", _low_and_high_r),
    "production": Question("each production curve", _each_curve),
    "leave_out": Question("each index left out", _each_left_out),
    "alone": Question("each index alone", _each_alone),
}


def new_ones(
    variants: Mapping[str, Scenario], existing: Mapping[str, Scenario], prefix: str = ""
) -> dict[str, Scenario]:
    """The variants that are not there yet under any name, with names that are free."""
    new = {}
    for name, variant in variants.items():
        if variant not in existing.values():
            names = (f"{prefix}{name} ({n})" if n > 1 else prefix + name for n in count(1))
            new[next(each for each in names if each not in existing)] = variant
    return new
