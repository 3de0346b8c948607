"""The index and auxiliary values that a scenario fits, as tidy tables.

Each has a row per value, ordered by series and year, with the columns:

- `index`: the column in the data
- `series`: the same, with its years added if the index is split at a catchability break
- `year`, `value`
- `se`: the data's standard error, 0 if there is none or it is not used
- `fixed_sd`: the observation error that is not estimated, √(se² + fixed error²)
- `q`, `tau`: which catchability and extra variance apply, counted from 0; -1 for none
- `timing`, `creep`: the index's own; `since` is its first year, from which creep counts
- `df`: the degrees of freedom of Student-t errors, or 0 for normal ones
- `fitted`: false after the scenario's `last_index_year`
"""

from collections.abc import Hashable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from jabbanb.data.reading.roles.pairing import JABBAS_MISSING_SE
from jabbanb.data.stock import StockData
from jabbanb.errors import InputError
from jabbanb.remedies import remedy
from jabbanb.scenario.parts import Index
from jabbanb.scenario.scenario import Scenario
from jabbanb.wording import quoted, year_spans

_SMALLEST_ERROR = 1e-5
_COLUMNS: dict[str, Any] = {
    "index": "str",
    "series": "str",
    "year": int,
    "value": float,
    "se": float,
    "fixed_sd": float,
    "q": int,
    "tau": int,
    "timing": float,
    "creep": float,
    "since": int,
    "df": float,
    "fitted": bool,
}


def index_observations(
    data: StockData, scenario: Scenario, years: pd.Index, notices: list[str]
) -> pd.DataFrame:
    values, errors, next_year = data.indices, data.se, (scenario.last_year or years[-1]) + 1
    last_fitted = next_year if scenario.survey_after_catch else scenario.last_year
    if scenario.survey_after_catch:
        values, errors = data.through_next_year("indices"), data.through_next_year("se")
        years = years.append(pd.Index([years[-1] + 1]))
    rows = _observations(
        values,
        errors if scenario.use_se else None,
        scenario.chosen_indices(data),
        fixed_error=scenario.fixed_error,
        missing_se=scenario.missing_se,
        q_sets=scenario.q_sets,
        variance_sets=scenario.variance_sets,
        estimate_variance=scenario.extra_variance is not None,
        years=years,
        fitted_years=(scenario.first_year, last_fitted),
        last_year=scenario.last_index_year,
        notices=notices,
    ).assign(df=scenario.observation_df or 0.0)
    if not scenario.survey_after_catch:
        return rows
    needs_catch = (rows["year"] == next_year) & (rows["timing"] > 0)
    if names := rows["index"][needs_catch & rows["fitted"]].tolist():
        raise InputError(
            f"The value of {quoted(*names)} in {next_year} is taken part-way through the year, so "
            f"it needs the catch of {next_year}. Add that catch, even if it is provisional, or end "
            f"the index in {next_year - 1}."
        )
    if next_year not in rows["year"].to_numpy():
        notices.append(f"No index that is fitted has a value in {next_year}, after the last catch.")
    return rows[~needs_catch]


def auxiliary_observations(
    data: StockData, scenario: Scenario, years: pd.Index, notices: list[str]
) -> pd.DataFrame:
    settings, values = scenario.auxiliary, data.auxiliary
    if settings is None or values is None:
        return _table([])
    if settings.variance_sets and len(settings.variance_sets) != values.shape[1]:
        raise InputError(
            f"The auxiliary variance sets have {len(settings.variance_sets)} entries for "
            f"{values.shape[1]} series. Give one for each series."
        )
    return _observations(
        values,
        data.auxiliary_se,
        [Index(name=str(name)) for name in values.columns],
        fixed_error=settings.fixed_error,
        missing_se=scenario.missing_se,
        q_sets=None,
        variance_sets=settings.variance_sets,
        estimate_variance=settings.estimate_variance,
        years=years,
        fitted_years=(scenario.first_year, scenario.last_year),
        last_year=scenario.last_index_year,
        notices=notices,
    )


def _observations(
    values: pd.DataFrame,
    errors: pd.DataFrame | None,
    chosen: Sequence[Index],
    *,
    fixed_error: float | None,
    missing_se: float,
    q_sets: Sequence[int] | None,
    variance_sets: Sequence[int] | None,
    estimate_variance: bool,
    years: pd.Index,
    fitted_years: tuple[int | None, int | None],
    last_year: int | None,
    notices: list[str],
) -> pd.DataFrame:
    rows: list[dict[str, Any]] = []
    for at, index in enumerate(chosen):
        whole = _trimmed(values[index.name], index, years, notices)
        _check_breaks(index, whole.index.to_numpy())
        kept = whole.loc[slice(*fitted_years)]
        if kept.empty:
            notices.append(f"{index.name} has no values in the scenario's years, so is left out.")
            continue
        has_se = errors is not None and index.name in errors
        se = np.zeros(len(kept))
        if errors is not None and has_se:
            se = _filled(errors[index.name].reindex(kept.index), missing_se, notices)
        choices = (index.fixed_error, fixed_error, 0.001 if has_se else 0.1)
        fixed = next(choice for choice in choices if choice is not None)
        sd = np.maximum(np.hypot(se, fixed), _SMALLEST_ERROR)
        if not estimate_variance and sd.min() < 0.001:
            raise InputError(
                f"{index.name} would have no observation error in {kept.index[int(sd.argmin())]}. "
                "Set a fixed error of at least 0.001, or estimate extra variance."
            )
        pieces = np.searchsorted(index.breaks, kept.index, side="right")
        first_year = kept.index[0]
        names = {piece: _series_name(index, kept.index[pieces == piece]) for piece in set(pieces)}
        q_set = q_sets[at] if q_sets else at
        variance_set = variance_sets[at] if variance_sets else at
        rows += [
            {
                "index": index.name,
                "series": names[piece],
                "year": year,
                "value": value,
                "se": se[row],
                "fixed_sd": sd[row],
                "q": (index.name, piece) if piece else q_set,
                "tau": variance_set if estimate_variance else None,
                "timing": index.timing,
                "creep": index.creep,
                "since": first_year,
                "df": 0.0,
                "fitted": last_year is None or year <= last_year,
            }
            for row, (year, value, piece) in enumerate(zip(kept.index, kept, pieces, strict=True))
        ]
    for column in ("q", "tau"):
        # A set whose values are all held out has no parameter, since nothing would inform it.
        used = (row[column] for row in rows if row["fitted"] and row[column] is not None)
        numbers: dict[Hashable, int] = {key: at for at, key in enumerate(dict.fromkeys(used))}
        for row in rows:
            row[column] = numbers.get(row[column], -1)
    return _table(rows)


def _table(rows: list[dict[str, Any]]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            name: pd.Series([row[name] for row in rows], dtype=kind)
            for name, kind in _COLUMNS.items()
        }
    )


def _trimmed(values: pd.Series, index: Index, years: pd.Index, notices: list[str]) -> pd.Series:
    kept = values.dropna().loc[index.first_year : index.last_year]
    outside = kept.index.difference(years)
    kept = kept.drop(outside)
    if kept.empty:
        raise InputError(
            f"The index '{index.name}' has no data in the years fitted "
            f"({index.first_year or years[0]}–{index.last_year or years[-1]}). "
            "Leave it out, or widen its years."
        )
    if len(outside):
        notices.append(f"{index.name} is left out in {year_spans(outside)}, which have no catch.")
    return kept


def _filled(se: pd.Series, missing_se: float, notices: list[str]) -> np.ndarray:
    if se.isna().any():
        notice = (
            f"{se.name} has no SE in {year_spans(se.index[se.isna()])}; {missing_se:g} is used."
        )
        if missing_se != JABBAS_MISSING_SE:
            notice += f" {remedy('To use what JABBA does', missing_se=JABBAS_MISSING_SE)}"
        notices.append(notice)
    return se.fillna(missing_se).to_numpy()


def _series_name(index: Index, years: pd.Index) -> str:
    return f"{index.name} {years[0]}–{years[-1]}" if index.breaks else index.name


def _check_breaks(index: Index, years: np.ndarray) -> None:
    for start, stop in pairwise((-np.inf, *index.breaks, np.inf)):
        if not np.any((years >= start) & (years < stop)):
            raise InputError(
                f"The breaks of '{index.name}' ({year_spans(index.breaks)}) leave a part with no "
                f"data. It runs from {years[0]} to {years[-1]}: put each break between values."
            )
