"""The Data panel."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from threading import Event
from typing import Any

import pandas as pd

from jabbanb.data.examples import example, examples
from jabbanb.data.options import Argument
from jabbanb.data.reading import Inspection, inspect_stock
from jabbanb.data.review import concerns
from jabbanb.data.selection import assign_files
from jabbanb.data.sources import Source
from jabbanb.data.stock import StockData
from jabbanb.errors import InputError
from jabbanb.progress import Progress, stop_if_cancelled
from jabbanb.remedies import plain
from jabbanb.session.session import Session
from jabbanb.tables.table import MISSING, Table, number
from jabbanb_widgets.controls import Action, Cells, Choice, Control, Files, Group, Note, Row, Text
from jabbanb_widgets.data_reading import TABLES, Reading, reading_controls
from jabbanb_widgets.gallery import Page
from jabbanb_widgets.left_overs import left_overs
from jabbanb_widgets.messages import for_workbench
from jabbanb_widgets.panel import FIRST_SCENARIO, Panel
from jabbanb_widgets.scenario_controls.series import ticks
from jabbanb_widgets.typed_paths import read_paths

_WELCOME = (
    "Give one file that holds everything, or separate files for catch, indices and standard "
    "errors: CSV, TSV, Excel, or R's .rdata and .rds. To look around first, pick an example.",
    "Then work along the tabs. Every change refits the model, and the last tabs write the "
    "working paper and save your work.",
)


class DataPanel(Panel):
    """Load a stock, see what was read and assumed, and override any of it."""

    title = "Data"
    requires = "nothing"
    pages = (Page("Data", ("catch", "indices", "catch_alternatives"), empty=""),)

    def prepare(self) -> None:
        self._reading = Reading()
        self._inspection = Inspection()
        self._kept_for = ""
        self._paths = ""
        self._pasted = ""
        self._table: Argument = "catch"

    def controls(self) -> Iterator[Control]:
        data = self.session.data
        stocks = {name: name.replace("-", " ").capitalize() for name in examples().index}
        load = [
            Files("Drop or choose data files", self._open_uploads),
            Text(
                "Or name them",
                # Emptied once the data are gone, so that the same path can be entered again.
                self._paths if self._reading_is_current else "",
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
        yield Group("Load a stock", load)
        one_table = [
            Choice("It holds", self._table, partial(setattr, self, "_table"), options=TABLES),
            Text("Pasted text", self._pasted, partial(setattr, self, "_pasted"), lines=5),
            Action("Read the pasted text", self._add_pasted, primary=True),
            Files("Or drop or choose one file", self._add_file),
        ]
        about = "Copy cells from a spreadsheet, with their headings. Other tables are kept."
        yield Group("Paste or add one table", one_table, folded=True, help=about)
        if data is None:
            return
        name = Text("Name", data.name, lambda name: self._relabel(name=name.strip()))
        unit = Text("Catch unit", data.unit, lambda unit: self._relabel(unit=unit.strip() or "t"))
        yield Group("Stock", [name, unit])
        if data.catch_table.shape[1] > 1:
            yield Group(
                "Catch",
                ticks(list(data.catch_table.columns), data.catch_columns, self._choose_catch),
                help="Ticked series are added up: tick every fleet, but only one alternative.",
            )

    def sheet(self) -> Iterator[Control]:
        data = self.session.data
        how = self._reading_is_current and [
            *reading_controls(self._reading, self._inspection, self._read)
        ]
        if how and self._paths:
            about = "After mending a file. Overrides are kept."
            how.append(Action("Read again", partial(self._read, self._reading), help=about))
        if how and self._inspection.error:
            kept = "" if data is None else " Until then, the session keeps the data below."
            yield Group("Not loaded", how, help=f"Say how to read it, or mend the file.{kept}")
        if data is None:
            if not how:
                yield Group("Start with your data", [Note(words) for words in _WELCOME])
            return
        problems = [f"Scenario '{name}': {why}" for name, why in self.session.problems().items()]
        if self._kept_for == data.fingerprint and (held := left_overs(self.session)):
            yield Group("Kept from before", [*self._keep_or_clear(held)])
        notices = map(for_workbench if how else plain, data.notices)
        if notes := [*problems, *notices, *concerns(data)]:
            yield Group("Notices", [Note(for_workbench(words), "warning") for words in notes])
        if how and not self._inspection.error:
            yield Group("How it was read", how, help="Open one to override what was assumed.")
        yield Cells("What was read", _overview(data))
        yield Action("Download this table", self._download_overview)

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
    def _reading_is_current(self) -> bool:
        """False once the data have been replaced some other way, as by a script or an undo."""
        read, data = self._inspection.data, self.session.data
        return read is None or (data is not None and data.sources == read.sources)

    def _open_uploads(self, paths: list[Path]) -> None:
        self._paths = ""
        self._read(Reading(assign_files(paths)))

    def _open_named(self, typed: str) -> None:
        if not self._reading_is_current:
            self._reading, self._inspection = Reading(), Inspection()
        self._paths = typed
        if typed.strip():
            self._read(Reading(assign_files(read_paths("The path", typed))))

    def _open_example(self, name: str) -> None:
        self.stop_working()
        self._reading, self._inspection, self._paths = Reading(), Inspection(), ""
        self._take(example(name))

    def _add_pasted(self) -> None:
        if "\n" not in self._pasted.strip():
            raise InputError("Paste a table first: a row of headings, then a row for each year.")
        self._add(self._pasted)
        self._pasted = ""

    def _add_file(self, paths: list[Path]) -> None:
        if len(paths) != 1:
            raise InputError(f"That is {len(paths)} files. Add them one at a time.")
        self._add(paths[0])

    def _add(self, source: Source) -> None:
        reading = self._reading if self._reading_is_current else Reading()
        if self._table != "catch" and "catch" not in reading.sources:
            raise InputError("Load or paste the catch first, then add the other tables to it.")
        self._read(reading.with_sources({self._table: source}))

    def _read(self, reading: Reading) -> None:
        def work(progress: Progress, cancel: Event) -> None:
            sources: dict[str, Any] = {"catch": None, **reading.sources}  # type: ignore[dict-item]
            inspection = inspect_stock(**sources, **reading.options)
            with self.workspace.acting():
                stop_if_cancelled(cancel)
                self._inspection = inspection
                if inspection.data is None:
                    raise InputError(inspection.error)
                self._take(inspection.data)
                self._note_code()

        self._reading = reading
        self.in_background("Reading", work)

    def _take(self, data: StockData) -> None:
        old = self.session.data
        if left_overs(self.session) and old is not None and not old.catch.equals(data.catch):
            self._kept_for = data.fingerprint
        self.session.set_data(data)
        if not self.session.scenarios:
            self.session.add(FIRST_SCENARIO)

    def _note_code(self) -> None:
        if code := self._reading.to_python():
            self.workspace.data_code[self.data.fingerprint] = code

    def _relabel(self, **changes: str) -> None:
        self.session.set_data(self.data.replace(**changes))
        self._reading = self._reading.overriding(**changes)

    def _choose_catch(self, columns: list[str]) -> None:
        if not columns:
            raise InputError("Keep one catch series ticked: tick the new one first.")
        self.session.set_data(self.data.with_catch(columns))
        if self._inspection.data is not None:
            self._reading = self._reading.overriding(catch_columns=columns)
            if self._reading_is_current:
                self._note_code()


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
