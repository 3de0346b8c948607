"""The manual as one HTML page that needs no network: pictures inside it, equations as MathML."""

import mimetypes
import re
from base64 import b64encode
from functools import cache
from pathlib import Path
from urllib.parse import unquote

import anywidget

from jabbanb.errors import InputError
from jabbanb_reports.rendering.pandoc import pandoc, run_program
from jabbanb_widgets.forms.markup import static

# Any other page comes between these two lists.
_FIRST = ("quick-start", "workbench", "charts", "data", "model", "diagnostics", "advice", "paper")
_LAST = ("teaching", "sessions", "commands", "validation", "speed", "api", "architecture")


class Reader(anywidget.AnyWidget):
    """Shows the manual over the workbench. It travels through the widget, so it has no address."""

    _esm = static("manual.js")
    _css = static("start.css")

    def show(self) -> None:
        self.send({}, [manual_html().encode()])


def manual_folder() -> Path:
    package = Path(__file__).resolve().parents[1]
    # An editable install runs from the repository, which keeps it in docs/.
    for folder in (package / "docs", package.parents[1] / "docs"):
        if (folder / "workbench.md").is_file():
            return folder
    raise InputError("The manual is missing from this installation. Install jabbanb again.")


@cache
def manual_html() -> str:
    return render(manual_folder())


def render(folder: Path) -> str:
    names = sorted(path.stem for path in folder.glob("*.md"))
    between = [name for name in names if name not in (*_FIRST, *_LAST)]
    pages = {name: _page(folder, name) for name in (*_FIRST, *between, *_LAST) if name in names}
    contents = "".join(f'<a href="#{name}">{_title(html)}</a>' for name, html in pages.items())
    body = "".join(f'<article id="{name}">{html}</article>' for name, html in pages.items())
    return (
        '<!doctype html><html lang="en"><meta charset="utf-8"><title>jabbanb manual</title>'
        f"<style>{static('manual.css')}</style><nav>{contents}</nav><main>{body}</main></html>"
    )


def _page(folder: Path, name: str) -> str:
    def link(found: re.Match[str]) -> str:
        target, words = found.groups()
        file, _, section = target.partition("#")
        if ":" in file:
            return f'<a href="{target}" target="_blank" rel="noopener">{words}</a>'
        if file and (folder / file).resolve() not in folder.resolve().glob("*.md"):
            return words
        anchor = ".".join(filter(None, [Path(file).stem, section]))
        return f'<a href="#{anchor}">{words}</a>'

    def picture(found: re.Match[str]) -> str:
        path = folder / unquote(found[2])
        content = b64encode(path.read_bytes()).decode() if path.is_file() else ""
        return f'{found[1]}"data:{mimetypes.guess_type(path)[0]};base64,{content}"'

    options = ["--from=gfm", "--to=html", "--mathml", "--wrap=none", f"--id-prefix={name}."]
    html = run_program([pandoc(), *options, f"{name}.md"], folder).decode()
    html = re.sub(r'<a href="([^"]*)"[^>]*>(.*?)</a>', link, html, flags=re.DOTALL)
    return re.sub(r'(<img [^>]*?src=)"([^"]*)"', picture, html)


def _title(html: str) -> str:
    found = re.search(r"<h1[^>]*>(.*?)</h1>", html)
    return found[1] if found else "Untitled"
