"""Controls for the files given to the Data panel, and for overriding how they are read."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from jabbanb.data.reading.api import Inspection
from jabbanb.data.reading.gathering.api import Gathering, Reading
from jabbanb.data.reading.gathering.gathered import Gathered
from jabbanb.data.reading.gathering.holdings import Glance
from jabbanb.data.reading.options import ARGUMENTS, Argument
from jabbanb.data.reading.parts import FileReading
from jabbanb.data.reading.sources import source_name
from jabbanb.remedies import Remedy, plain, reworded
from jabbanb_widgets.forms.controls import Action, Cells, Choice, Control, Group, Note, Row, Text
from jabbanb_widgets.forms.messages import PAIRING, ROLE_WORDS, for_workbench
from jabbanb_widgets.forms.scenario.series import ticks

Read = Callable[[Gathering], object]

TABLES: dict[Argument, str] = {
    "catch": "Catch, or all in one",
    "cpue": "Indices",
    "se": "Standard errors",
    "auxiliary": "Auxiliary series",
    "auxiliary_se": "Auxiliary SEs",
}
_UNSET = {None: "Choose…"}
_AUTOMATIC = {None: "Work it out"}
_MOST_COLUMNS = 80


def to_python(gathering: Gathering) -> str | None:
    """The call that reads the same data; None if a table was pasted, or one call cannot."""
    reading, *others = gathering.readings
    if others or gathering.base or not all(map(source_name, reading.sources.values())):
        return None
    # A browser does not tell where an upload came from.
    uploads = {k: each[0] for k, each in reading.sources.items() if isinstance(each, tuple)}
    files = {name: uploads.get(name) or str(each) for name, each in reading.sources.items()}
    arguments = "".join(f"    {k}={v!r},\n" for k, v in [*files.items(), *reading.options.items()])
    where = "# Run this in the folder that holds these files.\n" if uploads else ""
    return f"{where}data = jb.read_stock(\n{arguments})"


def file_list(gathered: Gathered, read: Read) -> Iterator[Control]:
    """What became of the last files; then each file, what it holds, and a way to remove it."""
    gathering = gathered.gathering
    if gathering.said and not gathered.error:
        yield Note(" ".join(gathering.said), "result")
    yield from (Note(words, "warning") for words in gathered.waiting)
    for file in gathering.unsorted:
        yield Note(f"{file.name} is not used yet. Choose below what it holds.", "warning")
    row: list[Control] = []
    held: list[tuple[Argument | None, Glance]] = [(each, file) for _, each, file in gathering]
    for argument, file in [*held, *((None, file) for file in gathering.unsorted)]:

        def sort(holds: Argument | None, file: Glance = file) -> None:
            read(gathering.sorting(file, holds))

        options = TABLES if argument else _UNSET | TABLES
        holds = Choice(file.name, argument, sort, options=options, help="What this file holds.")
        row += [holds, Action("Remove", partial(sort, None), help=f"Remove {file.name}.")]
    if any(isinstance(file.source, Path) for _, file in held):
        again = partial(read, replace(gathering, said=()))
        row.append(Action("Read again", again, help="After mending a file. Overrides are kept."))
    if row:
        yield Row(row)


def reading_controls(gathered: Gathered, read: Read) -> Iterator[Control]:
    """They stand open when the reading has failed, since they are then the way forward."""
    gathering = gathered.gathering
    for at, inspection in gathered.inspections.items():
        reading, folded = gathering.readings[at], inspection.error is None

        def change(reading: Reading, at: int = at) -> None:
            read(replace(gathering.with_reading(at, reading), said=()))

        if not folded and len(inspection.catch_choices) > 1:
            yield _catch_question(reading, inspection, change)
        periods = {k: v for file in inspection.files for k, v in file.periods.items()}
        if periods or "periods" in reading.options:
            yield _periods_question(reading, periods, change)
        for file in inspection.files:
            label = f"{TABLES[file.argument].partition(',')[0]}: {file.name}"
            yield Group(label, [*_file_controls(reading, inspection, file, change)], folded=folded)
        if inspection.se_choices or "se_pairs" in reading.options:
            label = f"{PAIRING}: {inspection.files[-1].name}" if at else PAIRING
            yield Group(label, [*_error_controls(reading, inspection, change)], folded=folded)


def notice_controls(notice: str, gathered: Gathered, read: Read) -> Iterator[Control]:
    """Only a file that is at hand can be read in another way, so only then does it say how."""
    base, buttons = gathered.gathering.base, [*_put_back(notice, gathered, read)]
    at_hand = base is None or notice not in base.notices
    yield Note(for_workbench(notice) if at_hand and not buttons else plain(notice), "warning")
    if buttons:
        yield Row(buttons)


def _put_back(notice: str, gathered: Gathered, read: Read) -> Iterator[Control]:
    """A button for a notice that says how to bring in a column which was left out."""
    remedies: list[Remedy] = []
    reworded(notice, remedies.append)
    offered = [each.value for each in remedies if each.option == "columns"]
    for at, inspection in gathered.inspections.items():
        reading = gathered.gathering.readings[at]
        for file in (each for each in inspection.files if notice.startswith(each.name)):
            for value in (each for each in offered if isinstance(each, dict)):
                for column, role in value.get(file.argument, value).items():
                    if file.roles.get(column) == "ignore" and role != "ignore":
                        mended = _with_role(reading, file.argument, column, role)
                        after = replace(gathered.gathering.with_reading(at, mended), said=())
                        yield Action(f"Put back “{column}”", partial(read, after))


def _with_role(reading: Reading, argument: Argument, column: str, role: str | None) -> Reading:
    roles = {**reading.by_table("columns").get(argument, {}), column: role}
    roles = {name: role for name, role in roles.items() if role}
    return reading.reshaped(argument).for_table("columns", argument, roles)


def periods_choice(
    chosen: str | int | None, periods: Mapping[int, str], choose: Callable[[Any], object]
) -> Control:
    ways: dict[Any, str] = {"mean": "Average each index", "split": "A series for each period"}
    ways |= {number: f"Take each index from {name}" for number, name in periods.items()}
    if chosen is not None:
        ways.setdefault(chosen, f"Take each index from period {chosen}")
    about = "Catch is added up in any case."
    return Choice("Rows within a year", chosen, choose, options=_UNSET | ways, help=about)


def _periods_question(
    reading: Reading, periods: Mapping[int, str], read: Callable[[Reading], object]
) -> Control:
    def choose(how: str | int | None) -> None:
        read(reading.reshaped("catch").overriding(periods=how))

    file = next(iter(reading.files.values()))
    return Group(file.name, [periods_choice(reading.options.get("periods"), periods, choose)])


def _catch_question(
    reading: Reading, inspection: Inspection, read: Callable[[Reading], object]
) -> Control:
    boxes = ticks(
        inspection.catch_choices,
        reading.options.get("catch_columns", ()),
        lambda names: read(reading.overriding(catch_columns=names or None)),
    )
    return Group("Catch", boxes, help="Ticked series are added up. Tick one, then any others.")


def _file_controls(
    reading: Reading, inspection: Inspection, file: FileReading, read: Callable[[Reading], object]
) -> Iterator[Control]:
    argument = file.argument

    def choose_sheet(served: Argument, sheet: str | None) -> None:
        used = {each.argument: each.sheet for each in inspection.files if each.sheet}
        sheets = {k: v for k, v in (used | {served: sheet}).items() if v}
        read(reading.reshaped(served).for_table("columns", served, None).overriding(sheet=sheets))

    def choose_stock(stock: str | None) -> None:
        read(reading.reshaped("catch").overriding(stock=stock, sheet=None))

    def choose_role(column: str, role: str | None) -> None:
        read(_with_role(reading, argument, column, role))

    about: list[Control] = []
    if len(file.stocks) > 1:
        stock = reading.options.get("stock")
        options = _UNSET | {name: name for name in file.stocks}
        about.append(
            Choice("Stock", stock if stock in options else None, choose_stock, options=options)
        )
    if len(file.sheets) > 1 and argument in reading.sources:
        sheets = {name: name for name in file.sheets}
        about.append(
            Choice("Sheet", file.sheet, partial(choose_sheet, argument), options=_UNSET | sheets)
        )
        used = {each.argument: each.sheet for each in inspection.files}
        for other in ARGUMENTS[1:] if argument == "catch" else ():
            if other not in reading.sources:
                chosen = partial(choose_sheet, other)
                options = {None: "None"} | sheets
                about.append(Choice(TABLES[other], used.get(other), chosen, options=options))
    about.append(
        Choice(
            "Decimal mark",
            reading.by_table("decimal").get(argument),
            lambda mark: read(reading.for_table("decimal", argument, mark)),
            options=_AUTOMATIC | {".": "Point: 1,234.5", ",": "Comma: 1.234,5"},
        )
    )
    if argument == next(iter(reading.sources)):
        about.append(
            Text(
                "Encoding",
                reading.options.get("encoding", ""),
                lambda name: read(reading.overriding(encoding=name.strip())),
                placeholder="such as cp1252",
                help="Needed only if accented names come out wrong.",
            )
        )
    yield Row(about)
    roles = _AUTOMATIC | ROLE_WORDS
    columns = [
        Choice(column, role, partial(choose_role, column), options=roles)
        for column, role in list(file.roles.items())[:_MOST_COLUMNS]
    ]
    if columns:
        yield Group("What each column is", [Row(columns)])
    if not file.preview.empty:
        yield Cells("First rows", file.preview.iloc[:, :_MOST_COLUMNS])


def _error_controls(
    reading: Reading, inspection: Inspection, read: Callable[[Reading], object]
) -> Iterator[Control]:
    given = reading.options.get("se_pairs")
    pairs = given if isinstance(given, dict) else inspection.se_pairs

    def pair(index: str, column: str | None) -> None:
        # A column serves one index, so choosing it here takes it from any other.
        kept = {name: each for name, each in pairs.items() if name != index and each != column}
        read(reading.overriding(se_pairs=(kept | {index: column} if column else kept) or "none"))

    ways = _AUTOMATIC | {"position": "By position", "none": "Leave them out"}
    scales = {"log": "SEs of the log", "cv": "CVs", "natural": "In index units"}
    yield Row(
        [
            Choice(
                "Pair with indices",
                "below" if isinstance(given, dict) else given,
                lambda way: read(reading.overriding(se_pairs=way)),
                options=ways | ({"below": "As below"} if isinstance(given, dict) else {}),
            ),
            Choice(
                "They are",
                reading.options.get("se_scale"),
                lambda scale: read(reading.overriding(se_scale=scale)),
                options=_AUTOMATIC | scales,
            ),
        ]
    )
    columns = {None: "None"} | {name: name for name in (*inspection.se_choices, *pairs.values())}
    yield Row(
        [
            Choice(index, pairs.get(index), partial(pair, index), options=columns)
            for index in inspection.index_choices[:_MOST_COLUMNS]
        ]
    )
