"""pandas tables, as rows of cells, so that they are read by the same rules as files."""

import pandas as pd

from jabbanb.data.cells import Cell, Sheet, as_text, to_cell
from jabbanb.data.limits import refuse_large_table


def read_frame(frame: pd.DataFrame, name: str) -> Sheet:
    refuse_large_table(*frame.shape, name)
    header = [_name(label) for label in (*frame.index.names, *frame.columns)]
    levels = [frame.index.get_level_values(at) for at in range(frame.index.nlevels)]
    columns = [*levels, *(column for _, column in frame.items())]
    rows = [[to_cell(value) for value in row] for row in zip(*columns, strict=True)]
    return Sheet([header, *rows], has_header=True)


def _name(label: object) -> Cell:
    parts = [as_text(to_cell(part)) for part in (label if isinstance(label, tuple) else [label])]
    return " ".join(part for part in parts if part and not part.startswith("Unnamed: "))
