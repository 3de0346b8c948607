"""Tables of estimates and stock status, for one result or several."""

from collections.abc import Mapping
from typing import Protocol

import numpy as np
import pandas as pd

from jabbanb.analyses.status.kobe import in_style, status_risks
from jabbanb.analyses.status.management import (
    MEAN_CATCH_YEARS,
    compare,
    estimates,
    management_quantities,
    quantity_title,
)
from jabbanb.display.labels import marked
from jabbanb.display.table import Table
from jabbanb.fitting.result import Fit
from jabbanb.fitting.status import (
    StatusDraws,
    common_biomass,
    is_converged,
    joint_caveat,
    quantiles,
    year_position,
)
from jabbanb.rounding import MISSING, number, percent, width_of, with_interval

_ESTIMATED = (
    "K", "r", "psi", "sigma_proc", "m", "Fmsy", "Bmsy", "MSY",
    "first_B_K", "B_K", "B_Bmsy", "F_Fmsy",
)  # fmt: skip
_MOST_SCENARIO_COLUMNS = 4
_IN_A_SCENARIO_ROW = ("K", "r", "MSY", "Bmsy", "B_Bmsy", "F_Fmsy")
_LIMITS = ["median", "lower", "upper"]


class Pooled(Protocol):
    """Estimates that come from several results together."""

    @property
    def years(self) -> np.ndarray: ...
    @property
    def caveat(self) -> str: ...
    def summary(self, interval: float) -> pd.DataFrame: ...


def management_table(fit: Fit, interval: float = 0.8, pooled: Pooled | None = None) -> Table:
    """IOTC's table of management quantities. With `pooled`, only the catch is that of `fit`."""
    values, unit, years = management_quantities(fit, interval), fit.data.unit, fit.years
    if pooled is not None:
        summary, years = pooled.summary(interval), pooled.years
        values.update(summary[_LIMITS])
        values["converged"] = is_converged(pooled.caveat)
    titles = {
        "last_catch": f"Catch in {years[-1]} ({unit})",
        "mean_catch": f"Mean catch {years[-MEAN_CATCH_YEARS:][0]}–{years[-1]} ({unit})",
        "B_K": f"B/B0 in {years[-1]}",
    }
    rows = [
        (titles[name], number(median, max(3, len(f"{median:.0f}"))))
        if name.endswith("catch")
        else (
            titles.get(name) or quantity_title(name, unit, years[-1]),
            with_interval(median, *limits),
        )
        for name, median, *limits in values[_LIMITS].itertuples()
    ]
    rows.insert(2, ("Data period", f"{years[0]}–{years[-1]}"))
    cells = pd.DataFrame(
        rows, columns=["Management quantity", f"Estimate ({width_of(interval)} interval)"]
    )
    caption = (
        f"Management quantities: posterior medians with {width_of(interval)} credible intervals. "
        "B0 is the unfished biomass, K."
    )
    return Table(values, cells, caption, caveat=(pooled or fit).caveat)


def estimates_table(result: Fit | Pooled, unit: str, interval: float = 0.95) -> Table:
    values = estimates(result, interval) if isinstance(result, Fit) else result.summary(interval)
    shown = [*_ESTIMATED, f"B_Bmsy[{result.years[-1] + 1}]"]
    values = values.loc[[each for each in shown if each in values.index]]
    if not isinstance(result, Fit):
        # Pooling Fox with Schaefer gives a median shape that no member has.
        values = values.drop(index="m", errors="ignore")
    tail = (1 - interval) / 2
    rows = [
        (
            _title(name, unit, result),
            number(median),
            *(number(each) if low < high else MISSING for each in (low, high)),
        )
        for name, median, low, high in values[_LIMITS].itertuples()
    ]
    cells = pd.DataFrame(rows, columns=["Quantity", "Median", width_of(tail), width_of(1 - tail)])
    caption = (
        f"Posterior medians and {width_of(interval)} credible intervals of parameters, reference "
        "points and stock status."
    )
    return Table(values, cells, caption, caveat=result.caveat)


def compared_estimates_table(fits: Mapping[str, Fit], interval: float = 0.95) -> Table:
    """A column for each scenario; or, if there are too many for a page, a row of the main ones."""
    values, first = compare(fits, interval), next(iter(fits.values()))
    texts = {
        (row[0], row[1]): with_interval(*row[2:])
        for row in values[["scenario", "quantity", *_LIMITS]].itertuples(index=False)
    }
    names = [marked(name, fit.caveat) for name, fit in fits.items()]
    same_start = len({fit.years[0] for fit in fits.values()}) == 1
    same_end = len({fit.years[-1] for fit in fits.values()}) == 1

    def title(quantity: str) -> str:
        is_first = quantity == "first_B_K"
        text = _title(quantity, first.data.unit, first)
        if (same_start if is_first else same_end) or " in " not in text:
            return text
        return (
            f"{quantity_title(quantity, first.data.unit)} in the "
            f"{'first' if is_first else 'last'} year"
        )

    if len(fits) <= _MOST_SCENARIO_COLUMNS:
        rows = [[title(each), *(texts[name, each] for name in fits)] for each in _ESTIMATED]
        columns = ["Quantity", *names]
    else:
        rows = [
            [shown, *(texts[name, each] for each in _IN_A_SCENARIO_ROW)]
            for name, shown in zip(fits, names, strict=True)
        ]
        columns = ["Scenario", *map(title, _IN_A_SCENARIO_ROW)]
    caption = f"Posterior medians, with {width_of(interval)} credible intervals, by scenario."
    caveat = joint_caveat(fit.caveat for fit in fits.values())
    return Table(values, pd.DataFrame(rows, columns=columns), caption, caveat=caveat)


def kobe_table(
    statuses: Mapping[str, StatusDraws],
    style: str = "iotc",
    year: int | None = None,
    interval: float = 0.95,
    heading: str = "Scenario",
) -> Table:
    """A row for each result: both status ratios, and the probability of each Kobe quadrant."""
    records, rows = [], []
    for name, status in statuses.items():
        at = year_position(status.years, year)
        shares = in_style(status.kobe(year), style)
        ratios = {
            "B_Bmsy": quantiles(status.b_bmsy[:, at], interval),
            "F_Fmsy": quantiles(status.f_fmsy[:, at], interval),
        }
        limits = {
            f"{ratio}_{key}": value for ratio, each in ratios.items() for key, value in each.items()
        }
        risks = status_risks(status, year)
        records.append(
            {
                "name": name,
                "year": status.years[at],
                **limits,
                **shares,
                "converged": is_converged(status.caveat),
                **risks,
            }
        )
        texts = [with_interval(*map(float, each.values())) for each in ratios.values()]
        rows.append(
            [
                marked(name, status.caveat),
                str(status.years[at]),
                *texts,
                *map(percent, [*shares.values(), *risks.values()]),
            ]
        )
    biomass = common_biomass(statuses)
    columns = [heading, "Year", f"{biomass}/{biomass}msy", "F/Fmsy", *map(str.capitalize, shares)]
    columns += [f"{biomass} < {biomass}msy", "F > Fmsy"]
    caption = (
        f"Stock status: medians with {width_of(interval)} intervals, and the probability of each "
        "Kobe quadrant, of being overfished and of overfishing."
    )
    caveat = joint_caveat(status.caveat for status in statuses.values())
    return Table(pd.DataFrame(records), pd.DataFrame(rows, columns=columns), caption, caveat=caveat)


def trajectory_table(fit: Fit, interval: float = 0.95) -> Table:
    shown = ("B", "B_K", "B_Bmsy", "F", "F_Fmsy")
    values = fit.trajectories(interval, shown)
    cells = pd.DataFrame({"Year": fit.posterior.resolved.state_years.astype(str)})
    for quantity in shown:
        limits = values.loc[values["quantity"] == quantity, _LIMITS].to_numpy()
        form = "{:.2f} ({:.2f}–{:.2f})" if "msy" in quantity else "{:.3f}"
        texts = [number(row[0]) if quantity == "B" else form.format(*row) for row in limits]
        cells[quantity_title(quantity, fit.data.unit)] = texts + [MISSING] * (
            len(cells) - len(texts)
        )
    caption = (
        "Biomass at the start of each year and harvest rate: posterior medians, with "
        f"{width_of(interval)} credible intervals for the status ratios."
    )
    return Table(values, cells, caption, caveat=fit.caveat)


def _title(quantity: str, unit: str, result: Fit | Pooled) -> str:
    if quantity.startswith("B_Bmsy["):
        return quantity_title("B_Bmsy", unit, result.years[-1] + 1)
    return quantity_title(quantity, unit, result.years[0 if quantity == "first_B_K" else -1])
