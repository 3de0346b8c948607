"""What a session file holds: a state and its results, to and from a manifest and arrays.

Files already saved must go on opening. To change what is written, raise `archive.VERSION` and add
a step to `migrations.MIGRATIONS`.
"""

from collections.abc import Callable, Mapping, Sized
from datetime import UTC, datetime
from typing import Any

import numpy as np

from jabbanb.analyses.analysis import Setting
from jabbanb.checking import require, unused
from jabbanb.data.stock import StockData
from jabbanb.errors import InputError
from jabbanb.fitting.result import Fit
from jabbanb.fitting.settings import SamplerRecord
from jabbanb.scenario.scenario import Scenario
from jabbanb.session.cache import Entry, Key, installed_versions
from jabbanb.session.file.archive import Archive, Manifest
from jabbanb.session.state import RESULTS, SETTINGS, State

Parts = tuple[dict[str, Any], Mapping[str, np.ndarray]]
Contents = tuple[State, dict[Key, Entry]]


def encode(state: State, stored: Mapping[Key, Entry]) -> tuple[Manifest, dict[str, np.ndarray]]:
    members: dict[str, np.ndarray] = {}

    def packed(parts: Parts) -> dict[str, Any]:
        details, arrays = parts
        # Members are numbered, so that no name chosen by a user becomes a path.
        named = {name: f"arrays/{len(members) + at}.npy" for at, name in enumerate(arrays)}
        members.update({named[name]: np.asarray(array) for name, array in arrays.items()})
        return {"details": details, "arrays": named}

    def written(setting: Setting) -> Any:
        value = getattr(state, setting.name)
        if setting.noun:
            return [{"name": name, **packed(each.to_parts())} for name, each in value.items()]
        return value if value is None or isinstance(value, int) else value.to_dict()

    manifest = {
        "saved": datetime.now(UTC).isoformat(timespec="seconds"),
        "versions": dict(installed_versions()),
        "description": describe(state),
        "base_case": state.base_case,
        "weights": state.weights,
        **{name: written(setting) for name, setting in SETTINGS.items()},
        "scenarios": [
            {"name": name, "settings": scenario.to_dict()}
            for name, scenario in state.scenarios.items()
        ],
        "data": None if state.data is None else state.data.to_dict(),
        "results": [
            {
                "kind": key.kind,
                "scenario": state.current[key][0],
                "versions": dict(entry.versions),
                **packed(_parts(entry.result)),
            }
            for key, entry in stored.items()
        ],
    }
    return manifest, members


def decode(file: Archive) -> Contents:
    manifest = file.manifest

    def unpacked(item: Mapping[str, Any]) -> Parts:
        arrays = {name: file.array(member) for name, member in item["arrays"].items()}
        return item["details"], arrays

    def read(setting: Setting, given: Any) -> Any:
        kind = setting.kind
        if setting.noun:
            return _by_name(setting.noun, given, lambda item: kind.from_parts(*unpacked(item)))
        is_plain = given is None or kind is bool or isinstance(kind, range)
        return given if is_plain else kind.from_dict(given)

    # A setting that came after the file was written takes its default.
    settings = {
        name: read(each, manifest[name]) for name, each in SETTINGS.items() if name in manifest
    }
    scenarios = _by_name(
        "scenario", manifest["scenarios"], lambda item: Scenario.from_dict(item["settings"])
    )
    data = None if manifest["data"] is None else StockData.from_dict(manifest["data"])
    state = State(data, scenarios, manifest["base_case"], weights=manifest["weights"], **settings)
    stored = {}
    for item in manifest["results"]:
        kind, name = item["kind"], item["scenario"]
        versions = {package: str(version) for package, version in item["versions"].items()}
        stored[state.key(kind, name)] = Entry(_result(state, kind, name, unpacked(item)), versions)
    return state, stored


def _by_name(noun: str, items: list[Manifest], read: Callable[[Manifest], Any]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for item in items:
        found[unused(noun, item["name"], found)] = read(item)
    return found


def from_fits(fits: Mapping[str, Fit]) -> Contents:
    require("The fits", fits, Mapping, "Give a dict by name.")
    if not fits:
        return State(), {}
    first = next(iter(fits.values()))
    for name, fit in fits.items():
        require(f"'{name}'", fit, Fit)
        if fit.data is not first.data and fit.data.fingerprint != first.data.fingerprint:
            raise InputError(f"'{name}' was fitted to other data. A session holds one stock.")
    scenarios = {name: fit.scenario for name, fit in fits.items()}
    state = State(first.data, scenarios, seed=first.seed, sampling=first.record.sampling)
    stored: dict[Key, Entry] = {}
    for name, fit in fits.items():
        kept = stored.setdefault(state.key("fit", name), Entry(fit)).result
        if (kept.seed, kept.record) != (fit.seed, fit.record):
            raise InputError(
                f"'{name}' repeats a scenario with another seed or other sampling. "
                "A session holds one fit of each scenario, so leave one of them out."
            )
    return state, stored


def describe(state: State) -> str:
    """A line by which a user can tell one session from another."""
    parts = []
    if state.data is not None:
        years = state.data.catch.index
        parts.append(f"{state.data.name or 'unnamed stock'}, {years[0]} to {years[-1]}")
    for noun, named in (("scenario", state.scenarios), ("SS3 run", state.ss3_runs)):
        if named:
            parts.append(f"{len(named)} {noun}{'s' if len(named) > 1 else ''}")
    return ", ".join(parts) or "empty"


def _parts(result: Any) -> Parts:
    if isinstance(result, Fit):
        return {"seed": result.seed, "record": result.record.to_dict()}, result.posterior.sampled
    return result.to_parts()


def _result(state: State, kind: str, name: str | None, parts: Parts) -> Any:
    if kind != "fit":
        return RESULTS[kind].stored.from_parts(*parts)
    details, sampled = parts
    record = SamplerRecord.from_dict(details["record"])
    fit = Fit(state.stock, state.scenarios[state.name(name)], int(details["seed"]), sampled, record)
    _check_draws(fit, state.name(name))
    return fit


def _check_draws(fit: Fit, name: str) -> None:
    sampled, resolved, count = fit.posterior.sampled, fit.posterior.resolved, len(fit.posterior)
    columns: dict[str, Sized] = {
        "B_K": resolved.state_years,
        "q": resolved.q_names,
        "tau": resolved.tau_names,
        "q_auxiliary": resolved.auxiliary_q_names,
        "tau_auxiliary": resolved.auxiliary_tau_names,
    }
    shapes: dict[str, tuple[int, ...]] = {key: (count, len(each)) for key, each in columns.items()}
    shapes |= dict.fromkeys(("K", "r", "psi", "m", "sigma_proc", "rho"), (count,))
    if "catch_deviation" in sampled or resolved.catch_log_sd.any():
        shapes["catch_deviation"] = (count, len(fit.years))
    for key, shape in shapes.items():
        if sampled[key].shape != shape:
            raise InputError(f"the draws of {key} in '{name}' do not go with its data")
    if not 0 < fit.record.chains <= count or count % fit.record.chains:
        raise InputError(f"the draws in '{name}' do not divide into its chains")
