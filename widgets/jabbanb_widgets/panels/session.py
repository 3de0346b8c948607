"""The Session panel: saving, opening and recovering, and the sampler's settings."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from jabbanb.session.file.archive import SUFFIX
from jabbanb.session.session import Session
from jabbanb_widgets.forms.controls import Action, Control, Files, Group, Note, Number, Row, Text
from jabbanb_widgets.forms.typed_paths import read_path
from jabbanb_widgets.forms.value_controls import settings_controls
from jabbanb_widgets.shell.opening import take_session
from jabbanb_widgets.shell.panel import Panel
from jabbanb_widgets.shell.recent import nearby_sessions
from jabbanb_widgets.shell.recovery import recovery_controls
from jabbanb_widgets.shell.show_code import DEFAULT_FILE

_MOST_NEARBY = 8
_SAMPLING = {
    "ess": "Effective draws",
    "rhat": "Largest R-hat",
    "draws": "Draws kept",
    "max_iterations": "Most iterations",
}


class SessionPanel(Panel):
    """Save, open and recover the session, and set the seed and how long to sample.

    Parameters
    ----------
    session
        The session to show and edit. Panels on the same session stay in step.
    frame
        For the Workbench's own use. Leave it out.

    Examples
    --------
    >>> import jabbanb as jb
    >>> from jabbanb_widgets import SessionPanel
    >>> panel = SessionPanel(jb.Session(jb.example()))
    """

    title = "Save and open"
    requires = "nothing"

    def prepare(self) -> None:
        self._name = str(self.workspace.file or DEFAULT_FILE)
        self._in_the_way: Path | None = None

    def look_around(self) -> None:
        self.workspace.look_for_recoveries()

    def controls(self) -> Iterator[Control]:
        session = self.session
        seed = Number(
            "Seed",
            session.seed,
            partial(setattr, session, "seed"),
            whole=True,
            help="The same seed gives the same draws.",
        )
        change = partial(setattr, session, "sampling")
        yield Group("Sampling", [seed, *settings_controls(session.sampling, change, _SAMPLING)])

    def sheet(self) -> Iterator[Control]:
        yield Group(
            "Session file",
            [*self._file()],
            help="One file holds the data, scenarios, draws, seeds and package versions.",
        )
        yield Group(
            "Open another",
            [
                Files("Drop or choose a session file", self.open_session),
                Row(
                    [
                        *self._nearby(),
                        Action("Start an empty session", partial(self._take, Session(), None)),
                    ]
                ),
            ],
            help="It takes the place of this one. Undo brings this one back.",
        )
        offers = [
            Row(recovery_controls(self.workspace, each)) for each in self.workspace.recoveries
        ]
        yield Group(
            "Autosave",
            offers or [Note("There is nothing to recover.")],
            help="Unsaved work is copied every few seconds, and offered here after a crash.",
        )

    def _nearby(self) -> list[Control]:
        """The newest session files in the working folder, so that nobody need recall a name."""
        return [
            Action(f"Open {path}", partial(self._open_nearby, path))
            for path in nearby_sessions()[:_MOST_NEARBY]
        ]

    def _open_nearby(self, path: Path) -> None:
        self._take(Session.load(path), path.absolute())
        self._name = str(path)

    def _file(self) -> Iterator[Control]:
        yield Row([Text("File", self._name, self._rename)])
        yield Row(
            [
                Action("Save", self._save, primary=True),
                Action("Open", self._open),
                Action("Download a copy", self._download),
            ]
        )
        if self._in_the_way is not None:
            yield Note(f"{self._in_the_way} already exists. Replace it, or rename.", "warning")
            yield Action("Replace it", partial(self._write, self._in_the_way))
        elif self.session.unsaved:
            yield Note("There are unsaved changes.", "result")
        elif self.workspace.file is not None:
            yield Note(f"Saved in {self.workspace.file}", "result")

    def _rename(self, name: str) -> None:
        self._name, self._in_the_way = name, None

    def _path(self) -> Path:
        path = read_path("File", self._name).absolute()
        return path if path.suffix == SUFFIX or path.is_file() else Path(f"{path}{SUFFIX}")

    def _save(self) -> None:
        path = self._path()
        if path.exists() and not self.workspace.may_replace(path):
            self._in_the_way = path
        else:
            self._write(path)

    def _write(self, path: Path) -> None:
        self.workspace.file, self._in_the_way = self.session.save(path), None

    def _download(self) -> None:
        self.download(self._path().name, self.session.to_bytes())

    def _open(self) -> None:
        self._take(Session.load(self._path()), self._path())

    def open_session(self, paths: Sequence[Path], *, in_place: bool = False) -> None:
        super().open_session(paths, in_place=in_place)
        self._name, self._in_the_way = paths[0].name, None

    def _take(self, session: Session, path: Path | None) -> None:
        take_session(self.workspace, session, path)
        self._in_the_way = None
