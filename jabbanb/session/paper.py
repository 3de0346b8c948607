"""What the author says about the paper. It is plain text, but for a species name in italics."""

from typing import Any, Literal

from pydantic import field_validator

from jabbanb.value import Proportion, Value


def _listed(given: Any) -> Any:
    return (given,) if isinstance(given, str | Value) else given


class Author(Value):
    """One author of the paper.

    Examples
    --------
    >>> import jabbanb as jb
    >>> author = jb.Author(name="Your name", affiliations="Your institute")
    >>> details = jb.PaperDetails(authors=[author])
    """

    name: str
    """The name as it should be printed."""
    affiliations: tuple[str, ...] = ()
    """Each institution, with its address if that is wanted."""
    email: str = ""
    """The address for correspondence."""

    _one_alone = field_validator("affiliations", mode="before")(_listed)


class PaperDetails(Value):
    """The front matter of the working paper.

    Examples
    --------
    >>> import jabbanb as jb
    >>> session = jb.Session(jb.example())
    >>> session.paper = jb.PaperDetails(title="Billfish in 2025", style="iccat")
    """

    title: str = ""
    """The paper's title. A species name between asterisks, *Xiphias gladius*, is in italics."""
    authors: tuple[Author, ...] = ()
    """The authors in order, each an Author or just a name."""
    document_code: str = ""
    """The number given by the secretariat, such as IOTC-2025-WPB23-14 or SCRS/2025/101."""
    meeting: str = ""
    """The meeting that the paper is for."""
    date: str = ""
    """The date as it should be printed."""
    summary: str = ""
    """The author's own summary; if empty, one is written from the results."""
    french_summary: str = ""
    """ICCAT's RÉSUMÉ; if empty, one is written from the results and marked for checking."""
    spanish_summary: str = ""
    """ICCAT's RESUMEN; if empty, one is written from the results and marked for checking."""
    keywords: tuple[str, ...] = ()
    """Words or phrases to index the paper by."""
    stock_name: str = ""
    """The stock as the text should name it; if empty, the name that came with the data."""
    french_stock_name: str = ""
    """The stock's name for the RÉSUMÉ, such as espadon de l'Atlantique Nord."""
    spanish_stock_name: str = ""
    """The stock's name for the RESUMEN, such as pez espada del Atlántico norte."""
    harvest_label: Literal["F", "H"] = "F"
    """The harvest rate's symbol in text, tables and figures: F and F/Fmsy, or H and H/Hmsy."""
    style: Literal["iotc", "iccat"] = "iotc"
    """The commission whose layout, Kobe colours and strategy matrices are used."""
    sections: tuple[str, ...] | None = None
    """The sections to include; if empty, the usual ones."""
    cmsy_in_summary: bool = False
    """Whether the summary gives CMSY's result beside that of the production model."""
    interval: Proportion = 0.95
    """The width of the credibility intervals: 0.95 for 95%."""

    _one_alone = field_validator("keywords", "sections", mode="before")(_listed)

    @field_validator("authors", mode="before")
    @classmethod
    def _names_alone(cls, authors: Any) -> Any:
        authors = _listed(authors)
        if not isinstance(authors, list | tuple):
            return authors
        return [Author(name=each) if isinstance(each, str) else each for each in authors]

    @field_validator("style", mode="before")
    @classmethod
    def _any_case(cls, style: Any) -> Any:
        return style.lower() if isinstance(style, str) else style
