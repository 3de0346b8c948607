"""The result that the advice rests on: the ensemble if the paper has one, or the base case."""

from dataclasses import dataclass

from jabbanb.analyses.ensemble.pooling import Ensemble
from jabbanb.analyses.projection.api import Projection
from jabbanb.analyses.projection.exhibits import projected
from jabbanb.fitting.result import Fit
from jabbanb.fitting.status import StatusDraws
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.section import base_case_named


@dataclass(frozen=True)
class Basis:
    """The base case, or with `ensemble` the scenarios pooled."""

    draft: Draft
    ensemble: Ensemble | None = None

    @property
    def fits(self) -> dict[str, Fit]:
        view = self.draft.view
        return self.ensemble.members if self.ensemble else {view.name: view.fit}

    @property
    def status(self) -> StatusDraws:
        return (self.ensemble or self.draft.view.fit).status_draws()

    @property
    def msy(self) -> list[float]:
        """The median and limits; nothing if the members cannot be pooled for it."""
        summary = (self.ensemble or self.draft.view.fit).summary(self.draft.view.interval)
        limits = summary[["median", "lower", "upper"]]
        return limits.loc["MSY"].to_numpy().tolist() if "MSY" in limits.index else []

    @property
    def projection(self) -> Projection:
        session = self.draft.session
        if self.ensemble:
            return projected(self.ensemble, session.projection_settings, session.seed)
        return session.projection(self.draft.view.scenario)

    @property
    def name(self) -> str:
        """What to call it, in Markdown; nothing if the paper has no other result."""
        view = self.draft.view
        if self.ensemble:
            return "the ensemble"
        has_others = len(view.scenarios) > 1 or "ensemble" in self.draft.sections
        return f"the base case{base_case_named(view)}" if has_others else ""

    def titled(self, title: str) -> str:
        """A slide's title, which says whose numbers the slide shows."""
        return f"{title}: {self.name}" if self.name else title

    def key(self, key: str) -> str:
        """The key of its own form of an exhibit."""
        return f"ensemble_{key}" if self.ensemble else key


def status_basis(draft: Draft) -> Basis:
    return Basis(draft, draft.session.ensemble() if "ensemble" in draft.sections else None)


def catch_basis(draft: Draft) -> Basis:
    """Members that end in different years can be pooled for status, but not projected."""
    basis = status_basis(draft)
    return basis if basis.ensemble and basis.ensemble.only_fits else Basis(draft)


def status_of_each(draft: Draft) -> str:
    """The key of the table with every scenario's status. The ensemble's has them, if it has all."""
    basis = status_basis(draft)
    has_all = (
        basis.ensemble and basis.ensemble.only_fits and basis.fits.keys() >= {*draft.view.scenarios}
    )
    return "ensemble_status" if has_all else "status_by_scenario"
