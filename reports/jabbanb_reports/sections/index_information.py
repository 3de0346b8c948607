"""What the indices add to the catch and the priors. It takes a refit, so it is optional."""

from collections.abc import Iterator

import pandas as pd

from jabbanb.analyses.information.catch_only import (
    CONFLICT,
    LITTLE_CONTRACTION,
    IndexInformation,
)
from jabbanb.display.labels import label
from jabbanb.display.view import has_series
from jabbanb_reports.writing.cautions import pointer
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.section import Section, Slide
from jabbanb_reports.writing.wording import listed, refit_warning, sentences

_STATEMENTS = {
    "conflict": f"The indices moved {{}} by more than {CONFLICT:g} standard deviations, and so "
    "conflict with the catch and the priors.",
    "priors and catch decide": f"The indices removed under {LITTLE_CONTRACTION:.0%} of the "
    "variance of {}, so there the priors and the catch decide the answer.",
    "informed": "The indices narrowed {} without conflict.",
}


def findings(draft: Draft, summary: pd.DataFrame) -> Iterator[str]:
    for verdict, statement in _STATEMENTS.items():
        if names := [
            draft.text(label(name)) for name in summary.index[summary["verdict"] == verdict]
        ]:
            yield statement.format(listed(names))


def refitted(draft: Draft, *exhibits: str) -> str:
    return f"The model was refitted with the catch and the priors alone{draft.see(*exhibits)}."


def _found(draft: Draft) -> IndexInformation:
    return draft.session.result("index_information", draft.view.scenario)


def _results(draft: Draft) -> Iterator[str]:
    found = _found(draft)
    yield sentences(
        refit_warning(draft.text(found.caveat))
        or pointer(draft, {draft.view.name: draft.view.fit}, "findings"),
        refitted(draft, "index_information", "index_information_table"),
        *findings(draft, found.summary()),
        *map(draft.text, found.notices),
    )


def _slides(draft: Draft) -> Iterator[Slide]:
    points = tuple(findings(draft, _found(draft).summary()))
    yield Slide("What the indices add", points, "index_information")


SECTION = Section(
    "index_information",
    "What the indices add",
    rank=104,
    applies=has_series,
    needs=("index_information",),
    default=False,
    results=_results,
    slides=_slides,
)
