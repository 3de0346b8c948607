"""The fit to the indices, the process deviations, and what the data did to the priors."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from jabbanb.analyses.diagnostics.predictive import predictive_check
from jabbanb.analyses.diagnostics.priors import prior_posterior
from jabbanb.analyses.diagnostics.residuals import residuals, runs_tests
from jabbanb.analyses.diagnostics.series import JOINT
from jabbanb.analyses.diagnostics.statistics import rmse
from jabbanb.display.cells import FAIL, formatted
from jabbanb.display.table import Table
from jabbanb.fitting.result import Fit
from jabbanb.fitting.runs import SIGNIFICANCE
from jabbanb.fitting.status import joint_caveat
from jabbanb.rounding import width_of
from jabbanb.wording import plural, when, year_spans
from jabbanb_reports.writing.cautions import pointer
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.section import Section, Slide, some_indices
from jabbanb_reports.writing.wording import (
    MOST_NAMED,
    Aside,
    Language,
    citing,
    counted,
    decimal,
    estimate,
    listed,
    named,
    out_of,
    scenarios_named,
    sentences,
)

_LITTLE_NARROWED = 0.75
_FEW = 3


def failed_runs(fit: Fit) -> list[str]:
    passed = runs_tests(fit)["passed"].dropna()
    return list(passed.index[~passed.astype(bool)])


def runs_sentence(fit: Fit) -> str:
    tests = runs_tests(fit)
    failed, untested = failed_runs(fit), list(tests.index[tests["passed"].isna()])
    passed = [name for name in tests.index if name not in (*failed, *untested)]
    borderline = list(tests.index[tests["borderline"]])
    return sentences(
        when(
            failed,
            f"The residuals of {named(failed)} failed the runs test, which points to a "
            "systematic lack of fit.",
        ),
        when(
            passed,
            f"{'Those' if failed else 'The residuals'} of {named(passed)} "
            f"passed{'' if failed else ' the runs test'}.",
        ),
        when(
            borderline,
            f"The verdict on {named(borderline)} is borderline, since it turns on the sign of a "
            "residual that is all but zero.",
        ),
        when(untested, f"{named(untested)} had too few values for a runs test."),
    )


def rmse_sentence(fit: Fit) -> str:
    error = rmse(fit)
    return "" if np.isnan(error) else f"The RMSE of the log residuals was {error:.1f}%."


def _has_series(draft: Draft) -> bool:
    return any(not residuals(fit).empty for fit in draft.view.fits.values())


def _methods(draft: Draft) -> Iterator[str]:
    yield sentences(
        when(
            _has_series(draft),
            "Diagnostics follow @carvalho2021. The fit to the indices was judged by the root mean "
            "squared error (RMSE) of the log residuals, by posterior predictive checks, and by a "
            f"runs test of each series, which fails (p \\< {SIGNIFICANCE:g}) when residuals stay "
            "on one side of zero for longer than chance allows. The deviance information "
            f"criterion (DIC){draft.cite('spiegelhalter2002')} and Pareto-smoothed leave-one-out "
            f"cross-validation (LOO){draft.cite('vehtari2017')} were computed to compare fits to "
            "the same data.",
        ),
        "Each prior was compared with its posterior by the ratio of their means (PPMR) and of "
        "their squared CVs (PPVR); a PPVR near 1 means that the data added little.",
    )


def _series(draft: Draft) -> str:
    fit, several = draft.view.fit, len(draft.view.scenarios) > 1
    checks = predictive_check(fit)
    p_values = checks["p_value"]
    extreme = p_values[~checks["passed"]].drop(JOINT, errors="ignore")
    count = len(residuals(fit))
    return sentences(
        f"The {'base case' if several else 'model'} was fitted to {count} observations"
        f"{draft.see('index_fits', 'auxiliary_fits', 'residuals')}.",
        rmse_sentence(fit).removesuffix(".")
        + f"{draft.see('fit_statistics_by_scenario' if several else 'fit_statistics')}."
        if rmse_sentence(fit)
        else "",
        citing(runs_sentence(fit), draft.see("runs_tests", "runs_test_table")),
        _other_scenarios(draft),
        f"The posterior predictive p-value over all series was {decimal(p_values[JOINT])}"
        + when(
            not checks["passed"][JOINT],
            f", so the observations scattered {'more' if p_values[JOINT] < 0.5 else 'less'} than "
            "the observation error implies",
        )
        + f"{draft.see('runs_test_table')}.",
        *(
            f"Taken alone, {named(names)} scattered {how} than expected."
            for how, names in (
                ("more", extreme[extreme < 0.5].index),
                ("less", extreme[extreme > 0.5].index),
            )
            if len(names)
        ),
    )


def _runs_by_scenario(draft: Draft) -> Table:
    tests = {name: runs_tests(fit) for name, fit in draft.view.fits.items()}
    values = pd.DataFrame({name: each["p_value"] for name, each in tests.items()})
    cells = values.apply(formatted, form=".3f").replace("0.000", "<0.001")
    cells = cells.rename_axis("Series").reset_index(allow_duplicates=True)
    shading = values.lt(SIGNIFICANCE).map(lambda failed: when(failed, FAIL))
    shading = shading.set_axis([""] * len(values)).reset_index(allow_duplicates=True)
    caption = f"The p-value of each runs test by scenario. Those below {SIGNIFICANCE:g} are shaded."
    caveat = joint_caveat(fit.caveat for fit in draft.view.fits.values())
    return Table(values, cells, caption, shading, caveat)


def _other_failures(draft: Draft) -> dict[tuple[str, ...], list[str]]:
    """The scenarios besides the base case, under the series that fail the runs test in them."""
    alike: dict[tuple[str, ...], list[str]] = {}
    for name, fit in draft.view.fits.items():
        if name != draft.view.scenario and (failed := tuple(failed_runs(fit))):
            alike.setdefault(failed, []).append(name)
    return alike


def _other_scenarios(draft: Draft) -> str:
    others = [fit for name, fit in draft.view.fits.items() if name != draft.view.scenario]
    if not any(runs_tests(fit)["passed"].notna().any() for fit in others):
        return ""
    alike, base = _other_failures(draft), tuple(failed_runs(draft.view.fit))
    failing = sum(map(len, alike.values()))

    def which(series: tuple[str, ...]) -> str:
        if series == base:
            return "the same series"
        return named(series) if len(series) <= _FEW else counted(len(series), "series", "series")

    if not alike:
        finding = "No runs test failed in the other scenarios"
    elif len(alike) > _FEW or failing > MOST_NAMED:
        finding = f"A runs test failed in {out_of(failing, len(others))} other scenarios"
    else:
        parts = [f"for {which(each)} in {scenarios_named(names)}" for each, names in alike.items()]
        finding = f"The runs test {when(base, 'also ')}failed {', and '.join(parts)}"
    return f"{finding}{draft.see_table('runs-by-scenario', _runs_by_scenario(draft))}."


def _process_points(draft: Draft) -> tuple[str, str]:
    fit, interval = draft.view.fit, draft.view.interval
    sigma = fit.posterior.sampled["sigma_proc"]
    rows = fit.trajectories(interval, "process_deviation")
    away = rows.loc[(rows["lower"] > 0) | (rows["upper"] < 0), "year"].tolist()
    found = f"excluded zero in {year_spans(away)}" if away else "included zero in every year"
    return (
        f"The process error σ was {'' if np.ptp(sigma) else 'fixed at '}"
        f"{estimate(sigma, interval)}.",
        f"The {width_of(interval)} interval of the process deviation {found}",
    )


def _prior_points(draft: Draft) -> tuple[str, str]:
    table = prior_posterior(draft.view.fit).loc[["r", "K", "psi"]].rename({"psi": "ψ"})
    ratios = [f"{decimal(value)} for *{name}*" for name, value in table["ppvr"].items()]
    weak = [f"*{name}*" for name in table.index[table["ppvr"] > _LITTLE_NARROWED]]
    return (
        f"The PPVR was {listed(ratios)}",
        when(
            weak,
            f"The data did little to narrow the {plural('prior', len(weak))} on {listed(weak)}.",
        ),
    )


def _results(draft: Draft) -> Iterator[str]:
    yield sentences(
        pointer(draft, {draft.view.name: draft.view.fit}, "diagnostics"),
        _other_scenarios(draft) if residuals(draft.view.fit).empty else _series(draft),
    )
    (sigma, deviations), (ratios, weak) = _process_points(draft), _prior_points(draft)
    yield sentences(
        citing(sigma, draft.see("estimates")),
        f"{deviations}{draft.see('process_deviations')}.",
        f"{ratios}{draft.see('prior_posterior')}.",
        weak,
    )


def _doubts(draft: Draft, language: Language) -> Iterator[str]:
    fit = draft.view.fit
    if failed := failed_runs(fit):
        some = some_indices(draft.view, failed, runs_tests(fit)["passed"].count(), language)
        yield {
            "en": f"the residuals of {some} failed the runs test",
            "fr": f"le test des séquences a échoué pour {some}",
            "es": f"la prueba de rachas falló para {some}",
        }[language]


def _summary(draft: Draft, language: Language) -> Iterator[str]:
    others = sum(map(len, _other_failures(draft).values()))
    if others and not failed_runs(draft.view.fit):
        sentence = {
            "en": f"An index failed the runs test in {counted(others, 'alternative scenario')}.",
            "fr": "Un indice a échoué au test des séquences dans "
            f"{counted(others, 'scénario alternatif', 'scénarios alternatifs', 'fr')}.",
            "es": "Un índice no superó la prueba de rachas en "
            f"{counted(others, 'escenario alternativo', 'escenarios alternativos', 'es')}.",
        }[language]
        yield Aside(sentence)


def _slides(draft: Draft) -> Iterator[Slide]:
    fit = draft.view.fit
    (sigma, deviations), (ratios, weak) = _process_points(draft), _prior_points(draft)
    count = when(len(residuals(fit)), f"{len(residuals(fit))} observations were fitted.")
    yield Slide("Fits to the indices", (count, rmse_sentence(fit)), "index_fits")
    yield Slide("Residuals", (runs_sentence(fit),), "runs_tests")
    yield Slide("Process deviations", (sigma, f"{deviations}."), "process_deviations")
    yield Slide("Priors and posteriors", (f"{ratios}.", weak), "prior_posterior")


SECTION = Section(
    "fit",
    "Model fit",
    rank=50,
    needs=("all_fits",),
    methods_title="Diagnostics",
    methods=_methods,
    results=_results,
    summary=_summary,
    doubts=_doubts,
    slides=_slides,
)
