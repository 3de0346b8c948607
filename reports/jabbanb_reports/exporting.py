"""`export`, from a session to a folder with its documents, and `render`, for such a folder."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from threading import Event
from typing import Any

from jabbanb.errors import InputError
from jabbanb.progress import Progress, reporting
from jabbanb.session.session import Session
from jabbanb_reports.errors import PaperWarning
from jabbanb_reports.folder import Folder
from jabbanb_reports.formats import PAPER_FORMATS, Format, chosen_formats
from jabbanb_reports.making import PAPER, Making, check_session, quarto_to_use
from jabbanb_reports.parameters import PROJECTION, checked_names
from jabbanb_reports.provenance import disagreeing, disagreement, finished, note_made, remember
from jabbanb_reports.source import assignment
from jabbanb_reports.styles.files import read_own_styles

FilePath = str | PathLike[str]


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
        made = f"Rendered {names} with {self.renderer}" if names else f"Wrote {PAPER}"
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
        Any of "docx", "pdf", "html"; for slides "pptx" and "revealjs"; and for the executive
        summary alone "summary-docx" and "summary-pdf".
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
    parameters |= {PROJECTION + name: value for name, value in dict(projection or {}).items()}
    check_session(session, "export", parameters)
    wanted, program = chosen_formats(formats), quarto_to_use(renderer)
    templates = [template] if isinstance(template, str | PathLike) else list(template or ())
    own_styles = read_own_styles(filter(None, [reference_docx, *templates]))
    target = _opened(folder, wanted)
    with reporting(progress) as report:
        making = Making(target, wanted, program, report, cancel)
        making.write_folder(session, parameters | {"style": style, "title": title}, own_styles)
        return _published(making, [], warn)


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
        Any of "docx", "pdf", "html"; for slides "pptx" and "revealjs"; and for the executive
        summary alone "summary-docx" and "summary-pdf".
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
    wanted, program = chosen_formats(formats), quarto_to_use(renderer)
    target = _opened(folder, wanted)
    for key, each in (wanted or chosen_formats("docx")).items():
        if not (target.path / each.source).is_file():
            raise InputError(
                f"{target.path} has no {each.source}. Export a session to it as {key}."
            )
    with reporting(progress) as report:
        return _published(Making(target, wanted, program, report, cancel), lines, warn)


def _opened(folder: FilePath, wanted: Mapping[str, Format]) -> Folder:
    path = Path(folder).expanduser()
    if any(each.is_file() for each in (path, *path.parents)):
        raise InputError(f"{path} is a file, or lies under one. Name a folder for the paper.")
    target = Folder(path)
    target.adopt_rendered()
    target.check_closed(each.file for each in wanted.values())
    return target


def _published(making: Making, assignments: list[str], warn: bool) -> Exported:
    folder, made = making.folder, list(making.wanted.values())
    with making.all_or_nothing():
        contents = making.render(assignments)
        folder.publish({each.file: finished(folder, each, contents[each]) for each in made})
        note_made(folder, made)
    remember(folder)
    others = [each for each in disagreeing(folder, made[0]) if each not in made] if made else []
    stale = disagreement(folder, made[0], others) if others else []
    notices = [*folder.notices, *making.notices]
    # Exporting one format at a time is usual. Two forms of one paper with two base cases are not.
    is_urgent = assignments and any(each.source == made[0].source for each in others)
    for notice in notices + (stale if is_urgent else []) if warn else ():
        warnings.warn(notice, PaperWarning, stacklevel=3)
    files = {key: folder.path / each.file for key, each in making.wanted.items()}
    return Exported(folder.path, files, making.renderer, (*notices, *stale))
