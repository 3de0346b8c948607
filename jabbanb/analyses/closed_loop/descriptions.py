"""Procedures, trials and their management in plain words, for tables, captions and papers."""

from jabbanb.analyses.closed_loop.procedures import (
    ConstantCatch,
    IndexRule,
    ModelRule,
    Procedure,
    RatioRule,
)
from jabbanb.analyses.closed_loop.settings import ClosedLoopSettings, Trial
from jabbanb.rounding import number, width_of
from jabbanb.wording import listed, plural, when


def procedure_in_words(procedure: Procedure | None, unit: str) -> str:
    match procedure:
        case ConstantCatch(catch=catch):
            return f"A constant catch of {catch:,.6g} {unit}"
        case IndexRule():
            return (
                f"The last TAC, moved by {procedure.slope_gain:g} × the slope of log "
                f"{procedure.index} and {procedure.level_gain:g} × the distance of its mean from "
                f"{number(procedure.target, 4)}, over {procedure.window} years"
            )
        case RatioRule(reference=(first, last)):
            shape = "sloped" if procedure.sloped else "stepped"
            steps = listed(f"{times:g} at {ratio:g}" for ratio, times in procedure.steps)
            return (
                f"{procedure.base_catch:,.6g} {unit} × a {shape} "
                f"multiplier ({steps}) of the {procedure.window}-year mean of {procedure.index} "
                f"over that of {first}–{last}"
            )
        case ModelRule(rule=rule):
            return (
                f"A {procedure.refit} refit of the model, then F of {rule.target:.3g} Fmsy above "
                f"{rule.trigger:g} Bmsy, falling to {rule.minimum:g} Fmsy at {rule.limit:g} Bmsy"
            )
    return "A function written in Python"


def trial_in_words(trial: Trial) -> str:
    words = {
        "creep": f"catchability rises by {width_of(trial.creep)} a year",
        "index_power": f"indices follow biomass to the power {trial.index_power:g}",
        "r_fall": f"r falls by {width_of(trial.r_fall)}",
        "unreported": f"a further {width_of(trial.unreported)} of the catch goes unreported",
        "process_error": f"process error is {trial.process_error:g} times as large",
        "observation_error": f"observation error is {trial.observation_error:g} times as large",
    }
    return listed(words[name] for name in trial.changed_settings()) or "nothing changes"


def management_in_words(settings: ClosedLoopSettings, last_year: int) -> str:
    cycle, lag, change = settings.cycle, settings.data_lag, settings.max_change
    limit = ""
    if isinstance(change, tuple):
        limit = (
            f", and could rise by {width_of(change[0])} or fall by {width_of(change[1])} at most"
        )
    elif change is not None:
        limit = f", and could change by {width_of(change)} at most"
    error = f" The catch varied around the TAC with a log-sd of {settings.implementation_error:g}."
    return (
        f"A TAC was set for {last_year + 1 + len(settings.interim)} and then every "
        f"{when(cycle > 1, f'{cycle} ')}{plural('year', cycle)}, from data up to {lag} "
        f"{plural('year', lag)} before{limit}.{when(settings.implementation_error, error)}"
    )
