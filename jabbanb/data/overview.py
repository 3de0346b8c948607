"""What a stock's data hold, as a table and as text."""

import textwrap
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from jabbanb.wording import year_spans

if TYPE_CHECKING:
    from jabbanb.data.stock import StockData

_COLUMNS = ["series", "kind", "first", "last", "values", "min", "max", "median_se"]


def overview(data: "StockData") -> pd.DataFrame:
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


def description(data: "StockData", word: Callable[[str], str] = str) -> str:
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
