"""The start screen."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path

from jabbanb.errors import InputError
from jabbanb.model.examples import example, examples
from jabbanb.session.file import archive
from jabbanb.session.session import Session
from jabbanb_widgets.forms.controls import Action, Control, Files, Group, Note, Row
from jabbanb_widgets.shell.opening import take_session
from jabbanb_widgets.shell.panel import FIRST_SCENARIO, Panel
from jabbanb_widgets.shell.recent import recent_sessions
from jabbanb_widgets.start.manual import Reader
from jabbanb_widgets.start.sample import SAMPLE_FILE, sample_layout

_MOST_RECENT = 6
_TAKES = (
    "Catch, indices and standard errors (CSV, Excel or R), together or one by one; a saved "
    "session; JABBA's saved fits; CMSY's two files; or a Stock Synthesis run."
)
_SAMPLE = (
    "The sample is a workbook of simulated numbers to type over: a row for each year, a column "
    "for each index, and empty cells for gaps."
)


class StartPanel(Panel):
    """The ways in. It stands only in the Workbench, which sets `opened` and `pass_on`."""

    title = "Start"
    requires = "nothing"

    def prepare(self) -> None:
        self.opened: Callable[[], object] = lambda: None
        """Called once a session or an example has been opened."""
        self._recent: dict[Path, str] = {}
        self.reader = Reader()
        self.children = [*self.children, self.reader]

    def look_around(self) -> None:
        self._recent = {path: _about(path) for path in recent_sessions()[:_MOST_RECENT]}

    def sheet(self) -> Iterator[Control]:
        helps = [
            Action("Read the manual", self.reader.show, primary=True),
            Action("Download a sample layout", lambda: self.download(SAMPLE_FILE, sample_layout())),
            Note(_SAMPLE),
        ]
        drop = Files("Drop your files here, or click to choose them", self.dropped)
        yield Group("Assess a stock", [drop, Note(_TAKES), Row(helps)])
        stocks = [
            Row([Action(_title(str(name)), partial(self._open_example, str(name))), Note(about)])
            for name, about in examples().items()
        ]
        yield Group("Simulated examples", stocks)
        recent = [
            Row([Action(path.stem, partial(self._open_recent, path), help=str(path)), Note(about)])
            for path, about in self._recent.items()
        ]
        yield Group("Recent sessions", recent or [Note("Sessions that you save are listed here.")])

    def open_session(self, paths: Sequence[Path], *, in_place: bool = False) -> None:
        super().open_session(paths, in_place=in_place)
        self.opened()

    def _open_recent(self, path: Path) -> None:
        self.open_session([path], in_place=True)

    def _open_example(self, name: str) -> None:
        session = Session(example(name))
        session.add(FIRST_SCENARIO)
        take_session(self.workspace, session, None)
        self.opened()


def _title(name: str) -> str:
    return name.replace("way-", "way ").capitalize()


def _about(path: Path) -> str:
    with suppress(InputError, KeyError, ValueError), archive.opened(path) as file:
        saved = datetime.fromisoformat(file.manifest["saved"]).astimezone()
        return f"{saved:%d %b %Y, %H:%M}, in {path.parent.name}: {file.manifest['description']}"
    return "It cannot be read. Press it to see why."
