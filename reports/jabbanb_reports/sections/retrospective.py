"""Retrospective bias and skill in prediction."""

from collections.abc import Iterator

import pandas as pd

from jabbanb.analyses.diagnostics.series import JOINT
from jabbanb.analyses.diagnostics.thresholds import Thresholds
from jabbanb.analyses.refits.hindcast import Hindcast, years_with_data
from jabbanb.display.view import View, has_scenario
from jabbanb.wording import when
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.markup import literal
from jabbanb_reports.writing.section import Section, Slide, resolved, some_indices
from jabbanb_reports.writing.wording import (
    Language,
    citing,
    counted,
    decimal,
    listed,
    named,
    ratio,
    refit_warning,
    sentences,
)

_LOW, _HIGH = Thresholds().rho


def can_be_peeled(view: View, name: str | None = None) -> bool:
    """Whether the scenario has index data from before the years that the peels remove."""
    years = years_with_data(resolved(view, name))
    return bool(years) and max(years) - view.session.peels >= min(years)


def _symbols(language: Language = "en") -> dict[str, str]:
    return {"B": "B", "F": "F", "B_Bmsy": ratio("B", language), "F_Fmsy": ratio("F", language)}


def _rho(hindcast: Hindcast, language: Language = "en") -> pd.Series:
    symbols = _symbols(language)
    return hindcast.mohn_rho()[list(symbols)].dropna().rename(symbols)


def _biased(hindcast: Hindcast, language: Language = "en") -> pd.Series:
    rho = _rho(hindcast, language)
    return rho[~rho.between(_LOW, _HIGH)]


def _unskilled(hindcast: Hindcast) -> list[str]:
    scores = hindcast.mase()["mase"].drop(JOINT)
    return list(scores.index[scores >= 1])


def _rho_points(hindcast: Hindcast) -> tuple[str, str]:
    values = listed(f"{decimal(value)} for {name}" for name, value in _rho(hindcast).items())
    drifts = [
        f"{'overestimated' if value > 0 else 'underestimated'} {name}"
        for name, value in _biased(hindcast).items()
    ]
    verdict = "These values are all within the usual range."
    if drifts:
        verdict = (
            f"There is a retrospective pattern: the peels {listed(drifts)} by more than "
            "the usual range allows."
        )
    return f"Mohn’s rho was {values}", verdict


def _forecast_bias(hindcast: Hindcast) -> str:
    rho = hindcast.forecast_rho()[list(_symbols())].dropna().rename(_symbols())
    outside = listed(
        f"{name} ({decimal(value)})" for name, value in rho[~rho.between(_LOW, _HIGH)].items()
    )
    return when(outside, f"One year ahead, rho was outside that range for {outside}.")


def _mase_points(hindcast: Hindcast) -> tuple[str, ...]:
    scores = hindcast.mase()["mase"]
    each, poor = scores.drop(JOINT).dropna(), _unskilled(hindcast)
    if each.empty:
        return ("No index had a value in the peeled years that could be scored by MASE",)
    values = listed(f"{decimal(value)} for {literal(name)}" for name, value in each.items())
    verdict = (
        f"The model thus predicted {'each of them' if len(each) > 1 else 'it'} better "
        "than the naive forecast."
    )
    if poor:
        verdict = (
            f"With a MASE above 1, the model predicted {named(poor)} worse than the naive forecast."
        )
    if len(each) > 1:
        return f"The MASE was {decimal(scores[JOINT])} over all indices: {values}", verdict
    return f"The MASE was {values}", verdict


def _hindcast(draft: Draft) -> Hindcast:
    return draft.session.hindcast(draft.view.scenario)


def _methods(draft: Draft) -> Iterator[str]:
    hindcast = _hindcast(draft)
    if not hindcast.peels:
        return
    yield (
        f"The model was refitted in {counted(hindcast.peels, 'peel')}, removing the years of index "
        f"data one at a time, back from {hindcast.runs()['last_year'].max()}, and keeping all of "
        "the catch. Retrospective "
        "bias was measured by Mohn’s rho [@mohn1999], the mean relative difference between each "
        "peel’s last estimate and that of the full fit. Its usual range for long-lived stocks is "
        f"{decimal(_LOW)} to {decimal(_HIGH)} [@hurtado2015]. The same peels predicted each index "
        "one year ahead. Their mean absolute scaled error [MASE\\; @hyndman2006] is below 1 when "
        "the model does better than the naive forecast that the index will not change."
    )


def _other_scenarios(draft: Draft) -> Iterator[str]:
    for name in draft.view.scenarios:
        hindcast = draft.session.cached("hindcast", name)
        if name == draft.view.scenario or hindcast is None or hindcast.empty:
            continue
        biased, poor = _biased(hindcast).index, _unskilled(hindcast)
        faults = [f"a retrospective pattern in {listed(biased)}"] * bool(len(biased))
        faults += [f"a MASE above 1 for {named(poor)}"] * bool(poor)
        caveat = when(hindcast.caveat, f" ({draft.text(hindcast.caveat)})")
        yield when(faults, f"Scenario {literal(name)} had {', and '.join(faults)}{caveat}.")


def _results(draft: Draft) -> Iterator[str]:
    hindcast = _hindcast(draft)
    yield refit_warning(draft.text(hindcast.caveat))
    if not hindcast.empty:
        (rho, pattern), (mase, *skill) = _rho_points(hindcast), _mase_points(hindcast)
        yield sentences(
            f"{rho}{draft.see('retrospective', 'mohn_rho')}.",
            pattern,
            citing(_forecast_bias(hindcast), draft.see("mohn_rho")),
        )
        yield sentences(f"{mase}{draft.see('hindcast', 'mase')}.", *skill)
    others = sentences(*_other_scenarios(draft))
    yield sentences(draft.tell(hindcast.notices), others and citing(others, draft.see("scorecard")))


def _doubts(draft: Draft, language: Language) -> Iterator[str]:
    hindcast = _hindcast(draft)
    if hindcast.empty:
        return
    if poor := _unskilled(hindcast):
        some = some_indices(draft.view, poor, hindcast.mase()["mase"].drop(JOINT).count(), language)
        yield {
            "en": f"hindcasts were worse than a naive forecast for {some}",
            "fr": f"une prévision naïve a fait mieux que le modèle pour {some}",
            "es": f"una predicción ingenua superó al modelo para {some}",
        }[language]
    if biased := listed(_biased(hindcast, language).index, language):
        yield {
            "en": f"there is a retrospective pattern in {biased}",
            "fr": f"un biais rétrospectif affecte {biased}",
            "es": f"existe un patrón retrospectivo en {biased}",
        }[language]


def _slides(draft: Draft) -> Iterator[Slide]:
    if not (hindcast := _hindcast(draft)).empty:
        (rho, pattern), (mase, *skill) = _rho_points(hindcast), _mase_points(hindcast)
        yield Slide("Retrospective analysis", (f"{rho}.", pattern), "retrospective")
        yield Slide("Skill in prediction", (f"{mase}.", *skill), "hindcast")


SECTION = Section(
    "retrospective",
    "Retrospective analysis and hindcasting",
    rank=60,
    applies=lambda view: has_scenario(view) and can_be_peeled(view),
    needs=("hindcast",),
    methods=_methods,
    results=_results,
    doubts=_doubts,
    slides=_slides,
)
