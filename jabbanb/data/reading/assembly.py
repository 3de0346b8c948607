"""Joining the tables that were read into one stock's data."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from jabbanb.data.checks import catch_years, total_catch
from jabbanb.data.reading.options import Argument, ReadOptions, Role, Scale
from jabbanb.data.reading.parts import Part
from jabbanb.data.reading.roles.catches import choose_catch, note_blanks, unit_in
from jabbanb.data.reading.roles.pairing import (
    JABBAS_MISSING_SE,
    LARGEST_LOG_SE,
    Errors,
    on_log_scale,
    pair_errors,
)
from jabbanb.errors import InputError
from jabbanb.remedies import remedy
from jabbanb.wording import quoted, year_spans


def catch_arguments(part: Part, options: ReadOptions, notices: list[str]) -> dict[str, Any]:
    """What `StockData` needs to know of the catch."""
    table = part.having("catch")
    if table.columns.empty:
        among = f" among {quoted(*part.roles)}" if part.roles else ""
        raise InputError(
            f"{part.where} has no catch column{among}. Give the catch file first. "
            + remedy("To name the column", columns={"...": "catch"})
        )
    if table.notna().any(axis=None):
        table = _without_empty(table, part.where, notices, keep=options.catch_columns or ())
    chosen = list(options.catch_columns or choose_catch(table, part.where, notices))
    note_blanks(table, chosen, total_catch(table, chosen, part.where), part.where, notices)
    catch_years(table, part.where)
    with_units = [f"({part.units.get(column, '').strip('()[]')})" for column in chosen]
    return {
        "catch_table": table,
        "catch_columns": chosen,
        "catch_cv": catch_cv(part, notices),
        "unit": options.unit or unit_in(chosen) or unit_in(with_units) or "t",
    }


def catch_cv(part: Part, notices: list[str]) -> pd.Series | None:
    table = part.having("catch_cv").dropna(axis=1, how="all")
    if table.columns.empty:
        return None
    if table.shape[1] > 1 or table.iloc[:, 0].median() > LARGEST_LOG_SE:
        notices.append(
            f"{part.where}: {quoted(*table.columns)} was not used. The model takes one CV of the "
            "total catch, as a proportion. "
            + remedy("If it is a fleet", columns={table.columns[-1]: "catch"})
        )
        return None
    notices.append(
        f"{part.where}: {quoted(table.columns[0])} was read as the CV of the catch. "
        + remedy("To use it in a scenario", catch_log_sd="data")
    )
    return table.iloc[:, 0]


def _without_empty(
    table: pd.DataFrame, where: str, notices: list[str], keep: Sequence[str] = ()
) -> pd.DataFrame:
    empty = [name for name in table.columns[table.isna().all()] if name not in keep]
    if empty:
        notices.append(f"{where}: there are no values in {quoted(*empty)}, so it was left out.")
    return table.drop(columns=empty)


def series_of(parts: Sequence[Part], role: Role, years: pd.Index) -> pd.DataFrame | None:
    """The indices, or the auxiliary series, of all the tables."""
    found = [(part, table) for part in parts if len((table := part.having(role)).columns)]
    for part, table in found:
        known = table.index[table.notna().any(axis=1)]
        if len(known) and not known.isin(years).any():
            raise InputError(
                f"{part.where} covers {year_spans(known)} and the catch {year_spans(years)}: no "
                "year is shared. Check that the files are of one stock, and their year columns."
            )
    if not found:
        return None
    joined = pd.concat([table for _, table in found], axis=1, sort=True)
    if joined.columns.has_duplicates:
        twice = quoted(joined.columns[joined.columns.duplicated()][0])
        raise InputError(f"Two files have a series called {twice}. Rename or ignore one.")
    return joined


def errors_of(parts: Sequence[Part], role: Role, notices: list[str]) -> Errors | None:
    """The error columns for indices or auxiliary series: those of the last table that has any."""
    kinds: tuple[Role, ...] = ("se", "cv") if role == "index" else ("auxiliary_se",)
    holders = [part for part in parts if len(part.having(*kinds).columns)]
    if not holders:
        return None
    *passed_over, part = holders
    for other in passed_over:
        columns = quoted(*other.having(*kinds).columns)
        notices.append(f"{other.where}: {columns} gave way to the errors in {part.where}.")
    follows, left = {}, None
    for column, own in part.roles.items():
        if own in kinds and left is not None:
            follows[column] = left
        elif own not in (*kinds, "ignore"):
            left = column if own == role else None
    cvs = frozenset(column for column, own in part.roles.items() if own == "cv")
    return Errors(part.where, part.having(*kinds), cvs, follows)


def with_errors(
    values: pd.DataFrame | None,
    errors: Errors | None,
    where: str,
    notices: list[str],
    given: Mapping[str, str] | str | None = None,
    scale: Scale | None = None,
) -> tuple[pd.DataFrame | None, pd.DataFrame | None, dict[str, str]]:
    """The series that have values, their log-scale errors, and the column that each came from."""
    if errors is None and given not in (None, "none", {}):
        raise InputError(
            "Standard errors were paired with indices, but no column of them was found."
        )
    if values is None:
        if errors is not None:
            raise InputError(
                f"{errors.where} holds standard errors, but there is no series for them to go "
                "with. Give that file too."
            )
        return None, None, {}
    # Empty series stay until now, since pairing by position counts them.
    pairs = {} if errors is None else pair_errors(values, errors, given, notices)
    values = _without_empty(values, where, notices)
    pairs = {name: column for name, column in pairs.items() if name in values}
    if errors is None or not pairs:
        return values, None, {}
    table = on_log_scale(values, errors, pairs, scale, notices)
    if empty := [pairs[name] for name in table.columns[table.isna().all()]]:
        table = table.dropna(axis=1, how="all")
        notices.append(
            f"{errors.where}: there are no standard errors in {quoted(*empty)}, so none is used "
            f"there. JABBA would use {JABBAS_MISSING_SE} for each, as it does for any missing one. "
            + (
                f"To reproduce that, fill the empty cells with {JABBAS_MISSING_SE}."
                if len(table.columns) or len(pairs) < values.shape[1]
                else remedy("To reproduce that in a scenario", fixed_error=JABBAS_MISSING_SE)
            )
        )
    return (
        values,
        table if len(table.columns) else None,
        {name: pairs[name] for name in table.columns},
    )


def check_roles_are_in_place(parts: Mapping[Argument, Part]) -> None:
    """Each file must give what it was given for, and only the catch file gives catch."""
    needs: dict[Argument, tuple[Role, ...]] = {
        "cpue": ("index",),
        "se": ("se", "cv"),
        "auxiliary": ("auxiliary",),
        "auxiliary_se": ("auxiliary_se",),
    }
    for argument, roles in needs.items():
        if argument not in parts:
            continue
        part = parts[argument]
        if len(misplaced := part.having("catch", "catch_cv").columns):
            raise InputError(
                f"{part.where}: {quoted(*misplaced)} cannot be catch, since the file was given as "
                f"{argument!r}. Give the file as the catch instead."
            )
        if part.having(*roles).columns.empty:
            raise InputError(
                f"{part.where} has no {roles[0]} column. Leave the file out. "
                + remedy("To name the column instead", columns={"...": roles[0]})
            )
