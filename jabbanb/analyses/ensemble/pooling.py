"""Several assessments of one stock, pooled by weight."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from jabbanb.checking import checked_weights
from jabbanb.errors import InputError, suggestion
from jabbanb.fitting.posterior import SUMMARY_QUANTITIES
from jabbanb.fitting.result import Fit
from jabbanb.fitting.status import (
    HasStatus,
    StatusDraws,
    common_biomass,
    is_converged,
    joint_caveat,
    quantiles,
    shared_years,
)

FEWEST_DRAWS = 4000
MOST_DRAWS = 24_000


def spread_rows(available: int, wanted: int) -> np.ndarray:
    """Evenly spaced rows, so that every chain is represented and no seed is needed."""
    return np.arange(wanted) * available // max(wanted, 1)


def status_of(name: str, member: Any) -> StatusDraws:
    if isinstance(member, StatusDraws):
        return member
    if not hasattr(member, "status_draws"):
        raise InputError(f"'{name}' is a {type(member).__name__}, not a result. Fit it first.")
    return member.status_draws()


class Ensemble(HasStatus):
    """A mixture of posteriors, in which each member holds its weight's share of the draws.

    Attributes
    ----------
    members, weights
        Those with a positive weight. The weights add up to 1.
    rows
        Which of each member's draws are used.
    notices
        What was assumed or left out in pooling them.
    """

    def __init__(self, members: Mapping[str, Any], weights: Mapping[str, float] | None) -> None:
        self.weights = _normalised(members, weights)
        self.members = {name: members[name] for name in self.weights}
        # Each member's full paths are dropped as soon as its share of them is taken.
        sizes = {name: _size(name, member) for name, member in self.members.items()}
        self.rows = _allotted(sizes, self.weights)
        parts = {
            name: _selected(status_of(name, member), self.rows[name])
            for name, member in self.members.items()
        }
        self._status = _pooled(parts)
        self.notices = _notices(parts, self._status)

    @property
    def caveat(self) -> str:
        return self._status.caveat

    @property
    def converged(self) -> bool:
        return is_converged(self.caveat)

    @property
    def cautions(self) -> tuple[str, ...]:
        """Those of the members that are fits, each after the member's name."""
        fits = {name: each for name, each in self.members.items() if isinstance(each, Fit)}
        return tuple(f"{name}: {each}" for name, fit in fits.items() for each in fit.cautions)

    @property
    def years(self) -> np.ndarray:
        return self._status.years

    @property
    def only_fits(self) -> bool:
        """Whether every member is a production model fit, and the last year is theirs."""
        return all(
            isinstance(member, Fit) and member.years[-1] == self.years[-1]
            for member in self.members.values()
        )

    def status_draws(self) -> StatusDraws:
        return self._status

    def trajectories(self, interval: float = 0.95) -> pd.DataFrame:
        return self._status.trajectories(interval).assign(converged=self.converged)

    def summary(self, interval: float = 0.95) -> pd.DataFrame:
        """A row per quantity that all members estimate: at least B_Bmsy and F_Fmsy."""
        draws = self.status()
        if self.only_fits:
            parts = [
                pd.DataFrame(fit.posterior.quantities()).iloc[self.rows[name]]
                for name, fit in self.members.items()
            ]
            draws = pd.concat(parts)[list(SUMMARY_QUANTITIES)]
        index = pd.Index(draws.columns, name="quantity")
        estimates = pd.DataFrame(quantiles(draws.to_numpy(), interval), index=index)
        return estimates.assign(converged=self.converged)

    def __repr__(self) -> str:
        members = ", ".join(f"{name} ({weight:.0%})" for name, weight in self.weights.items())
        lines = [f"Ensemble of {members}", self.caveat, *self.cautions, *self.notices]
        return "\n".join(filter(None, lines))


def ensemble(members: Mapping[str, Any], weights: Mapping[str, float] | None = None) -> Ensemble:
    """Pool fits, CMSY results and Stock Synthesis runs.

    Parameters
    ----------
    members
        The results, by name.
    weights
        A weight for each name, on any scale. They are equal if not given.

    Returns
    -------
    Ensemble
        The pooled draws, with `summary()`, `status()`, `kobe()` and `trajectories()`.

    Examples
    --------
    >>> import jabbanb as jb
    >>> data, base = jb.example(), jb.Scenario(catch_error="none")
    >>> fox = base.replace(production="fox")
    >>> fits = {"Schaefer": jb.fit(data, base), "Fox": jb.fit(data, fox)}
    >>> quadrants = jb.ensemble(fits, weights={"Schaefer": 1, "Fox": 2}).kobe()
    """
    return Ensemble(members, weights)


def _normalised(
    members: Mapping[str, Any], weights: Mapping[str, float] | None
) -> dict[str, float]:
    if not isinstance(members, Mapping) or not members:
        raise InputError('An ensemble needs results by name, such as {"S1": fit1, "S2": fit2}.')
    if weights is None:
        weights = dict.fromkeys(members, 1.0)
    if not isinstance(weights, Mapping):
        raise InputError('Give the weights by name, such as {"S1": 2, "S2": 1}.')
    for name in weights:
        if name not in members:
            hint = suggestion(str(name), map(str, members))
            raise InputError(f"There is a weight for '{name}', which is not a member. {hint}")
    for name in members:
        if name not in weights:
            raise InputError(f"'{name}' has no weight. Give it one, or 0 to leave it out.")
    total = sum(checked_weights(weights, "member").values())
    return {name: weights[name] / total for name in members if weights[name]}


def _size(name: str, member: Any) -> int:
    return len(member.posterior if isinstance(member, Fit) else status_of(name, member).b_bmsy)


def _allotted(sizes: Mapping[str, int], weights: Mapping[str, float]) -> dict[str, np.ndarray]:
    without_repeats = min(sizes[name] / weight for name, weight in weights.items())
    total = np.clip(round(without_repeats), min(FEWEST_DRAWS, sum(sizes.values())), MOST_DRAWS)
    counts = np.diff(np.round(np.cumsum([0, *weights.values()]) * total)).astype(int)
    # Fits with one seed have similar draws in the same rows, so each member starts one row on.
    return {
        name: (spread_rows(sizes[name], counts[at]) + at) % sizes[name]
        for at, name in enumerate(weights)
    }


def _selected(status: StatusDraws, rows: np.ndarray) -> StatusDraws:
    b_bmsy, f_fmsy = status.b_bmsy[rows], status.f_fmsy[rows]
    return StatusDraws(status.years, b_bmsy, f_fmsy, status.biomass, status.caveat)


def _pooled(parts: Mapping[str, StatusDraws]) -> StatusDraws:
    statuses = list(parts.values())
    years = shared_years(statuses)
    return StatusDraws(
        years,
        np.vstack([each.b_bmsy[:, np.isin(each.years, years)] for each in statuses]),
        np.vstack([each.f_fmsy[:, np.isin(each.years, years)] for each in statuses]),
        biomass=common_biomass(parts),
        caveat=joint_caveat(each.caveat for each in statuses),
    )


def _notices(parts: Mapping[str, StatusDraws], pooled: StatusDraws) -> tuple[str, ...]:
    notices = []
    longer = [
        f"{name} covers {status.years[0]}–{status.years[-1]}"
        for name, status in parts.items()
        if len(status.years) > len(pooled.years)
    ]
    if longer:
        notices.append(
            f"The ensemble covers {pooled.years[0]}–{pooled.years[-1]}, the years that all its "
            f"members share; {'; '.join(longer[:5])}{'; and others' if longer[5:] else ''}."
        )
    if len({status.biomass for status in parts.values()}) > 1:
        notices.append(
            "The ensemble mixes spawning biomass with the exploitable biomass of production "
            "models, each relative to its own level at MSY."
        )
    return tuple(notices)
