"""`State`: everything in a session but its results, at one moment. Edits make a new one."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

from jabbanb.analyses.analysis import Job, Result, Setting
from jabbanb.analyses.registry import ANALYSES
from jabbanb.checking import checked_weights, known, named, require
from jabbanb.data.stock import StockData
from jabbanb.errors import InputError
from jabbanb.fitting import api
from jabbanb.fitting.result import Fit
from jabbanb.fitting.settings import Sampling
from jabbanb.scenario.scenario import Scenario
from jabbanb.session.cache import Key
from jabbanb.session.paper import PaperDetails

_OWN_SETTINGS = (
    Setting("seed", "the seed", range(2**32), 1),
    Setting("sampling", "the sampling settings", Sampling, Sampling()),
    Setting("paper", "the paper's details", PaperDetails, PaperDetails()),
)
SETTINGS = {
    each.name: each for each in (*_OWN_SETTINGS, *(s for a in ANALYSES for s in a.settings))
}


def _fit(job: Job, scenario: Scenario) -> Fit:
    return api.fit(job.data, scenario, seed=job.seed, sampling=job.sampling, **job.running)


FIT = Result("fit", "Fitting", _fit, stored=Fit)
RESULTS = {each.kind: each for each in (FIT, *(r for a in ANALYSES for r in a.results))}


class State:
    """Checked when made, whether by an edit or from a file. Each of `SETTINGS` is an attribute."""

    def __init__(
        self,
        data: StockData | None = None,
        scenarios: Mapping[str, Scenario] | None = None,
        base_case: str | None = None,
        **settings: Any,
    ) -> None:
        if data is not None:
            require("The data", data, StockData, "Read files with jb.read_stock first.")
        self.data = data
        self.scenarios: dict[str, Scenario] = named("scenario", scenarios or {}, Scenario)
        first = next(iter(self.scenarios), None)
        self.base_case = first if base_case is None else self.name(base_case)
        weights = settings.get("weights", {})
        require("weights", weights, Mapping, "Give a dict of scenario names and weights.")
        self.weights = checked_weights({self.name(str(n)): weights[n] for n in weights}, "scenario")
        self._settings = {
            name: each.checked(settings.get(name, each.default)) for name, each in SETTINGS.items()
        }

    def __getattr__(self, name: str) -> Any:
        if name not in SETTINGS:
            raise AttributeError(name)
        return self._settings[name]

    @property
    def parts(self) -> dict[str, Any]:
        own = ("data", "scenarios", "base_case", "weights")
        return {name: getattr(self, name) for name in own} | self._settings

    def replace(self, **changes: Any) -> "State":
        return State(**self.parts | changes)

    def name(self, name: str | None) -> str:
        """The name of a scenario that exists; None means the base case."""
        name = self.base_case if name is None else name
        if name is None:
            raise InputError("The session has no scenario yet. Add one first.")
        return known("scenario", name, self.scenarios)

    @property
    def stock(self) -> StockData:
        """The data, for work that cannot go without."""
        if self.data is None:
            raise InputError("The session has no catch data yet. Load a stock first.")
        return self.data

    def members(self, kind: str, name: str | None = None) -> dict[str, float]:
        """The scenarios whose fits a result rests on, with their weights.

        An ensemble has all the scenarios, equally, unless weights were set.
        """
        of = RESULTS[kind].of
        if of == "advice" and not self.weights:
            return {self.base_case: 1.0} if self.base_case else {}
        if of in ("scenario", "data"):
            return {self.name(name): 1.0} if of == "scenario" else {}
        weights = self.weights or dict.fromkeys(self.scenarios, 1.0)
        return {each: weight for each, weight in weights.items() if weight > 0}

    def differences(self, other: "State") -> Iterator[str]:
        """The parts that differ. The order of names counts, since it is the order shown."""
        for name, mine in self.parts.items():
            theirs = getattr(other, name)
            if mine is theirs:
                continue
            if mine != theirs or (isinstance(mine, dict) and list(mine) != list(theirs)):
                yield name

    def key(self, kind: str, name: str | None = None) -> Key:
        """What decides a result. Names do not, so a renamed or copied scenario keeps its fit."""
        result, members = RESULTS[kind], self.members(kind, name)
        scenarios = tuple(self.scenarios[each] for each in members)
        weights = tuple(members.items()) if len(members) > 1 or result.of == "ensemble" else ()
        settings = tuple(self._settings[each] for each in result.settings)
        # A result that is not stored holds on to fits, and would show the data's old name and unit.
        data = self.data.fingerprint if self.data is not None and result.stored else self.data
        data = None if result.basis else data
        return Key(kind, (data, self.seed, self.sampling, scenarios, weights, settings))

    @cached_property
    def current(self) -> dict[Key, list[str | None]]:
        """The key of every result that could be asked for, with the scenarios that it serves."""
        keys: dict[Key, list[str | None]] = {}
        for kind, result in RESULTS.items():
            names: list[str | None] = [*self.scenarios] if result.of == "scenario" else [None]
            for name in names:
                keys.setdefault(self.key(kind, name), []).append(name)
        return keys
