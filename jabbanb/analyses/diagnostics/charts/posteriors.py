"""Charts of the posterior itself: its traces, and what it owes to the priors."""

import math
from collections.abc import Hashable
from functools import lru_cache

import numpy as np
import pandas as pd

from jabbanb.analyses.diagnostics.priors import densities, prior_posterior
from jabbanb.analyses.diagnostics.sensitivity import INFLUENTIAL, prior_sensitivity
from jabbanb.display import theme
from jabbanb.display.ghost import ghost_line
from jabbanb.display.labels import label
from jabbanb.display.multiples import Grid
from jabbanb.display.spec import Chart, category, layer, mark, number, panels, tooltips
from jabbanb.fitting.result import Fit

_TRACED = ("K", "r", "psi", "sigma_proc", "m", "MSY", "B_Bmsy", "F_Fmsy")
_TRACE_POINTS = 1200


def traces_chart(fit: Fit) -> Chart:
    """Each chain's draws in order, thinned evenly, for the main quantities that are estimated."""
    draws, summary = fit.draws(), fit.summary().to_dict("index")
    names = [name for name in _TRACED if np.ptp(draws[name]) > 0]
    rows = draws.loc[draws["draw"] % math.ceil(len(draws) / _TRACE_POINTS) == 0]
    rows = rows[["chain", "draw", *names]].assign(chain=(rows["chain"] + 1).astype(str))
    chains = theme.colours(rows["chain"])
    grid, charts = Grid(len(names), most_columns=2), []
    for at, name in enumerate(names):
        lines = mark(
            "line",
            rows,
            x=grid.x(at, number("draw", "Draw", scale={"nice": False})),
            y=grid.y(at, number(name, scale={"zero": False}, axis=theme.SHORT_NUMBERS)),
            color=category("chain", "Chain", scale=chains, legend={"symbolOpacity": 1}),
            strokeWidth=0.6,
            opacity=0.75,
            tooltip=tooltips(rows, chain="Chain", draw="Draw", **{name: label(name)}),
        )
        rhat, ess, wanted = summary[name]["rhat"], summary[name]["ess"], fit.record.sampling
        note, poor = f"R-hat {rhat:.3f}, ESS {ess:,.0f}", rhat > wanted.rhat or ess < wanted.ess
        charts.append(grid.panel(lines, title=label(name), note=note, alert=poor) | {"height": 100})
    return theme.finish(grid.join(charts), fit.caveat)


def prior_posterior_chart(fit: Fit, ghost: Fit | None = None) -> Chart:
    """A panel per prior, with its posterior, PPMR and PPVR, and the posterior of any `ghost`."""
    earlier = {} if ghost is None else _humps(ghost)
    curves, ratios = densities(fit), prior_posterior(fit).to_dict("index")
    kinds = ["Prior", "Posterior"]
    fill = {"domain": kinds, "range": ["#DDDDDD", theme.ACCENT]}
    tips = tooltips(curves, value="Value", prior="Prior density", posterior="Posterior density")
    grid, charts = Grid(len(ratios)), []
    for at, (name, own) in enumerate(curves.groupby("parameter", sort=False)):
        scale = {"zero": False, "nice": False}
        x = grid.x(at, number("value", scale=scale, axis=theme.SHORT_NUMBERS))
        y = grid.y(
            at, number("prior", "Density", axis={"labels": False, "ticks": False, "grid": False})
        )
        areas = [
            mark(
                "area",
                x=x,
                y=y | {"field": kind.lower(), "stack": None},
                fill=category("kind", scale=fill),
                fillOpacity=opacity,
                tooltip=tips,
            )
            | {"transform": [{"calculate": f"'{kind}'", "as": "kind"}]}
            for kind, opacity in zip(kinds, (1, 0.6), strict=True)
        ]
        outline = mark("line", x=x, y=y, color=theme.INK, strokeWidth=1, strokeDash=[4, 3])
        found = {key.upper(): ratios[name][key] for key in ("ppmr", "ppvr")}
        note = ", ".join(f"{key} {value:.2f}" for key, value in found.items() if value >= 0)
        note = note or "The prior is too vague to have a mean"
        rows = own[["value", "prior", "posterior"]]
        lines = [outline]
        if name in earlier:
            lines.append(ghost_line(earlier[name], x=x, y=y | {"field": "posterior"}))
        panel = grid.panel(*areas, *lines, title=label(str(name)), note=note, data=rows)
        charts.append(panel | {"height": min(grid.height, 90)})
    return theme.finish(grid.join(charts), fit.caveat)


@lru_cache(maxsize=1)
def _humps(fit: Fit) -> dict[Hashable, pd.DataFrame]:
    """Each posterior density without its flat tails, which would only stretch the axis."""
    return {
        name: own.loc[own["posterior"] > 0.01 * own["posterior"].max(), ["value", "posterior"]]
        for name, own in densities(fit).groupby("parameter")
    }


def prior_sensitivity_chart(fit: Fit) -> Chart:
    """For status and MSY, a bar per prior. Those past the dashed line are influential."""
    rows = prior_sensitivity(fit)
    rows = rows.assign(prior=rows["prior"].map(label), percent=100 * rows["shift"])
    rows["verdict"] = np.where(rows["influential"], "Influential", "Slight")
    verdicts = {"domain": ["Influential", "Slight"], "range": [theme.ACCENT, theme.BAND]}
    reach = {"domain": [0, float(1.1 * max(rows["sensitivity"].max(), INFLUENTIAL))]}
    tips = tooltips(rows, prior="Prior", sensitivity="Sensitivity", percent="Change if doubled (%)")
    charts = []
    for at, (quantity, own) in enumerate(rows.groupby("quantity", sort=False)):
        bars = mark(
            "bar",
            own,
            x=number("sensitivity", "Sensitivity", scale=reach, axis={"tickCount": 3}),
            y=category("prior", "Prior on", sort=None, **({"axis": None} if at else {})),
            color=category("verdict", scale=verdicts),
            tooltip=tips,
        )
        line = mark("rule", x={"datum": INFLUENTIAL}, color=theme.INK, strokeDash=[4, 3])
        size = {"width": theme.WIDTH // 3 - 16, "height": 26 * len(own)}
        charts.append(layer(bars, line, title=label(str(quantity)), **size))
    return theme.finish(panels(charts, columns=3), fit.caveat)
