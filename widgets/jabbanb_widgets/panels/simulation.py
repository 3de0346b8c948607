"""The Simulation panel."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from threading import Event
from typing import Any

from jabbanb.analyses.closed_loop.analysis import truth_of
from jabbanb.analyses.closed_loop.procedures import (
    ConstantCatch,
    IndexRule,
    ModelRule,
    Procedure,
    RatioRule,
)
from jabbanb.analyses.closed_loop.result import ClosedLoop
from jabbanb.analyses.closed_loop.settings import ClosedLoopSettings, SelfTestSettings, Trial
from jabbanb.analyses.closed_loop.starters import USUAL_TRIALS, starters
from jabbanb.analyses.closed_loop.truth import continuing
from jabbanb.analyses.closed_loop.tuning import tune
from jabbanb.errors import InputError
from jabbanb.progress import Progress
from jabbanb.scenario.resolved import Resolved, resolve
from jabbanb.scenario.scenario import Scenario
from jabbanb.value import Value
from jabbanb_widgets.forms.controls import (
    Action,
    Choice,
    Control,
    Group,
    Note,
    Number,
    Numbers,
    Row,
    Switch,
)
from jabbanb_widgets.forms.value_controls import help_for, setting, settings_controls
from jabbanb_widgets.shell.panel import Panel

Change = Callable[[Any], object]
_MANAGEMENT = {
    "years": "Years",
    "runs": "Runs",
    "cycle": "Years between decisions",
    "data_lag": "Data lag",
    "interim": "Interim catches",
    "b_limit": "Limit B/Bmsy",
    "window": "Years to score",
}
_ERRORS = {
    "implementation_error": "Error in taking the TAC",
    "index_autocorrelation": "Index autocorrelation",
    "deviations": "Process deviations",
}
_RULE = {"target": "F/Fmsy when healthy", "trigger": "Trigger B/Bmsy", "limit": "Closure B/Bmsy"}


class SimulationPanel(Panel):
    """Management procedures in closed loop, redrawn as their sliders move, and the self-test.

    Parameters
    ----------
    session
        The session to show and edit. Panels on the same session stay in step.
    frame
        For the Workbench's own use. Leave it out.

    Examples
    --------
    >>> import jabbanb as jb
    >>> from jabbanb_widgets import SimulationPanel
    >>> panel = SimulationPanel(jb.Session(jb.example()))
    """

    title = "Simulation"

    def prepare(self) -> None:
        self._aim = 0.6

    @property
    def _loop(self) -> ClosedLoopSettings:
        return self.session.closed_loop_settings or ClosedLoopSettings()

    @property
    def _resolved(self) -> Resolved:
        return resolve(self.data, self.session.scenarios[self.session.base_case or ""])

    def _set(self, loop: ClosedLoopSettings) -> None:
        self.session.assign("closed_loop_settings", loop, merge=self.workspace.continues_gesture)

    def _put(self, part: str, name: str, value: Any) -> None:
        """Set, or with None remove, one of the procedures or trials."""
        named = dict(getattr(self._loop, part)) | {name: value}
        kept = {each: item for each, item in named.items() if item is not None}
        self._set(self._loop.replace(**{part: kept}))

    def controls(self) -> Iterator[Control]:
        try:
            resolved = self._resolved
        except InputError as error:
            yield Note(str(error), "warning")
            return
        if self.gallery.page is self.pages[-1]:
            yield from self._self_test()
            return
        loop, offered = self._loop, starters(resolved, self._loop.data_lag)
        adding = [Action(kind, partial(self._add, kind, each)) for kind, each in offered.items()]
        yield Group("Add a procedure", [Row(adding)])
        for name, procedure in loop.procedures:
            tuning = Action("Tune", partial(self._tune, name), enabled=not self.working)
            head = Row(
                [
                    Note(name, "heading"),
                    tuning,
                    Action("Remove", partial(self._put, "procedures", name, None)),
                ]
            )
            sliders = self._sliders(procedure, partial(self._put, "procedures", name))
            yield Group(name, [*sliders], head=head)
        if loop.procedures:
            about = (
                "Tune moves a procedure's first slider until it gives this, in the years scored."
            )
            yield Number(
                "P(green) to tune to", self._aim, partial(setattr, self, "_aim"), help=about
            )
            yield Group("Management", [*self._management(loop)], folded=True)
            yield Group("Errors", settings_controls(loop, self._set, _ERRORS), folded=True)
            yield Group("Robustness trials", [*self._trials(loop)], folded=True)

    def sheet(self) -> Iterator[Control]:
        if self._loop.procedures and self.gallery.page is not self.pages[-1]:
            members = self.session.members(ClosedLoop.KIND)
            truth = "the ensemble" if len(members) > 1 else f"the scenario {next(iter(members))}"
            yield Note(f"The true stock is drawn from {truth}.")

    def _add(self, kind: str, procedure: Procedure) -> None:
        names = (f"{kind} {number}" if number > 1 else kind for number in count(1))
        taken = dict(self._loop.procedures)
        self._put("procedures", next(name for name in names if name not in taken), procedure)

    def _sliders(self, procedure: Procedure, change: Change) -> Iterator[Control]:
        resolved = self._resolved
        catches = (0.0, 1.5 * float(resolved.catch.max()))
        if isinstance(procedure, ConstantCatch):
            yield setting(procedure, "catch", "TAC", change, slider=catches)
        elif isinstance(procedure, ModelRule):
            move = partial(_replace, procedure, "rule", change)
            for name, label in _RULE.items():
                yield setting(procedure.rule, name, label, move, slider=(0.0, 1.5), help="")
            yield setting(procedure, "refit", "Refits", change)
        elif isinstance(procedure, IndexRule):
            values = self.data.indices.get(procedure.index)
            span = (0.1, 10.0) if values is None else (values.min() / 2, 2 * values.max())
            yield setting(procedure, "target", "Target level", change, slider=span, log=True)
            yield setting(procedure, "slope_gain", "Gain on slope", change, slider=(0.0, 3.0))
            yield setting(procedure, "level_gain", "Gain on level", change, slider=(0.0, 1.5))
        elif isinstance(procedure, RatioRule):
            yield setting(procedure, "base_catch", "Base catch", change, slider=catches)
            yield from _steps(procedure, change)
        if isinstance(procedure, IndexRule | RatioRule):
            names = {name: name for name in (*continuing(resolved), procedure.index)}
            follow = partial(_replace, procedure, "index", change)
            yield Choice("Index", procedure.index, follow, options=names)
            yield setting(procedure, "window", "Years averaged", change, help="")

    def _management(self, loop: ClosedLoopSettings) -> Iterator[Control]:
        def limit(shares: tuple[float, ...]) -> None:
            self._set(loop.replace(max_change=shares[0] if len(shares) == 1 else shares or None))

        change = loop.max_change
        shares = (change,) if isinstance(change, float) else change
        yield Numbers("Largest change", shares, limit, help=help_for(loop, "max_change"))
        yield from settings_controls(loop, self._set, _MANAGEMENT)

    def _trials(self, loop: ClosedLoopSettings) -> Iterator[Control]:
        def tick(name: str, trial: Trial, on: bool) -> None:
            self._put("trials", name, trial if on else None)

        for name, trial in (USUAL_TRIALS | dict(loop.trials)).items():
            yield Switch(name, name in dict(loop.trials), partial(tick, name, trial))

    def _tune(self, name: str) -> None:
        session, loop, aim = self.session.snapshot(), dict(self._loop), self._aim
        procedure = dict(loop.pop("procedures"))[name]

        def work(progress: Progress, cancel: Event) -> None:
            weights = session.members(ClosedLoop.KIND)
            truth = truth_of(session.fit_all(weights, cancel=cancel, warn=False), weights)
            tuned = tune(
                truth, procedure, aim, progress=progress, cancel=cancel, seed=session.seed, **loop
            )
            with self.workspace.acting():
                # A slider that moved meanwhile has the last word.
                if not cancel.is_set() and dict(self._loop.procedures).get(name) == procedure:
                    self._put("procedures", name, tuned)

        self.in_background(f"Tuning {name}", work)

    def _self_test(self) -> Iterator[Control]:
        test, change = (
            self.session.self_test_settings,
            partial(self.session.assign, "self_test_settings"),
        )
        about = "It refits the scenario to data simulated from its own draws."
        yield Switch(
            "Run a self-test",
            test is not None,
            lambda on: change(SelfTestSettings() if on else None),
            help=about,
        )
        if test is not None:
            yield from settings_controls(
                test, change, {"replicates": "Replicates", "process_error": "Redraw process error"}
            )
            others = {each: name for name, each in self.session.scenarios.items()}
            earlier = {} if test.scenario is None else {test.scenario: "Earlier settings"}
            options: dict[Scenario | None, str] = {None: "The same scenario"}
            options.update([*earlier.items(), *others.items()])
            refit = partial(_replace, test, "scenario", change)
            yield Choice("Refit with", test.scenario, refit, options=options)


def _replace(value: Value, name: str, change: Change, new: Any) -> None:
    change(value.replace(**{name: new}))


def _steps(rule: RatioRule, change: Change) -> Iterator[Control]:
    def paired(numbers: tuple[float, ...]) -> None:
        if len(numbers) % 2:
            raise InputError("Steps takes pairs: a ratio, then its multiplier.")
        change(rule.replace(steps=tuple(zip(numbers[::2], numbers[1::2], strict=True))))

    flat = tuple(number for step in rule.steps for number in step)
    yield Numbers("Steps", flat, paired, help=help_for(rule, "steps"))
    yield from settings_controls(rule, change, {"sloped": "Sloped", "reference": "Reference years"})
