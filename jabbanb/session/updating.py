"""`YearlyUpdate`: new years of data, taken into a session as one edit."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from jabbanb.analyses.bridge.carrying import carried, things_to_check
from jabbanb.analyses.bridge.start import BridgeStart, Run
from jabbanb.data.reading.options import ARGUMENTS
from jabbanb.data.stock import StockData
from jabbanb.errors import InputError
from jabbanb.scenario.scenario import Scenario
from jabbanb.session.editor import mismatches
from jabbanb.session.state import State
from jabbanb.wording import quoted

if TYPE_CHECKING:
    from jabbanb.analyses.bridge.reading import Given
    from jabbanb.session.session import Session


def present_run(session: "Session") -> BridgeStart:
    """The base case as it stands, to start a bridge from."""
    state = session._state
    name, data = state.name(None), state.stock
    if problem := mismatches(state).get(name):
        raise InputError(f"A bridge starts from '{name}', which must be mended first. {problem}")
    fit = session.cached("fit", name)
    run = None if fit is None else Run.of(fit)
    return BridgeStart(name, data, state.scenarios[name], state.seed, state.sampling, run)


class YearlyUpdate:
    """It can be taken again with more files, each time from the session as it first was."""

    def __init__(self, session: "Session") -> None:
        self.before = session.snapshot()
        self.old: StockData = self.before._state.stock

    def read(
        self, files: Iterable["Given"], options: Mapping[str, Any], keep_others: bool = False
    ) -> StockData:
        # The readers are slow to import, and opening a session does not need them.
        from jabbanb.analyses.bridge.merging import merged
        from jabbanb.analyses.bridge.reading import delivered

        return merged(self.old, delivered(self.old, files, options), keep_others)

    def start_for(self, new: StockData, keep_start: bool | None = None) -> BridgeStart:
        """Later years on top of an update that added years are the next year's update."""
        start: BridgeStart | None = self.before.bridge_start
        if start is not None and keep_start is None:
            first, second, third = (data.catch.index[-1] for data in (start.data, self.old, new))
            keep_start = not first < second < third
        return start if start is not None and keep_start else present_run(self.before)

    def take(self, session: "Session", new: StockData, keep_start: bool | None = None) -> None:
        self._put(session, new, self.start_for(new, keep_start), "Add new years")

    def take_back(self, session: "Session") -> None:
        self._put(session, self.old, self.before.bridge_start, "Remove the new years")

    def _put(
        self, session: "Session", new: StockData, start: BridgeStart | None, words: str
    ) -> None:
        def edit(state: State) -> dict[str, Any]:
            scenarios = {name: self._carried(name, state, new) for name in state.scenarios}
            return {"data": new, "scenarios": scenarios, "bridge_start": start}

        session._edit(words, edit)

    def take_files(
        self,
        session: "Session",
        files: Sequence[Any],
        options: Mapping[str, Any],
        keep_others: bool,
        keep_start: bool | None,
    ) -> None:
        """As `Session.add_years` is given them."""
        if any(isinstance(each, StockData) for each in files):
            if len(files) > 1 or options:
                raise InputError("Give a StockData on its own, with no files or reading options.")
            new, said = files[0], []
        else:
            given: list[Given] = [(None, each) for each in files]
            given += [(each, options[each]) for each in ARGUMENTS if options.get(each) is not None]
            rest = {name: value for name, value in options.items() if name not in ARGUMENTS}
            new = self.read(given, rest, keep_others)
            said = self.notices(new)
        self.take(session, new, keep_start)
        if notes := [*said, *self.notes(session)]:
            warnings.warn("\n".join(notes), stacklevel=3)

    def notices(self, new: StockData) -> list[str]:
        """What was assumed in reading the files."""
        return [each for each in new.notices if each not in self.old.notices]

    def _carried(self, name: str, state: State, new: StockData) -> Scenario:
        """From the scenario as it first was, unless it has been edited since an earlier file."""
        first, now = self.before.scenarios.get(name), state.scenarios[name]
        if first is not None and carried(first, self.old, state.stock) == now:
            return carried(first, self.old, new)
        return carried(now, state.stock, new)

    def notes(self, session: "Session") -> list[str]:
        """What to check in each scenario, and which of them do not suit the new data."""
        state, found = session._state, dict[str, list[str]]()
        for name, scenario in self.before.scenarios.items():
            for note in things_to_check(scenario, self.old, state.stock):
                found.setdefault(note, []).append(name)
        for name, problem in mismatches(state).items():
            found.setdefault(problem, []).append(name)
        return [f"{quoted(*names)}: {note}" for note, names in found.items()]
