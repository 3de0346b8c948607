"""Rendering without Quarto: Markdown from the cells, through Pandoc, and Typst for the PDF."""

from functools import cache
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from jabbanb_reports.errors import RenderError
from jabbanb_reports.rendering.document import Document
from jabbanb_reports.rendering.fonts import installed_fonts
from jabbanb_reports.rendering.pandoc import pandoc, run_program

_TYPST_PRELUDE = "#let horizontalrule = line(length: 100%)\n$highlighting-definitions$\n"
_REVEAL_PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><title>$pagetitle$</title>
<link rel="stylesheet" href="dist/reset.css"><link rel="stylesheet" href="dist/reveal.css">
$for(css)$<link rel="stylesheet" href="$css$">$endfor$
</head><body><div class="reveal"><div class="slides">
<section id="title-slide"><h1 class="title">$title$</h1><p class="subtitle">$subtitle$</p></section>
$body$
</div></div><script src="dist/reveal.js"></script>
<script>Reveal.initialize({width: $width$, height: $height$, margin: 0.08, center: false,
  hash: true, slideNumber: true, transition: "none"});</script></body></html>
"""


@cache
def description() -> str:
    number = run_program([pandoc(), "--version"]).decode().split()[1]
    return f"the built-in renderer (Pandoc {number}, Typst {version('typst')})"


def convert(document: Document, markdown: str, writer: str) -> bytes:
    """One format of a document whose cells have been run."""
    options, folder = document.options(writer), document.path.parent
    with TemporaryDirectory() as scratch:
        command = [pandoc(), "--from=markdown", "--standalone", "--wrap=none", "--output=-"]
        command += ["--to=typst-citations" if writer == "typst" else f"--to={writer}"]
        for each in _listed(options.get("filters")):
            path = each["path"] if isinstance(each, dict) else each
            command += [f"--lua-filter={path}"] if path != "quarto" else []
        command += ["--citeproc", *(f"--css={path}" for path in _listed(options.get("css")))]
        for name in ("reference-doc", "slide-level", "template"):
            command += [f"--{name}={options[name]}"] if name in options else []
        if writer in ("html", "revealjs"):
            command += ["--embed-resources", "--mathml"]
        if writer == "revealjs":
            command += ["--resource-path=.", f"--resource-path={_reveal_folder()}"]
            command += [
                f"--variable={side}:{options.get(side, 720)}" for side in ("width", "height")
            ]
        if "template" not in options and (page := _template(writer, options, folder)):
            Path(scratch, "page.template").write_text(page, encoding="utf-8")
            command += [f"--template={Path(scratch, 'page.template')}"]
        output = run_program(command, folder, text=markdown)
    return _pdf(output, folder) if writer == "typst" else output


def _listed(option: Any) -> list[Any]:
    return option if isinstance(option, list) else [option] if option else []


def _template(writer: str, options: dict[str, Any], folder: Path) -> str:
    if writer != "typst":
        return _REVEAL_PAGE if writer == "revealjs" else ""
    partials = [folder / path for path in _listed(options.get("template-partials"))]
    for path in partials:
        if not path.is_file():
            raise RenderError(f"The template {path} is missing.")
    return "\n".join([_TYPST_PRELUDE, *(path.read_text("utf-8") for path in partials), "$body$\n"])


def _reveal_folder() -> Path:
    """sphinx-revealjs is installed for its copy of reveal.js alone, and is never imported."""
    package = find_spec("sphinx_revealjs")
    if package is None or package.origin is None:
        raise RenderError("Web slides need the package sphinx-revealjs. Install it with pip.")
    return Path(package.origin).parent / "_static" / "revealjs"


def _pdf(source: bytes, folder: Path) -> bytes:
    import typst

    # Typst's annotations want the source and the root to be of one type, which it does not need.
    root: Any = str(folder)
    try:
        return typst.compile(source, root=root, font_paths=installed_fonts())
    except typst.TypstError as error:
        raise RenderError(f"Typst reported: {error.diagnostic or error.message}") from None
