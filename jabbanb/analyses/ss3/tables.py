"""The Stock Synthesis runs, and the checks of the delta-MVLN draws against them."""

import numpy as np
import pandas as pd

from jabbanb.analyses.ss3.grid import Ss3Grid
from jabbanb.analyses.ss3.mvln import Mvln
from jabbanb.display.table import Table
from jabbanb.fitting.status import joint_caveat
from jabbanb.rounding import MISSING, number, percent, with_interval
from jabbanb.wording import when, year_spans

_BENCHMARKS = ("MSY", "SSBmsy", "Fmsy", "SSB0")


def runs_table(grid: Ss3Grid) -> Table:
    values = pd.DataFrame(
        {
            "run": name,
            "version": entry.run.details.version,
            "catch": entry.catch,
            "weight": grid.weights(entry.catch)[name],
            "first_year": entry.run.years[0],
            "last_year": entry.run.last_year,
            "biomass_base": entry.run.details.biomass_base,
            "fishing_base": entry.run.details.fishing_base,
            "flagged": year_spans(grid.flags[name].index),
        }
        for name, entry in grid.entries.items()
    )
    cells = {
        "Run": values["run"],
        "Version": values["version"],
        "Years": [f"{a}–{b}" for a, b in values[["first_year", "last_year"]].to_numpy()],
        "Catch": [MISSING if pd.isna(each) else f"{each:,.12g}" for each in values["catch"]],
        "Weight": values["weight"].map(percent),
        "Base of Bratio": values["biomass_base"],
        "Base of F": [each.partition(";_")[0].lstrip("_") for each in values["fishing_base"]],
        "Flagged": values["flagged"].replace("", MISSING),
    }
    return Table(
        values,
        pd.DataFrame(cells).loc[:, lambda table: (table != MISSING).any()],
        "The Stock Synthesis runs, with the bases of their ratios as each run states them. Weights "
        "are shares among the runs that are pooled."
        + when(
            any(values["flagged"]), " In flagged years the lognormal approximation is unreliable."
        ),
        caveat=joint_caveat(entry.run.caveat for entry in grid.entries.values()),
    )


def benchmarks_table(grid: Ss3Grid) -> Table | None:
    values = pd.DataFrame(
        {"run": name, "quantity": quantity, "estimate": pair[0], "se": pair[1]}
        for name in grid.weights()
        for quantity, pair in grid.entries[name].run.details.benchmarks.items()
    )
    if values.empty:
        return None
    reach = np.exp(1.96 * np.sqrt(np.log1p((values["se"] / values["estimate"]) ** 2)))
    values = values.assign(lower=values["estimate"] / reach, upper=values["estimate"] * reach)
    shown = [with_interval(*row) for row in values[["estimate", "lower", "upper"]].to_numpy()]
    wide = values.assign(shown=shown).pivot(index="run", columns="quantity", values="shown")
    wide = wide.reindex(index=list(grid.weights()), columns=_BENCHMARKS).fillna(MISSING)
    return Table(
        values,
        wide.rename_axis(index="Run", columns=None).reset_index(),
        "Reference points estimated by Stock Synthesis, in each run's own units, with lognormal "
        "95% intervals. SSB is spawning biomass.",
        caveat=grid.caveat(),
    )


def estimates_table(result: Mvln, name: str) -> Table:
    values = result.verify_estimates().reset_index()
    headings = {
        "estimate": "SS3 estimate",
        "simulated_median": "Simulated median",
        "se": "SS3 standard error",
        "simulated_se": "Simulated standard error",
    }
    shown = {text: [number(each, 4) for each in values[key]] for key, text in headings.items()}
    return Table(
        values,
        pd.DataFrame({"Quantity": values["label"], **shown}),
        f"Verification for the run {name}: Stock Synthesis's (SS3) estimates beside those of "
        f"{result.draws:,} delta-MVLN draws. The simulated standard error is the draws' CV times "
        "their median.",
        caveat=result.run.caveat,
    )


def correlations_table(result: Mvln, name: str) -> Table | None:
    values = result.verify_correlations()
    if values.empty:
        return None
    labels = list(dict.fromkeys([*values["first"], *values["second"]]))
    cells = pd.DataFrame("1", index=pd.Index(labels, name="Quantity"), columns=labels)
    for first, second, reported, simulated in values.itertuples(index=False):
        cells.loc[second, first], cells.loc[first, second] = (
            f"{each:z.2f}".replace("-", "−") for each in (reported, simulated)
        )
    # A space lets a heading break, so that the matrix fits the page.
    cells = cells.rename(columns=lambda label: label.replace("_", " "))
    largest = (values["ss3"] - values["simulated"]).abs().max()
    return Table(
        values,
        cells.reset_index(),
        f"Verification for the run {name}: correlations from Stock Synthesis below the diagonal, "
        "and those of the logs of the delta-MVLN draws above it. They differ by at most "
        f"{largest + 0.0005:.3f}.",
        caveat=result.run.caveat,
    )
