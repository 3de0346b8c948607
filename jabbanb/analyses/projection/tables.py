"""Strategy and risk matrices, laid out and shaded as the commissions print them."""

import math
from typing import Any

import numpy as np
import pandas as pd

from jabbanb.analyses.projection import ices_rule
from jabbanb.analyses.projection.api import Projection
from jabbanb.analyses.projection.dynamics import FLOOR
from jabbanb.analyses.projection.matrices import KINDS
from jabbanb.analyses.projection.options import catch_label
from jabbanb.display.table import Table
from jabbanb.rounding import MISSING, number, width_of

# 50–59%, 60–69% … 90–100%: light enough for black text, and a steady ramp in greyscale.
_SUCCESS_SHADES = ("#EAF5EC", "#CFE9D5", "#B0DBBB", "#8FCBA1", "#6BB986")
_RISK_SHADES = ("#FDEEEC", "#FAD9D5", "#F6C0B9", "#F0A49B", "#E8867C")
_MOST_YEAR_COLUMNS = 16


def goal_in_words(kind: str, biomass: str = "B") -> str:
    stock, fishing = f"{biomass} ≥ {biomass}msy", "F ≤ Fmsy"
    return {"biomass": stock, "fishing": fishing, "green": f"{stock} and {fishing}"}[kind]


def strategy_table(matrix: pd.DataFrame, kind: str, unit: str = "t", biomass: str = "B") -> Table:
    """One of ICCAT's three matrices, from `strategy_matrix`."""
    caption = (
        f"Kobe II strategy matrix: the probability (%) that {goal_in_words(kind, biomass)}, by "
        f"{matrix.index.name} and year. Cells are shaded in steps of 10 from 50%."
    )
    return _by_year(matrix, caption, unit, _SUCCESS_SHADES)


def floor_table(projection: Projection) -> Table:
    caption = (
        f"The share (%) of draws in which the stock has collapsed to the floor of {FLOOR:.1%} of "
        "K, where the full catch could not have been taken."
    )
    return _by_year(projection.floor_shares(), caption, projection.unit, _RISK_SHADES)


def risk_table(
    matrix: pd.DataFrame,
    unit: str = "t",
    biomass: str = "B",
    recent_catch: float | None = None,
    recent_words: str = "the recent catch",
) -> Table:
    """IOTC's matrix, from `risk_matrix`. Catches are also given as shares of `recent_catch`."""

    def heading(option: Any) -> str:
        if isinstance(option, str):
            return option
        share = f"{option / recent_catch:.0%}" if recent_catch else ""
        return f"{share} ({catch_label(option)})" if share else catch_label(option)

    def violation(reference: str, year: int, quantity: str, threshold: float) -> str:
        symbol, sign = (biomass, "<") if quantity == "B_Bmsy" else ("F", ">")
        multiple = "" if reference == "target" else f"{threshold:g} "
        return f"{reference.capitalize()}, {year}: {symbol} {sign} {multiple}{symbol}msy"

    labels = [violation(*row) for row in matrix.index]
    cells, shading = _laid_out(
        "Reference point", labels, [*map(heading, matrix.columns)], matrix, _RISK_SHADES
    )
    columns = "options"
    if matrix.columns.name == "catch":
        columns = f"constant catches ({unit})"
        if recent_catch:
            columns += f", each also as a share of {recent_words}"
    caption = (
        "Kobe II strategy matrix: the risk (%) of violating the target and limit reference "
        f"points. Columns are {columns}. Risks are shaded in steps of 10 from 50%."
    )
    values = matrix.stack().rename("risk").reset_index()  # type: ignore[call-overload]
    return Table(values, cells, caption, shading, matrix.attrs.get("caveat", ""))


def largest_catch_table(projection: Projection) -> Table:
    settings, unit = projection.settings, projection.unit
    year = settings.by_year or int(projection.years[-1])
    # A catch first shows in biomass a year later, so that goal alone may be out of its reach.
    kinds = [kind for kind in KINDS if kind != "biomass" or year > projection.first_option_year]
    catches = [projection.largest_catch(kind=kind) for kind in kinds]
    values = pd.DataFrame({"goal": kinds, "probability": settings.probability, "year": year})
    values["catch"] = np.array(catches, dtype=float)
    recent = projection.recent_catch
    cells = pd.DataFrame(
        {
            "Goal": [goal_in_words(kind) for kind in kinds],
            f"Largest catch ({unit})": [
                "not met even with no catch" if each is None else catch_ceiling(each)
                for each in catches
            ],
            "Share of recent catch": [
                f"{each / recent:.0%}" if each and recent else MISSING for each in catches
            ],
        }
    )
    caption = (
        f"The largest constant catch that meets each goal in {year} with a probability of at "
        f"least {width_of(settings.probability)}, rounded down. "
        f"Shares are of {recent_in_words(projection)}."
    )
    return Table(values, cells, caption, caveat=projection.caveat)


def ices_advice_table(projection: Projection) -> Table:
    percentiles, recent = (ices_rule.PERCENTILE, 50), projection.recent_catch
    catches = [projection.ices_advice(each) for each in percentiles]
    year = projection.first_option_year
    values = pd.DataFrame({"year": year, "percentile": percentiles, "catch": catches})
    cells = pd.DataFrame(
        {
            "Percentile": [f"{ices_rule.PERCENTILE}th (the advice)", "50th"],
            f"Catch in {year} ({projection.unit})": [number(each) for each in catches],
            "Share of recent catch": [f"{c / recent:.0%}" if recent else MISSING for c in catches],
        }
    )
    caption = (
        "The catch under ICES's advice rule. Each draw is fished at Fmsy, reduced in proportion "
        f"below {ices_rule.TRIGGER:g} Bmsy and to zero below {ices_rule.LIMIT:g} Bmsy."
    )
    return Table(values, cells, caption, caveat=projection.caveat)


def recent_in_words(projection: Projection) -> str:
    """The recent catch with its unit and years."""
    catch = f"{catch_label(projection.recent_catch)} {projection.unit}".strip()
    return f"the recent catch of {catch}, {projection.recent_period}"


def catch_ceiling(catch: float) -> str:
    """A largest catch to three digits, rounded down so that it still meets its goal."""
    step = 10.0 ** (math.floor(math.log10(catch)) - 2) if catch > 0 else 1.0
    return number(math.floor(catch / step + 1e-9) * step)


def _by_year(
    matrix: pd.DataFrame,
    caption: str,
    unit: str,
    shades: tuple[str, ...],
) -> Table:
    step = math.ceil(len(matrix.columns) / _MOST_YEAR_COLUMNS)
    shown = matrix.iloc[:, ::-step].iloc[:, ::-1]
    if step > 1:
        caption += f" One year in {step} is shown."
    by_catch = matrix.index.name == "catch"
    labels = [catch_label(each) if by_catch else str(each) for each in matrix.index]
    corner = f"Catch ({unit})" if by_catch else "Option"
    cells, shading = _laid_out(corner, labels, [*map(str, shown.columns)], shown, shades)
    return Table(matrix, cells, caption, shading, matrix.attrs.get("caveat", ""))


def _laid_out(
    corner: str,
    labels: list[str],
    headings: list[str],
    shares: pd.DataFrame,
    shades: tuple[str, ...],
) -> tuple[pd.DataFrame, pd.DataFrame]:
    rows = [[round(100 * share) for share in row] for row in shares.to_numpy().tolist()]
    cells = [[label, *map(str, row)] for label, row in zip(labels, rows, strict=True)]
    shading = [
        ["", *(shades[min(n, 99) // 10 - 5] if n >= 50 else "" for n in row)] for row in rows
    ]
    columns = [corner, *headings]
    return pd.DataFrame(cells, columns=columns), pd.DataFrame(shading, columns=columns)
