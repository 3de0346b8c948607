"""This year's data: last year's, with an update's tables laid over them."""

from typing import Any

import pandas as pd

from jabbanb.analyses.bridge.reading import Delivery
from jabbanb.analyses.bridge.revisions import table_of
from jabbanb.data.reading import assembly
from jabbanb.data.reading.options import ReadOptions, Role
from jabbanb.data.reading.parts import Part
from jabbanb.data.reading.roles.catches import choose_catch, unit_in
from jabbanb.data.slips import slips
from jabbanb.data.stock import CATCH_CHOICE, StockData
from jabbanb.errors import InputError
from jabbanb.remedies import remedy
from jabbanb.wording import quoted, year_spans

_KINDS: tuple[tuple[Role, str, str], ...] = (
    ("index", "indices", "se"),
    ("auxiliary", "auxiliary", "auxiliary_se"),
)


def merged(old: StockData, delivery: Delivery, keep_others: bool = False) -> StockData:
    """Files that give the whole catch and whole indices again drop the indices that they lack."""
    notices = [notice for part in delivery.parts for notice in part.notices]
    options, data = delivery.options, old
    with_catch = [part for part in delivery.parts if part.having("catch").notna().any(axis=None)]
    for part in sorted(with_catch, key=lambda part: part.table.index[0]):
        data = _with_catch(data, part, options, notices)
    is_whole = any(_has_whole_catch(part, old) for part in with_catch) and not keep_others
    tables: dict[str, Any] = {}
    for role, values, errors in _KINDS:
        before = table_of(old, values), table_of(old, errors)
        after = _with_series(*before, role, delivery, is_whole, notices)
        tables |= {
            k: t if len(t.columns) else None for k, t in zip((values, errors), after, strict=True)
        }
    # What was said of a file that is read again, or of years with no catch, may not hold.
    stale = (*delivery.sources, *(["There is no catch for"] if with_catch else []))
    stale += (CATCH_CHOICE,) if data.catch_columns != old.catch_columns else ()
    data = data.replace(
        **tables,
        name=options.name or old.name,
        timing=old.timing | {k: v for part in delivery.parts for k, v in part.timing.items()},
        sources=old.sources | delivery.sources,
        notices=[each for each in old.notices if not each.startswith(stale)] + notices,
    )
    return data.replace(notices=[*data.notices, *slips(data)])


def _laid_over(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """In the years that `new` has rows for, its columns take the place of the old ones."""
    table = old.reindex(index=old.index.union(new.index), columns=[*dict.fromkeys([*old, *new])])
    table.loc[new.index, new.columns] = new
    return table


def _has_whole_catch(part: Part, old: StockData) -> bool:
    years = part.having("catch").dropna(how="all").index
    return bool(old.catch.index.isin(years).all())


def _with_catch(old: StockData, part: Part, options: ReadOptions, notices: list[str]) -> StockData:
    table = part.having("catch").dropna(how="all")
    given, known, chosen = set(table), set(old.catch_table), set(old.catch_columns)
    revises_some_fleets = given < known and table.index[-1] <= old.catch.index[-1]
    if revises_some_fleets or not _has_whole_catch(part, old):
        return _with_some_catch(old, part, options, notices)
    # The old choice holds among the same fleets, and among alternatives that still include it.
    if given == known or (chosen < known and chosen <= given <= known):
        options = options.replace(catch_columns=options.catch_columns or old.catch_columns)
    whole = assembly.catch_arguments(part, options, notices)
    cv = old.catch_cv if whole["catch_cv"] is None else whole["catch_cv"]
    unit = options.unit or unit_in(whole["catch_columns"]) or old.unit
    return old.replace(**whole | {"catch_cv": cv, "unit": unit})


def _with_some_catch(
    old: StockData, part: Part, options: ReadOptions, notices: list[str]
) -> StockData:
    table, before = part.having("catch").dropna(how="all"), old.catch_table
    chosen, given = list(options.catch_columns or old.catch_columns), list(map(str, table))
    if (unit := unit_in(given)) not in (None, old.unit):
        raise InputError(f"{part.where} is in {unit}, and the stock in {old.unit}. Convert it.")
    unknown = [name for name in given if name not in before and name not in chosen]
    if len(given) == len(unknown) == len(chosen) == 1:
        notices.append(f"{part.where}: {quoted(*given)} was taken to continue {quoted(*chosen)}.")
        table = table.set_axis(chosen, axis=1)
    elif unknown == given:
        # Fleets in place of a total, or the reverse.
        before.loc[before.index.isin(table.index), chosen] = float("nan")
        chosen += choose_catch(table, part.where, notices)
    elif unknown and not options.catch_columns:
        raise InputError(
            f"{part.where}: the stock has no catch column {quoted(*unknown)}. Spell it as before, "
            f"among {quoted(*before)}. "
            + remedy("If it is a new fleet", catch_columns=[*chosen, *unknown])
        )
    else:
        _check_fleets_go_on(old, table[table.index > old.catch.index[-1]], part.where, notices)
    cvs = [each for each in (assembly.catch_cv(part, notices), old.catch_cv) if each is not None]
    return old.replace(
        catch_table=_laid_over(before, table),
        catch_columns=chosen,
        catch_cv=cvs[0].combine_first(cvs[-1]) if cvs else None,
    )


def _check_fleets_go_on(
    old: StockData, later: pd.DataFrame, where: str, notices: list[str]
) -> None:
    """A fleet that fished in the last year, and is forgotten, would lower the total unseen."""
    last = old.catch_table.loc[[old.catch.index[-1]]]
    fishing = [name for name in old.catch_columns if len(later) and last[name].sum() > 0]
    if lacking := [name for name in fishing if name not in later]:
        raise InputError(
            f"{where} has no {quoted(*lacking)} for {year_spans(later.index)}. Add that column, "
            "with 0 if nothing was caught."
        )
    if blank := [name for name in fishing if later[name].isna().any()]:
        notices.append(f"{where}: empty cells in {quoted(*blank)} count as zero catch.")


def _with_series(
    values: pd.DataFrame,
    errors: pd.DataFrame,
    role: Role,
    delivery: Delivery,
    may_drop: bool,
    notices: list[str],
) -> tuple[pd.DataFrame, pd.DataFrame]:
    old, given, whole = values, [], set()
    for part in delivery.parts:
        table = part.having(role)
        given += list(table)
        again = [
            str(name) for name in table if name in old and _mostly_again(table[name], old[name])
        ]
        whole |= set(again)
        # A series that is given again may be on another scale, so none of its old values stay.
        values = _laid_over(values.assign(**dict.fromkeys(again, float("nan"))), table)
        notices += _splice_notices(part.where, table.drop(columns=again), old)
    lacking = [name for name in old if name not in given]
    if may_drop and whole and lacking:
        values = values.drop(columns=lacking)
        notices.append(
            f"The update gives the whole stock again without {quoted(*lacking)}, so that was "
            "dropped. " + remedy("To keep it", keep_others=True)
        )
    values = values.dropna(axis=1, how="all")
    renewed = set()
    for part in delivery.parts:
        if (found := assembly.errors_of([part], role, notices)) is None:
            continue
        served = [n for n in dict.fromkeys(list(part.having(role)) or given or old) if n in values]
        options = delivery.options if role == "index" else ReadOptions()
        how = options.se_pairs, options.se_scale
        _, paired, _ = assembly.with_errors(values[served], found, part.where, notices, *how)
        if paired is not None:
            errors = _laid_over(errors, paired[paired.index.isin(found.table.index)])
            renewed |= set(paired)
    if stale := [
        name for name in errors if name in given and name in values and name not in renewed
    ]:
        notices.append(
            f"The update has no standard errors for {quoted(*stale)}. The old ones stay."
        )
    return values, errors[[name for name in errors if name in values]]


def _mostly_again(new: pd.Series, old: pd.Series) -> bool:
    return bool(old.dropna().index.isin(new.dropna().index).mean() > 0.5)


def _splice_notices(where: str, new: pd.DataFrame, old: pd.DataFrame) -> list[str]:
    notices = []
    for name in new.columns.intersection(old.columns):
        ratios = (new[name] / old[name]).dropna()
        if len(ratios) > 1 and ((ratios - 1).abs() > 0.001).all():
            notices.append(
                f"{where} revises {quoted(name)} in {year_spans(ratios.index)}, and its other old "
                "values stay. If it was standardised again, give the whole series."
            )
    return notices
