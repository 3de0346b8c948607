"""What optional checks found amiss. It refits nothing, and is silent if all is well."""

from collections.abc import Iterator

from jabbanb_reports.sections import index_correlations, index_information, one_step
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.section import Section
from jabbanb_reports.writing.wording import listed, ratio, refit_warning, sentences

_RATIOS = {"B_Bmsy": ratio("B"), "F_Fmsy": ratio("F")}


def _correlations(draft: Draft) -> str:
    return index_correlations.conflicts(draft, "index_correlations")


def _peels(draft: Draft) -> str:
    hindcast = draft.session.cached("hindcast", draft.view.scenario)
    if hindcast is None or hindcast.empty:
        return ""
    rows = hindcast.peel_coverage()
    outside = [
        f"{round((1 - rows['every_year'][name]) * rows['peels'][name])} of {rows['peels'][name]} "
        f"for {symbol}"
        for name, symbol in _RATIOS.items()
        if rows["every_year"][name] < 1
    ]
    if not outside:
        return ""
    return sentences(
        refit_warning(draft.text(hindcast.caveat)),
        f"Some peels left the full fit’s 95% interval: {listed(outside)}"
        f"{draft.see('peel_coverage')}.",
    )


def _information(draft: Draft) -> str:
    found = draft.session.cached("index_information", draft.view.scenario)
    if found is None:
        return ""
    rows = found.summary()
    # Indices seldom narrow r or K by much, and that alone is no fault.
    weak = rows.index.isin(_RATIOS) & (rows["verdict"] != "informed")
    amiss = rows[weak | (rows["verdict"] == "conflict")]
    if amiss.empty:
        return ""
    return sentences(
        refit_warning(draft.text(found.caveat)),
        index_information.refitted(draft, "index_information_table"),
        *index_information.findings(draft, amiss),
    )


def _results(draft: Draft) -> Iterator[str]:
    # Each is under the key of the section that would report it in full.
    checks = {
        "one_step": one_step.trouble,
        "index_correlations": _correlations,
        "ices": _peels,
        "index_information": _information,
    }
    return (check(draft) for key, check in checks.items() if key not in draft.sections)


SECTION = Section("problems", "Other signs of trouble", rank=106, results=_results)
