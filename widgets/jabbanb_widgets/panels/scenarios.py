"""The Scenarios panel."""

from collections.abc import Iterator
from functools import partial
from itertools import count

from jabbanb.analyses.comparison.previous import QUANTITIES, PreviousAssessment
from jabbanb.analyses.comparison.sensitivities import QUESTIONS, R_FACTOR
from jabbanb.analyses.scorecard.points import MOST_POINTS, RULE
from jabbanb.errors import InputError
from jabbanb.rounding import percent
from jabbanb.wording import listed
from jabbanb_widgets.forms.controls import (
    Action,
    Choice,
    Control,
    Files,
    Group,
    Note,
    Number,
    Row,
    Switch,
    Text,
)
from jabbanb_widgets.forms.scenario.series import ticks
from jabbanb_widgets.forms.value_controls import settings_controls
from jabbanb_widgets.shell.panel import Panel

_ASKING = f"Adds variants of this scenario. Low and high r are its prior ÷ and × {R_FACTOR}."


class ScenariosPanel(Panel):
    """Name, copy, compare, weight and delete scenarios.

    Parameters
    ----------
    session
        The session to show and edit. Panels on the same session stay in step.
    frame
        For the Workbench's own use. Leave it out.

    Examples
    --------
    >>> import jabbanb as jb
    >>> from jabbanb_widgets import ScenariosPanel
    >>> panel = ScenariosPanel(jb.Session(jb.example()))
    """

    title = "Scenarios"

    def prepare(self) -> None:
        self._asked_at: object = None
        self._successor: str | None = None

    def controls(self) -> Iterator[Control]:
        session, name = self.session, self.workspace.focus or ""
        is_base = name == session.base_case
        actions = [
            Action("Copy", self._copy, primary=True, help="Copy it, and edit the copy."),
            Action("New", self._add, help="Start another from JABBA's defaults."),
            Action("Delete", self._delete, help="Undo brings it back."),
        ]
        make_base = partial(setattr, session, "base_case", name)
        standing: list[Control] = [
            Note("This is the base case.", "result")
            if is_base
            else Action("Make it the base case", make_base, help="The paper leads with it.")
        ]
        if self._asked_at == (self.workspace.revision, name):
            standing = [*self._ask_for_successor(name)]
        yield Group("This scenario", [Text("Name", name, self._rename), Row(actions), *standing])
        questions = [
            Action(f"{each.words[0].upper()}{each.words[1:]}", partial(self._ask, key))
            for key, each in QUESTIONS.items()
        ]
        yield Group("Ask", [Row(questions)], help=_ASKING)
        names = list(session.scenarios)
        yield Group(
            "Compare",
            ticks(names, self.workspace.compared, self._compare),
            help="On screen. The paper has them all.",
        )
        yield Group("Ensemble", [*self._ensemble(names)])
        yield Group("Previous assessment", [*self._previous()], folded=True)

    def sheet(self) -> Iterator[Control]:
        if len(self.workspace.compared) < 2 and self.gallery.page is self.pages[0]:
            yield Note(self.pages[0].empty)

    def _ask(self, question: str) -> None:
        added = self.session.add_sensitivities(question, self.workspace.focus)
        self.workspace.left_out -= set(added)
        words = QUESTIONS[question].words
        self._notice = f"Added {listed(added)}." if added else f"You have {words} already."

    def _copy(self) -> None:
        self.workspace.set_focus(self.session.copy(self.workspace.focus))

    def _delete(self) -> None:
        name = self.workspace.focus or ""
        others = [each for each in self.session.scenarios if each != name]
        if name == self.session.base_case and others:
            self._asked_at = self.workspace.revision, name
            self._successor = others[0] if len(others) == 1 else None
        else:
            self.session.remove(name)

    def _ask_for_successor(self, name: str) -> Iterator[Control]:
        yield Note("The paper leads with the base case. Which scenario takes its place?", "warning")
        others = {each: each for each in self.session.scenarios if each != name}
        choose = partial(setattr, self, "_successor")
        yield Choice("New base case", self._successor, choose, options={None: "Choose…", **others})
        delete = partial(self.session.remove, name, successor=self._successor)
        yield Row(
            [
                Action("Delete it", delete, primary=True, enabled=self._successor is not None),
                Action("Keep it", partial(setattr, self, "_asked_at", None)),
            ]
        )

    def _add(self) -> None:
        names = (f"Scenario {number}" for number in count(len(self.session.scenarios) + 1))
        name = next(name for name in names if name not in self.session.scenarios)
        self.session.add(name)
        self.workspace.set_focus(name)

    def _rename(self, name: str) -> None:
        self.session.rename(self.workspace.focus or "", name.strip())
        self.workspace.set_focus(name.strip())

    def _compare(self, ticked: list[str]) -> None:
        if not ticked:
            raise InputError("Keep at least one scenario ticked.")
        self.workspace.left_out = set(self.session.scenarios) - set(ticked)

    def _ensemble(self, names: list[str]) -> Iterator[Control]:
        weights = self.session.weights
        change = partial(setattr, self.session, "weights")

        def weigh(name: str, weight: float) -> None:
            change({**weights, name: weight})

        yield Switch(
            "Pool into an ensemble",
            bool(weights),
            lambda on: change(dict.fromkeys(names, 1.0) if on else {}),
            help="Weights are relative; zero leaves a scenario out.",
        )
        if weights:
            yield from (Number(name, weights.get(name, 0), partial(weigh, name)) for name in names)
            yield from self._scoring()

    def _scoring(self) -> Iterator[Control]:
        scored = self.session.scorecard_weights
        yield Switch(
            "Follow the scorecard",
            scored,
            self._follow_scorecard,
            help=f"Multiplies each weight by the scenario's points. {RULE if scored else ''}",
        )
        if scored and (pool := self.session.cached("ensemble")):
            for name, points in pool.points.items():
                share = percent(pool.weights.get(name, 0))
                yield Note(f"{name}: {points:g} of {MOST_POINTS} points, weight {share}", "result")

    def _follow_scorecard(self, on: bool) -> None:
        self.session.scorecard_weights = on
        self.tabs.value = "Ensemble"

    def _previous(self) -> Iterator[Control]:
        previous = self.session.previous_assessment
        change = partial(setattr, self.session, "previous_assessment")
        yield Switch(
            "Compare with it",
            previous is not None,
            lambda on: change(PreviousAssessment() if on else None),
            help="A continuity check against the estimates that were last published.",
        )
        if previous is None:
            return
        labels = {"name": "Name", "year": "Status year", "interval": "Interval"}
        labels |= {name: name.replace("_", "/") for name in QUANTITIES}
        yield from settings_controls(previous, change, labels)
        if previous.years:
            yield Note(f"Trajectories for {previous.years[0]}–{previous.years[-1]}", "result")
        yield Files(
            "Drop or choose its trajectories",
            lambda paths: change(previous.with_series(paths[0])),
            help="One table with the columns year, B/Bmsy and F/Fmsy.",
        )
