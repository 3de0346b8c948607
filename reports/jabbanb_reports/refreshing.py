"""`refresh`: new results into a Word file that people have edited."""

import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import astuple, dataclass, fields
from io import BytesIO
from os import PathLike
from pathlib import Path
from threading import Event
from typing import Any

import docx
import pandas as pd

from jabbanb.errors import InputError
from jabbanb.progress import Progress, reporting
from jabbanb.session.file.atomic import replacing
from jabbanb.session.session import Session
from jabbanb_reports.errors import PaperWarning, RenderError
from jabbanb_reports.folder import KEPT, Folder, check_closed, kept_copy
from jabbanb_reports.formats import FORMATS
from jabbanb_reports.making import Making, check_session, quarto_to_use, scratch_folder
from jabbanb_reports.parameters import checked_names
from jabbanb_reports.provenance import (
    disagreeing,
    disagreement,
    is_home,
    note_made,
    origin_of,
    remember,
    remembered,
)
from jabbanb_reports.source import assignment
from jabbanb_reports.word.changes import Change
from jabbanb_reports.word.merging import Merged, merge
from jabbanb_reports.word.opening import LARGEST_FILE, opened
from jabbanb_reports.word.record import Origin, saved

_CHANGES_SHOWN = 15


@dataclass(frozen=True, eq=False)
class Refreshed:
    """What a refresh did. Printed, it gives the first of the changes.

    Parameters
    ----------
    file
        The Word file.
    earlier
        A copy of it from before, or None if there was nothing to change.
    changes
        A row for each number, phrase or exhibit: `where`, `context`, `before`, `after`, `outcome`.
    list_of_changes
        A text file of the same, beside `earlier`, or None if there were none.
    comments
        How many edited passages were left as they are, with a comment.
    notices
        What the author should know, such as a reference to a figure that was deleted.

    Examples
    --------
    >>> import jabbanb as jb
    >>> from jabbanb_reports import Refreshed, export, refresh
    >>> session = jb.Session(jb.example())
    >>> name = session.add("Base case")
    >>> made = export(session, "paper", formats="docx", sections=["record"])
    >>> done: Refreshed = refresh(session, made.files["docx"])
    >>> len(done.changes)
    0
    """

    file: Path
    earlier: Path | None
    changes: pd.DataFrame
    list_of_changes: Path | None
    comments: int
    notices: tuple[str, ...]

    @property
    def summary(self) -> str:
        """The outcome in a few sentences."""
        if self.earlier is None:
            return f"{self.file} was up to date."
        counts = Counter(self.changes["outcome"])
        tally = ", ".join(f"{count} {outcome}" for outcome, count in counts.items())
        return (
            f"Refreshed {self.file}. Changes: {tally or 'only the numbering'}. "
            f"The earlier file is {KEPT}/{self.earlier.name}."
        )

    def __repr__(self) -> str:
        rows = self.changes.head(_CHANGES_SHOWN).itertuples(index=False)
        lines = [self.summary, *(f"  {Change(*row)}" for row in rows)]
        if self.list_of_changes is not None:
            lines.append(f"The whole list is in {self.list_of_changes}.")
        return "\n".join([*lines, *self.notices])


def refresh(
    session: Session,
    file: str | PathLike[str],
    *,
    title: str | None = None,
    renderer: str = "auto",
    progress: Progress | bool | None = None,
    cancel: Event | None = None,
    warn: bool = True,
    **parameters: Any,
) -> Refreshed:
    """Bring the generated text, tables and figures of an edited Word file up to date, in place.

    All that people added stays. A generated passage that was reworded is left alone, and gets a
    comment with the new text. One that was deleted stays deleted.

    Parameters
    ----------
    session
        The assessment. Whatever the paper needs and it lacks is computed first.
    file
        A Word file that `export` made, under any name and in any folder.
    title
        A new title for the paper.
    renderer
        "quarto", "builtin", or "auto" for Quarto if it is found.
    progress
        True for a bar, or a function to call with the share done and the step's name.
    cancel
        A `threading.Event`. Setting it stops the work.
    warn
        Give what the author must act on as a `PaperWarning` too.
    **parameters
        As for `export`. Those left out stay as they were for this file.

    Returns
    -------
    Refreshed
        The `changes`, and the path of the `earlier` file.

    Raises
    ------
    RenderError
        If the file is open, damaged or not from an export. It is left as it was.

    Examples
    --------
    >>> import jabbanb as jb
    >>> from jabbanb_reports import export, refresh
    >>> session = jb.Session(jb.example())
    >>> name = session.add("Base case")
    >>> made = export(session, "paper", formats="docx", sections=["record"])
    >>> session.seed = 2
    >>> refresh(session, "paper/paper.docx").changes["after"].tolist()
    ['2']
    """
    check_session(session, "refresh", parameters)
    path, program = Path(file).expanduser().resolve(), quarto_to_use(renderer)
    content = _read(path)
    document, record = opened(content, path.name)
    origin, made = record.origin, FORMATS[record.origin.format]
    given = {k: v for k, v in {**parameters, "title": title}.items() if v is not None}
    once = {k: v for k, v in origin.once.items() if k not in (*given, "session_file")}
    checked_names(once)
    arguments = {k: v for k, v in origin.arguments.items() if k != "session_file"} | given
    with reporting(progress) as report, _folder_for(path, origin) as folder:
        is_the_folders = path == folder.path / made.file
        was_intact = is_the_folders and folder.intact(made.file)
        making = Making(folder, {origin.format: made}, program, report, cancel)
        making.write_folder(session, arguments, {})
        with making.all_or_nothing():
            new = making.render([assignment(*each) for each in once.items()])[made]
            successor = origin_of(folder, made).model_copy(update={"folder_id": origin.folder_id})
            merged = merge(document, record, docx.Document(BytesIO(new)), successor)
            earlier = _replace(path, content, saved(document)) if merged.is_changed else None
            if is_the_folders:
                note_made(folder, [made])
            if was_intact:
                folder.adopt(made.file)
        # Those of a scratch copy are about files that are gone.
        about_files = folder.notices if folder.path in path.parents else []
        urgent = [*about_files, *making.notices, *_broken_references(merged)]
        others = disagreement(folder, made, disagreeing(folder, made))
    for notice in urgent if warn else ():
        warnings.warn(notice, PaperWarning, stacklevel=2)
    columns = [each.name for each in fields(Change)]
    changes = pd.DataFrame(map(astuple, merged.changes), columns=columns)
    listing = _write_list(earlier, merged) if earlier and merged.changes else None
    return Refreshed(path, earlier, changes, listing, merged.comments, (*urgent, *others))


def _read(path: Path) -> bytes:
    if not path.is_file():
        raise InputError(f"There is no file {path}. Name the Word file, such as paper/paper.docx.")
    check_closed(path)
    if path.stat().st_size > LARGEST_FILE:
        raise InputError(f"{path.name} is over {LARGEST_FILE >> 20} MB. Compress its pictures.")
    return path.read_bytes()


@contextmanager
def _folder_for(path: Path, origin: Origin) -> Iterator[Folder]:
    """The paper's folder if the file is in it. A copy that lies elsewhere leaves that alone."""
    if home := next((each for each in path.parents[:2] if is_home(each, origin)), None):
        folder = Folder(home)
        folder.adopt_rendered()
        remember(folder)
        yield folder
        return
    home = remembered(origin)
    if home is None and origin.needs_folder:
        raise RenderError(
            f"{path.name} has text from its author's own {FORMATS[origin.format].source}, which "
            "was not found, so it was left as it is. Put it in the folder that it was exported "
            "to, under any name, and refresh it there."
        )
    with scratch_folder(home) as folder:
        yield folder


def _replace(path: Path, before: bytes, after: bytes) -> Path:
    if _read(path) != before:
        raise RenderError(f"{path.name} was saved during the refresh. Refresh it again.")
    try:
        earlier = kept_copy(path, path.parent if path.parent.name == KEPT else path.parent / KEPT)
    except OSError as error:
        raise RenderError(f"No copy of {path.name} could be kept: {error}.") from None
    with replacing(path) as stream:
        stream.write(after)
    return earlier


def _write_list(earlier: Path, merged: Merged) -> Path:
    for name, picture in merged.pictures.items():
        earlier.with_name(name).write_bytes(picture)
    path = earlier.with_name(f"{earlier.stem}-changes.txt")
    # The mark lets Notepad know the encoding.
    path.write_text("".join(f"{each}\n" for each in merged.changes), encoding="utf-8-sig")
    return path


def _broken_references(merged: Merged) -> list[str]:
    return [
        f"The paragraph {quote} refers to a figure, table or section that is not in the file. "
        "Reword it, or Word will show an error there when it updates its fields."
        for quote in merged.broken_references
    ]
