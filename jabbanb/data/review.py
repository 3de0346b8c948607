"""What a stock's data hold, and what in them deserves a second look."""

import textwrap
from collections.abc import Callable, Iterator
from datetime import date

import numpy as np
import pandas as pd

from jabbanb.data.slips import slips
from jabbanb.data.stock import StockData
from jabbanb.wording import quoted, year_spans

_COLUMNS = ["series", "kind", "first", "last", "values", "min", "max", "median_se"]
_JUMP = 10
_FEWEST_VALUES = 4


def overview(data: StockData) -> pd.DataFrame:
    rows = []
    for kind, table, errors in (
        ("catch", data.catch_table, None),
        ("index", data.indices, data.se),
        ("auxiliary", data.auxiliary, data.auxiliary_se),
    ):
        for name, column in () if table is None else table.items():
            known = column.dropna()
            se = pd.Series() if errors is None or name not in errors else errors[name].dropna()
            unused = kind == "catch" and name not in data.catch_columns
            span = (known.index[0], known.index[-1]) if len(known) else (None, None)
            numbers = (len(known), known.min(), known.max(), se.median() if len(se) else np.nan)
            rows.append((name, "catch, not used" if unused else kind, *span, *numbers))
    return pd.DataFrame(rows, columns=_COLUMNS).astype({"first": "Int64", "last": "Int64"})


def description(data: StockData, word: Callable[[str], str] = str) -> str:
    """A heading, the overview, and the notices as `word` puts them."""
    catch, count = data.catch, data.indices.shape[1]
    heading = (
        f"{data.name or 'Stock data'}{' (simulated)' if data.simulated else ''}: catch in "
        f"{data.unit} for {year_spans(catch.index)}, {count or 'no'} "
        f"{'index' if count == 1 else 'indices'}"
    )
    table = overview(data).to_string(index=False, na_rep="", float_format=_short)
    return "\n".join([heading, table, *(bullet(f"Notice: {word(each)}") for each in data.notices)])


def bullet(text: str) -> str:
    return textwrap.fill(
        text, 100, initial_indent="- ", subsequent_indent="  ", break_on_hyphens=False
    )


def _short(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= value < 1e12 else f"{value:.3g}"


def concerns(data: StockData) -> list[str]:
    """Things that are allowed but often turn out to be mistakes."""
    found = list(_catch_concerns(data.catch))
    indices, errors = data.indices, data.se
    for name, column in indices.items():
        se = errors[name] if errors is not None and name in errors else None
        found += _index_concerns(str(name), column.dropna(), se)
    if indices.empty:
        found.append("There is no index, so only catch-only methods apply.")
    return found + [each for each in slips(data) if each not in data.notices]


def _spikes(series: pd.Series) -> pd.Index:
    """Years far above, or far below, both neighbours: the mark of a slipped decimal point."""
    logs = pd.Series(np.log(series[series > 0]))
    before, after = logs.diff(), logs.diff(-1)
    return logs.index[
        (before * after > 0) & (np.minimum(before.abs(), after.abs()) > np.log(_JUMP))
    ]


def _catch_concerns(catch: pd.Series) -> Iterator[str]:
    if len(catch) < 15:
        yield f"The catch covers only {len(catch)} years, which says little about productivity."
    if catch.index[-1] > date.today().year:
        yield f"The catch runs to {catch.index[-1]}, which is in the future."
    fished = catch.loc[catch.index[catch > 0][0] :]
    if (fished == 0).any():
        years = year_spans(fished.index[fished == 0])
        yield f"The catch is zero in {years}, after fishing began. Check that it is not missing."
    if len(spikes := _spikes(catch)):
        yield f"The catch in {year_spans(spikes)} is over {_JUMP} times off the years either side."
    if len(catch) > 3 and 0 < catch.iloc[-1] < 0.4 * catch.iloc[-4:-1].min():
        yield f"The catch drops sharply in {catch.index[-1]}. Check that the year is complete."


def _index_concerns(name: str, values: pd.Series, se: pd.Series | None) -> Iterator[str]:
    index = f"Index {quoted(name)}"
    if len(values) < _FEWEST_VALUES:
        yield f"{index} has only {len(values)} value(s), too few for a runs test."
    elif values.min() == values.max():
        yield f"{index} is the same in every year. Check that it is an index."
    if len(spikes := _spikes(values)):
        yield f"{index} in {year_spans(spikes)} is over {_JUMP} times off the values either side."
    if se is None:
        return
    beside = se.reindex(values.index)
    for problem, years in (
        ("no standard error", beside.isna()),
        ("a standard error of zero", beside == 0),
        ("a standard error above 1, so almost no weight,", beside > 1),
    ):
        if years.any():
            yield f"{index} has {problem} in {year_spans(beside.index[years])}."
