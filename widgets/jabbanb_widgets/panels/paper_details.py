"""The boxes for the paper's title, summary and authors."""

from collections.abc import Callable, Iterator
from functools import partial

from jabbanb.session.paper import Author
from jabbanb.session.session import Session
from jabbanb_widgets.forms.controls import (
    Control,
    Group,
    Row,
    Text,
)
from jabbanb_widgets.forms.value_controls import help_for, list_controls, setting


def detail_controls(session: Session) -> Iterator[Control]:
    paper, change = session.paper, partial(setattr, session, "paper")

    def text(name: str, label: str, placeholder: str = "", lines: int = 1) -> Control:
        return setting(paper, name, label, change, placeholder=placeholder, lines=lines)

    code = "IOTC-2025-WPB23-14" if paper.style == "iotc" else "SCRS/2025/101"
    stock = "" if session.data is None else session.data.name
    keywords = Text(
        "Keywords",
        "; ".join(paper.keywords),
        lambda typed: change(paper.replace(keywords=_listed(typed))),
        placeholder="separated by semicolons",
        help=help_for(paper, "keywords"),
    )
    details = [
        Row([text("title", "Title", "A *Genus species* between asterisks is set in italics")]),
        Row(
            [
                text("document_code", "Document number", f"such as {code}"),
                text("meeting", "Meeting"),
                text("date", "Date"),
            ]
        ),
        Row([text("stock_name", "Stock", stock), keywords]),
        Row([text("summary", "Summary", "Written from the results if left empty", lines=3)]),
    ]
    if paper.style == "iccat":
        names = {
            "french_stock_name": "Stock in French",
            "spanish_stock_name": "Stock in Spanish",
        }
        details.append(Row([text(*each) for each in names.items()]))
        drafted = "If left empty, written from the results and marked for checking"
        translations = {"french_summary": "Résumé", "spanish_summary": "Resumen"}
        details.append(Row([text(*each, drafted, lines=3) for each in translations.items()]))
    yield Group("Details", details)
    authors = list_controls(
        "author",
        paper.authors,
        lambda authors: change(paper.replace(authors=authors)),
        lambda: Author(name=""),
        _author,
    )
    yield Group("Authors", [*authors])


def _author(author: Author, change: Callable[[Author], object]) -> list[Control]:
    affiliations = Text(
        "Affiliations",
        "; ".join(author.affiliations),
        lambda typed: change(author.replace(affiliations=_listed(typed))),
        placeholder="separated by semicolons",
        help=help_for(author, "affiliations"),
    )
    name, email = (setting(author, each, each.capitalize(), change) for each in ("name", "email"))
    return [Row([name, affiliations, email])]


def _listed(typed: str) -> tuple[str, ...]:
    return tuple(part.strip() for part in typed.split(";") if part.strip())
