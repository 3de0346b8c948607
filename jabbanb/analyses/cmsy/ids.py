"""One stock's row of CMSY's ID file. A column is used, or only describes, or gets a notice."""

import math
import re
from typing import Any

import pandas as pd

from jabbanb.analyses.cmsy.settings import CmsySettings
from jabbanb.data.reading.headers.grid import Grid
from jabbanb.data.reading.vocabulary import folded
from jabbanb.errors import InputError
from jabbanb.wording import quoted

_INDEX_NAMES = {"cpue": "CPUE", "biomass": "Biomass"}
_OTHER_NAMES = {"yr": ("year",), "ct": ("catch",), "bt": ("cpue", "biomass", "index")}
_USED = (
    "Stock StartYear EndYear Resilience r.low r.hi stb.low stb.hi int.yr intb.low intb.hi "
    "endb.low endb.hi q.start q.end btype e.creep force.cmsy"
)
# Names, and other assessments' results, which CMSY's scripts at most print beside their own.
_DESCRIPTIVE = re.compile(
    r"continent|(sub)?region|group|\w*name|speccode|source|comments?|(min|max)ofyear|m|b40"
    r"|[fb](lim|pa|msy|ofl)|msy(btrigger)?|(true|last)\w+|column\d+"
)
_LARGEST_CREEP = 20


def find_column(grid: Grid, name: str) -> str | None:
    """An absent range takes its default, so stb_low and stb.high must not pass for absent."""
    columns = {folded(each).replace("high", "hi"): each for each in reversed(grid.columns)}
    wanted = (folded(name), *_OTHER_NAMES.get(name, ()))
    return next((columns[each] for each in wanted if each in columns), None)


class IdRow:
    """One stock's row of the ID file. Columns that are absent count as empty."""

    def __init__(self, grid: Grid, name: str) -> None:
        self._grid = grid
        self.where = f"{grid.name}, stock {quoted(name)}"

    def _text(self, name: str) -> str:
        column = find_column(self._grid, name)
        return "" if column is None else self._grid.text(column)[0]

    def number(self, name: str) -> float | None:
        column = find_column(self._grid, name)
        value = math.nan if column is None else float(self._grid.numbers(column)[0])
        return None if math.isnan(value) else value

    def _together(self, *names: str) -> tuple[Any, ...] | None:
        values = tuple(map(self.number, names))
        if None not in values:
            return values
        if any(value is not None for value in values):
            raise InputError(
                f"{self.where}: {names[values.index(None)]} is empty. Give all of "
                f"{quoted(*names)}, or none of them."
            )
        return None

    def settings(self) -> CmsySettings:
        kind = self._text("btype").lower()
        if kind not in ("", "none", *_INDEX_NAMES):
            raise InputError(f"{self.where}: btype is {quoted(kind)}. Give CPUE, biomass or None.")
        r = self._together("r.low", "r.hi") or self._text("Resilience")
        if not r:
            raise InputError(f"{self.where}: give Resilience, or r.low and r.hi.")
        # Like CMSY's own script, this ignores an int.yr that comes without a range.
        has_mid = self._together("intb.low", "intb.hi")
        given: dict[str, Any] = {
            "r": r,
            "start": self._together("stb.low", "stb.hi"),
            "mid": self._together("int.yr", "intb.low", "intb.hi") if has_mid else "default",
            "end": self._together("endb.low", "endb.hi"),
            "q_years": self._together("q.start", "q.end"),
        }
        try:
            return CmsySettings(**given, index=_INDEX_NAMES.get(kind), absolute=kind == "biomass")
        except InputError as error:
            raise InputError(f"{self.where}: {error}") from None

    def without_creep(self, index: pd.DataFrame) -> pd.DataFrame:
        """A CPUE less its yearly gain in catching power, by the rule of CMSY's scripts."""
        creep = self._creep
        if not creep or not self._is_cpue:
            return index
        years_on = index.index - index.dropna().index[0]
        return index.mul((1 - creep / 100) ** years_on.to_numpy(), axis=0)

    @property
    def _is_cpue(self) -> bool:
        return self._text("btype").lower() == "cpue"

    @property
    def _creep(self) -> float:
        creep = self.number("e.creep") or 0.0
        if abs(creep) > _LARGEST_CREEP:
            raise InputError(
                f"{self.where}: e.creep is {creep:g}. Give per cent a year, at most "
                f"{_LARGEST_CREEP}."
            )
        return creep

    def notices(self) -> list[str]:
        """What the row does to the data, and what it asks for that is not done."""
        notices, creep = [], self._creep
        has_index = self._text("btype").lower() in _INDEX_NAMES
        if creep and self._is_cpue:
            notices.append(
                f"the CPUE is corrected for effort creep of {creep:g}% a year (e.creep), from its "
                "first year."
            )
        elif creep and has_index:
            notices.append("e.creep is not used, as it applies only to CPUE.")
        if has_index and self._text("force.cmsy").lower() in ("t", "true", "1", "yes"):
            notices.append(
                "force.cmsy marks the index as unrealistic, so take status from CMSY and not from "
                "CMSY.BSM."
            )
        if self.number("int.yr") is not None and self.number("intb.low") is None:
            notices.append("int.yr is not used, as it comes without intb.low and intb.hi.")
        used = {find_column(self._grid, name) for name in _USED.split()}
        unknown = [
            column
            for column in self._grid.columns
            if column not in used and not _DESCRIPTIVE.fullmatch(folded(column))
            if self._grid.text(column)[0]
        ]
        if unknown:
            notices.append(
                f"{quoted(*unknown)} {'are' if unknown[1:] else 'is'} not used, so a script that "
                "does may give another answer."
            )
        return [f"{self.where}: {notice}" for notice in notices]
