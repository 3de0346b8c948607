"""Exhibits of the session's life history. None of them needs data or a fit."""

import pandas as pd

from jabbanb.analyses.life_history import charts
from jabbanb.analyses.life_history.priors import Derived, derived_for
from jabbanb.analyses.life_history.settings import UNCERTAIN
from jabbanb.display.exhibit import Family, Figure
from jabbanb.display.labels import label
from jabbanb.display.table import Table
from jabbanb.display.view import View
from jabbanb.fitting.status import quantiles
from jabbanb.rounding import MISSING, number, width_of, with_interval

_INPUTS = {
    "max_age": "Oldest age",
    "l_inf": "Asymptotic length L∞",
    "k": "Growth rate k",
    "t0": "Age at length zero t₀",
    "weight": "Weight at length: a, b",
    "maturity": "Maturity: {life.maturity_by} at 50%, 95%",
    "selectivity": "Selectivity: {life.selectivity_by} at 50%, 95%",
    "dome": "Dome: length, CV, lowest level",
    "M": "Natural mortality M",
    "steepness": "Steepness h",
    "fecundity": "Pups a year",
    "recruitment_sd": "Log-sd of recruitment",
}
_POINTS = {"m": "Shape m", "leslie_r": "Leslie's r", "generation_time": "Generation time (years)"}


def derived_in(view: View) -> Derived:
    session = view.session
    return derived_for(session.life_history, session.scenarios.values(), session.seed)


def _yield_curve(view: View) -> Figure:
    derived = derived_in(view)
    matched = "the Pella-Tomlinson curve with the same peak"
    if derived.life.uses_leslie:
        matched = "Schaefer's curve for Leslie's r"
    return Figure(
        charts.yield_chart(derived),
        f"Left: equilibrium yield against {derived.life.biomass} biomass, from the life history "
        f"as given and from {charts.CURVES_SHOWN} of its draws (thin lines), with {matched}. "
        "Right: maturity, selectivity and weight as a share of the largest.",
        "Dome-shaped curves of yield against B/K, beside three curves by age.",
    )


def _priors(view: View) -> Figure:
    derived = derived_in(view)
    r = derived.settings["r"]
    source = "Leslie matrix" if derived.life.uses_leslie else "age-structured equilibrium"
    return Figure(
        charts.priors_chart(derived),
        f"Priors (lines) matched to {len(derived.draws):,} draws of the life history (bars), by "
        f"the {source}. {derived.notice}".strip(),
        f"Histograms under density curves. The prior on r has median {r.median:g} and log-sd "
        f"{r.log_sd:g}.",
    )


def _inputs(view: View) -> Table:
    life, rows = view.session.life_history, []
    for name, words in _INPUTS.items():
        if (value := getattr(life, name)) is not None:
            parts = value if isinstance(value, tuple) else (value,)
            text = ", ".join(f"{each:g}".replace("-", "−") for each in parts)
            cv = getattr(life, f"{name}_cv") if name in UNCERTAIN else 0.0
            rows.append((name, words.format(life=life), text.replace("e−", "e-"), cv))
    values = pd.DataFrame(rows, columns=["input", "meaning", "value", "cv"])
    cvs = [f"{cv:g}" if cv else MISSING for cv in values["cv"]]
    cells = pd.DataFrame({"Input": values["meaning"], "Value": values["value"], "CV": cvs})
    notes = [
        "The life history.",
        f"The oldest age is {'a' if life.plus_group or life.uses_leslie else 'not a'} plus group.",
        "Selectivity follows maturity." if life.selectivity is None else "",
        "Steepness follows from fecundity." if life.steepness is None else "",
    ]
    return Table(values, cells, " ".join(filter(None, notes)))


def _reference_points(view: View) -> Table:
    derived = derived_in(view)
    life, draws = derived.life, derived.draws
    names = ["leslie_r"] if life.uses_leslie else draws.columns
    limits = pd.DataFrame(quantiles(draws.to_numpy(), view.interval), index=names)
    values = life.reference_points().to_frame("as_given").join(limits)
    cells = pd.DataFrame(
        {
            "Quantity": [_POINTS.get(name) or label(name) for name in values.index],
            "Inputs as given": [number(each) for each in values["as_given"]],
            f"Draws: median ({width_of(view.interval)})": [
                with_interval(*row) for row in values[limits.columns].to_numpy()
            ],
        }
    )
    caption = (
        f"What the life history implies. Fmsy is yield over {life.biomass} biomass. Leslie's r "
        f"suits Schaefer's curve only. {derived.notice}"
    )
    return Table(values.rename_axis("quantity").reset_index(), cells, caption.strip())


_LIFE = Family(
    "life_history",
    (),
    lambda view: view.session.life_history is not None,
    hint="Set the session's life_history, or pass a LifeHistory.",
)
EXHIBITS = (
    _LIFE.figure("yield_curve", "Yield curve", _yield_curve),
    _LIFE.figure("life_history_priors", "Priors from the life history", _priors),
    _LIFE.table("life_history_points", "What the life history implies", _reference_points),
    _LIFE.table("life_history_inputs", "Life history", _inputs),
)
