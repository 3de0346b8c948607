"""What each value column is: catch, an index, an error, or none of the model's business."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from jabbanb.data.reading import vocabulary as names
from jabbanb.data.reading.headers.grid import Grid
from jabbanb.data.reading.headers.yearly import Yearly
from jabbanb.data.reading.options import Argument, Role
from jabbanb.data.reading.roles.catches import refuse_indices, total_column
from jabbanb.data.reading.roles.companions import IN_OTHER_UNITS
from jabbanb.data.reading.roles.judging import false_indices
from jabbanb.errors import InputError
from jabbanb.remedies import remedy
from jabbanb.wording import quoted

_SHORT_ERROR_NAME = re.compile(r"(se|cv)[a-z]{1,3}\d*")
_PERCENTILE = re.compile(r"(?<!\d)(?:0?2[.,]?5|97[.,]?5|0?5|9[05])(?!\d) ?(?:%|$| \()")
_PLAIN_CATCH = names.CATCH | names.WHOLE_CATCH | names.WEIGHT
_KINDS_OF_CATCH = names.TOTAL | names.ADDITIVE | names.ALTERNATIVE | names.FLEET
_OTHER_THAN_FLEETS = names.SE | names.CV | names.NOT_A_SERIES


class Setting(NamedTuple):
    """What else is known when a table is read."""

    alone: bool
    """There is no index file, so the catch file may hold the indices too."""
    errors_apart: bool
    """The standard errors have a file of their own."""
    catch_is_picked: bool
    """The user picked among catch columns, which suggests that the rest are catch too."""
    se_names: Sequence[str] = ()
    """The columns of the file of standard errors."""


def value_roles(
    table: Yearly, argument: Argument, given: Mapping[str, Role], setting: Setting
) -> dict[str, Role]:
    alone = setting.alone
    grid = table.grid
    roles = {
        column: role
        for column, origin in table.origins.items()
        if (role := given.get(column) or given.get(origin))
    }
    free = [column for column in grid.columns if column not in roles]
    if argument in ("se", "auxiliary_se"):
        for column in free:
            is_cv = argument == "se" and names.mentions(column, names.CV)
            roles[column] = "cv" if is_cv else argument
        return {column: roles[column] for column in grid.columns}
    codes = _fleet_codes(grid) if argument == "catch" else set()
    worded = [column for column in free if column not in codes]
    if setting.errors_apart and argument != "catch":
        worded_as_errors = _named_after_another(grid, worded)
    else:
        worded_as_errors = worded
    # SPiCT's factors scale an estimated error, so they are neither errors nor indices.
    factors = [column for column in free if names.folded(column).startswith("stdevfac")]
    errors = _error_roles(table, [each for each in worded_as_errors if each not in factors])
    limits = _confidence_limits(grid) if alone or argument != "catch" else set()
    unused = [
        column
        for column in worded
        if column not in errors
        and (column in limits or column in factors or _is_unused(table, column))
    ]
    kinds = {
        column: names.subject(table.origins[column]) or names.subject(column)
        for column in free
        if column not in errors and column not in unused
    }
    if argument == "catch":
        roles |= _in_catch_file(table, kinds, roles, errors, setting)
    elif argument == "cpue":
        others = [column for column, kind in kinds.items() if kind in ("catch", "effort")]
        if set(kinds.values()) == {"catch"} and "index" not in roles.values():
            raise InputError(
                f"{grid.name} was given as the indices, but {quoted(*kinds)} looks like catch. "
                "Give the catch first and the indices second. "
                + remedy("If it is an index", columns={"cpue": {others[0]: "index"}})
            )
        roles |= dict.fromkeys(kinds, "index")
        roles |= dict.fromkeys(others if len(others) < len(kinds) else (), "ignore")
    else:
        roles |= dict.fromkeys(kinds, "auxiliary")
    roles |= dict.fromkeys(unused, "ignore")
    judged = false_indices(table, roles, errors, free, setting.se_names)
    roles |= dict.fromkeys(judged, "ignore")
    if argument == "catch":
        _note_guesses(table, roles, kinds, errors)
    for column, kind in errors.items():
        roles[column] = _whose_error(table, column, kind, roles, argument)
    for before, column in pairwise(grid.columns):
        if column in errors and judged.get(before, "").endswith(IN_OTHER_UNITS):
            roles[column] = "ignore"
    if left := [
        table.origins[column]
        for column in free
        if roles[column] == "ignore" and column not in judged
    ]:
        wanted = "index" if alone or argument == "cpue" else argument
        wanted = "auxiliary" if names.subject(left[0]) == "effort" else wanted
        grid.notices.append(
            f"{grid.name}: {quoted(*dict.fromkeys(left))} did not look like "
            f"{'catch' if wanted == 'catch' else 'a series to fit'}, so stayed out. "
            + remedy("To change that", columns={left[0]: wanted})
        )
    return {column: roles[column] for column in grid.columns}


def _note_guesses(
    table: Yearly,
    roles: Mapping[str, Role],
    kinds: Mapping[str, str | None],
    errors: Mapping[str, Role],
) -> None:
    grid = table.grid
    with_errors = [column for column, after in pairwise(grid.columns) if after in errors]
    unknown = [column for column, kind in kinds.items() if not kind and column not in with_errors]
    if guessed := [column for column in unknown if roles[column] == "index"]:
        grid.notices.append(
            f"{grid.name}: {quoted(*guessed)} "
            f"{'were taken as indices' if len(guessed) > 1 else 'was taken as an index'} of "
            "abundance, not as catch. " + remedy("To change that", columns={guessed[0]: "catch"})
        )


def _is_unused(table: Yearly, column: str) -> bool:
    origin, grid = table.origins[column], table.grid
    if origin in grid.unnamed:
        return not grid.unnamed.issuperset(table.origins.values())
    filler = names.INDEX | names.CATCH | {"cpue"}
    rest = {word for word in names.words(origin) if word not in filler and not word.isdigit()}
    return len(grid.columns) > 1 and (
        names.mentions(origin, names.INTERVAL)
        or _is_log_of_another(table, origin)
        or (names.subject(origin) != "index" and _is_other_measure(origin))
        or (bool(rest) and rest <= names.NOT_A_SERIES and not names.subject(origin))
        or (bool(rest) and rest <= {"lower", "upper"})
    )


def _is_other_measure(name: str) -> bool:
    """Such as "Agreed TAC", "Catch limit" or "RecID"."""
    *before, last = names.words(name) or ("",)
    return (
        names.mentions(name, names.OTHER_MEASURE)
        or "%" in name
        or (bool(before) and last == "id")
        or (names.subject(name) == "catch" and last in ("limit", "value"))
        or (names.mentions(name, names.MEAN) and last in ("weight", "medio", "moyen"))
    )


def _is_log_of_another(table: Yearly, origin: str) -> bool:
    first, *rest = names.words(origin) or ("",)
    return first in ("log", "ln") and "".join(rest) in map(names.folded, table.origins.values())


def _fleet_codes(grid: Grid) -> set[str]:
    """Beside the catches of DK and NO, SE is Sweden and CI is Côte d'Ivoire."""
    columns = grid.columns
    if any(map(names.subject, columns)):
        return set()
    codes = [column for column in columns if re.fullmatch("[A-Z]{1,2}", column)]
    plain = {len(code) for code in codes if not names.mentions(code, _OTHER_THAN_FLEETS)}
    return {code for code in codes if len(code) in plain and np.any(grid.rough_numbers(code) > 10)}


def _confidence_limits(grid: Grid) -> set[str]:
    """Pairs of columns that are named like limits, and enclose an index just to their left."""
    columns = grid.columns
    found: set[str] = set()
    for at, pair in enumerate(pairwise(columns)):
        if not all(names.mentions(each, names.LIMIT) or _PERCENTILE.search(each) for each in pair):
            continue
        one, other = map(grid.rough_numbers, pair)
        for column in columns[max(at - 3, 0) : at]:
            values = grid.rough_numbers(column)
            known = values > 0
            is_inside = ((values - one) * (values - other) <= 0)[known]
            if known.any() and is_inside.all() and names.subject(column) != "catch":
                found.update(pair)
    return found


def _named_after_another(grid: Grid, columns: list[str]) -> list[str]:
    """With the errors in a file of their own, only a name like JPN_se beside JPN is another."""
    if any(names.mentions(column, names.COMPASS) for column in grid.columns):
        return []
    known = set(map(names.folded, grid.columns))
    return [each for each in columns if names.error_kind(each) and names.error_stem(each) in known]


def _error_roles(table: Yearly, free: list[str]) -> dict[str, Role]:
    columns = table.grid.columns
    known = {names.folded(column) for column in columns}
    # Indian Ocean areas are called NW, NE, SW and SE.
    has_compass = any(names.mentions(column, names.COMPASS) for column in columns)
    short = [column for column in free if _SHORT_ERROR_NAME.fullmatch(names.folded(column))]
    errors: dict[str, Role] = {}
    for column in free:
        origin, at = table.origins[column], columns.index(column)
        # In a long table either the value column or the series' own name can say "se".
        origin = column if names.is_only(origin, names.VALUE) else origin
        kind, stem = names.error_kind(origin), names.error_stem(column)
        has_owner = stem in known and stem != names.folded(column)
        if kind and has_compass and "se" in names.words(origin) and not has_owner:
            continue
        follows_values = at > 0 and columns[at - 1] not in errors
        # "ses" and "sef" after two surveys are their SEs, but a lone "SEN" is Senegal.
        is_short = column in short and follows_values and _small(table, column, len(short) == 1)
        if follows_values and names.is_only(column, names.SE_INITIALS):
            is_short = names.subject(columns[at - 1]) == "index"
        if not kind and origin == column and (has_owner or is_short):
            kind = "cv" if "cv" in names.folded(column) else "se"
        # An error follows its series, so a first column called SE may be a place.
        if kind and (at > 0 or has_owner or _is_before_index(columns)):
            errors[column] = "cv" if kind == "cv" else "se"
    return errors


def _is_before_index(columns: list[str]) -> bool:
    is_bare = names.is_only(columns[0], names.SE | names.CV)
    return is_bare and any(names.subject(column) == "index" for column in columns[1:])


def _small(table: Yearly, column: str, must_be_constant: bool) -> bool:
    values = table.grid.rough_numbers(column)
    values = values[values > 0]
    return len(values) > 0 and np.median(values) < 1 and not (must_be_constant and np.ptp(values))


def _whose_error(
    table: Yearly, column: str, kind: Role, roles: Mapping[str, Role], argument: Argument
) -> Role:
    columns, stem = table.grid.columns, names.error_stem(column)
    named = [role for name, role in roles.items() if names.folded(name) == stem]
    before = [roles[name] for name in columns[: columns.index(column)] if name in roles]
    about = {"catch": "catch", "index": "index"}.get(names.subject(column) or "")
    owner = named[0] if named else about or (before[-1] if before else None)
    if owner in ("catch", "catch_cv"):
        return "catch_cv" if argument == "catch" else "ignore"
    if argument == "auxiliary" or owner in ("auxiliary", "auxiliary_se"):
        return "auxiliary_se"
    return "ignore" if "index" not in roles.values() or named == ["ignore"] else kind


def _in_catch_file(
    table: Yearly,
    kinds: Mapping[str, str | None],
    given: Mapping[str, Role],
    errors: Mapping[str, Role],
    setting: Setting,
) -> dict[str, Role]:
    """Columns whose names say nothing are fleets, unless the file also holds the indices."""
    grid = table.grid
    by_kind: dict[str, Role] = {"catch": "catch", "index": "index" if setting.alone else "ignore"}
    roles = {column: by_kind.get(kind, "ignore") for column, kind in kinds.items() if kind}
    unknown = [column for column, kind in kinds.items() if kind is None]
    if not unknown:
        return roles
    catches = [column for column, role in (roles | dict(given)).items() if role == "catch"]
    has_index = "index" in (*kinds.values(), *given.values())
    values = {column: grid.rough_numbers(column) for column in unknown + catches}
    if not catches:
        refuse_indices(values, grid.name)
    if not setting.alone:
        # Beside a column called just "catch", a price or a count of vessels is no fleet.
        origins = table.origins
        is_whole = any(names.is_only(origins[column], _PLAIN_CATCH) for column in catches)
        apart = [
            each
            for each in unknown
            if is_whole and not names.mentions(origins[each], _KINDS_OF_CATCH)
        ]
        apart = unknown if catches and has_index else apart
        return roles | {column: "ignore" if column in apart else "catch" for column in unknown}
    # Nothing but an index has a column of errors beside it, the catch's own CV aside.
    with_errors = [column for column, after in pairwise(grid.columns) if after in errors]
    is_combined = has_index or bool(errors) or _mixed_sizes(values)
    if not has_index and (len(values) == 1 or total_column(values)):
        return roles | dict.fromkeys(unknown, "catch")
    if not (is_combined or grid.unnamed >= set(unknown)) and (
        setting.catch_is_picked or not catches
    ):
        return roles | dict.fromkeys(unknown, "catch")
    plain = {column: values[column] for column in unknown if column not in with_errors}
    are_fleets = all(names.mentions(column, names.FLEET) for column in plain)
    if (
        has_index
        and not catches
        and len(plain) > 1
        and (total_column(plain) or (are_fleets and not _mixed_sizes(plain)))
    ):
        catches = list(plain)
    if not catches:
        catches = [
            _likely_catch(grid, [each for each in unknown if each not in with_errors] or unknown)
        ]
        grid.notices.append(f"{grid.name}: {quoted(*catches)} was taken as the catch.")
    catches += [each for each in unknown if names.mentions(each, names.TOTAL | names.ADDITIVE)]
    return roles | {column: "catch" if column in catches else "index" for column in unknown}


def _likely_catch(grid: Grid, columns: list[str]) -> str:
    """The only candidate, or the first if it alone is complete and it dwarfs the others."""
    first, *others = (grid.rough_numbers(column) for column in columns)
    if not others or (
        np.isfinite(first).all()
        and all(np.isnan(each).any() and not np.any(each > 0.05 * first.max()) for each in others)
    ):
        return columns[0]
    raise InputError(
        f"{grid.name}: the names {quoted(*columns)} do not say which is catch and which are "
        "indices. Name each catch column; the rest are then read as indices. "
        + remedy("If the first is catch", columns={columns[0]: "catch"})
    )


def _mixed_sizes(columns: Mapping[str, np.ndarray]) -> bool:
    """Whether some columns are far too small beside the largest to be the catch of a fleet."""
    sizes = [np.nanmax(values) for values in columns.values() if np.any(values > 0)]
    has_zeros = any(np.any(values == 0) for values in columns.values())
    return bool(sizes) and min(sizes) < (0.0005 if has_zeros else 0.005) * max(sizes)
