"""Production dynamics: what the stock produced each year, beside what the curve expects."""

import pandas as pd

from jabbanb.analyses.status.kobe_charts import path_layers
from jabbanb.analyses.status.management import production_curve
from jabbanb.display import theme
from jabbanb.display.exhibit import Family, Figure
from jabbanb.display.spec import layer, mark, number, tooltips
from jabbanb.display.view import View
from jabbanb.fitting.result import Fit
from jabbanb.fitting.status import quantiles
from jabbanb.rounding import number as rounded


def realised_production(fit: Fit, interval: float = 0.95) -> pd.DataFrame:
    """A row per year but the last: median biomass, and its change plus the catch, draw by draw."""
    biomass, catch = fit.posterior.path("B"), fit.posterior.path("catch")
    produced = biomass[:, 1:] - biomass[:, :-1] + catch[:, :-1]
    start = quantiles(biomass[:, :-1], interval)["median"]
    columns = {"year": fit.years[:-1], "biomass": start, **quantiles(produced, interval)}
    return pd.DataFrame(columns).assign(converged=fit.converged)


def _production_dynamics(view: View) -> Figure:
    fit, unit = view.fit, view.data.unit
    path = realised_production(fit).rename(columns={"median": "production"})
    curve = production_curve(fit)
    x = number("biomass", f"Biomass ({unit})", axis={"tickCount": 6})
    y = number("production", f"Production ({unit})", axis={"tickCount": 6})
    tips = tooltips(path, year="Year", biomass="Biomass", production="Production")
    chart = layer(
        mark("area", curve, x=x, y=y, color=theme.BAND, opacity=0.35),
        mark("line", curve, x=x, y=y, color=theme.ACCENT, strokeWidth=2.5),
        mark("rule", y={"datum": 0}, color=theme.GREY),
        *path_layers(path, x, y, tips, small=False),
        width=theme.WIDTH - 40,
        height=300,
    )
    low, high = path["production"].min(), path["production"].max()
    return Figure(
        theme.finish(chart, fit.caveat),
        f"Production dynamics for {view.name}: each year's median realised production, the change "
        "in biomass plus the catch, from the square to the triangle. The curve is the production "
        "expected at equilibrium.",
        f"A path around the dome of the production curve, from {rounded(low)} to {rounded(high)} "
        f"{unit} a year.",
    )


EXHIBITS = (
    Family("status").figure("production_dynamics", "Production dynamics", _production_dynamics),
)
