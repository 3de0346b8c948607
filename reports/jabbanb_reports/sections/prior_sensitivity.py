"""How much each prior decides."""

from collections.abc import Iterator

from jabbanb.analyses.scorecard.checks import scorecard
from jabbanb_reports.writing.cautions import pointer
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.section import Section, Slide
from jabbanb_reports.writing.wording import citing, sentences


def _finding(draft: Draft) -> str:
    return draft.text(scorecard(draft.view.fit).set_index("check")["sentence"]["prior_influence"])


def _results(draft: Draft) -> Iterator[str]:
    yield sentences(
        pointer(draft, {draft.view.name: draft.view.fit}, "sensitivities"),
        "Each prior was given slightly more and slightly less weight, by reweighting the posterior "
        f"draws{draft.cite('kallioinen2024')}, to see how far MSY and status respond.",
        citing(_finding(draft), draft.see("prior_sensitivity")),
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
