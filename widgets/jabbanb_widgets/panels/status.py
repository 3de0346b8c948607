"""The Status and advice panel."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from jabbanb.analyses.projection.analysis import NO_PROJECTION
from jabbanb.analyses.projection.settings import HarvestRule, ProjectionSettings
from jabbanb_widgets.forms.controls import Choice, Control, Group, Row, Switch
from jabbanb_widgets.forms.value_controls import help_for, list_controls, setting, settings_controls
from jabbanb_widgets.panels.paper import presentation
from jabbanb_widgets.shell.panel import Panel

_BASES = {
    "catch": {"absolute": "Catch units", "recent": "× recent catch", "MSY": "× MSY"},
    "f": {"absolute": "Harvest rate", "recent": "× recent F", "Fmsy": "× Fmsy"},
    "interim": {
        "catch": "Catch units",
        "recent catch": "× recent catch",
        "F": "Harvest rate",
        "recent F": "× recent F",
    },
}
_DEVIATIONS = {
    "as fitted": "As fitted",
    "independent": "Independent",
    "ar1": "AR(1)",
    "none": "None",
}
_RISK = {
    "probability": "Required probability",
    "by_year": "By year",
    "b_limit": "Limit B/Bmsy",
    "f_limit": "Limit F/Fmsy",
    "risk_years": "Years ahead",
}

Change = Callable[[ProjectionSettings | None], object]


class StatusPanel(Panel):
    """Stock status, and projections under catch options, for a scenario or the ensemble.

    Parameters
    ----------
    session
        The session to show and edit. Panels on the same session stay in step.
    frame
        For the Workbench's own use. Leave it out.

    Examples
    --------
    >>> import jabbanb as jb
    >>> from jabbanb_widgets import StatusPanel
    >>> panel = StatusPanel(jb.Session(jb.example()))
    """

    title = "Status and advice"
    pools = True

    def controls(self) -> Iterator[Control]:
        settings = self.session.projection_settings
        change: Change = partial(setattr, self.session, "projection_settings")
        yield from presentation(self.session)
        yield Switch(
            "Project catch options",
            settings is not None,
            self._project,
            help="With no options given, 60% to 140% of recent catch.",
        )
        if settings is not None:
            yield from _projection(settings, change)

    def _project(self, on: bool) -> None:
        self.session.projection_settings = ProjectionSettings() if on else None
        if on and self.gallery.page.empty != NO_PROJECTION:
            self.tabs.value = "Projections"


def _projection(settings: ProjectionSettings, change: Change) -> Iterator[Control]:
    def values(name: str, label: str, example: str) -> list[Control]:
        def rebase(basis: str) -> None:
            # Numbers meant on one basis would be nonsense on another.
            changes: dict[str, Any] = {name: (), f"{name}_basis": basis}
            change(settings.replace(**changes))

        basis, about = getattr(settings, f"{name}_basis"), help_for(settings, f"{name}_basis")
        return [
            Choice("Given in", basis, rebase, options=_BASES[name], help=about),
            setting(settings, name, label, change, placeholder=example),
        ]

    example = "20000 25000 30000" if settings.catch_basis == "absolute" else "0.8 1 1.2"
    yield Group("Catch options", values("catch", "Catches", f"such as {example}"))
    yield setting(settings, "years", "Years", change)
    yield Group("Interim years", values("interim", "Values", "none"), folded=True)
    yield Group("Constant F options", values("f", "Rates", "none"), folded=True)
    rules = list_controls(
        "rule",
        settings.rules,
        lambda rules: change(settings.replace(rules=rules)),
        lambda: HarvestRule(target=round(0.8 * 0.9 ** len(settings.rules), 3)),
        lambda rule, put: [Row(settings_controls(rule, put))],
    )
    yield Group("Harvest rules", [*rules], folded=True, help=help_for(settings, "rules"))
    yield Group("Risk and limits", settings_controls(settings, change, _RISK), folded=True)
    assumptions = [
        setting(settings, "recent_years", "Recent years", change),
        Choice(
            "Process error",
            settings.deviations,
            lambda kind: change(settings.replace(deviations=kind, rho=None)),
            options=_DEVIATIONS,
            help=help_for(settings, "deviations"),
        ),
    ]
    if settings.deviations == "ar1":
        assumptions.append(setting(settings, "rho", "Correlation", change, placeholder="fitted"))
    yield Group("Assumptions", assumptions, folded=True)
