"""The steps that an export, a rendering, a refresh and a preview share."""

import shutil
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event
from typing import Any

from jabbanb.errors import InputError
from jabbanb.progress import Progress, stop_if_cancelled
from jabbanb.session.session import Session
from jabbanb_reports.errors import RenderError
from jabbanb_reports.folder import KEPT, Folder
from jabbanb_reports.formats import FORMATS, Format
from jabbanb_reports.paper import HOST, Host, prepare, save_session
from jabbanb_reports.parameters import DEFAULTS, SESSION_FILE, checked_names
from jabbanb_reports.provenance import note_export
from jabbanb_reports.rendering import builtin, quarto
from jabbanb_reports.rendering.cells import run_cells, run_paper_cells
from jabbanb_reports.rendering.document import Document
from jabbanb_reports.rendering.fonts import font_notices
from jabbanb_reports.source import write_source
from jabbanb_reports.writing.front_matter import title as title_of

RENDERERS = ("auto", "quarto", "builtin")
PAPER = FORMATS["docx"].source
# Where each stage ends on the progress bar.
_ANALYSES_END, _CELLS_END = 0.35, 0.85


def check_session(session: Any, function: str, parameters: Mapping[str, Any]) -> None:
    if not isinstance(session, Session):
        raise InputError(
            f"{function} needs a Session, not a {type(session).__name__}. Open a file with "
            "Session.load, or wrap fits with Session.from_fits."
        )
    if "session_file" in parameters:
        raise InputError(
            f"{function} saves the session that it is given, so takes no session_file."
        )
    checked_names(parameters)


def quarto_to_use(renderer: str) -> str | None:
    if renderer not in RENDERERS:
        raise InputError(f"There is no renderer '{renderer}'. Choose from: {', '.join(RENDERERS)}.")
    program = None if renderer == "builtin" else quarto.find_quarto()
    if renderer == "quarto" and program is None:
        raise InputError("Quarto was not found. Install it, or use the built-in renderer.")
    return program


@contextmanager
def scratch_folder(original: Path | None) -> Iterator[Folder]:
    """A copy of a paper's folder, or an empty one, in which to render without leaving a trace."""
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        path = Path(scratch, "paper")
        if original is not None:
            unused = shutil.ignore_patterns(".*", "~$*", KEPT, *(f.file for f in FORMATS.values()))
            shutil.copytree(original, path, ignore=unused, ignore_dangling_symlinks=True)
        yield Folder(path)


@dataclass
class Making:
    """One run in one folder. `program` is Quarto, or None for the built-in renderer."""

    folder: Folder
    wanted: Mapping[str, Format]
    program: str | None
    report: Progress
    cancel: Event | None
    notices: list[str] = field(default_factory=list)
    _sessions: dict[Path, Session] = field(default_factory=dict)
    _prose: str | None = None

    @property
    def renderer(self) -> str:
        return quarto.description(self.program) if self.program else builtin.description()

    def write_folder(
        self, session: Session, arguments: Mapping[str, Any], own_styles: Mapping[str, bytes]
    ) -> None:
        """Compute what the paper needs, and save it. `arguments` are the title and parameters."""
        folder, sources, session = self.folder, self._sources(), session.snapshot()
        given = {name: value for name, value in arguments.items() if value is not None}
        if "title" in given:
            session.paper = session.paper.replace(title=given.pop("title"))
        if session.paper.sections:
            given.setdefault("sections", session.paper.sections)
        if session.paper.interval != DEFAULTS["interval"]:
            given.setdefault("interval", session.paper.interval)
        view, _ = prepare(
            session,
            checked_names(given),
            lambda share, step: self.report(_ANALYSES_END * share, step),
            self.cancel,
        )
        folder.path.mkdir(parents=True, exist_ok=True)
        try:
            for name in sources:
                write_source(folder, name, title_of(view), given)
            note_export(folder, arguments)
            for name, content in own_styles.items():
                folder.write(name, content)
            save_session(folder, session)
        finally:
            folder.save_record()
        self._sessions = {folder.path / SESSION_FILE: session}

    def render(self, assignments: list[str]) -> dict[Format, bytes]:
        """The documents' contents. None of them is written."""
        folder, wanted, program, steps = self.folder, self.wanted, self.program, count()

        def on_step(step: str) -> None:
            # The number of exhibits is known only once they are drawn, so the bar slows down.
            self.report(_CELLS_END - (_CELLS_END - _ANALYSES_END) * 0.96 ** next(steps), step)

        writers = {each.writer for each in wanted.values()}
        needs_png = bool(program or not wanted or writers & {"docx", "pptx"})
        host = Host(folder, self._sessions, on_step, self.cancel, needs_png)
        documents = {
            name: Document.read(folder.path / name).with_assignments(assignments)
            for name in dict.fromkeys([each.source for each in wanted.values()] or [PAPER])
        }
        printed = {}
        for host.source, document in documents.items():
            run = run_paper_cells if program else run_cells
            printed[host.source] = run(document, {HOST: host})
        folder.save_record()

        def convert(each: Format) -> bytes:
            stop_if_cancelled(self.cancel)
            self.report(_CELLS_END, f"Rendering {each.file}")
            document = documents[each.source]
            if program:
                return quarto.convert(program, document, each, self.cancel)
            return builtin.convert(document, printed[each.source], each.writer)

        # Quarto's runs share the folder, so they must take turns.
        with ThreadPoolExecutor(1 if program else 3) as pool:
            made = dict(zip(wanted.values(), pool.map(convert, wanted.values()), strict=True))
        folder.reload()
        stop_if_cancelled(self.cancel)
        prose = "".join(document.text for document in documents.values())
        self._prose = prose if PAPER in documents else None
        self.notices += [*host.notices, *font_notices(prose + "".join(printed.values()))]
        return made

    @contextmanager
    def all_or_nothing(self) -> Iterator[None]:
        """Around the rendering and the writing of the documents."""
        try:
            yield
            if self._prose is not None:
                self.folder.remove_unused(("figures", "tables"), self._prose)
        except RenderError as error:
            kept = [*self.folder.notices, "No document was replaced."]
            raise RenderError("\n".join([str(error), *kept])) from error
        finally:
            self.folder.save_record()
        self.report(1, "Done")

    def _sources(self) -> list[str]:
        """The documents to write or update. One already there must be from an earlier export."""
        names = dict.fromkeys(each.source for each in FORMATS.values())
        present = [name for name in names if (self.folder.path / name).exists()]
        for name in present:
            Document.read(self.folder.path / name).parameters_cell()
        wanted = [each.source for each in self.wanted.values()]
        return list(dict.fromkeys([PAPER, *present, *wanted]))
