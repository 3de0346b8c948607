"""How large an input may be. Each limit is far above real use, and is checked before the work."""

from jabbanb.errors import InputError

MOST_YEARS = 1000
MOST_FILE_BYTES = 20_000_000
MOST_UNPACKED_BYTES = 50_000_000
MOST_SHEETS = 200
MOST_ROWS = 100_000
MOST_COLUMNS = 2000
MOST_CELLS = 1_000_000
MOST_SERIES_READ = 500
LONGEST_NAME = 200
LARGEST_VALUE = 1e30


def refuse_above(limit: int, count: int, what: str, where: str) -> None:
    if count > limit:
        raise InputError(
            f"{where} has more than {limit:,} {what}, which is the limit. "
            "Keep only the yearly series of the stock being assessed."
        )


def refuse_large_table(rows: int, columns: int, where: str) -> None:
    refuse_above(MOST_ROWS, rows, "rows", where)
    refuse_above(MOST_COLUMNS, columns, "columns", where)
    refuse_above(MOST_CELLS, rows * columns, "cells", where)
