"""What a section is: one analysis, with its methods, results, summary, appendix and slides."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING

from jabbanb.display.view import View, has_scenario
from jabbanb.scenario.resolved import Resolved, resolve
from jabbanb_reports.writing.cautions import warnings_for
from jabbanb_reports.writing.markup import literal
from jabbanb_reports.writing.wording import Language, is_called_base_case, named, out_of

if TYPE_CHECKING:
    from jabbanb_reports.writing.draft import Draft

_MOST_IN_A_SUMMARY = 3
Writer = Callable[["Draft"], Iterable[str]]


@dataclass(frozen=True)
class Slide:
    """A title and points in Markdown, and an exhibit's key.

    A figure stands beside the points. A table stands under its caption, without them. A slide whose
    exhibit has nothing to show is left out.
    """

    title: str
    points: tuple[str, ...] = ()
    exhibit: str = ""


@dataclass(frozen=True)
class Section:
    """Writers yield paragraphs of Markdown, or sentences for the summary. Empty ones are dropped.

    Sections stand in order of `rank`. `applies` is quick and computes nothing. `needs` names the
    slow results to compute first. `opening` comes before the introduction. `doubts` are clauses on
    the diagnostics that the base case failed. With an ensemble, the slides of a
    section that `leads` come first. `relabel` is false where an F is not the harvest rate.
    """

    key: str
    title: str
    rank: int
    applies: Callable[[View], bool] = field(default=has_scenario)
    needs: tuple[str, ...] = ()
    default: bool = True
    methods_title: str = ""
    leads: bool = False
    relabel: bool = True
    opening: Writer | None = None
    methods: Writer | None = None
    results: Writer | None = None
    appendix: Writer | None = None
    summary: Callable[["Draft", Language], Iterable[str]] | None = None
    doubts: Callable[["Draft", Language], Iterable[str]] | None = None
    slides: Callable[["Draft"], Iterable[Slide]] | None = None


applied = lru_cache(maxsize=64)(resolve)
"""`resolve`, remembered: most sentences ask for it."""


def resolved(view: View, name: str | None = None) -> Resolved:
    """What a scenario, the base case by default, means for the data. Nothing is fitted."""
    return applied(view.data, view.session.scenarios[name or view.name])


def index_names(view: View, name: str | None = None) -> list[str]:
    return list(dict.fromkeys(resolved(view, name).observations["index"]))


def some_indices(view: View, names: list[str], total: int, language: Language) -> str:
    """Indices as a summary speaks of them: three of 13, or at IOTC a few by name."""
    if view.style == "iotc" and len(names) <= _MOST_IN_A_SUMMARY:
        return named(names, language)
    if total == 1:
        return {"en": "the index", "fr": "l’indice", "es": "el índice"}[language]
    return f"{out_of(len(names), total, language)} {'índices' if language == 'es' else 'indices'}"


def base_case_named(view: View) -> str:
    """The base case's name in brackets, unless it is called just that."""
    return "" if is_called_base_case(view.name) else f" ({literal(view.name)})"


def base_case_warning(view: View, language: Language = "en") -> str:
    return warnings_for({view.name: view.fit}, language)


def unconverged(view: View) -> list[str]:
    return [name for name, fit in view.fits.items() if not fit.converged]
