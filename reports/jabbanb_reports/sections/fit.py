"""The fit to the indices, the process deviations, and what the data did to the priors."""

from collections.abc import Iterator

import numpy as np

from jabbanb.analyses.diagnostics.predictive import predictive_check
from jabbanb.analyses.diagnostics.priors import prior_posterior
from jabbanb.analyses.diagnostics.residuals import residuals, runs_tests
from jabbanb.analyses.diagnostics.series import JOINT
from jabbanb.analyses.diagnostics.statistics import rmse
from jabbanb.fitting.result import Fit
from jabbanb.fitting.runs import SIGNIFICANCE
from jabbanb.rounding import width_of
from jabbanb.wording import year_spans
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.markup import literal
from jabbanb_reports.writing.section import Section, Slide, base_case_warning
from jabbanb_reports.writing.wording import (
    Language,
    amount,
    counted,
    decimal,
    estimate,
    listed,
    named,
    sentences,
)

_LITTLE_NARROWED = 0.75


def failed_runs(fit: Fit) -> list[str]:
    passed = runs_tests(fit)["passed"].dropna()
    return list(passed.index[~passed.astype(bool)])


def runs_sentence(fit: Fit) -> str:
    tests = runs_tests(fit)
    failed, untested = failed_runs(fit), list(tests.index[tests["passed"].isna()])
    passed = [name for name in tests.index if name not in (*failed, *untested)]
    borderline = list(tests.index[tests["borderline"]])
    p_values = [
        literal(name) + (" (p\u00a0\\<\u00a00.001)" if p < 0.001 else f" (p\u00a0=\u00a0{p:.3f})")
        for name, p in tests["p_value"][failed].items()
    ]
    return sentences(
        f"The residuals of {listed(p_values)} failed the runs test, which points to a "
        "systematic lack of fit." * bool(failed),
        f"{'Those' if failed else 'The residuals'} of {named(passed)} "
        f"passed{'' if failed else ' the runs test'}." * bool(passed),
        f"The verdict on {named(borderline)} is borderline, since it turns on the sign of a "
        "residual that is all but zero." * bool(borderline),
        f"{named(untested)} had too few values for a runs test." * bool(untested),
    )


def rmse_sentence(fit: Fit) -> str:
    error = rmse(fit)
    return "" if np.isnan(error) else f"The RMSE of the log residuals was {error:.1f}%."


def _has_series(draft: Draft) -> bool:
    return any(not residuals(fit).empty for fit in draft.view.fits.values())


def _methods(draft: Draft) -> Iterator[str]:
    yield sentences(
        (
            "Diagnostics follow @carvalho2021. The fit to the indices was judged by the root mean "
            "squared error (RMSE) of the log residuals, by posterior predictive checks, and by a "
            f"runs test of each series, which fails (p \\< {SIGNIFICANCE:g}) when residuals stay "
            "on one side of zero for longer than chance allows."
        )
        * _has_series(draft),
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
        runs_sentence(fit).removesuffix(".") + f"{draft.see('runs_tests')}.",
        f"The posterior predictive p-value over all series was {decimal(p_values[JOINT])}"
        + f", so the observations scattered {'more' if p_values[JOINT] < 0.5 else 'less'} than "
        "the observation error implies" * (not checks["passed"][JOINT]) + ".",
        *(
            f"Taken alone, {named(names)} scattered {how} than expected."
            for how, names in (
                ("more", extreme[extreme < 0.5].index),
                ("less", extreme[extreme > 0.5].index),
            )
            if len(names)
        ),
    )


def _other_failures(draft: Draft) -> dict[str, list[str]]:
    """Each series that fails the runs test outside the base case, and the scenarios where."""
    scenarios: dict[str, list[str]] = {}
    for name, fit in draft.view.fits.items():
        for index in failed_runs(fit) if name != draft.view.scenario else ():
            scenarios.setdefault(index, []).append(name)
    return scenarios


def _other_scenarios(draft: Draft) -> str:
    others = {name: fit for name, fit in draft.view.fits.items() if name != draft.view.scenario}
    failures = [
        f"for {literal(index)} in {named(names)}" for index, names in _other_failures(draft).items()
    ]
    if failures:
        joined = "; ".join(failures) if len(failures) > 2 else ", and ".join(failures)
        return f"Among the other scenarios, the runs test failed {joined}."
    tested = any(runs_tests(fit)["passed"].notna().any() for fit in others.values())
    return "No runs test failed in the other scenarios." * tested


def _process_points(draft: Draft) -> tuple[str, str]:
    fit, interval = draft.view.fit, draft.view.interval
    sigma = fit.posterior.sampled["sigma_proc"]
    rows = fit.trajectories(interval, "process_deviation")
    away = rows.loc[(rows["lower"] > 0) | (rows["upper"] < 0), "year"].tolist()
    found = f"excluded zero in {year_spans(away)}" if away else "included zero in every year"
    return (
        f"The process error σ was {'fixed at ' * (not np.ptp(sigma))}{estimate(sigma, interval)}.",
        f"The {width_of(interval)} interval of the process deviation {found}",
    )


def _prior_points(draft: Draft) -> tuple[str, str]:
    table = prior_posterior(draft.view.fit).loc[["r", "K", "psi"]].rename({"psi": "ψ"})
    ratios = [f"{amount(value, digits=2)} for *{name}*" for name, value in table["ppvr"].items()]
    weak = [f"*{name}*" for name in table.index[table["ppvr"] > _LITTLE_NARROWED]]
    return (
        f"The PPVR was {listed(ratios)}",
        f"The data did little to narrow the prior{'s' * (len(weak) > 1)} on {listed(weak)}."
        * bool(weak),
    )


def _results(draft: Draft) -> Iterator[str]:
    yield sentences(
        base_case_warning(draft.view),
        "" if residuals(draft.view.fit).empty else _series(draft),
        _other_scenarios(draft),
    )
    (sigma, deviations), (ratios, weak) = _process_points(draft), _prior_points(draft)
    yield sentences(
        sigma,
        f"{deviations}{draft.see('process_deviations')}.",
        f"{ratios}{draft.see('prior_posterior')}.",
        weak,
    )


def _summary(draft: Draft, language: Language) -> Iterator[str]:
    if failed := named(failed_runs(draft.view.fit), language):
        yield {
            "en": f"The residuals of {failed} failed the runs test.",
            "fr": f"Les résidus de {failed} ont échoué au test des séquences.",
            "es": f"Los residuos de {failed} no superaron la prueba de rachas.",
        }[language]
    if others := len({name for names in _other_failures(draft).values() for name in names}):
        yield {
            "en": "At least one index failed the runs test in "
            f"{counted(others, 'alternative scenario')}.",
            "fr": "Au moins un indice a échoué au test des séquences dans "
            f"{counted(others, 'scénario alternatif', 'scénarios alternatifs', 'fr')}.",
            "es": "Al menos un índice no superó la prueba de rachas en "
            f"{counted(others, 'escenario alternativo', 'escenarios alternativos', 'es')}.",
        }[language]


def _slides(draft: Draft) -> Iterator[Slide]:
    fit = draft.view.fit
    (sigma, deviations), (ratios, weak) = _process_points(draft), _prior_points(draft)
    yield Slide("Fits to the indices", (rmse_sentence(fit),), "index_fits")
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
    slides=_slides,
)
