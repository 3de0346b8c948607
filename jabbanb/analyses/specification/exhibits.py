"""Exhibits of what the scenarios assume. None of them needs a fit."""

import numpy as np

from jabbanb.analyses.specification.charts import (
    implied_chart,
    prior_density_chart,
    production_chart,
)
from jabbanb.analyses.specification.differences import in_words
from jabbanb.analyses.specification.implied import COLLAPSED, implied_draws
from jabbanb.analyses.specification.tables import priors_table, scenarios_table
from jabbanb.display.exhibit import Family, Figure
from jabbanb.display.table import Table
from jabbanb.display.view import View, has_scenarios
from jabbanb.rounding import number, percent, width_of
from jabbanb.scenario.resolved import resolve
from jabbanb.scenario.scenario import Scenario


def _compared(view: View) -> dict[str, Scenario]:
    scenarios = view.session.scenarios
    return {name: scenarios[name] for name in view.scenarios or [view.name]}


def _production_curve(view: View) -> Figure:
    shape = in_words("production", view.settings.production)
    return Figure(
        production_chart(view.data, view.settings, view.interval),
        f"Surplus production under the priors of {view.name} ({shape} shape): the median and the "
        f"central 50% and {width_of(view.interval)}. The dashed line marks Bmsy/K.",
        "A dome-shaped curve of surplus production against B/K, with a band for the priors' range "
        "and a line at the largest catch.",
    )


def _prior_densities(view: View) -> Figure:
    return Figure(
        prior_density_chart(view.data, view.settings),
        f"Priors of {view.name}. The central 95% is shaded, and the dashed line is the median.",
        "A density curve for each prior, with its 95% range written above it.",
    )


def _implied_priors(view: View) -> Figure:
    msy, depletion = implied_draws(view.data, view.settings)
    catch = resolve(view.data, view.settings).catch
    collapsed = percent(float(np.mean(depletion.min(axis=1) < COLLAPSED)))
    return Figure(
        implied_chart(catch, msy, depletion, view.data.unit, view.interval),
        f"What the priors of {view.name} and the catch imply before any index or status prior is "
        f"fitted: MSY, and B/K (median and central {width_of(view.interval)}). In {collapsed} of "
        f"draws the catch takes the stock below {COLLAPSED:.0%} of K.",
        f"A histogram of MSY with median {number(float(np.median(msy)))} {view.data.unit}, beside "
        f"a band of B/K by year whose median ends at {np.median(depletion[:, -1]):.2f}.",
    )


def _priors_table(view: View) -> Table:
    return priors_table(view.data, {view.name: view.settings})


def _priors_by_scenario(view: View) -> Table:
    return priors_table(view.data, _compared(view))


def _scenarios_table(view: View) -> Table:
    return scenarios_table(view.data, _compared(view))


_MODEL = Family("model", ())
EXHIBITS = (
    _MODEL.table("scenarios_table", "Scenarios", _scenarios_table),
    _MODEL.figure("production_curve", "Production curve under the priors", _production_curve),
    _MODEL.figure("prior_densities", "Priors", _prior_densities),
    _MODEL.figure("implied_priors", "What the priors imply", _implied_priors),
    _MODEL.table("priors_table", "Prior ranges", _priors_table),
    _MODEL.when(has_scenarios).table(
        "priors_by_scenario", "Priors by scenario", _priors_by_scenario
    ),
)
