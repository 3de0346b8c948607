"""Everything that follows from the sampled parameters, draw by draw."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from jabbanb.errors import InputError, suggestion
from jabbanb.model.auxiliary import auxiliary_signal
from jabbanb.production import LOWEST_DEPLETION, bmsy_over_k, surplus
from jabbanb.scenario.resolved import Resolved
from jabbanb.scenario.scenario import Scenario

SUMMARY_QUANTITIES = (
    "K", "r", "psi", "sigma_proc", "m", "MSY", "Bmsy", "Fmsy", "B_K", "B_Bmsy", "F_Fmsy",
)  # fmt: skip
PATHS = ("B", "B_K", "B_Bmsy", "F", "F_Fmsy", "catch", "catch_deviation", "process_deviation")


@dataclass(frozen=True, eq=False)
class Posterior:
    """Posterior draws in the user's units. Every array has a row per draw, chain after chain.

    `sampled` holds K, r, psi, m, sigma_proc and rho; q, tau, q_auxiliary and tau_auxiliary, with a
    column per set; B_K with a column per year; and catch_deviation if there is catch error.
    """

    sampled: Mapping[str, np.ndarray]
    resolved: Resolved
    scenario: Scenario

    def __len__(self) -> int:
        return len(self.sampled["K"])

    def quantities(self) -> dict[str, np.ndarray]:
        """The summary quantities, then whichever other parameters the scenario has."""
        draws, resolved = self.sampled, self.resolved
        peak, fmsy = bmsy_over_k(draws["m"]), draws["r"] / draws["m"]
        bmsy = peak * draws["K"]
        last = slice(-1, None)
        named = {name: draws[name] for name in SUMMARY_QUANTITIES[:5]}
        named |= {"MSY": fmsy * bmsy, "Bmsy": bmsy, "Fmsy": fmsy}
        named |= {name: self.path(name, last)[:, 0] for name in SUMMARY_QUANTITIES[8:]}
        named |= {"Bmsy_K": peak, "B": self.path("B", last)[:, 0], "F": self.path("F", last)[:, 0]}
        if self.scenario.process_autocorrelation != 0:
            named["rho"] = draws["rho"]
        for key, labels in resolved.set_names.items():
            named |= {f"{key}[{label}]": draws[key][:, at] for at, label in enumerate(labels)}
        return named

    def path(self, name: str, years: slice = slice(None)) -> np.ndarray:
        """One of `PATHS`, as draws × years."""
        draws = self.sampled
        match name:
            case "B_K":
                return draws["B_K"][:, years].astype(float)
            case "B":
                return self.path("B_K", years) * draws["K"][:, None]
            case "B_Bmsy":
                return self.path("B_K", years) / bmsy_over_k(draws["m"])[:, None]
            case "F":
                return self.path("catch", years) / self.path("B", years)
            case "F_Fmsy":
                return self.path("F", years) * (draws["m"] / draws["r"])[:, None]
            case "catch":
                reported = self.resolved.catch.to_numpy()[years]
                return reported * np.exp(self.path("catch_deviation", years))
            case "catch_deviation" if name in draws:
                return draws[name][:, years].astype(float)
            case "catch_deviation":
                return np.zeros(draws["B_K"][:, years].shape)
            case "process_deviation":
                return np.log(self.path("B_K") / self._expected_depletion())[:, years]
        raise InputError(f"There is no trajectory '{name}'. {suggestion(name, PATHS)}")

    def _expected_depletion(self) -> np.ndarray:
        r, m, k, psi = (self.sampled[name][:, None] for name in ("r", "m", "K", "psi"))
        before = self.path("B_K", slice(-1))
        grown = before + surplus(before, r, m, self.scenario.p_lim)
        left = np.maximum(grown - self.path("catch", slice(-1)) / k, LOWEST_DEPLETION)
        return np.hstack([psi, left])

    def predictions(self, auxiliary: bool = False) -> tuple[np.ndarray, np.ndarray]:
        """The expected log value of each observation and its total error, as draws × rows."""
        rows = self.resolved.auxiliary if auxiliary else self.resolved.observations
        suffix = "_auxiliary" if auxiliary else ""
        signal = self._auxiliary_signal() if auxiliary else self.path("B")
        years = rows["year"].to_numpy() - self.resolved.years[0]
        expected = np.log(self.sampled["q" + suffix][:, rows["q"].to_numpy()] * signal[:, years])
        # Set -1, for "no extra variance", picks the added column of zeros.
        extra = np.pad(self.sampled["tau" + suffix], ((0, 0), (0, 1)))[:, rows["tau"].to_numpy()]
        return expected, np.hypot(rows["fixed_sd"].to_numpy(), extra)

    def log_likelihood(self, auxiliary: bool = False) -> np.ndarray:
        """The normal log density of each log observation, as draws × rows."""
        rows = self.resolved.auxiliary if auxiliary else self.resolved.observations
        expected, sd = self.predictions(auxiliary)
        misfit = (np.log(rows["value"].to_numpy()) - expected) / sd
        return -0.5 * misfit**2 - np.log(sd * np.sqrt(2 * np.pi))

    def _auxiliary_signal(self) -> np.ndarray:
        settings, m = self.scenario.auxiliary, self.sampled["m"][:, None]
        if settings is None:
            return self.path("B_K")
        fmsy = self.sampled["r"][:, None] / m
        return auxiliary_signal(settings, self.path("B_K"), self.path("F"), fmsy, bmsy_over_k(m))
