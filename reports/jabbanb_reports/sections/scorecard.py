"""Every diagnostic for every scenario. It refits each scenario for each peel, so it is optional."""

from collections.abc import Iterator

import pandas as pd

from jabbanb.analyses.scorecard.checks import scorecard
from jabbanb.wording import when
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.section import Section, Slide
from jabbanb_reports.writing.wording import listed, named, sentences

_CHECKS = {
    "convergence": "convergence",
    "runs_tests": "the runs tests",
    "rmse": "RMSE",
    "mohn_rho": "Mohn’s rho",
    "mase": "MASE",
    "process_error": "process error",
    "prior_influence": "the influence of priors",
}


def _alike(card: pd.DataFrame, *verdicts: str) -> dict[str, list[object]]:
    """The scenarios that have these verdicts, under the list of checks in which they have them."""
    rows = card[card["verdict"].isin(verdicts)]
    alike: dict[str, list[object]] = {}
    for name, checks in rows.groupby("scenario", sort=False)["check"]:
        alike.setdefault(listed(_CHECKS[check] for check in checks), []).append(name)
    return alike


def _results(draft: Draft) -> Iterator[str]:
    fits = draft.view.fits
    hindcasts = {name: draft.session.cached("hindcast", name) for name in fits}
    card = scorecard(fits, {name: each for name, each in hindcasts.items() if each is not None})
    failed, untested = _alike(card, "fail"), _alike(card, "not run", "not applicable")
    clear = [name for name in fits if not any(name in names for names in failed.values())]
    yield sentences(
        f"Each scenario was put through the same checks{draft.see('scorecard')}.",
        *(f"{named(names)} failed on {checks}." for checks, names in failed.items()),
        when(clear, f"{named(clear)} failed no check."),
        *(f"{named(names)} could not be tested on {checks}." for checks, names in untested.items()),
    )


SECTION = Section(
    "scorecard",
    "Summary of diagnostics",
    rank=70,
    needs=("all_fits", "all_hindcasts"),
    default=False,
    results=_results,
    slides=lambda draft: [Slide("Summary of diagnostics", exhibit="scorecard")],
)
