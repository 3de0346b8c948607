"""Copying from the newly rendered document into the edited one, with whatever the copy needs."""

from collections.abc import Iterator
from copy import deepcopy
from io import BytesIO
from itertools import count
from typing import Any

from docx.opc.constants import RELATIONSHIP_TYPE
from docx.opc.part import Part
from docx.oxml import parse_xml
from docx.oxml.ns import qn
from lxml import etree

from jabbanb_reports.styles.word_headings import add_list, numbering_of
from jabbanb_reports.word.passages import style_names
from jabbanb_reports.word.text import VALUE, find

_ID, _NAME = qn("w:id"), qn("w:name")
_STYLES = (
    ".//*[self::w:pStyle or self::w:rStyle or self::w:tblStyle or self::w:basedOn or self::w:next]"
)


class Adopter:
    """Each document has identifiers of its own for styles, pictures, lists, notes and bookmarks."""

    def __init__(self, source: Any, target: Any) -> None:
        self._source, self._target = source, target
        self._source_names = style_names(source)
        self._styles = {name: key for key, name in style_names(target).items()}
        self._lists = {"0": "0"}
        self._bookmarks = set(find(target.element, "//w:bookmarkStart/@w:name"))
        taken = set(find(target.element, "//@w:id | //wp:docPr/@id"))
        self.identifiers: Iterator[str] = (str(n) for n in count(20000) if str(n) not in taken)

    def __call__(self, node: Any) -> Any:
        copy = deepcopy(node)
        if copy.tag == qn("w:r") and not find(copy, "w:rPr/w:rStyle"):
            return copy
        self._restyle(copy)
        for link in find(copy, "descendant-or-self::*/@r:*"):
            link.getparent().set(link.attrname, self._link(link))
        for member in find(copy, ".//w:numId"):
            member.set(VALUE, self._list(member.get(VALUE)))
        for picture in find(copy, ".//wp:docPr"):
            picture.set("id", next(self.identifiers))
        for note in find(copy, ".//w:footnoteReference"):
            note.set(_ID, self._footnote(note.get(_ID)))
        self._own_bookmarks(copy)
        return copy

    def image(self, drawing: Any) -> Any:
        """The file of a picture in the new document."""
        return self._source.part.related_parts[find(drawing, ".//a:blip/@r:embed")[0]]

    def style(self, identifier: str) -> str:
        name = self._source_names.get(identifier)
        if name is None:
            return identifier
        if name not in self._styles:
            copy = deepcopy(self._source.styles.element.get_by_id(identifier))
            is_taken = identifier in self._styles.values()
            copy.styleId = self._styles[name] = f"{identifier}New" if is_taken else identifier
            for partner in find(copy, "w:link"):
                copy.remove(partner)
            self._restyle(copy)
            self._target.styles.element.append(copy)
        return self._styles[name]

    def _restyle(self, element: Any) -> None:
        for each in find(element, _STYLES):
            each.set(VALUE, self.style(each.get(VALUE)))

    def _link(self, identifier: str) -> str:
        link, part = self._source.part.rels[identifier], self._target.part
        if link.is_external:
            return part.relate_to(link.target_ref, link.reltype, is_external=True)
        image = link.target_part
        if image.content_type in ("image/png", "image/jpeg"):
            return part.get_or_add_image(BytesIO(image.blob))[0]
        name = part.package.next_partname(f"/word/media/added%d.{image.partname.ext}")
        return part.relate_to(Part(name, image.content_type, image.blob), link.reltype)

    def _list(self, number: str) -> str:
        if number not in self._lists:
            source, target = numbering_of(self._source), numbering_of(self._target)
            abstract = source.num_having_numId(int(number)).abstractNumId.val
            (definition,) = source.xpath(f"w:abstractNum[@w:abstractNumId={abstract}]")
            definition = deepcopy(definition)
            taken = map(int, find(target, "w:abstractNum/@w:abstractNumId"))
            definition.set(qn("w:abstractNumId"), str(max(taken, default=0) + 1))
            for twin in find(definition, "w:nsid"):
                definition.remove(twin)
            self._lists[number] = str(add_list(target, definition))
        return self._lists[number]

    def _footnote(self, number: str) -> str:
        source = self._source.part.part_related_by(RELATIONSHIP_TYPE.FOOTNOTES)
        new_notes = parse_xml(source.blob)
        note = deepcopy(next(each for each in new_notes if each.get(_ID) == number))
        try:
            part = self._target.part.part_related_by(RELATIONSHIP_TYPE.FOOTNOTES)
            notes = parse_xml(part.blob)
        except KeyError:
            part, notes = Part(source.partname, source.content_type), new_notes
            notes[:] = find(notes, "*[@w:type]")
            self._target.part.relate_to(part, RELATIONSHIP_TYPE.FOOTNOTES)
        for link in find(note, ".//w:hyperlink/@r:id"):
            address = source.rels[link].target_ref
            link.getparent().set(
                link.attrname, part.relate_to(address, RELATIONSHIP_TYPE.HYPERLINK, True)
            )
        self._restyle(note)
        note.set(_ID, str(max(map(int, find(notes, "*/@w:id")), default=0) + 1))
        notes.append(note)
        # python-docx holds the footnotes as bytes, with no way to set them.
        part._blob = etree.tostring(notes, encoding="UTF-8", standalone=True)
        return note.get(_ID)

    def _own_bookmarks(self, element: Any) -> None:
        """Keep those that are whole and new."""
        ends = {each.get(_ID): each for each in find(element, ".//w:bookmarkEnd")}
        for start in find(element, ".//w:bookmarkStart"):
            if start.get(_ID) in ends and start.get(_NAME) not in self._bookmarks:
                end, identifier = ends.pop(start.get(_ID)), next(self.identifiers)
                start.set(_ID, identifier)
                end.set(_ID, identifier)
            else:
                start.getparent().remove(start)
        for end in ends.values():
            end.getparent().remove(end)
