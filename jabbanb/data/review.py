"""What in a stock's data deserves a second look."""

from collections.abc import Iterator
from datetime import date

import numpy as np
import pandas as pd

from jabbanb.data.slips import slips
from jabbanb.data.stock import StockData
from jabbanb.wording import quoted, year_spans

_JUMP = 10
_FEWEST_VALUES = 4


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
