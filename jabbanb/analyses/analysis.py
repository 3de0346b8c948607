"""What an analysis declares. The session, its file and the workbench's pages follow from it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from threading import Event
from typing import Any, Literal

from jabbanb.checking import named, require, whole_number
from jabbanb.data.stock import StockData
from jabbanb.fitting.result import Fit
from jabbanb.fitting.settings import Sampling
from jabbanb.progress import Progress
from jabbanb.scenario.scenario import Scenario

NEEDS_AN_INDEX = "This needs an abundance index, and the scenario fits none."


@dataclass(frozen=True)
class Setting:
    """An attribute of every session, which can be undone, and is saved under the same name.

    Attributes
    ----------
    words
        What Undo calls it, as in "Change the number of peels".
    kind
        A class with `to_dict` and `from_dict`, such as a `Value`; `bool`; or a `range` of integers.
    default
        If this is None, the setting may be left unset.
    noun
        Makes it a dict by name, of things that have `to_parts` and `from_parts`. Messages call
        one of them this.
    """

    name: str
    words: str
    kind: Any
    default: Any = None
    noun: str = ""

    def checked(self, given: Any) -> Any:
        if self.noun:
            return named(self.noun, given, self.kind)
        if isinstance(self.kind, range):
            return whole_number(self.name, given, self.kind[0], self.kind[-1])
        if given is not None or self.default is not None:
            require(self.name, given, self.kind)
        return given


@dataclass(frozen=True)
class Job:
    """What a result is computed from. The `fits` that it rests on have been made already."""

    data: StockData
    fits: Mapping[str, Fit]
    weights: Mapping[str, float]
    seed: int
    sampling: Sampling
    progress: Progress
    cancel: Event | None
    executor: Any
    of_each: Callable[[str], Mapping[str, Any]]
    """Gives another kind of result for each of those scenarios, computing any that is missing."""

    @property
    def fit(self) -> Fit:
        (only,) = self.fits.values()
        return only

    @property
    def running(self) -> dict[str, Any]:
        """The keywords of a function that fits. A warning made an error must not cost a result."""
        return {"progress": self.progress, "cancel": self.cancel, "warn": False}


@dataclass(frozen=True)
class Result:
    """Something slow that a session computes once, and keeps until what decides it changes.

    Attributes
    ----------
    doing
        What the progress bar says, before the scenario's name.
    compute
        Given a `Job`, and then the value of each of `settings`.
    of
        Whether it rests on one scenario's fit, on those of the ensemble, or on the data alone.
        Advice rests on the ensemble if weights are set, and otherwise on the base case.
    basis
        Given the settings, the data and scenario whose fit it rests on in place of the session's.
    unset
        The error to give while one of `settings` is None.
    stored
        Its class, with `to_parts` and `from_parts`, if the session file keeps it.
    cost
        Roughly how many fits it takes as long as.
    spares
        How many out-of-date ones are kept, so that an undo or a slider moved back costs nothing.
    """

    kind: str
    doing: str
    compute: Callable[..., Any]
    of: Literal["scenario", "ensemble", "advice", "data"] = "scenario"
    settings: tuple[str, ...] = ()
    unset: str = ""
    stored: Any = None
    cost: float = 1
    spares: int = 12
    basis: Callable[..., tuple[StockData, Scenario]] | None = None


@dataclass(frozen=True)
class Page:
    """A page of the workbench: the exhibits named by `keys`, then the rest of `topics`.

    The rest are those that no analysis names for a page, and that are not `besides`. `empty` is
    shown when none applies. Results of the kind `also` are computed too, for each scenario that
    is compared, and the page is drawn again as each arrives.
    """

    title: str
    keys: tuple[str, ...] = ()
    topics: tuple[str, ...] = ()
    besides: tuple[str, ...] = ()
    empty: str = "There is nothing to show here for this scenario."
    also: str = ""


@dataclass(frozen=True)
class Analysis:
    """What a folder's `analysis.py` holds, as `ANALYSIS`. `pages` are by the title of their tab."""

    pages: Mapping[str, tuple[Page, ...]]
    settings: tuple[Setting, ...] = ()
    results: tuple[Result, ...] = ()
