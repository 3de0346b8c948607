"""Changing the words of a paragraph where it stands.

Only the words that differ are replaced, so formatting, comments, footnotes and bookmarks stay
where people put them.
"""

from collections.abc import Callable, Sequence
from copy import deepcopy
from difflib import SequenceMatcher
from typing import Any

from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from lxml import etree

from jabbanb_reports.word.text import RUN, TEXT, TOKEN, Piece, find, pieces, without_equations

_FORMAT, _LINK = qn("w:rPr"), qn("w:hyperlink")
_SPACE = "{http://www.w3.org/XML/1998/namespace}space"
# Word insists on this order.
_FORMAT_ORDER = (
    "rStyle rFonts b bCs i iCs caps smallCaps strike dstrike outline shadow emboss imprint noProof "
    "snapToGrid vanish webHidden color spacing w kern position sz szCs highlight u effect bdr shd "
    "fitText vertAlign rtl cs em lang eastAsianLayout specVanish oMath"
)
_RANKS = {qn(f"w:{name}"): at for at, name in enumerate(_FORMAT_ORDER.split())}


def rewrite(paragraph: Any, new: Any, adopt: Callable[[Any], Any], keep_equations: bool) -> None:
    """Give it the words of the paragraph `new`. `adopt` copies a node from that one's document."""
    old, fresh = _tokens(paragraph), _tokens(deepcopy(new))
    key = without_equations if keep_equations else str
    was, now = [[key(token.text) for token in side] for side in (old, fresh)]
    edits = SequenceMatcher(None, was, now, autojunk=False).get_opcodes()
    for edit, start, end, fresh_start, fresh_end in reversed(edits):
        if edit == "equal":
            continue
        replaced = [node for token in old[start:end] for node in token.nodes]
        before = old[start - 1].nodes[-1:] if start else []
        after = old[end].nodes[:1] if end < len(old) else []
        look = _shared_format(replaced or before + after)
        added = [adopt(node) for token in fresh[fresh_start:fresh_end] for node in token.nodes]
        for node in added:
            _lay_under(node, look)
        if replaced or not before:
            following = (replaced or after or [None])[0]
            for node in added:
                paragraph.append(node) if following is None else following.addprevious(node)
        else:
            last = before[0].getparent() if before[0].getparent().tag == _LINK else before[0]
            for node in reversed(added):
                last.addnext(node)
        for node in replaced:
            node.getparent().remove(node)
    _join_runs(paragraph)


def _tokens(paragraph: Any) -> list[Piece]:
    """Its words, numbers and fields, each with the runs that hold it and nothing else."""
    for run in list(_runs(paragraph)):
        _split(run)
    starts, text = {}, ""
    for piece in pieces(paragraph):
        parents = [node.getparent() for node in piece.nodes]
        starts[len(text)] = [
            parent if parent.tag == RUN else node
            for node, parent in zip(piece.nodes, parents, strict=True)
        ]
        text += piece.text
    return [
        Piece(token[0], [node for at in range(*token.span()) for node in starts.get(at, ())])
        for token in TOKEN.finditer(text)
    ]


def _runs(paragraph: Any) -> list[Any]:
    return find(paragraph, ".//w:r[not(ancestor::w:txbxContent)]")


def _split(run: Any) -> None:
    """Into a run for each character, and for each other thing in it."""
    children = [child for child in run if child.tag != _FORMAT]
    for child in children:
        run.remove(child)
    for child in children:
        for part in map(_text, child.text or "") if child.tag == TEXT else [child]:
            single = deepcopy(run)
            single.append(part)
            run.addprevious(single)
    run.getparent().remove(run)


def _text(characters: str) -> Any:
    node = OxmlElement("w:t", {_SPACE: "preserve"})
    node.text = characters
    return node


def _join_runs(paragraph: Any) -> None:
    last, last_format = None, b""
    for run in _runs(paragraph):
        is_text = [child.tag for child in run if child.tag != _FORMAT] == [TEXT]
        look = b"".join(map(etree.tostring, run.findall(_FORMAT)))
        if is_text and last is not None and run.getprevious() is last and look == last_format:
            last[-1].text += run[-1].text
            run.getparent().remove(run)
        else:
            last, last_format = run if is_text else None, look


def _shared_format(nodes: Sequence[Any]) -> list[Any]:
    """What all of these runs have in common, such as a co-author's highlight."""
    formats = [
        {(each.tag, tuple(each.items())): each for each in find(node, "w:rPr/*")}
        for node in nodes
        if node.tag == RUN
    ]
    return [
        each
        for key, each in (formats[0] if formats else {}).items()
        if each.tag in _RANKS
        and each.tag != qn("w:vertAlign")
        and all(key in other for other in formats)
    ]


def _lay_under(run: Any, look: Sequence[Any]) -> None:
    if run.tag == RUN and look:
        own = run.get_or_add_rPr()
        merged = {each.tag: each for each in [*own, *map(deepcopy, look)]}
        own[:] = sorted(merged.values(), key=lambda each: _RANKS.get(each.tag, len(_RANKS)))
