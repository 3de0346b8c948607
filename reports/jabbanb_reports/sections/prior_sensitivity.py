"""How much each prior decides."""

from collections.abc import Iterator

from jabbanb.analyses.scorecard.checks import scorecard
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.section import Section, Slide, base_case_warning
from jabbanb_reports.writing.wording import sentences


def _finding(draft: Draft) -> str:
    return draft.text(scorecard(draft.view.fit).set_index("check")["sentence"]["prior_influence"])


def _results(draft: Draft) -> Iterator[str]:
    yield sentences(
        base_case_warning(draft.view),
        "Each prior was given slightly more and slightly less weight, by reweighting the posterior "
        f"draws, to see how far MSY and status respond{draft.see('prior_sensitivity')}.",
        _finding(draft),
    )


SECTION = Section(
    "prior_sensitivity",
    "Sensitivity to the priors",
    rank=110,
    needs=("fit",),
    default=False,
    results=_results,
    slides=lambda draft: [
        Slide("Influence of the priors", (_finding(draft),), "prior_sensitivity")
    ],
)
