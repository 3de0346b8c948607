"""One-step-ahead and process residuals."""

from collections.abc import Iterator

from jabbanb.analyses.diagnostics.whiteness import (
    FEWEST_VALUES,
    NOTABLE_SHARE,
    TESTED_DRAWS,
    TESTS,
    one_step_tests,
    process_tests,
)
from jabbanb.display.view import has_scenario
from jabbanb.fitting.runs import SIGNIFICANCE
from jabbanb_reports.writing.cautions import pointer
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.section import Section, Slide, index_names
from jabbanb_reports.writing.wording import chance, listed, named, sentences


def _failures(draft: Draft, level: float) -> str:
    tests = one_step_tests(draft.view.fit)
    failing = {test: tests.index[tests[test] < level] for test in TESTS}
    return listed(f"for {test} in {named(names)}" for test, names in failing.items() if len(names))


def _process(draft: Draft, *exhibits: str) -> str:
    shares = process_tests(draft.view.fit)["share_failing"]
    high = [f"{test} in {chance(share)}" for test, share in shares.items() if share > NOTABLE_SHARE]
    if not high:
        return ""
    return f"Process residuals failed the test for {listed(high)} of draws{draft.see(*exhibits)}."


def trouble(draft: Draft) -> str:
    """Only what chance would seldom give among so many tests, so that the paper stays short."""
    if not index_names(draft.view):
        return ""
    count = int(one_step_tests(draft.view.fit)[list(TESTS)].count().sum())
    failures = _failures(draft, SIGNIFICANCE / max(count, 1))
    found = failures and (
        f"One-step-ahead residuals clearly failed the test {failures}"
        f"{draft.see('one_step_ahead', 'one_step_tests')}."
    )
    return sentences(found, _process(draft, "process_tests"))


def _methods(draft: Draft) -> Iterator[str]:
    yield (
        "One-step-ahead residuals were computed by filtering the state forward with the parameters "
        "and the catch at their posterior medians, so that each index value is compared with a "
        f"prediction from earlier values alone. Each index of {FEWEST_VALUES} values or more was "
        "tested for bias, normality, autocorrelation and runs, as were the standardised process "
        f"deviations of each of {TESTED_DRAWS} posterior draws."
    )


def _verdict(draft: Draft) -> str:
    if one_step_tests(draft.view.fit)["passed"].isna().all():
        return "No index had enough values for its one-step-ahead residuals to be tested"
    failures = _failures(draft, SIGNIFICANCE)
    outcome = f"failed the test {failures}" if failures else "passed every test"
    return f"One-step-ahead residuals {outcome}"


def _results(draft: Draft) -> Iterator[str]:
    shown = ("process_residuals", "process_tests")
    worst = process_tests(draft.view.fit)["share_failing"].max()
    calm = f"No test of the process residuals failed in more than {chance(worst)} of draws"
    yield sentences(
        pointer(draft, {draft.view.name: draft.view.fit}, "residuals"),
        f"{_verdict(draft)}{draft.see('one_step_ahead', 'one_step_tests')}.",
        _process(draft, *shown) or (f"{calm}{draft.see(*shown)}." if worst >= 0 else ""),
    )


SECTION = Section(
    "one_step",
    "One-step-ahead and process residuals",
    rank=55,
    applies=lambda view: has_scenario(view) and bool(index_names(view)),
    needs=("fit",),
    default=False,
    methods=_methods,
    results=_results,
    slides=lambda draft: [
        Slide("One-step-ahead residuals", (f"{_verdict(draft)}.",), "one_step_ahead")
    ],
)
