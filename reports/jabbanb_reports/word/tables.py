"""Bringing a table up to date cell by cell, among rows and columns that people added or removed."""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

from docx.oxml.ns import qn

from jabbanb_reports.word.comments import is_annotated
from jabbanb_reports.word.matching import pair_lines
from jabbanb_reports.word.passages import Passage
from jabbanb_reports.word.text import VALUE, find, wording
from jabbanb_reports.word.updating import COMMENTED, UPDATED, Updater, as_generated

Lines = Sequence[Sequence[Passage]]
_RESHAPED = "This table was reshaped, so it was left as it is. With the current results it reads:\n"
_OBSOLETE = "The current results have no such row or column. It was edited, so it was left."
_WIDTH = qn("w:w")
# How far an editor's own units may shift a width, in twentieths of a point.
_ROUNDING = 10


@dataclass
class _Axis:
    """The rows or the columns. `found` and `next` give each generated one's place in the others."""

    old: Lines
    there: Lines
    new: Lines

    def __post_init__(self) -> None:
        def texts(lines: Lines) -> list[list[str]]:
            return [[wording(each.before_tracking or each.text) for each in line] for line in lines]

        self.found = pair_lines(texts(self.old), texts(self.there), may_move=True)
        self.next = pair_lines(texts(self.old), texts(self.new), may_move=False)
        self.kept = {self.next[at]: self.found[at] for at in self.next if at in self.found}
        self.added = [at for at in range(len(self.new)) if at not in self.next.values()]
        self.obsolete = [at for at in self.found if at not in self.next]

    def place_before(self, added: int) -> int:
        """The line in the file that a new one follows, or -1."""
        return next((self.kept[at] for at in reversed(range(added)) if at in self.kept), -1)


def update_table(updater: Updater, old: Passage, there: Passage, new: Passage) -> None:
    if not all(map(_is_grid, (old, there, new))) and not _shape(old) == _shape(there) == _shape(
        new
    ):
        _as_a_whole(updater, old, there, new)
    elif not _is_grid(old):
        for cells in zip(
            *([each for row in table.rows for each in row] for table in (old, there, new)),
            strict=True,
        ):
            updater.text(*cells)
    else:
        _by_cell(updater, old, there, new)


def is_untouched(old: Passage, there: Passage) -> bool:
    return _shape(old) == _shape(there) and all(
        as_generated(*cells) is not None
        for rows in zip(old.rows, there.rows, strict=True)
        for cells in zip(*rows, strict=True)
    )


def _shape(table: Passage) -> list[int]:
    return list(map(len, table.rows))


def _is_grid(table: Passage) -> bool:
    return len(set(_shape(table))) == 1 and bool(table.rows[0])


def _as_a_whole(updater: Updater, old: Passage, there: Passage, new: Passage) -> None:
    if old.text == new.text:
        return
    if is_untouched(old, there) and not is_annotated(there.node):
        there.node[:] = updater.adopt(new.node)[:]
        updater.note(UPDATED, old.text, new.text)
    else:
        updater.comment(there, _RESHAPED + new.text)
        updater.note(COMMENTED, old.text, new.text)


def _by_cell(updater: Updater, *tables: Passage) -> None:
    old, there, new = tables
    rows = _Axis(*(table.rows for table in tables))
    columns = _Axis(*(list(zip(*table.rows, strict=True)) for table in tables))
    for row in sorted(rows.found.keys() & rows.next.keys()):
        for column in sorted(columns.found.keys() & columns.next.keys()):
            down, across = rows.next[row], columns.next[column]
            updater.text(
                old.rows[row][column],
                there.rows[rows.found[row]][columns.found[column]],
                new.rows[down][across],
                _place_in_words(new, down, across),
            )
    gone_rows, gone_columns = _to_remove(updater, rows, columns), _to_remove(updater, columns, rows)
    # Each column of the result, as its place in the file and in the new table. Either may be None.
    successors = {place: at for at, place in columns.kept.items()}
    layout: list[tuple[int | None, int | None]] = []
    for place in range(-1, len(columns.there)):
        layout += [(place, successors.get(place))] if place not in (-1, *gone_columns) else []
        layout += [(None, at) for at in columns.added if columns.place_before(at) == place]
    if columns.added or gone_columns:
        _lay_out_columns(updater, there, new, rows, layout)
    nodes = find(there.node, "w:tr")
    for at in reversed(rows.added):
        row = updater.adopt(new.rows[at][0].node.getparent())
        cells = find(row, "w:tc")
        _set_cells(row, [_blank(cells[-1]) if to is None else cells[to] for _, to in layout])
        place = rows.place_before(at)
        nodes[place].addnext(row) if place >= 0 else nodes[0].addprevious(row)
    for place in gone_rows:
        there.node.remove(nodes[place])
    for axis in (rows, columns):
        for at in axis.added:
            updater.note("added", after=" | ".join(each.text for each in axis.new[at]))
    is_same_grid = not (columns.added or gone_columns)
    is_resized = is_same_grid and _follow_widths(old, there, new)
    if rows.added or is_resized or not is_same_grid:
        _fit_cells_to_grid(there.node)
    # Type is made smaller to fit more columns, unless someone has chosen its size.
    for size in find(there.node, ".//w:r/w:rPr/w:sz") if new.type_size else ():
        if size.get(VALUE) == old.type_size:
            size.set(VALUE, new.type_size)


def _place_in_words(table: Passage, down: int, across: int) -> str:
    """A cell's row and column. A table that is set in two halves names its rows twice."""
    head = [cell.text for cell in table.rows[0]]
    names = max(at for at in range(across + 1) if head[at] == head[0])
    parts = table.rows[down][names].text if across != names else "", head[across] if down else ""
    return ", ".join(filter(None, parts)) or "heading"


def _follow_widths(old: Passage, there: Passage, new: Passage) -> bool:
    """Give the columns their new widths, unless someone has set their own."""
    if old.widths == new.widths or not len(old.widths) == len(there.widths) == len(new.widths):
        return False
    if any(abs(a - b) > _ROUNDING for a, b in zip(old.widths, there.widths, strict=True)):
        return False
    for column, width in zip(find(there.node, "w:tblGrid/w:gridCol"), new.widths, strict=True):
        column.set(_WIDTH, str(width))
    return True


def _to_remove(updater: Updater, axis: _Axis, across: _Axis) -> list[int]:
    """The places in the file of obsolete lines that hold nothing of anyone's."""
    places = []
    for at in axis.obsolete:
        line, generated = axis.there[axis.found[at]], {to: of for of, to in across.found.items()}
        is_plain = all(
            as_generated(axis.old[at][generated[place]], cell) is not None
            if place in generated
            else not cell.text.strip()
            for place, cell in enumerate(line)
        )
        if is_plain and not any(is_annotated(cell.node) for cell in line):
            places.append(axis.found[at])
            updater.note("removed", " | ".join(each.text for each in line))
        else:
            updater.comment(line[0], _OBSOLETE)
    return places


def _lay_out_columns(
    updater: Updater,
    there: Passage,
    new: Passage,
    rows: _Axis,
    layout: list[tuple[int | None, int | None]],
) -> None:
    sources = {place: new.rows[at] for at, place in rows.kept.items()}
    for place, cells in enumerate(there.rows):
        row, source = cells[0].node.getparent(), sources.get(place)
        wanted = []
        for present, fresh in layout:
            if present is not None:
                wanted.append(cells[present].node)
            elif source is not None and fresh is not None:
                wanted.append(updater.adopt(source[fresh].node))
            else:
                wanted.append(_blank(cells[-1].node))
        _set_cells(row, wanted)
    old_grid, new_grid = (find(each.node, "w:tblGrid/w:gridCol") for each in (there, new))
    if len(old_grid) == len(there.rows[0]) and len(new_grid) == len(new.rows[0]):
        grid = [deepcopy(old_grid[at or 0] if to is None else new_grid[to]) for at, to in layout]
        room = max(sum(map(_width, each)) for each in (old_grid, new_grid))
        scale = min(room / max(sum(map(_width, grid)), 1), 1)
        for column in grid:
            column.set(_WIDTH, str(round(scale * _width(column))))
        old_grid[0].getparent()[:] = grid


def _width(column: Any) -> int:
    return round(float(column.get(_WIDTH, 0)))


def _fit_cells_to_grid(table: Any) -> None:
    grid = find(table, "w:tblGrid/w:gridCol")
    for whole in find(table, "w:tblPr/w:tblW[@w:type='dxa']"):
        whole.set(_WIDTH, str(sum(map(_width, grid))))
    for row in find(table, "w:tr"):
        widths = find(row, "w:tc/w:tcPr/w:tcW")
        for width, column in zip(widths, grid, strict=True) if len(widths) == len(grid) else ():
            width.attrib.update({_WIDTH: str(_width(column)), qn("w:type"): "dxa"})


def _set_cells(row: Any, cells: list[Any]) -> None:
    row.remove_all("w:tc")
    row.extend(cells)


def _blank(model: Any) -> Any:
    cell = deepcopy(model)
    cell.clear_content()
    for shade in find(cell, "w:tcPr/w:shd"):
        shade.getparent().remove(shade)
    cell.add_p()
    return cell
