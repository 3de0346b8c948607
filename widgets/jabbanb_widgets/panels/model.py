"""The panels in which a scenario is set up: Indices, Production and Priors."""

from collections.abc import Iterable, Iterator

from jabbanb.analyses.analysis import NEEDS_AN_INDEX, Page
from jabbanb.analyses.life_history.analysis import PAGE as LIFE_HISTORY
from jabbanb_widgets.forms.controls import Control, Group
from jabbanb_widgets.forms.scenario import errors, priors, production, series
from jabbanb_widgets.panels.life_history import LifeHistoryForm
from jabbanb_widgets.shell.panel import Panel

_FITS = Page(
    "Fit to the indices",
    ("index_fits", "residuals", "runs_tests", "fit_statistics"),
    empty=NEEDS_AN_INDEX,
)
_NOT_INDICES = ("catch", "catch_alternatives", "index_average_by_scenario")
_NOT_PRIORS = ("production_curve", "scenarios_table", "priors_by_scenario")
_STATUS = Page("Status", ("trajectories", "kobe", "estimates"))


class IndicesPanel(Panel):
    """Tick, trim, split and group the indices of the scenario in focus.

    Parameters
    ----------
    session
        The session to show and edit. Panels on the same session stay in step.
    frame
        For the Workbench's own use. Leave it out.

    Examples
    --------
    >>> import jabbanb as jb
    >>> from jabbanb_widgets import IndicesPanel
    >>> panel = IndicesPanel(jb.Session(jb.example()))
    """

    title = "Indices"
    pages = (
        Page(
            "Aligned",
            ("index_average", "scaled_indices"),
            ("data",),
            besides=_NOT_INDICES,
            empty=NEEDS_AN_INDEX,
        ),
        _FITS,
        _STATUS,
    )

    def controls(self) -> Iterator[Control]:
        editing = self.editing()
        yield Group(
            "Indices to fit",
            [*series.index_controls(editing, details=True)],
            help="Click the years to trim, split or group.",
        )
        yield series.years_fitted(editing)
        yield editing.control("last_index_year", "Last index year", placeholder="all")
        yield from series.offers(editing)
        yield errors.observation_error(editing)
        yield series.catchability(editing)
        yield series.auxiliary_series(editing)
        yield series.catch_series(editing)


class ProductionPanel(Panel):
    """Choose the production function of the scenario in focus.

    Parameters
    ----------
    session
        The session to show and edit. Panels on the same session stay in step.
    frame
        For the Workbench's own use. Leave it out.

    Examples
    --------
    >>> import jabbanb as jb
    >>> from jabbanb_widgets import ProductionPanel
    >>> panel = ProductionPanel(jb.Session(jb.example()))
    """

    title = "Production"
    pages = (Page("Curve", ("production_curve", "phase_plot", "trajectories", "kobe")), _FITS)

    def controls(self) -> Iterator[Control]:
        editing = self.editing()
        yield Group("Shape", [*production.production_function(editing)])
        yield production.impaired_recruitment(editing)
        yield production.production_lag(editing)


class PriorsPanel(Panel):
    """Set the priors and error terms of the scenario in focus.

    Parameters
    ----------
    session
        The session to show and edit. Panels on the same session stay in step.
    frame
        For the Workbench's own use. Leave it out.

    Examples
    --------
    >>> import jabbanb as jb
    >>> from jabbanb_widgets import PriorsPanel
    >>> panel = PriorsPanel(jb.Session(jb.example()))
    """

    title = "Priors"
    pages = (
        Page("Effect on the fit", ("prior_posterior", "kobe", "trajectories", "index_fits")),
        Page("Priors alone", topics=("model",), besides=_NOT_PRIORS),
        _FITS,
    )

    def prepare(self) -> None:
        self._life = LifeHistoryForm(self.workspace)

    def sheet(self) -> Iterable[Control]:
        return self._life.sheet() if self.gallery.page == LIFE_HISTORY else ()

    def code(self) -> Iterable[Control]:
        shows_life = self.gallery.page == LIFE_HISTORY and self.session.life_history
        return self._life.code() if shows_life else super().code()

    def controls(self) -> Iterable[Control]:
        return self._life.controls() if self.gallery.page == LIFE_HISTORY else self._priors()

    def _priors(self) -> Iterator[Control]:
        editing = self.editing()
        yield from priors.main_priors(editing)
        yield from priors.status_priors(editing)
        yield errors.process_error(editing)
        yield errors.observation_error(editing)
        yield errors.catch_error(editing)
        yield priors.soft_limits(editing)
