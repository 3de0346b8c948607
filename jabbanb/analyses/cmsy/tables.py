"""CMSY's assumptions and estimates."""

import pandas as pd

from jabbanb.analyses.cmsy.result import LIMITS, Cmsy
from jabbanb.display.labels import label
from jabbanb.display.table import Table
from jabbanb.rounding import number, with_interval


def assumptions_table(result: Cmsy, unit: str = "t") -> Table:
    assumed, r = result.assumptions, result.settings.r
    rows = [
        ("r", *assumed.r, f"Resilience: {r.lower()}" if isinstance(r, str) else "Given"),
        (f"K ({unit})", *assumed.K, "From r and the largest catch"),
        *(
            (f"B/K in {each.year}", each.low, each.high, "Default" if each.default else "Given")
            for each in assumed.depletion
        ),
    ]
    values = pd.DataFrame(rows, columns=["quantity", "low", "high", "source"])
    cells = values.assign(**{end: values[end].map(_exact) for end in ("low", "high")})
    return Table(
        values,
        cells.set_axis(["Quantity", "Lowest", "Highest", "Source"], axis="columns"),
        "The ranges assumed in CMSY. The range of B/K in the last year largely decides the status "
        "that the method reports.",
    )


def _exact(value: float) -> str:
    return f"{value:.4g}" if value < 10 else number(value)


def estimates_table(result: Cmsy, unit: str = "t") -> Table:
    last = result.years[-1]
    cells = {}
    for method, each in result.estimates.items():
        summary = each.summary()
        heading = f"{method} ({each.caveat})" if each.caveat else method
        cells[heading] = [with_interval(*row) for row in summary[list(LIMITS)].to_numpy()]
    suffixes = dict.fromkeys(("K", "MSY", "Bmsy"), f" ({unit})")
    suffixes |= dict.fromkeys(("B_K", "B_Bmsy", "F_Fmsy"), f" in {last}")
    names = [label(name) + suffixes.get(name, "") for name in summary.index]
    return Table(
        result.comparison(),
        pd.DataFrame({"Quantity": names, **cells}),
        f"Estimates from {' and '.join(result.estimates)}, with 95% intervals. "
        + result.assumptions.sentence(),
    )
