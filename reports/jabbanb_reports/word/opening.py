"""Opening a Word file that has been through other hands, or saying why it cannot be refreshed."""

import zlib
from io import BytesIO
from typing import Any
from zipfile import BadZipFile, ZipFile

import docx
from docx.opc.exceptions import OpcError
from lxml import etree

from jabbanb_reports.errors import RenderError
from jabbanb_reports.formats import FORMATS
from jabbanb_reports.word.record import Record, read_record

LARGEST_FILE = 500 * 2**20
_OLD_OR_ENCRYPTED = b"\xd0\xcf\x11\xe0"
_UNREADABLE = (
    BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError,
    OpcError, KeyError, ValueError, AttributeError, etree.XMLSyntaxError,
)  # fmt: skip
_START_AFRESH = (
    "To carry on, export the paper again, which keeps an edited paper.docx in kept/. Open the new "
    "file in Word, and copy your edits into it: Review > Compare shows them. From then on it can "
    "be refreshed."
)


def opened(content: bytes, name: str) -> tuple[Any, Record]:
    """The document and its record."""

    def refusal(reason: str, remedy: str) -> RenderError:
        return RenderError(f"{name} {reason}, so it was left as it is. {remedy}")

    if content.startswith(_OLD_OR_ENCRYPTED):
        remedy = "Save it from Word as a .docx with no password."
        raise refusal("has a password or is in Word's old format", remedy)
    try:
        unpacked = sum(each.file_size for each in ZipFile(BytesIO(content)).infolist())
        document = docx.Document(BytesIO(content)) if unpacked <= LARGEST_FILE else None
    except _UNREADABLE:
        remedy = "If Word can open it, save it again as a Word Document (.docx)."
        raise refusal("is damaged or is not a Word document", remedy) from None
    if document is None:
        raise refusal(f"holds more than {LARGEST_FILE >> 20} MB", "Compress its pictures in Word.")
    try:
        record = read_record(document)
    except _UNREADABLE:
        raise refusal("has a damaged record of what was generated", _START_AFRESH) from None
    if record is None:
        raise refusal(
            "has no record of what was generated in it",
            "Either jabbanb did not export it, or an earlier version did, or Google Docs or Word's "
            f"Document Inspector removed the record. {_START_AFRESH}",
        )
    if record.origin.format not in FORMATS or FORMATS[record.origin.format].writer != "docx":
        raise refusal("is from a later version of jabbanb", "Update jabbanb.")
    return document, record
