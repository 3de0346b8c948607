"""The files of a yearly update. They may come one by one, on the Data panel or the Update panel."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from threading import Event
from typing import Any
from weakref import WeakKeyDictionary

from jabbanb.analyses.bridge.reading import Given, continues
from jabbanb.data.reading.options import Argument
from jabbanb.data.reading.sources import Source, source_name
from jabbanb.data.stock import StockData
from jabbanb.errors import InputError
from jabbanb.progress import Progress, stop_if_cancelled
from jabbanb.remedies import Remedy, plain, reworded
from jabbanb.session.updating import YearlyUpdate
from jabbanb_widgets.forms.controls import Action, Choice, Control, Note, Row
from jabbanb_widgets.panels.data_reading import TABLES, periods_choice
from jabbanb_widgets.shell.panel import Panel
from jabbanb_widgets.shell.workspace import Workspace

_BY_WORKSPACE: WeakKeyDictionary[Workspace, "UpdateFiles"] = WeakKeyDictionary()
# The remedies that a button can apply as they stand.
_ONE_CLICK = ("keep_others", "catch_columns", "se_scale", "decimal", "stock", "sheet")
_PERIODS = {number: f"period {number}" for number in range(1, 13)}


@dataclass
class UpdateFiles:
    """Every change reads all the files again, over the data as they were before the first."""

    made: tuple[StockData | None, object]
    """The session's data and start of the bridge, for as long as these files are their source."""
    update: YearlyUpdate | None = None
    files: dict[str, Given] = field(default_factory=dict)
    options: dict[str, Any] = field(default_factory=dict)
    error: str = ""
    said: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, panel: Panel) -> "UpdateFiles":
        now, held = _standing(panel), _BY_WORKSPACE.get(panel.workspace)
        if held is None or held.made != now:
            held = _BY_WORKSPACE[panel.workspace] = cls(now)
        return held

    def claims(self, panel: Panel, sources: Sequence[Source], has_files: bool) -> bool:
        """Whether files dropped on the Data panel are an update. `has_files`: they could amend."""
        data = panel.session.data if self.update is None else self.update.old
        if data is None or not panel.session.scenarios:
            return False
        return continues(data, sources, under_way=bool(self.files), only_new=has_files)

    def add(self, panel: Panel, sources: Sequence[Source]) -> None:
        self.files |= {source_name(source): (None, source) for source in sources}
        self._read(panel)

    def _read(self, panel: Panel) -> None:
        if self.update is None or panel.session.data == self.update.old:
            self.update = YearlyUpdate(panel.session)
        update, files, options = self.update, list(self.files.values()), dict(self.options)
        keep_others = options.pop("keep_others", False)

        def work(progress: Progress, cancel: Event) -> None:
            try:
                new = update.read(files, options, keep_others) if files else update.old
            except InputError as error:
                self.error = str(error)
                raise InputError(plain(self.error)) from None
            with panel.workspace.acting():
                stop_if_cancelled(cancel)
                if files:
                    update.take(panel.session, new)
                else:
                    update.take_back(panel.session)
                self.made, self.error = _standing(panel), ""
                self.said = [*update.notices(new), *update.notes(panel.session)] if files else []
                _BY_WORKSPACE[panel.workspace] = self

        panel.in_background("Reading", work)

    def controls(self, panel: Panel) -> Iterator[Control]:
        if not self.files or self.update is None:
            return

        def sort(name: str, holds: Argument | None) -> None:
            self.files[name] = holds, self.files[name][1]
            self._read(panel)

        def remove(name: str) -> None:
            del self.files[name]
            self._read(panel)

        def choose(option: str, value: Any) -> None:
            self.options[option] = value
            self._read(panel)

        if not self.error and not panel.working:
            end, new_end = self.update.old.catch.index[-1], panel.data.catch.index[-1]
            years = f"in {new_end}, not {end}" if new_end != end else f"in {end}, as before"
            see = "" if panel.title == "Update" else " The Update tab has the revisions and bridge."
            yield Note(f"The data were updated. The catch ends {years}.{see}", "result")
        row: list[Control] = []
        for name, (holds, _) in self.files.items():
            options = {None: "Work it out"} | TABLES
            row.append(Choice(name, holds, partial(sort, name), options=options))
            row.append(Action("Remove", partial(remove, name), help=f"Remove {name}."))
        yield Row(row)
        if "periods" in self.options or any(r.option == "periods" for r in _remedies(self.error)):
            yield periods_choice(self.options.get("periods"), _PERIODS, partial(choose, "periods"))
        for message in [self.error] if self.error else self.said:
            if not self.error:
                yield Note(plain(message), "warning")
            buttons = [
                Action(_button(each), partial(choose, each.option, each.value))
                for each in _remedies(message)
                if each.option in _ONE_CLICK and each.value is not ...
            ]
            if buttons:
                yield Row(buttons)


def _standing(panel: Panel) -> tuple[StockData | None, object]:
    return panel.session.data, panel.session.bridge_start


def _remedies(message: str) -> list[Remedy]:
    found: list[Remedy] = []
    reworded(message, found.append)
    return found


def _button(remedy: Remedy) -> str:
    if remedy.purpose.startswith("If"):
        return remedy.purpose.removeprefix("If ").capitalize()
    named = f": {remedy.value}" if isinstance(remedy.value, str) else ""
    return remedy.purpose.removeprefix("To ").capitalize() + named
