"""The performance of procedures, and the results of a self-test."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from jabbanb.analyses.closed_loop.descriptions import procedure_in_words, trial_in_words
from jabbanb.analyses.closed_loop.result import SHUTDOWN, ClosedLoop
from jabbanb.analyses.closed_loop.self_test import SelfTest
from jabbanb.display.cells import formatted
from jabbanb.display.labels import label
from jabbanb.display.table import Table
from jabbanb.rounding import number, percent
from jabbanb.wording import when

# From worst to best: light enough for black text, and a steady ramp in greyscale.
_SHADES = np.array(["#FFFFFF", "#E3EDF5", "#C3DAEA", "#9CC2DE"])


def span_of(loop: ClosedLoop) -> str:
    years = loop.years[loop.scored()]
    return f"{years[0]}–{years[-1]}"


def performance_table(loop: ClosedLoop) -> Table:
    values = loop.performance().reset_index()
    limit = f"{loop.settings.b_limit:g} Bmsy"
    # Each with its heading, its form, and whether more is better, worse or neither.
    statistics: dict[str, tuple[str, Callable[[float], str], int]] = {
        "p_green": ("P(green)", percent, 1),
        "p_below_limit": (f"P(ever below {limit})", percent, -1),
        "mean_catch": (f"Mean catch ({loop.details.unit})", number, 1),
        "catch_change": ("TAC change", percent, -1),
        "p_shutdown": ("Near shutdown", percent, -1),
        **{name: (label(name), "{:.2f}".format, 0) for name in ("B_Bmsy", "F_Fmsy", "B_K")},
        "C_MSY": ("C/MSY", "{:.2f}".format, 0),
    }
    if "trial" in values:
        values = values.sort_values(
            "trial", key=lambda names: names.map(loop.trials.index), kind="stable"
        )
    cells = values[["procedure"]].rename(columns=str.capitalize)
    if "trial" in values:
        # In one column, since a table too wide for the page repeats only its first.
        cells = (values["trial"] + ": " + values["procedure"]).to_frame("Trial and procedure")
    shading = pd.DataFrame("", cells.index, cells.columns)
    trials = values.get("trial", pd.Series("", values.index))
    for name, (heading, form, better) in statistics.items():
        cells[heading] = values[name].map(form)
        shading[heading] = (
            (better * values[name]).groupby(trials).transform(_shades) if better else ""
        )
    if values["failures"].any():
        cells["Failures"], shading["Failures"] = formatted(values["failures"], ",d"), ""
    caption = (
        f"Performance in {span_of(loop)}, over {loop.settings.runs:,} runs. Darker cells are better"
        f"{when(loop.settings.trials, ' within a trial')}. P(green) is the share of years with "
        "B ≥ Bmsy and F ≤ Fmsy, TAC change is the mean at a decision, and near shutdown is the "
        f"share of years with a catch below {SHUTDOWN:.0%} of MSY. Ratios are medians of the runs' "
        "means."
    )
    return Table(values, cells, " ".join([caption, *loop.notices]), shading, loop.caveat)


def _shades(scores: pd.Series) -> pd.Series:
    """By place between the worst and the best. Scores that all but tie are not shaded."""
    spread = scores.max() - scores.min()
    if not spread > 0.01 * max(scores.abs().max(), 0.5):
        return pd.Series("", scores.index)
    places = ((scores - scores.min()) / spread * (len(_SHADES) - 1)).round().fillna(0)
    return pd.Series(_SHADES[places.astype(int)], scores.index)


def procedures_table(loop: ClosedLoop) -> Table:
    built_in, unit = dict(loop.settings.procedures), loop.details.unit
    rows = [(name, procedure_in_words(built_in.get(name), unit)) for name in loop.procedures]
    for name, trial in loop.settings.trials:
        words = trial_in_words(trial)
        rows.append((f"Trial: {name}", words if words.startswith("r ") else words.capitalize()))
    values = pd.DataFrame(rows, columns=["name", "definition"])
    caption = f"The management procedures{when(loop.settings.trials, ' and robustness trials')}."
    return Table(values, values.rename(columns=str.capitalize), caption)


def self_test_table(test: SelfTest) -> Table:
    values = test.summary().reset_index()
    # A quantity that is held fixed has nothing to recover.
    shown = values[values["median_absolute_error"] != 0]
    cells = {
        "Quantity": shown["quantity"].map(label),
        "Median error": formatted(shown["median_error"], "+.1%"),
        "Median size of error": formatted(shown["median_absolute_error"], ".1%"),
        "Coverage of 95% intervals": formatted(shown["coverage"], ".0%"),
    }
    caption = (
        f"How well {test.count} refits to simulated data recovered the truth. Errors are relative, "
        f"and status is that of {test.details.year}. The Kobe quadrant was wrong in "
        f"{percent(test.wrong_quadrant)} of refits."
    )
    return Table(
        values, pd.DataFrame(cells), " ".join([caption, *test.notices]), caveat=test.caveat
    )
