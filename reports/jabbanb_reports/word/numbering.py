"""Updating the numbers of captions and cross-references, as F9 does in Word."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from docx.oxml import OxmlElement
from docx.oxml.ns import qn

from jabbanb_reports.word.passages import heading_level, style_names, style_of
from jabbanb_reports.word.text import ATOM, RUN, TEXT, Piece, find, pieces

_ID, _NAME = qn("w:id"), qn("w:name")
_START, _END = qn("w:bookmarkStart"), qn("w:bookmarkEnd")
_PLAIN_COUNTER = re.compile(r"\s*SEQ\s+\S+(\s*\\\*\s*(ARABIC|MERGEFORMAT))*\s*", re.I)


def fields(paragraph: Any, kind: str) -> Iterator[tuple[str, Piece]]:
    """Each SEQ or REF field, with the name that follows that word."""
    for piece in pieces(paragraph):
        if piece.code and (atom := ATOM.fullmatch(piece.text)) and atom[1] == kind:
            yield atom[2], piece


def mark_number(caption: Any, name: str, identifier: str) -> None:
    """Put a caption's bookmark back around its number, wherever editing has left it."""
    number = next((piece for _, piece in fields(caption, "SEQ")), None)
    if number is None:
        return
    first, last = (_outermost(number.nodes[at]) for at in (0, -1))
    marks = [each for each in find(caption, "//w:bookmarkStart") if each.get(_NAME) == name]
    if marks:
        identifier = marks[0].get(_ID)
        marks += [each for each in find(caption, "//w:bookmarkEnd") if each.get(_ID) == identifier]
    if marks == [first.getprevious(), last.getnext()]:
        return
    for each in marks:
        each.getparent().remove(each)
    first.addprevious(OxmlElement("w:bookmarkStart", {_ID: identifier, _NAME: name}))
    last.addnext(OxmlElement("w:bookmarkEnd", {_ID: identifier}))


def renumber(document: Any) -> tuple[dict[str, str], list[Any]]:
    """The number at each bookmark, and the paragraphs that refer to one that is gone."""
    names, counts = style_names(document), Counter[str]()
    # A text box is stored twice, once for older programs.
    paragraphs = find(document.element.body, ".//w:p[not(ancestor::*[local-name()='Fallback'])]")
    with_fields = [each for each in paragraphs if find(each, ".//w:instrText | .//w:fldSimple")]
    numbers = dict(_heading_numbers(paragraphs, names))
    for paragraph in with_fields:
        counters = list(fields(paragraph, "SEQ"))
        for name, piece in counters:
            if _PLAIN_COUNTER.fullmatch(piece.code):
                counts[name.lower()] += 1
                _show(piece, str(counts[name.lower()]))
            elif restart := re.search(r"\\r\s*(\d+)", piece.code):
                counts[name.lower()] = int(restart[1])
        numbers |= _bookmarked_texts(paragraph) if counters else {}
    known, broken = set(find(document.element, "//w:bookmarkStart/@w:name")), []
    for paragraph in with_fields:
        for name, piece in fields(paragraph, "REF"):
            key = name + (r"\r" if re.search(r"\\[rnw]\b", piece.code) else "")
            if key in numbers and r"\p" not in piece.code:
                _show(piece, numbers[key])
            elif name not in known:
                broken.append(paragraph)
    return {name.removesuffix(r"\r"): number for name, number in numbers.items()}, broken


def _heading_numbers(paragraphs: list[Any], names: dict[str, str]) -> Iterator[tuple[str, str]]:
    levels: list[int] = []
    for paragraph in paragraphs:
        style = style_of(paragraph, names)
        level = 0 if "unnumbered" in style else heading_level(style)
        if level and not find(paragraph, "w:pPr/w:numPr/w:numId[@w:val=0] | w:pPr/w:rPr/w:del"):
            levels = [*levels, *[0] * level][:level]
            levels[-1] += 1
            for name in find(paragraph, ".//w:bookmarkStart/@w:name"):
                yield name + r"\r", ".".join(map(str, levels))


def _bookmarked_texts(paragraph: Any) -> dict[str, str]:
    texts, inside = dict[str, str](), dict[str, str]()
    for node in paragraph.iter(_START, _END, TEXT):
        if node.tag == _START:
            inside[node.get(_ID)], texts[node.get(_NAME)] = node.get(_NAME), ""
        elif node.tag == _END:
            inside.pop(node.get(_ID), None)
        else:
            texts |= {name: texts[name] + (node.text or "") for name in inside.values()}
    return {name: text for name, text in texts.items() if text and name not in inside.values()}


def _outermost(node: Any) -> Any:
    return node.getparent() if node.getparent().tag == RUN else node


def _show(field: Piece, result: str) -> None:
    texts = [each for node in field.nodes for each in node.iter(TEXT)]
    if texts and "".join(each.text or "" for each in texts) != result:
        for each in texts:
            each.text = ""
        texts[0].text = result
        texts[0].set(qn("xml:space"), "preserve")
