"""Priors from draws of a life history, and which scenarios use them."""

import math
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from jabbanb.analyses.life_history.demography import Fishery, Stocks, leslie
from jabbanb.analyses.life_history.schedules import stocks_of
from jabbanb.analyses.life_history.settings import UNCERTAIN, LifeHistory
from jabbanb.checking import require, whole_number
from jabbanb.errors import InputError
from jabbanb.scenario.conversions import priors_from_reference_points
from jabbanb.scenario.priors import LogNormal, log_sd_from_cv
from jabbanb.scenario.scenario import Scenario
from jabbanb.value import checked_seed
from jabbanb.wording import listed

DRAWS = 1000
_MOST_DRAWS = 20_000
_MOST_IMPOSSIBLE = 0.5
_LEAST_SPREAD = 1e-4
_PROCESS_LOG_SD = 0.3
_SHAPE = ("bmsy_k", "shape_log_sd")
_REASONS = {
    "maturity": "the oldest fish fall short of maturity",
    "selectivity": "the oldest fish fall short of selectivity",
    "leslie_r": "fecundity does not make up for M",
    "r": "yield has no peak, given selectivity, steepness and M",
}


@dataclass(frozen=True, eq=False)
class Derived:
    """The possible draws of a life history, and the scenario settings that match them."""

    life: LifeHistory
    seed: int
    stocks: Stocks
    draws: pd.DataFrame
    """Columns r, m, Fmsy and Bmsy_K; or r alone, from the Leslie matrix."""
    impossible: dict[str, int]
    """How many draws are left out, by reason."""
    settings: dict[str, Any]

    @property
    def count(self) -> int:
        return len(self.draws) + sum(self.impossible.values())

    @property
    def notice(self) -> str:
        """What was left out and why, or nothing."""
        return _left_out(self.impossible, self.count) if self.impossible else ""

    def is_used_by(self, scenario: Scenario) -> bool:
        """Whether it has this prior on r, with the shape without which that r means nothing."""
        shapes = {"pella": ("bmsy_k",), "estimated": _SHAPE}
        names = ("r", *shapes.get(scenario.production, ("production",)))
        return all(getattr(scenario, name) == self.settings.get(name) for name in names)


def priors_from_life_history(
    life: LifeHistory, *, seed: int = 1, draws: int = DRAWS
) -> dict[str, Any]:
    """Scenario settings that match draws of a life history.

    Draws that are biologically impossible are left out, with a warning that counts them.

    Parameters
    ----------
    life
        The stock's biology, with its CVs.
    seed
        The same seed gives the same priors.
    draws
        How many life histories to draw.

    Returns
    -------
    dict
        Settings for `Scenario(**settings)`, to three digits: the priors on r and the shape, or on r
        and Schaefer's shape from the Leslie matrix. With `recruitment_sd`, process error too.

    Examples
    --------
    >>> import jabbanb as jb
    >>> life = jb.LifeHistory(
    ...     max_age=15, l_inf=147.5, k=0.126, t0=-1.89, weight=(1.3718e-5, 3.0793),
    ...     maturity=(79.9, 103.43), M=0.3, steepness=0.64,
    ... )
    >>> jb.Scenario(**jb.priors_from_life_history(life, seed=1)).production
    'estimated'
    """
    require("The life history", life, LifeHistory)
    derived = derive(life, checked_seed(seed), whole_number("draws", draws, 100, _MOST_DRAWS))
    if derived.notice:
        warnings.warn(derived.notice, stacklevel=2)
    return dict(derived.settings)


def derived_for(life: LifeHistory, scenarios: Iterable[Scenario], seed: int) -> Derived:
    """The priors by the usual seed, unless the scenarios use only those by a session's own."""
    usual, scenarios = derive(life, 1, DRAWS), list(scenarios)
    if any(map(usual.is_used_by, scenarios)):
        return usual
    own = derive(life, seed, DRAWS)
    return own if any(map(own.is_used_by, scenarios)) else usual


@lru_cache(maxsize=4)
def derive(life: LifeHistory, seed: int, count: int) -> Derived:
    stocks, faults = stocks_of(life, _factors(life, seed, count))
    with np.errstate(all="ignore"):
        if life.uses_leslie:
            draws = pd.DataFrame({"r": leslie(stocks)["leslie_r"]})
            faults.pop("selectivity", None)
        else:
            draws = pd.DataFrame(Fishery(stocks).reference_points())
    faults["leslie_r" if life.uses_leslie else "r"] = ~(draws["r"].to_numpy() > 0)
    possible, impossible = np.ones(count, dtype=bool), {}
    for name, at_fault in faults.items():
        if new := int((possible & at_fault).sum()):
            impossible[_REASONS[name]] = new
        possible &= ~at_fault
    if possible.mean() < 1 - _MOST_IMPOSSIBLE:
        raise InputError(
            f"{_left_out(impossible, count)} That is too many. Check those inputs and their CVs."
        )
    draws = draws[possible].reset_index(drop=True)
    return Derived(life, seed, stocks[possible], draws, impossible, _settings(life, draws))


def _left_out(impossible: dict[str, int], count: int) -> str:
    reasons = listed([f"in {number:,} {why}" for why, number in impossible.items()])
    return f"Impossible and left out: {sum(impossible.values()):,} of {count:,} draws; {reasons}."


def _factors(life: LifeHistory, seed: int, count: int) -> dict[str, np.ndarray]:
    # Each input has its own stream, so that one CV does not change the draws of the others.
    streams = dict(zip(UNCERTAIN, np.random.default_rng(seed).spawn(len(UNCERTAIN)), strict=True))
    factors = {
        name: stream.lognormal(0, log_sd_from_cv(getattr(life, f"{name}_cv")), count)
        for name, stream in streams.items()
        if name != "steepness"
    }
    if life.steepness is not None and life.steepness_cv > _LEAST_SPREAD:
        h, cv = life.steepness, life.steepness_cv
        largest = math.sqrt((h - 0.2) * (1 - h)) / h
        if cv >= largest:
            raise InputError(
                f"Between 0.2 and 1, steepness with mean {h:g} cannot have a CV of {cv:g}. "
                f"Give a steepness_cv below {largest:.2g}."
            )
        mean, total = (h - 0.2) / 0.8, (largest / cv) ** 2 - 1
        drawn = streams["steepness"].beta(mean * total, (1 - mean) * total, count)
        factors["steepness"] = (0.2 + 0.8 * drawn) / h
    return factors


def _settings(life: LifeHistory, draws: pd.DataFrame) -> dict[str, Any]:
    r = draws["r"].to_numpy()
    if r.std() < _LEAST_SPREAD * r.mean():
        raise InputError("Nothing that r depends on has a CV, so r has no spread. Give M_cv.")
    if life.uses_leslie:
        # Leslie's r can come close to zero, and the log-sd of its draws would rest on those few.
        prior = LogNormal(median=float(np.median(r)), cv=float(r.std(ddof=1) / r.mean()))
        matched: dict[str, Any] = {"production": "schaefer", "r": prior}
    else:
        matched = priors_from_reference_points(draws["Fmsy"], draws["Bmsy_K"])
    median, log_sd = _rounded(matched["r"].median), _rounded(matched["r"].sd_of_log)
    settings = dict(matched)
    settings |= {key: _rounded(matched[key]) for key in _SHAPE if key in matched}
    settings["r"] = LogNormal(median=median, log_sd=log_sd)
    if life.recruitment_sd is not None:
        sigma = _rounded(0.8 * life.recruitment_sd * median**0.45)
        # The soft bound would otherwise cut the prior short.
        bound = max(Scenario().process_error_bound, sigma * math.exp(3 * _PROCESS_LOG_SD))
        settings["process_error"] = LogNormal(median=sigma, log_sd=_PROCESS_LOG_SD)
        settings["process_error_bound"] = _rounded(bound)
    try:
        Scenario(**settings)
    except InputError:
        raise InputError(
            f"Yield peaks at a Bmsy/K of about {settings['bmsy_k']:.2g}, too extreme or too "
            "uncertain for a production model. Check selectivity, maturity, steepness and biomass."
        ) from None
    return settings


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")
