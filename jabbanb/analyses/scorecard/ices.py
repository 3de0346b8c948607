"""ICES's checklist for accepting a production model."""

import pandas as pd

from jabbanb.analyses.diagnostics.whiteness import TESTS, one_step_tests
from jabbanb.analyses.refits.hindcast import Hindcast, years_with_data
from jabbanb.analyses.scorecard.checks import Verdict
from jabbanb.checking import require
from jabbanb.display.labels import label
from jabbanb.fitting.result import Fit
from jabbanb.fitting.runs import SIGNIFICANCE
from jabbanb.fitting.status import quantiles
from jabbanb.fitting.verdict import MATTERS
from jabbanb.rounding import number
from jabbanb.wording import listed

CHECKS = {
    "converged": "The fit converged",
    "one_step_ahead": "One-step-ahead residuals pass their tests",
    "peels": "Peels lie inside the full fit's intervals",
    "shape": "Bmsy/K is within 0.1–0.9",
    "intervals": "95% intervals of status span at most a factor of 10",
    "other_starts": "Other starts give the same answer",
}
_RATIOS = ["B_Bmsy", "F_Fmsy"]
_Finding = tuple[Verdict, str]


def ices_checklist(fit: Fit, hindcast: Hindcast | None = None) -> pd.DataFrame:
    """A row per check, with its verdict and a sentence. Nothing is refitted."""
    if hindcast is not None:
        require("The hindcast", hindcast, Hindcast, "Give the result of jb.hindcast(fit).")
    has_data = bool(years_with_data(fit.posterior.resolved))
    no_index: _Finding = "not run", "No index is fitted."
    findings = {
        "converged": _converged(fit),
        "one_step_ahead": _one_step_ahead(fit) if has_data else no_index,
        "peels": _peels(hindcast) if has_data else no_index,
        "shape": _shape(fit),
        "intervals": _intervals(fit),
        "other_starts": _other_starts(fit),
    }
    rows = pd.DataFrame(findings, index=["verdict", "sentence"]).T.rename_axis("check")
    if not fit.converged:
        unproven = rows["verdict"] == "pass"
        rows.loc[unproven, "verdict"] = "caution"
        rows.loc[unproven, "sentence"] += f" {fit.caveat}."
    return rows.assign(passed=rows["verdict"] == "pass", converged=fit.converged)


def _verdict(passed: object) -> Verdict:
    return "pass" if passed else "fail"


def _converged(fit: Fit) -> _Finding:
    if fit.record.preview:
        return "not run", "This is a preview, not a full fit."
    outcome = "met" if fit.converged else "missed"
    return _verdict(fit.converged), f"The chains {outcome} their targets for R-hat and ESS."


def _one_step_ahead(fit: Fit) -> _Finding:
    tests = one_step_tests(fit)
    untested = tests.index[tests["passed"].isna()]
    if len(untested) == len(tests):
        return "not run", "No index has enough values to test."
    failures = [
        f"{words.lower()} for {listed(names)}"
        for test, words in TESTS.items()
        if len(names := tests.index[tests[test] < SIGNIFICANCE])
    ]
    short = f" Too short to test: {listed(untested)}." if len(untested) else ""
    if failures:
        return "fail", f"Failed: {'; '.join(failures)}.{short}"
    return "caution" if short else "pass", f"No index failed a test.{short}"


def _peels(hindcast: Hindcast | None) -> _Finding:
    if hindcast is None or not hindcast.peels:
        return "not run", "The retrospective peels have not been run."
    if hindcast.empty:
        return "not run", f"No peel could be fitted. {hindcast.caveat}."
    rows = hindcast.peel_coverage().loc[_RATIOS]
    counts = [
        f"{round(share * peels)} of {peels} for {label(name)}"
        for name, share, peels in zip(_RATIOS, rows["every_year"], rows["peels"], strict=True)
    ]
    sentence = f"Peels inside the 95% interval in every year: {listed(counts)}."
    verdict = _verdict((rows["every_year"] == 1).all())
    if doubt := hindcast.caveat or hindcast.shortfall:
        return "caution" if verdict == "pass" else verdict, f"{sentence} {doubt.rstrip('.')}."
    return verdict, sentence


def _shape(fit: Fit) -> _Finding:
    peak = float(quantiles(fit.posterior.quantities()["Bmsy_K"], 0.95)["median"])
    how = "estimated" if fit.scenario.production == "estimated" else "fixed"
    return _verdict(0.1 <= round(peak, 6) <= 0.9), f"It is {how} at {peak:.2f}."


def _intervals(fit: Fit) -> _Finding:
    draws = fit.posterior.quantities()
    limits = {name: quantiles(draws[name], 0.95) for name in _RATIOS}
    # With no catch in the last year, F is known to be zero.
    spans = {name: at["upper"] / at["lower"] if at["upper"] else 1 for name, at in limits.items()}
    found = listed([f"{number(span, 2)} for {label(name)}" for name, span in spans.items()])
    return _verdict(max(spans.values()) <= 10), f"In {fit.years[-1]} the factor is {found}."


def _other_starts(fit: Fit) -> _Finding:
    """Every full fit by the default sampler climbs from dispersed starts, and records its peaks."""
    if fit.record.preview or fit.record.sampling.method == "nuts":
        return "not run", "This fit did not search from dispersed starts."
    peaks = sum(mode.share >= MATTERS for mode in fit.record.modes)
    if peaks > 1:
        return "fail", f"Dispersed starts led to {peaks} peaks with 1% of the mass or more."
    return "pass", "Dispersed starts found no second peak with 1% of the mass or more."
