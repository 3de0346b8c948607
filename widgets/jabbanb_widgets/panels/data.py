"""The Data panel."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial, reduce
from pathlib import Path
from threading import Event
from typing import Any

import pandas as pd

from jabbanb.analyses.analysis import Page
from jabbanb.data.reading.gathering.api import Gathering
from jabbanb.data.reading.gathering.gathered import Gathered, read
from jabbanb.data.reading.options import Argument
from jabbanb.data.reading.selection import in_folder
from jabbanb.data.reading.sources import Source
from jabbanb.data.review import concerns
from jabbanb.data.stock import StockData
from jabbanb.display.table import MISSING, Table, number
from jabbanb.errors import InputError
from jabbanb.jabba.files import is_jabbas
from jabbanb.model.examples import example, examples
from jabbanb.progress import Progress, stop_if_cancelled
from jabbanb.session.editor import UNDO_STEPS
from jabbanb.session.file.archive import is_session_file
from jabbanb.session.session import Session
from jabbanb_widgets.forms.controls import (
    Action,
    Cells,
    Choice,
    Control,
    Files,
    Group,
    Note,
    Row,
    Text,
)
from jabbanb_widgets.forms.messages import for_workbench
from jabbanb_widgets.forms.scenario.series import ticks
from jabbanb_widgets.forms.typed_paths import read_paths
from jabbanb_widgets.forms.upload import held_upload
from jabbanb_widgets.panels.data_reading import (
    TABLES,
    file_list,
    notice_controls,
    reading_controls,
    to_python,
)
from jabbanb_widgets.panels.left_overs import left_overs
from jabbanb_widgets.panels.update_files import UpdateFiles
from jabbanb_widgets.shell.panel import FIRST_SCENARIO, Panel

_WELCOME = (
    "Drop one file that holds everything, or files for catch, indices and standard errors, "
    "together or one by one: CSV, TSV, Excel, or R's .rdata and .rds. A saved session opens too. "
    "To look around first, pick an example.",
    "Then work along the tabs. Every change refits the model, and the last tabs write the "
    "working paper and save your work.",
)


class DataPanel(Panel):
    """Load a stock, see what was read and assumed, and override any of it.

    Parameters
    ----------
    session
        The session to show and edit. Panels on the same session stay in step.
    frame
        For the Workbench's own use. Leave it out.

    Examples
    --------
    >>> import jabbanb as jb
    >>> from jabbanb_widgets import DataPanel
    >>> panel = DataPanel(jb.Session(jb.example()))
    """

    title = "Data"
    requires = "nothing"
    pages = (Page("Data", ("catch", "indices", "catch_alternatives"), empty=""),)

    def prepare(self) -> None:
        self._history: dict[StockData | None, Gathered] = {}
        self._pending: tuple[StockData | None, Gathered] | None = None
        """Files that have made no stock yet, and the data that the session had at the time."""
        self._steps: list[Callable[[Gathering], Gathering]] = []
        self._cleared: StockData | None = None
        self._kept_for = ""
        self._paths = ""
        self._pasted = ""
        self._table: Argument = "catch"

    def controls(self) -> Iterator[Control]:
        data = self.session.data
        stocks = {name: name.replace("-", " ").capitalize() for name in examples().index}
        has_files = any(self._gathered.gathering) or bool(self._gathered.gathering.unsorted)
        load = [
            Files("Drop or choose data files", self.dropped),
            Text(
                "Or name them",
                # Emptied once the data are gone, so that the same path can be entered again.
                self._paths if has_files or self.working or self.error else "",
                self._open_named,
                placeholder="folder, or a.csv; b.csv",
            ),
            Choice(
                "Example",
                None,
                self._open_example,
                options={None: "Choose…"} | stocks,
                help="The examples are simulated stocks.",
            ),
        ]
        if data is not None or has_files:
            about = "The next file then begins another stock. Undo brings these data back."
            load.append(Action("Clear the data", self._clear, help=about))
        yield Group("Load a stock", load)
        one_table = [
            Choice("It holds", self._table, partial(setattr, self, "_table"), options=TABLES),
            Text("Pasted text", self._pasted, partial(setattr, self, "_pasted"), lines=5),
            Action("Read the pasted text", self._add_pasted, primary=True),
            Files(
                "Or drop or choose one file",
                lambda paths: self._add([*map(held_upload, paths)], self._table),
            ),
        ]
        about = "Copy cells from a spreadsheet, with their headings. Other tables are kept."
        yield Group("Paste or add one table", one_table, folded=True, help=about)
        if data is None:
            return
        name = Text("Name", data.name, lambda name: self._amend(name=name.strip()))
        unit = Text("Catch unit", data.unit, lambda unit: self._amend(unit=unit.strip() or "t"))
        yield Group("Stock", [name, unit])
        if data.catch_table.shape[1] > 1:
            yield Group(
                "Catch",
                ticks(list(data.catch_table.columns), data.catch_columns, self._choose_catch),
                help="Ticked series are added up: tick every fleet, but only one alternative.",
            )

    def sheet(self) -> Iterator[Control]:
        data, gathered = self.session.data, self._gathered
        files = [*file_list(gathered, self._read)]
        how = [*reading_controls(gathered, self._read)]
        if gathered.error and data is not None:
            files.append(Row([Action("Go back to the data as they were", self._forget_files)]))
        if update := [*UpdateFiles.of(self).controls(self)]:
            yield Group("This update", update)
        if files:
            yield Group("Files", files)
        if gathered.error:
            kept = "" if data is None else " Until then, the session keeps the data below."
            yield Group("Not loaded", how, help=f"Say how to read it, or mend the file.{kept}")
        if data is None:
            if not files:
                yield Group("Start with your data", [Note(words) for words in _WELCOME])
            return
        if self._kept_for == data.fingerprint and (held := left_overs(self.session)):
            yield Group("Kept from before", [*self._keep_or_clear(held)])
        if notes := [*self._notices(data, gathered)]:
            yield Group("Notices", notes)
        if how and not gathered.error:
            yield Group("How it was read", how, help="Open one to override what was assumed.")
        yield Cells("What was read", _overview(data))
        yield Action("Download this table", self._download_overview)

    def _notices(self, data: StockData, gathered: Gathered) -> Iterator[Control]:
        for name, why in self.session.problems().items():
            yield Note(f"Scenario '{name}': {for_workbench(why)}", "warning")
        for notice in [*data.notices, *concerns(data)]:
            yield from notice_controls(notice, gathered, self._read)

    def _keep_or_clear(self, kept: list[str]) -> Iterator[Control]:
        yield Note(
            f"These were set up for other catch data: {'; '.join(kept)}. They will go into this "
            "stock's results and paper, so check that they suit it.",
            "warning",
        )
        about = "Keep only the data, and begin from JABBA's defaults. Undo brings the rest back."
        yield Row(
            [
                Action("Start afresh with this stock", self._start_afresh, help=about),
                Action("Keep them", partial(setattr, self, "_kept_for", "")),
            ]
        )

    def _start_afresh(self) -> None:
        fresh = Session(self.data)
        fresh.add(FIRST_SCENARIO)
        self.session.replace_with(fresh)
        self.workspace.file = None
        self._kept_for = ""

    def _download_overview(self) -> None:
        table = Table(self.data.overview(), _overview(self.data))
        self.download("what_was_read.csv", table.to_bytes("csv"))

    @property
    def _gathered(self) -> Gathered:
        """The files behind the session's data, with any that wait or have failed since."""
        data = self.session.data
        if self._pending is not None and self._pending[0] == data:
            return self._pending[1]
        return self._history.get(data) or Gathered(Gathering(data), data)

    def dropped(self, paths: list[Path]) -> None:
        sources, update = [*map(held_upload, paths)], UpdateFiles.of(self)
        if update.claims(self, sources, has_files=any(self._gathered.gathering)):
            update.add(self, sources)
        else:
            self._add([*sources])

    def _open_named(self, typed: str) -> None:
        self._paths, self._pending = typed, None
        if not typed.strip():
            return
        paths = read_paths("The path", typed)
        files = [each for path in paths for each in in_folder(path)]
        if any(map(is_session_file, paths)):
            self.open_session(paths, in_place=True)
        elif any(map(is_jabbas, paths)):
            self.open_jabba(paths)
        elif not files:
            raise InputError("There are no data files there. Name files, or a folder of them.")
        else:
            # The box lists a stock's files, so a catch among them begins another.
            self._gather(lambda before: _anew_or_added(before, files))

    def _open_example(self, name: str) -> None:
        self._forget_files()
        self._take(example(name))

    def _forget_files(self) -> None:
        self.stop_working()
        self._pending, self._paths, self._steps = None, "", []

    def _clear(self) -> None:
        self._forget_files()
        self._cleared = self.session.data or self._cleared
        self.session.set_data(None)

    def _add_pasted(self) -> None:
        if "\n" not in self._pasted.strip():
            raise InputError("Paste a table first: a row of headings, then a row for each year.")
        self._add([self._pasted], self._table)
        self._pasted = ""

    def _add(self, sources: list[Source], holds: Argument | None = None) -> None:
        self._paths = ""
        self._gather(lambda before: before.adding(sources, holds))

    def _read(self, gathering: Gathering) -> None:
        self._gather(lambda _: gathering)

    def _gather(self, step: Callable[[Gathering], Gathering]) -> None:
        """A newer step cancels the work on this one, so it takes this one's files along."""
        self._steps.append(step)
        steps, before = self._steps.copy(), self._gathered.gathering

        def work(progress: Progress, cancel: Event) -> None:
            try:
                gathered = read(reduce(lambda so_far, step: step(so_far), steps, before))
            except Exception:
                self._steps = []
                raise
            with self.workspace.acting():
                stop_if_cancelled(cancel)
                self._steps = []
                self._settle(gathered)

        self.in_background("Reading", work)

    def _settle(self, gathered: Gathered) -> None:
        if gathered.data is not None:
            self._remember(gathered.data, gathered)
            self._take(gathered.data)
            return
        if gathered.error is None:
            # The catch was removed, or has not come yet.
            self._cleared = self.session.data or self._cleared
            self.session.set_data(None)
        self._pending = self.session.data, gathered
        if gathered.error is not None:
            raise InputError(gathered.error)

    def _remember(self, data: StockData, gathered: Gathered) -> None:
        """Undo brings back earlier data, and with them their files."""
        self._pending = None
        self._history.pop(data, None)
        self._history = dict([*self._history.items(), (data, gathered)][-UNDO_STEPS:])
        if code := to_python(gathered.gathering):
            self.workspace.data_code[data.fingerprint] = code

    def _take(self, data: StockData) -> None:
        old = self.session.data or self._cleared
        is_other = old is not None and not old.catch.equals(data.catch)
        if is_other or (old is not None and self._kept_for == old.fingerprint):
            self._kept_for = data.fingerprint
        self.session.set_data(data)
        if not self.session.scenarios:
            self.session.add(FIRST_SCENARIO)

    def _amend(self, **changes: Any) -> None:
        """Change the data in a way that must outlast the next file."""
        data, gathered = self.data.replace(**changes), self._history.get(self.data)
        if gathered is not None:
            gathering = gathered.gathering.amended(**changes)
            self._remember(data, replace(gathered, gathering=gathering, data=data))
        self.session.set_data(data)

    def _choose_catch(self, columns: list[str]) -> None:
        if not columns:
            raise InputError("Keep one catch series ticked: tick the new one first.")
        self._amend(catch_columns=columns)


def _anew_or_added(before: Gathering, files: list[Source]) -> Gathering:
    anew = Gathering().adding(files)
    is_one_more = len(files) == 1 and anew.catch is None
    return before.adding(files) if is_one_more else anew


def _overview(data: StockData) -> pd.DataFrame:
    series = data.overview()
    years = (series["first"].astype(str) + "–" + series["last"].astype(str)).fillna(MISSING)
    return pd.DataFrame(
        {
            "Series": series["series"],
            "Kind": series["kind"],
            "Years": years,
            "Values": series["values"],
            "Lowest": series["min"].map(number),
            "Highest": series["max"].map(number),
            "Median SE": series["median_se"].map(number),
        }
    )
