"""The Diagnostics panel."""

from collections.abc import Iterator
from functools import partial

from jabbanb_widgets.forms.controls import Control, Group, Number
from jabbanb_widgets.forms.scenario import priors, production, series
from jabbanb_widgets.shell.panel import Panel


class DiagnosticsPanel(Panel):
    """Every diagnostic of the scenario in focus, beside the settings that most affect them.

    Parameters
    ----------
    session
        The session to show and edit. Panels on the same session stay in step.
    frame
        For the Workbench's own use. Leave it out.

    Examples
    --------
    >>> import jabbanb as jb
    >>> from jabbanb_widgets import DiagnosticsPanel
    >>> panel = DiagnosticsPanel(jb.Session(jb.example()))
    """

    title = "Diagnostics"

    def controls(self) -> Iterator[Control]:
        editing = self.editing()
        yield Group(
            "Indices to fit",
            [*series.index_controls(editing, details=False)],
            help="Click an index in a chart to pick it out in all.",
        )
        yield from production.production_function(editing)
        yield Number(
            "Peels",
            self.session.peels,
            partial(setattr, self.session, "peels"),
            whole=True,
            help="Years removed, one by one, for Mohn's rho and MASE.",
        )
        yield from priors.main_priors(editing)
