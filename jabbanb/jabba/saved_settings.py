"""From the settings that JABBA stores, which are what JAGS was given, back to a scenario's."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from jabbanb.jabba.members import Members, tidy
from jabbanb.scenario.conversions import bmsy_k_from_shape
from jabbanb.scenario.jabba_names import LATER_RENAMED, MODEL_TYPES, STATUS_TYPES
from jabbanb.scenario.priors import cv_from_log_sd
from jabbanb.scenario.r_preparation import r

# JABBA does not store its version, but each of these settings first appears in one.
_VERSIONS = {
    "proc.mode": "after 2.3.5",
    "q1.pr": "2.3.2–2.3.5",
    "Auxiliary": "2.2.2–2.3.1",
    "catch.error": "2.1.2–2.2.1",
    "sigma.est": "2.0.1–2.1.1",
}
# What an earlier version does in place of a setting. No default has changed since 2020.
_DEFAULTS: dict[str, Any] = {
    "add.catch.CV": True, "catch.error": "random", "Plim": 0, "psi.dist": "lnorm",
    "sigma.est": True, "sigma.proc": True, "proc.dyn": False, "proc.dev.all": True,
    "sigmaobs_bound": 1, "sigmaproc_bound": 0.2, "igamma": [4, 0.01], "P_bound": [0.02, 1.3],
}  # fmt: skip
_LATER = {
    "proc.floor": "a floor on process error",
    "proc.biascor": "bias-corrected process error",
    "proc.lowb": "a correction to production at low biomass",
    "proc.lowb.prior": "a correction to production at low biomass",
    "index.ebsb.on": "indices of exploitable biomass",
}


def version_of(settings: Members) -> str:
    return next((version for name, version in _VERSIONS.items() if name in settings), "2.0 beta")


def unsupported(settings: Members) -> Iterator[str]:
    """What development versions can do, and this run did, that a scenario leaves out."""
    yield from dict.fromkeys(text for name, text in _LATER.items() if settings.first(name))
    if settings.first("catch.error") == "fdev":
        yield "catch fitted through deviations in F"
    if settings.first("proc.mode") == "dyn":
        yield "another curve for process error by biomass"


def read_arguments(settings: Members, years: pd.Index, notices: list[str]) -> dict[str, Any]:
    """`build_jabba`'s arguments, but for those on indices and the limits on K and q."""
    arguments = {}
    for name, default in _DEFAULTS.items():
        arguments[name] = default
        if name in settings:
            arguments[name] = settings[name] if isinstance(default, list) else settings.first(name)
        elif name != "catch.error" or arguments["add.catch.CV"]:
            notices.append(_assumed(name, default))
    if arguments["catch.error"] == "fdev":
        arguments["catch.error"] = "random"
    if arguments["add.catch.CV"] == 1:
        spread = settings["CV.C"]
        arguments["catch.cv"] = spread if np.ptp(spread) else spread[0]
    return (
        arguments
        | {name: settings.first(name) for name in LATER_RENAMED}
        | _shape(settings)
        | _priors(settings, arguments["psi.dist"])
        | _status_prior(settings, years, notices)
        | _auxiliary(settings)
    )


def _assumed(name: str, value: object) -> str:
    return f"JABBA did not store {name}. That version's default, {r(value)}, is assumed."


def _shape(settings: Members) -> dict[str, Any]:
    model = settings.first("model.type") or list(MODEL_TYPES)[int(settings["model.id"][0]) - 1]
    arguments: dict[str, Any] = {"model.type": model}
    if model in ("Pella", "Pella_m"):
        peak, given = float(bmsy_k_from_shape(settings["mu.m"][0])), settings.first("BmsyK", 0)
        # JABBA finds m on a grid.
        arguments["BmsyK"] = given if abs(given - peak) < 0.001 else round(peak, 4)
    return arguments | {"shape.CV": settings.first("m.CV")}


def median_and_cv(prior: np.ndarray) -> list[float]:
    return [tidy(prior[0]), tidy(cv_from_log_sd(prior[1]))]


def _priors(settings: Members, psi_form: str) -> dict[str, Any]:
    """JABBA keeps a range only as the lognormal that it stands for."""
    k, psi = median_and_cv(settings["K.pr"]), settings["psi.pr"]
    if psi_form == "beta":
        mean = psi[0] / psi.sum()
        used = [mean, math.sqrt((1 - mean) / (mean * (psi.sum() + 1)))]
        given = settings.numbers("psi.prior.raw")
        # JABBA finds the beta's shapes on a grid too.
        psi_prior = given if given is not None and np.allclose(given, used, rtol=0.002) else used
    else:
        psi_prior = median_and_cv(psi)
    return {
        "r.prior": [tidy(each) for each in settings["r.pr"]],
        "K.prior": None if k == [tidy(8 * settings["TC"].max()), 1] else k,
        "psi.prior": psi_prior,
    }


def _status_prior(settings: Members, years: pd.Index, notices: list[str]) -> dict[str, Any]:
    chosen = settings.numbers("b.yr")
    if chosen is None or not chosen.any():
        return {}
    if chosen[0]:
        notices.append(f"b.prior is left out: JABBA ignores one for the first year, {years[0]}.")
        return {}
    prior = settings["b.pr"].tolist()
    if len(prior) < 4:
        notices.append(_assumed("the type of b.prior", "bk"))
    kind = list(STATUS_TYPES)[int(prior[3]) if len(prior) > 3 else 0]
    return {"b.prior": [*prior[:2], int(years[int(chosen.argmax())]), kind]}


def _auxiliary(settings: Members) -> dict[str, Any]:
    if "A" not in settings:
        return {}
    names = ("auxiliary.type", "auxiliary.lag", "auxiliary.sigma", "qA.cv")
    arguments = {name: settings.first(name) for name in names}
    sets = settings.numbers("sets.varA")
    if sets is not None and len(set(sets)) < len(sets):
        arguments["sets.varA"] = sets
    return arguments | {"qA_bounds": settings.numbers("qA_bounds")}
