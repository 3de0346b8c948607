"""What differs between last year's data and this year's."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from jabbanb.data.stock import StockData

TOLERANCE = 1e-9
"""A smaller relative difference comes from saving a number as text."""
TOTAL = "Total catch"
_COLUMNS: dict[str, Any] = {"kind": "str", "series": "str", "year": int, "old": float, "new": float}


def table_of(data: StockData, key: str) -> pd.DataFrame:
    """One of the tables of series, with any values that follow the last catch. It may be empty."""
    if key in ("indices", "se"):
        return data.through_next_year(key)
    table = getattr(data, key)
    return data.indices[[]] if table is None else table


def _series(data: StockData) -> Iterator[tuple[tuple[str, str], pd.Series]]:
    """Each by its kind and name. An error counts only where its series has a value."""
    yield ("catch", TOTAL), data.catch
    tables = {
        "catch": data.catch_table,
        "catch CV": None if data.catch_cv is None else data.catch_cv.to_frame(TOTAL),
        "index": table_of(data, "indices"),
        "SE": table_of(data, "se"),
        "auxiliary": data.auxiliary,
        "auxiliary SE": data.auxiliary_se,
    }
    for kind, table in tables.items():
        owner = tables.get({"SE": "index", "auxiliary SE": "auxiliary"}.get(kind, ""))
        for name, values in () if table is None else table.items():
            known = values if owner is None else values[owner[name].notna()]
            yield (
                (kind, f"{name} (column)" if (kind, name) == ("catch", TOTAL) else str(name)),
                known.dropna(),
            )


def paired(old: StockData, new: StockData) -> pd.DataFrame:
    """A row for every series and year that has a value in either, with `what` became of it."""
    before, after = dict(_series(old)), dict(_series(new))
    if old.catch_table.shape[1] == new.catch_table.shape[1] == 1:
        # The one column is the total.
        before, after = (
            {key: each for key, each in series.items() if key[0] != "catch" or key[1] == TOTAL}
            for series in (before, after)
        )
    nothing, parts = pd.Series(dtype=float, index=pd.Index([], dtype=int)), []
    for key in before | after:
        rows = pd.DataFrame({"old": before.get(key, nothing), "new": after.get(key, nothing)})
        cases = {
            "series added": np.full(len(rows), key not in before),
            "series dropped": np.full(len(rows), key not in after),
            "new year": rows["old"].isna() & (rows.index > old.catch.index[-1]),
            "value added": rows["old"].isna(),
            "value dropped": rows["new"].isna(),
            "revised": ~np.isclose(rows["old"], rows["new"], rtol=TOLERANCE, atol=0),
        }
        what = np.select(list(cases.values()), list(cases), "unchanged")
        parts.append(
            rows.assign(kind=key[0], series=key[1], year=rows.index, what=what).sort_index()
        )
    rows = pd.concat(parts, ignore_index=True).astype(_COLUMNS)
    change = rows["new"] / rows["old"].where(rows["old"] > 0) - 1
    return rows[list(_COLUMNS)].assign(change=change, what=rows["what"])


def revisions(old: StockData, new: StockData) -> pd.DataFrame:
    """The rows of `paired` that are neither unchanged nor an old series' new years."""
    rows = paired(old, new)
    return rows[~rows["what"].isin(["unchanged", "new year"])].reset_index(drop=True)


def by_series(old: StockData, new: StockData) -> pd.DataFrame:
    """A row for each series that differs: its years by what became of them, and its changes."""
    found = []
    for (kind, name), rows in paired(old, new).groupby(["kind", "series"], sort=False):
        years = {what: own.tolist() for what, own in rows.groupby("what")["year"]}
        revised = (
            rows[rows["what"] == "revised"].dropna(subset="change").set_index("year")["change"]
        )
        row = {"kind": kind, "series": name, "years": years}
        if len(revised):
            year = revised.abs().sort_values(ascending=False, kind="stable").index[0]
            row |= {
                "median_change": revised.median(),
                "largest_change": revised[year],
                "year": year,
            }
        if years.keys() != {"unchanged"}:
            found.append(row)
    columns = ["kind", "series", "years", "median_change", "largest_change", "year"]
    return pd.DataFrame(found, columns=columns).astype({"year": "Int64"})
