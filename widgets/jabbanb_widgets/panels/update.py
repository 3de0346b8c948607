"""The Update panel."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from jabbanb.session.updating import present_run
from jabbanb_widgets.forms.controls import Action, Control, Files, Group, Note
from jabbanb_widgets.forms.upload import held_upload
from jabbanb_widgets.panels.update_files import UpdateFiles
from jabbanb_widgets.shell.panel import Panel

_WELCOME = (
    "Drop this year's catch, indices and standard errors, together or one by one. They may hold "
    "the whole revised series, or only the new years.",
    "The base case is kept as it stands, as the previous run. You then see what changed in the old "
    "years, and a bridge from that run to the new one, a change at a time. Settings that you "
    "change afterwards become further steps.",
)


class UpdatePanel(Panel):
    """Add new years of data, and follow the change from the previous run.

    Parameters
    ----------
    session
        The session to show and edit. Panels on the same session stay in step.
    frame
        For the Workbench's own use. Leave it out.

    Examples
    --------
    >>> import jabbanb as jb
    >>> from jabbanb_widgets import UpdatePanel
    >>> panel = UpdatePanel(jb.Session(jb.example()))
    """

    title = "Update"

    def controls(self) -> Iterator[Control]:
        yield Group("Add new years", [Files("Drop or choose this year's files", self.dropped)])
        start, change = self.session.bridge_start, partial(setattr, self.session, "bridge_start")
        about = "The base case as it stands becomes the previous run."
        controls: list[Control] = [
            Action(
                "Start from the present run", lambda: change(present_run(self.session)), help=about
            )
        ]
        if start is not None:
            controls.insert(0, Note(f"{start.name}, to {start.last_year}", "result"))
            about = "The new data stay. Undo brings the bridge back."
            controls.append(Action("Remove the bridge", partial(change, None), help=about))
        yield Group("Start of the bridge", controls)

    def sheet(self) -> Iterator[Control]:
        files = [*UpdateFiles.of(self).controls(self)]
        if files:
            yield Group("This update", files)
        elif self.session.bridge_start is None:
            yield Group("The yearly update", [Note(words) for words in _WELCOME])
        focus = self.workspace.focus
        if (bridge := self.session.cached("bridge", focus)) is not None and bridge.empty:
            yield Note("Nothing that the model uses has changed since the previous run.")

    def dropped(self, paths: list[Path]) -> None:
        UpdateFiles.of(self).add(self, [*map(held_upload, paths)])
