"""Lists of names and years, as messages and notices give them."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any

_MOST_LISTED = 12


def _joined(parts: list[str]) -> str:
    if len(parts) > _MOST_LISTED:
        parts = [*parts[: _MOST_LISTED - 1], f"{len(parts) - _MOST_LISTED + 1} more"]
    return f"{', '.join(parts[:-1])} and {parts[-1]}" if len(parts) > 1 else "".join(parts)


def quoted(*names: object) -> str:
    """'A', 'B' and 'C', with long text cut short."""
    texts = [f"{name:g}" if isinstance(name, float) else str(name) for name in names]
    return _joined([f"'{text}'" if len(text) <= 60 else f"'{text[:57]}...'" for text in texts])


def year_spans(years: Iterable[int]) -> str:
    """1990–1993, 1995 and 1998."""
    in_order = enumerate(sorted(set(years)))
    runs = [[year for _, year in run] for _, run in groupby(in_order, lambda at: at[1] - at[0])]
    return _joined([f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs])


def listed(names: Sequence[Any]) -> str:
    """Names as they would be written in a sentence: "A, B and C"."""
    words = [str(name) for name in names]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
