"""Which decimal mark a column uses, when `1,234` and `1.234` could each be read two ways."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise

from jabbanb.data.cells import Cell, to_number
from jabbanb.errors import InputError
from jabbanb.remedies import remedy
from jabbanb.wording import quoted

_TWO_WAYS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_BOTH_MARKS = re.compile(r"[.,]\d+[.,]")
_OTHER = {".": ",", ",": "."}


def proven_marks(cells: Iterable[Cell]) -> Counter[str]:
    """How many cells are numbers only with a decimal point, and how many only with a comma."""
    proven: Counter[str] = Counter()
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            fitting = [mark for mark in ".," if to_number(cell, mark) is not None]
            if len(fitting) == 1:
                proven[fitting[0]] += 1
    return proven


def decimal_mark(
    cells: Sequence[Cell], in_file: Callable[[], Counter[str]], delimiter: str, where: str
) -> tuple[str, str | None]:
    """A column's decimal mark, and a notice if it rests on an assumption."""
    proven = proven_marks(cells)
    texts = [cell for cell in cells if isinstance(cell, str)]
    doubtful = [found for text in texts if (found := _TWO_WAYS.fullmatch(text))]
    if not doubtful:
        return (proven.most_common(1)[0][0] if proven else "."), None
    evidence = proven or (in_file() if len(in_file()) == 1 else None)
    example, sign = doubtful[0][0], doubtful[0][1]
    if evidence:
        mark = evidence.most_common(1)[0][0]
        grouped = [found[0] for found in doubtful if found[1] != mark]
        if not grouped or any(map(_BOTH_MARKS.search, texts)):
            return mark, None
        example = grouped[0]
    elif delimiter == "," and all(found[1] == "." for found in doubtful):
        return ".", None
    elif smoother := _smoother_mark(cells):
        mark = smoother
    elif len({found[1] for found in doubtful}) == 1 and (sign == "." or delimiter == ","):
        mark = "."
    else:
        raise InputError(
            f"{where}: {quoted(example)} could be {to_number(example, '.'):g} or "
            f"{to_number(example, ','):g}. "
            + remedy("If the decimal mark is a point", decimal=".")
            + " "
            + remedy("If it is a comma", decimal=",")
        )
    return mark, (
        f"{where}: {quoted(example)} was read as {to_number(example, mark):g}. "
        + remedy(f"If it means {to_number(example, _OTHER[mark]):g}", decimal=_OTHER[mark])
    )


def _smoother_mark(cells: Sequence[Cell]) -> str | None:
    """The mark that avoids thousandfold jumps, as from 987 to 1,234, if only one does."""
    jumps = {}
    for mark in ".,":
        values = [value for cell in cells if (value := to_number(cell, mark)) and value > 0]
        steps = (abs(math.log(after) - math.log(before)) for before, after in pairwise(values))
        jumps[mark] = sum(step > math.log(50) for step in steps)
    smooth = [mark for mark, count in jumps.items() if not count]
    return smooth[0] if len(smooth) == 1 else None
