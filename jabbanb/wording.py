"""Lists of names and years, as messages and notices give them."""

from collections.abc import Iterable
from itertools import groupby

_MOST_LISTED = 12


def listed(names: Iterable[object], most: int = 1000) -> str:
    """Names as they would be written in a sentence: "A, B and C"."""
    parts = [str(name) for name in names]
    if len(parts) > most:
        parts = [*parts[: most - 1], f"{len(parts) - most + 1} more"]
    return f"{', '.join(parts[:-1])} and {parts[-1]}" if len(parts) > 1 else "".join(parts)


def plural(noun: str, count: int) -> str:
    return noun if count == 1 else f"{noun}s"


def when(condition: object, text: str) -> str:
    """The text if the condition holds, and otherwise nothing."""
    return text if condition else ""


def quoted(*names: object) -> str:
    """'A', 'B' and 'C', with long text cut short."""
    texts = [f"{name:g}" if isinstance(name, float) else str(name) for name in names]
    short = [f"'{text}'" if len(text) <= 60 else f"'{text[:57]}...'" for text in texts]
    return listed(short, _MOST_LISTED)


def year_spans(years: Iterable[int]) -> str:
    """1990–1993, 1995 and 1998."""
    in_order = enumerate(sorted(set(years)))
    runs = [[year for _, year in run] for _, run in groupby(in_order, lambda at: at[1] - at[0])]
    spans = [f"{run[0]}–{run[-1]}" if len(run) > 1 else run[0] for run in runs]
    return listed(spans, _MOST_LISTED)
