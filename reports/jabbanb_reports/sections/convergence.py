"""How the posterior was sampled, and whether the chains converged."""

import re
from collections.abc import Iterator

import pandas as pd

from jabbanb.display.cells import formatted
from jabbanb.display.labels import label
from jabbanb.display.table import Table
from jabbanb.fitting.posterior import SUMMARY_QUANTITIES
from jabbanb.fitting.runs import SIGNIFICANCE
from jabbanb.rounding import width_of
from jabbanb.wording import when
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.markup import literal
from jabbanb_reports.writing.section import Section, unconverged
from jabbanb_reports.writing.wording import citing, counted, listed, not_converged, sentences

_STATIONARITY = {"geweke_p": "Geweke’s test", "heidelberger_welch_p": "The Heidelberger–Welch test"}
# A fit's messages end with what to try next, which is not for the reader of a paper.
_REMEDY = re.compile(r"(?<=\.) (?:Raise|Check|Allow|Try) .*")


def _methods(draft: Draft) -> Iterator[str]:
    fit = draft.view.fit
    record, sampling = fit.record, fit.record.sampling
    method = "the No-U-Turn sampler" if sampling.method == "nuts" else "Hamiltonian Monte Carlo"
    works = ["neal2011", "hoffman2014"] if sampling.method == "nuts" else ["neal2011"]
    yield (
        f"The posterior was sampled by {method}{draft.cite(*works)} in "
        f"{counted(record.chains, 'chain')}, "
        f"and {len(fit.posterior):,} draws were kept. Convergence required a rank-normalised "
        f"R-hat of at most {sampling.rhat:g} and a bulk effective sample size (ESS) of at "
        f"least {sampling.ess:,.0f} [@vehtari2021] for each main quantity: the parameters of the "
        "population model, the reference points and the last year’s status. The chains were also "
        "tested for stationarity [@geweke1992; @heidelberger1983]. Estimates are posterior "
        f"medians, with {width_of(draft.view.interval)} credible intervals (CI) unless another "
        "width is stated."
    )


def _by_scenario(draft: Draft) -> Table:
    fits = draft.view.fits
    main = [fit.convergence().filter(SUMMARY_QUANTITIES, axis="index") for fit in fits.values()]
    values = pd.DataFrame(
        {
            "Scenario": list(fits),
            "Largest R-hat": [each["rhat"].max() for each in main],
            "Smallest bulk ESS": [each["ess_bulk"].min() for each in main],
            "Divergent transitions": [fit.record.divergences for fit in fits.values()],
            "Converged": ["yes" if fit.converged else "no" for fit in fits.values()],
        }
    )
    forms = dict(zip(values.columns[1:], (".3f", ",.0f", ",d"), strict=False))
    cells = values.assign(**{name: formatted(values[name], form) for name, form in forms.items()})
    return Table(values, cells, "Convergence of the main quantities in each scenario.")


def _rejections(draft: Draft) -> dict[str, list[str]]:
    table = draft.view.fit.convergence()
    return {
        test: [draft.text(label(each)) for each in table.index[table[column] < SIGNIFICANCE]]
        for column, test in _STATIONARITY.items()
    }


def _appendix(draft: Draft) -> Iterator[str]:
    several = len(draft.view.scenarios) > 1
    yield sentences(
        when(several, "@tbl-convergence-by-scenario summarises each scenario."),
        "R-hat, ESS and the tests of stationarity are given for each quantity"
        f"{when(several, ' of the base case')}{draft.see('convergence')}.",
        *(
            f"{test} rejected stationarity for {listed(rejected)}."
            for test, rejected in _rejections(draft).items()
            if rejected
        ),
    )
    if several:
        yield from draft.laid_out({"convergence-by-scenario": _by_scenario(draft)})
    yield from draft.place("convergence")


def _results(draft: Draft) -> Iterator[str]:
    view, fit = draft.view, draft.view.fit
    failed, several = unconverged(view), len(view.scenarios) > 1
    passed = [name for name in view.scenarios if name not in failed]
    table = fit.convergence()
    main = table[table.index.isin(SUMMARY_QUANTITIES)]
    which = "Every other scenario" if failed else "Every scenario" if several else "The fit"
    rejected, tests = sum(map(len, _rejections(draft).values())), len(table) * len(_STATIONARITY)
    divergences = fit.record.divergences
    stationarity = "No test rejected stationarity."
    if rejected:
        stationarity = (
            f"Of {tests} tests, {counted(rejected, '', ' ')} rejected stationarity at "
            f"p\u00a0\\<\u00a0{SIGNIFICANCE:g}, against about "
            f"{counted(max(round(SIGNIFICANCE * tests), 1), '', ' ')} expected by chance."
        )
    yield sentences(
        not_converged(failed),
        when(passed, f"{which} met the convergence criteria."),
        f"Among the main quantities{when(several, ' of the base case')}, the largest R-hat was "
        f"{main['rhat'].max():.3f} and the smallest bulk ESS was {main['ess_bulk'].min():,.0f}.",
        f"There {'was' if divergences == 1 else 'were'} "
        f"{counted(divergences, 'divergent transition')} "
        f"in {fit.record.iterations:,} iterations.",
        citing(stationarity, f" ({draft.appendix('convergence')})"),
    )
    for name, each in view.fits.items():
        if messages := (*each.record.problems, *each.record.warnings):
            findings = (draft.text(_REMEDY.sub("", message)) for message in messages)
            yield sentences(when(several, f"{literal(name)}:"), *findings)


SECTION = Section(
    "convergence",
    "Convergence",
    rank=40,
    needs=("all_fits",),
    methods_title="Estimation",
    methods=_methods,
    results=_results,
    appendix=_appendix,
)
