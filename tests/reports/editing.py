"""Editing a Word file as co-authors and their programs do."""

import shutil
import subprocess
from copy import deepcopy
from io import BytesIO

import pytest
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from PIL import Image

W = nsdecls("w")
LIBREOFFICE = shutil.which("soffice")
needs_libreoffice = pytest.mark.skipif(
    LIBREOFFICE is None, reason="LibreOffice Writer is not installed (libreoffice-writer)"
)


def png(colour, size=(60, 40)):
    content = BytesIO()
    Image.new("RGB", size, colour).save(content, "png")
    return content.getvalue()


def paragraph_with(document, words):
    return next(each for each in document.paragraphs if words in each.text)


def lines(document):
    return [" ".join(each.text.split()) for each in document.paragraphs if each.text.strip()]


def cells(table):
    return [[cell.text for cell in row.cells] for row in table.rows]


def comments(document, author="jabbanb"):
    return [each.text for each in document.comments if each.author == author]


def delete(element):
    element.getparent().remove(element)


def track_insertion(paragraph, words):
    paragraph._p.append(
        parse_xml(
            f'<w:ins {W} w:id="901" w:author="Chair" w:date="2026-01-01T00:00:00Z">'
            f'<w:r><w:t xml:space="preserve">{words}</w:t></w:r></w:ins>'
        )
    )


def add_figure(before, colour, words):
    """As Insert > Picture and Insert Caption do, before any field is updated."""
    before.insert_paragraph_before().add_run().add_picture(BytesIO(png(colour)))
    caption = before.insert_paragraph_before("Figure ")
    field = (
        f'<w:fldSimple {W} w:instr=" SEQ Figure \\* ARABIC "><w:r><w:t>9</w:t></w:r></w:fldSimple>'
    )
    caption._p.append(parse_xml(field))
    caption.add_run(f". {words}")


def as_word_saves(document):
    """Runs and field codes cut anywhere, marks for spelling, and bookmarks pushed outward."""
    body = document.element.body
    for node in body.xpath(".//w:r/w:t | .//w:r/w:instrText"):
        run, text = node.getparent(), node.text or ""
        if len(run.xpath("*[not(self::w:rPr)]")) == 1:
            for start in range(0, len(text), 3):
                part = deepcopy(run)
                part[-1].text = text[start : start + 3]
                part[-1].set("{http://www.w3.org/XML/1998/namespace}space", "preserve")
                run.addprevious(part)
                run.addprevious(parse_xml(f'<w:proofErr {W} w:type="spellStart"/>'))
            delete(run)
    for end in body.xpath("w:p/w:bookmarkEnd"):
        end.getparent().addnext(end)


def through_libreoffice(path, folder):
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [LIBREOFFICE, profile, "--headless", "--convert-to", "docx", "--outdir", folder, path]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    return folder / path.name
