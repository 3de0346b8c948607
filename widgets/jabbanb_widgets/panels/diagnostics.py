"""The Diagnostics panel."""

from collections.abc import Iterator
from functools import partial

from jabbanb_widgets.controls import Control, Group, Number
from jabbanb_widgets.gallery import NEEDS_AN_INDEX, Page
from jabbanb_widgets.panel import Panel
from jabbanb_widgets.panels.scenarios import COMPARED_DIAGNOSTICS
from jabbanb_widgets.scenario_controls import priors, production, series

_RESIDUALS = (
    "residuals", "runs_tests", "standardised_residuals", "process_deviations", "runs_test_table",
    "catch_error",
)  # fmt: skip
_RETROSPECTIVE = ("retrospective", "mohn_rho")
_JACKKNIFE = ("jackknife", "jackknife_table")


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
    pages = (
        Page(
            "Fits",
            topics=("fit",),
            besides=(*_RESIDUALS, *COMPARED_DIAGNOSTICS),
            empty=NEEDS_AN_INDEX,
        ),
        Page("Residuals", _RESIDUALS),
        Page("Priors", topics=("priors",)),
        Page("Convergence", topics=("convergence",)),
        Page("Retrospective", _RETROSPECTIVE, empty=NEEDS_AN_INDEX),
        Page(
            "Hindcast",
            topics=("refits",),
            besides=(*_RETROSPECTIVE, *_JACKKNIFE),
            empty=NEEDS_AN_INDEX,
        ),
        Page("Jackknife", _JACKKNIFE, empty="This needs two or more indices, to leave each out."),
        Page("Scorecard", topics=("scorecard",), hindcasts=True),
    )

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
