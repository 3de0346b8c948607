"""Whether the base case recovers the truth from data simulated to be like its own."""

from collections.abc import Iterator

from jabbanb.analyses.closed_loop.exhibits import has_self_test
from jabbanb.analyses.closed_loop.self_test import SelfTest
from jabbanb_reports.writing.cautions import pointer
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.section import Section, Slide
from jabbanb_reports.writing.wording import chance, counted, listed, ratio, sentences


def _test(draft: Draft) -> SelfTest:
    return draft.session.result(SelfTest.KIND, draft.view.scenario)


def _methods(draft: Draft) -> Iterator[str]:
    settings = _test(draft).settings
    redrawn = "the process deviations and the" if settings.process_error else "the"
    model = "the same model" if settings.scenario is None else "another model (a cross-test)"
    yield (
        f"Each of {counted(settings.replicates, 'posterior draw')} of the base case was taken as "
        f"the truth. With that draw's errors, {redrawn} observations were simulated again in the "
        f"same years, and {model} was fitted to them."
    )


def _points(draft: Draft) -> list[str]:
    test = _test(draft)
    if not test.count:
        return ["No refit to the simulated data converged, so the test says nothing."]
    rows, names = test.summary(), {"B_Bmsy": ratio("B"), "F_Fmsy": ratio("F"), "MSY": "MSY"}
    errors = (f"{rows['median_error'][n]:+z.0%} for {names[n]}".replace("-", "−") for n in names)
    covered = (f"{rows['coverage'][name]:.0%}" for name in names)
    return [
        f"Over {counted(test.count, 'refit')}, the median error was {listed(errors)}.",
        f"Their 95% intervals held the truth in {listed(covered)} of refits.",
        f"The Kobe quadrant of {test.details.year} was wrong in {chance(test.wrong_quadrant)}.",
    ]


def _results(draft: Draft) -> Iterator[str]:
    first, *others = _points(draft)
    yield sentences(
        pointer(draft, {draft.view.name: draft.view.fit}, "simulations"),
        f"{first.removesuffix('.')}{draft.see('self_test', 'self_test_table')}.",
        *others,
        *map(draft.text, _test(draft).notices),
    )


SECTION = Section(
    "self_test",
    "Simulation test of the model",
    rank=115,
    applies=has_self_test,
    needs=("fit", SelfTest.KIND),
    methods=_methods,
    results=_results,
    slides=lambda draft: [Slide("Simulation test", tuple(_points(draft)), "self_test")],
)
