"""A document as a list of passages: its headings, paragraphs, tables and pictures."""

import re
from collections.abc import Iterator
from io import BytesIO
from typing import Any, Literal

from docx.image.exceptions import UnrecognizedImageError
from docx.image.image import Image
from docx.oxml.ns import qn
from pydantic import BaseModel, Field

from jabbanb_reports.folder import digest
from jabbanb_reports.word.text import ATOM, find, has_tracked_words, text_of, wording

PARAGRAPH, TABLE = qn("w:p"), qn("w:tbl")
PICTURE_NAME = "jabbanb "
BOOKMARK = re.compile(r"_Ref0\d{9}")
_PICTURES = "descendant::w:drawing[*/a:graphic/a:graphicData/pic:pic]"
_CONTENTS = re.compile(r"toc \d|contents \d|table of figures|figure index")


class Passage(BaseModel):
    """It is stored in the file as it was last generated, to be compared with what is there."""

    kind: Literal["heading", "text", "table", "cell", "picture"]
    text: str
    """For a picture, a hash."""
    earlier: str | None = None
    """For one that was reworded, the generated text that its author began from."""
    label: str = ""
    """A caption's bookmark. Its tables and pictures add # and their place."""
    style: str = ""
    shade: str = ""
    rows: list[list["Passage"]] = []
    widths: list[int] = []
    type_size: str = ""
    pixels: tuple[int, int] = (0, 0)
    width: int = 0
    description: str = ""
    deleted: bool = False
    obsolete: bool = False
    node: Any = Field(default=None, exclude=True, repr=False)
    before_tracking: str | None = Field(default=None, exclude=True)
    """If it has tracked changes, its text with them rejected."""

    @property
    def exhibit(self) -> str:
        return self.label.partition("#")[0]

    @property
    def level(self) -> int:
        return heading_level(self.style)

    @property
    def paragraphs(self) -> list[Any]:
        if self.kind == "picture":
            return find(self.node, "ancestor::w:p[1]")
        return [self.node] if self.node.tag == PARAGRAPH else paragraphs_in(self.node)

    @property
    def block(self) -> Any:
        """The child of the document's body that holds it."""
        return find(self.node, "ancestor-or-self::*[parent::w:body]")[0]


def heading_level(style: str) -> int:
    found = re.match(r"heading (\d)", style)
    return int(found[1]) if found else 0


def paragraphs_in(element: Any) -> list[Any]:
    return find(element, ".//w:p[not(ancestor::w:txbxContent)]")


def style_names(document: Any) -> dict[str, str]:
    """By identifier. Editors change those, as Word does in each language, but keep the names."""
    return {style.style_id: (style.name or "").lower() for style in document.styles}


def style_of(paragraph: Any, names: dict[str, str]) -> str:
    return names.get("".join(find(paragraph, "w:pPr/w:pStyle/@w:val")), "")


def read_passages(document: Any) -> list[Passage]:
    names, passages = style_names(document), list[Passage]()
    for block in _blocks(document.element.body):
        if block.tag == TABLE:
            passages.append(_table(block, passages[-1] if passages else None))
        elif not _CONTENTS.match(style := style_of(block, names)):
            passage = paragraph_passage(block, style)
            passages += [passage] if passage.text.strip() else []
        passages += [_picture(each, document.part) for each in find(block, _PICTURES)]
    return passages


def name_pictures(document: Any) -> None:
    """Give each generated picture its label, in a place that editors keep."""
    waiting: list[Any] = []
    for passage in read_passages(document):
        if passage.kind == "picture":
            waiting += find(passage.node, "*/wp:docPr")
            waiting[-1].set("name", PICTURE_NAME)
        elif passage.kind != "table":
            is_caption = passage.label and "SEQ Figure" in passage.text
            for at, properties in enumerate(waiting if is_caption else ()):
                properties.set("name", f"{PICTURE_NAME}{passage.label}#{at}")
            waiting = []


def _blocks(parent: Any) -> Iterator[Any]:
    for child in parent:
        if child.tag in (PARAGRAPH, TABLE):
            yield child
        elif not find(child, "w:sdtPr/w:docPartObj"):
            yield from _blocks(child)


def paragraph_passage(paragraph: Any, style: str = "") -> Passage:
    text = text_of(paragraph)
    is_caption = any(atom[1] == "SEQ" for atom in ATOM.finditer(text))
    marks = find(paragraph, ".//w:bookmarkStart/@w:name") if is_caption else ()
    return Passage(
        kind="heading" if heading_level(style) else "text",
        text=text,
        label=str(next(filter(BOOKMARK.fullmatch, marks), "")),
        style=style,
        shade=_shade(paragraph),
        node=paragraph,
        before_tracking=text_of(paragraph, rejected=True) if has_tracked_words(paragraph) else None,
    )


def _shade(element: Any) -> str:
    fill = "".join(find(element, "*[self::w:tcPr or self::w:pPr]/w:shd/@w:fill")).upper()
    return "" if fill == "AUTO" else fill


def _table(table: Any, previous: Passage | None) -> Passage:
    is_tracked = has_tracked_words(table)

    def cell(node: Any) -> Passage:
        paragraphs = paragraphs_in(node)
        passage = Passage(
            kind="cell", text="\n".join(map(text_of, paragraphs)), shade=_shade(node), node=node
        )
        if is_tracked and has_tracked_words(node):
            passage.before_tracking = "\n".join(text_of(each, rejected=True) for each in paragraphs)
        return passage

    rows = [list(map(cell, find(row, "w:tc"))) for row in find(table, "w:tr")]
    label = ""
    if previous and previous.label and (previous.kind == "table" or "SEQ Table" in previous.text):
        label = f"{previous.exhibit}#{int(previous.label.partition('#')[2] or -1) + 1}"
    text = "\n".join(" | ".join(wording(each.text) for each in row) for row in rows)
    return Passage(
        kind="table",
        text=text,
        label=label,
        rows=rows,
        widths=[round(float(each)) for each in find(table, "w:tblGrid/w:gridCol/@w:w")],
        type_size="".join(find(table, "(.//w:r/w:rPr/w:sz)[1]/@w:val")),
        node=table,
    )


def _picture(drawing: Any, part: Any) -> Passage:
    image = part.related_parts.get("".join(find(drawing, ".//pic:blipFill/a:blip/@r:embed")))
    content = b"" if image is None else image.blob
    name = "".join(find(drawing, "*/wp:docPr/@name"))
    try:
        header = Image.from_file(BytesIO(content))
        pixels = header.px_width, header.px_height
    except UnrecognizedImageError:
        pixels = 0, 0
    return Passage(
        kind="picture",
        text=digest(content)[:20],
        label=name.removeprefix(PICTURE_NAME) if name.startswith(PICTURE_NAME) else "",
        pixels=pixels,
        width=int("".join(find(drawing, "*/wp:extent/@cx")) or 0),
        description=wording("".join(find(drawing, "*/wp:docPr/@descr"))),
        node=drawing,
    )
