"""An appendix with what was assumed, or looked wrong, in the data."""

from collections.abc import Iterator

from jabbanb.display.view import View
from jabbanb.fitting.cautions import RESTATED
from jabbanb.remedies import plain
from jabbanb_reports.sections.options import only_in
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.markup import bullets, literal
from jabbanb_reports.writing.section import Section, resolved


def _of_scenarios(view: View) -> dict[str, list[str]]:
    """Each notice about applying a scenario, with the scenarios that it concerns."""
    concerned: dict[str, list[str]] = {}
    for name in view.scenarios:
        for notice in resolved(view, name).notices:
            if not notice.startswith(RESTATED):
                concerned.setdefault(plain(notice), []).append(name)
    return concerned


def _of_data(view: View) -> tuple[str, ...]:
    return tuple(map(plain, view.session.data.notices)) if view.session.data else ()


def _appendix(draft: Draft) -> Iterator[str]:
    if notices := _of_data(draft.view):
        yield "These points were noted when the data were read."
        yield bullets(map(literal, notices))
    if concerned := _of_scenarios(draft.view):
        yield "These points arose in applying the model to the data."
        yield bullets(
            literal(notice.removesuffix(".")) + f"{only_in(draft, names)}."
            for notice, names in concerned.items()
        )


SECTION = Section(
    "notices",
    "Notes on the data",
    rank=15,
    relabel=False,
    applies=lambda view: bool(_of_data(view) or _of_scenarios(view)),
    appendix=_appendix,
)
