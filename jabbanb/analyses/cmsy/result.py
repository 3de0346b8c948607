"""What CMSY and CMSY.BSM give back."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from jabbanb.analyses.cmsy.settings import Assumptions, CmsySettings
from jabbanb.errors import InputError
from jabbanb.fitting.status import (
    HasStatus,
    StatusDraws,
    is_converged,
    quantiles,
    tidy_trajectories,
)

PARAMETERS = ("r", "K", "MSY")
LIMITS = ("median", "lower", "upper")
INTERVAL = 0.95
"""CMSY defines its limits for this width only."""
_ARRAYS = ("years", "catch", "parameters", "r", "K", "depletion")


@dataclass(frozen=True, eq=False)
class SchaeferEstimate(HasStatus):
    """One method's estimates and biomass paths.

    `parameters` has a row for each of r, K and MSY, holding the estimate and its 95% limits.
    `depletion` has a row of B/K by year for each path, and `r` and `K` are those of the paths.
    `catch` is as reported: F/Fmsy uses it, and not the smoothed catch that drives the paths.
    """

    method: str
    caveat: str
    messages: tuple[str, ...]
    years: np.ndarray
    catch: np.ndarray
    parameters: np.ndarray
    r: np.ndarray
    K: np.ndarray
    depletion: np.ndarray

    def __post_init__(self) -> None:
        if not (
            self.depletion.size
            and self.depletion.shape == self.r.shape + self.years.shape
            and (self.depletion.ndim, self.r.ndim) == (2, 1)
            and (self.K.shape, self.catch.shape) == (self.r.shape, self.years.shape)
            and self.parameters.shape == (len(PARAMETERS), len(LIMITS))
            and all(np.all(np.isfinite(each) & (each > 0)) for each in self._positive())
        ):
            raise InputError(f"The stored {self.method} result is damaged. Run it again.")

    @property
    def converged(self) -> bool:
        return is_converged(self.caveat)

    def _positive(self) -> tuple[np.ndarray, ...]:
        return self.parameters, self.r, self.K, self.depletion

    def _paths(self) -> dict[str, np.ndarray]:
        depletion = self.depletion.astype(float)
        f_fmsy = self.catch / (depletion * (self.K * self.r / 2)[:, None])
        return {"B_K": depletion, "B_Bmsy": 2 * depletion, "F_Fmsy": f_fmsy}

    def summary(self) -> pd.DataFrame:
        """A row per quantity, with 95% limits. B_K, B_Bmsy and F_Fmsy are of the final year."""
        rows = dict(zip(PARAMETERS, self.parameters, strict=True))
        rows |= {"Bmsy": rows["K"] / 2, "Fmsy": rows["r"] / 2}
        for name, paths in self._paths().items():
            rows[name] = np.array(list(quantiles(paths[:, -1], INTERVAL).values()))
        table = pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="quantity"), LIMITS)
        return table.assign(converged=self.converged)

    def trajectories(self, interval: float = INTERVAL) -> pd.DataFrame:
        """A row per quantity and year, with columns median, lower and upper."""
        table = tidy_trajectories(self.years, self._paths(), interval)
        return table.assign(converged=self.converged)

    def status_draws(self) -> StatusDraws:
        paths = self._paths()
        return StatusDraws(self.years, paths["B_Bmsy"], paths["F_Fmsy"], caveat=self.caveat)

    def __repr__(self) -> str:
        title = f"{self.method}, {self.years[0]}–{self.years[-1]} {self.caveat.upper()}".strip()
        table = self.summary()[list(LIMITS)].to_string(
            float_format=lambda value: f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
        )
        return "\n".join([title, table, *self.messages])


@dataclass(frozen=True, eq=False, repr=False)
class Cmsy(SchaeferEstimate):
    """The result of `cmsy`. `bsm` is CMSY.BSM's estimate, if an index was named.

    `viable` holds r and K of up to 4,000 of the `viable_count` viable pairs.
    """

    settings: CmsySettings
    assumptions: Assumptions
    viable: np.ndarray
    viable_count: int
    bsm: SchaeferEstimate | None = None

    def _positive(self) -> tuple[np.ndarray, ...]:
        return *super()._positive(), self.viable

    @property
    def estimates(self) -> dict[str, SchaeferEstimate]:
        """This estimate, and CMSY.BSM's if there is one, by method."""
        return {each.method: each for each in (self, self.bsm) if each is not None}

    def comparison(self) -> pd.DataFrame:
        """The summaries of both methods, with a row per method and quantity."""
        summaries = {method: each.summary() for method, each in self.estimates.items()}
        return pd.concat(summaries, names=["method"]).reset_index()

    def to_parts(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        details: dict[str, Any] = {
            "settings": self.settings.to_dict(),
            "assumptions": self.assumptions.to_dict(),
            "viable_count": self.viable_count,
        }
        arrays = {"viable": self.viable}
        for key, each in (("cmsy", self), ("bsm", self.bsm)):
            if each is not None:
                words = {"method": each.method, "caveat": each.caveat}
                details[key] = {**words, "messages": list(each.messages)}
                arrays |= {f"{key}_{name}": getattr(each, name) for name in _ARRAYS}
        return details, arrays

    @classmethod
    def from_parts(cls, details: Mapping[str, Any], arrays: Mapping[str, np.ndarray]) -> Self:
        def estimate(key: str) -> dict[str, Any]:
            words = {name: str(details[key][name]) for name in ("method", "caveat")}
            numbers = {name: arrays[f"{key}_{name}"] for name in _ARRAYS}
            return {**words, "messages": tuple(map(str, details[key]["messages"])), **numbers}

        return cls(
            **estimate("cmsy"),
            settings=CmsySettings.from_dict(details["settings"]),
            assumptions=Assumptions.from_dict(details["assumptions"]),
            viable=arrays["viable"].reshape(-1, 2),
            viable_count=int(details["viable_count"]),
            bsm=SchaeferEstimate(**estimate("bsm")) if "bsm" in details else None,
        )

    def __repr__(self) -> str:
        parts = [super().__repr__(), self.assumptions.sentence()]
        return "\n".join([*parts, f"\n{self.bsm!r}"] if self.bsm else parts)
