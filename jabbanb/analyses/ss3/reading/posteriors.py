"""The MCMC draws in derived_posteriors.sso."""

from collections.abc import Sequence

import numpy as np

from jabbanb.analyses.ss3.reading.files import RunFile
from jabbanb.analyses.ss3.reading.report import current_label, to_number
from jabbanb.errors import InputError

FEWEST_DRAWS = 20
MOST_DRAWS = 4000


def read_posteriors(file: RunFile, labels: Sequence[str]) -> np.ndarray:
    """Draws × labels, evenly thinned, with a column of NaN for a label that the file lacks.

    Ordinary runs append a header and a row numbered 0 to this file. Those are not draws, and of
    several chains the last is taken.
    """
    header: list[str] = []
    columns: list[int | None] = []
    kept: list[list[float]] = []
    count, step = 0, 1
    for line in (line for block in file.blocks() for line in block.splitlines()):
        cells = line.split()
        if not cells or cells[0] == b"0":
            continue
        if cells[0] == b"Iter":
            header = [current_label(cell.decode("latin-1")) for cell in cells]
            count = 0
            continue
        if not header:
            raise InputError(f"{file.name} does not start with a header line 'Iter …'. Remove it.")
        if len(cells) < len(header):
            raise file.truncated(f"a draw has {len(cells)} values for {len(header)} columns")
        if not count:
            places = {label: at for at, label in enumerate(header)}
            columns, kept, step = [places.get(label) for label in labels], [], 1
        if count % step == 0:
            kept.append([np.nan if at is None else to_number(cells[at]) for at in columns])
        if len(kept) > MOST_DRAWS:
            kept, step = kept[::2], 2 * step
        count += 1
    return np.array(kept).reshape(len(kept), len(labels))
