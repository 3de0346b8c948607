"""An appendix on whether jabbanb reproduces the JABBA run that the session was opened from."""

from collections.abc import Iterator

from jabbanb.analyses.reproduction.exhibits import has_jabba_fit, saved_in
from jabbanb.remedies import plain
from jabbanb.wording import when
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.markup import literal
from jabbanb_reports.writing.section import Section
from jabbanb_reports.writing.wording import sentences


def _appendix(draft: Draft) -> Iterator[str]:
    saved, check = saved_in(draft.view), draft.session.reproduction()
    run, data = saved.run, draft.session.data
    years = run.answer().years
    is_revised = data is not None and data.fingerprint != saved.data.fingerprint
    yield sentences(
        f"The JABBA run “{literal(run.name)}”, saved in {literal(run.file)}, was repeated in "
        f"jabbanb with its own data ({years[0]}–{years[-1]}) and settings.",
        when(is_revised, "The rest of this paper uses data that have been changed since."),
        "Medians and 95% limits (@tbl-reproduction-table) and median trajectories "
        "([@fig-reproduction; @fig-reproduction-biomass]) were taken to agree if they were within "
        "1% plus four Monte Carlo standard errors of their difference.",
        draft.text(run.remedy_note),
        *(draft.text(plain(notice)) for notice in run.notices),
    )
    yield sentences(
        when(check.verdict == "not converged", "**Warning:**"),
        draft.text(check.sentence),
        when(check.causes, "Known differences may explain this."),
        *(draft.text(cause.text) for cause in check.causes),
        *(draft.text(plain(caution)) for caution in check.cautions),
    )
    yield from draft.place("reproduction_table", "reproduction", "reproduction_biomass")


SECTION = Section(
    "reproduction",
    "Reproduction of the JABBA assessment",
    rank=180,
    applies=has_jabba_fit,
    needs=("reproduction",),
    appendix=_appendix,
)
