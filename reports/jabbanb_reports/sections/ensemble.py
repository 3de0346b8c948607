"""The scenarios pooled by weight."""

from collections.abc import Iterator, Mapping

from jabbanb.analyses.ensemble.scored import ScoredEnsemble
from jabbanb.analyses.scorecard.points import MOST_POINTS, RULE
from jabbanb.display.view import has_scenario
from jabbanb_reports.sections.status import quadrants
from jabbanb_reports.writing.cautions import warnings_for
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.markup import literal
from jabbanb_reports.writing.section import Section, Slide
from jabbanb_reports.writing.wording import (
    Language,
    chance,
    counted,
    listed,
    named,
    ratios_sentence,
    sentences,
    status_sentence,
)


def ensemble_warning(draft: Draft, language: Language = "en") -> str:
    return warnings_for(draft.session.ensemble().members, language)


def _methods(draft: Draft) -> Iterator[str]:
    ensemble = draft.session.ensemble()
    weights = listed(
        f"{literal(name)} ({chance(share)})" for name, share in ensemble.weights.items()
    )
    how = f"in proportion to these weights: {weights}"
    if len(set(ensemble.weights.values())) == 1:
        every = set(ensemble.weights) == set(draft.view.scenarios)
        how = f"with equal weights from {'every scenario' if every else named(ensemble.weights)}"
    yield sentences(
        "To carry the uncertainty about the choice of scenario into the advice, posterior draws "
        f"were pooled {how}.",
        _scoring(ensemble) if isinstance(ensemble, ScoredEnsemble) else "",
        *map(draft.text, ensemble.notices),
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
    status = draft.session.ensemble().status_draws()
    ratios = ratios_sentence(status, draft.view.interval).removesuffix(".")
    yield sentences(
        ensemble_warning(draft),
        f"In the ensemble, {ratios}{draft.see('ensemble_estimates', 'ensemble_trajectories')}.",
        status_sentence(status),
        f"{quadrants(status, draft.view.style)}{draft.see('ensemble_kobe')}.",
    )


def _summary(draft: Draft, language: Language) -> Iterator[str]:
    ensemble = draft.session.ensemble()
    count, verdict = len(ensemble.members), status_sentence(ensemble.status_draws(), language)
    lead = {
        "en": f"According to a weighted ensemble of {counted(count, 'scenario')}",
        "fr": f"Selon un ensemble pondéré de {counted(count, 'scénario', language='fr')}",
        "es": f"Según un conjunto ponderado de {counted(count, 'escenario', language='es')}",
    }[language]
    yield f"{lead}, {verdict[0].lower()}{verdict[1:]}"
    yield ensemble_warning(draft, language) * ("comparison" not in draft.sections)


def _slides(draft: Draft) -> Iterator[Slide]:
    status = draft.session.ensemble().status_draws()
    points = (ratios_sentence(status, draft.view.interval), status_sentence(status))
    yield Slide("Ensemble", (ensemble_warning(draft), *points), "ensemble_kobe")


SECTION = Section(
    "ensemble",
    "Ensemble",
    rank=120,
    applies=lambda view: has_scenario(view) and any(view.session.weights.values()),
    needs=("ensemble",),
    methods=_methods,
    results=_results,
    summary=_summary,
    slides=_slides,
)
