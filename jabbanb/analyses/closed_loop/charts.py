"""Charts of procedures, of what they led to, and of a self-test's errors."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from jabbanb.analyses.closed_loop.procedures import (
    ConstantCatch,
    IndexRule,
    ModelRule,
    Procedure,
    RatioRule,
)
from jabbanb.analyses.closed_loop.result import ClosedLoop
from jabbanb.analyses.closed_loop.self_test import SelfTest
from jabbanb.analyses.status.kobe_charts import kobe_by_year_panel
from jabbanb.display import theme
from jabbanb.display.labels import label
from jabbanb.display.multiples import Grid, band
from jabbanb.display.spec import Chart, Spec, category, layer, mark, number, panels, tooltips
from jabbanb.display.trajectories import axis_top, legend, reference_line, titled, value_axis
from jabbanb.fitting.status import quantiles

SINGLE_RUNS = 3
MOST_DRAWN = 6
_RATIOS = np.linspace(0, 2, 201)


def _curve(procedure: Procedure, unit: str) -> tuple[np.ndarray, np.ndarray, str, str]:
    """What a procedure does with what it sees, and the titles of the two."""
    match procedure:
        case IndexRule():
            level = procedure.target * _RATIOS
            return level, procedure.multiplier(level), f"Mean {procedure.index}", "TAC / last TAC"
        case RatioRule():
            tac = procedure.base_catch * procedure.multiplier(_RATIOS)
            return _RATIOS, tac, f"{procedure.index} / reference", f"TAC ({unit})"
        case ModelRule():
            return _RATIOS, procedure.rule.f_fmsy(_RATIOS), "Estimated B/Bmsy", "F/Fmsy"
        case ConstantCatch():
            return _RATIOS, np.full(len(_RATIOS), procedure.catch), "B/Bmsy", f"TAC ({unit})"
    raise TypeError(procedure)


def rules_chart(procedures: Mapping[str, Procedure], unit: str) -> Chart:
    grid, charts = Grid(len(procedures), most_columns=3), []
    for name, colour in zip(procedures, theme.colours(procedures)["range"], strict=True):
        seen, done, across, up = _curve(procedures[name], unit)
        rows = pd.DataFrame({"seen": seen, "done": done})
        x = number("seen", across, scale={"nice": False}, axis={"tickCount": 4})
        y = value_axis("done", up, 1.15 * max(done.max(), 1))
        y["axis"] |= theme.SHORT_NUMBERS
        line = mark("line", rows, x=x, y=y, color=colour, strokeWidth=3)
        charts.append(grid.panel(None if "(" in up else reference_line(1), line, title=name))
    return theme.finish(grid.join(charts))


def paths_chart(loop: ClosedLoop, interval: float) -> Chart:
    """A row for each procedure, on shared scales."""
    paths = {name: loop.paths(name) for name in loop.procedures[:MOST_DRAWN]}
    titles = {"B_Bmsy": "B/Bmsy", "F_Fmsy": "F/Fmsy", "catch": f"Catch ({loop.details.unit})"}
    x, width = theme.year_axis(loop.years[0], loop.years[-1], 3), 152
    # Runs are in order of their draws, so these are spread over an ensemble's members too.
    picked = np.unique(np.linspace(0, loop.settings.runs - 1, SINGLE_RUNS).astype(int))

    def limits(runs: np.ndarray, share: float) -> pd.DataFrame:
        return pd.DataFrame({"year": loop.years, **quantiles(runs, share)})

    outer = {(n, q): limits(path[q], interval) for n, path in paths.items() for q in titles}
    tops = {q: axis_top(pd.concat(outer[name, q] for name in paths), 1) for q in titles}
    charts = []
    for (name, quantity), rows in outer.items():
        runs, is_catch = paths[name][quantity], quantity == "catch"
        y = value_axis("median", titles[quantity], tops[quantity])
        y["axis"] |= theme.SHORT_NUMBERS
        single = pd.DataFrame(runs[picked].T, pd.Index(loop.years, name="year"))
        single = single.reset_index().melt("year", var_name="run").astype({"run": int})
        thin = {"color": theme.PALETTE[1], "strokeWidth": 0.8, "clip": True}
        tips = tooltips(rows, year="Year", median="Median", lower="Lower", upper="Upper")
        is_biomass = quantity == "B_Bmsy"
        limit = {"y": {"datum": loop.settings.b_limit}, "color": theme.ALERT, "strokeDash": [2, 2]}
        charts.append(
            layer(
                band(x, y, opacity=0.4),
                band(x, y, limits(runs, 0.5), opacity=0.8),
                reference_line(None if is_catch else 1),
                mark("rule", **limit) if is_biomass else None,
                mark("line", single, x=x, y=y | {"field": "value"}, detail=category("run"), **thin),
                mark("line", x=x, y=y, color=theme.ACCENT, strokeWidth=2, clip=True),
                mark("circle", x=x, y=y, opacity=0, size=80, tooltip=tips, clip=True),
                data=rows,
                width=width,
                height=150 if len(paths) < 3 else 100,
                **titled(name if is_biomass else "\u00a0", width, anchor="start"),
            )
        )
    # A row of its own for each procedure stays together when a screen lays the panels out afresh.
    across = len(titles)
    by_procedure = [
        panels(charts[at : at + across], across) for at in range(0, len(charts), across)
    ]
    return theme.finish(panels(by_procedure, 1), loop.caveat)


def trade_offs_chart(loop: ClosedLoop) -> Chart:
    rows = loop.performance().reset_index()
    key = {**legend(loop.procedures), "symbolSize": 110, "symbolType": "circle"}
    looks = {"color": category("procedure", scale=theme.colours(loop.procedures), legend=key)}
    if "trial" in rows:
        shapes = {**legend(loop.trials), "symbolSize": 110, "orient": "top"}
        del shapes["symbolType"]
        looks["shape"] = category("trial", scale=theme.shapes(loop.trials), legend=shapes)
    catch = number("mean_catch", f"Mean catch ({loop.details.unit})")
    catch |= {
        "scale": {"zero": False, "padding": 14},
        "axis": {"tickCount": 3, "labelSeparation": 6, **theme.SHORT_NUMBERS},
    }
    titles = {
        "p_green": "P(green)",
        "p_below_limit": f"P(ever below {loop.settings.b_limit:g} Bmsy)",
        "catch_change": "TAC change",
    }
    names = {name: name.capitalize() for name in ("procedure", "trial") if name in rows}
    tips = tooltips(rows, **names, mean_catch="Mean catch", **titles)
    charts = [
        mark(
            "point",
            rows,
            x=catch,
            y=number(name, title, axis={"format": "%", "tickCount": 4}),
            **looks,
            filled=True,
            opacity=0.9,
            size=110,
            tooltip=tips,
        )
        | {"width": 150, "height": 190}
        for name, title in titles.items()
    ]
    return theme.finish(panels(charts, 3), loop.caveat)


def kobe_shares_chart(loop: ClosedLoop, style: str) -> Chart:
    names = loop.procedures[:MOST_DRAWN]
    grid = Grid(len(names))
    charts = [
        grid.panel(kobe_by_year_panel(loop.status_draws(name), style, ticks=4), title=name)
        for name in names
    ]
    return theme.finish(grid.join(charts), loop.caveat)


def self_test_chart(test: SelfTest) -> Chart:
    """Each refit's error as a dot, over the box of their quartiles."""
    summary = test.summary().query("median_absolute_error > 0")
    names = {name: f"{label(name)} ({summary['coverage'][name]:.0%})" for name in summary.index}
    rows = test.replicates().query("converged")
    rows = rows.assign(name=rows["quantity"].map(names)).dropna(subset="name")
    boxes = rows.groupby("name", sort=False)["error"].describe().reset_index()
    boxes = boxes.rename(columns={"25%": "lower", "50%": "median", "75%": "upper"})
    reach = float(np.clip(rows["error"].abs().max(), 0.1, 1))
    y: Spec = category("name", scale={"domain": [*names.values()]}, axis={"ticks": False})
    x = number("error", "Relative error of the median", axis={"format": "+%", "tickCount": 7})
    x["scale"] = {"domain": [-reach, reach], "clamp": True}
    box = {"x": x | {"field": "lower"}, "x2": {"field": "upper"}, "color": theme.BAND, "size": 16}
    tips = tooltips(rows, replicate="Replicate", truth="Truth", median="Estimate")
    chart = layer(
        mark("bar", boxes, y=y, **box),
        reference_line(0, "x"),
        mark("circle", rows, x=x, y=y, color=theme.ACCENT, opacity=0.45, size=22, tooltip=tips),
        mark(
            "tick",
            boxes,
            x=x | {"field": "median"},
            y=y,
            color=theme.INK,
            thickness=3,
            size=20,
            opacity=1,
        ),
        width=theme.WIDTH - 60,
        height=26 * len(names),
    )
    return theme.finish(chart, test.caveat)
