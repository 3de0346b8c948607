"""ICCAT's strategy matrices and IOTC's risk matrix, from the status under each option."""

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from jabbanb.checking import known
from jabbanb.fitting.status import StatusDraws, joint_caveat, shared_years, year_position

KINDS = ("green", "biomass", "fishing")
Options = Mapping[Any, StatusDraws]
"""The status under each option, keyed by its catch or its label."""


def success(b_bmsy: np.ndarray, f_fmsy: np.ndarray, kind: str) -> np.ndarray:
    """Which draws have B ≥ Bmsy ("biomass"), F ≤ Fmsy ("fishing"), or both ("green")."""
    known("strategy matrix", kind, KINDS)
    return ((b_bmsy >= 1) | (kind == "fishing")) & ((f_fmsy <= 1) | (kind == "biomass"))


def strategy_matrix(
    options: Options, kind: str = "green", years: Iterable[int] | None = None
) -> pd.DataFrame:
    """The probability of success, 0 to 1, with a row per option and a column per year."""
    columns = shared_years(options.values()).tolist() if years is None else list(years)
    rows = [
        success(status.b_bmsy, status.f_fmsy, kind).mean(axis=0)[_positions(status, columns)]
        for status in options.values()
    ]
    matrix = pd.DataFrame(rows, index=_labels(options), columns=pd.Index(columns, name="year"))
    return _with_caveat(matrix, options)


def risk_matrix(
    options: Options, years: Iterable[int], b_limit: float = 0.4, f_limit: float = 1.4
) -> pd.DataFrame:
    """The probability of violating each reference point, 0 to 1, with a column per option.

    Rows are indexed by reference ("target" or "limit"), year, quantity and threshold.
    """
    years = list(years)
    rows = {}
    for reference, b_point, f_point in (("target", 1.0, 1.0), ("limit", b_limit, f_limit)):
        for year in years:
            draws = [(each, year_position(each.years, year)) for each in options.values()]
            rows[reference, year, "B_Bmsy", b_point] = [
                np.mean(status.b_bmsy[:, at] < b_point) for status, at in draws
            ]
            rows[reference, year, "F_Fmsy", f_point] = [
                np.mean(status.f_fmsy[:, at] > f_point) for status, at in draws
            ]
    index = pd.MultiIndex.from_tuples(rows, names=["reference", "year", "quantity", "threshold"])
    matrix = pd.DataFrame(list(rows.values()), index=index, columns=_labels(options))
    return _with_caveat(matrix, options)


def _positions(status: StatusDraws, years: list[int]) -> list[int]:
    return [year_position(status.years, year) for year in years]


def _labels(options: Options) -> pd.Index:
    by_catch = all(isinstance(key, Real) for key in options)
    return pd.Index(list(options), name="catch" if by_catch else "option")


def _with_caveat(matrix: pd.DataFrame, options: Options) -> pd.DataFrame:
    matrix.attrs["caveat"] = joint_caveat(status.caveat for status in options.values())
    return matrix
