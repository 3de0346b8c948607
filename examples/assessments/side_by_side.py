"""A table of our estimates beside published ones."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

_TITLES = {
    "K": "K (t)",
    "r": "r",
    "MSY": "MSY (t)",
    "B_K": "B/K",
    "B_Bmsy": "B/Bmsy",
    "F_Fmsy": "F/Fmsy",
}


def side_by_side(fits: Mapping[str, Any], published: Mapping[str, Any]) -> pd.DataFrame:
    """Medians and intervals of fits and of the `jb.PreviousAssessment`s with the same names.

    Both must end in the same year. The difference is that of our median from the published one.
    """
    rows = {}
    for name, theirs in published.items():
        fit = fits[name]
        summary = fit.summary(theirs.interval)[["median", "lower", "upper"]]
        label = f"{name} ({fit.caveat.lower()})" if fit.caveat else name
        for quantity, title in _TITLES.items():
            ours, quoted = tuple(summary.loc[quantity]), getattr(theirs, quantity)
            rows[label, title] = {
                "Published": _with_interval(*quoted),
                "jabbanb": _with_interval(*ours),
                "Difference": f"{round(100 * (ours[0] / quoted[0] - 1)):+d}%",
            }
    return pd.DataFrame.from_dict(rows, orient="index")


def _with_interval(median: float, lower: float, upper: float) -> str:
    form = ",.0f" if median >= 100 else ".3f"
    return f"{median:{form}} ({lower:{form}}–{upper:{form}})"
