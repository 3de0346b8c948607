"""The documents that can be made."""

from collections.abc import Iterable
from dataclasses import dataclass

from jabbanb.checking import known


@dataclass(frozen=True)
class Format:
    """`writer` is Quarto's and Pandoc's name for the format; `source` is the document rendered."""

    label: str
    writer: str
    source: str
    file: str


FORMATS = {
    "docx": Format("Word", "docx", "paper.qmd", "paper.docx"),
    "pdf": Format("PDF", "typst", "paper.qmd", "paper.pdf"),
    "html": Format("Web page", "html", "paper.qmd", "paper.html"),
    "summary-docx": Format(
        "Executive summary alone, in Word", "docx", "summary.qmd", "summary.docx"
    ),
    "summary-pdf": Format("Executive summary alone, as PDF", "typst", "summary.qmd", "summary.pdf"),
    "pptx": Format("PowerPoint slides", "pptx", "slides.qmd", "slides.pptx"),
    "revealjs": Format("Web slides", "revealjs", "slides.qmd", "slides.html"),
}
PAPER_FORMATS = ("docx", "pdf", "html")


def chosen_formats(names: str | Iterable[str]) -> dict[str, Format]:
    keys = [str(name).lower() for name in ([names] if isinstance(names, str) else names)]
    for key in keys:
        known("format", key, FORMATS)
    return {key: FORMATS[key] for key in keys}
