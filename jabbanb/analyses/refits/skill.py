"""Prediction skill: the errors of the peels' forecasts, scaled by those of a naive forecast."""

import numpy as np
import pandas as pd

from jabbanb.analyses.diagnostics.series import each_and_joint

NAIVE_ERROR_FLOOR = 0.1


def forecast_errors(predictions: pd.DataFrame, horizon: int) -> pd.DataFrame:
    """The forecasts made `horizon` years after a peel's data end, with their absolute log errors.

    The naive forecast is the last value of the index that the same peel saw.
    """
    seen = predictions[predictions["year"] <= predictions["last_year"]].sort_values("year")
    naive = seen.groupby(["peel", "index"])["observed"].last().rename("naive").reset_index()
    rows = predictions[predictions["year"] == predictions["last_year"] + horizon].merge(naive)
    rows = rows.rename(columns={"median": "predicted"}).sort_values(["index", "year"])
    return (
        rows[["index", "year", "peel", "observed", "predicted", "naive", "converged"]]
        .assign(
            error=np.abs(np.log(rows["predicted"] / rows["observed"])),
            naive_error=np.abs(np.log(rows["naive"] / rows["observed"])),
        )
        .reset_index(drop=True)
    )


def mase_table(errors: pd.DataFrame, observed: pd.DataFrame, first: int, last: int) -> pd.DataFrame:
    """A row for each index in `observed`, and "joint". Forecasts cover `first` to `last`."""
    order = list(dict.fromkeys(observed["index"]))
    in_span = dict(each_and_joint(observed["index"][observed["year"].between(first, last)], order))
    span = f"{first}–{last}" if first < last else str(last)
    rows = {}
    for name, mask in each_and_joint(errors["index"], order):
        model, naive = errors["error"][mask], errors["naive_error"][mask]
        count, available = int(mask.sum()), int(in_span[name].sum())
        note = ""
        if not available:
            note = f"No data in {span}" if order else "No index is fitted"
        elif count < available:
            note = f"{available - count} of {available} values could not be forecast"
        elif naive.mean() == 0:
            note = "The index does not change, so the naive forecast has no error"
        rows[name] = {
            "mase": model.mean() / naive.mean() if naive.mean() > 0 else np.nan,
            "mase_adjusted": model.mean() / naive.clip(lower=NAIVE_ERROR_FLOOR).mean(),
            "error": model.mean(),
            "naive_error": naive.mean(),
            "n": count,
            "note": note,
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("index")
