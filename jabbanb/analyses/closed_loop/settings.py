"""What a closed loop or a self-test is to do. Each docstring is also the control's help."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from jabbanb.analyses.closed_loop.procedures import BuiltIn
from jabbanb.analyses.projection.settings import MOST_YEARS, ProjectionSettings
from jabbanb.errors import InputError
from jabbanb.scenario.scenario import Scenario
from jabbanb.value import NonNegative, Positive, Value

MOST_RUNS = 10_000
MOST_RUN_YEARS = 5_000_000
"""Over all procedures and trials. Their results take 200 MB."""
MOST_FULL_FITS = 20_000
MOST_REPLICATES = 1000
REFERENCE = "Reference"

Correlation = Annotated[float, Field(gt=-1, lt=1)]
Change = Annotated[float, Field(ge=0, le=10)]


class Trial(Value):
    """A robustness trial. It changes the truth from the first projected year, and nothing else.

    Examples
    --------
    >>> import jabbanb as jb
    >>> trials = {"Creep": jb.Trial(creep=0.02), "Poor recruitment": jb.Trial(r_fall=0.3)}
    >>> trials["Creep"]
    Trial(creep=0.02)
    """

    creep: Annotated[float, Field(gt=-1, le=1)] = 0.0
    """The yearly rise in the catchability of every index: 0.02 for 2%."""
    index_power: Annotated[float, Field(gt=0, le=5)] = 1.0
    """Indices follow biomass to this power. Below 1 they stay high while the stock falls."""
    r_fall: Annotated[float, Field(ge=0, lt=1)] = 0.0
    """The share by which r, and so Fmsy and MSY, falls."""
    unreported: Change = 0.0
    """Catch that is taken and never reported, as a share of the reported catch."""
    process_error: Change = 1.0
    """The factor on the process error."""
    observation_error: Change = 1.0
    """The factor on the indices' errors."""


class ClosedLoopSettings(Value):
    """The procedures to test, and the management that they work within.

    Examples
    --------
    >>> import jabbanb as jb
    >>> session = jb.Session(jb.example())
    >>> session.closed_loop_settings = jb.ClosedLoopSettings(
    ...     procedures={"Constant": jb.ConstantCatch(catch=25000)}, runs=200
    ... )
    """

    procedures: tuple[tuple[str, BuiltIn], ...] = ()
    """The procedures, by name. A session keeps no Python function: give those to closed_loop."""
    trials: tuple[tuple[str, Trial], ...] = ()
    """Robustness trials by name, to run besides the reference case."""
    years: Annotated[int, Field(ge=1, le=MOST_YEARS)] = 21
    """How many years to run, interim years included."""
    runs: Annotated[int, Field(ge=1, le=MOST_RUNS)] = 500
    """How many futures to simulate, each from one posterior draw."""
    cycle: Annotated[int, Field(ge=1, le=MOST_YEARS)] = 3
    """The years for which each TAC holds."""
    data_lag: Annotated[int, Field(ge=1, le=10)] = 2
    """A decision for a year sees data up to this many years before it."""
    max_change: Change | tuple[Change, Change] | None = 0.15
    """The most that a TAC may differ from the last, as a share; or one share up and one down."""
    interim: tuple[NonNegative, ...] = ()
    """The catch in each year before the first TAC."""
    implementation_error: Annotated[float, Field(ge=0, le=2)] = 0.0
    """The log-sd of the catch around the TAC."""
    index_autocorrelation: Correlation = 0.0
    """The correlation of each index's error with that of the year before."""
    deviations: Literal["as fitted", "independent", "ar1", "none"] = "as fitted"
    """The process deviations, as in a projection."""
    rho: Correlation | None = None
    """With AR(1) deviations, their correlation. If empty, that of the fitted deviations."""
    b_limit: Positive = 0.4
    """The limit reference point, as B/Bmsy."""
    window: tuple[int, int] | None = None
    """The first and last year to score, or how far ahead they are, such as 11 and 15."""

    @field_validator("procedures", "trials", mode="before")
    @classmethod
    def _by_name(cls, given: Any) -> Any:
        pairs = () if given is None else given
        pairs = tuple(pairs.items()) if isinstance(pairs, Mapping) else pairs
        if isinstance(pairs, tuple) and any(callable(pair[-1]) for pair in pairs):
            raise ValueError("a session cannot keep a Python function")
        return pairs

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for what, names in (("procedure", self.procedures), ("trial", self.all_trials)):
            if len(dict(names)) < len(names) or not all(name.strip() for name, _ in names):
                raise ValueError(f"give each {what} a name of its own.")
        if len(self.interim) >= self.years:
            raise ValueError("the interim leaves no year for a TAC. Raise years, which counts it.")
        if self.rho is not None and self.deviations != "ar1":
            raise ValueError('rho applies only with deviations="ar1". Set that, or clear rho.')
        self.check_size(len(self.procedures))
        return self

    @property
    def all_trials(self) -> tuple[tuple[str, Trial], ...]:
        return ((REFERENCE, Trial()), *self.trials)

    @property
    def projection(self) -> ProjectionSettings:
        return ProjectionSettings(years=self.years, deviations=self.deviations, rho=self.rho)

    @property
    def decisions(self) -> range:
        """The places, among the years, at which a TAC is set."""
        return range(len(self.interim), self.years, self.cycle)

    def limited(self, tac: np.ndarray, last: np.ndarray) -> np.ndarray:
        if self.max_change is None:
            return tac
        up, down = np.broadcast_to(self.max_change, 2)
        return np.clip(tac, last * max(1 - down, 0), last * (1 + up))

    def check_size(self, procedures: int, refitting_in_full: int = 0) -> None:
        runs = self.runs * len(self.all_trials)
        if procedures * runs * self.years > MOST_RUN_YEARS:
            raise InputError(
                f"Procedures × trials × runs × years is {procedures * runs * self.years:,}, and "
                f"the limit is {MOST_RUN_YEARS:,}. Use fewer of any of them."
            )
        if (fits := refitting_in_full * runs * len(self.decisions)) > MOST_FULL_FITS:
            raise InputError(
                f"This would take {fits:,} full fits, and the limit is {MOST_FULL_FITS:,}. Use "
                "fewer runs, or quick refits."
            )


class SelfTestSettings(Value):
    """How a session tests whether a scenario can recover the truth from data like its own.

    Examples
    --------
    >>> import jabbanb as jb
    >>> session = jb.Session(jb.example())
    >>> session.self_test_settings = jb.SelfTestSettings(replicates=20)
    """

    replicates: Annotated[int, Field(ge=1, le=MOST_REPLICATES)] = 50
    """How many sets of data to simulate and refit."""
    process_error: bool = False
    """Whether to redraw the process deviations too, and not only the observations."""
    scenario: Scenario | None = None
    """For a cross-test, the scenario to refit with. If empty, the one that made the data."""
