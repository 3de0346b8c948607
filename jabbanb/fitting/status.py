"""Joint draws of stock status: what every method hands to the Kobe plot and the matrices."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from jabbanb.checking import tail_beyond
from jabbanb.errors import InputError

QUADRANTS = ("green", "yellow", "orange", "red")
CAUTION = "Caution"
"""The caveat of a fit that converged but has cautions."""


def is_converged(caveat: str) -> bool:
    """Whether numbers with this caveat rest on finished computations, believable or not."""
    return caveat in ("", CAUTION)


def quadrant_shares(b_bmsy: np.ndarray, f_fmsy: np.ndarray) -> dict[str, np.ndarray]:
    """The share of draws, along the first axis, in each Kobe quadrant."""
    overfished, overfishing = b_bmsy < 1, f_fmsy > 1
    return {
        "green": np.mean(~overfished & ~overfishing, axis=0),
        "yellow": np.mean(overfished & ~overfishing, axis=0),
        "orange": np.mean(~overfished & overfishing, axis=0),
        "red": np.mean(overfished & overfishing, axis=0),
    }


def quantiles(draws: np.ndarray, interval: float) -> dict[str, np.ndarray]:
    """The median and the central interval along the first axis."""
    tail = tail_beyond(interval)
    median, lower, upper = np.quantile(draws, [0.5, tail, 1 - tail], axis=0)
    return {"median": median, "lower": lower, "upper": upper}


def tidy_trajectories(
    years: np.ndarray, paths: dict[str, np.ndarray], interval: float
) -> pd.DataFrame:
    """Columns quantity, year, median, lower and upper, from arrays of draws by year."""
    return pd.concat(
        [
            pd.DataFrame({"quantity": name, "year": years, **quantiles(draws, interval)})
            for name, draws in paths.items()
        ],
        ignore_index=True,
    )


def year_position(years: np.ndarray, year: int | None) -> int:
    """Where a year is among `years`; None means the last."""
    if year is None:
        return len(years) - 1
    if year not in years:
        raise InputError(f"There is no estimate for {year}. Choose {years[0]} to {years[-1]}.")
    return int(np.flatnonzero(years == year)[0])


@dataclass(frozen=True, eq=False)
class StatusDraws:
    """B/Bmsy and F/Fmsy, each with a row for every draw and a column for every year.

    `biomass` is "B", or "SSB" for spawning biomass. `caveat` is empty, or a short warning such as
    "Not converged" or "Caution" that must be shown wherever these numbers are.
    """

    years: np.ndarray
    b_bmsy: np.ndarray
    f_fmsy: np.ndarray
    biomass: str = "B"
    caveat: str = ""

    def status(self, year: int | None = None) -> pd.DataFrame:
        """The draws for one year, the last by default."""
        at = year_position(self.years, year)
        return pd.DataFrame({"B_Bmsy": self.b_bmsy[:, at], "F_Fmsy": self.f_fmsy[:, at]})

    def kobe(self, year: int | None = None) -> dict[str, float]:
        at = year_position(self.years, year)
        shares = quadrant_shares(self.b_bmsy[:, at], self.f_fmsy[:, at])
        return {colour: float(share) for colour, share in shares.items()}

    def kobe_by_year(self) -> pd.DataFrame:
        shares = quadrant_shares(self.b_bmsy, self.f_fmsy)
        return pd.DataFrame(shares, index=pd.Index(self.years, name="year"))

    def trajectories(self, interval: float = 0.95) -> pd.DataFrame:
        paths = {"B_Bmsy": self.b_bmsy, "F_Fmsy": self.f_fmsy}
        return tidy_trajectories(self.years, paths, interval)


class HasStatus:
    """What follows from any result's `status_draws`."""

    def status_draws(self) -> StatusDraws:
        raise NotImplementedError

    def status(self, year: int | None = None) -> pd.DataFrame:
        """Draws of B_Bmsy and F_Fmsy in one year, the last by default."""
        return self.status_draws().status(year)

    def kobe(self, year: int | None = None) -> dict[str, float]:
        """The probability of each Kobe quadrant in one year, the last by default."""
        return self.status_draws().kobe(year)


def joint_caveat(caveats: Iterable[str]) -> str:
    """The caveat for numbers that rest on several results."""
    parts = [part for caveat in caveats for part in caveat.split("; ") if part]
    return "; ".join(dict.fromkeys(parts))


def shared_years(statuses: Iterable[StatusDraws]) -> np.ndarray:
    spans = [set(status.years.tolist()) for status in statuses]
    years = sorted(set.intersection(*spans)) if spans else []
    if not years:
        raise InputError("These results have no year in common, so they cannot be put together.")
    return np.array(years)


def common_biomass(statuses: Mapping[Any, StatusDraws]) -> str:
    """The label for biomass: "SSB" only if all of these results measure that."""
    labels = {status.biomass for status in statuses.values()}
    return labels.pop() if len(labels) == 1 else "B"
