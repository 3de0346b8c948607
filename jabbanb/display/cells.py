"""Fixed-decimal cells, and the pale colours that mark a diagnostic's verdict."""

from collections.abc import Mapping

import pandas as pd

from jabbanb.rounding import MISSING

# Each is darker than the last, so that they keep their order in greyscale.
PASS = "#E6F4EA"
CAUTION = "#FBE3A1"
FAIL = "#F0A9A2"


def formatted(values: pd.Series, form: str) -> pd.Series:
    """Each value in a format such as ".2f", with a true minus sign and no negative zero."""

    def cell(value: float) -> str:
        if pd.isna(value):
            return MISSING
        text = format(value, form)
        return text.replace("-", "−") if text.strip("+-0.%") else text.lstrip("+-")

    return pd.Series([cell(value) for value in values], index=values.index, dtype="str")


def shaded(cells: pd.DataFrame, marks: Mapping[str, pd.Series], colour: str) -> pd.DataFrame:
    """Shading for `cells` that colours each named column where its mark is true."""
    shading = pd.DataFrame("", index=cells.index, columns=cells.columns)
    for column, where in marks.items():
        shading.loc[where.to_numpy(), column] = colour
    return shading
