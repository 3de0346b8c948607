"""Projection settings turned into named policies."""

from dataclasses import dataclass

import numpy as np

from jabbanb.analyses.projection.dynamics import Policy, Start
from jabbanb.analyses.projection.settings import DEFAULT_MULTIPLES, HarvestRule, ProjectionSettings
from jabbanb.errors import InputError


@dataclass(frozen=True)
class Option:
    """One way to set the catch. `catch` is given if it is the same in every draw and year."""

    label: str
    policy: Policy
    catch: float | None = None


def amount(catch: float) -> str:
    """A catch as it would be written in a quota: 28,000, 31,250.5 or 0.35."""
    return f"{catch:,.10g}"


def catch_label(value: float) -> str:
    """A catch option as the matrices head it."""
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"


def constant_catch(start: Start, catch: float) -> Policy:
    per_depletion = catch / (start.stock.K * start.stock.fmsy)
    return lambda depletion: per_depletion / depletion


def options(start: Start, settings: ProjectionSettings, unit: str) -> list[Option]:
    if not settings.has_options:
        return [_catch_option(start, each, "recent", unit) for each in DEFAULT_MULTIPLES]
    return [
        *(_catch_option(start, each, settings.catch_basis, unit) for each in settings.catch),
        *(_f_option(start, each, settings.f_basis) for each in settings.f),
        *(_rule_option(start, rule) for rule in settings.rules),
    ]


def interim_options(start: Start, settings: ProjectionSettings, unit: str) -> list[Option]:
    basis = "recent" if settings.interim_basis.startswith("recent") else "absolute"
    if settings.interim_basis.endswith("F"):
        return [_f_option(start, each, basis) for each in settings.interim]
    return [_catch_option(start, each, basis, unit) for each in settings.interim]


def _catch_option(start: Start, value: float, basis: str, unit: str) -> Option:
    if basis == "absolute":
        return Option(f"{amount(value)} {unit}".strip(), constant_catch(start, value), value)
    # A quota is one number, so every draw takes the same catch whatever its own MSY.
    reference = np.median(start.stock.msy) if basis == "MSY" else _recent(start.recent_catch).mean()
    catch = value * float(reference)
    label = f"{100 * value:.10g}% of {'MSY' if basis == 'MSY' else 'recent catch'}"
    return Option(label, constant_catch(start, catch), catch)


def _f_option(start: Start, value: float, basis: str) -> Option:
    if basis == "absolute":
        label, f_fmsy = f"F = {value:.10g}", value / start.stock.fmsy
    elif basis == "recent":
        label = f"{100 * value:.10g}% of recent F"
        f_fmsy = value * _recent(start.recent_f) / start.stock.fmsy
    else:
        label, f_fmsy = f"{100 * value:.10g}% of Fmsy", np.full(len(start.stock.K), value)
    return Option(label, lambda depletion: f_fmsy)


def _rule_option(start: Start, rule: HarvestRule) -> Option:
    label = (
        f"Rule: {rule.minimum:.10g}–{rule.target:.10g} Fmsy "
        f"over {rule.limit:.10g}–{rule.trigger:.10g} Bmsy"
    )
    return Option(label, lambda depletion: rule.f_fmsy(depletion / start.stock.peak))


def _recent(values: np.ndarray) -> np.ndarray:
    if not values.any():
        raise InputError(
            "There was no catch in the recent years, so every multiple of it is zero. "
            "Give catches in catch units, or raise recent_years."
        )
    return values
