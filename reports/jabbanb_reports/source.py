"""paper.qmd and slides.qmd: written once, and from then on the author's."""

import json
import re
from collections.abc import Mapping
from os import PathLike
from typing import Any

from jabbanb.errors import InputError
from jabbanb.value import Value
from jabbanb_reports.folder import Folder, digest
from jabbanb_reports.formats import FORMATS
from jabbanb_reports.late_sections import record_cells, sections_with
from jabbanb_reports.parameters import DEFAULTS
from jabbanb_reports.rendering.document import FRONT_MATTER, Document
from jabbanb_reports.styles.files import template
from jabbanb_reports.writing.markup import blocks, with_species

_TITLE = re.compile(r"^title:.*(?:\n[ \t]+.*)*", re.M)


def plain_value(name: str, value: Any) -> Any:
    """A parameter's value as JSON would hold it."""

    def plain(item: Any) -> Any:
        if isinstance(item, Value):
            return item.to_dict()
        if isinstance(item, PathLike):
            return str(item)
        try:
            return item.tolist() if hasattr(item, "tolist") else list(item)
        except TypeError:
            raise InputError(f"{name} cannot be {item!r}. Give text, numbers or a list.") from None

    return json.loads(json.dumps(value, default=plain))


def assignment(name: str, value: Any) -> str:
    """A line of the parameters cell. What Quarto might act on is hidden in escapes."""
    value = plain_value(name, value)
    code = json.dumps(value, ensure_ascii=False) if _is_simple_text(value) else repr(value)
    return f"{name} = " + code.replace("<", r"\x3c").replace("`", r"\x60")


def _is_simple_text(value: Any) -> bool:
    return isinstance(value, str) and value.isprintable()


def write_source(folder: Folder, name: str, title: str, given: Mapping[str, Any]) -> None:
    """Write the document, or bring the title and the parameters of the author's up to date.

    A line changes only if this export sets it, or sets it otherwise than the last export did. If
    the author had changed that line too, their version of the file is kept.
    """
    path = folder.path / name
    is_new = not path.exists()
    before = Document(path, _fresh(name)) if is_new else Document.read(path)
    if is_new and name == FORMATS["docx"].source:
        record_cells(folder)
    last = json.loads(folder.notes.get(name, "{}"))
    last_title = last.pop("title", None)
    names = dict.fromkeys([*DEFAULTS, *given, *last])
    lines = {key: assignment(key, given.get(key, DEFAULTS.get(key))) for key in names}
    text, overruled = before.text, []
    for key, line in lines.items():
        exported = last.get(key, assignment(key, DEFAULTS.get(key)))
        if key in given or line != exported:
            text, replaced = _with_assignment(Document(path, text), key, line)
            overruled += [key] * (replaced not in ("", line, exported))
    title = with_species(title)
    if is_new or title != last_title:
        authors_title = before.options().get("title") not in (None, "", title, last_title)
        overruled += ["title"] * authors_title
        text = _with_title(text, title)
    if overruled:
        folder.keep_copy(name, f"had its own {' and '.join(overruled)}, which this export replaced")
    if is_new or is_as_written(folder, name):
        folder.notes[f"{name} as written"] = digest(text.encode())
    if is_new or text != before.text:
        folder.put(name, text.encode())
    folder.notes[name] = json.dumps({**lines, "title": title})


def is_as_written(folder: Folder, name: str) -> bool:
    """Whether the author has changed nothing in it."""
    text = Document.read(folder.path / name).text
    return digest(text.encode()) == folder.notes.get(f"{name} as written")


def _with_assignment(document: Document, key: str, line: str) -> tuple[str, str]:
    """The text with this line in the parameters cell, and the assignment that it replaces."""
    cell, text = document.parameters_cell(), document.text
    # A value may run on over indented lines, or end in a bracket on a line of its own.
    pattern = re.compile(rf"^{key}\s*=.*(?:\n[ \t\])}}].*)*", re.M)
    if present := pattern.search(text, cell.start, cell.end):
        return text[: present.start()] + line + text[present.end() :], present[0]
    return document.with_assignments([line]).text, ""


def _with_title(text: str, title: str) -> str:
    line = f"title: {json.dumps(title, ensure_ascii=False)}"
    front = FRONT_MATTER.match(text)
    if front is None:
        return f"---\n{line}\n---\n\n{text}"
    options, count = _TITLE.subn(lambda _: line, front[1], count=1)
    return (
        text[: front.start(1)] + (options if count else f"{line}\n{options}") + text[front.end(1) :]
    )


def _fresh(name: str) -> str:
    def cells(part: str) -> str:
        return blocks(
            f'```{{python}}\n#| output: asis\nprint(paper.{part}("{key}"))\n```'
            for key in sections_with(part)
        )

    defaults = "\n".join(assignment(key, value) for key, value in DEFAULTS.items())
    start = template("start.qmd").strip().replace("<<parameters>>", defaults)
    text = template(name).replace("<<start>>", start)
    return text.replace("<<methods>>", cells("methods")).replace("<<results>>", cells("results"))
