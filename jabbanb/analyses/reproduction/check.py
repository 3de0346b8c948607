"""Whether a fit reproduces JABBA's, allowing for the Monte Carlo error of both."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from jabbanb.analyses.reproduction.outcome import Reproduction, Verdict
from jabbanb.analyses.reproduction.results import Difference, JabbaResult, JabbaRun
from jabbanb.data.reading.roles.pairing import JABBAS_MISSING_SE
from jabbanb.display.labels import label
from jabbanb.errors import InputError
from jabbanb.fitting.result import Fit
from jabbanb.fitting.status import quadrant_shares, quantiles
from jabbanb.fitting.verdict import MATTERS
from jabbanb.rounding import number
from jabbanb.wording import listed

LIMITS = ("median", "lower", "upper")
ENOUGH_DRAWS = 100
"""With fewer effective draws than this, JABBA's run says little about its own posterior."""
_SLACK, _STANDARD_ERRORS = 0.01, 4
_DOUBTFUL_RHAT, _HOPELESS_RHAT = 1.1, 1.5
_SLOWEST = 15
"""The slowest reference run of JABBA has a fifteenth of the ESS that its length suggests."""
_BOUNDS = ("k_bounds", "q_bounds", "first_q")


def allowance(limit: str, value: Any, median: Any, log_sd: Any, ess: tuple[float, float]) -> Any:
    """How far apart the logs of two runs' estimates of one quantile can be by chance.

    1.25 and 2.7 are the standard errors of a normal's median and 2.5% point, in sd/√n.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        spread = np.fmax(log_sd, np.abs(np.log(np.divide(value, median))) / 1.96)
    noise = np.sqrt(1 / ess[0] + 1 / ess[1])
    return _SLACK + _STANDARD_ERRORS * (1.25 if limit == "median" else 2.7) * spread * noise


def check_reproduction(run: JabbaRun, fit: Fit) -> Reproduction:
    """Compare a fit of `run.scenario`, or of an edited copy, with what JABBA found."""
    result = run.answer()
    if tuple(fit.years) != result.years:
        raise InputError(
            f"JABBA fitted {result.years[0]}–{result.years[-1]}, and this fit covers "
            f"{fit.years[0]}–{fit.years[-1]}. Check a fit to the data that JABBA had."
        )
    ess = dict(fit.summary()["ess"])
    paths = {each.quantity: _path(fit, each.quantity, result) for each in result.trajectories}
    estimates = _estimates(result, fit, paths, ess)
    # Biomass in any year can mix as slowly as the slowest parameter.
    slowest = (
        min(each.ess for each in result.estimates),
        min(ess[x.quantity] for x in result.estimates),
    )
    trajectories = _trajectories(result, paths, slowest)
    kobe = _kobe(result, paths, ess)
    medians = trajectories[trajectories["limit"] == "median"]
    apart = [label(x) for x in estimates.loc[~estimates["agrees"], "quantity"].unique()]
    apart += [f"{label(x)} by year" for x in medians.loc[~medians["agrees"], "quantity"].unique()]
    apart += [] if kobe["agrees"].all() else ["the Kobe shares"]
    verdict = _verdict(result, fit, agrees=not apart)
    causes = tuple(_causes(run, result, fit, estimates)) if apart else ()
    sentence = _sentence(verdict, apart, estimates, bool(causes))
    cautions = tuple(_cautions(result, fit, causes))
    return Reproduction(
        verdict, sentence, estimates, trajectories, kobe, causes, cautions, fit.caveat
    )


def _path(fit: Fit, quantity: str, result: JabbaResult) -> np.ndarray:
    path = fit.posterior.path(quantity)
    if result.f_from_reported_catch and quantity in ("F", "F_Fmsy"):
        return path * np.exp(-fit.posterior.path("catch_deviation"))
    return path


def _compared(rows: pd.DataFrame) -> pd.DataFrame:
    # A year of no catch has an F of zero in both.
    ratio = (rows["ours"] / rows["jabba"]).mask(rows[["ours", "jabba"]].max(axis=1) < 1e-6, 1.0)
    agrees = ratio.between(np.exp(-rows["allowance"]), np.exp(rows["allowance"])) | (ratio == 1)
    return rows.assign(difference=ratio - 1, allowance=rows.pop("allowance"), agrees=agrees)


def _estimates(
    result: JabbaResult, fit: Fit, paths: dict[Any, np.ndarray], ess: dict[Any, float]
) -> pd.DataFrame:
    draws = fit.posterior.quantities() | {name: path[:, -1] for name, path in paths.items()}
    rows = []
    for theirs in result.estimates:
        ours, sizes = quantiles(draws[theirs.quantity], 0.95), (theirs.ess, ess[theirs.quantity])
        for limit in LIMITS:
            value = getattr(theirs, limit)
            allowed = allowance(limit, value, theirs.median, theirs.log_sd, sizes)
            rows.append((theirs.quantity, limit, value, float(ours[limit]), float(allowed)))
    return _compared(
        pd.DataFrame(rows, columns=["quantity", "limit", "jabba", "ours", "allowance"])
    )


def _trajectories(
    result: JabbaResult, paths: dict[Any, np.ndarray], ess: tuple[float, float]
) -> pd.DataFrame:
    tables = []
    for theirs in result.trajectories:
        ours = quantiles(paths[theirs.quantity], 0.95)
        with np.errstate(divide="ignore", invalid="ignore"):
            log_sd = np.log(np.divide(theirs.upper, theirs.lower)) / 3.92
        for limit in LIMITS:
            values = getattr(theirs, limit)
            columns: dict[str, Any] = {"quantity": theirs.quantity, "year": result.years}
            columns |= {"limit": limit, "jabba": values, "ours": ours[limit]}
            columns["allowance"] = allowance(limit, values, theirs.median, log_sd, ess)
            tables.append(pd.DataFrame(columns))
    return _compared(pd.concat(tables, ignore_index=True))


def _kobe(result: JabbaResult, paths: dict[Any, np.ndarray], ess: dict[Any, float]) -> pd.DataFrame:
    ours = quadrant_shares(paths["B_Bmsy"][:, -1], paths["F_Fmsy"][:, -1])
    status = [each for each in result.estimates if each.quantity in ("B_Bmsy", "F_Fmsy")]
    variance = max(1 / each.ess + 1 / ess[each.quantity] for each in status)
    rows = [(colour, share, float(ours[colour])) for colour, share in result.kobe]
    table = pd.DataFrame(rows, columns=["quadrant", "jabba", "ours"]).set_index("quadrant")
    # A share near 0 or 1 in one run would otherwise be allowed no error.
    spread = (table * (1 - table)).astype(float).max(axis=1)
    allowed = _SLACK + _STANDARD_ERRORS * np.sqrt(spread * variance)
    difference = table["ours"] - table["jabba"]
    return table.assign(
        difference=difference, allowance=allowed, agrees=difference.abs() <= allowed
    )


def _verdict(result: JabbaResult, fit: Fit, agrees: bool) -> Verdict:
    if not fit.converged:
        return "not converged"
    # Chains that are far apart earn so wide an allowance that to agree means nothing.
    if (result.rhat or 1) > (_HOPELESS_RHAT if agrees else _DOUBTFUL_RHAT):
        return "JABBA not converged"
    return "reproduced" if agrees else "differs"


def _sentence(verdict: str, apart: list[str], estimates: pd.DataFrame, has_cause: bool) -> str:
    if verdict == "not converged":
        return "This fit has not converged, so it cannot be checked against JABBA's."
    medians = estimates[estimates["limit"] == "median"].set_index("quantity")["difference"].abs()
    where = label(str(medians.idxmax()))
    largest = f"The largest difference in a median is {medians.max():.1%}, for {where}."
    if verdict == "reproduced":
        return f"JABBA's results are reproduced within Monte Carlo error. {largest}"
    if verdict == "JABBA not converged":
        return (
            "JABBA's chains disagree with each other, so its results are not the model's answer "
            f"and cannot be reproduced. {largest}"
        )
    unknown = "" if has_cause else " No known difference between the programs explains it."
    return (
        f"The results differ from JABBA's beyond Monte Carlo error in {listed(apart, 6)}. "
        f"{largest}{unknown}"
    )


def _causes(
    run: JabbaRun, result: JabbaResult, fit: Fit, estimates: pd.DataFrame
) -> Iterator[Difference]:
    if fit.data.fingerprint != run.data_fingerprint:
        yield Difference(kind="data", text="The data have changed since JABBA's run was opened.")
    ours, theirs = fit.scenario, run.scenario
    changed = [name for name, value in theirs if getattr(ours, name) != value]
    if "missing_se" in changed and theirs.missing_se == JABBAS_MISSING_SE:
        changed.remove("missing_se")
        yield Difference(
            kind="missing SE",
            text=f"A missing SE was {JABBAS_MISSING_SE} in JABBA, and is {ours.missing_se:g} here.",
            scenario=ours.replace(missing_se=JABBAS_MISSING_SE),
        )
    if bounds := {name: getattr(theirs, name) for name in _BOUNDS if name in changed}:
        text = (
            "The limits on K or q are not those that JABBA applied. Version 2.3.5 applies them "
            "after dividing catch by its mean."
        )
        yield Difference(kind="bounds", text=text, scenario=ours.replace(**bounds))
    if others := [name for name in changed if name not in _BOUNDS]:
        text = f"These settings are not as JABBA had them: {', '.join(others)}."
        yield Difference(kind="settings", text=text, scenario=theirs)
    yield from (each for each in run.differences if each.scenario != ours)
    for mode in fit.record.modes[1:2]:
        if mode.share >= MATTERS:
            text = (
                f"A second mode, at r {number(mode.r, 2)} and K {number(mode.K)}, has "
                f"{mode.share:.0%} of the posterior. JABBA's chains seldom cross between modes."
            )
            yield Difference(kind="second mode", text=text)
    if not fit.posterior.resolved.auxiliary.empty:
        text = (
            "JAGS often adapts too briefly for an auxiliary series' variance, which then sticks "
            "even where the chains agree."
        )
        yield Difference(kind="short chain", text=text)
    gaps = np.abs(np.log1p(estimates["difference"])) / estimates["allowance"]
    may_be_slower = result.ess_from == "iterations" and gaps.max() < np.sqrt(_SLOWEST)
    if _is_short(result) or may_be_slower:
        text = f"{_chain(result)} A longer run in JABBA would show whether its answer holds."
        yield Difference(kind="short chain", text=text)


def _is_short(result: JabbaResult) -> bool:
    fewest = min(each.ess for each in result.estimates)
    return fewest < ENOUGH_DRAWS or (result.rhat or 1) > _DOUBTFUL_RHAT


def _chain(result: JabbaResult) -> str:
    slowest = min(result.estimates, key=lambda each: each.ess)
    if result.rhat is None:
        return (
            f"JABBA saved its {result.draws:,} draws shuffled. A run of that length is usually "
            f"worth about {slowest.ess:.0f} independent ones, and can be worth far fewer."
        )
    return (
        f"JABBA's {result.draws:,} draws are worth {slowest.ess:.0f} independent ones for "
        f"{label(slowest.quantity)}, and its largest R-hat is {result.rhat:.2f}."
    )


def _cautions(result: JabbaResult, fit: Fit, causes: tuple[Difference, ...]) -> Iterator[str]:
    yield from (*fit.record.problems, *fit.cautions, *fit.record.warnings)
    is_said = any(cause.kind == "short chain" for cause in causes)
    if not is_said and _is_short(result):
        yield f"{_chain(result)} The allowance is wide, so only a large difference would show."
    elif not is_said and result.ess_from == "iterations":
        yield _chain(result)
    if result.f_from_reported_catch:
        yield "F is from the reported catch here, as in JABBA before 2.3, and not the estimated."
