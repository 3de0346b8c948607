"""Writing the style files into the folder, with the author's own styles laid over them."""

from collections.abc import Iterable
from importlib.resources import files
from io import BytesIO
from os import PathLike
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from jabbanb.errors import InputError
from jabbanb_reports.folder import Folder
from jabbanb_reports.styles.powerpoint import reference_pptx
from jabbanb_reports.styles.word import reference_docx

_OWN_FILES = {
    ".docx": "own-style/reference.docx",
    ".dotx": "own-style/reference.docx",
    ".pptx": "own-style/reference.pptx",
    ".typ": "own-style/paper.typ",
    ".css": "own-style/paper.css",
}
_FILTER_PARTS = ("text", "tables", "fields", "callouts", "numbering", "layout")
_AFTER_RENDER = "from jabbanb_reports.after_quarto import main\n\nmain()\n"


def template(name: str) -> str:
    return files("jabbanb_reports").joinpath("templates", *name.split("/")).read_text("utf-8")


def read_own_styles(paths: Iterable[str | PathLike[str]]) -> dict[str, bytes]:
    """The author's templates, checked, by the name that each has inside the folder."""
    contents = {}
    for path in map(Path, paths):
        suffix = path.suffix.lower()
        if suffix not in _OWN_FILES:
            raise InputError(f"{path} cannot be a template. Give one of: {', '.join(_OWN_FILES)}.")
        if not path.is_file():
            raise InputError(f"There is no template at {path}. Check its name and folder.")
        contents[_OWN_FILES[suffix]] = _checked(path)
    return contents


def _checked(path: Path) -> bytes:
    content, suffix = path.read_bytes(), path.suffix.lower()
    try:
        if suffix in (".typ", ".css"):
            if "$body$" in content.decode("utf-8"):
                raise InputError(
                    f"{path} is a whole Pandoc template. Name it as `template:` under the format "
                    "in paper.qmd, or give only the rules that are to follow the house style."
                )
            return content
        with ZipFile(BytesIO(content)) as archive:
            archive.getinfo("ppt/presentation.xml" if suffix == ".pptx" else "word/styles.xml")
            return _as_document(archive) if suffix == ".dotx" else content
    except (BadZipFile, KeyError, UnicodeDecodeError):
        raise InputError(f"{path} is not a readable {suffix} file. Save it again.") from None


def _as_document(word_template: ZipFile) -> bytes:
    """A Word template differs from a document only in its declared type."""
    saved = BytesIO()
    with ZipFile(saved, "w") as document:
        for part in word_template.infolist():
            content = word_template.read(part.filename)
            if part.filename == "[Content_Types].xml":
                content = content.replace(b".template.main+xml", b".document.main+xml")
            document.writestr(part, content)
    return saved.getvalue()


def write_styles(folder: Folder, style: str, code: str) -> None:
    """The cells call this, since a parameter can change the style and Quarto's options cannot."""

    def own(suffix: str) -> bytes | None:
        path = folder.path / _OWN_FILES[suffix]
        return _checked(path) if path.is_file() else None

    own_typst, own_css = ((own(suffix) or b"").decode("utf-8-sig") for suffix in (".typ", ".css"))
    texts = {
        "references.bib": template("references.bib"),
        "own-references.bib": template("own-references.bib"),
        "_quarto.yml": template("_quarto.yml"),
        "style/after-render.py": _AFTER_RENDER,
        "style/offline.lua": template("offline.lua"),
        "style/references.csl": template("references.csl"),
        "style/house.lua": "".join(template(f"filter/{part}.lua") for part in _FILTER_PARTS),
        "style/typst-show.typ": template("typst-show.typ").replace(
            "// <<own rules>>", own_typst.replace("$", "$$")
        ),
        "style/paper.css": template("paper.css") + own_css,
        "style/slides.css": template("slides.css"),
    }
    for name, text in texts.items():
        folder.offer(name, text.encode())
    # An author's copy of an earlier filter types the numbers of headings, so Word must add none.
    numbered = b"word_numbers_headings" in (folder.path / "style/house.lua").read_bytes()
    folder.offer("style/reference.docx", reference_docx(style, code, own(".docx"), numbered))
    folder.offer("style/reference.pptx", own(".pptx") or reference_pptx())
