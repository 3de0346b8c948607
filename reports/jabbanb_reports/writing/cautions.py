"""What the paper says beside numbers that did not converge or have cautions, as Markdown."""

import re
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from jabbanb.fitting.cautions import BRIEFS, Kind
from jabbanb.fitting.result import Fit
from jabbanb.wording import when
from jabbanb_reports.writing.wording import (
    MOST_NAMED,
    Language,
    capitalised,
    clauses,
    counted,
    not_converged,
    prompt,
    scenarios_counted,
    scenarios_named,
    sentences,
    uncapitalised,
)

if TYPE_CHECKING:
    from jabbanb_reports.writing.draft import Draft

_LEAD = {"en": "**Caution:**", "fr": "**Prudence\u00a0:**", "es": "**Precaución:**"}
_IN = {"en": "in", "fr": "dans", "es": "en"}
_TRANSLATED: dict[str, dict[Kind, str]] = {
    "fr": {
        "no index": "faute d’indice d’abondance, l’état repose sur les distributions a priori",
        "unexplained": "l’ajustement n’explique pas la variation d’au moins un indice",
        "scale": "K est hors de proportion avec les captures",
        "unfished": "la pêche n’a jamais eu d’effet sur le stock",
        "bound": "une estimation bute sur sa limite",
        "deviations": "les écarts de processus récents sont tous de même signe",
    },
    "es": {
        "no index": "sin índices de abundancia, el estado depende de las distribuciones previas",
        "unexplained": "el ajuste no explica la variación de al menos un índice",
        "scale": "K es desproporcionada respecto a las capturas",
        "unfished": "la pesca nunca ha afectado al stock",
        "bound": "una estimación topa con su límite",
        "deviations": "las desviaciones de proceso recientes tienen todas el mismo signo",
    },
}
_ENGLISH = BRIEFS | {
    "no index": "no index is fitted, so status rests on the priors",
    "unexplained": "the fit explains none of the variation in at least one index",
    "deviations": "recent process deviations all have the same sign",
}
_MOST_IN_A_SUMMARY = 2
_SEVERAL = {
    "en": "{} findings cast doubt on the fit (see the results).",
    "fr": "{} constats rendent l’ajustement douteux (voir les résultats).",
    "es": "{} hallazgos ponen en duda el ajuste (véanse los resultados).",
}
_EVERY = {"en": "every scenario", "fr": "tous les scénarios", "es": "todos los escenarios"}
# A caution ends with what to check, which is for the author and not for the reader.
_CHECK = re.compile(r"(?<=\.) (?=Check )")


def unconverged_warning(fits: Mapping[str, Fit], language: Language = "en") -> str:
    return not_converged([name for name, fit in fits.items() if not fit.converged], language)


def briefs(fits: Mapping[str, Fit], language: Language = "en") -> dict[tuple[str, ...], list[str]]:
    """Each kind of caution in a few words, under the scenarios that have it."""
    affected: dict[Kind, list[str]] = {}
    for name, fit in fits.items():
        for kind in dict.fromkeys(each.kind for each in fit.doubts):
            affected.setdefault(kind, []).append(name)
    found: dict[tuple[str, ...], list[str]] = {}
    for kind, those in affected.items():
        found.setdefault(tuple(those), []).append(_TRANSLATED.get(language, _ENGLISH)[kind])
    return found


def warnings_for(fits: Mapping[str, Fit], language: Language = "en", naming: bool = True) -> str:
    """Which of these scenarios did not converge, then their cautions in brief; or nothing.

    Without `naming` it is short enough for a summary: scenarios, and many cautions, are counted.
    """
    findings, found_in = [], briefs(fits, language)
    if not naming and (count := sum(map(len, found_in.values()))) > _MOST_IN_A_SUMMARY:
        findings, found_in = [_SEVERAL[language].format(counted(count, "", " ", language))], {}
    for names, found in found_in.items():
        which = scenarios_named(list(names), language)
        if len(names) == len(fits) > 1:
            which = _EVERY[language]
        elif len(names) > MOST_NAMED or not naming:
            which = scenarios_counted(len(names), language)
        where = when(naming or len(names) < len(fits), f"{_IN[language]} {which}, ")
        findings.append(f"{where}{clauses(found, language)}.")
    return sentences(unconverged_warning(fits, language), _led(findings, language))


def pointer(draft: "Draft", fits: Mapping[str, Fit], results: str) -> str:
    """The warning before some `results`, such as "projections". Cautions are told only once."""
    home = draft.cautions_section
    if home is None:
        return warnings_for(fits)
    doubts = f"these {results} are subject to the cautions under “{home.title}”."
    return sentences(unconverged_warning(fits), _led([doubts] if briefs(fits) else [], "en"))


def findings(fit: Fit) -> list[str]:
    """What each of the fit's cautions found, as plain text."""
    found = []
    for each in fit.doubts:
        sentence = _CHECK.split(each.sentence, maxsplit=1)[0]
        others, _, last = each.subject.rpartition(", ")
        if each.kind == "unexplained" and others:
            sentence = sentence.replace(each.subject, f"{others} and {last}")
        found.append(sentence)
    return found


def cautions_in_full(draft: "Draft") -> Iterator[str]:
    """The base case's cautions and how the other scenarios stand, then what to check."""
    view = draft.view
    members = draft.session.ensemble().members if "ensemble" in draft.sections else {}
    others = {name: fit for name, fit in (view.fits | members).items() if name != view.name}
    kinds = {each.kind for each in view.fit.doubts}
    alike = [name for name, fit in others.items() if {each.kind for each in fit.doubts} == kinds]
    own = [draft.text(each) for each in findings(view.fit)]
    if own and others:
        own[0] = f"in the base case, {_run_on(own[0])}"
    if own and alike:
        those = scenarios_named(alike) if len(alike) <= MOST_NAMED else f"{len(alike)} others"
        own.append(f"Cautions of the same kinds apply to {those}.")
    for names, found in briefs({n: fit for n, fit in others.items() if n not in alike}).items():
        those = scenarios_named(list(names)) if len(names) <= MOST_NAMED else f"{len(names)} others"
        own.append(f"in {those}, {clauses(found)}.")
    yield _led(own, "en")
    checks = [
        f"For {each.subject}, {uncapitalised(check)}" if each.subject else check
        for each in view.fit.doubts
        for check in _CHECK.split(each.sentence, maxsplit=1)[1:]
    ]
    if checks:
        yield prompt(sentences("answer the cautions above.", *map(draft.text, checks)))


def has_cautions(method: str, language: Language = "en") -> str:
    """For a method that keeps its cautions only as sentences, which the results give."""
    finding = {
        "en": f"the fit of {method} converged, but is doubtful for the reasons in the results.",
        "fr": f"l’ajustement de {method} a convergé, mais reste douteux (voir les résultats).",
        "es": f"el ajuste de {method} convergió, pero es dudoso (véanse los resultados).",
    }
    return _led([finding[language]], language)


def _run_on(sentence: str) -> str:
    """A sentence to follow a comma or colon. One that starts with a symbol keeps its capital."""
    return uncapitalised(sentence) if re.match(r"[A-Z][a-z]+ ", sentence) else sentence


def _led(findings: list[str], language: Language) -> str:
    if not findings:
        return ""
    return sentences(_LEAD[language], _run_on(findings[0]), *map(capitalised, findings[1:]))
