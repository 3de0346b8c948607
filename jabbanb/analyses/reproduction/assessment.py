"""`JabbaAssessment`: JABBA's runs with their own data, which no later edit reaches."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from jabbanb.analyses.comparison.previous import PreviousAssessment
from jabbanb.analyses.reproduction.results import JabbaRun
from jabbanb.checking import known
from jabbanb.data.stock import StockData
from jabbanb.errors import InputError
from jabbanb.scenario.scenario import Scenario
from jabbanb.wording import quoted


@dataclass(frozen=True)
class JabbaAssessment:
    data: StockData
    """Its notices include those of every run."""
    runs: tuple[JabbaRun, ...]
    """The first is the base case: a fit before an input, and a full fit before a peel."""
    checked: int = 0
    """The place of the run that the reproduction check is about."""

    def __post_init__(self) -> None:
        if self.checked not in range(len(self.runs)):
            raise InputError("The JABBA run to check is not among the runs.")

    @property
    def run(self) -> JabbaRun:
        return self.runs[self.checked]

    @property
    def fitted(self) -> list[str]:
        """The names of the runs that have results."""
        return [run.name for run in self.runs if run.result]

    @property
    def previous_assessment(self) -> PreviousAssessment | None:
        base = self.runs[0]
        return base.result.previous_assessment(f"JABBA {base.name}") if base.result else None

    def checking(self, name: str | None) -> Self:
        """A copy whose check is about the run of this name."""
        if name is None:
            return self
        names = [run.name for run in self.runs]
        return replace(self, checked=names.index(known("JABBA run", name, names)))

    def remedied(self, scenario: Scenario) -> Self:
        """A copy whose check fits this scenario in place of the one that was read."""
        run = self.run.replace(remedied=None if scenario == self.run.scenario else scenario)
        return replace(self, runs=tuple(run if each is self.run else each for each in self.runs))

    def to_fit(self) -> tuple[StockData, Scenario]:
        self.run.answer()
        return self.data, self.run.checked_scenario

    def to_dict(self) -> dict[str, Any]:
        runs = [run.to_dict() for run in self.runs]
        return {"data": self.data.to_dict(), "runs": runs, "checked": self.checked}

    @classmethod
    def from_dict(cls, content: Mapping[str, Any]) -> Self:
        runs = tuple(JabbaRun.from_dict(run) for run in content["runs"])
        return cls(StockData.from_dict(content["data"]), runs, int(content["checked"]))

    def __repr__(self) -> str:
        return f"JABBA's runs {quoted(*(run.name for run in self.runs))}"
