"""What JABBA found, and the runs that were read: small values that go through JSON."""

from typing import Annotated, Any, Literal

from pydantic import Field

from jabbanb.analyses.comparison.previous import QUANTITIES, PreviousAssessment
from jabbanb.errors import InputError
from jabbanb.scenario.scenario import Scenario
from jabbanb.value import NonNegative, Positive, Value
from jabbanb.wording import listed

Series = Annotated[tuple[NonNegative, ...], Field(max_length=1000)]
Share = Annotated[float, Field(ge=0, le=1)]


class Estimate(Value):
    """One quantity's median and 95% limits. Status is that of the last year."""

    quantity: str
    median: NonNegative
    lower: NonNegative
    upper: NonNegative
    log_sd: NonNegative
    ess: Positive
    """The effective sample size; see `JabbaResult.ess_from`."""


class Trajectory(Value):
    """One quantity's median and 95% limits in each year."""

    quantity: Literal["B", "F", "B_K", "B_Bmsy", "F_Fmsy"]
    median: Series
    lower: Series
    upper: Series


class JabbaResult(Value):
    """JABBA's answer for one fit, with what it takes to judge its Monte Carlo error."""

    years: Annotated[tuple[int, ...], Field(min_length=1, max_length=1000)]
    estimates: Annotated[tuple[Estimate, ...], Field(min_length=1)]
    trajectories: tuple[Trajectory, ...] = ()
    kobe: tuple[tuple[str, Share], ...] = ()
    """The share of draws in each quadrant in the last year."""
    draws: Annotated[int, Field(ge=1)]
    ess_from: Literal["draws", "iterations"]
    """Whether the ESS was measured on the draws, or judged from the length of the run."""
    rhat: Positive | None = None
    """The largest R-hat, if it could be measured."""
    f_from_reported_catch: bool = False
    """Before version 2.3, F was reported catch over biomass even with catch error."""

    def previous_assessment(self, name: str) -> PreviousAssessment:
        given: dict[str, Any] = {
            each.quantity: (each.median, each.lower, each.upper)
            for each in self.estimates
            if each.quantity in QUANTITIES
        }
        for path in self.trajectories:
            if path.quantity in ("B_Bmsy", "F_Fmsy"):
                given[f"{path.quantity}_by_year"] = path.median
        return PreviousAssessment(name=name[:100], year=self.years[-1], years=self.years, **given)


class Difference(Value):
    """A known way in which a scenario is not the model that JABBA ran."""

    kind: Literal[
        "data", "missing SE", "bounds", "settings", "unsupported", "second mode", "short chain"
    ]
    text: str
    scenario: Scenario | None = None
    """The scenario with this difference removed, where settings can remove it."""


class JabbaRun(Value):
    """One saved fit or `build_jabba` input, as a scenario on the stock that was read with it."""

    name: str
    file: str
    version: str
    """The versions of JABBA that store what this run has. No version stores its number."""
    scenario: Scenario
    data_fingerprint: str
    result: JabbaResult | None = None
    """Empty for an input that was not fitted."""
    notices: tuple[str, ...] = ()
    differences: tuple[Difference, ...] = ()
    """Where `scenario` is known, or suspected, to depart from what JABBA ran."""
    remedied: Scenario | None = None
    """What is checked in place of `scenario`, once the remedy for a difference is applied."""

    @property
    def checked_scenario(self) -> Scenario:
        return self.remedied or self.scenario

    @property
    def remedy_note(self) -> str:
        ours = self.checked_scenario
        names = listed(name for name, value in self.scenario if getattr(ours, name) != value)
        return names and f"To remove a known difference, the check has other values of {names}."

    def answer(self) -> JabbaResult:
        if self.result is None:
            raise InputError(
                f"'{self.name}' is a JABBA input with no fit, so there is nothing to check."
            )
        return self.result
