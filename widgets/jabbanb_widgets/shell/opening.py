"""Opening another session in place of the one on screen."""

from pathlib import Path

from jabbanb.session.autosave import Autosave
from jabbanb.session.session import Session
from jabbanb_widgets.shell.workspace import Workspace


def take_session(workspace: Workspace, session: Session, path: Path | None) -> None:
    """Undo lasts only as long as the kernel, so unsaved work is also put by for recovery."""
    current = workspace.session
    if current.unsaved and (current.data is not None or current.ss3_runs):
        Autosave(current).close()
        workspace.offer_recovery = True
    current.replace_with(session)
    workspace.file = path
    workspace.look_for_recoveries()
