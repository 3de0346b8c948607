"""Reasons to doubt a fit that may well have converged, found from its draws.

docs/model.md gives the rules. `benchmarks.cautions` measures their false alarms.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import chdtrc

from jabbanb.fitting.posterior import Posterior
from jabbanb.rounding import number
from jabbanb.scenario.priors import LogNormal, Uniform
from jabbanb.wording import when

Kind = Literal["scale", "unfished", "unexplained", "bound", "deviations", "no index"]

BRIEFS: dict[Kind, str] = {
    "scale": "K is out of proportion to the catch",
    "unfished": "fishing never mattered",
    "unexplained": "the fit explains none of an index’s variation",
    "bound": "an estimate presses on its bound",
    "deviations": "recent process deviations run on one side",
    "no index": "no index is fitted",
}
RESTATED = ("No index is fitted", "The stock is held at its lower bound")
"""How those other messages of a fit begin that a caution always says again."""

_MOST_DRAWS = 500
_MOST_NAMED = 5
_LARGEST_K, _LARGEST_PRIOR_K = 300, 1000  # times the largest catch
_SLIGHT_FISHING = 0.1  # F/Fmsy
_SLIGHT_SHARE = 0.1  # of an index's variance
_FEWEST_VALUES = 8
_USUAL_EXTRA_ERROR = 0.15
_MISFIT_P_VALUE = 0.025
_OPPOSED_Z = 3
_SHORTEST_RUN, _RUN_Z = 6, 1.8
_ERROR_BEYOND, _DEPLETION_BEYOND = 0.1, 0.25  # shares of the draws


class Caution(NamedTuple):
    """`sentence` says what was found and what to check. `subject` reads in any language."""

    kind: Kind
    sentence: str
    subject: str = ""


def find_cautions(posterior: Posterior) -> tuple[Caution, ...]:
    """Causes come before their symptoms. A few hundred draws are enough, and keep it quick."""
    step = -(-len(posterior) // _MOST_DRAWS)
    few = replace(posterior, sampled={k: draws[::step] for k, draws in posterior.sampled.items()})
    checks = (_scale, _unexplained, _bounds, _deviations, _no_index)
    return tuple(caution for check in checks for caution in check(few))


def in_brief(cautions: Iterable[Caution]) -> str:
    return "; ".join(dict.fromkeys(BRIEFS[each.kind] for each in cautions))


def _listed(names: list[str]) -> str:
    return ", ".join(names[:_MOST_NAMED] + ["…"] * (len(names) > _MOST_NAMED))


def _scale(posterior: Posterior) -> Iterator[Caution]:
    largest, prior = float(posterior.resolved.catch.max()), posterior.resolved.priors["K"]
    size = float(np.median(posterior.sampled["K"])) / largest
    expected = prior.median if isinstance(prior, LogNormal) else 0.0
    expected = (prior.low if isinstance(prior, Uniform) else expected) / largest
    fishing = float(np.median(posterior.path("F_Fmsy"), axis=0).max())
    units = "Check that the prior on K has the units of the catch (kg for tonnes is a common slip)"
    if not 1 <= size <= _LARGEST_K:
        unfished = when(fishing < _SLIGHT_FISHING, ", so fishing never mattered")
        found = f"K is {number(size, 2)} times the largest catch{unfished}"
        yield Caution("scale", f"{found}. {units}.")
    elif expected > _LARGEST_PRIOR_K:
        found = f"The prior puts K at {number(expected, 2)} times the largest catch"
        yield Caution("scale", f"{found}. {units}.")
    elif fishing < _SLIGHT_FISHING:
        yield Caution(
            "unfished",
            f"Fishing never mattered: F/Fmsy was at most {number(fishing, 2)}, so the data cannot "
            f"tell the stock’s size or MSY. {units}, and that the catch is complete.",
        )


def _unexplained(posterior: Posterior) -> Iterator[Caution]:
    """Beside an index that is explained, one that is short, or flat within its errors, passes."""
    rows = posterior.resolved.observations
    if rows.empty:
        return
    expected, error = posterior.predictions()
    observed, fitted = np.log(rows["value"].to_numpy()), expected.mean(axis=0)
    leverage = np.minimum(expected.var(axis=0) / np.mean(error**2, axis=0), 0.8)
    left_out = (observed - fitted) / (1 - leverage)
    # Each part of a split index has its own q, so its level is no credit to the fit.
    series = rows["series"].factorize()[0]
    sizes = np.bincount(series)[series]
    observed, fitted = (x - np.bincount(series, x)[series] / sizes for x in (observed, fitted))
    allowed = rows["fixed_sd"].to_numpy() ** 2 + _USUAL_EXTRA_ERROR**2
    indices, names = rows["index"].factorize()

    unexplained, at_odds, any_explained = [], [], False
    for at, name in enumerate(names):
        own = (indices == at) & (sizes > 1)
        seen, model, count = observed[own], fitted[own], int(own.sum())
        misfit = (seen - model) ** 2
        # Process error lets a fit follow a little of any noise, but not predict a value left out.
        by_mean = np.sum((seen * sizes[own] / (sizes[own] - 1)) ** 2)
        predicts = np.sum(left_out[own] ** 2) < by_mean
        if predicts and misfit.sum() < (1 - _SLIGHT_SHARE) * (seen @ seen):
            any_explained = True
            continue
        unexplained.append(str(name))
        if count >= _FEWEST_VALUES:
            noisy = chdtrc(count - 1, np.sum(misfit / allowed[own])) < _MISFIT_P_VALUE
            spread = np.sqrt((seen @ seen) * (model @ model) / count)
            if noisy or seen @ model < -_OPPOSED_Z * spread:
                at_odds.append(str(name))
    if named := at_odds if any_explained else unexplained:
        they = "they measure" if len(named) > 1 else "it measures"
        advice = (
            f". Check that {they} this stock’s abundance, and compare a scenario without "
            f"{'them' if len(named) > 1 else 'it'}."
            if any_explained
            else f", so the status rests on the priors. Check that {they} this stock’s abundance, "
            "and try other priors on K and r."
        )
        found = f"The fit explains none of the variation in {_listed(named)}"
        yield Caution("unexplained", found + advice, _listed(named))


def _bounds(posterior: Posterior) -> Iterator[Caution]:
    scenario, resolved, draws = posterior.scenario, posterior.resolved, posterior.sampled
    sigma, bound = draws["sigma_proc"], scenario.process_error_bound
    if np.ptp(sigma) > 0 and np.mean(sigma > bound) > _ERROR_BEYOND:
        yield Caution(
            "bound",
            f"The process error σ presses on its bound of {bound:g}: the indices move more than "
            "catch and growth can explain. Check them for jumps and for errors that are set too "
            "small, and try a higher bound.",
            "σ",
        )
    bound = scenario.extra_error_bound
    beyond = np.mean(draws["tau"] > bound, axis=0) > _ERROR_BEYOND
    if names := [name for name, over in zip(resolved.tau_names, beyond, strict=False) if over]:
        yield Caution(
            "bound",
            f"The extra observation error τ of {_listed(names)} presses on its bound of {bound:g}. "
            "Check the values for outliers and for a change of units.",
            f"τ, {_listed(names)}",
        )
    depletion, (low, high) = posterior.path("B_K"), scenario.depletion_bounds
    below, above = np.mean(depletion < low, axis=0), np.mean(depletion > high, axis=0)
    if below.max() > _DEPLETION_BEYOND:
        year = resolved.years[below.argmax()]
        yield Caution(
            "bound",
            f"B/K presses on its lower bound of {low:g} in {year}: the stock can barely sustain "
            "the catch. Check the units of the prior on K, and try a larger K or r, or a lower "
            "bound.",
            f"B/K, {year}",
        )
    # An unfished stock sits at K, so half of its draws may fairly pass a bound that is near 1.
    if above.max() > (_DEPLETION_BEYOND if high > 1.1 else 0.5):
        year = resolved.years[above.argmax()]
        yield Caution(
            "bound",
            f"B/K presses on its upper bound of {high:g} in {year}. Check the indices around that "
            "year and the prior on the first year’s B/K, and try a higher bound.",
            f"B/K, {year}",
        )


def _deviations(posterior: Posterior) -> Iterator[Caution]:
    resolved = posterior.resolved
    if resolved.observations.empty:
        return
    # The data say nothing of the deviations after the last index value.
    years = resolved.years[resolved.years <= resolved.observations["year"].max()]
    deviations = posterior.path("process_deviation", slice(len(years)))
    scaled = deviations / posterior.sampled["sigma_proc"][:, None]
    medians = np.median(scaled, axis=0)
    # The last year is the least informed, and a median near zero there does not end a run.
    end = len(years) - int(abs(medians[-1]) < 0.1 and len(years) > 1)
    side = np.sign(medians[end - 1])
    start = np.flatnonzero(np.sign(medians[:end]) != side).max(initial=-1) + 1
    length = end - start
    if length >= _SHORTEST_RUN and abs(scaled[:, start:end].mean()) * length**0.5 > _RUN_Z:
        span = f"{years[start]}–{years[end - 1]}"
        sign, outlook = ("negative", "optimistic") if side < 0 else ("positive", "pessimistic")
        yield Caution(
            "deviations",
            f"The process deviations were {sign} for {length} years running ({span}), but "
            f"projections assume that they stop, and may be too {outlook}. Check for misreported "
            "catch, or a change in catchability or productivity.",
            span,
        )


def _no_index(posterior: Posterior) -> Iterator[Caution]:
    resolved, scenario = posterior.resolved, posterior.scenario
    if not resolved.observations.empty:
        return
    if not resolved.auxiliary.empty:
        basis = "the auxiliary series and the priors. Check that both are well founded"
    elif scenario.status_priors or scenario.depletion_ranges:
        basis = "the priors. Check the evidence for the prior on status, and try other values"
    else:
        basis = "the priors on r, K and psi alone. Check them, and add an index or a status prior"
    yield Caution("no index", f"No index is fitted, so the status rests on {basis}.")
