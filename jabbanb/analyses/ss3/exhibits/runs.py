"""Stock Synthesis runs through delta-MVLN: status, verification and forecasts."""

from dataclasses import replace
from functools import partial

import numpy as np

from jabbanb.analyses.projection.matrices import KINDS
from jabbanb.analyses.projection.tables import strategy_table
from jabbanb.analyses.ss3 import tables
from jabbanb.analyses.ss3.charts import SAMPLE_PATHS, forecasts_chart, trajectories_chart
from jabbanb.analyses.ss3.exhibits.shared import (
    MATRIX_TITLES,
    RUNS,
    Statuses,
    compared_kobe,
    has_catch_levels,
    has_runs,
    overlaid,
    pairing,
    status_table,
    unit,
)
from jabbanb.analyses.ss3.grid import Ss3Grid
from jabbanb.analyses.status.kobe import named_shares, shares_in_words
from jabbanb.analyses.status.kobe_charts import kobe_chart, kobe_panels_chart
from jabbanb.display.exhibit import Figure
from jabbanb.display.table import Table
from jabbanb.display.view import View
from jabbanb.fitting.status import joint_caveat
from jabbanb.rounding import number, width_of
from jabbanb.wording import when

_MOST_RUNS_DRAWN = 24
_SSB = "SSB is spawning biomass."


def _has_several(view: View) -> bool:
    return has_runs(view) and len(view.session.ss3().weights()) > 1


def has_mcmc(view: View) -> bool:
    return has_runs(view) and len(view.session.ss3().in_focus.run.mcmc) > 0


def _source(grid: Ss3Grid) -> str:
    names = list(grid.weights())
    if len(names) > 1:
        return f"the weighted ensemble of {len(names)} Stock Synthesis runs"
    return f"the Stock Synthesis run {names[0]}"


def _trajectories(view: View, grid: Ss3Grid) -> Figure:
    whole, years = grid.whole_series, (grid.year + grid.settings.biomass_lag, grid.year)
    medians = grid.status_draws().status(grid.year).median()
    shaded = when(grid.flagged(), " The approximation is unreliable in the years shaded red.")
    return Figure(
        trajectories_chart(whole, grid.last_year, years, grid.flagged(), view.interval),
        f"SSB/SSBmsy and F/Fmsy from {_source(grid)}: medians, 50% and {width_of(view.interval)} "
        f"intervals, {SAMPLE_PATHS} single draws (orange), and at right the density in the year "
        f"named. {_SSB}{shaded}",
        f"Lines by year. SSB/SSBmsy is {number(medians['B_Bmsy'])} in {years[0]}, and F/Fmsy is "
        f"{number(medians['F_Fmsy'])} in {years[1]}.",
    )


def _kobe(view: View, grid: Ss3Grid) -> Figure:
    status = grid.status_draws()
    return Figure(
        kobe_chart(status, view.style, grid.year),
        f"Kobe plot from {_source(grid)}: the median path, and the 50%, 80% and 95% regions for "
        f"{grid.year}. {pairing(grid)}",
        f"Kobe plot for {grid.year}: {', '.join(shares_in_words(grid.kobe(), view.style))}.",
    )


def _year_pairs(view: View, grid: Ss3Grid) -> Figure:
    statuses = {}
    for (year, biomass_year), pair in grid.year_pairs().items():
        draws = pair.status().to_numpy().T
        name = f"F {year}, SSB {biomass_year}"
        if draws.min() > 0 and np.ptp(draws, axis=1).all():
            name += f" (ρ = {np.corrcoef(np.log(draws))[0, 1]:.2f})".replace("-", "−")
        statuses[name] = pair
    return Figure(
        kobe_panels_chart(statuses, view.style),
        f"Kobe plots from {_source(grid)} for pairs of years, with the correlation ρ between the "
        f"logs of the two ratios. SSB is spawning biomass {grid.spawning_time('the year')}.",
        f"A Kobe plot for each pair of years. {named_shares(statuses, view.style, None)}",
    )


def _status(view: View, grid: Ss3Grid) -> Table:
    statuses = grid.members_and_ensemble()
    return status_table(view, statuses, "From Stock Synthesis, by delta-MVLN.", grid.year)


def _runs(view: View, grid: Ss3Grid) -> Figure:
    weights = grid.weights()
    drawn = sorted(weights, key=lambda name: -weights[name])[:_MOST_RUNS_DRAWN]
    which = "each run" if len(drawn) == len(weights) else f"the {len(drawn)} runs of most weight"
    statuses = {name: each for name, each in grid.members.items() if name in drawn}
    return overlaid(view, statuses, f"in {which}")


def _runs_kobe(view: View, grid: Ss3Grid) -> Figure:
    return compared_kobe(view, grid.members, "in each run", grid.year, grid.status_draws())


def against_mcmc(grid: Ss3Grid) -> tuple[Statuses, int]:
    """The run in focus by both methods, and the year nearest to that of status that both cover."""
    result, lag = grid.in_focus, grid.settings.biomass_lag
    forecast = grid.year > result.run.last_year
    ours = result.status_draws(forecast=forecast, biomass_lag=lag)
    theirs = result.mcmc_draws(forecast=forecast, biomass_lag=lag)
    year = int(theirs.years[np.abs(theirs.years - grid.year).argmin()])
    return {"Delta-MVLN": ours, "MCMC": theirs}, year


def _mcmc_subject(grid: Ss3Grid) -> str:
    return f"from delta-MVLN and {len(grid.in_focus.run.mcmc):,} MCMC draws of the run {grid.focus}"


def _mcmc(view: View, grid: Ss3Grid) -> Figure:
    return overlaid(view, against_mcmc(grid)[0], _mcmc_subject(grid))


def _mcmc_kobe(view: View, grid: Ss3Grid) -> Figure:
    statuses, year = against_mcmc(grid)
    return compared_kobe(view, statuses, _mcmc_subject(grid), year)


def _mcmc_status(view: View, grid: Ss3Grid) -> Table:
    statuses, year = against_mcmc(grid)
    return status_table(view, statuses, f"The rows are {_mcmc_subject(grid)}.", year)


def _forecasts(view: View, grid: Ss3Grid) -> Figure:
    options = {f"{catch:,.12g} {unit(view)}": each for catch, each in grid.forecasts.items()}
    spread = f" and {width_of(view.interval)} intervals" if len(options) <= 3 else ""
    return Figure(
        forecasts_chart(options, view.interval),
        f"Stock Synthesis forecasts at each constant catch: medians{spread} of the delta-MVLN "
        f"draws. {pairing(grid)}",
        f"Lines of SSB/SSBmsy and F/Fmsy to {grid.forecast_years[-1]} for {len(options)} catches.",
        joint_caveat(each.caveat for each in options.values()),
    )


def _matrix(kind: str, view: View, grid: Ss3Grid) -> Table:
    table = strategy_table(grid.strategy_matrix(kind), kind, unit(view), "SSB")
    note = f"From Stock Synthesis, by delta-MVLN. {pairing(grid)}"
    return replace(table, caption=f"{table.caption} {note}")


def _estimates(view: View, grid: Ss3Grid) -> Table:
    return tables.estimates_table(grid.in_focus, grid.focus)


def _correlations(view: View, grid: Ss3Grid) -> Table | None:
    return tables.correlations_table(grid.in_focus, grid.focus)


_SEVERAL, _MCMC, _FORECASTS = map(RUNS.when, (_has_several, has_mcmc, has_catch_levels))
EXHIBITS = (
    RUNS.table("ss3_run_list", "Runs", lambda _, grid: tables.runs_table(grid)),
    RUNS.figure("ss3_trajectories", "Spawning biomass and F", _trajectories),
    RUNS.figure("ss3_kobe", "Stock Synthesis Kobe plot", _kobe),
    RUNS.table("ss3_status", "Stock Synthesis status", _status),
    RUNS.table(
        "ss3_benchmarks",
        "Reference points",
        lambda _, grid: tables.benchmarks_table(grid),
    ),
    RUNS.figure("ss3_year_pairs", "Pairs of years", _year_pairs),
    _SEVERAL.figure("ss3_runs", "Trajectories by run", _runs),
    _SEVERAL.figure("ss3_runs_kobe", "Status by run", _runs_kobe),
    RUNS.table("ss3_estimates", "Verification of estimates", _estimates),
    RUNS.table(
        "ss3_correlations",
        "Verification of correlations",
        _correlations,
    ),
    _MCMC.figure("ss3_mcmc", "Trajectories against MCMC", _mcmc),
    _MCMC.figure("ss3_mcmc_kobe", "Kobe plot against MCMC", _mcmc_kobe),
    _MCMC.table("ss3_mcmc_status", "Status against MCMC", _mcmc_status),
    _FORECASTS.figure("ss3_forecasts", "Forecasts", _forecasts),
    *(
        _FORECASTS.table(
            f"ss3_matrix_{kind}", f"Strategy matrix: {MATRIX_TITLES[kind]}", partial(_matrix, kind)
        )
        for kind in KINDS
    ),
)
