"""Word's automatic numbering for headings, and the styles of those that take no number."""

from typing import Any

from docx.enum.style import WD_STYLE_TYPE
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.parts.numbering import NumberingPart

_W = nsdecls("w")
_LEVELS = 6
# Pandoc keeps a reference document's lists, and counts its own from 990.
_LIST = 900
_NUMBERING = "application/vnd.openxmlformats-officedocument.wordprocessingml.numbering+xml"


def numbering_of(document: Any) -> Any:
    """The document's definitions of lists. One that has no list may lack the part."""
    part = document.part
    try:
        return part.part_related_by(RELATIONSHIP_TYPE.NUMBERING).element
    except KeyError:
        name, empty = PackURI("/word/numbering.xml"), parse_xml(f"<w:numbering {_W}/>")
        made = NumberingPart(name, _NUMBERING, empty, part.package)
        part.relate_to(made, RELATIONSHIP_TYPE.NUMBERING)
        return empty


def add_list(numbering: Any, definition: Any) -> int:
    """Add an abstract list, which must stand before every concrete one, and give its number."""
    first = next(iter(numbering.xpath("w:num | w:numIdMacAtCleanup")), None)
    numbering.insert(len(numbering) if first is None else numbering.index(first), definition)
    return numbering.add_num(int(definition.xpath("@*[local-name()='abstractNumId']")[0])).numId


def number_headings(document: Any) -> None:
    """Number them 1., 1.1 and so on, unless the author's template has a scheme of its own."""
    styles = {(each.name or "").lower(): each for each in document.styles}
    headings = [
        styles.get(f"heading {level}") or _added_heading(document, level, styles.get("heading 3"))
        for level in range(1, _LEVELS + 1)
    ]
    if not headings[0].element.xpath("w:pPr/w:numPr/w:numId[@w:val != 0]"):
        levels = "".join(_level(at, style.style_id) for at, style in enumerate(headings))
        definition = (
            f'<w:abstractNum {_W} w:abstractNumId="{_LIST}">'
            f'<w:multiLevelType w:val="multilevel"/>{levels}</w:abstractNum>'
        )
        number = add_list(numbering_of(document), parse_xml(definition))
        # Such as the title of a table of contents, which would inherit a number.
        for style in styles.values():
            if getattr(style, "base_style", None) in headings and style not in headings:
                _put_in_list(style, 0, 0)
        for at, style in enumerate(headings):
            _put_in_list(style, number, at)
    for level, heading in enumerate(headings, start=1):
        if (name := f"Heading {level} Unnumbered").lower() not in styles:
            plain = document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
            plain.base_style, plain.next_paragraph_style = heading, heading.next_paragraph_style
            _put_in_list(plain, 0, 0)
            outline = f'<w:outlineLvl {_W} w:val="{level - 1}"/>'
            plain.element.pPr.append(parse_xml(outline))


def _added_heading(document: Any, level: int, base: Any) -> Any:
    style = document.styles.add_style(f"Heading {level}", WD_STYLE_TYPE.PARAGRAPH, builtin=True)
    style.base_style = base
    return style


def _level(at: int, style: str) -> str:
    text = ".".join(f"%{each + 1}" for each in range(at + 1)) if at else "%1."
    return (
        f'<w:lvl w:ilvl="{at}"><w:start w:val="1"/><w:numFmt w:val="decimal"/>'
        f'<w:pStyle w:val="{style}"/><w:suff w:val="space"/><w:lvlText w:val="{text}"/>'
        '<w:lvlJc w:val="left"/><w:pPr><w:ind w:left="0" w:firstLine="0"/></w:pPr></w:lvl>'
    )


def _put_in_list(style: Any, number: int, level: int) -> None:
    member = style.element.get_or_add_pPr().get_or_add_numPr()
    member.get_or_add_ilvl().val, member.get_or_add_numId().val = level, number
