"""`Ss3Run`: what delta-MVLN needs from one Stock Synthesis run."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from jabbanb.errors import InputError
from jabbanb.value import Value

MOST_YEARS = 1000
SMALLEST, LARGEST = 1e-30, 1e30
"""Estimates and errors lie within these, or are zero, so that no draw can overflow."""


class Ratio(Value):
    """A status ratio, as a product of the run's quantities over a product of others."""

    times: Annotated[tuple[str, ...], Field(min_length=1, max_length=2)]
    over: Annotated[tuple[str, ...], Field(max_length=1)] = ()

    @property
    def labels(self) -> tuple[str, ...]:
        return self.times + self.over


class RunDetails(Value):
    """Everything about a run but its arrays."""

    name: str
    version: str
    started: str
    biomass_base: str
    fishing_base: str
    labels: tuple[str, ...]
    years: Annotated[tuple[int, ...], Field(min_length=1, max_length=MOST_YEARS)]
    last_year: int
    """The last year of the assessment; later ones are the forecast."""
    biomass: tuple[Ratio, ...]
    fishing: tuple[Ratio | None, ...]
    benchmarks: dict[str, tuple[float, float]]
    """Estimates and standard errors of MSY, SSBmsy, Fmsy and SSB0, as far as the run has them."""
    forecast_catch: dict[int, float]
    notices: tuple[str, ...]
    sources: dict[str, str]
    end_year: int | None = None
    """The model's own last year, which is later than `last_year` if the status is not current."""
    retrospective: bool = False
    spawn_month: Annotated[int, Field(ge=1, le=12)] | None = None
    """When spawning biomass is measured, if that is known."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        used = {label for ratio in self.biomass + self.fishing if ratio for label in ratio.labels}
        if not (
            len(self.years) == len(self.biomass) == len(self.fishing)
            and list(self.years) == sorted(set(self.years))
            and self.last_year in self.years
            and used <= set(self.labels)
        ):
            raise ValueError("the years, ratios and labels do not agree.")
        return self


@dataclass(frozen=True, eq=False)
class Ss3Run:
    """A run's estimates, standard errors and correlations. Made by `read_ss3`.

    The arrays follow `details.labels`. `mcmc` has a row per draw, and none if there was no MCMC.
    """

    details: RunDetails
    estimates: np.ndarray
    errors: np.ndarray
    correlations: np.ndarray
    mcmc: np.ndarray

    def __post_init__(self) -> None:
        size = len(self.details.labels)
        both = np.concatenate([self.estimates.ravel(), self.errors.ravel()])
        if not (
            self.estimates.shape == self.errors.shape == self.mcmc.shape[1:] == (size,)
            and self.correlations.shape == (size, size)
            and np.all((both == 0) | ((both >= SMALLEST) & (both <= LARGEST)))
            and np.all(np.abs(self.correlations) <= 1)
        ):
            raise InputError("The stored Stock Synthesis run is damaged. Read its folder again.")
        for array in self._arrays().values():
            array.flags.writeable = False

    @property
    def name(self) -> str:
        return self.details.name

    @property
    def years(self) -> np.ndarray:
        """Every year with a status, the forecast included."""
        return np.array(self.details.years)

    @property
    def last_year(self) -> int:
        """The last year that the data assess; later ones are forecasts."""
        return self.details.last_year

    @property
    def caveat(self) -> str:
        """Why the run does not give current status, to show beside its numbers; or nothing."""
        if self.details.retrospective:
            return "Retrospective run, not current status"
        if self.last_year < (self.details.end_year or 0):
            return "Standard errors stop early, not current status"
        return ""

    @property
    def notices(self) -> tuple[str, ...]:
        return self.details.notices

    @property
    def sources(self) -> dict[str, str]:
        """The SHA-256 of each file read, by file name."""
        return dict(self.details.sources)

    def quantities(self) -> pd.DataFrame:
        """The quantities that status is made from, with columns estimate and se."""
        labels = pd.Index(self.details.labels, name="label")
        return pd.DataFrame({"estimate": self.estimates, "se": self.errors}, index=labels)

    def powers(self) -> tuple[np.ndarray, np.ndarray]:
        """For SSB/SSBmsy and for F/Fmsy, the power of each quantity in each year's ratio."""
        places = {label: at for at, label in enumerate(self.details.labels)}
        powers = np.zeros((2, len(self.years), len(places)))
        for kind, ratios in enumerate((self.details.biomass, self.details.fishing)):
            for year, ratio in enumerate(ratios):
                if ratio is not None:
                    powers[kind, year, [places[label] for label in ratio.times]] += 1
                    powers[kind, year, [places[label] for label in ratio.over]] -= 1
        return powers[0], powers[1]

    def ratios(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """SSB/SSBmsy and F/Fmsy by year, from values of the quantities along the last axis."""

        def ratio(powers: np.ndarray) -> np.ndarray:
            used = np.flatnonzero(powers)
            if not used.size:
                return np.zeros(values.shape[:-1])
            return np.prod([values[..., at] ** powers[at] for at in used], axis=0)

        biomass, fishing = (np.stack([ratio(row) for row in rows], -1) for rows in self.powers())
        return biomass, fishing

    def _arrays(self) -> dict[str, np.ndarray]:
        return {
            name: getattr(self, name) for name in ("estimates", "errors", "correlations", "mcmc")
        }

    @cached_property
    def fingerprint(self) -> str:
        digest = hashlib.sha256(json.dumps(self.details.to_dict(), sort_keys=True).encode())
        for array in self._arrays().values():
            digest.update(array.tobytes())
        return digest.hexdigest()

    def to_parts(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        return self.details.to_dict(), self._arrays()

    @classmethod
    def from_parts(cls, details: Mapping[str, Any], arrays: Mapping[str, np.ndarray]) -> Self:
        numbers = {name: np.array(array, dtype=float) for name, array in arrays.items()}
        return cls(RunDetails.from_dict(details), **numbers)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Ss3Run) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __repr__(self) -> str:
        details, final = self.details, self.years[-1]
        forecast = f", forecast to {final}" if final > self.last_year else ""
        lines = [
            f"Stock Synthesis {details.version} run {details.name}".strip()
            + f": {self.years[0]}–{self.last_year}{forecast}",
            f"Base of Bratio: {details.biomass_base}",
            f"Base of F: {details.fishing_base}",
            *([f"{len(self.mcmc):,} MCMC draws"] if len(self.mcmc) else []),
        ]
        return "\n".join([*lines, *self.notices])
