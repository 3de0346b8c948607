"""The effect of leaving out each index."""

from collections.abc import Iterator

from jabbanb.analyses.refits.jackknife import NONE
from jabbanb.display.view import has_scenario
from jabbanb.wording import plural, when
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.markup import literal
from jabbanb_reports.writing.section import Section, Slide, index_names
from jabbanb_reports.writing.wording import amount, citing, named, ratio, refit_warning, sentences


def _points(draft: Draft) -> Iterator[str]:
    jackknife = draft.session.jackknife(draft.view.scenario)
    table = jackknife.summary().dropna(subset="B_Bmsy")
    full, runs = table.to_dict("index")[NONE], table.drop(NONE)
    yield refit_warning(draft.text(jackknife.caveat))
    if runs.empty:
        return
    for quantity, symbol in (("B_Bmsy", ratio("B")), ("F_Fmsy", ratio("F"))):
        name = str((runs[quantity] - full[quantity]).abs().idxmax())
        yield (
            f"Median {symbol} in {draft.view.fit.years[-1]} moved most without "
            f"{literal(name)}, from {amount(full[quantity])} to {amount(runs[quantity][name])}."
        )
    crossed = ((runs["B_Bmsy"] < 1) != (full["B_Bmsy"] < 1)) | (
        (runs["F_Fmsy"] > 1) != (full["F_Fmsy"] > 1)
    )
    if crossed.any():
        changed = runs.index[crossed]
        yield (
            "The median status changed Kobe quadrant in the "
            f"{plural('run', len(changed))} without {named(changed)}."
        )
    else:
        which = when(len(table) < len(jackknife.summary()), " that could be fitted")
        yield f"The median status stayed in the same Kobe quadrant in every run{which}."


def _results(draft: Draft) -> Iterator[str]:
    yield sentences(
        f"The model was refitted without each index in turn{draft.see('jackknife')}.",
        citing(sentences(*_points(draft)), draft.see("jackknife_table")),
        draft.tell(draft.session.jackknife(draft.view.scenario).notices),
    )


SECTION = Section(
    "jackknife",
    "Sensitivity to each index",
    rank=100,
    applies=lambda view: has_scenario(view) and len(index_names(view)) > 1,
    needs=("jackknife",),
    results=_results,
    slides=lambda draft: [Slide("Leaving out each index", tuple(_points(draft)), "jackknife")],
)
