"""`export`, from a session to a folder with its documents, and `render`, for such a folder."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import count
from os import PathLike
from pathlib import Path
from threading import Event
from typing import Any

from jabbanb.errors import InputError
from jabbanb.progress import Progress, reporting, stop_if_cancelled
from jabbanb.session.session import Session
from jabbanb_reports.errors import PaperWarning, RenderError
from jabbanb_reports.folder import Folder
from jabbanb_reports.formats import FORMATS, PAPER_FORMATS, Format, chosen_formats
from jabbanb_reports.paper import HOST, Host, prepare, save_session
from jabbanb_reports.parameters import DEFAULTS, PROJECTION, SESSION_FILE, checked_names
from jabbanb_reports.rendering import builtin, quarto
from jabbanb_reports.rendering.cells import run_cells, run_paper_cells
from jabbanb_reports.rendering.document import Document
from jabbanb_reports.rendering.fonts import font_notices
from jabbanb_reports.source import assignment, write_source
from jabbanb_reports.styles.files import read_own_styles
from jabbanb_reports.writing.front_matter import title as title_of

FilePath = str | PathLike[str]
RENDERERS = ("auto", "quarto", "builtin")
_PAPER = FORMATS["docx"].source
# Where each stage ends on the progress bar.
_ANALYSES_END, _CELLS_END = 0.35, 0.85


@dataclass(frozen=True)
class Exported:
    """What was made: the documents by format, the renderer that ran, and what to know of it.

    Parameters
    ----------
    folder
        The paper's folder.
    files
        The path of each document, by format, such as "docx".
    renderer
        The program that made them.
    notices
        What the author should know, such as a missing font.

    Examples
    --------
    >>> import jabbanb as jb
    >>> from jabbanb_reports import Exported, export
    >>> fit = jb.fit(jb.example(), jb.Scenario(catch_error="none"))
    >>> session = jb.Session.from_fits({"Base case": fit})
    >>> made: Exported = export(session, "paper", formats=[], sections=["data"])
    >>> made.folder.name
    'paper'
    """

    folder: Path
    files: dict[str, Path]
    renderer: str
    notices: tuple[str, ...]

    def __repr__(self) -> str:
        names = ", ".join(path.name for path in self.files.values())
        made = f"Rendered {names} with {self.renderer}" if names else f"Wrote {_PAPER}"
        return "\n".join([f"{made} in {self.folder}", *self.notices])


def export(
    session: Session,
    folder: FilePath,
    *,
    style: str | None = None,
    title: str | None = None,
    formats: str | Iterable[str] = PAPER_FORMATS,
    projection: Mapping[str, Any] | None = None,
    reference_docx: FilePath | None = None,
    template: FilePath | Sequence[FilePath] | None = None,
    renderer: str = "auto",
    progress: Progress | bool | None = None,
    cancel: Event | None = None,
    warn: bool = True,
    **parameters: Any,
) -> Exported:
    """Write a folder that stands alone, with paper.qmd in it, and render that.

    Exporting to the same folder again updates the numbers, tables and figures and keeps the
    author's words. Whatever is left as None is taken from the session.

    Parameters
    ----------
    session
        The assessment. Whatever the paper needs and it lacks is computed first.
    folder
        The folder to write. It is made if need be.
    style
        "iotc" or "iccat".
    title
        The paper's title.
    formats
        Any of "docx", "pdf", "html", and for slides "pptx" and "revealjs".
    projection
        Changes to the session's projection settings, such as `{"years": 15}`.
    reference_docx, template
        The author's own Word document or template, presentation, Typst rules or CSS.
    renderer
        "quarto", "builtin", or "auto" for Quarto if it is found.
    progress
        True for a bar, or a function to call with the share done and the step's name.
    cancel
        A `threading.Event`. Setting it stops the work.
    warn
        Give each of the result's `notices` as a `PaperWarning` too.
    **parameters
        base_case, scenarios, sections, interval, status_interval, or projection_ and a setting.

    Returns
    -------
    Exported
        The documents' paths by format in `files`, and any `notices` for the author.

    Raises
    ------
    RenderError
        If a document cannot be made or replaced. The previous documents are left as they were.

    Examples
    --------
    >>> import jabbanb as jb
    >>> from jabbanb_reports import export
    >>> fit = jb.fit(jb.example(), jb.Scenario(catch_error="none"))
    >>> session = jb.Session.from_fits({"Base case": fit})
    >>> made = export(session, "paper", title="Billfish", formats="html", sections=["data"])
    >>> made.files["html"].name
    'paper.html'
    """
    if not isinstance(session, Session):
        raise InputError(
            f"export needs a Session, not a {type(session).__name__}. Open a file with "
            "Session.load, or wrap fits with Session.from_fits."
        )
    if "session_file" in parameters:
        raise InputError("export saves the session that it is given, so takes no session_file.")
    parameters |= {PROJECTION + name: value for name, value in dict(projection or {}).items()}
    parameters["style"] = style
    if parameters.get("sections") is None:
        parameters["sections"] = session.paper.sections or None
    if parameters.get("interval") is None and session.paper.interval != DEFAULTS["interval"]:
        parameters["interval"] = session.paper.interval
    checked = checked_names(parameters)
    given = {name: value for name, value in parameters.items() if value is not None}
    wanted, program = chosen_formats(formats), _quarto_to_use(renderer)
    templates = [template] if isinstance(template, str | PathLike) else list(template or ())
    own_styles = read_own_styles(filter(None, [reference_docx, *templates]))
    target = _opened(folder, wanted)
    sources = _sources(target, wanted)
    session = session.snapshot()
    if title is not None:
        session.paper = session.paper.replace(title=title)
    with reporting(progress) as report:
        view, _ = prepare(
            session, checked, lambda share, step: report(_ANALYSES_END * share, step), cancel
        )
        target.path.mkdir(parents=True, exist_ok=True)
        try:
            for name in sources:
                write_source(target, name, title_of(view), given)
            for name, content in own_styles.items():
                target.write(name, content)
            save_session(target, session)
        finally:
            target.save_record()
        sessions = {target.path / SESSION_FILE: session}
        return _told(_render(target, wanted, [], program, sessions, report, cancel), warn)


def render(
    folder: FilePath,
    *,
    formats: str | Iterable[str] = PAPER_FORMATS,
    renderer: str = "auto",
    progress: Progress | bool | None = None,
    cancel: Event | None = None,
    warn: bool = True,
    **parameters: Any,
) -> Exported:
    """Render an exported folder again, as `quarto render` would. Parameters hold for this run.

    Parameters
    ----------
    folder
        A folder that `export` wrote.
    formats
        Any of "docx", "pdf", "html", and for slides "pptx" and "revealjs".
    renderer
        "quarto", "builtin", or "auto" for Quarto if it is found.
    progress
        True for a bar, or a function to call with the share done and the step's name.
    cancel
        A `threading.Event`. Setting it stops the work.
    warn
        Give each of the result's `notices` as a `PaperWarning` too.
    **parameters
        style, base_case, scenarios, sections, interval, status_interval, or projection_ and a
        setting.

    Returns
    -------
    Exported
        The documents' paths by format in `files`, and any `notices` for the author.

    Examples
    --------
    >>> import jabbanb as jb
    >>> from jabbanb_reports import export, render
    >>> fit = jb.fit(jb.example(), jb.Scenario(catch_error="none"))
    >>> session = jb.Session.from_fits({"Base case": fit})
    >>> written = export(session, "paper", formats=[], sections=["data"])
    >>> render("paper", formats="html", style="iccat").files["html"].name
    'paper.html'
    """
    checked_names(parameters)
    lines = [assignment(name, value) for name, value in parameters.items() if value is not None]
    wanted, program = chosen_formats(formats), _quarto_to_use(renderer)
    target = _opened(folder, wanted)
    for key, each in (wanted or chosen_formats("docx")).items():
        if not (target.path / each.source).is_file():
            raise InputError(
                f"{target.path} has no {each.source}. Export a session to it as {key}."
            )
    with reporting(progress) as report:
        return _told(_render(target, wanted, lines, program, {}, report, cancel), warn)


def _opened(folder: FilePath, wanted: Mapping[str, Format]) -> Folder:
    path = Path(folder).expanduser()
    if any(each.is_file() for each in (path, *path.parents)):
        raise InputError(f"{path} is a file, or lies under one. Name a folder for the paper.")
    target = Folder(path)
    target.adopt_rendered()
    target.check_closed(each.file for each in wanted.values())
    return target


def _sources(folder: Folder, wanted: Mapping[str, Format]) -> list[str]:
    """The documents to write or update. One already there must be from an earlier export."""
    names = dict.fromkeys(each.source for each in FORMATS.values())
    present = [name for name in names if (folder.path / name).exists()]
    for name in present:
        Document.read(folder.path / name).parameters_cell()
    return list(dict.fromkeys([_PAPER, *present, *(each.source for each in wanted.values())]))


def _quarto_to_use(renderer: str) -> str | None:
    if renderer not in RENDERERS:
        raise InputError(f"There is no renderer '{renderer}'. Choose from: {', '.join(RENDERERS)}.")
    program = None if renderer == "builtin" else quarto.find_quarto()
    if renderer == "quarto" and program is None:
        raise InputError("Quarto was not found. Install it, or use the built-in renderer.")
    return program


def _render(
    folder: Folder,
    wanted: Mapping[str, Format],
    assignments: list[str],
    program: str | None,
    sessions: dict[Path, Session],
    report: Progress,
    cancel: Event | None,
) -> Exported:
    steps = count()

    def on_step(step: str) -> None:
        # The number of exhibits is known only once they are drawn, so the bar slows as it fills.
        report(_CELLS_END - (_CELLS_END - _ANALYSES_END) * 0.96 ** next(steps), step)

    needs_png = bool(program or not wanted or wanted.keys() & {"docx", "pptx"})
    host = Host(folder, sessions, on_step, cancel, needs_png)
    documents = {
        name: Document.read(folder.path / name).with_assignments(assignments)
        for name in dict.fromkeys([each.source for each in wanted.values()] or [_PAPER])
    }
    run = run_paper_cells if program else run_cells

    def convert(each: Format) -> bytes:
        stop_if_cancelled(cancel)
        report(_CELLS_END, f"Rendering {each.file}")
        document = documents[each.source]
        if program:
            return quarto.convert(program, document, each, cancel)
        return builtin.convert(document, printed[each.source], each.writer)

    try:
        printed = {name: run(document, {HOST: host}) for name, document in documents.items()}
        folder.save_record()
        # Quarto's runs share the folder, so they must take turns.
        with ThreadPoolExecutor(1 if program else 3) as pool:
            made = dict(zip(wanted.values(), pool.map(convert, wanted.values()), strict=True))
        folder.reload()
        stop_if_cancelled(cancel)
        folder.publish({each.file: content for each, content in made.items()})
    except RenderError as error:
        kept = [*folder.notices, "No document was replaced."]
        raise RenderError("\n".join([str(error), *kept])) from error
    finally:
        folder.save_record()
    prose = "".join(document.text for document in documents.values())
    if _PAPER in documents:
        folder.remove_unused(("figures", "tables"), prose)
        folder.save_record()
    report(1, "Done")
    return Exported(
        folder.path,
        {key: folder.path / each.file for key, each in wanted.items()},
        quarto.description(program) if program else builtin.description(),
        (*folder.notices, *font_notices(prose + "".join(printed.values()))),
    )


def _told(result: Exported, warn: bool) -> Exported:
    for notice in result.notices if warn else ():
        warnings.warn(notice, PaperWarning, stacklevel=3)
    return result
