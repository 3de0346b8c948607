"""`State`: everything in a session but its results, at one moment. Edits make a new one."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from numbers import Integral, Real
from typing import Any, get_args

from jabbanb.advice.previous import PreviousAssessment
from jabbanb.advice.settings import ProjectionSettings
from jabbanb.data.stock import StockData
from jabbanb.errors import InputError, suggestion
from jabbanb.fitting.settings import Sampling
from jabbanb.methods.cmsy_settings import CmsySettings
from jabbanb.methods.mvln import MvlnSettings
from jabbanb.methods.ss3_entry import Ss3Entry
from jabbanb.scenario.scenario import Scenario
from jabbanb.session.cache import Key, Kind
from jabbanb.session.paper import PaperDetails
from jabbanb.value import Value

SETTINGS: dict[str, type[Value]] = {
    "sampling": Sampling,
    "paper": PaperDetails,
    "mvln_settings": MvlnSettings,
    "projection_settings": ProjectionSettings,
    "previous_assessment": PreviousAssessment,
    "cmsy_settings": CmsySettings,
}
KINDS: tuple[Kind, ...] = get_args(Kind)
PER_SCENARIO: tuple[Kind, ...] = ("fit", "hindcast", "jackknife", "projection")
_OPTIONAL = ("projection_settings", "previous_assessment", "cmsy_settings")
_WHOLE_NUMBERS = {"seed": (0, 2**32 - 1), "peels": (1, 100)}


@dataclass(frozen=True, eq=False)
class State:
    """Checked when made, whether by an edit or from a file."""

    data: StockData | None = None
    scenarios: Mapping[str, Scenario] = field(default_factory=dict)
    base_case: str | None = None
    seed: int = 1
    sampling: Sampling = field(default_factory=Sampling)
    peels: int = 5
    weights: Mapping[str, float] = field(default_factory=dict)
    projection_settings: ProjectionSettings | None = None
    paper: PaperDetails = field(default_factory=PaperDetails)
    previous_assessment: PreviousAssessment | None = None
    cmsy_settings: CmsySettings | None = None
    ss3_runs: Mapping[str, Ss3Entry] = field(default_factory=dict)
    mvln_settings: MvlnSettings = field(default_factory=MvlnSettings)

    def __post_init__(self) -> None:
        if self.data is not None:
            require("The data", self.data, StockData, "Read files with jb.read_stock first.")
        for setting, kind in SETTINGS.items():
            if getattr(self, setting) is not None or setting not in _OPTIONAL:
                require(setting, getattr(self, setting), kind)
        for setting, (low, high) in _WHOLE_NUMBERS.items():
            given = getattr(self, setting)
            if isinstance(given, bool) or not isinstance(given, Integral) or given < low:
                raise InputError(f"{setting} cannot be {given!r}. Give a whole number from {low}.")
            if int(given) > high:
                raise InputError(f"{setting} cannot be {given}. The most is {high}.")
            self._set(setting, int(given))
        self._set("scenarios", _named("scenario", self.scenarios, Scenario))
        self._set("ss3_runs", _named("SS3 run", self.ss3_runs, Ss3Entry))
        self._set("weights", self._checked_weights())
        if self.base_case is None:
            self._set("base_case", next(iter(self.scenarios), None))
        else:
            self.name(self.base_case)

    def _set(self, setting: str, value: Any) -> None:
        object.__setattr__(self, setting, value)

    def _checked_weights(self) -> dict[str, float]:
        require("weights", self.weights, Mapping, "Give a dict of scenario names and weights.")
        for name, weight in self.weights.items():
            self.name(str(name))
            if not isinstance(weight, Real) or not 0 <= float(weight) < math.inf:
                raise InputError(f"The weight of '{name}' is {weight!r}. Give a number, 0 or more.")
        if self.weights and not any(self.weights.values()):
            raise InputError("Every weight is zero. Give at least one scenario some weight.")
        return {str(name): float(weight) for name, weight in self.weights.items()}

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

    @property
    def members(self) -> dict[str, float]:
        """The ensemble's scenarios and weights: all of them, equally, unless weights were set."""
        weights = self.weights or dict.fromkeys(self.scenarios, 1.0)
        return {name: weight for name, weight in weights.items() if weight > 0}

    def differences(self, other: "State") -> Iterator[str]:
        """The parts that differ. The order of names counts, since it is the order shown."""
        for part in fields(self):
            mine, theirs = getattr(self, part.name), getattr(other, part.name)
            if mine is theirs:
                continue
            if mine != theirs or (isinstance(mine, dict) and list(mine) != list(theirs)):
                yield part.name

    def key(self, kind: Kind, name: str | None = None) -> Key:
        """What decides a result. Names do not, so a renamed or copied scenario keeps its fit."""
        content: Any
        if kind == "cmsy":
            content = self.cmsy_settings
        elif kind == "ensemble":
            content = tuple((each, self.scenarios[each], w) for each, w in self.members.items())
        else:
            extra = {"hindcast": self.peels, "projection": self.projection_settings}.get(kind)
            content = self.scenarios[self.name(name)], extra
        # These two hold on to fits, and would go on showing the data's old name and unit.
        labelled = kind in ("projection", "ensemble")
        data = self.data if labelled or self.data is None else self.data.fingerprint
        return Key(kind, (data, self.seed, self.sampling, content))

    @cached_property
    def current(self) -> dict[Key, list[str | None]]:
        """The key of every result that could be asked for, with the scenarios that it serves."""
        keys: dict[Key, list[str | None]] = {}
        for kind in KINDS:
            names: list[str | None] = [*self.scenarios] if kind in PER_SCENARIO else [None]
            for name in names:
                keys.setdefault(self.key(kind, name), []).append(name)
        return keys


def require(what: str, given: Any, kind: type, advice: str = "") -> None:
    if not isinstance(given, kind):
        found = type(given).__name__
        raise InputError(f"{what} must be of type {kind.__name__}, not {found}. {advice}".strip())


def known(what: str, name: str, existing: Mapping[str, Any]) -> str:
    if not isinstance(name, str) or name not in existing:
        raise InputError(f"There is no {what} '{name}'. {suggestion(str(name), existing)}")
    return name


def unused(what: str, name: str, existing: Mapping[str, Any]) -> str:
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"{name!r} cannot name a {what}. Give it a name, as text.")
    if name in existing:
        raise InputError(f"The {what} name '{name}' is taken. Choose another, or update that one.")
    return name


def _named(what: str, given: Mapping[str, Any], kind: type) -> dict[str, Any]:
    require(f"The {what}s", given, Mapping, "Give a dict by name.")
    for name, value in given.items():
        unused(what, name, {})
        require(f"The {what} '{name}'", value, kind)
    return dict(given)
