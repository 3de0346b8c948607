"""Reading the text back out of each format, and out of the paper's cells."""

import re
from html.parser import HTMLParser

import docx
import pptx
import pypdf

from jabbanb_reports import Paper
from jabbanb_reports.folder import Folder
from jabbanb_reports.paper import HOST, Host
from jabbanb_reports.parameters import SESSION_FILE
from jabbanb_reports.rendering.pandoc import pandoc, run_program
from jabbanb_reports.sections.registry import SECTIONS


class _Visible(HTMLParser):
    def __init__(self):
        super().__init__()
        self.parts, self.hidden = [], False

    def handle_starttag(self, tag, attributes):
        self.hidden = tag in ("script", "style")

    def handle_endtag(self, tag):
        self.hidden = False

    def handle_data(self, data):
        self.parts += [] if self.hidden else [data]


def heading_numbers(document):
    """What Word shows before each heading whose style is in a numbered list."""
    lists, counts, numbers = document.part.numbering_part.element, [], {}
    for paragraph in document.paragraphs:
        member = paragraph.style.element.xpath("w:pPr/w:numPr[w:numId/@w:val != 0]")
        if member:
            level = member[0].ilvl.val if member[0].ilvl is not None else 0
            counts = [*counts, 0, 0][: level + 1]
            counts[-1] += 1
            scheme = lists.num_having_numId(member[0].numId.val).abstractNumId.val
            path = f"w:abstractNum[@w:abstractNumId={scheme}]/w:lvl[{level + 1}]/w:lvlText/@w:val"
            pattern = re.sub(r"%(\d)", r"{\1}", lists.xpath(path)[0])
            numbers[paragraph._p] = pattern.format(None, *counts) + " "
    return numbers


def text_of(path):
    """All the text that a reader sees, with each run of white space as one space."""
    if path.suffix == ".docx":
        document = docx.Document(path)
        roots = document.sections[0].header._element, document.element
        numbers = heading_numbers(document)
        paragraphs = [each for root in roots for each in root.xpath(".//w:p")]
        lines = [numbers.get(each, "") + each.text for each in paragraphs]
    elif path.suffix == ".pptx":
        slides = pptx.Presentation(path).slides
        lines = [each.text for slide in slides for each in slide.element.xpath(".//a:p")]
    elif path.suffix == ".pdf":
        lines = [page.extract_text() for page in pypdf.PdfReader(path).pages]
    else:
        page = _Visible()
        page.feed(path.read_text(encoding="utf-8"))
        lines = ["".join(page.parts)]
    return " ".join(" ".join(lines).split())


def started(session, folder, **parameters):
    """A Paper as the first three cells would leave it."""
    target = Folder(folder)
    names = {HOST: Host(target, {target.path / SESSION_FILE: session}, needs_png=False)}
    paper = Paper(names)
    names.update(parameters)
    paper.start()
    return paper


def prose(paper):
    """The summary, methods and results as plain text. No figure is drawn."""
    parts = [paper.front_matter(), *map(paper.methods, SECTIONS), *map(paper.results, SECTIONS)]
    markdown = re.sub(r"~(MSY|PME|RMS)~", r"\1", "\n\n".join(parts))
    command = [pandoc(), "--from=markdown-tex_math_dollars-raw_tex", "--to=plain", "--wrap=none"]
    return " ".join(run_program(command, text=markdown).decode().split())


def written(paper):
    """The paper as Markdown without its escapes, and its exhibits by label. No figure is drawn."""
    parts = [paper.front_matter(), *map(paper.methods, SECTIONS), *map(paper.results, SECTIONS)]
    draft = paper._draft
    exhibits = dict(draft.cited)
    captions = [draft.caption(each) for each in exhibits.values()]
    return unescaped("\n\n".join(parts)), exhibits, captions


def unescaped(markdown):
    return re.sub(r"\\([^a-zA-Z])", r"\1", markdown).replace("\xa0", " ")


NO_REFITS = "-retrospective,-jackknife"
