"""The comments that a refresh leaves, and the marks of people's own that it must not remove."""

from typing import Any

from docx.oxml import OxmlElement
from docx.oxml.ns import qn

from jabbanb_reports.word.passages import PICTURE_NAME
from jabbanb_reports.word.text import find

AUTHOR = "jabbanb"
_MARKS = ".//*[self::w:commentRangeStart or self::w:commentRangeEnd or self::w:commentReference]"
_PEOPLES = (
    f"{_MARKS} | .//w:footnoteReference | .//w:endnoteReference | .//w:object | .//w:pict"
    " | .//w:sectPr | .//*[@w:author]"
    f" | .//wp:docPr[not(starts-with(@name, '{PICTURE_NAME[:-1]}'))]"
)


def is_annotated(element: Any) -> bool:
    """Whether removing it would take a comment, a note, a tracked change or a picture with it."""
    return bool(find(element, _PEOPLES))


def add_comment(document: Any, paragraph: Any, text: str) -> None:
    identifier = {qn("w:id"): str(document.comments.add_comment(text, AUTHOR, "jb").comment_id)}
    reference = OxmlElement("w:r")
    reference.append(OxmlElement("w:commentReference", identifier))
    paragraph.insert(len(find(paragraph, "w:pPr")), OxmlElement("w:commentRangeStart", identifier))
    paragraph.extend([OxmlElement("w:commentRangeEnd", identifier), reference])


def withdraw_comments(document: Any, paragraph: Any) -> None:
    """Remove those of an earlier refresh, unless someone may have answered them."""
    marks = find(paragraph, _MARKS)
    if not marks:
        return
    comments = {each.get(qn("w:id")) for each in marks}
    found = [document.comments.get(int(each)) for each in comments]
    is_whole = len(marks) == 3 * len(comments)
    if is_whole and all(each is not None and each.author == AUTHOR for each in found):
        for node in [*marks, *(each._comment_elm for each in found)]:
            node.getparent().remove(node)
