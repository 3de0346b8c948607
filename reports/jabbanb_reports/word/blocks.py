"""The blocks of a document's body, with the empty paragraphs and page breaks that go with them."""

from typing import Any

from docx.oxml.ns import qn

from jabbanb_reports.word.comments import is_annotated
from jabbanb_reports.word.passages import PARAGRAPH, TABLE, Passage
from jabbanb_reports.word.text import find

# The filter starts a page with an empty paragraph of this height.
_PAGE_STARTS = "w:p[w:pPr/w:spacing[@w:line=20 and @w:lineRule='exact']]"


def restore_page_starts(document: Any) -> None:
    """LibreOffice moves each break into the paragraph before, which may come or go."""
    for start in filter(is_blank, find(document.element.body, _PAGE_STARTS)):
        for moved in find(start, "preceding-sibling::w:p[1]/w:r[last()]/w:br[@w:type='page']"):
            moved.getparent().remove(moved)
            start.pPr.pageBreakBefore_val = True


def is_blank(block: Any) -> bool:
    """A spacing paragraph, or a mere mark between blocks, such as the end of a bookmark."""
    return block.tag not in (TABLE, qn("w:sectPr")) and not find(
        block, ".//w:t[normalize-space()] | .//w:drawing | .//m:oMath | .//w:br | .//w:delText"
    )


def starts_page(block: Any) -> bool:
    return bool(find(block, "w:pPr/w:pageBreakBefore[not(@w:val='0' or @w:val='false')]"))


def with_spacing(block: Any) -> list[Any]:
    """With the empty paragraph that starts its page, or that parts a table from the next."""
    before, after = (
        next(block.itersiblings(PARAGRAPH, TABLE, preceding=side), None) for side in (True, False)
    )
    blocks = [block]
    if before is not None and is_blank(before) and starts_page(before):
        blocks.insert(0, before)
    if block.tag == TABLE and after is not None and is_blank(after) and not starts_page(after):
        blocks.append(after)
    return blocks


def remove(there: Passage, document: Any) -> None:
    node = there.node
    if there.kind == "picture":
        (paragraph,), used = there.paragraphs, set(find(node, ".//@r:embed"))
        node.getparent().remove(node)
        for unused in used - set(find(document.element, "//@r:*")):
            del document.part.rels[unused]
        if not is_blank(paragraph) or paragraph.getparent().tag == qn("w:tc"):
            return
        node = paragraph
    for block in with_spacing(node):
        if block is node or not is_annotated(block):
            if breaks := find(block, "w:r/w:br[@w:type='page']"):
                block.add_p_before().add_r().append(breaks[0])
            # Half of a bookmark that reaches beyond it must stay.
            marks = find(block, ".//w:bookmarkStart | .//w:bookmarkEnd")
            halves = [each.get(qn("w:id")) for each in marks]
            for mark in marks:
                if halves.count(mark.get(qn("w:id"))) == 1:
                    block.addprevious(mark)
            block.getparent().remove(block)
