"""What the paper says beside numbers that did not converge or have cautions, as Markdown."""

from collections.abc import Mapping

from jabbanb.fitting.cautions import BRIEFS, Kind
from jabbanb.fitting.result import Fit
from jabbanb_reports.writing.markup import literal
from jabbanb_reports.writing.wording import (
    MOST_NAMED,
    Language,
    capitalised,
    counted,
    listed,
    not_converged,
    scenarios_named,
    sentences,
)

_LEAD = {"en": "**Caution:**", "fr": "**Prudence\u00a0:**", "es": "**Precaución:**"}
_IN = {"en": "in", "fr": "dans", "es": "en"}
_SCENARIO = {"en": "scenario", "fr": "scénario", "es": "escenario"}
# What was found, and what to check.
_TRANSLATED: dict[str, dict[Kind, tuple[str, str]]] = {
    "fr": {
        "no index": (
            "en l’absence d’indice d’abondance, l’état repose sur les distributions a priori",
            "Vérifier que ces distributions sont justifiées.",
        ),
        "unexplained": (
            "l’ajustement n’explique en rien la variation d’un indice",
            "Vérifier qu’il s’agit bien d’une mesure de l’abondance de ce stock.",
        ),
        "scale": (
            "K est hors de proportion avec les captures",
            "Vérifier que la distribution a priori de K et les captures ont les mêmes unités.",
        ),
        "unfished": (
            "la pêche n’a jamais eu d’effet sur le stock",
            "Vérifier la distribution a priori de K, ses unités, et que les captures sont "
            "complètes.",
        ),
        "bound": (
            "une estimation bute sur sa limite",
            "Vérifier les données et les distributions a priori, puis élargir cette limite.",
        ),
        "deviations": (
            "les écarts de processus récents sont tous de même signe",
            "Les projections supposent qu’ils cessent\u00a0: vérifier si les captures déclarées, "
            "la capturabilité ou la productivité ont changé.",
        ),
    },
    "es": {
        "no index": (
            "sin índices de abundancia, el estado depende de las distribuciones previas",
            "Conviene comprobar que estas distribuciones están justificadas.",
        ),
        "unexplained": (
            "el ajuste no explica nada de la variación de un índice",
            "Conviene comprobar que mide la abundancia de este stock.",
        ),
        "scale": (
            "K es desproporcionada respecto a las capturas",
            "Conviene comprobar que la distribución previa de K y las capturas tienen las mismas "
            "unidades.",
        ),
        "unfished": (
            "la pesca nunca ha afectado al stock",
            "Conviene comprobar la distribución previa de K, sus unidades y que las capturas "
            "están completas.",
        ),
        "bound": (
            "una estimación topa con su límite",
            "Conviene comprobar los datos y las distribuciones previas, y ampliar ese límite.",
        ),
        "deviations": (
            "las desviaciones de proceso recientes tienen todas el mismo signo",
            "Las proyecciones suponen que cesan: conviene comprobar si han cambiado las capturas "
            "declaradas, la capturabilidad o la productividad.",
        ),
    },
}


def unconverged_warning(fits: Mapping[str, Fit], language: Language = "en") -> str:
    return not_converged([name for name, fit in fits.items() if not fit.converged], language)


def warnings_for(fits: Mapping[str, Fit], language: Language = "en") -> str:
    """Which of these scenarios did not converge, then their cautions in brief; or nothing."""
    affected: dict[Kind, list[str]] = {}
    for name, fit in fits.items():
        for kind in dict.fromkeys(each.kind for each in fit.doubts):
            affected.setdefault(kind, []).append(name)
    briefs: dict[tuple[str, ...], list[str]] = {}
    for kind, those in affected.items():
        brief = BRIEFS[kind] if language == "en" else _TRANSLATED[language][kind][0]
        briefs.setdefault(tuple(those), []).append(brief)
    findings = []
    for names, found in briefs.items():
        which = scenarios_named(list(names), language)
        if len(names) > MOST_NAMED:
            which = counted(len(names), _SCENARIO[language], language=language)
        findings.append(f"{_IN[language]} {which}, {listed(found, language)}.")
    return sentences(unconverged_warning(fits, language), _led(findings, language))


def cautions_in_full(fit: Fit, language: Language = "en") -> str:
    """Each of the fit's cautions with what to check; or nothing."""
    if language == "en":
        return _led([literal(each) for each in fit.cautions], language)
    findings = []
    for each in fit.doubts:
        found, check = _TRANSLATED[language][each.kind]
        subject = f" ({literal(each.subject)})" if each.subject else ""
        findings.append(f"{capitalised(found)}{subject}. {check}")
    return _led(findings, language)


def has_cautions(method: str, language: Language = "en") -> str:
    """For a method that keeps its cautions only as sentences, which the results give."""
    finding = {
        "en": f"the fit of {method} converged, but is doubtful for the reasons in the results.",
        "fr": f"l’ajustement de {method} a convergé, mais reste douteux (voir les résultats).",
        "es": f"el ajuste de {method} convergió, pero es dudoso (véanse los resultados).",
    }
    return _led([finding[language]], language)


def _led(findings: list[str], language: Language) -> str:
    if not findings:
        return ""
    return sentences(_LEAD[language], findings[0], *map(capitalised, findings[1:]))
