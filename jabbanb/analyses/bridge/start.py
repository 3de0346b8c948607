"""What is kept of last year's run, and of each step of a bridge."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from jabbanb.data.stock import StockData
from jabbanb.fitting.cautions import in_brief
from jabbanb.fitting.result import Fit
from jabbanb.fitting.settings import Sampling
from jabbanb.scenario.resolved import last_year_of
from jabbanb.scenario.scenario import Scenario
from jabbanb.value import Value, checked_seed

RATIOS = ("B_Bmsy", "F_Fmsy")
PARAMETERS = ("MSY", "K", "r")
LIMITS = ["median", "lower", "upper"]
Path = tuple[tuple[float, float, float], ...]


class Run(Value):
    """A fit's medians. The ratios are by year, each with its 95% interval."""

    years: tuple[int, ...]
    B_Bmsy: Path
    F_Fmsy: Path
    p_green: tuple[float, ...]
    MSY: float
    K: float
    r: float
    converged: bool
    cautions: str

    @classmethod
    def of(cls, fit: Fit) -> Self:
        status, draws = fit.status_draws(), fit.posterior.quantities()
        paths = status.trajectories().groupby("quantity")
        return cls.from_dict(
            {
                "years": fit.years.tolist(),
                **{name: paths.get_group(name)[LIMITS].to_numpy().tolist() for name in RATIOS},
                "p_green": status.kobe_by_year()["green"].tolist(),
                **{name: float(np.median(draws[name])) for name in PARAMETERS},
                "converged": fit.converged,
                "cautions": in_brief(fit.doubts),
            }
        )

    def status(self, year: int) -> dict[str, float]:
        """It is NaN in a year that the run does not cover."""
        if year not in self.years:
            return dict.fromkeys((*RATIOS, "p_green"), np.nan)
        at = self.years.index(year)
        return {name: getattr(self, name)[at][0] for name in RATIOS} | {"p_green": self.p_green[at]}

    def trajectories(self) -> pd.DataFrame:
        return pd.concat(
            pd.DataFrame(getattr(self, name), columns=LIMITS).assign(quantity=name, year=self.years)
            for name in RATIOS
        )


@dataclass(frozen=True)
class BridgeStart:
    """Last year's data and scenario.

    `run` holds its results if it had been fitted, since another computer or version would not
    repeat them exactly. Otherwise the bridge fits it, with last year's seed and sampling.
    """

    name: str
    data: StockData
    scenario: Scenario
    seed: int
    sampling: Sampling
    run: Run | None = None

    @property
    def last_year(self) -> int:
        return last_year_of(self.data, self.scenario)

    def to_dict(self) -> dict[str, Any]:
        parts = {name: getattr(self, name).to_dict() for name in ("data", "scenario", "sampling")}
        run = None if self.run is None else self.run.to_dict()
        return {"name": self.name, "seed": self.seed, **parts, "run": run}

    @classmethod
    def from_dict(cls, content: Mapping[str, Any]) -> Self:
        return cls(
            str(content["name"]),
            StockData.from_dict(content["data"]),
            Scenario.from_dict(content["scenario"]),
            checked_seed(content["seed"]),
            Sampling.from_dict(content["sampling"]),
            None if content["run"] is None else Run.from_dict(content["run"]),
        )

    def __repr__(self) -> str:
        years = self.data.catch.index
        return f"Start of the bridge: {self.name}, with the data of {years[0]}–{years[-1]}"
