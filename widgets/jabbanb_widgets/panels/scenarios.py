"""The Scenarios panel."""

from collections.abc import Iterator
from functools import partial
from itertools import count

from jabbanb.advice.previous import QUANTITIES, PreviousAssessment
from jabbanb.errors import InputError
from jabbanb.exhibits.catalogue import CATALOGUE
from jabbanb_widgets.controls import Action, Control, Files, Group, Note, Number, Row, Switch, Text
from jabbanb_widgets.gallery import Page
from jabbanb_widgets.panel import Panel
from jabbanb_widgets.scenario_controls.series import ticks
from jabbanb_widgets.value_controls import settings_controls

_NEEDS_TWO = "Copy a scenario and change it; then tick two or more to compare them."
_COMPARED = ("compared_trajectories", "compared_kobe", "compared_estimates")
_CONTINUITY = ("continuity", "continuity_table")
COMPARED_DIAGNOSTICS = (
    "fit_statistics_by_scenario", "residuals_by_scenario", "process_deviations_by_scenario",
    "index_average_by_scenario",
)  # fmt: skip
_ENSEMBLE = tuple(key for key in CATALOGUE if key.startswith("ensemble_"))


class ScenariosPanel(Panel):
    """Name, copy, compare, weight and delete scenarios."""

    title = "Scenarios"
    pages = (
        Page("Compared", ("scenarios_table", *_COMPARED), empty=_NEEDS_TWO),
        Page(
            "Side by side",
            ("priors_by_scenario",),
            ("comparison",),
            besides=(*_COMPARED, *_ENSEMBLE, *_CONTINUITY),
            empty=_NEEDS_TWO,
        ),
        Page("Diagnostics", COMPARED_DIAGNOSTICS, empty=_NEEDS_TWO),
        Page("Ensemble", _ENSEMBLE, empty="Tick “Pool into an ensemble” to see this."),
        Page(
            "Continuity",
            _CONTINUITY,
            empty="Enter the previous assessment's estimates to see this.",
        ),
    )

    def controls(self) -> Iterator[Control]:
        session, name = self.session, self.workspace.focus or ""
        is_base = name == session.base_case
        actions = [
            Action("Copy", self._copy, primary=True, help="Copy it, and edit the copy."),
            Action("New", self._add, help="Start another from JABBA's defaults."),
            Action("Delete", partial(session.remove, name), help="Undo brings it back."),
        ]
        make_base = partial(setattr, session, "base_case", name)
        yield Group(
            "This scenario",
            [
                Text("Name", name, self._rename),
                Row(actions),
                Note("This is the base case.", "result")
                if is_base
                else Action("Make it the base case", make_base, help="The paper leads with it."),
            ],
        )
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
            yield Note(_NEEDS_TWO)

    def _copy(self) -> None:
        self.workspace.set_focus(self.session.copy(self.workspace.focus))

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
        for name in names if weights else ():
            yield Number(name, weights.get(name, 0.0), partial(weigh, name))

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
