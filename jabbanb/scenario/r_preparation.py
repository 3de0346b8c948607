"""R code that turns a stock's tables into those that JABBA must be given for a scenario."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from jabbanb.data.reading.roles.pairing import JABBAS_MISSING_SE
from jabbanb.scenario.parts import Index

_SMALLEST_CATCH = 0.0001  # JABBA turns anything less into zero.
_RESERVED = [
    "if",
    "else",
    "repeat",
    "while",
    "function",
    "for",
    "in",
    "next",
    "break",
    "TRUE",
    "FALSE",
    "NULL",
    "Inf",
    "NaN",
    "NA",
]


class Code(str):
    """R code, as against text to be quoted."""


def r(value: Any) -> str:
    """A value as R writes it, in ASCII so that the script reads alike in every locale."""
    match value:
        case Code():
            return value
        case None:
            return "NA"
        case bool():
            return "TRUE" if value else "FALSE"
        case str():
            return f'"{"".join(map(_escaped, value))}"'
        case list() | tuple():
            return f"c({', '.join(r(each) for each in value)})"
    return f"{value:.10g}"


def _escaped(letter: str) -> str:
    if " " <= letter <= "~":
        return f"\\{letter}" if letter in '"\\' else letter
    return f"\\u{ord(letter):04x}" if ord(letter) < 0x10000 else f"\\U{ord(letter):08x}"


def restored_names(table: str, names: Sequence[str]) -> Iterator[str]:
    """read.csv changes a name with a space, or any other that R could not use for a variable."""
    for name in names:
        is_kept = re.fullmatch(r"[A-Za-z][A-Za-z0-9._]*", name) and name not in _RESERVED
        if not is_kept and re.sub(r"\W", ".", name) not in set(names) - {name}:
            yield f"names({table})[names({table}) == make.names({r(name)})] <- {r(name)}"


def chosen_columns(table: str, names: Sequence[str]) -> str:
    return f"{table} <- {table}[, c(1, match({r(list(names))}, names({table})))]"


def whole_catch(columns: pd.DataFrame, has_error: bool) -> Iterator[str]:
    total = "rowSums(catch[-1], na.rm = TRUE)"
    if has_error and (columns.sum(axis=1) == 0).any():
        yield "# JABBA cannot put error on a catch of zero."
        total = f"pmax({total}, {r(_SMALLEST_CATCH)})"
    elif not columns.isna().any(axis=None):
        return
    yield f"catch <- data.frame(year = catch[[1]], catch = {total})"


def error_lines(
    tables: tuple[str, str],
    values: pd.DataFrame,
    errors: pd.DataFrame | None,
    fixed: Mapping[str, float],
    missing_se: float,
) -> Iterator[str]:
    """The SE table, with a column for each series in `fixed`, in order and with no gaps.

    JABBA has one fixed error for all series. Where they differ, each goes into its series' SEs.
    """
    series, table = tables
    with_se = [name for name in fixed if errors is not None and name in errors]
    if not with_se:
        yield f"{table} <- {series}[1]"
    yield from (f"{table}[[{r(name)}]] <- 0" for name in fixed if name not in with_se)
    yield chosen_columns(table, list(fixed))
    gaps = errors is not None and (errors[with_se].isna() & values[with_se].notna()).any(axis=None)
    differ = len(set(fixed.values())) > 1
    if gaps and (differ or missing_se != JABBAS_MISSING_SE):
        yield f"{table}[is.na({table}) & !is.na({series})] <- {r(missing_se)}  # A missing SE."
    for name, error in fixed.items() if differ else ():
        column = f"{table}[[{r(name)}]]"
        yield f"{column} <- sqrt({column}^2 + {r(error)}^2)  # Its own fixed error."


def trimmed_and_split(table: str, indices: Sequence[Index], last_year: int | None) -> Iterator[str]:
    year = f"{table}[[1]]"
    if last_year:
        yield f"{table}[{year} > {last_year}, -1] <- NA"
    for index in indices:
        column = r(index.name)
        if index.first_year:
            yield f"{table}[{year} < {index.first_year}, {column}] <- NA"
        if index.last_year:
            yield f"{table}[{year} > {index.last_year}, {column}] <- NA"
        for start in reversed(index.breaks):
            later = f"ifelse({year} >= {start}, {table}[[{column}]], NA)"
            yield f"{table}[[{r(f'{index.name} from {start}')}]] <- {later}"
            yield f"{table}[{year} >= {start}, {column}] <- NA"
