"""The text of a paragraph, however an editor has cut it into runs.

A number that Word keeps up to date, and an equation, each read as one atom: its code between two
marks. So a paragraph reads the same after its figures have been renumbered.
"""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from docx.oxml.ns import nsmap, qn
from lxml import etree

_OPEN, _CLOSE = "\ufdd0", "\ufdd1"
ATOM = re.compile(f"{_OPEN}(SEQ|REF|MATH) ([^{_CLOSE}]*){_CLOSE}")
NUMBER = re.compile(r"[−<>]?\d+(?:[.,]\d+)*%?")
TOKEN = re.compile(rf"{_OPEN}[^{_CLOSE}]*{_CLOSE}|{NUMBER.pattern}(?!\w)|\w+|.", re.S)
_COUNTER = re.compile(r'\s*(SEQ|REF)\s+"?([^\s"\\]+)', re.I)
RUN, TEXT, VALUE = qn("w:r"), qn("w:t"), qn("w:val")
_WORDS = {TEXT, qn("w:delText")}
_CODES = {qn("w:instrText"), qn("w:delInstrText")}
_CHARACTERS = {qn("w:tab"): "\t", qn("w:br"): "\n", qn("w:cr"): "\n", qn("w:noBreakHyphen"): "-"}
_MATH = {qn("m:oMath"), qn("m:oMathPara")}
_INSERTED, _DELETED = {qn("w:ins"), qn("w:moveTo")}, {qn("w:del"), qn("w:moveFrom")}
_FIELD_MARK, _SIMPLE_FIELD, _PROPERTIES = qn("w:fldChar"), qn("w:fldSimple"), qn("w:pPr")
_PATHS: dict[str, Any] = {}


def find(element: Any, path: str) -> list[Any]:
    """XPath with Word's prefixes, on any element."""
    if path not in _PATHS:
        _PATHS[path] = etree.XPath(path, namespaces=nsmap)
    return _PATHS[path](element)


@dataclass
class Piece:
    """Some text and what holds it: children of runs, or a whole equation or simple field."""

    text: str
    nodes: list[Any]
    code: str = ""
    """For a field, its instruction."""


@dataclass
class _Field:
    nodes: list[Any] = field(default_factory=list)
    result: list[Piece] = field(default_factory=list)
    code: str = ""


def pieces(paragraph: Any, *, rejected: bool = False) -> list[Piece]:
    """With tracked changes accepted, or else rejected."""
    fields = [_Field()]
    for node in _leaves(paragraph, _INSERTED if rejected else _DELETED):
        mark = node.get(qn("w:fldCharType")) if node.tag == _FIELD_MARK else None
        if mark == "begin":
            fields.append(_Field())
        current = fields[-1]
        if node.tag in _CODES:
            current.code += node.text or ""
        elif piece := _piece(node):
            current.result.append(piece)
        elif mark is None:
            continue
        current.nodes.append(node)
        if mark == "end" and len(fields) > 1:
            fields.pop()
            atom = _field_atom(current.code, current.nodes)
            fields[-1].result += [atom] if atom else current.result
            fields[-1].nodes += current.nodes
    return [piece for each in fields for piece in each.result]


def _leaves(parent: Any, hidden: set[str]) -> Iterator[Any]:
    for child in parent:
        if child.tag == RUN:
            yield from child
        elif child.tag in _MATH or (
            child.tag == _SIMPLE_FIELD and _COUNTER.match(child.get(qn("w:instr"), ""))
        ):
            yield child
        elif child.tag not in hidden and child.tag != _PROPERTIES:
            yield from _leaves(child, hidden)


def _piece(node: Any) -> Piece | None:
    if node.tag in _WORDS:
        return Piece(node.text, [node]) if node.text else None
    if node.tag in _CHARACTERS and node.get(qn("w:type")) not in ("page", "column"):
        return Piece(_CHARACTERS[node.tag], [node])
    if node.tag in _MATH:
        return Piece(f"{_OPEN}MATH {''.join(find(node, './/m:t/text()'))}{_CLOSE}", [node])
    return _field_atom(node.get(qn("w:instr")), [node]) if node.tag == _SIMPLE_FIELD else None


def _field_atom(code: str, nodes: list[Any]) -> Piece | None:
    found = _COUNTER.match(code)
    return Piece(f"{_OPEN}{found[1].upper()} {found[2]}{_CLOSE}", nodes, code) if found else None


def text_of(paragraph: Any, *, rejected: bool = False) -> str:
    return "".join(piece.text for piece in pieces(paragraph, rejected=rejected))


def has_tracked_words(element: Any) -> bool:
    path = ".//*[self::w:ins or self::w:del or self::w:moveTo or self::w:moveFrom][w:r or m:r]"
    return bool(find(element, path))


def without_equations(text: str) -> str:
    """LibreOffice writes every equation anew, and not quite as it was."""
    return ATOM.sub(lambda atom: f"{_OPEN}MATH {_CLOSE}" if atom[1] == "MATH" else atom[0], text)


def wording(text: str) -> str:
    """What must be equal for two texts to count as the same."""
    return " ".join(without_equations(text).split())


def equations(text: str) -> list[str]:
    return [atom[2] for atom in ATOM.finditer(text) if atom[1] == "MATH"]


def symbols(text: str) -> list[str]:
    """The letters and digits of its equations, which any editor keeps."""
    return sorted(filter(str.isalnum, unicodedata.normalize("NFKC", "".join(equations(text)))))


def readable(text: str, numbers: Mapping[str, str], label: str = "") -> str:
    """With each field's number, by bookmark. `label` is the bookmark of a caption's own."""

    def shown(atom: re.Match[str]) -> str:
        if atom[1] == "MATH":
            return atom[2]
        return numbers.get(label if atom[1] == "SEQ" else atom[2], "(none)")

    return " ".join(ATOM.sub(shown, text).split())
