"""The scorecard: seven checks of each scenario, each with its threshold and a plain sentence."""

import math
from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple, Protocol, runtime_checkable

import numpy as np
import pandas as pd

from jabbanb.analyses.diagnostics.residuals import residuals, runs_tests
from jabbanb.analyses.diagnostics.sensitivity import prior_sensitivity
from jabbanb.analyses.diagnostics.series import JOINT, check_fit
from jabbanb.analyses.diagnostics.statistics import rmse
from jabbanb.analyses.diagnostics.thresholds import RHO_QUANTITIES, Thresholds
from jabbanb.analyses.refits.hindcast import Hindcast
from jabbanb.display.labels import label
from jabbanb.errors import InputError, suggestion
from jabbanb.fitting.posterior import SUMMARY_QUANTITIES
from jabbanb.fitting.result import Fit
from jabbanb.fitting.runs import SIGNIFICANCE
from jabbanb.rounding import number
from jabbanb.wording import listed, plural

Verdict = Literal["pass", "caution", "fail", "not run", "not applicable"]

_CHANCE_SHARE = 0.05
_FEWEST_REPLICATES = 20
# Fewer residuals of both signs pass the runs test in any order.
_FEWEST_THAT_CAN_FAIL = 6


class _Score(NamedTuple):
    verdict: Verdict
    sentence: str
    value: float = math.nan
    shown: str = ""

    def instead_of_pass(self, verdict: Verdict, reason: str) -> "_Score":
        """A fault that was found stands, but finding none counts only if one could have shown."""
        verdict = verdict if self.verdict == "pass" else self.verdict
        return self._replace(verdict=verdict, sentence=f"{self.sentence} {reason}")


@runtime_checkable
class SelfTest(Protocol):
    """What the card reads of a `self_test`, whose own analysis builds on this one."""

    @property
    def count(self) -> int: ...
    @property
    def wrong_quadrant(self) -> float: ...
    def summary(self) -> pd.DataFrame: ...


_NO_INDEX = _Score("not applicable", "No index is fitted.")


def scorecard(
    fits: Fit | Mapping[str, Fit],
    hindcasts: Hindcast | Mapping[str, Hindcast] | None = None,
    thresholds: Thresholds | None = None,
    self_tests: SelfTest | Mapping[str, SelfTest] | None = None,
) -> pd.DataFrame:
    """A row per scenario and check: value, verdict, threshold and a sentence that explains it.

    Give one fit and its hindcast, or both by scenario name. Nothing is refitted: without a
    hindcast, Mohn's rho and MASE are "not run". No check passes on numbers that did not converge,
    or if it had nothing to test.

    Parameters
    ----------
    fits
        One fit, or several by scenario name.
    hindcasts
        The result of `hindcast` for that fit, or for each under the same name.
    thresholds
        Where the lines are drawn; `Thresholds()` by default.
    self_tests
        The result of `self_test`, given as the hindcasts are. With any, the card gains a check.

    Returns
    -------
    DataFrame
        The columns scenario, check, value, shown, verdict, threshold, sentence and converged.

    Examples
    --------
    >>> import jabbanb as jb
    >>> fit = jb.fit(jb.example(), jb.Scenario(catch_error="none"))
    >>> card = jb.scorecard(fit).set_index("check")
    >>> card.loc["mohn_rho", "verdict"]
    'not run'
    """
    named = fits if isinstance(fits, Mapping) else {"Fit": fits}
    peeled, tested = (
        _by_name("hindcast", hindcasts, named),
        _by_name("self-test", self_tests, named),
    )
    limits, rows = thresholds or Thresholds(), []
    for name, fit in named.items():
        check_fit(fit)
        peels, rules = peeled.get(name), _rules(fit, limits)
        more = {"self_test": _self_test(tested.get(name), limits)} if tested else {}
        for check, score in (_scores(fit, peels, limits) | more).items():
            caveat = "" if fit.converged else fit.caveat
            if peels is not None and check in ("mohn_rho", "mase"):
                caveat = peels.caveat or caveat
            if caveat and score.shown and check != "convergence":
                score = score._replace(
                    verdict="caution" if score.verdict == "pass" else score.verdict,
                    sentence=f"{score.sentence} {caveat}.",
                )
            verdict, sentence, value, shown = score
            rows.append((name, check, value, shown, verdict, rules[check], sentence, not caveat))
    columns = "scenario check value shown verdict threshold sentence converged"
    return pd.DataFrame(rows, columns=columns.split())


def _by_name(what: str, given: Any, fits: Mapping[str, Fit]) -> Mapping[str, Any]:
    if isinstance(given, Hindcast | SelfTest):
        if len(fits) != 1:
            raise InputError(f"With several fits, give each {what} under its scenario's name.")
        return dict.fromkeys(fits, given)
    for name in given or {}:
        if name not in fits:
            raise InputError(f"The {what} '{name}' has no fit. {suggestion(name, fits)}")
    return given or {}


def _rules(fit: Fit, limits: Thresholds) -> dict[str, str]:
    sampling = fit.record.sampling
    return {
        "convergence": f"R-hat ≤ {sampling.rhat:g} and ESS ≥ {sampling.ess:g}",
        "runs_tests": f"p ≥ {SIGNIFICANCE:g} for every index; caution if up to half fail",
        "rmse": f"≤ {limits.rmse:g}%",
        "mohn_rho": f"{_signed(limits.rho[0])} to {limits.rho[1]:.2f} for B, F, B/Bmsy and F/Fmsy",
        "mase": f"Joint MASE < {limits.mase:g}",
        "process_error": f"σ ≤ {limits.process_error:g}; caution if the deviation differs from "
        f"zero in over {_CHANCE_SHARE:.0%} of years",
        "prior_influence": f"Sensitivity < {limits.prior_sensitivity:g}; otherwise caution",
        "self_test": f"Coverage ≥ {limits.coverage:.0%} for status and MSY; caution if a median "
        f"error is over {limits.bias:.0%}",
    }


def _scores(fit: Fit, peels: Hindcast | None, limits: Thresholds) -> dict[str, _Score]:
    has_data = not residuals(fit).empty

    def from_peels(score: Callable[[Hindcast, Thresholds], _Score]) -> _Score:
        if not has_data:
            return _NO_INDEX
        if peels is None:
            return _Score("not run", "The retrospective peels have not been run.")
        if not peels.peels:
            return _Score("not run", " ".join(peels.notices))
        if peels.empty:
            return _Score("fail", f"No peel could be fitted. {peels.caveat}.")
        found = score(peels, limits)
        return found.instead_of_pass("caution", peels.shortfall) if peels.shortfall else found

    return {
        "convergence": _convergence(fit),
        "runs_tests": _runs(fit) if has_data else _NO_INDEX,
        "rmse": _rmse(fit, limits) if has_data else _NO_INDEX,
        "mohn_rho": from_peels(_rho),
        "mase": from_peels(_mase),
        "process_error": _process_error(fit, limits),
        "prior_influence": _prior_influence(fit, limits),
    }


def _signed(value: float) -> str:
    return f"{value:z.2f}".replace("-", "−")


def _convergence(fit: Fit) -> _Score:
    if fit.record.preview:
        return _Score("not run", "This is a preview, not a full fit.")
    summary = fit.summary().loc[list(SUMMARY_QUANTITIES)]
    rhat, ess = summary["rhat"].max(), summary["ess"].min()
    shown = f"R-hat {rhat:.3f}"
    if not fit.converged:
        return _Score("fail", " ".join(fit.record.problems) or "Not converged.", rhat, shown)
    sentence = (
        f"The chains agree (largest R-hat {rhat:.3f}) and every main estimate rests on at least "
        f"{ess:,.0f} effective draws."
    )
    verdict: Verdict = "caution" if fit.record.warnings else "pass"
    return _Score(verdict, " ".join([sentence, *fit.record.warnings]), rhat, shown)


def _runs(fit: Fit) -> _Score:
    tests = runs_tests(fit)
    passed, borderline = tests["passed"], tests.index[tests["borderline"]].tolist()
    tested = passed.dropna()
    if tested.empty:
        return _Score("not applicable", "No index has enough values for a runs test.")
    failed = tested.index[~tested].tolist()
    share = 1 - len(failed) / len(tested)
    sentence = "No index's residuals stay on one side for longer than chance allows."
    if failed:
        sentence = (
            f"The residuals of {listed(failed)} stay on one side for longer than chance allows, "
            "so the model misses some of the trend."
        )
    if borderline:
        sentence += f" For {listed(borderline)} the verdict turns on a residual near zero."
    if passed.isna().any():
        sentence += f" Too short to test: {listed(passed.index[passed.isna()].tolist())}."
    verdict: Verdict = "pass" if not failed else "caution" if share >= 0.5 else "fail"
    score = _Score(verdict, sentence, share, f"{len(tested) - len(failed)} of {len(tested)}")
    if not failed and tests["n"].max() < _FEWEST_THAT_CAN_FAIL:
        reason = f"With under {_FEWEST_THAT_CAN_FAIL} values in each, no order of them could fail."
        return score.instead_of_pass("caution", reason)
    return score


def _rmse(fit: Fit, limits: Thresholds) -> _Score:
    value = rmse(fit)
    if math.isnan(value):
        return _Score("not applicable", "There are no more observations than parameters.")
    passed = value <= limits.rmse
    meaning = "a reasonably close fit" if passed else "a sign of noisy or conflicting data"
    sentence = f"Observations typically lie {value:.1f}% from the fitted trend, {meaning}."
    return _Score("pass" if passed else "fail", sentence, value, f"{value:.1f}%")


def _rho(peels: Hindcast, limits: Thresholds) -> _Score:
    rho = peels.mohn_rho()[RHO_QUANTITIES].dropna()
    reach: pd.Series = rho / np.where(rho < 0, *limits.rho)
    worst = str(reach.idxmax())
    value, passed = rho[worst], reach[worst] <= 1
    meaning = "no strong" if passed else "a"
    sentence = (
        f"There is {meaning} retrospective pattern: the largest bias is in {label(worst)}, which "
        f"the peels put {abs(value):.0%} too {'high' if value > 0 else 'low'} on average."
    )
    return _Score("pass" if passed else "fail", sentence, value, _signed(value))


def _mase(peels: Hindcast, limits: Thresholds) -> _Score:
    scores = peels.mase()["mase"]
    value, each = scores[JOINT], scores.drop(JOINT).dropna()
    unscored = scores.index[scores.isna()].tolist()
    if math.isnan(value):
        return _Score("not applicable", "No index value in the peeled years could be scored.")
    skilful = each.index[each < 1].tolist()
    sentence = (
        f"One year ahead, the model's errors are {value:.2f} times those of assuming no change. "
        + (f"It does better than that for {listed(skilful)}. " if skilful else "")
        + (f"Not scored: {listed(unscored)}." if unscored else "")
    )
    return _Score(
        "pass" if value < limits.mase else "fail", sentence.strip(), value, f"{value:.2f}"
    )


def _process_error(fit: Fit, limits: Thresholds) -> _Score:
    sigma = fit.posterior.sampled["sigma_proc"]
    value = float(np.median(sigma))
    rows = fit.trajectories(quantities="process_deviation")
    data_years = residuals(fit)["year"]
    rows = rows[rows["year"] >= data_years.min()] if len(data_years) else rows
    away = rows.loc[(rows["lower"] > 0) | (rows["upper"] < 0), "year"].tolist()
    fixed = isinstance(fit.scenario.process_error, int | float)
    how = "is fixed at" if fixed else "is"
    sentence = f"Yearly variation in biomass that catch and production leave unexplained {how} "
    sentence += f"about {value:.1%}."
    if away:
        sentence += f" The 95% interval of the deviation excludes zero in {listed(away)}."
    verdict: Verdict = "caution" if len(away) > _CHANCE_SHARE * len(rows) else "pass"
    verdict = "fail" if value > limits.process_error else verdict
    score = _Score(verdict, sentence, value, f"{value:.3f}")
    if fixed:
        return score.instead_of_pass("not applicable", "Its size is assumed, and so is not tested.")
    if data_years.empty:
        return score.instead_of_pass("not applicable", "With no index, its size is the prior's.")
    return score


def _prior_influence(fit: Fit, limits: Thresholds) -> _Score:
    rows = prior_sensitivity(fit).sort_values("sensitivity", ascending=False)
    if rows.empty:
        return _Score("not applicable", "Every prior is flat, so none can be given more weight.")
    top = rows.iloc[0]
    value = top["sensitivity"]
    strong = rows.loc[rows["sensitivity"] >= limits.prior_sensitivity, "prior"].unique().tolist()
    if not strong and residuals(fit).empty:
        sentence = "No index is fitted, so status rests on the priors and the catch alone."
        return _Score("caution", sentence, value, f"{value:.2f}")
    if not strong:
        return _Score(
            "pass", "No prior has much influence on status or MSY.", value, f"{value:.2f}"
        )
    sentence = (
        f"Status or MSY depends on the {plural('prior', len(strong))} on "
        f"{listed([label(name) for name in strong])}. The most sensitive is "
        f"{label(top['quantity'])}, to the prior on {label(top['prior'])}: twice the weight "
        f"would {'raise' if top['shift'] > 0 else 'lower'} it by about "
        f"{number(100 * abs(top['shift']), 2)}%."
    )
    if "q" in strong:
        sentence += " A flat prior on q favours a smaller stock than a flat prior on log q."
    return _Score("caution", sentence, value, f"{value:.2f}")


def _self_test(test: SelfTest | None, limits: Thresholds) -> _Score:
    if test is None or not test.count:
        return _Score("not run", "No refit to simulated data has been made and converged.")
    rows = test.summary().loc[["B_Bmsy", "F_Fmsy", "MSY"]]
    coverage, worst = rows["coverage"].min(), str(rows["median_error"].abs().idxmax())
    bias = rows["median_error"][worst]
    sentence = (
        f"In refits to simulated data the 95% intervals of status and MSY held the truth at least "
        f"{coverage:.0%} of the time, and the largest median error was {abs(bias):.0%}, in "
        f"{label(worst)}. The Kobe quadrant was wrong in {test.wrong_quadrant:.0%}."
    )
    verdict: Verdict = "caution" if abs(bias) > limits.bias else "pass"
    score = _Score(
        "fail" if coverage < limits.coverage else verdict, sentence, coverage, f"{coverage:.0%}"
    )
    too_few = f"{test.count} replicates are too few to be sure."
    return score.instead_of_pass("caution", too_few) if test.count < _FEWEST_REPLICATES else score
