"""`Gathering`: files that are given one by one, in any order, and add up to a stock."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import pandas as pd

from jabbanb.data.reading.gathering.holdings import Glance, glance, holding, revised, serves
from jabbanb.data.reading.options import ARGUMENTS, Argument
from jabbanb.data.reading.sources import Source, source_name
from jabbanb.data.stock import StockData

WORDS: dict[Argument, str] = {
    "catch": "the catch",
    "cpue": "indices",
    "se": "standard errors",
    "auxiliary": "auxiliary series",
    "auxiliary_se": "the auxiliary series' errors",
}


@dataclass(frozen=True, eq=False)
class Reading:
    """The arguments of one call of `read_stock`."""

    files: Mapping[Argument, Glance] = field(default_factory=dict)
    options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def sources(self) -> dict[Argument, Source]:
        return {each: self.files[each].source for each in ARGUMENTS if each in self.files}

    @property
    def indices(self) -> pd.DataFrame:
        """At a glance."""
        file = self.files.get("cpue") or self.files.get("catch")
        if file is None or ("cpue" not in self.files and not file.has_indices):
            return pd.DataFrame()
        return file.values

    def overriding(self, **changes: Any) -> Self:
        options = {**self.options, **changes}
        return replace(self, options={k: v for k, v in options.items() if v not in (None, {}, "")})

    def with_files(self, changes: Mapping[Argument, Glance | None]) -> Self:
        """Add, replace or remove tables, forgetting only the overrides that were about them."""
        files = {k: v for k, v in {**self.files, **changes}.items() if v is not None}
        forgotten: dict[str, Any] = {"se_pairs": None}
        for name in ("sheet", "columns", "decimal"):
            forgotten[name] = {k: v for k, v in self.by_table(name).items() if k not in changes}
        if "catch" in changes:
            forgotten |= {"catch_columns": None, "stock": None}
        return replace(self, files=files).overriding(**forgotten)

    def by_table(self, option: str) -> dict[str, Any]:
        return dict(self.options.get(option, {}))

    def for_table(self, option: str, argument: Argument, value: Any) -> Self:
        values = {**self.by_table(option), argument: value}
        return self.overriding(**{option: {k: v for k, v in values.items() if v is not None}})

    def reshaped(self, argument: Argument) -> Self:
        """Without the choices that name columns which may no longer be there."""
        return self.overriding(
            se_pairs=None, **({"catch_columns": None} if argument == "catch" else {})
        )


@dataclass(frozen=True, eq=False)
class Gathering:
    """It never changes: each step gives another. See `gathered.read` for the stock that it makes.

    >>> read(Gathering().adding(["cpue.csv"]).adding(["catch.csv"])).data
    """

    base: StockData | None = None
    """A stock to add to, whose own files are not at hand."""
    readings: tuple[Reading, ...] = (Reading(),)
    """The first has the catch. Each of the others adds indices or their errors."""
    unsorted: tuple[Glance, ...] = ()
    """Files that wait to be told what they hold."""
    said: tuple[str, ...] = ()
    """What the last step did, in sentences."""

    def __iter__(self) -> Iterator[tuple[int, Argument, Glance]]:
        for at, reading in enumerate(self.readings):
            yield from ((at, each, reading.files[each]) for each in reading.sources)

    @property
    def catch(self) -> pd.DataFrame | None:
        """At a glance."""
        if file := self.readings[0].files.get("catch"):
            return file.table
        return None if self.base is None else self.base.catch_table

    def adding(self, sources: Iterable[Source], holds: Argument | None = None) -> "Gathering":
        """With files that came together. If they make a whole stock, it takes this one's place."""
        order = {"catch": 0, None: 1}
        files = sorted(map(glance, sources), key=lambda file: order.get(file.called or None, 2))
        if self.catch is not None and (said := self._gives_way(files, holds)):
            return Gathering(said=(said,))._with_all(files, holds)
        return replace(self, said=())._with_all(files, holds)

    def sorting(self, file: Glance, holds: Argument | None) -> "Gathering":
        """With one of its files taken as something else, or with None left out."""
        rest = replace(self, said=(), unsorted=tuple(f for f in self.unsorted if f is not file))
        for at, argument, _ in (each for each in self if each[2] is file):
            rest = rest._put(at, argument, None)
        if holds is None:
            return rest._saying(f"{file.name} was removed.")._with_errors_placed()
        return rest._with(file, holds)._with_errors_placed()

    def with_reading(self, at: int, reading: Reading) -> "Gathering":
        readings = (*self.readings[:at], reading, *self.readings[at + 1 :])
        return replace(self, readings=readings)

    def amended(self, **changes: Any) -> "Gathering":
        """With another `name`, `unit` or `catch_columns`."""
        first, result = self.readings[0], replace(self, said=())
        if self.base is None or "catch" in first.files:
            return result.with_reading(0, first.overriding(**changes))
        return replace(result, base=self.base.replace(**changes))

    def _gives_way(self, files: list[Glance], holds: Argument | None) -> str:
        """Why the files start another stock, if they do."""
        alone = Gathering()._with_all(files, holds)
        first = alone.readings[0].files.get("catch")
        if first is None or (len(files) == 1 and self._holding(first, holds) != "catch"):
            return ""
        if self.base is not None and self.base.simulated:
            return "The simulated stock was put aside."
        is_revision = len(files) == 1 and any(file.name == first.name for *_, file in self)
        is_whole = first.has_indices or any(argument == "cpue" for _, argument, _ in alone)
        if is_whole and not is_revision and holds is None:
            return "That is a whole stock, so it takes the place of the one before."
        return ""

    def _holding(self, file: Glance, holds: Argument | None) -> Argument | None:
        named = source_name(file.source)
        same = (argument for _, argument, other in self if named and other.name == named)
        tables = [each.indices for each in self.readings]
        indices = pd.concat([*tables, *([self.base.indices] if self.base else [])], axis=1)
        indices = indices.loc[:, ~indices.columns.duplicated()]
        return holds or next(same, None) or holding(file, self.catch, indices)

    def _with_all(self, files: list[Glance], holds: Argument | None) -> "Gathering":
        result = self
        for file in files:
            argument = result._holding(file, holds)
            waiting = tuple(each for each in result.unsorted if each.name != file.name)
            # Of two that come together, neither is the other's revision.
            rival = result.readings[0].files.get(argument) if argument == "catch" else None
            is_second = rival is not None and rival in files and not _stood_in(rival, file)
            if argument is None and result._lacks_indices_for(files) and not file.table.empty:
                argument = "cpue"
            if argument is None or is_second:
                result = replace(result, unsorted=(*waiting, file))
            else:
                result = replace(result, unsorted=waiting)._with(file, argument)
        return result._with_errors_placed()

    def _lacks_indices_for(self, files: list[Glance]) -> bool:
        """Whether these files gave a catch, and none of them is named as the indices."""
        first = self.readings[0].files
        named = any(file.called == "cpue" for file in files)
        return first.get("catch") in files and "cpue" not in first and not named

    def _with(self, file: Glance, argument: Argument) -> "Gathering":
        first = self.readings[0].files
        at = self._place_of(file, argument)
        old = self.readings[at].files.get(argument) if at < len(self.readings) else None
        result = self._put(at, argument, file)
        if argument == "catch":
            moved = first.get("cpue") if file.has_indices else None
            if moved is not None:
                result = result._put(0, "cpue", None)._with(moved, "cpue")
            if old is not None and _stood_in(old, file):
                result, old = result._with_all([old], None), None
        if old is not None:
            earlier = "the earlier one" if old.name == file.name else old.name
            said = f"{file.name} replaces {earlier} as {WORDS[argument]}."
        elif argument == "catch" and self.base is not None:
            said = f"{file.name} replaces the catch."
        else:
            said = f"{file.name} was added as {WORDS[argument]}."
        if argument == "catch" and (self.base or (old and len([*result]) > 1)):
            said += " The other series stay: if it is another stock's, remove them."
        return result._saying(said)

    def _place_of(self, file: Glance, argument: Argument) -> int:
        """The reading that a file goes in, which may be a new one."""
        if argument not in ("cpue", "se"):
            return 0
        for at, _, old in (each for each in self if each[1] == argument):
            if source_name(file.source) and old.name == file.name:
                return at
            before = old.table if argument == "se" else old.values
            if 2 * len(revised(file.table, before)) > len(before.columns):
                return at
        if argument == "se":
            at = self._place_of_errors(file)
            rival = self.readings[at].files.get("se") if at < len(self.readings) else None
            series = self.readings[at].indices if rival else ()
            if rival and any(serves(rival, [name]) != serves(file, [name]) for name in series):
                return len(self.readings)
            return at
        first = self.readings[0].files
        is_taken = "cpue" in first or ("catch" in first and first["catch"].has_indices)
        return len(self.readings) if is_taken else 0

    def _place_of_errors(self, file: Glance) -> int:
        """Beside the indices that it names, or else the latest. Those of several go last."""
        places = range(len(self.readings))
        named = [at for at in places if serves(file, self.readings[at].indices)]
        if len(named) > 1 or (self.base is not None and serves(file, self.base.indices)):
            return len(self.readings)
        with_indices = [at for at in places if not self.readings[at].indices.empty]
        bare = [at for at in with_indices if "se" not in self.readings[at].files]
        if not with_indices and "se" in self.readings[0].files:
            return len(self.readings)
        return (named or bare or with_indices or [0])[-1]

    def _with_errors_placed(self) -> "Gathering":
        """Errors that came before the indices which they name go to join them."""
        result = self
        for at, _, file in (each for each in self if each[1] == "se"):
            rest = result._put(at, "se", None)
            to = rest._place_of_errors(file)
            is_free = to == len(rest.readings) or "se" not in rest.readings[to].files
            stays = to == len(rest.readings) and at > 0 and not rest.readings[at].files
            is_named = any(serves(file, each.indices) for each in rest.readings)
            if to != at and is_named and is_free and not stays:
                result = rest._put(to, "se", file)
        first, *others = result.readings
        return replace(result, readings=(first, *(each for each in others if each.files)))

    def _put(self, at: int, argument: Argument, file: Glance | None) -> "Gathering":
        reading = self.readings[at] if at < len(self.readings) else Reading()
        return self.with_reading(at, reading.with_files({argument: file}))

    def _saying(self, sentence: str) -> "Gathering":
        return replace(self, said=(*self.said, sentence))


def _stood_in(old: Glance, new: Glance) -> bool:
    """Whether a file was the catch only for want of another, and is not what `new` revises."""
    if old.name == new.name or not source_name(old.source) or set(old.table) == set(new.table):
        return False
    return not old.sheets and (old.called == "cpue" or (new.says_catch and not old.says_catch))
