"""Reading a `Gathering`: each file by the usual reader, and their series joined in one stock."""

from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Any

import pandas as pd

from jabbanb.data.reading.api import Inspection, inspect_stock
from jabbanb.data.reading.gathering.api import Gathering, Reading
from jabbanb.data.reading.gathering.holdings import revised
from jabbanb.data.reading.options import Argument
from jabbanb.data.stock import CATCH_CHOICE, StockData
from jabbanb.wording import quoted

_NEEDS: dict[Argument, str] = {"se": "indices", "auxiliary_se": "auxiliary"}


@dataclass
class Gathered:
    """The stock, or what is wrong or still missing."""

    gathering: Gathering
    data: StockData | None = None
    error: str | None = None
    inspections: dict[int, Inspection] = field(default_factory=dict)
    """By the number of the reading."""
    waiting: list[str] = field(default_factory=list)
    """A sentence for each file that needs another."""


def read(gathering: Gathering) -> Gathered:
    result, data = Gathered(gathering), gathering.base
    if gathering.catch is None:
        names = [file.name for *_, file in gathering]
        result.waiting = [f"{name} waits for the catch. Give that file next." for name in names]
        return result
    # Errors with no indices of their own come last, since they may serve any.
    numbered = sorted(
        enumerate(gathering.readings), key=lambda each: each[1].files.keys() == {"se"}
    )
    for at, reading in numbered:
        inspection = _inspect(reading, data, result.waiting)
        if inspection is None:
            continue
        result.inspections[at] = inspection
        if inspection.data is None:
            result.error = inspection.error
            return result
        data = inspection.data if data is None else _joined(data, inspection.data, reading)
    result.data = data
    return result


def _inspect(reading: Reading, data: StockData | None, waiting: list[str]) -> Inspection | None:
    """Whatever the reading lacks is lent by the stock so far."""
    given: dict[str, Any] = {**reading.sources}  # type: ignore[dict-item]
    lent: dict[str, Any] = {}
    if "catch" not in given and data is not None:
        lent["catch"] = data.catch.rename("catch")
    for errors, series in _NEEDS.items():
        argument = "cpue" if errors == "se" else series
        if errors not in given or argument in given:
            continue
        holder = data
        if "catch" in given:
            without = reading.with_files(dict.fromkeys(_NEEDS))
            holder = inspect_stock(**without.sources, **without.options).data
        table = pd.DataFrame() if holder is None else getattr(holder, series)
        if holder is not None and (table is None or table.columns.empty):
            waiting.append(f"{reading.files[errors].name} waits for the series that it goes with.")
            reading = reading.with_files({errors: None})
            del given[errors]
        elif "catch" not in given:
            lent[argument] = table
            role = "index" if errors == "se" else "auxiliary"
            reading = reading.for_table("columns", argument, dict.fromkeys(table, role))  # type: ignore[arg-type]
    if not given:
        return None
    inspection = inspect_stock(**given, **lent, **reading.options)
    return replace(inspection, files=[f for f in inspection.files if f.argument not in lent])


def _joined(old: StockData, new: StockData, reading: Reading) -> StockData:
    """`new` gives the catch if its reading has one. Its series replace those that they revise."""
    files, notices = reading.files, list(new.notices)
    stock = new.replace(name=new.name or old.name) if "catch" in files else old
    tables: dict[str, Any] = {}
    timing = old.timing
    pairs: tuple[tuple[Argument, str, Argument], ...] = (
        ("cpue", "indices", "se"),
        ("auxiliary", "auxiliary", "auxiliary_se"),
    )
    for argument, series, errors in pairs:
        before, added, old_se, new_se = (
            _whole(each, key) for key in (series, errors) for each in (old, new)
        )
        if file := files.get(argument) or files.get("catch"):
            shared = list(added.columns.intersection(before.columns))
            again = shared if file.name in old.sources else revised(added, before)
            stem = PurePath(file.name).stem
            renamed = {name: f"{name} ({stem})" for name in shared if name not in again}
            timing = {name: when for name, when in timing.items() if name not in again}
            timing |= {renamed.get(k, k): when for k, when in new.timing.items() if k in added}
            added, new_se = added.rename(columns=renamed), new_se.rename(columns=renamed)
            if again:
                notices.append(f"{file.name} replaces the earlier values of {quoted(*again)}.")
            for name, now in renamed.items():
                notices.append(f"{file.name}: the name {quoted(name)} was taken, so it is '{now}'.")
            before = _updated(before, added)
        tables[series] = before if len(before.columns) else None
        known = _updated(old_se, new_se)
        tables[errors] = known if len(known.columns) else None
    # What was said of a file that is read again no longer holds.
    stale = tuple(file.name for file in files.values())
    stale += (CATCH_CHOICE,) if "catch" in files else ()
    kept = [each for each in old.notices if not each.startswith(stale)]
    sources = old.sources | new.sources
    return stock.replace(**tables, timing=timing, notices=kept + notices, sources=sources)


def _whole(data: StockData, key: str) -> pd.DataFrame:
    table = getattr(data, key)
    if table is None:
        return pd.DataFrame()
    return data.through_next_year(key) if key in ("indices", "se") else table


def _updated(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame({**dict(old.items()), **dict(new.items())})
