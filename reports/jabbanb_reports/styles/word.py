"""The reference document from which a DOCX takes its page, header and styles."""

from dataclasses import dataclass, replace
from io import BytesIO
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Cm, Pt, RGBColor

from jabbanb_reports.rendering.pandoc import default_file
from jabbanb_reports.styles.word_headings import number_headings

_FONT = "Times New Roman"
_W = nsdecls("w")


@dataclass(frozen=True)
class _Look:
    """A paragraph style. Sizes and spaces are in points; `size` is added to that of the body."""

    size: float = 0
    bold: bool = False
    italic: bool = False
    align: str = "JUSTIFY"
    before: float = 0
    after: float = 8
    inset: float = 0
    hanging: float = 0
    keep_with_next: bool = False
    keep_together: bool = False
    fill: str = ""


_HEADING = _Look(bold=True, align="LEFT", before=14, after=6, keep_with_next=True)
_IOTC = {
    "Body Text": _Look(),
    "First Paragraph": _Look(),
    "Compact": _Look(align="LEFT", before=2, after=2),
    "Title": _Look(size=4, bold=True, align="CENTER", after=12),
    "Author": _Look(align="CENTER"),
    "Affiliation": _Look(size=-1.5, align="CENTER", after=2),
    "Abstract Title": _HEADING,
    "Abstract": _Look(),
    "Keywords": _Look(italic=True, align="LEFT", after=12),
    "Author Prompt": _Look(size=-1, align="LEFT", fill="FFF4CC"),
    "Heading 1": replace(_HEADING, size=1),
    "Heading 2": _HEADING,
    "Heading 3": replace(_HEADING, bold=False, italic=True),
    "Figure": _Look(align="CENTER", before=10, after=4, keep_with_next=True),
    "Image Caption": _Look(size=-1, after=12, keep_together=True),
    # What Word's Insert Caption applies.
    "Caption": _Look(size=-1, before=4, after=12, keep_together=True),
    "Table Caption": _Look(size=-1, before=10, after=5, keep_with_next=True, keep_together=True),
    "Bibliography": _Look(align="LEFT", after=4, hanging=18),
}
_ICCAT = _IOTC | {
    "Title": _Look(size=2, bold=True, align="CENTER", after=12),
    "Abstract Title": replace(_HEADING, bold=False, italic=True, align="CENTER"),
    "Abstract": _Look(italic=True, inset=28),
    "Keywords": _Look(italic=True, align="CENTER", after=12),
    "Heading 1": _HEADING,
    "Heading 2": replace(_HEADING, italic=True),
}
_HOUSES = {"iotc": (11, _IOTC), "iccat": (10, _ICCAT)}


def reference_docx(style: str, code: str, own: bytes | None = None, numbered: bool = True) -> bytes:
    """The house style, or the author's own document with only the styles it lacks added."""
    document = docx.Document(BytesIO(own or default_file("reference.docx")))
    size, looks = _HOUSES[style]
    styles = {(each.name or "").lower(): each for each in document.styles}
    if own is None:
        _set_page(document, size)
    for name, look in looks.items():
        present = styles.get(name.lower())
        if own is None or present is None:
            target = present or document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
            _apply(target, look, size)
            target.base_style = styles.get("normal")
    if "capitals" not in styles:
        document.styles.add_style("Capitals", WD_STYLE_TYPE.CHARACTER).font.all_caps = True
    if numbered:
        number_headings(document)
    _add_code(document.sections[-1], code)
    saved = BytesIO()
    document.save(saved)
    return saved.getvalue()


def _set_page(document: Any, size: float) -> None:
    section = document.sections[0]
    section.page_width, section.page_height = Cm(21), Cm(29.7)
    section.left_margin = section.right_margin = Cm(2.5)
    section.top_margin = section.bottom_margin = Cm(2.5)
    section.header_distance = section.footer_distance = Cm(1.25)
    for fonts in list(document.styles.element.iter(qn("w:rFonts"))):
        if qn("w:asciiTheme") in fonts.attrib:
            fonts.attrib.clear()
            fonts.attrib.update({qn(f"w:{script}"): _FONT for script in ("ascii", "hAnsi", "cs")})
    document.styles["Normal"].font.size = Pt(size)
    document.styles["Hyperlink"].font.color.rgb = RGBColor(0, 0, 0)
    footer = section.footer.paragraphs[0]
    footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
    footer._p.append(
        parse_xml(f'<w:fldSimple {_W} w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple>')
    )


def _apply(style: Any, look: _Look, body_size: float) -> None:
    font, paragraph = style.font, style.paragraph_format
    font.size, font.bold, font.italic = Pt(body_size + look.size), look.bold, look.italic
    font.color.rgb = RGBColor(0, 0, 0)
    if look.fill:
        shading = f'<w:shd {_W} w:val="clear" w:color="auto" w:fill="{look.fill}"/>'
        style.element.get_or_add_pPr().append(parse_xml(shading))
    paragraph.alignment = getattr(WD_ALIGN_PARAGRAPH, look.align)
    paragraph.space_before, paragraph.space_after = Pt(look.before), Pt(look.after)
    paragraph.left_indent, paragraph.right_indent = Pt(look.inset + look.hanging), Pt(look.inset)
    paragraph.first_line_indent = Pt(-look.hanging)
    paragraph.keep_with_next, paragraph.keep_together = look.keep_with_next, look.keep_together


def _add_code(section: Any, code: str) -> None:
    headers = [section.header]
    if section.different_first_page_header_footer:
        headers.append(section.first_page_header)
    for header in headers:
        if not any(code in paragraph.text for paragraph in header.paragraphs):
            blank = [paragraph for paragraph in header.paragraphs if not paragraph.runs]
            paragraph = blank[-1] if blank else header.add_paragraph()
            paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
            paragraph.add_run(code).font.size = Pt(10)
