"""Give stock status and strategy matrices from Stock Synthesis runs, by delta-MVLN.

Each folder holds a run's Report.sso and covar.sso, plain or gzipped, or holds
folders that do. Several runs are pooled by weight. Each --forecast is a run at
one constant catch, and a row of the strategy matrices.

  jabbanb mvln base
  jabbanb mvln h0.7 h0.8 h0.9 --weights 1 2 1 --out advice
  jabbanb mvln base --forecast 20000=tac20 --forecast 30000=tac30

The exit code is 3 if a result includes years in which the approximation fails,
or if a run does not give current status.
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

import jabbanb as jb
from jabbanb.cli import _output as output
from jabbanb.cli._shared import matching, print_table, typed_path, write_tables
from jabbanb.cli.fit import NOT_CONVERGED, SESSION_FILE
from jabbanb.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from jabbanb.analyses.ss3.entry import Ss3Entry
    from jabbanb.analyses.ss3.grid import Ss3Grid


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("folders", nargs="*", type=typed_path, metavar="FOLDER", help="the runs that give status")
    add(
        "--weights",
        nargs="+",
        type=float,
        metavar="WEIGHT",
        help="one for each run, and for each catch level's runs in the same order (default: equal)",
    )
    add(
        "--forecast",
        action="append",
        default=[],
        metavar="CATCH=FOLDER",
        help="the run or runs at one catch level; may be repeated",
    )
    add("--year", type=int, help="the year of F for status (default: the last before the forecast)")
    add("--next-year-biomass", action="store_true", help="pair F with the next year's biomass")
    add(
        "--draws",
        type=int,
        default=10_000,
        metavar="N",
        help="the number of draws (default: 10000)",
    )
    output.add_output_arguments(parser)


def run(arguments: Namespace) -> int:

    session = jb.Session()
    session.seed = arguments.seed
    session.mvln_settings = jb.MvlnSettings(
        draws=arguments.draws,
        year=arguments.year,
        biomass_lag=1 if arguments.next_year_biomass else 0,
    )
    session.ss3_runs = _entries(arguments)
    grid = session.ss3()
    tables = _tables(grid)
    output.refuse_to_overwrite(arguments, [str(SESSION_FILE), *(f"{stem}.csv" for stem in tables)])
    _print_results(grid)
    if arguments.out is not None:
        path = session.save(arguments.out / SESSION_FILE)
        write_tables(tables, arguments.out)
        output.print_next_step(arguments.out, path)
    shown = [grid.status_draws(), *grid.forecasts.values()]
    return NOT_CONVERGED if any(each.caveat for each in shown) else 0


def _entries(arguments: Namespace) -> dict[str, "Ss3Entry"]:
    from jabbanb.analyses.ss3.entry import read_entries
    from jabbanb.analyses.ss3.reading.files import run_folders

    pools: dict[float | None, list[Path]] = {}
    for catch, folder in [
        *((None, each) for each in arguments.folders),
        *map(_level, arguments.forecast),
    ]:
        for each in matching(folder):
            pools.setdefault(catch, []).extend(run_folders(each))
    if not pools:
        raise InputError("Name the folder of a Stock Synthesis run. --help lists the options.")
    entries: dict[str, Ss3Entry] = {}
    for catch, folders in pools.items():
        weights = arguments.weights or [1.0] * len(folders)
        if len(weights) != len(folders):
            where = "" if catch is None else f" at a catch of {catch:g}"
            raise InputError(
                f"There are {len(weights)} weights for {len(folders)} runs{where}. Give one each."
            )
        read = read_entries(folders, taken=entries).items()
        for (name, entry), weight in zip(read, weights, strict=True):
            entries[name] = entry.replace(weight=weight, catch=catch)
    return entries


def _level(given: str) -> tuple[float, Path]:
    catch, equals, folder = given.partition("=")
    try:
        return float(catch if equals else ""), typed_path(folder)
    except ValueError:
        raise InputError(
            f"--forecast takes CATCH=FOLDER, as in 20000=tac20, not '{given}'."
        ) from None


def _statuses(grid: "Ss3Grid") -> "pd.DataFrame":
    from jabbanb.analyses.status.tables import kobe_table

    return kobe_table(grid.members_and_ensemble(), year=grid.year).values


def _tables(grid: "Ss3Grid") -> dict[str, "pd.DataFrame"]:
    from jabbanb.analyses.projection.matrices import KINDS
    from jabbanb.analyses.ss3.mvln import marked

    paths = grid.whole_series.trajectories()
    paths["quantity"] = paths["quantity"].replace("B_Bmsy", "SSB_SSBmsy")
    paths["flagged"] = paths["year"].isin(grid.flagged())
    tables = {
        "ss3_status": _statuses(grid).rename(columns=lambda name: name.replace("B_B", "SSB_SSB")),
        "ss3_trajectories": marked(paths, grid.caveat()),
        "ss3_verify_estimates": grid.in_focus.verify_estimates(),
        "ss3_verify_correlations": grid.in_focus.verify_correlations(),
    }
    for kind in KINDS if grid.catch_levels else ():
        caveats = [each.caveat for each in grid.forecasts.values()]
        matrix = grid.strategy_matrix(kind)
        tables[f"ss3_matrix_{kind}"] = matrix.assign(caveat=caveats) if any(caveats) else matrix
    return tables


def _print_results(grid: "Ss3Grid") -> None:
    from jabbanb.analyses.projection.matrices import KINDS
    from jabbanb.analyses.projection.tables import goal_in_words, strategy_table
    from jabbanb.analyses.status.tables import kobe_table

    biomass_year = grid.year + grid.settings.biomass_lag
    print(f"F in {grid.year} and spawning biomass (SSB) {grid.spawning_time(biomass_year)}")
    print("Medians with 95% intervals")
    print_table(
        kobe_table(grid.members_and_ensemble(), year=grid.year, heading="Run").cells.iloc[:, :4]
    )
    output.print_status(grid.kobe(), grid.year, grid.status_draws().caveat)
    for kind in KINDS if grid.catch_levels else ():
        table = strategy_table(grid.strategy_matrix(kind), kind, biomass="SSB")
        goal = goal_in_words(kind, "SSB").replace("≥", ">=").replace("≤", "<=")
        print(f"\nProbability (%) that {goal}{output.mark_of(table.caveat)}")
        print_table(table.cells)
    output.print_notes(grid.notices)
