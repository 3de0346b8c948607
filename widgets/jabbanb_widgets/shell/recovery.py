"""The offer to recover work that was autosaved by a workbench which has since gone."""

from functools import partial

from jabbanb.session.autosave import Recovery
from jabbanb_widgets.forms.controls import Action, Control, Note
from jabbanb_widgets.shell.workspace import Workspace


def recovery_controls(workspace: Workspace, recovery: Recovery) -> list[Control]:
    return [
        Note(f"Unsaved work from {recovery.saved:%d %b, %H:%M}: {recovery.description}."),
        Action("Recover", partial(_recover, workspace, recovery), primary=True),
        Action("Discard", partial(_discard, workspace, recovery), help="Delete it for good."),
    ]


def _recover(workspace: Workspace, recovery: Recovery) -> None:
    workspace.session.replace_with(recovery.load())
    workspace.offer_recovery, workspace.file = False, None
    workspace.autosave.flush()
    # The old copy goes only once a new one is safely written.
    if workspace.autosave.error is None:
        _discard(workspace, recovery)


def _discard(workspace: Workspace, recovery: Recovery) -> None:
    recovery.discard()
    workspace.recoveries.remove(recovery)
