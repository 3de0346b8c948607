"""Running a document's cells in this process, to give the Markdown that Quarto would."""

import ast
import builtins
import re
from concurrent.futures import CancelledError
from contextlib import chdir, nullcontext
from functools import partial
from io import StringIO
from pathlib import Path
from threading import RLock
from typing import Any

from jabbanb.errors import InputError
from jabbanb_reports.errors import RenderError
from jabbanb_reports.rendering.document import FRONT_MATTER, Cell, Document
from jabbanb_reports.writing.markup import blocks, div, literal

_PAPER_LINE = re.compile(
    r"#.*|from jabbanb_reports import Paper|paper = Paper\(globals\(\)\)|paper\.start\(\)"
    r"|(print\()?paper\.\w+\([\w\"', ]*\)\)?|"
)
_INLINE = re.compile(r"(?<!`)`\{python\}[ \t]([^`]+)`")
_SHORTCODE = re.compile(r"(?<!\{)\{\{<\s*(\w+)\s*(.*?)\s*>\}\}")
_PAGE_BREAK = (
    '```{=openxml}\n<w:p><w:r><w:br w:type="page"/></w:r></w:p>\n```\n\n'
    "```{=typst}\n#pagebreak()\n```"
)
# The working directory belongs to the whole process.
_MOVING = RLock()


def run_cells(document: Document, names: dict[str, Any]) -> str:
    """The document with each cell and inline expression replaced by its output."""
    front = FRONT_MATTER.match(document.text)
    at = front.end() if front else 0
    pieces = [document.text[:at]]
    defaults = document.options().get("execute") or {}
    for cell in document.cells():
        pieces.append(_prose(document, at, cell.start, names))
        options = defaults | cell.options
        output = _run(document, cell, names) if options.get("eval", True) else ""
        pieces.append(_shown(cell, options, output) if options.get("include", True) else "")
        at = cell.end
    return "\n\n".join([*pieces, _prose(document, at, len(document.text), names)])


def run_paper_cells(document: Document, names: dict[str, Any]) -> str:
    """What the paper's own cells print. The author's, which may need Jupyter, are left to it."""
    cells = [cell for cell in document.cells() if _is_the_papers(cell)]
    return blocks(_run(document, cell, names) for cell in cells if cell.options.get("eval", True))


def _is_the_papers(cell: Cell) -> bool:
    lines = cell.code.splitlines()
    return cell.holds_parameters or all(_PAPER_LINE.fullmatch(line.strip()) for line in lines)


def _run(document: Document, cell: Cell, names: dict[str, Any]) -> str:
    output = StringIO()
    # Replacing sys.stdout would also catch what other threads print.
    show = partial(print, file=output)
    names["__builtins__"] = names.get("__builtins__") or dict(vars(builtins))
    names["__builtins__"]["print"] = show
    value = _evaluated(document, cell.start, cell.code, names, elsewhere=_is_the_papers(cell))
    if value is not None:
        show(_markdown_of(value) or repr(value))
    return output.getvalue()


def _evaluated(
    document: Document, position: int, code: str, names: dict[str, Any], elsewhere: bool = False
) -> Any:
    """Run code, and give the value of its last expression. The author's runs in the folder."""
    try:
        statements = ast.parse(code.strip()).body
        last = statements[-1] if statements else None
        with (
            nullcontext() if elsewhere else _MOVING,
            nullcontext() if elsewhere else chdir(document.path.parent),
        ):
            body = statements[:-1] if isinstance(last, ast.Expr) else statements
            exec(compile(ast.Module(body, []), document.path.name, "exec"), names)
            if isinstance(last, ast.Expr):
                return eval(compile(ast.Expression(last.value), document.path.name, "eval"), names)
            return None
    except (CancelledError, InputError):
        raise
    except (Exception, SystemExit) as error:
        problem = f"{type(error).__name__}: {error}"
        raise RenderError(f"The code at {document.place(position)} failed. {problem}") from error


def _markdown_of(value: Any) -> str:
    return value._repr_markdown_() if hasattr(value, "_repr_markdown_") else ""


def _shown(cell: Cell, options: dict[str, Any], output: str) -> str:
    code = [line for line in cell.code.splitlines() if not line.startswith("#|")]
    echo = "\n".join(["````python", *code, "````"]) if options.get("echo", True) else ""
    if not output.strip() or options.get("output") is False:
        output = ""
    elif options.get("output") != "asis":
        output = f"````\n{output}````"
    label = str(options.get("label", ""))
    if label.startswith(("fig-", "tbl-")):
        if options.get("output") != "asis":
            raise RenderError(
                f"Only Quarto can draw the cell {label}. Install it, or save the result to a file "
                "and print Markdown for it from a cell with `output: asis`."
            )
        output = div(f"#{label}", output, str(options.get(f"{label[:3]}-cap", "")))
    return blocks([echo, output])


def _prose(document: Document, start: int, end: int, names: dict[str, Any]) -> str:
    def inline(found: re.Match[str]) -> str:
        value = _evaluated(document, start + found.start(), found[1], names)
        return _markdown_of(value) or literal(value)

    def shortcode(found: re.Match[str]) -> str:
        included = document.path.parent / found[2].strip("\"'")
        if found[1] == "pagebreak":
            return _PAGE_BREAK
        if found[1] == "include" and included.is_file():
            return run_cells(_included(document, included), names)
        raise RenderError(
            f"{found[0]} in {document.path.name} cannot be expanded. Without Quarto, the "
            "shortcodes are pagebreak, and include with the name of a file that exists."
        )

    return _SHORTCODE.sub(shortcode, _INLINE.sub(inline, document.text[start:end]))


def _included(document: Document, path: Path) -> Document:
    """Paths in an included file are still relative to the document that includes it."""
    return Document(document.path.with_name(path.name), Document.read(path).text)
