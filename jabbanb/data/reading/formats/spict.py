"""SPiCT's list of inputs, as a table with a column of times before each series."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from jabbanb.errors import InputError


def is_spict_input(value: object) -> bool:
    return isinstance(value, Mapping) and "obsC" in value and "timeC" in value


def spict_table(inputs: Mapping[str, Any], name: str) -> pd.DataFrame:
    """Catch, indices and effort. The `stdevfac` entries come too, to be left out with a notice."""
    columns: dict[str, pd.Series] = {}
    for kind in "CIE":
        times = list(_series(inputs.get(f"time{kind}"), name).values())
        factors = list(_series(inputs.get(f"stdevfac{kind}"), name).values())
        for at, (label, values) in enumerate(_series(inputs.get(f"obs{kind}"), name).items()):
            own = times if len(times) == 1 else times[at : at + 1]
            if not own or len(own[0]) != len(values):
                raise InputError(
                    f"{name}: 'obs{kind}{label}' has {len(values)} values, and 'time{kind}' has "
                    f"{len(own[0]) if own else 'no'} times for it. Give each value its time."
                )
            columns |= {f"time{kind}{label}": own[0], f"obs{kind}{label}": values}
            if at < len(factors) and len(factors[at]) == len(values) and factors[at].ne(1).any():
                columns[f"stdevfac{kind}{label}"] = factors[at]
        # Yearly catches may give way to quarterly ones, and then `dtc` has the length of each.
        lengths = _series(inputs.get("dtc"), name).get("")
        if kind == "C" and lengths is not None and lengths.nunique() > 1:
            columns["dtc"] = lengths
    return pd.DataFrame(columns)


def _series(entry: Any, name: str) -> dict[str, pd.Series]:
    """The vectors in an entry, by what tells them apart: a name, a number, or nothing."""
    if entry is None:
        return {}
    if isinstance(entry, Mapping | pd.DataFrame):
        members = [(f" {key}" if str(key) else "", each) for key, each in entry.items()]
    else:
        is_several = isinstance(entry, list) or np.ndim(entry) == 2
        listed = entry if isinstance(entry, list) else list(np.asarray(entry).T)
        members = [("", each) for each in (listed if is_several else [entry])]
    try:
        found = {
            label or (str(at) if len(members) > 1 else ""): _numbers(each)
            for at, (label, each) in enumerate(members, 1)
        }
    except (TypeError, ValueError):
        raise InputError(f"{name}: SPiCT's series must be numbers. Correct them in R.") from None
    return {label: values for label, values in found.items() if len(values)}


def _numbers(vector: Any) -> pd.Series:
    # R's integers arrive masked where they are NA.
    values = vector if np.ma.isMaskedArray(vector) else np.asarray(vector, dtype=float)
    return pd.Series(np.ma.filled(values.astype(float), np.nan).ravel())
