"""Sizing figures to share A4 pages: one size for all would leave many pages half blank.

Lengths are in CSS pixels. Word and Typst break the pages themselves; this only sets the sizes.
"""

from collections.abc import Sequence
from dataclasses import dataclass

TEXT_WIDTH = 605
HEADING = 50
_TEXT_HEIGHT = 933
# The scales at which a chart's labels are 7 and 8.6 points.
_SMALLEST, _LARGEST = 0.78, 0.96
# Generous, since the two programs set captions a little differently.
_LINE, _CHARACTERS_ON_A_LINE, _AROUND_A_FIGURE = 17, 100, 34


@dataclass(frozen=True)
class Picture:
    """A chart's own size, and its caption as plain text."""

    width: float
    height: float
    caption: str


def text_height(text: str) -> float:
    return _LINE * -(-len(text) // _CHARACTERS_ON_A_LINE)


def width_shares(pictures: Sequence[Picture], taken: float = 0) -> list[float]:
    """Each picture's share of the text's width. `taken` is the height used on the first page."""
    # The least waste, and the scales that give it, for the pictures before each possible break.
    best: list[tuple[float, list[float]]] = [(0, [])]
    for end in range(1, len(pictures) + 1):
        choices = []
        for start in reversed(range(end)):
            scales, waste = _page(pictures[start:end], taken if start == 0 else 0)
            if end - start > 1 and max(scales) < _SMALLEST:
                break
            choices.append((best[start][0] + waste, best[start][1] + scales))
        best.append(min(choices))
    return [
        scale * each.width / TEXT_WIDTH for scale, each in zip(best[-1][1], pictures, strict=True)
    ]


def _page(pictures: Sequence[Picture], taken: float) -> tuple[list[float], float]:
    """The scales that fit these on one page, and a cost for blank paper and for small type."""
    words = taken + sum(text_height(each.caption) + _AROUND_A_FIGURE for each in pictures)
    room = max(_TEXT_HEIGHT - words, _TEXT_HEIGHT / 3)
    common = min(_LARGEST, room / sum(each.height for each in pictures))
    scales = [min(common, TEXT_WIDTH / each.width) for each in pictures]
    blank = room - sum(scale * each.height for scale, each in zip(scales, pictures, strict=True))
    return scales, (blank / _TEXT_HEIGHT) ** 2 + len(pictures) * (_LARGEST - common) ** 2
