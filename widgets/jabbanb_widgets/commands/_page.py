"""The page that `jabbanb app` serves, and how a browser tab finds its work in a new kernel."""

import json
import os
from contextlib import suppress
from functools import cache
from pathlib import Path
from urllib.parse import parse_qsl

from jabbanb.errors import InputError
from jabbanb.jabba.files import is_jabbas
from jabbanb.jabba.sessions import read_jabba
from jabbanb.session.autosave import load_unsaved, recoverable
from jabbanb.session.file.archive import SUFFIX
from jabbanb.session.file.atomic import replacing
from jabbanb.session.session import Session
from jabbanb_widgets.forms.markup import styled
from jabbanb_widgets.shell.workspace import Workspace
from jabbanb_widgets.workbench import Workbench


@cache
def page(folder: str, file: str | None, bookmarks: str) -> Workbench:
    """A Workbench that fills the window, working in `folder`, on a session file if one is given.

    A reload calls this again in the same kernel, and gets the same Workbench. A tab that was
    duplicated starts from a copy of the other's work.
    """
    os.chdir(folder)
    address = dict(parse_qsl(os.environ["QUERY_STRING"]))
    bookmark = Bookmark(Path(bookmarks, address["tab"]))
    workbench = bookmark.reopen()
    if workbench is None and address.get("copy", "").isalnum():
        workbench = Bookmark(Path(bookmarks, address["copy"])).reopen()
    if workbench is None and file is not None and is_jabbas(Path(file)):
        workbench = Workbench(read_jabba(file), tab="JABBA")
    if workbench is None:
        workbench = Workbench(None if file is None else Session.load(file))
        workbench.workspace.file = None if file is None else Path(file)
    bookmark.follow(workbench)
    return styled(workbench, "jb-app")


class Bookmark:
    """Where a tab's work is and what it was showing, on disk for as long as the server runs."""

    def __init__(self, stem: Path) -> None:
        self._path = stem.with_suffix(".json")
        # Autosave keeps no copy of saved work, and another tab may since have replaced its file.
        self._as_saved = stem.with_suffix(SUFFIX)
        self._written = ""

    def reopen(self) -> Workbench | None:
        if not self._path.exists():
            return None
        place = json.loads(self._path.read_text(encoding="utf-8"))
        unsaved = Path(place["autosave"])
        copies = filter(Path.exists, (unsaved, self._as_saved))
        newest = max(copies, key=os.path.getmtime, default=None)
        if newest is None:
            return None
        session = load_unsaved(newest) if newest == unsaved else Session.load(newest)
        workspace = Workspace.of(session)
        workspace.auto_fit, workspace.offer_recovery = place["auto_fit"], False
        workspace.set_focus(place["focus"])
        workspace.file = place["file"] and Path(place["file"])
        workspace.file_version = place["file_version"]
        workspace.autosave.flush()
        workbench = Workbench(session, tab=place["tab"])
        # A copy that is not on offer belongs to a tab that is still open.
        for old in recoverable():
            if old.path == unsaved and workspace.autosave.error is None:
                self._note(workbench)
                old.discard()
                workspace.look_for_recoveries()
        return workbench

    def follow(self, workbench: Workbench) -> None:
        def copy_if_saved(_: object = None) -> None:
            if not workbench.session.unsaved:
                with suppress(InputError):
                    workbench.session.snapshot().save(self._as_saved)

        workbench.session.subscribe(copy_if_saved)
        workbench.workspace.after_refresh = lambda: self._note(workbench)
        copy_if_saved()
        self._note(workbench)

    def _note(self, workbench: Workbench) -> None:
        workspace = workbench.workspace
        place = {
            "autosave": str(workspace.autosave.path),
            "file": workspace.file and str(workspace.file),
            "file_version": workspace.file_version,
            "tab": workbench.tabs.value,
            "focus": workspace.focus,
            "auto_fit": workspace.auto_fit,
        }
        if (text := json.dumps(place)) != self._written:
            # A full disk must not stop the work. Autosave reports it.
            with suppress(InputError):
                with replacing(self._path) as stream:
                    stream.write(text.encode())
                self._written = text
