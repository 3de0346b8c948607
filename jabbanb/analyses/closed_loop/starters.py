"""Procedures to start from, set so that each begins near the present catch."""

from jabbanb.analyses.closed_loop.procedures import (
    ConstantCatch,
    IndexRule,
    ModelRule,
    Procedure,
    RatioRule,
)
from jabbanb.analyses.closed_loop.settings import Trial
from jabbanb.analyses.closed_loop.truth import RECENT_YEARS, continuing
from jabbanb.scenario.resolved import Resolved

USUAL_TRIALS = {
    "Creep of 2% a year": Trial(creep=0.02),
    "Hyperstable indices": Trial(index_power=0.5),
    "r falls by 30%": Trial(r_fall=0.3),
    "20% unreported": Trial(unreported=0.2),
    "Twice the process error": Trial(process_error=2),
}


def starters(resolved: Resolved, data_lag: int) -> dict[str, Procedure]:
    """The rules that follow an index are offered only if one continues."""
    catch = _rounded(resolved.catch.iloc[-RECENT_YEARS:].mean() or resolved.catch.mean())
    found: dict[str, Procedure] = {"Constant catch": ConstantCatch(catch=catch)}
    for name in continuing(resolved)[:1]:
        rows = resolved.observations
        seen = rows[(rows["index"] == name) & (rows["year"] <= resolved.years[-1] + 1 - data_lag)]
        if len(recent := seen.tail(5)):
            years = int(recent["year"].min()), int(recent["year"].max())
            found["Index rule"] = IndexRule(index=name, target=_rounded(recent["value"].mean()))
            found["Ratio rule"] = RatioRule(index=name, base_catch=catch, reference=years)
    return found | {"Model rule": ModelRule()}


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")
