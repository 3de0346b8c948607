"""Everything that follows from the sampled parameters, draw by draw."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from jabbanb.errors import InputError, suggestion
from jabbanb.model.densities import log_errors, process_deviations
from jabbanb.model.equations import PARAMETERS, STATUS_RATIOS, YEARLY, Stock
from jabbanb.model.observations import Observations, expected_index, total_variance
from jabbanb.scenario.resolved import Resolved
from jabbanb.scenario.scenario import Scenario

SUMMARY_QUANTITIES = (
    "K", "r", "psi", "sigma_proc", "m", "MSY", "Bmsy", "Fmsy", "B_K", "B_Bmsy", "F_Fmsy",
)  # fmt: skip
PATHS = ("B", "B_K", "B_Bmsy", "F", "F_Fmsy", "catch", "catch_deviation", "process_deviation")
OF_BIOMASS = ("B", "B_K", "B_Bmsy", "process_deviation")
"""The paths that are known in a year whose catch is not."""


@dataclass(frozen=True, eq=False)
class Posterior:
    """Posterior draws in the user's units. Every array has a row per draw, chain after chain.

    `sampled` holds K, r, psi, m, sigma_proc and rho; q, tau, q_auxiliary and tau_auxiliary, with a
    column per set; B_K with a column for each of `Resolved.state_years`; and catch_deviation if
    there is catch error.
    """

    sampled: Mapping[str, np.ndarray]
    resolved: Resolved
    scenario: Scenario

    def __len__(self) -> int:
        return len(self.sampled["K"])

    @property
    def stock(self) -> Stock:
        return Stock.of(self.sampled, self.scenario)

    def quantities(self) -> dict[str, np.ndarray]:
        """The summary quantities, then whichever other parameters the scenario has."""
        draws, last = self.sampled, slice(-1, None)
        named = self.stock.summary() | {name: self.path(name, last)[:, 0] for name in STATUS_RATIOS}
        named["Bmsy_K"] = self.stock.peak
        named |= {name: self.path(name, last)[:, 0] for name in ("B", "F")}
        if self.resolved.runs_on:
            year = self.resolved.state_years[-1]
            named |= {f"{name}[{year}]": self.states(name, last)[:, 0] for name in ("B", "B_Bmsy")}
        if self.scenario.process_autocorrelation != 0:
            named["rho"] = draws["rho"]
        for key, labels in self.resolved.set_names.items():
            named |= {f"{key}[{label}]": draws[key][:, at] for at, label in enumerate(labels)}
        return named

    def named(self, name: str) -> np.ndarray:
        """The draws of one of `quantities`, or of a status in one year, such as "B_K[2015]"."""
        quantity, _, year = name.removesuffix("]").partition("[")
        if year and quantity in STATUS_RATIOS:
            return self.states(quantity)[:, int(year) - self.resolved.years[0]]
        return self.sampled[name] if name in PARAMETERS else self.quantities()[name]

    def path(self, name: str, years: slice = slice(None)) -> np.ndarray:
        """One of `PATHS`, as draws × the years of catch."""
        return self.states(name, slice(*years.indices(len(self.resolved.years))))

    def states(self, name: str, years: slice = slice(None)) -> np.ndarray:
        """As `path`, with any year after the last catch. Catch and F are given as 0 there."""
        if name not in PATHS:
            raise InputError(f"There is no trajectory '{name}'. {suggestion(name, PATHS)}")
        stock, p = self.stock.by_year(), self.sampled["B_K"][:, years].astype(float)
        match name:
            case "catch":
                reported = self.resolved.by_state(self.resolved.catch.to_numpy())[years]
                return reported * np.exp(self.states("catch_deviation", years))
            case "catch_deviation" if name in self.sampled:
                return self.resolved.by_state(self.sampled[name])[:, years].astype(float)
            case "catch_deviation":
                return np.zeros(p.shape)
            case "process_deviation":
                log_p = np.log(self.states("B_K"))
                return process_deviations(stock, log_p, self.states("catch"))[:, years]
        return YEARLY[name](stock, p, self.states("catch", years) if name[0] == "F" else None)

    def observations(self) -> pd.DataFrame:
        """A row per value, indices first: index, source, year, observed, fixed_sd, auxiliary.

        As in JABBA, each part of a split index is an `index`. `source` is the data's column.
        """
        indices = self.resolved.observations
        rows = pd.concat([indices, self.resolved.auxiliary], ignore_index=True)
        auxiliary = np.arange(len(rows)) >= len(indices)
        shares_a_name = auxiliary & rows["series"].isin(indices["series"]).to_numpy()
        return pd.DataFrame(
            {
                "index": rows["series"].mask(shares_a_name, rows["series"] + " (auxiliary)"),
                "source": rows["index"],
                "year": rows["year"],
                "observed": rows["value"],
                "fixed_sd": rows["fixed_sd"],
                "auxiliary": auxiliary,
            }
        )

    def predictions(
        self, auxiliary: bool | None = False, rows: pd.DataFrame | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """The expected log value of each observation and its total error, as draws × rows.

        They are those of the indices, of the auxiliary series, or with None of both. `rows` stands
        in for the values that were fitted.
        """
        if auxiliary is None and len(self.resolved.auxiliary):
            expected, error = zip(self.predictions(False), self.predictions(True), strict=True)
            return np.hstack(expected), np.hstack(error)
        if rows is None:
            rows = self.resolved.auxiliary if auxiliary else self.resolved.observations
        suffix, settings = ("_auxiliary", self.scenario.auxiliary) if auxiliary else ("", None)
        seen = Observations.of(rows, self.resolved.state_years, bool(auxiliary))
        log_p, log_q = np.log(self.states("B_K")), np.log(self.sampled["q" + suffix])
        mean = expected_index(
            self.stock.by_year(), log_p, self.states("catch"), log_q, seen, settings
        )
        return mean, np.sqrt(total_variance(self.sampled["tau" + suffix], seen))

    def log_likelihood(self, auxiliary: bool | None = False) -> np.ndarray:
        """The log density of each log observation, chosen as for `predictions`: draws × rows."""
        rows = self.observations()
        chosen = rows if auxiliary is None else rows[rows["auxiliary"] == auxiliary]
        expected, sd = self.predictions(auxiliary)
        df = self.degrees_of_freedom()[chosen.index]
        return log_errors(np.log(chosen["observed"].to_numpy()) - expected, sd**2, df)

    def degrees_of_freedom(self) -> np.ndarray:
        """Those of the error of each of `observations`, or 0 where it is normal."""
        return np.concatenate([self.resolved.observations["df"], self.resolved.auxiliary["df"]])
