"""How the posterior was sampled, and whether the chains converged."""

import re
from collections.abc import Iterator

from jabbanb.display.labels import label
from jabbanb.fitting.posterior import SUMMARY_QUANTITIES
from jabbanb.fitting.runs import SIGNIFICANCE
from jabbanb.rounding import width_of
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.markup import literal
from jabbanb_reports.writing.section import Section, unconverged
from jabbanb_reports.writing.wording import counted, listed, named, not_converged, sentences

_STATIONARITY = {"geweke_p": "Geweke’s test", "heidelberger_welch_p": "The Heidelberger–Welch test"}
# A fit's messages end with what to try next, which is not for the reader of a paper.
_REMEDY = re.compile(r"(?<=\.) (?:Raise|Check|Allow|Try) .*")


def _methods(draft: Draft) -> Iterator[str]:
    fit = draft.view.fit
    record, sampling = fit.record, fit.record.sampling
    method = "the No-U-Turn sampler" if sampling.method == "nuts" else "Hamiltonian Monte Carlo"
    yield (
        f"The posterior was sampled by {method} in "
        f"{counted(record.chains, 'chain')}, "
        f"and {len(fit.posterior):,} draws were kept. Convergence required a rank-normalised "
        f"R-hat of at most {sampling.rhat:g} and a bulk effective sample size (ESS) of at "
        f"least {sampling.ess:,.0f} [@vehtari2021] for each main quantity: the parameters of the "
        "population model, the reference points and the last year’s status. The chains were also "
        "tested for stationarity [@geweke1992; @heidelberger1983]. Estimates are posterior "
        f"medians, with {width_of(draft.view.interval)} credible intervals (CI) unless another "
        "width is stated."
    )


def _results(draft: Draft) -> Iterator[str]:
    view, fit = draft.view, draft.view.fit
    failed, several = unconverged(view), len(view.scenarios) > 1
    passed = [name for name in view.scenarios if name not in failed]
    table = fit.convergence()
    main = table[table.index.isin(SUMMARY_QUANTITIES)]
    which = f"The fit of {named(passed)}" if failed else "Every scenario" if several else "The fit"
    rejections = [
        f"{test} rejected stationarity for {listed(draft.text(label(q)) for q in rejected)} "
        f"(p \\< {SIGNIFICANCE:g})."
        for column, test in _STATIONARITY.items()
        if len(rejected := table.index[table[column] < SIGNIFICANCE])
    ]
    divergences, tests = fit.record.divergences, len(table) * len(_STATIONARITY)
    yield sentences(
        not_converged(failed),
        f"{which} met the convergence criteria." * bool(passed),
        f"Among the main quantities{' of the base case' * several}, the largest R-hat was "
        f"{main['rhat'].max():.3f} and the smallest bulk ESS was "
        f"{main['ess_bulk'].min():,.0f}{draft.see('convergence')}.",
        f"There {'was' if divergences == 1 else 'were'} "
        f"{counted(divergences, 'divergent transition')} "
        f"in {fit.record.iterations:,} iterations.",
        *(rejections or ["Neither stationarity test failed for any quantity."]),
        f"Of the {tests} tests, about {max(round(SIGNIFICANCE * tests), 1)} would fail by chance."
        * bool(rejections and fit.converged),
    )
    for name, each in view.fits.items():
        if messages := (*each.record.problems, *each.record.warnings):
            findings = (draft.text(_REMEDY.sub("", message)) for message in messages)
            yield sentences(f"{literal(name)}:" * several, *findings)


SECTION = Section(
    "convergence",
    "Convergence",
    rank=40,
    needs=("all_fits",),
    methods_title="Estimation",
    methods=_methods,
    results=_results,
)
