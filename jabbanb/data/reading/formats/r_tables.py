"""R's .rdata and .rds files, through rdata, which runs no R code."""

import warnings
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from jabbanb.data.cells import Sheet
from jabbanb.data.limits import MOST_CELLS, MOST_SHEETS, refuse_above
from jabbanb.data.reading.formats.frames import read_frame
from jabbanb.data.reading.formats.spict import is_spict_input, spict_table
from jabbanb.errors import InputError

_WORKSPACE_STARTS = (b"RDX", b"RDA2", b"RDA3", b"RDB")
_OBJECT_STARTS = (b"X\n\0\0\0", b"B\n\2\0", b"B\n\3\0", b"A\n2\n", b"A\n3\n", b"A\r\n")
_DEEPEST_LIST = 5


def is_r_data(content: bytes) -> bool:
    return content.startswith(_OBJECT_STARTS) or (
        content.startswith(_WORKSPACE_STARTS) and content[4:5] in b"\r\n"
    )


def read_r_tables(content: bytes, name: str) -> dict[str, Callable[[], Sheet]]:
    """For each table, named as R would reach it (`iccat$bet$catch`), a function that reads it."""
    import rdata

    try:
        with warnings.catch_warnings():
            # They are about classes that rdata leaves as plain lists, which is all that is needed.
            warnings.simplefilter("ignore")
            parsed = rdata.parser.parse_data(content, altrep_constructor_dict=_bounded(name))
            objects = rdata.conversion.convert(parsed)
            tables = dict(islice(_tables(objects, ()), MOST_SHEETS + 1))
    except InputError:
        raise
    except Exception as error:  # a damaged file can fail anywhere in the parser
        raise InputError(
            f"{name} is damaged, or holds R objects that cannot be read here. In R, save only the "
            "data frames, or write them with write.csv."
        ) from error
    refuse_above(MOST_SHEETS, len(tables), "tables", name)
    if not tables:
        raise InputError(f"{name} holds no data frame. In R, save the series as data frames.")
    return {path: partial(_read, table, name) for path, table in tables.items()}


def _read(table: Any, name: str) -> Sheet:
    return read_frame(spict_table(table, name) if is_spict_input(table) else table, name)


def _bounded(name: str) -> dict[bytes, Any]:
    """rdata's constructors, refusing a sequence that is a few bytes stored and huge expanded."""
    from rdata.parser import DEFAULT_ALTREP_MAP

    expanded = 0

    def sequence(kind: bytes, state: Any) -> Any:
        nonlocal expanded
        expanded += abs(int(state.value[0]))
        refuse_above(MOST_CELLS, expanded, "cells", name)
        return DEFAULT_ALTREP_MAP[kind](state)

    compact = (b"compact_intseq", b"compact_realseq")
    return {**DEFAULT_ALTREP_MAP, **{kind: partial(sequence, kind) for kind in compact}}


def _tables(value: Any, path: tuple[str, ...]) -> Iterator[tuple[str, Any]]:
    if hasattr(value, "to_pandas") and value.ndim == 2:
        # A matrix with names.
        value = value.to_pandas().rename_axis(index=None, columns=None)
    if isinstance(value, pd.DataFrame) or is_spict_input(value):
        yield "$".join(path), value
    elif isinstance(value, dict | list) and len(path) < _DEEPEST_LIST:
        members = _own_data(value).items() if isinstance(value, Mapping) else enumerate(value, 1)
        for key, member in members:
            yield from _tables(member, (*path, str(key)))


def _own_data(value: Mapping[str, Any]) -> Mapping[str, Any]:
    """Of a JABBA run, only the tables that it was given. It makes up those that it was not."""
    parts = [value.get(name) for name in ("settings", "jagsdata")]
    settings = {name: x for part in parts if isinstance(part, dict) for name, x in part.items()}
    home = "inputseries" if "inputseries" in value else "data"
    if "K.pr" not in settings or not isinstance(value.get(home), dict):
        return value
    made_up = [] if np.all(settings.get("SE.I", True)) else ["se"]
    made_up += ["cpue", "se"] if np.all(settings.get("CatchOnly", False)) else []
    return {home: {name: table for name, table in value[home].items() if name not in made_up}}
