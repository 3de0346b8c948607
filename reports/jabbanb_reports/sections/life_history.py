"""Priors from life history, for the scenarios that use them."""

from collections.abc import Iterator

from jabbanb.analyses.life_history.exhibits import derived_in
from jabbanb.analyses.life_history.priors import Derived
from jabbanb.display.view import View, has_scenario
from jabbanb.errors import InputError
from jabbanb_reports.sections.options import only_in
from jabbanb_reports.writing.draft import Draft
from jabbanb_reports.writing.section import Section, Slide
from jabbanb_reports.writing.wording import at_msy, sentences

_EXHIBITS = ("life_history_inputs", "life_history_points", "yield_curve", "life_history_priors")
_PEAK = f"{at_msy('B')}/K"


def _users(view: View) -> list[str]:
    if not has_scenario(view) or view.session.life_history is None:
        return []
    try:
        derived = derived_in(view)
    except InputError:
        # A life history that gives no priors is the source of none.
        return []
    return [name for name in view.scenarios if derived.is_used_by(view.session.scenarios[name])]


def _methods(draft: Draft) -> Iterator[str]:
    derived = derived_in(draft.view)
    what, how = f"{_PEAK} and the prior on $r$ were", "an age-structured equilibrium"
    if derived.life.uses_leslie:
        what, how = "The prior on $r$ was", "a Leslie matrix"
    yield (
        f"{what} derived from the stock’s life history{only_in(draft, _users(draft.view))}, "
        f"by {how} model; {draft.appendix('life_history')} gives the inputs and the method."
    )


def _model(derived: Derived) -> str:
    life = derived.life
    if life.uses_leslie:
        births = "maturity times half the number of pups a year"
        if life.fecundity is None:
            births = "the recruits that a spawner of each age gives at low stock size"
        return (
            "For each draw, $r$ was the logarithm of the leading eigenvalue of a Leslie matrix, "
            f"with survival $e^{{-M}}$ and, in its top row, {births}. This $r$ suits Schaefer’s "
            "curve only."
        )
    return (
        "For each draw, an age-structured model with Beverton–Holt recruitment was brought to "
        f"equilibrium at the fishing mortality that gives the largest yield. There, {at_msy('F')} "
        f"is yield over {life.biomass} biomass, and {_PEAK} is that biomass over its unfished "
        f"level. The shape $m$ follows from {_PEAK}, and $r$ is $m$ times {at_msy('F')}."
    )


def _result(draft: Draft, derived: Derived) -> str:
    settings, scenarios = derived.settings, draft.session.scenarios
    users, r = _users(draft.view), settings["r"]
    parts = [f"The prior on $r$ is lognormal with median {r.median:g} and log-sd {r.log_sd:.3g}."]
    if estimating := [name for name in users if scenarios[name].production == "estimated"]:
        parts.append(
            f"That on $m$ is lognormal with log-sd {settings['shape_log_sd']:g}, centred on a "
            f"{_PEAK} of {settings['bmsy_k']:g}{only_in(draft, estimating)}."
        )
    if fixing := [name for name in users if scenarios[name].production == "pella"]:
        parts.append(f"{_PEAK} was fixed at {settings['bmsy_k']:g}{only_in(draft, fixing)}.")
    sigma = settings.get("process_error")
    if sigma and (following := [name for name in users if scenarios[name].process_error == sigma]):
        parts.append(
            rf"As proposed for JABBA3, the prior on $\sigma$ is lognormal with median "
            rf"$0.8\,\sigma_R\,r^{{0.45}}$ = {sigma.median:g} and log-sd {sigma.log_sd:g}, where "
            rf"$\sigma_R$ is the log-sd of recruitment{only_in(draft, following)}."
        )
    return sentences(*parts)


def _appendix(draft: Draft) -> Iterator[str]:
    derived = derived_in(draft.view)
    steepness = ", except for steepness, which is beta between 0.2 and 1"
    yield sentences(
        "Length follows von Bertalanffy’s curve, weight is a power of length, and maturity and "
        f"selectivity are logistic. The inputs were drawn {derived.count:,} times (seed "
        f"{derived.seed}), independently. Each that has a CV is "
        f"lognormal{steepness if derived.life.steepness else ''}.",
        _model(derived),
        draft.text(derived.notice),
    )
    yield _result(draft, derived)
    yield from draft.place(*_EXHIBITS)


SECTION = Section(
    "life_history",
    "Priors from life history",
    rank=35,
    applies=lambda view: bool(_users(view)),
    methods=_methods,
    appendix=_appendix,
    slides=lambda draft: [Slide("Priors from life history", exhibit="life_history_priors")],
)
