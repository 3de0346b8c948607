"""What comes before the introduction: code, authors, summary and keywords."""

from collections.abc import Iterator

from jabbanb.display.view import View
from jabbanb_reports.writing.draft import Draft, stock_name
from jabbanb_reports.writing.markup import blocks, div, literal
from jabbanb_reports.writing.summary import summary_sentences
from jabbanb_reports.writing.wording import Language, prompt

_CODE_PATTERNS = {"iotc": "IOTC-YYYY-WPxxNN-NN", "iccat": "SCRS/YYYY/NNN"}
_ICCAT_HEADINGS: dict[Language, str] = {"en": "SUMMARY", "fr": "RÉSUMÉ", "es": "RESUMEN"}
_TO_CHECK = {
    "fr": "**À vérifier\u00a0:** texte généré à partir des résultats.",
    "es": "**Por verificar:** texto generado a partir de los resultados.",
}


def document_code(view: View) -> str:
    """The meeting's number for the paper, or the pattern that it will follow."""
    return " ".join(view.session.paper.document_code.split()) or _CODE_PATTERNS[view.style]


def title(view: View) -> str:
    """The author's title, or one from the stock's name. The data's name may not suit a sentence."""
    details, name = view.session.paper, stock_name(view)
    link = " of " if details.stock_name else ": " if name else ""
    return details.title or f"Stock assessment{link}{name}"


def masthead(view: View, *lines: str) -> str:
    """Tells the filter the style, and what goes at the head of the page or under a deck's title."""
    text = "\\\n".join(literal(line) for line in (*lines, document_code(view)) if line.strip())
    return div(f".masthead house={view.style}", text)


def front_matter(draft: Draft) -> str:
    openings = [
        paragraph
        for each in draft.sections.values()
        if each.opening
        for paragraph in draft.written(each, each.opening(draft))
    ]
    parts = [*_authors(draft), *_summaries(draft), *_keywords(draft), *openings]
    return blocks([masthead(draft.view), *parts])


def _authors(draft: Draft) -> Iterator[str]:
    details = draft.session.paper
    places = list(dict.fromkeys(place for each in details.authors for place in each.affiliations))
    names = []
    for author in details.authors:
        marks = ",".join(str(places.index(place) + 1) for place in author.affiliations)
        names.append(literal(author.name) + (f"^{marks}^" if marks else ""))
    if names:
        yield div(".authors", " and ".join(filter(None, [", ".join(names[:-1]), names[-1]])))
    else:
        yield prompt(
            "add the authors and their affiliations to the paper's details, and export again."
        )
    lines = [f"^{at}^\u00a0{literal(place)}" for at, place in enumerate(places, start=1)]
    if emails := [literal(author.email) for author in details.authors if author.email]:
        lines.append(f"Correspondence: {', '.join(emails)}")
    lines.append(", ".join(filter(None, map(literal, (details.meeting, details.date)))))
    if any(lines):
        yield div(".affiliations", *lines)


def _summaries(draft: Draft) -> Iterator[str]:
    style, details = draft.view.style, draft.session.paper
    own = {"en": details.summary, "fr": details.french_summary, "es": details.spanish_summary}
    headings: dict[Language, str] = _ICCAT_HEADINGS if style == "iccat" else {"en": "Abstract"}
    for language, heading in headings.items():
        written = blocks(map(literal, own[language].split("\n\n")))
        if text := written or " ".join(summary_sentences(draft, language)):
            tag = "" if language == "en" else f" lang={language}"
            yield div(f".summary-heading .{style}{tag}", heading)
            yield div(f".summary .{style}{tag}", text)
            if not written and language in _TO_CHECK:
                yield div(
                    ".prompt",
                    f"[{_TO_CHECK[language]}]{{lang={language}}} (Generated: please check.)",
                )


def _keywords(draft: Draft) -> Iterator[str]:
    usual = ["Stock assessment", "stock status", "reference points"]
    usual += ["surplus production model", "Bayesian state-space model"] * bool(draft.view.scenarios)
    words = ", ".join(map(literal, draft.session.paper.keywords or usual))
    if draft.view.style == "iccat":
        yield div(".summary-heading .iccat", "KEYWORDS")
        yield div(".keywords .iccat", words)
    else:
        yield div(".keywords", f"Keywords: {words}")
