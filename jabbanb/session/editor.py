"""The editing half of a session: its settings, its scenarios, undo and subscribers."""

import logging
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from itertools import count
from threading import Lock
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from jabbanb.analyses.bridge.start import BridgeStart
from jabbanb.analyses.cmsy.settings import CmsySettings
from jabbanb.analyses.comparison.previous import PreviousAssessment
from jabbanb.analyses.comparison.sensitivities import QUESTIONS, new_ones
from jabbanb.analyses.projection.settings import ProjectionSettings
from jabbanb.analyses.reproduction.analysis import NO_RUNS
from jabbanb.analyses.reproduction.assessment import JabbaAssessment
from jabbanb.analyses.reproduction.results import Difference
from jabbanb.analyses.ss3.entry import Ss3Entry
from jabbanb.analyses.ss3.mvln import MvlnSettings
from jabbanb.analyses.ss3.run import Ss3Run
from jabbanb.checking import known, require, unused
from jabbanb.data.stock import StockData
from jabbanb.errors import InputError
from jabbanb.fitting.settings import Sampling
from jabbanb.scenario.resolved import resolve
from jabbanb.scenario.scenario import Scenario
from jabbanb.session.paper import PaperDetails
from jabbanb.session.state import SETTINGS, State

UNDO_STEPS = 100

T = TypeVar("T")
_Edit = Callable[[State], dict[str, Any]]


class Change(NamedTuple):
    """`what` is the attribute that changed or the kind of result that arrived; `name`, whose."""

    what: str
    name: str | None = None


class _Step(NamedTuple):
    description: str
    state: State
    with_paper: bool
    """Whether the edit replaced the paper's details too, as opening a file does."""


def _attribute(name: str, words: str) -> property:
    """A part of the state that is read and assigned as an attribute."""

    def read(editor: "Editor") -> Any:
        value = getattr(editor._state, name)
        return value.copy() if isinstance(value, dict) else value

    def assign(editor: "Editor", value: Any) -> None:
        editor.assign(name, value)

    return property(read, assign, doc=f"{words[0].upper()}{words[1:]}.")


class Editor:
    """Holds one immutable `State` and swaps it for another, so readers need no lock."""

    # A mistyped setting must fail, and not become an attribute that nothing reads.
    __slots__ = ("__weakref__", "_lock", "_redo", "_state", "_subscribers", "_undo")

    # For type checkers. The attributes themselves are made below the class, from `SETTINGS`.
    base_case: str | None
    weights: dict[str, float]
    scorecard_weights: bool
    seed: int
    sampling: Sampling
    paper: PaperDetails
    peels: int
    projection_settings: ProjectionSettings | None
    previous_assessment: PreviousAssessment | None
    bridge_start: BridgeStart | None
    cmsy_settings: CmsySettings | None
    jabba_assessment: JabbaAssessment | None
    ss3_runs: dict[str, Ss3Entry]
    mvln_settings: MvlnSettings

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...
        def __setattr__(self, name: str, value: Any) -> None: ...

    def __init__(self, state: State) -> None:
        self._state = state
        self._lock = Lock()
        self._undo: deque[_Step] = deque(maxlen=UNDO_STEPS)
        self._redo: deque[_Step] = deque(maxlen=UNDO_STEPS)
        self._subscribers: list[Callable[[Change], None]] = []

    @property
    def data(self) -> StockData | None:
        return self._state.data

    def set_data(self, data: StockData | None) -> dict[str, str]:
        """Replace the data. Scenarios are kept; those that no longer suit it are returned.

        Parameters
        ----------
        data
            The new stock, or None for none.

        Returns
        -------
        dict
            Why each scenario that does not suit the new data does not, by name.

        Examples
        --------
        >>> import jabbanb as jb
        >>> session = jb.Session(jb.example())
        >>> session.add("Base case")
        >>> session.set_data(jb.example("shark"))
        {}
        """
        return mismatches(self._edit("Change the data", lambda state: {"data": data}))

    @property
    def scenarios(self) -> dict[str, Scenario]:
        """The scenarios by name, in order. It is a copy: edit through `add` and `update`."""
        return dict(self._state.scenarios)

    def add(self, name: str, scenario: Scenario | None = None) -> None:
        """Add a scenario, by default one with JABBA's settings. The first is the base case.

        Parameters
        ----------
        name
            A name that no other scenario has.
        scenario
            Its settings.

        Examples
        --------
        >>> import jabbanb as jb
        >>> session = jb.Session(jb.example())
        >>> session.add("Fox", jb.Scenario(production="fox"))
        >>> session.base_case
        'Fox'
        """
        self._add(f"Add '{name}'", [(name, Scenario() if scenario is None else scenario)])

    def add_all(self, scenarios: Mapping[str, Scenario]) -> None:
        """Add several scenarios, such as a grid: all of them, or none if one is at fault.

        Parameters
        ----------
        scenarios
            The scenarios, by name.

        Examples
        --------
        >>> import jabbanb as jb
        >>> session = jb.Session(jb.example())
        >>> session.add_all(jb.grid(production=["fox", "schaefer"]))
        >>> len(session.scenarios)
        2
        """
        require("The scenarios", scenarios, Mapping, "Give a dict by name.")
        self._add(f"Add {len(scenarios)} scenarios", list(scenarios.items()))

    def add_sensitivities(self, question: str, name: str | None = None) -> list[str]:
        """Add the variants of a scenario that answer a usual question, as one step of `undo`.

        Parameters
        ----------
        question
            "r" for the prior on r divided and multiplied by 1.5, "production" for each other
            curve, "leave_out" for each index left out, or "alone" for each index alone.
        name
            The scenario to vary; the base case by default.

        Returns
        -------
        list of str
            The names of those added. A variant that the session already has is not added again.

        Examples
        --------
        >>> import jabbanb as jb
        >>> session = jb.Session(jb.example())
        >>> session.add("Base case")
        >>> session.add_sensitivities("r")
        ['Low r', 'High r']
        """
        state, asked = self._state, QUESTIONS[known("question", question, QUESTIONS)]
        name = state.name(name)
        variants = asked.variants(state.stock, state.scenarios[name])
        added = new_ones(variants, state.scenarios, "" if name == state.base_case else f"{name}: ")
        self._add(f"Add {asked.words}", list(added.items()))
        return list(added)

    def _add(self, description: str, added: list[tuple[str, Scenario]]) -> None:
        def edit(state: State) -> dict[str, Any]:
            for name, scenario in added:
                unused("scenario", name, state.scenarios)
                if problem := _mismatch(state.data, scenario):
                    raise InputError(f"Scenario '{name}': {problem}")
            return {"scenarios": {**state.scenarios, **dict(added)}}

        self._edit(description, edit)

    def update(
        self,
        name: str | None,
        scenario: Scenario | None = None,
        *,
        merge: bool = False,
        **changes: Any,
    ) -> None:
        """Replace a scenario, or change some of its settings.

        Parameters
        ----------
        name
            The scenario's name, or None for the base case.
        scenario
            The scenario to put in its place.
        merge
            Join the undo step of the last edit, if that was an update of the same scenario.
        **changes
            The new value of each setting of `Scenario`, by name.

        Examples
        --------
        >>> import jabbanb as jb
        >>> session = jb.Session(jb.example())
        >>> session.add("Base case")
        >>> session.update("Base case", production="fox")
        >>> session.scenarios["Base case"]
        Scenario(production='fox')
        """
        name = self._state.name(name)

        def edit(state: State) -> dict[str, Any]:
            old = state.scenarios[state.name(name)]
            new = old if scenario is None else scenario
            require("The scenario", new, Scenario)
            new = new.replace(**changes) if changes else new
            # One that new data have already broken may be mended a setting at a time.
            if (problem := _mismatch(state.data, new)) and not _mismatch(state.data, old):
                raise InputError(problem)
            return {"scenarios": {**state.scenarios, name: new}}

        self._edit(f"Edit '{name}'", edit, name=name, merge=merge)

    def adjust(self, setting: str, value: Any, *, merge: bool = False) -> None:
        """Assign a setting. With `merge`, a run of such changes is one step to undo."""
        words = SETTINGS[known("setting", setting, SETTINGS)].words
        self._edit(f"Change {words}", lambda state: {setting: value}, merge=merge)

    def rename(self, old: str, new: str) -> None:
        """Give a scenario another name. Its place, weight and results go with it.

        Parameters
        ----------
        old
            Its present name.
        new
            A name that no other scenario has.

        Examples
        --------
        >>> import jabbanb as jb
        >>> session = jb.Session(jb.example())
        >>> session.add("Base case")
        >>> session.rename("Base case", "S1")
        >>> list(session.scenarios)
        ['S1']
        """

        def renamed(named: Mapping[str, T]) -> dict[str, T]:
            return {new if name == old else name: value for name, value in named.items()}

        def edit(state: State) -> dict[str, Any]:
            if known("scenario", old, state.scenarios) != new:
                unused("scenario", new, state.scenarios)
            return {
                "scenarios": renamed(state.scenarios),
                "weights": renamed(state.weights),
                "base_case": new if state.base_case == old else state.base_case,
            }

        self._edit(f"Rename '{old}' to '{new}'", edit)

    def copy(self, name: str | None = None, new: str | None = None) -> str:
        """Add a copy of a scenario, and return the copy's name.

        Parameters
        ----------
        name
            The scenario's name; the base case by default.
        new
            The copy's name; by default the original's, with a number.

        Returns
        -------
        str
            The copy's name.

        Examples
        --------
        >>> import jabbanb as jb
        >>> session = jb.Session(jb.example())
        >>> session.add("Base case")
        >>> session.copy()
        'Base case (2)'
        """
        name = self._state.name(name)

        def edit(state: State) -> dict[str, Any]:
            numbered = (f"{name} ({number})" for number in count(2))
            free = next(each for each in numbered if each not in state.scenarios)
            copied = unused("scenario", free if new is None else new, state.scenarios)
            return {"scenarios": {**state.scenarios, copied: state.scenarios[state.name(name)]}}

        return list(self._edit(f"Copy '{name}'", edit).scenarios)[-1]

    def remove(self, name: str, *, successor: str | None = None) -> None:
        """Delete a scenario. If it was the base case, `successor` takes over, or else the first.

        Parameters
        ----------
        name
            The scenario's name.
        successor
            The scenario that becomes the base case in its place.

        Examples
        --------
        >>> import jabbanb as jb
        >>> session = jb.Session(jb.example())
        >>> session.add("Base case")
        >>> session.remove("Base case")
        >>> session.scenarios
        {}
        """

        def edit(state: State) -> dict[str, Any]:
            weights = _without(state.weights, known("scenario", name, state.scenarios))
            rest = _without(state.scenarios, name)
            if successor == name:
                raise InputError(f"'{name}' cannot take its own place. Name another scenario.")
            if successor is not None:
                known("scenario", successor, rest)
            return {
                "scenarios": rest,
                "weights": weights if any(weights.values()) else {},
                "base_case": successor if state.base_case == name else state.base_case,
            }

        self._edit(f"Delete '{name}'", edit)

    def apply_remedy(self, cause: Difference, run: str | None = None) -> None:
        """Remove one of the `causes` of `reproduction(run)`, in the check and in its scenario.

        A scenario that has been edited since it was opened is left as it is.
        """
        require("The cause", cause, Difference, "Give one of session.reproduction().causes.")
        if (remedy := cause.scenario) is None:
            raise InputError(f"No setting removes this difference. {cause.text}")

        def edit(state: State) -> dict[str, Any]:
            if state.jabba_assessment is None:
                raise InputError(NO_RUNS)
            saved = state.jabba_assessment.checking(run)
            old = saved.run.checked_scenario
            scenarios = {n: remedy if each == old else each for n, each in state.scenarios.items()}
            return {"jabba_assessment": saved.remedied(remedy), "scenarios": scenarios}

        self._edit("Remove a difference from JABBA", edit)

    def add_ss3(
        self, name: str, run: Ss3Run, *, weight: float = 1.0, catch: float | None = None
    ) -> None:
        """Add a Stock Synthesis run: an assessment, or with `catch` a forecast at that catch.

        Parameters
        ----------
        name
            A name that no other run has.
        run
            The result of `read_ss3`.
        weight
            Its weight among the assessment runs, on any scale.
        catch
            The constant catch that it forecasts, if it is a forecast.

        Examples
        --------
        With the output of a Stock Synthesis run in the folder "base":

        >>> import jabbanb as jb
        >>> session = jb.Session()
        >>> session.add_ss3("Base", jb.read_ss3("base"))
        """
        entry = Ss3Entry(run, weight=weight, catch=catch)

        def edit(state: State) -> dict[str, Any]:
            return {"ss3_runs": {**state.ss3_runs, unused("run", name, state.ss3_runs): entry}}

        self._edit(f"Add run '{name}'", edit)

    def update_ss3(self, name: str, **changes: Any) -> None:
        """Change a run's `weight` or `catch`."""

        def edit(state: State) -> dict[str, Any]:
            entry = state.ss3_runs[known("run", name, state.ss3_runs)]
            return {"ss3_runs": {**state.ss3_runs, name: entry.replace(**changes)}}

        self._edit(f"Edit run '{name}'", edit)

    def remove_ss3(self, name: str) -> None:
        def edit(state: State) -> dict[str, Any]:
            return {"ss3_runs": _without(state.ss3_runs, known("run", name, state.ss3_runs))}

        self._edit(f"Delete run '{name}'", edit)

    def assign(self, setting: str, value: Any, *, merge: bool = False) -> None:
        """Set an attribute. With `merge`, it joins the undo step of a change just before it."""
        words = _WORDS[known("setting", setting, _WORDS)]
        self._edit(f"Change {words}", lambda state: {setting: value}, merge=merge)

    def undo(self) -> str | None:
        """Take back the last edit, and say what it was. The paper's details stay as typed.

        Returns
        -------
        str or None
            The edit in words, or None if there was none.

        Examples
        --------
        >>> import jabbanb as jb
        >>> session = jb.Session(jb.example())
        >>> session.add("Base case")
        >>> session.undo()
        "Add 'Base case'"
        """
        return self._step(self._undo, self._redo)

    def redo(self) -> str | None:
        """Make the edit that was last undone again, and say what it was.

        Returns
        -------
        str or None
            The edit in words, or None if there was none.

        Examples
        --------
        >>> import jabbanb as jb
        >>> session = jb.Session(jb.example())
        >>> session.add("Base case")
        >>> undone = session.undo()
        >>> session.redo()
        "Add 'Base case'"
        """
        return self._step(self._redo, self._undo)

    @property
    def next_undo(self) -> str | None:
        with self._lock:
            return self._undo[-1].description if self._undo else None

    @property
    def next_redo(self) -> str | None:
        with self._lock:
            return self._redo[-1].description if self._redo else None

    def subscribe(self, callback: Callable[[Change], None]) -> Callable[[], None]:
        """Call `callback` after each change, on the thread that made it. Returns a way to stop."""
        self._subscribers.append(callback)

        def stop() -> None:
            with self._lock:
                if callback in self._subscribers:
                    self._subscribers.remove(callback)

        return stop

    def _edit(
        self, description: str, edit: _Edit, name: str | None = None, merge: bool = False
    ) -> State:
        """Make and check the new state outside the lock; start again if another edit got in."""
        while True:
            before = self._state
            after = before.replace(**edit(before))
            changed = list(before.differences(after))
            if not changed:
                return before
            with self._lock:
                if self._state is not before:
                    continue
                self._state = after
                if changed != ["paper"]:
                    last = self._undo[-1].description if self._undo and not self._redo else None
                    if not (merge and last == description):
                        self._undo.append(_Step(description, before, "paper" in changed))
                    self._redo.clear()
            self._announce(Change(what, name) for what in changed)
            return after

    def _step(self, source: deque[_Step], target: deque[_Step]) -> str | None:
        with self._lock:
            if not source:
                return None
            step, before = source.pop(), self._state
            after = step.state if step.with_paper else step.state.replace(paper=before.paper)
            target.append(step._replace(state=before))
            self._state = after
        self._announce(Change(what) for what in before.differences(after))
        return step.description

    def _announce(self, changes: Iterable[Change]) -> None:
        for change in changes:
            for callback in self._subscribers.copy():
                try:
                    callback(change)
                except Exception:
                    # The change has been made, and the other subscribers must still hear of it.
                    logging.getLogger("jabbanb").exception("A subscriber failed on %s", change)


_WORDS = {"base_case": "the base case", "weights": "the ensemble weights"}
_WORDS |= {name: each.words for name, each in SETTINGS.items()}
for _name, _words in _WORDS.items():
    setattr(Editor, _name, _attribute(_name, _words))


def mismatches(state: State) -> dict[str, str]:
    """Why each scenario that cannot be applied to the data cannot."""
    found = {name: _mismatch(state.data, each) for name, each in state.scenarios.items()}
    return {name: problem for name, problem in found.items() if problem}


def _mismatch(data: StockData | None, scenario: Scenario) -> str:
    require("The scenario", scenario, Scenario, "For JABBA's settings use Scenario.from_jabba.")
    try:
        if data is not None:
            resolve(data, scenario)
    except InputError as error:
        return str(error)
    return ""


def _without(named: Mapping[str, T], name: str) -> dict[str, T]:
    return {each: value for each, value in named.items() if each != name}
