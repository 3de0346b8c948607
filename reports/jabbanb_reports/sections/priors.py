"""The priors, and how the scenarios differ."""

from collections.abc import Iterator
from functools import partial

from jabbanb.scenario.priors import InverseGamma, Prior
from jabbanb.scenario.scenario import Scenario
from jabbanb.wording import when
from jabbanb_reports.sections.options import used
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.section import Section, Slide, base_case_named, index_names, resolved
from jabbanb_reports.writing.wording import (
    MOST_NAMED,
    amount,
    capitalised,
    counted,
    listed,
    named,
    ratio,
    sentences,
)


def _stated(value: float, unit: str = "") -> str:
    """A setting as it was given, without the zeros that would suggest an estimate."""
    return amount(value, unit) if unit or value >= 1000 else f"{value:.3g}"


def _described(prior: Prior, unit: str = "") -> str:
    return prior.in_prose(_stated, unit)


def _beliefs(scenario: Scenario) -> str:
    symbols = {"B_K": "B/K", "B_Bmsy": ratio("B"), "F_Fmsy": ratio("F")}
    beliefs = [
        f"{symbols[each.quantity]} in {each.year or 'the last year'} (median {each.median:g}, "
        f"log-sd {each.log_sd:g})"
        for each in scenario.status_priors
    ]
    return when(beliefs, f"A lognormal prior was placed on {listed(beliefs)}")


def _ranges(scenario: Scenario) -> str:
    ranges = [f"{each.low:g}–{each.high:g} in {each.year}" for each in scenario.depletion_ranges]
    return when(ranges, f"B/K was softly held within {listed(ranges)}")


def _soft_limits(unit: str, scenario: Scenario) -> str:
    low, high = scenario.depletion_bounds
    text = f"Soft limits of {low:g} and {high:g} applied to B/K in every year"
    if scenario.k_bounds:
        least, most = scenario.k_bounds
        text += f", and of {_stated(least)} and {_stated(most, unit)} to $K$"
    return text


def _catchability(scenario: Scenario) -> str:
    scale = "the natural" if scenario.q_prior == "uniform" else "the log"
    first = (
        f", except the first, which was {_described(scenario.first_q)}" if scenario.first_q else ""
    )
    return f"The priors on catchabilities were uniform on {scale} scale{first}"


def _methods(draft: Draft) -> Iterator[str]:
    view = draft.view
    scenario, priors = view.settings, resolved(view).priors
    if len(view.scenarios) > 1:
        names = when(len(view.scenarios) <= MOST_NAMED, f": {named(view.scenarios)}")
        base = f"the base case{base_case_named(view)}"
        about = f"Results refer to {base} unless another scenario is named."
        if "ensemble" in draft.sections:
            about = f"The advice comes from their ensemble, and the diagnostics from {base}."
        yield (
            f"{capitalised(counted(len(view.scenarios), 'scenario'))} were run"
            f"{names}{draft.see('scenarios_table')}. {about}"
        )
    sigma = scenario.process_error
    process = ""
    if isinstance(sigma, Prior):
        symbol = r"\sigma^2" if isinstance(sigma, InverseGamma) else r"\sigma"
        process = f"The prior on ${symbol}$ was {_described(sigma)}"
        process += rf", with a soft upper bound of {scenario.process_error_bound:g} on $\sigma$."
    yield sentences(
        f"{'In the base case the' if len(view.scenarios) > 1 else 'The'} prior on $r$ was "
        f"{_described(priors['r'])}; that on $K$ was {_described(priors['K'], draft.unit)}; and "
        rf"that on $\psi$ was {_described(priors['psi'])}{draft.see('priors_table')}.",
        process,
        used(draft, _catchability, [name for name in view.scenarios if index_names(view, name)]),
        used(draft, _beliefs),
        used(draft, _ranges),
        used(draft, partial(_soft_limits, draft.unit)),
    )


def _slides(draft: Draft) -> Iterator[Slide]:
    yield Slide("Priors", exhibit="priors_table")
    if len(draft.view.scenarios) > 1:
        yield Slide("Scenarios", exhibit="scenarios_table")


SECTION = Section("priors", "Scenarios and priors", rank=30, methods=_methods, slides=_slides)
