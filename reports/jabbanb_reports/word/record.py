"""What a Word file carries, out of sight, so that it can be refreshed wherever it has been.

It is a custom XML part, which Word and LibreOffice both keep. It holds data and never code.
"""

import json
from io import BytesIO
from typing import Any
from uuid import uuid4

import docx
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.part import Part
from docx.oxml import parse_xml
from lxml import etree
from pydantic import BaseModel

from jabbanb_reports.word.passages import Passage, name_pictures, paragraph_passage, read_passages
from jabbanb_reports.word.text import find

_NAMESPACE = "urn:jabbanb:generated-passages:1"
_PROPERTIES = (
    '<ds:datastoreItem xmlns:ds="http://schemas.openxmlformats.org/officeDocument/2006/customXml" '
    'ds:itemID="{{{}}}"><ds:schemaRefs><ds:schemaRef ds:uri="{}"/></ds:schemaRefs>'
    "</ds:datastoreItem>"
)


class Origin(BaseModel):
    """How the paper was made, so that it can be made again from a revised session."""

    folder_id: str = ""
    format: str = "docx"
    arguments: dict[str, Any] = {}
    """The title and parameters that the export was given."""
    once: dict[str, Any] = {}
    """Parameters that held for this rendering alone."""
    needs_folder: bool = True
    """Whether the author had changed paper.qmd."""


class Record(BaseModel):
    origin: Origin
    passages: list[Passage]
    header: list[str] = []


def stamped(content: bytes, origin: Origin) -> bytes:
    """A newly rendered document, with its record."""
    document = docx.Document(BytesIO(content))
    name_pictures(document)
    header = [each.text for each in header_passages(document)]
    write_record(document, Record(origin=origin, passages=read_passages(document), header=header))
    return saved(document)


def saved(document: Any) -> bytes:
    content = BytesIO()
    document.save(content)
    return content.getvalue()


def header_passages(document: Any) -> list[Passage]:
    links = document.part.rels.values()
    parts = [each.target_part for each in links if each.reltype == RELATIONSHIP_TYPE.HEADER]
    passages = (paragraph_passage(each) for part in parts for each in find(part.element, "w:p"))
    return [each for each in passages if each.text.strip()]


def read_record(document: Any) -> Record | None:
    """Raises ValueError if there is one that cannot be read."""
    links = _links(document)
    if not links:
        return None
    return Record.model_validate_json(parse_xml(links[0].target_part.blob).text or "")


def write_record(document: Any, record: Record) -> None:
    # There is one already if an exported paper serves as the template.
    for link in _links(document):
        del document.part.rels[link.rId]
    root = etree.Element(f"{{{_NAMESPACE}}}generated", nsmap={None: _NAMESPACE})
    root.text = json.dumps(record.model_dump(exclude_defaults=True), separators=(",", ":"))
    package = document.part.package
    item = _part(package, "item", CONTENT_TYPE.XML, etree.tostring(root))
    properties = _PROPERTIES.format(str(uuid4()).upper(), _NAMESPACE).encode()
    item.relate_to(
        _part(package, "itemProps", CONTENT_TYPE.OFC_CUSTOM_XML_PROPERTIES, properties),
        RELATIONSHIP_TYPE.CUSTOM_XML_PROPS,
    )
    document.part.relate_to(item, RELATIONSHIP_TYPE.CUSTOM_XML)


def _part(package: Any, name: str, content_type: str, content: bytes) -> Part:
    return Part(package.next_partname(f"/customXml/{name}%d.xml"), content_type, content, package)


def _links(document: Any) -> list[Any]:
    return [
        link
        for link in document.part.rels.values()
        if link.reltype == RELATIONSHIP_TYPE.CUSTOM_XML
        and not link.is_external
        and any(_NAMESPACE.encode(each) in link.target_part.blob for each in ("utf-8", "utf-16-le"))
    ]
