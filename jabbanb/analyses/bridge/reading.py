"""Reading an update's files, in the light of the series that the stock already has."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from jabbanb.data.reading import vocabulary as names
from jabbanb.data.reading.api import Inspection, checksums, read_parts
from jabbanb.data.reading.gathering.holdings import Glance, agree, glance, holding
from jabbanb.data.reading.options import ARGUMENTS, Argument, ReadOptions, Role
from jabbanb.data.reading.parts import Part
from jabbanb.data.reading.selection import in_folder
from jabbanb.data.reading.sources import Source
from jabbanb.data.stock import StockData
from jabbanb.errors import InputError
from jabbanb.remedies import remedy

Given = tuple[Argument | None, Source]
"""A file, and what it holds if the user has said."""
_RECENT = 5
"""A file that goes back fewer years than this is no stock of its own."""


@dataclass
class Delivery:
    """The tables of an update, with the catch first."""

    options: ReadOptions
    parts: list[Part] = field(default_factory=list)
    sources: dict[str, str] = field(default_factory=dict)


def delivered(old: StockData, files: Iterable[Given], options: Mapping[str, Any]) -> Delivery:
    delivery = Delivery(ReadOptions(**options))
    looked_at = [(holds, glance(each)) for holds, source in files for each in in_folder(source)]
    if not looked_at:
        raise InputError("There is nothing to add. Give the files that hold the new years.")
    held = [(holds or holding_in_update(file, old), file) for holds, file in looked_at]
    for holds, file in sorted(held, key=lambda each: ARGUMENTS.index(each[0])):
        own, inspection = _with_known_roles(delivery.options, old, holds, file), Inspection()
        parts, tables = read_parts({holds: file.source}, own, inspection)
        if inspection.error is not None:
            raise InputError(inspection.error)
        delivery.parts += [_as_known(part, old) for part in parts.values()]
        delivery.sources |= checksums(tables)
    return delivery


def holding_in_update(file: Glance, old: StockData) -> Argument:
    """A few new years say little by their values, so the stock's own columns decide."""
    if file.called or file.values.empty:
        return holding(file, None, old.indices) or "catch"
    scores: dict[Argument, tuple[int, float]] = {}
    for argument, table in _tables(old):
        same = _same_names(file.values, table)
        ratios = [
            file.table[n].median() / table[known].dropna().tail(10).median()
            for n, known in same.items()
        ]
        distances = [abs(np.log(ratio)) for ratio in ratios if 0 < ratio < np.inf]
        if same:
            scores[argument] = len(same), -float(np.median(distances or [np.inf]))
    in_indices = _same_names(file.values, old.indices)
    if "catch" in file.subjects or _same_names(file.values, old.catch_table).keys() - in_indices:
        return "catch"
    holds = max(scores, key=scores.__getitem__, default=None)
    if holds := holds or holding(file, old.catch_table, old.indices):
        return holds
    raise InputError(
        f"{file.name} has none of the stock's columns, so it is not clear what it holds. Put "
        "'catch', 'cpue' or 'se' in its name. " + remedy("If it holds indices", cpue=file.name)
    )


def _tables(old: StockData) -> Iterator[tuple[Argument, pd.DataFrame]]:
    tables = (old.catch_table, old.indices, old.se, old.auxiliary, old.auxiliary_se)
    yield from ((each, t) for each, t in zip(ARGUMENTS, tables, strict=True) if t is not None)


def _same_names(columns: Iterable[Any], known: Iterable[Any]) -> dict[str, str]:
    """The known name of each column that has one. R writes "JPN LL" as "JPN.LL"."""
    given, known = [*map(str, columns)], [*map(str, known)]
    spelt = {names.folded(name): name for name in known if name not in given}
    return {
        name: name if name in known else spelt.pop(names.folded(name))
        for name in given
        if name in known or names.folded(name) in spelt
    }


def _with_known_roles(
    options: ReadOptions, old: StockData, holds: Argument, file: Glance
) -> ReadOptions:
    roles: dict[str, Role] = {}
    if holds in ("catch", "cpue"):
        roles |= dict.fromkeys(_same_names(file.table, old.indices), "index")
    if holds == "catch":
        roles |= dict.fromkeys(_same_names(file.table, old.catch_table), "catch")
    return options.replace(columns=roles | (options.columns or {}))


def _as_known(part: Part, old: StockData) -> Part:
    """With its series spelt as the stock spells them."""
    known = {"catch": old.catch_table, "index": old.indices, "auxiliary": old.auxiliary}
    spelt: dict[str, str] = {}
    for role, table in known.items():
        own = [name for name in part.table if part.roles[str(name)] == role]
        spelt |= _same_names(own, () if table is None else table)
    return replace(
        part,
        table=part.table.rename(columns=spelt),
        roles={spelt.get(name, name): role for name, role in part.roles.items()},
        timing={spelt.get(name, name): when for name, when in part.timing.items()},
    )


def continues(
    old: StockData, sources: Iterable[Source], *, under_way: bool, only_new: bool
) -> bool:
    """Whether files that come without a word are this stock's update, and not another stock.

    They have its series, in later years or, if an update is `under_way`, in any. With `only_new`,
    whole series do not count.
    """
    known = [table for _, table in _tables(old)]
    verdicts = []
    for file in (glance(source) for source in sources):
        table, years = file.table, file.table.dropna(how="all").index
        if years.empty:
            continue
        is_recent = years[0] > old.catch.index[-min(_RECENT, len(old.catch))]
        pairs = [(table[n], each[k]) for each in known for n, k in _same_names(table, each).items()]
        agrees = any(agree(*pair) for pair in pairs) or agree(table.sum(axis=1), old.catch)
        if file.says_catch and not is_recent and not agrees:
            return False
        is_own = (is_recent and (pairs or file.says_catch)) or (agrees and not only_new)
        verdicts.append(under_way or (is_own and years[-1] > old.catch.index[-1]))
    return any(verdicts)
