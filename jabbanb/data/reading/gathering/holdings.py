"""What a file that is given on its own holds, judged by its name, its columns and their values."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from jabbanb.data.reading import vocabulary as names
from jabbanb.data.reading.headers.grid import grid_of
from jabbanb.data.reading.options import Argument, ReadOptions
from jabbanb.data.reading.parts import FileReading, read_part
from jabbanb.data.reading.roles.pairing import LARGEST_LOG_SE
from jabbanb.data.reading.selection import argument_for_file
from jabbanb.data.reading.sources import Source, open_source, source_name
from jabbanb.errors import InputError

# An index is seldom this large in every year, or this many times another column.
_CATCH_SIZE = 20
_PATCHY = 0.2
_SAME_LOG_VALUES = 0.1


@dataclass(frozen=True, eq=False)
class Glance:
    """A first look at a file. Whatever is wrong with it is left for the reader to say."""

    source: Source
    table: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Every column of numbers, by year. It is empty unless the file is one readable table."""
    sheets: frozenset[str | None] = frozenset()
    """What the names of its tables say, if it has several."""

    @property
    def name(self) -> str:
        return source_name(self.source) or "The pasted table"

    @property
    def called(self) -> Argument | None:
        """What its name says."""
        return argument_for_file(source_name(self.source))  # type: ignore[return-value]

    @property
    def values(self) -> pd.DataFrame:
        """The columns that are not named as errors."""
        return self.table[[each for each in self.table if not names.error_kind(str(each))]]

    @property
    def subjects(self) -> set[str | None]:
        return {names.subject(str(column)) for column in self.values}

    @property
    def says_catch(self) -> bool:
        """Whether it is named as the catch. A survey's file may have a column of its own catch."""
        return self.called == "catch" or (self.called is None and "catch" in self.subjects)

    @property
    def has_indices(self) -> bool:
        """Whether names say so."""
        return "index" in self.subjects or "cpue" in self.sheets or self.called == "cpue"


def glance(source: Source) -> Glance:
    with suppress(InputError):
        document = open_source(source)
        filled = [name for name in document.tables if name not in document.empty]
        if len(filled) != 1:
            sheets = frozenset(names.argument_for(name.rpartition("$")[2]) for name in filled)
            return Glance(source, sheets=sheets)
        # In a table of errors no column is judged, so none is left out.
        grid, record = grid_of(document, filled[0], None), FileReading("se", document.name)
        table = read_part(grid, record, ReadOptions(periods="mean"), {"se"}).table
        return Glance(source, table.dropna(axis=1, how="all"))
    return Glance(source)


def holding(file: Glance, catch: pd.DataFrame | None, indices: pd.DataFrame) -> Argument | None:
    """The argument of `read_stock` that it serves, given the stock so far. None if unclear."""
    subjects, table = file.subjects, file.table
    if "catch" in file.sheets or (file.called == "cpue" and catch is None and "catch" in subjects):
        return "catch"
    if file.called:
        return file.called
    if "catch" in subjects:
        is_survey = catch is not None and {"index", "effort"} <= subjects
        return None if is_survey else "catch"
    if table.empty:
        return "cpue" if "cpue" in file.sheets else "catch" if catch is None else None
    if not subjects:
        return "se"
    if subjects == {"effort"}:
        return "auxiliary"
    if catch is not None and set(table) == set(catch):
        return "catch"
    if known := [column for column in table if column in indices]:
        if all(agree(table[each], indices[each]) for each in known):
            return "cpue"
        return None if table.to_numpy(na_value=0).max() < LARGEST_LOG_SE else "cpue"
    unnamed = file.values[[each for each in file.values if not names.subject(str(each))]]
    if "index" in subjects:
        scale = file.values.drop(columns=unnamed.columns).median().max()
        return "catch" if catch is None and _is_like_catch(unnamed, scale) else "cpue"
    if not _is_like_catch(unnamed):
        return "cpue"
    if catch is None:
        return "catch"
    # Indices in kilograms are large too, but they start and stop, and do not add up to the catch.
    is_patchy = unnamed.isna().to_numpy().mean() > _PATCHY
    return "cpue" if is_patchy and not agree(unnamed.sum(axis=1), catch.sum(axis=1)) else None


def _is_like_catch(table: pd.DataFrame, scale: float = 1.0) -> bool:
    """Whether together they are large, and miss no year."""
    total = table.sum(axis=1, min_count=1).dropna()
    unbroken = len(total) > 0 and len(total) == total.index.max() - total.index.min() + 1
    return bool(unbroken and total.median() > _CATCH_SIZE * scale)


def agree(one: pd.Series, other: pd.Series) -> bool:
    ratios = (one.where(one > 0) / other.where(other > 0)).dropna()
    return len(ratios) > 0 and bool(np.median(np.abs(np.log(ratios))) < _SAME_LOG_VALUES)


def revised(new: pd.DataFrame, old: pd.DataFrame) -> list[str]:
    """The series that `new` gives again. Two surveys may both call theirs just "cpue"."""
    return [
        str(name)
        for name in new.columns.intersection(old.columns)
        if not names.is_only(name, names.INDEX | names.VALUE | {"cpue", "lpue", "survey"})
        or agree(new[name], old[name])
    ]


def serves(errors: Glance, series: Iterable[object]) -> bool:
    """Whether a table of errors names any of these series."""
    columns = [str(column) for column in errors.table]
    stems = {*map(names.folded, columns), *map(names.error_stem, columns)}
    meant = {names.without_subject(stem) or stem for stem in stems}
    folded = (names.folded(str(name)) for name in series)
    return any((names.without_subject(name) or name) in meant for name in folded)
