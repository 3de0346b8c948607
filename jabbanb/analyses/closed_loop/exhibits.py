"""Exhibits of the closed loop and the self-test."""

from dataclasses import replace
from functools import partial
from typing import Any

from jabbanb.analyses.closed_loop import charts, tables
from jabbanb.analyses.closed_loop.result import SCREENING, ClosedLoop
from jabbanb.analyses.closed_loop.self_test import SelfTest
from jabbanb.display.exhibit import Family, Figure
from jabbanb.display.view import View, has_scenario, has_series
from jabbanb.rounding import number, percent, width_of
from jabbanb.wording import listed, when


def has_loop(view: View) -> bool:
    settings = view.session.closed_loop_settings
    return ClosedLoop.KIND in view.shown or bool(
        has_scenario(view) and settings and settings.procedures
    )


def has_self_test(view: View) -> bool:
    is_set_up = has_series(view) and view.session.self_test_settings is not None
    return SelfTest.KIND in view.shown or is_set_up


def _result(kind: str, view: View) -> Any:
    return view.shown.get(kind) or view.session.result(kind, view.scenario)


def _note(kind: str, view: View) -> str:
    # The catalogue says so itself when the data are the session's.
    simulated = when(kind in view.shown and view.shown[kind].details.simulated, "Simulated data.")
    return f"{SCREENING} {simulated}".strip() if kind == ClosedLoop.KIND else simulated


def _drawn(loop: ClosedLoop) -> str:
    some = f" The first {charts.MOST_DRAWN} procedures are shown."
    return when(loop.settings.trials, " This is the reference case.") + when(
        len(loop.procedures) > charts.MOST_DRAWN, some
    )


def _outcomes(loop: ClosedLoop) -> str:
    rows = loop.performance().iloc[:: len(loop.trials)][: charts.MOST_DRAWN]
    return " ".join(
        f"{name}: green {percent(green)}, mean catch {number(catch)}."
        for name, green, catch in zip(
            loop.procedures, rows["p_green"], rows["mean_catch"], strict=False
        )
    )


def _rules(view: View) -> Figure | None:
    loop = view.shown.get(ClosedLoop.KIND)
    procedures = dict((loop.settings if loop else view.session.closed_loop_settings).procedures)
    if not procedures:
        return None
    return Figure(
        charts.rules_chart(procedures, loop.details.unit if loop else view.data.unit),
        "What each procedure does with what it sees, before any limit on change. An index rule is "
        "drawn for an index with no slope.",
        f"A line for each of {listed(procedures)}.",
    )


def _paths(view: View, loop: ClosedLoop) -> Figure:
    return Figure(
        charts.paths_chart(loop, view.interval),
        f"The true stock and the catch under each procedure: medians, the central 50% and "
        f"{width_of(view.interval)} of runs, and {charts.SINGLE_RUNS} single runs (orange), the "
        f"same for each. The red line is the limit.{_drawn(loop)}",
        f"B/Bmsy, F/Fmsy and catch by year, in a row for each procedure. {_outcomes(loop)}",
    )


def _trade_offs(view: View, loop: ClosedLoop) -> Figure:
    return Figure(
        charts.trade_offs_chart(loop),
        f"Trade-offs in {tables.span_of(loop)}: mean catch against stock status, the risk of "
        "falling below the limit, and the mean change of TAC at a decision.",
        f"Three scatter plots with a point for each procedure. {_outcomes(loop)}",
    )


def _kobe(view: View, loop: ClosedLoop) -> Figure:
    return Figure(
        charts.kobe_shares_chart(loop, view.style),
        f"The share of runs in each Kobe quadrant by year, under each procedure.{_drawn(loop)}",
        f"Stacked bars by year, in a panel for each procedure. {_outcomes(loop)}",
    )


def _errors(view: View, test: SelfTest) -> Figure | None:
    if not test.count:
        return None
    kind = "Self-test" if test.settings.scenario is None else "Cross-test"
    return Figure(
        charts.self_test_chart(test),
        f"{kind}: the errors of {test.count} refits to simulated data, with their median and "
        "quartiles. In brackets is how often the 95% interval held the truth. Status is that of "
        f"{test.details.year}, and its Kobe quadrant was wrong in {percent(test.wrong_quadrant)}.",
        "A row of dots around zero for each quantity.",
    )


def _family(kind: str, applies: Any) -> Family:
    subject, note = partial(_result, kind), partial(_note, kind)
    hint = f"Set the session's {kind}_settings, or pass the result of {kind}."
    return Family(kind, (kind,), applies, subject=subject, note=note, hint=hint)


_LOOP, _TEST = _family(ClosedLoop.KIND, has_loop), _family(SelfTest.KIND, has_self_test)
_RULES = replace(_LOOP, needs=(), subject=None, note=None)
_LISTED = replace(_LOOP, note=None)
EXHIBITS = (
    _RULES.figure("loop_rules", "The procedures", _rules),
    _LOOP.table("loop_performance", "Performance", lambda _, loop: tables.performance_table(loop)),
    _LOOP.figure("loop_paths", "Stock and catch", _paths),
    _LOOP.figure("loop_trade_offs", "Trade-offs", _trade_offs),
    _LOOP.figure("loop_kobe", "Kobe quadrants by year", _kobe),
    _LISTED.table("loop_procedures", "Definitions", lambda _, loop: tables.procedures_table(loop)),
    _TEST.figure("self_test", "Self-test", _errors),
    _TEST.table(
        "self_test_table", "Bias and coverage", lambda _, test: tables.self_test_table(test)
    ),
)
