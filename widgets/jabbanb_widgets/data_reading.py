"""`Reading`: the files given to the Data panel, and controls that override how they are read."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, Self

from jabbanb.data.options import ARGUMENTS, Argument
from jabbanb.data.parts import FileReading
from jabbanb.data.reading import Inspection
from jabbanb.data.sources import Source
from jabbanb_widgets.controls import Action, Cells, Choice, Control, Group, Row, Text
from jabbanb_widgets.messages import PAIRING, ROLE_WORDS
from jabbanb_widgets.upload import is_upload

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


@dataclass(frozen=True, eq=False)
class Reading:
    """The arguments of `read_stock`."""

    sources: Mapping[Argument, Source] = field(default_factory=dict)
    options: Mapping[str, Any] = field(default_factory=dict)

    def overriding(self, **changes: Any) -> Self:
        options = {**self.options, **changes}
        return replace(self, options={k: v for k, v in options.items() if v not in (None, {}, "")})

    def with_sources(self, changes: Mapping[Argument, Source | None]) -> Self:
        """Add, replace or remove tables, forgetting only the overrides that were about them."""
        sources = {k: v for k, v in {**self.sources, **changes}.items() if v is not None}
        forgotten: dict[str, Any] = {"se_pairs": None}
        for name in ("sheet", "columns", "decimal"):
            forgotten[name] = {k: v for k, v in self.by_table(name).items() if k not in changes}
        if "catch" in changes:
            forgotten |= {"catch_columns": None, "stock": None}
        return replace(self, sources=sources).overriding(**forgotten)

    def by_table(self, option: str) -> dict[str, Any]:
        return dict(self.options.get(option, {}))

    def for_table(self, option: str, argument: Argument, value: Any) -> Self:
        values = {**self.by_table(option), argument: value}
        return self.overriding(**{option: {k: v for k, v in values.items() if v is not None}})

    def reshaped(self, argument: Argument) -> Self:
        """Without the choices that name columns which may no longer be there."""
        return self.overriding(
            se_pairs=None, **({"catch_columns": None} if argument == "catch" else {})
        )

    def to_python(self) -> str | None:
        """The call that reads the same data; None if a table was pasted."""
        paths = {name: each for name, each in self.sources.items() if isinstance(each, Path)}
        if len(paths) < len(self.sources):
            return None
        # A browser does not tell where an upload came from.
        files = {name: path.name if is_upload(path) else str(path) for name, path in paths.items()}
        arguments = "".join(f"    {k}={v!r},\n" for k, v in [*files.items(), *self.options.items()])
        uploaded = any(map(is_upload, paths.values()))
        where = "# Run this in the folder that holds these files.\n" if uploaded else ""
        return f"{where}data = jb.read_stock(\n{arguments})"


def reading_controls(
    reading: Reading, inspection: Inspection, read: Callable[[Reading], object]
) -> Iterator[Control]:
    """They stand open when the reading has failed, since they are then the way forward."""
    folded = inspection.error is None
    for file in inspection.files:
        label = f"{TABLES[file.argument].partition(',')[0]}: {file.name}"
        yield Group(label, [*_file_controls(reading, inspection, file, read)], folded=folded)
    if inspection.se_choices or "se_pairs" in reading.options:
        yield Group(PAIRING, [*_error_controls(reading, inspection, read)], folded=folded)


def _file_controls(
    reading: Reading, inspection: Inspection, file: FileReading, read: Callable[[Reading], object]
) -> Iterator[Control]:
    argument = file.argument

    def move(to: Argument) -> None:
        read(
            reading.with_sources({argument: reading.sources.get(to), to: reading.sources[argument]})
        )

    def choose_sheet(served: Argument, sheet: str | None) -> None:
        used = {each.argument: each.sheet for each in inspection.files if each.sheet}
        sheets = {k: v for k, v in (used | {served: sheet}).items() if v}
        read(reading.reshaped(served).for_table("columns", served, None).overriding(sheet=sheets))

    def choose_stock(stock: str | None) -> None:
        read(reading.reshaped("catch").overriding(stock=stock, sheet=None))

    def choose_role(column: str, role: str | None) -> None:
        roles = {**reading.by_table("columns").get(argument, {}), column: role}
        roles = {name: role for name, role in roles.items() if role}
        read(reading.reshaped(argument).for_table("columns", argument, roles))

    about: list[Control] = []
    if argument in reading.sources:
        about.append(Choice("Holds", argument, move, options=TABLES, help="What this table is."))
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
    if argument == "catch":
        about.append(
            Text(
                "Encoding",
                reading.options.get("encoding", ""),
                lambda name: read(reading.overriding(encoding=name.strip())),
                placeholder="such as cp1252",
                help="Needed only if accented names come out wrong.",
            )
        )
    elif argument in reading.sources:
        about.append(Action("Remove", lambda: read(reading.with_sources({argument: None}))))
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
