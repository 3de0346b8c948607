"""The generated summary: the advice first, then what qualifies it, within ICCAT's length."""

from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.section import Section
from jabbanb_reports.writing.wording import SIMULATED, Aside, Language, capitalised, clauses

MOST_WORDS = 179
LANGUAGES: tuple[Language, ...] = ("en", "fr", "es")
_ADVICE = ("model", "ensemble", "status", "projections")
_IN_THE_BASE_CASE = {
    "en": "In the base case,",
    "fr": "Dans le cas de base,",
    "es": "En el caso base,",
}
_SOME_FAILED = {
    "en": "Some diagnostics failed.",
    "fr": "Certains diagnostics ont échoué.",
    "es": "Algunos diagnósticos fallaron.",
}


def summary_sentences(draft: Draft, language: Language) -> list[str]:
    """Every language tells the same things, so the longest decides whether the asides stay."""
    others = [each for each in draft.sections.values() if each.summary and each.key not in _ADVICE]
    if draft.view.style != "iccat" or all(
        _is_short(_sentences(draft, each, others, asides=True)) for each in LANGUAGES
    ):
        return _sentences(draft, language, others, asides=True)
    # A section goes whole, so that no result stays without its warning. The only one never does.
    fewest = 0 if draft.cautions_section else 1
    while len(others) > fewest and not _is_short(_sentences(draft, "en", others, asides=False)):
        others.pop()
    told = _sentences(draft, language, others, asides=False)
    if _is_short(_sentences(draft, "en", others, asides=False)):
        return told
    failures = failed_diagnostics(draft, language)
    return [_SOME_FAILED[language] if each == failures else each for each in told]


def failed_diagnostics(draft: Draft, language: Language = "en") -> str:
    """One sentence on every diagnostic that the base case failed; or nothing."""
    sections = draft.sections.values()
    failed = [c for each in sections if each.doubts for c in each.doubts(draft, language) if c]
    if not failed:
        return ""
    text = draft.labelled(f"{clauses(failed, language)}.")
    has_others = len(draft.view.scenarios) > 1 or "ensemble" in draft.sections
    return f"{_IN_THE_BASE_CASE[language]} {text}" if has_others else capitalised(text)


def _sentences(draft: Draft, language: Language, others: list[Section], asides: bool) -> list[str]:
    def of(sections: list[Section]) -> list[str]:
        return [
            sentence
            for each in sections
            if each.summary
            for sentence in draft.written(each, each.summary(draft, language))
        ]

    data = draft.session.data
    label = SIMULATED[language] if data is not None and data.simulated else ""
    advice = of([draft.sections[key] for key in _ADVICE if key in draft.sections])
    told = [label, *advice, failed_diagnostics(draft, language), *of(others)]
    return [each for each in told if each and (asides or not isinstance(each, Aside))]


def _is_short(sentences: list[str]) -> bool:
    return sum(len(each.split()) for each in sentences) <= MOST_WORDS
