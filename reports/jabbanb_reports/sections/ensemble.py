"""The scenarios pooled by weight."""

from collections.abc import Iterator, Mapping

from jabbanb.analyses.ensemble.exhibits import is_pooled
from jabbanb.analyses.ensemble.scored import ScoredEnsemble
from jabbanb.analyses.scorecard.points import MOST_POINTS, RULE
from jabbanb_reports.sections.status import history, quadrants, slides_of, summary_of
from jabbanb_reports.writing.advice import status_basis
from jabbanb_reports.writing.cautions import cautions_in_full, unconverged_warning
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.markup import literal
from jabbanb_reports.writing.section import Section
from jabbanb_reports.writing.wording import (
    Language,
    chance,
    citing,
    counted,
    listed,
    ratios_sentence,
    scenarios_counted,
    scenarios_named,
    sentences,
    status_sentence,
    with_limits,
)


def _methods(draft: Draft) -> Iterator[str]:
    ensemble = draft.session.ensemble()
    weights = listed(
        f"{literal(name)} ({chance(share)})" for name, share in ensemble.weights.items()
    )
    how = f"in proportion to these weights: {weights}"
    if len(set(ensemble.weights.values())) == 1:
        every = set(ensemble.weights) == set(draft.view.scenarios)
        members = "every scenario" if every else scenarios_named([*ensemble.weights])
        how = f"with equal weights from {members}"
    yield sentences(
        "To carry the uncertainty about the choice of scenario into the advice, posterior draws "
        f"were pooled {how}.",
        _scoring(ensemble) if isinstance(ensemble, ScoredEnsemble) else "",
        draft.tell(ensemble.notices),
    )


def _scoring(ensemble: ScoredEnsemble) -> str:
    def each(values: Mapping[str, float]) -> str:
        return listed(f"{literal(name)} ({value:g})" for name, value in values.items())

    is_even = len(set(ensemble.given.values())) == 1
    chosen = "" if is_even else f", multiplied by a weight set beforehand: {each(ensemble.given)}"
    return sentences(
        f"Each weight is proportional to the scenario's points on the scorecard{chosen}.",
        RULE,
        f"The points, out of {MOST_POINTS}, were: {each(ensemble.points)}.",
    )


def _results(draft: Draft) -> Iterator[str]:
    basis, view = status_basis(draft), draft.view
    status = basis.status
    yield sentences(
        unconverged_warning(basis.fits),
        f"The advice rests on the ensemble of {counted(len(basis.fits), 'scenario')}.",
        ratios_sentence(status, view.interval),
        citing(status_sentence(status, dated=False), draft.see("ensemble_status")),
        f"{quadrants(status, view.style)}{draft.see('ensemble_kobe')}.",
    )
    tables = ["ensemble_estimates"]
    tables += ["ensemble_management_quantities"] if view.style == "iotc" else []
    msy = basis.msy and with_limits(basis.msy, view.interval, draft.unit)
    biomass, fishing = history(status)
    yield sentences(
        f"The pooled estimate of MSY was {msy}{draft.see(*tables)}." if msy else "",
        biomass,
        citing(fishing, draft.see("ensemble_trajectories")),
    )
    yield from cautions_in_full(draft)


def _summary(draft: Draft, language: Language) -> Iterator[str]:
    basis = status_basis(draft)
    members = scenarios_counted(len(basis.fits), language)
    yield {
        "en": f"Results are for an ensemble of {members}.",
        "fr": f"Les résultats sont ceux d’un ensemble de {members}.",
        "es": f"Los resultados son los de un conjunto de {members}.",
    }[language]
    yield from summary_of(basis, language)


SECTION = Section(
    "ensemble",
    "Stock status from the ensemble",
    rank=75,
    applies=is_pooled,
    needs=("fit", "ensemble"),
    methods_title="Ensemble",
    leads=True,
    methods=_methods,
    results=_results,
    summary=_summary,
    slides=lambda draft: slides_of(status_basis(draft)),
)
