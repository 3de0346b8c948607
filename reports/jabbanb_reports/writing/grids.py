"""A table as Markdown, fitted to the width of the page or slide."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from statistics import median
from unicodedata import east_asian_width

from jabbanb.display.table import Table
from jabbanb_reports.writing.markup import div, one_line

# Lengths are in ems of Times, a little generous, so that a cell is sooner loose than broken.
_PADDING = 1.1
_LONGEST_WORD = 13
_LONGEST_NUMBER = 16
_WRAPPED_TEXT = 9


@dataclass(frozen=True)
class Room:
    """The width there is for a table, and the sizes of type to try in it, all in points."""

    width: float
    sizes: tuple[float, ...]
    least_share: float = 0.6
    """How much of the width even a narrow table takes."""


PAGE = Room(width=453, sizes=(9.5, 9, 8.5, 8))
SLIDE = Room(width=770, sizes=(16, 14, 12))
"""Less than the 880 points there are, because the type on slides is wider than Times."""


@dataclass(frozen=True)
class _Column:
    position: int
    least: float
    natural: float
    numeric: bool


def pipe_tables(table: Table, room: Room, text: Callable[[str], str]) -> list[str]:
    """One table, or several that repeat the first column if even small type is too wide."""
    headers = [one_line(header) for header in table.cells.columns]
    rows = [[one_line(cell) for cell in row] for row in table.cells.to_numpy()]
    shades = None if table.shading is None else table.shading.to_numpy()

    def split(wrap: bool) -> list[list[_Column]]:
        columns = [
            _measured(at, header, [row[at] for row in rows], wrap)
            for at, header in enumerate(headers)
        ]
        return list(_split(columns, room.width / room.sizes[-1]))

    # A few intervals on a second line are better than a second table.
    parts = min(split(wrap=False), split(wrap=True), key=len)
    needed = max(sum(column.least for column in part) for part in parts)
    size = next((size for size in room.sizes if needed * size <= room.width), room.sizes[-1])

    def cell(row: int, column: _Column, share: float) -> str:
        shade = "" if shades is None else shades[row, column.position]
        plain = rows[row][column.position]
        shown = text(plain)
        if column.numeric and _length(plain) + _PADDING > share * room.width / size + 0.01:
            # Left alone, the line would break at the dash inside the interval.
            shown = shown.replace(" \\(", " []{.break}\\(", 1)
        return f'[{shown}]{{shade="{shade}"}}' if shade else shown

    def pipe_table(part: Sequence[_Column]) -> str:
        shares = _shares(part, room.width / size, room.least_share)
        lines = [
            [text(headers[column.position]) or "&nbsp;" for column in part],
            [":-:" if column.numeric else ":--" for column in part],
            *(
                [cell(row, *each) for each in zip(part, shares, strict=True)]
                for row in range(len(rows))
            ),
        ]
        widths = " ".join(f"{share:.4f}" for share in shares)
        grid = "\n".join(f"| {' | '.join(line)} |" for line in lines)
        return div(f'.ruled shares="{widths}" points="{size}"', grid)

    return [pipe_table(part) for part in parts]


def _length(text: str) -> float:
    def width(character: str) -> float:
        if east_asian_width(character) in "WF" or character in "%@MWmw":
            return 1.0
        return 0.32 if character in " .,:;()/-'ijlt" else 0.74 if character.isupper() else 0.54

    return sum(map(width, text))


def _measured(position: int, header: str, cells: Sequence[str], wrap: bool) -> _Column:
    filled = [cell for cell in cells if cell]
    numbers = [cell for cell in filled if cell.lstrip("<>−-+")[:1].isdigit() or cell == "–"]
    widest = max(map(_length, filled), default=1)
    numeric = position > 0 and 2 * len(numbers) >= len(filled) and widest <= _LONGEST_NUMBER
    words = [_length(word) for cell in [header, *filled] for word in cell.split()]
    unbroken = widest if numeric else min(widest, _WRAPPED_TEXT)
    if numeric and wrap and filled:
        unbroken = median(map(_length, filled))
    least = max(unbroken, min(max(words, default=1), _LONGEST_WORD))
    natural = max(least, widest, min(_length(header), _LONGEST_WORD))
    return _Column(position, least + _PADDING, natural + _PADDING, numeric)


def _split(columns: Sequence[_Column], width: float) -> Iterator[list[_Column]]:
    """The fewest runs of columns that fit beside the first, as even in number as may be."""
    first, *others = columns
    for count in range(1, len(others) + 1):
        step = -(-len(others) // count)
        parts = [[first, *others[at : at + step]] for at in range(0, len(others), step)]
        if step == 1 or all(sum(column.least for column in part) <= width for part in parts):
            yield from parts
            return
    yield [first]


def _shares(columns: Sequence[_Column], width: float, least_share: float) -> list[float]:
    least = sum(column.least for column in columns)
    natural = sum(column.natural for column in columns)
    if natural <= width:
        spare = (min(width, max(1.25 * natural, least_share * width)) - natural) / len(columns)
        return [(column.natural + spare) / width for column in columns]
    if least >= width:
        return [column.least / least for column in columns]
    stretch = (width - least) / (natural - least)
    return [(c.least + stretch * (c.natural - c.least)) / width for c in columns]
