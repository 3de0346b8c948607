"""Controls for the life history, and the button that applies its priors to a scenario."""

import re
from collections.abc import Iterator
from functools import partial
from typing import Any

from jabbanb.analyses.life_history.exhibits import derived_in
from jabbanb.analyses.life_history.settings import UNCERTAIN, LifeHistory
from jabbanb.errors import InputError
from jabbanb.wording import listed
from jabbanb_widgets.forms.controls import (
    Action,
    Choice,
    Code,
    Control,
    Group,
    Note,
    Number,
    Numbers,
    Row,
    Switch,
)
from jabbanb_widgets.forms.value_controls import help_for
from jabbanb_widgets.shell.workspace import Workspace

_LABELS = {
    "M": "M",
    "steepness": "Steepness",
    "max_age": "Oldest age",
    "l_inf": "L∞",
    "k": "Growth k",
    "t0": "t₀",
    "weight": "Weight a, b",
    "maturity": "Maturity",
    "selectivity": "Selectivity",
    "fecundity": "Pups a year",
    "dome": "Dome",
    "maturity_by": "Maturity in",
    "selectivity_by": "Selectivity in",
    "plus_group": "Plus group",
    "biomass": "Biomass",
    "method": "r from",
    "recruitment_sd": "Recruitment σR",
}
_LABELS |= {f"{name}_cv": f"{_LABELS[name].replace('a, b', 'b')} CV" for name in UNCERTAIN}
_SCALES = {"length": "Length", "age": "Age"}
_OPTIONS: dict[str, dict[Any, str]] = {
    "maturity_by": _SCALES,
    "selectivity_by": _SCALES,
    "biomass": {"exploitable": "Exploitable", "spawning": "Spawning"},
    "method": {None: "Automatic", "age-structured": "Equilibrium", "leslie": "Leslie matrix"},
}
_LISTS = {
    "weight": (2, "a b"),
    "maturity": (2, "50% 95%"),
    "selectivity": (2, "as maturity"),
    "dome": (3, "length CV level"),
}
_SLIDERS = {"M": (0.02, 1.2), "steepness": (0.21, 0.97)}
_FIELDS = LifeHistory.model_fields
_DEFAULTS = {name: None if each.is_required() else each.default for name, each in _FIELDS.items()}
_EXAMPLE = {
    "max_age": 15, "l_inf": 150, "k": 0.13, "t0": -1.9, "weight": (1.4e-5, 3.08),
    "maturity": (80, 103), "M": 0.3, "steepness": 0.65,
}  # fmt: skip


class LifeHistoryForm:
    """Inputs limit one another, so what is typed waits here until it makes a possible whole."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._session = workspace, workspace.session
        self._show(self._session.life_history)

    def _show(self, life: LifeHistory | None) -> None:
        self._shown, self._problem = life, ""
        self._typed = _DEFAULTS if life is None else dict(life)

    def _enter(self, **changes: Any) -> None:
        self._typed = self._typed | changes
        given = {name: value for name, value in self._typed.items() if value is not None}
        missing = [
            _LABELS[name]
            for name, each in _FIELDS.items()
            if each.is_required() and name not in given
        ]
        if missing:
            self._problem = f"Still to fill in: {listed(missing)}."
            return
        try:
            life = LifeHistory(**given)
        except InputError as error:
            self._problem = _with_labels(error)
            return
        self._session.adjust("life_history", life, merge=self._workspace.continues_gesture)
        self._show(life)

    def _clear(self) -> None:
        self._session.life_history = None
        self._show(None)

    def _control(self, name: str) -> Control:
        def change(value: Any) -> None:
            self._enter(**{name: value})

        parts, about = (_LABELS[name], self._typed[name]), help_for(LifeHistory, name)
        if name in _OPTIONS:
            return Choice(*parts, change, options=_OPTIONS[name], help=about)
        if name in _LISTS:
            take = partial(self._enter_list, name)
            return Numbers(*parts, take, placeholder=_LISTS[name][1], help=about)
        if name == "plus_group":
            return Switch(*parts, change, help=about)
        whole, optional, slider = name == "max_age", _DEFAULTS[name] is None, _SLIDERS.get(name)
        return Number(*parts, change, whole=whole, optional=optional, slider=slider, help=about)

    def _enter_list(self, name: str, values: tuple[float, ...]) -> None:
        count = _LISTS[name][0]
        if values and len(values) != count:
            raise InputError(f"{_LABELS[name]} takes {count} numbers, with a space between.")
        self._enter(**{name: values or None})

    def controls(self) -> Iterator[Control]:
        if self._session.life_history != self._shown:
            self._show(self._session.life_history)

        def rows(*names: str) -> list[Control]:
            pairs = (names[at : at + 2] for at in range(0, len(names), 2))
            return [Row([*map(self._control, pair)]) for pair in pairs]

        def folded(title: str, *names: str) -> Control:
            return Group(title, [*map(self._control, names)], folded=True)

        growth = rows("max_age", "l_inf", "k", "t0", "maturity", "selectivity", "weight")
        about = "Give maturity and selectivity by their 50% and 95% points."
        yield Group("Biology", [*growth, *map(self._control, _SLIDERS)], help=about)
        yield Group("Uncertainty", rows(*(f"{name}_cv" for name in UNCERTAIN)), folded=True)
        options = ("maturity_by", "selectivity_by", "dome", "plus_group", "biomass")
        yield folded("Ages, dome and biomass", *options)
        yield folded("Sharks and Leslie's r", "fecundity", "method")
        yield folded("Process error", "recruitment_sd")
        if self._typed == _DEFAULTS:
            yield Action("Try an invented billfish", lambda: self._enter(**_EXAMPLE))
        else:
            yield Action("Clear the life history", self._clear)

    def code(self) -> Iterator[Control]:
        lines = [
            "import jabbanb as jb\n",
            f"life = jb.{self._session.life_history!r}",
            "print(life.reference_points())",
            "scenario = jb.Scenario(**jb.priors_from_life_history(life, seed=1))",
        ]
        yield Code("Python", "\n".join(lines))

    def sheet(self) -> Iterator[Control]:
        """What is wrong; or else the priors in words, and the way to apply them."""
        session, name = self._session, self._workspace.focus
        if self._problem:
            stale = " Below is the last life history that was possible." if self._shown else ""
            yield Note(self._problem + stale, "warning")
        if self._problem or self._shown is None or name is None:
            return
        try:
            derived = derived_in(self._workspace.view(session))
        except InputError as error:
            yield Note(_with_labels(error), "warning")
            return
        settings, scenario = derived.settings, session.scenarios[name]
        in_use = scenario.replace(**settings) == scenario
        what = "r and Schaefer's shape" if derived.life.uses_leslie else "r and the shape"
        what += ", and process error" if "process_error" in settings else ""
        state = f"{name} uses these priors" if in_use else f"{name} does not use these priors yet"
        apply = partial(session.update, name, **settings)
        button = Action("Apply to the scenario", apply, primary=True, enabled=not in_use)
        yield Row([button, Note(f"{state}: {what}.", "result" if in_use else "")])
        if derived.notice:
            yield Note(derived.notice, "warning")


def _with_labels(error: InputError) -> str:
    """The complaint, naming boxes and not Python's arguments."""
    names = "|".join(name for name in _LABELS if not name.isalpha() or name == "fecundity")
    text = str(error).removeprefix("LifeHistory: ")
    text = re.sub(rf"\b({names})\b", lambda found: f"“{_LABELS[found[0]]}”", text)
    return text[0].upper() + text[1:] if text[1].isalpha() else text
