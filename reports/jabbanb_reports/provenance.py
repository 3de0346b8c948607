"""What each document was made from: to tell when two disagree, and to make one again."""

import ast
import json
import os
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from typing import Any
from uuid import uuid4
from zipfile import is_zipfile

from platformdirs import user_cache_path

from jabbanb.display.view import View
from jabbanb.session.state import SETTINGS
from jabbanb.value import Value
from jabbanb.wording import listed
from jabbanb_reports.folder import RECORD, Folder, digest
from jabbanb_reports.formats import FORMATS, Format
from jabbanb_reports.parameters import DEFAULTS
from jabbanb_reports.rendering.document import Document
from jabbanb_reports.source import is_as_written, plain_value
from jabbanb_reports.word.record import Origin, stamped

_ID, _ARGUMENTS = "identifier", "arguments"


def note_export(folder: Folder, arguments: Mapping[str, Any]) -> None:
    """The title and parameters that were asked for, as against those taken from the session."""
    asked = {name: plain_value(name, each) for name, each in arguments.items() if each is not None}
    folder.notes[_ARGUMENTS] = json.dumps(asked)


def note_run(folder: Folder, source: str, view: View, parameters: Mapping[str, Any]) -> None:
    """What the cells of `source` are about to report."""
    written = DEFAULTS | _assigned(Document.read(folder.path / source).parameters_cell().code)
    values = {name: plain_value(name, each) for name, each in parameters.items()}
    once = {name: each for name, each in values.items() if each != written.get(name)}
    folder.notes[f"run of {source}"] = json.dumps({"results": _results(view), "once": once})


def finished(folder: Folder, made: Format, content: bytes) -> bytes:
    """A document as it is handed over: a Word file gains what a refresh needs."""
    is_word = made.writer == "docx" and is_zipfile(BytesIO(content))
    return stamped(content, origin_of(folder, made)) if is_word else content


def note_made(folder: Folder, made: Iterable[Format]) -> None:
    folder.notes |= {f"made {each.file}": json.dumps(_run(folder, each)) for each in made}


def disagreeing(folder: Folder, made: Format) -> list[Format]:
    """The folder's documents that report other results than the run that has just ended."""
    run = _run(folder, made)
    # One with no note is from before notes were kept, and so had no parameter for one run.
    unnoted = json.dumps({} if run.get("once") else run)
    return [
        each
        for each in FORMATS.values()
        if (folder.path / each.file).is_file()
        and json.loads(folder.notes.get(f"made {each.file}", unnoted)).get("results")
        != run.get("results")
    ]


def disagreement(folder: Folder, made: Format, others: Iterable[Format]) -> list[str]:
    names = [each.file for each in others]
    if not names:
        return []
    once = _run(folder, made).get("once")
    cause = f", which had its own {listed(list(once))} for this run" if once else ""
    were, them = ("was", "it") if len(names) == 1 else ("were", "them")
    return [
        f"{listed(names)} {were} made from other data, settings or parameters than this "
        f"rendering{cause}, so the numbers may differ. Make {them} again before sharing {them}."
    ]


def origin_of(folder: Folder, made: Format) -> Origin:
    identifier = folder.notes.setdefault(_ID, uuid4().hex)
    if _ARGUMENTS in folder.notes:
        arguments = json.loads(folder.notes[_ARGUMENTS])
    else:
        lines = json.loads(folder.notes.get(made.source, "{}"))
        arguments = _assigned("\n".join(line for name, line in lines.items() if name != "title"))
    return Origin(
        folder_id=identifier,
        format=next(key for key, each in FORMATS.items() if each == made),
        arguments=arguments,
        once=_run(folder, made).get("once", {}),
        needs_folder=not is_as_written(folder, made.source),
    )


def is_home(path: Path, origin: Origin) -> bool:
    """Whether this is the folder that the document was exported to."""
    try:
        return json.loads((path / RECORD).read_bytes())["notes"][_ID] == origin.folder_id
    except (OSError, ValueError, KeyError, TypeError):
        return False


def remember(folder: Folder) -> None:
    """Its place is noted on this computer, and not in a file that is sent to others."""
    with suppress(OSError):
        if note := _note_of_place(folder.notes.get(_ID, "")):
            note.parent.mkdir(parents=True, exist_ok=True)
            note.write_bytes(os.fsencode(folder.path))


def remembered(origin: Origin) -> Path | None:
    with suppress(OSError):
        if note := _note_of_place(origin.folder_id):
            path = Path(os.fsdecode(note.read_bytes()))
            return path if is_home(path, origin) else None
    return None


def _note_of_place(identifier: str) -> Path | None:
    cache = os.environ.get("JABBANB_CACHE") or user_cache_path("jabbanb", appauthor=False)
    return Path(cache, "papers", identifier) if re.fullmatch("[0-9a-f]{32}", identifier) else None


def _run(folder: Folder, made: Format) -> dict[str, Any]:
    return json.loads(folder.notes.get(f"run of {made.source}", "{}"))


def _assigned(code: str) -> dict[str, Any]:
    """The values other than None that this code assigns, where they are plain to see."""
    values = {}
    with suppress(SyntaxError):
        for statement in ast.parse(code).body:
            match statement:
                case ast.Assign(targets=[ast.Name(id=name)], value=value):
                    with suppress(ValueError):
                        values[name] = plain_value(name, ast.literal_eval(value))
    return {name: value for name, value in values.items() if value is not None}


def _results(view: View) -> str:
    """A hash of whatever decides the numbers."""

    def plain(item: Any) -> Any:
        if isinstance(item, Mapping):
            return dict(item)
        return item.to_dict() if isinstance(item, Value) else getattr(item, "fingerprint", None)

    session = view.session
    settings = {name: getattr(session, name) for name in SETTINGS if name != "paper"}
    scenarios = {name: session.scenarios[name] for name in view.scenarios}
    choices = view.scenario, view.style, view.interval, view.status_interval
    parts = session.data, scenarios, session.weights, settings, choices
    return digest(json.dumps(parts, default=plain).encode())[:16]
