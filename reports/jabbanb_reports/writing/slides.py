"""The slide deck, from the slides that each section offers."""

import re
from collections.abc import Iterator
from dataclasses import replace

from jabbanb.analyses.catalogue import CATALOGUE
from jabbanb.display.exhibit import Figure
from jabbanb.display.table import Table
from jabbanb.fitting.status import CAUTION
from jabbanb.wording import when
from jabbanb_reports.writing.advice import Basis
from jabbanb_reports.writing.draft import Draft, is_of_one_scenario
from jabbanb_reports.writing.front_matter import masthead
from jabbanb_reports.writing.grids import SLIDE, pipe_tables
from jabbanb_reports.writing.markup import blocks, bullets, div
from jabbanb_reports.writing.section import Slide
from jabbanb_reports.writing.summary import summary_sentences

_ROWS_ON_A_SLIDE = 13
_CHARACTERS_ON_A_SLIDE = 1300
# The rest of a point's last line, and the space below it.
_CHARACTERS_LOST = 45
_SHORTEST_CAPTION, _LONGEST_CAPTION = 60, 170


def deck(draft: Draft) -> str:
    details = draft.session.paper
    authors = ", ".join(author.name for author in details.authors)
    pooled = "ensemble" in draft.sections
    draft.cautions_at = when(draft.cautions_at, "the summary")
    offered = [Slide("Summary", tuple(summary_sentences(draft, "en")))]
    for section in sorted(draft.sections.values(), key=lambda each: not (pooled and each.leads)):
        for slide in section.slides(draft) if section.slides else ():
            title, *points = draft.written(section, [_title(draft, slide), *slide.points])
            offered.append(Slide(title, tuple(points), slide.exhibit))
    pages = [
        f"## {slide.title}{' (continued)' if at else ''}\n\n{body}"
        for slide in offered
        for at, body in enumerate(_bodies(draft, slide))
    ]
    return blocks([masthead(draft.view, authors, details.meeting, details.date), *pages])


def _title(draft: Draft, slide: Slide) -> str:
    """Among several results, a slide of the base case says so."""
    base = Basis(draft)
    is_of_one = slide.exhibit and is_of_one_scenario(CATALOGUE[slide.exhibit])
    return base.titled(slide.title) if is_of_one and base.name not in slide.title else slide.title


def _bodies(draft: Draft, slide: Slide) -> Iterator[str]:
    """The content of a slide, in several parts if one would overflow."""
    points = [point for point in slide.points if point]
    if not slide.exhibit:
        yield from _lists(points)
        return
    name, shown = draft.exhibit(slide.exhibit)
    if isinstance(shown, Figure):
        caption = draft.text(shown.caption)
        words = div('.column width="29%"', bullets(points) or caption)
        picture = div('.column width="69%"', draft.image(name, shown))
        yield blocks([div(".columns", words, picture), div(".notes", caption)])
    elif shown is not None:
        notes = div(".notes", draft.text(shown.caption))
        for table in _pages(shown):
            for grid in pipe_tables(table, SLIDE, draft.text):
                yield blocks([draft.text(_brief(shown.caption)), grid, notes])


def _brief(caption: str) -> str:
    """The opening sentences, where any caveat is, as far as they fit above a table."""
    kept, *others = re.split(r"(?<=\.) (?=[A-Z])", caption)
    if kept.startswith(CAUTION) and others:
        return f"{kept} {_brief(' '.join(others))}"
    for sentence in others:
        if len(kept) < _SHORTEST_CAPTION and len(kept + sentence) <= _LONGEST_CAPTION:
            kept += f" {sentence}"
    return kept


def _lists(points: list[str]) -> Iterator[str]:
    page: list[str] = []
    for point in points:
        if (
            page
            and sum(len(each) + _CHARACTERS_LOST for each in [*page, point])
            > _CHARACTERS_ON_A_SLIDE
        ):
            yield bullets(page)
            page = []
        page.append(point)
    if page:
        yield bullets(page)


def _pages(table: Table) -> Iterator[Table]:
    count = -(-len(table.cells) // _ROWS_ON_A_SLIDE) or 1
    step = -(-len(table.cells) // count) or 1
    for start in range(0, len(table.cells), step):
        rows = slice(start, start + step)
        shading = None if table.shading is None else table.shading.iloc[rows]
        yield replace(table, cells=table.cells.iloc[rows], shading=shading)
