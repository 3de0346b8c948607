"""The reference presentation from which a PPTX takes its layouts and type."""

from functools import cache
from io import BytesIO
from typing import Any

import pptx
from pptx.enum.shapes import PP_PLACEHOLDER
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml.ns import qn
from pptx.util import Pt

from jabbanb.display.theme import ACCENT
from jabbanb_reports.rendering.pandoc import default_file

# Left, top, width and height in points, on a slide of 960 by 540, then the size of type.
_Box = tuple[int, int, int, int, int | None]
_TITLE: _Box = (30, 14, 900, 60, None)
_BODY: _Box = (30, 84, 900, 425, None)
_NUMBER = (860, 516, 80, 22)
_LAYOUTS: dict[str, tuple[_Box, ...]] = {
    "Title Slide": ((60, 110, 840, 160, 34), (60, 290, 840, 190, 20)),
    "Title and Content": (_TITLE, _BODY),
    "Two Content": (_TITLE, (30, 84, 265, 425, 16), (300, 76, 640, 440, 16)),
}
_DRAWING = "{http://schemas.openxmlformats.org/drawingml/2006/main}"


@cache
def reference_pptx() -> bytes:
    deck: Any = pptx.Presentation(BytesIO(default_file("reference.pptx")))
    scale = Pt(960) / deck.slide_width
    deck.slide_width, deck.slide_height = Pt(960), Pt(540)
    for page in (deck.slide_master, *deck.slide_layouts):
        for length in page.element.xpath(".//p:sp//a:xfrm/*"):
            length.attrib.update({name: str(round(int(n) * scale)) for name, n in length.items()})
    title, body = deck.slide_master.element.xpath(".//p:titleStyle | .//p:bodyStyle")
    _set_type(title, 28).set("b", "1")
    title.find(f"{_DRAWING}lvl1pPr").set("algn", "l")
    colour = title.find(f".//{_DRAWING}schemeClr")
    colour.tag, colour.attrib["val"] = f"{_DRAWING}srgbClr", ACCENT.removeprefix("#")
    _set_type(body, 19)
    for tint in deck.slide_layouts[0].element.xpath(".//a:tint"):
        tint.getparent().remove(tint)
    for layout in deck.slide_layouts:
        for shape, box in zip(layout.placeholders, _LAYOUTS.get(layout.name, ()), strict=False):
            shape.left, shape.top, shape.width, shape.height = (Pt(n) for n in box[:4])
            if box[4]:
                _set_type(shape.element.txBody.find(f"{_DRAWING}lstStyle"), box[4])
    _number_slides(deck)
    opening = deck.slide_layouts.get_by_name("Title Slide").placeholders[0].element
    opening.find(f".//{_DRAWING}lvl1pPr").set("algn", "ctr")
    theme = deck.slide_master.part.part_related_by(RELATIONSHIP_TYPE.THEME)
    theme.blob = theme.blob.replace(b'typeface="Calibri"', b'typeface="Arial"')
    saved = BytesIO()
    deck.save(saved)
    return saved.getvalue()


def _number_slides(deck: Any) -> None:
    """Pandoc copies a layout's number to each slide if the master asks for it."""
    master = deck.slide_master
    for page in (master, *deck.slide_layouts):
        for shape in page.placeholders:
            if shape.placeholder_format.type == PP_PLACEHOLDER.SLIDE_NUMBER:
                shape.left, shape.top, shape.width, shape.height = map(Pt, _NUMBER)
    (styles,) = master.element.xpath("p:txStyles")
    shown = {"sldNum": "1", "hdr": "0", "ftr": "0", "dt": "0"}
    styles.addprevious(master.element.makeelement(qn("p:hf"), shown))


def _set_type(styles: Any, points: int) -> Any:
    """Set the size of the first level of a list of text styles, and return its run properties."""
    element = styles
    for tag in (f"{_DRAWING}lvl1pPr", f"{_DRAWING}defRPr"):
        if element.find(tag) is None:
            element.append(element.makeelement(tag))
        element = element.find(tag)
    element.set("sz", str(100 * points))
    return element
