"""Plain text as Markdown that neither Quarto nor Pandoc will interpret."""

import re
from collections.abc import Iterable

_BLANKS = re.compile(r"[\s\x00-\x1f\x7f-\x9f]+")
_NOT_XML = re.compile("[\ud800-\udfff\ufffe\uffff]")
_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# With any inequality that leads up to it, which should not be broken across lines.
_SYMBOL = r"\b(?:(?:SSB|[BFH]) [<>≤≥] (?:[\d.]+ )?)?(?:SSB|[BFH])(?:msy|lim)\b"
# *Xiphias gladius*, *T. albacares* or *Auxis* spp. Other asterisks are just asterisks.
_SPECIES = re.compile(
    r"(?<![\w*])\*((?:[A-Z][a-z]+|[A-Z]\.)(?: [a-z][a-z-]+){1,2}|[A-Z][a-z]+(?=\* spp?\b))"
    r"\*(?![\w*])"
)


def one_line(text: object) -> str:
    """Text without line breaks or the characters that a DOCX cannot hold."""
    return _NOT_XML.sub("\ufffd", _BLANKS.sub(" ", str(text))).strip()


def _escaped(text: str) -> str:
    # Quarto expands {{< shortcodes >}} even behind backslashes, but not across spans.
    return _PUNCTUATION.sub(
        lambda mark: f"[\\{mark[0]}]{{}}" if mark[0] in "{}" else f"\\{mark[0]}", text
    )


def literal(text: object) -> str:
    """Markdown that shows exactly this text."""
    return _escaped(one_line(text))


def with_species(text: object) -> str:
    """As `literal`, with a scientific name between asterisks in italics."""
    pieces = _SPECIES.split(one_line(text))
    return "".join(
        f"*{_escaped(piece)}*" if at % 2 else _escaped(piece) for at, piece in enumerate(pieces)
    )


def with_symbols(text: object, names: Iterable[str] = ()) -> str:
    """As `literal`, with Bmsy and its like subscripted wherever they are not part of a name."""
    at_risk = [one_line(name) for name in names if re.search(_SYMBOL, name)]
    kept = [re.escape(name) for name in sorted(at_risk, key=len, reverse=True)]
    pieces = re.split(f"({'|'.join([*kept, _SYMBOL])})", one_line(text))
    return "".join(
        _subscripted(piece) if at % 2 and piece not in at_risk else _escaped(piece)
        for at, piece in enumerate(pieces)
    )


def _subscripted(symbol: str) -> str:
    stem = _escaped(symbol[:-3]).replace(" ", "\u00a0")
    return f"{stem}~{symbol[-3:].replace('msy', 'MSY')}~"


def blocks(paragraphs: Iterable[str]) -> str:
    return "\n\n".join(paragraph for paragraph in paragraphs if paragraph)


def div(attributes: str, *paragraphs: str) -> str:
    """A fenced block, such as `div(".prompt", "Say why.")`."""
    return blocks([f"::: {{{attributes}}}", *paragraphs, ":::"])


def bullets(points: Iterable[str]) -> str:
    return "\n".join(f"- {point}" for point in points)
