"""JABBA's biplot, production dynamics and catch risk."""

from collections.abc import Iterator

from jabbanb.analyses.status.biplot import zone_shares
from jabbanb.analyses.status.realised import realised_production
from jabbanb.rounding import percent
from jabbanb_reports.writing.advice import catch_basis
from jabbanb_reports.writing.cautions import pointer
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.markup import literal
from jabbanb_reports.writing.section import Section, Slide
from jabbanb_reports.writing.wording import amount, listed, sentences


def _results(draft: Draft) -> Iterator[str]:
    fit = draft.view.fit
    shares = zone_shares(fit.status_draws())
    zones = listed(f"{literal(percent(share))} {colour}" for colour, share in shares.items())
    produced = realised_production(fit).set_index("year")["median"]
    yield sentences(
        pointer(draft, {draft.view.name: draft.view.fit}, "plots"),
        f"In {fit.years[-1]} the probabilities of the biplot’s zones were "
        f"{zones}{draft.see('biplot')}.",
        f"Realised production was lowest in {produced.idxmin()}, at "
        f"{amount(produced.min(), draft.unit)}, and highest in {produced.idxmax()}, at "
        f"{amount(produced.max(), draft.unit)}{draft.see('production_dynamics')}.",
    )
    if shown := draft.see(catch_basis(draft).key("catch_risk")):
        yield f"The risk of passing each reference point was traced against constant catch{shown}."


SECTION = Section(
    "jabba_plots",
    "Biplot, production dynamics and catch risk",
    rank=142,
    needs=("fit",),
    default=False,
    results=_results,
    slides=lambda draft: [
        Slide("Biplot", exhibit="biplot"),
        Slide("Production dynamics", exhibit="production_dynamics"),
        Slide("Risk against catch", exhibit=catch_basis(draft).key("catch_risk")),
    ],
)
