"""The correlations in covar.sso."""

import re
from collections.abc import Sequence
from functools import cache

import numpy as np

from jabbanb.analyses.ss3.reading.files import RunFile
from jabbanb.analyses.ss3.reading.report import Report, current_label, header_value, to_number
from jabbanb.errors import InputError

NO_HESSIAN = (
    "The run has no Hessian: {sign}. Run Stock Synthesis again without -nohess; if the Hessian "
    "will not invert, the model has not converged."
)
_LABEL = rb"(?:SSB|SPB|Bratio|F|annF|Fstd)_\w{1,20}"
# One pattern over the raw bytes passes over the many rows of parameters at the speed of C.
_ROW = re.compile(
    rb"Der[ \t]+(?:Der|Std)[ \t]+(%s)[ \t]+(%s|_)[ \t]+(\S+)" % (_LABEL, _LABEL),
)
_COLUMNS = re.compile(rb"^active-i[^\n]*\n", re.MULTILINE)


def read_correlations(file: RunFile, report: Report, labels: Sequence[str]) -> np.ndarray:
    """The full matrix for `labels`, once the file is known to be whole and of the same run."""
    places = {label: at for at, label in enumerate(labels)}
    place = cache(lambda label: places.get(current_label(label.decode())))
    matrix = np.full((len(labels), len(labels)), np.nan)
    seen = np.zeros(matrix.shape, dtype=bool)
    head, rows, last_row = None, 0, b""
    for block in file.blocks():
        if head is None:
            head, block = _split_header(file, report, block)
        if block.strip():
            rows += block.rstrip().count(b"\n") + 1
            last_row = block.rstrip().rpartition(b"\n")[2]
        for first, second, value in _ROW.findall(block):
            # A row whose second label is "_" holds a standard deviation: it goes on the diagonal.
            row, column = place(first), place(first if second == b"_" else second)
            if row is not None and column is not None:
                matrix[row, column] = matrix[column, row] = to_number(value)
                seen[row, column] = seen[column, row] = True
    if not rows or b"do not write" in last_row:
        raise InputError(NO_HESSIAN.format(sign=f"{file.name} holds no correlations"))
    _check_whole(file, head or "", rows, last_row)
    errors = np.array([report.quantities[label][1] for label in labels])
    _check_same_run(file, labels, errors, np.diag(matrix), np.diag(seen))
    if not seen.all():
        row, column = np.argwhere(~seen)[0]
        raise file.truncated(f"it has no correlation of {labels[row]} with {labels[column]}")
    return _usable(file, labels, matrix, errors > 0)


def _split_header(file: RunFile, report: Report, block: bytes) -> tuple[str, bytes]:
    columns = _COLUMNS.search(block[:20_000])
    if columns is None:
        raise InputError(
            f"{file.name} has no header line starting 'active-i'. Either it is truncated, or it "
            "is not the covariance file of Stock Synthesis."
        )
    head = block[: columns.start()].decode("latin-1")
    started = header_value(head, "start_time")
    if started and report.started and started != report.started:
        raise _different_runs(file, f"they started at {report.started} and at {started}")
    return head, block[columns.end() :]


def _different_runs(file: RunFile, sign: str) -> InputError:
    return InputError(
        f"Report.sso and {file.name} come from different runs: {sign}. Use the pair from one run."
    )


def _check_whole(file: RunFile, head: str, rows: int, last_row: bytes) -> None:
    """The header counts the quantities, and the lower triangle is written row by row."""
    count = re.search(r"^ *\d+ +(\d{1,9})\s*\Z", head, re.MULTILINE)
    place = re.match(rb" *(\d{1,9}) +(\d{1,9}) ", last_row)
    if count and place:
        total, row, column = int(count[1]), int(place[1]), int(place[2])
        if rows == row * (row - 1) // 2 + column + 1 < total * (total + 1) // 2:
            raise file.truncated(f"it stops at quantity {row} of {total}")


def _check_same_run(
    file: RunFile, labels: Sequence[str], errors: np.ndarray, theirs: np.ndarray, seen: np.ndarray
) -> None:
    for label, error, their_error, present in zip(labels, errors, theirs, seen, strict=True):
        if not present:
            raise InputError(
                f"{file.name} lacks {label}, which Report.sso has. Either it is truncated, or the "
                "two come from different runs. Use the pair from one run."
            )
        if not abs(error - their_error) <= 1e-3 * error + 1e-12:
            sign = f"they give the standard error of {label} as {error:g} and {their_error:g}"
            raise _different_runs(file, sign)


def _usable(
    file: RunFile, labels: Sequence[str], matrix: np.ndarray, varies: np.ndarray
) -> np.ndarray:
    # A quantity without variance, such as F under a catch of zero, has undefined correlations.
    matrix = np.where(np.outer(varies, varies), matrix, 0.0)
    np.fill_diagonal(matrix, 1.0)
    impossible = ~(np.abs(matrix) <= 1.001)
    if impossible.any():
        row, column = np.argwhere(impossible)[0]
        raise InputError(
            f"{file.name} gives the correlation of {labels[row]} with {labels[column]} as "
            f"{matrix[row, column]:g}. The Hessian is not usable: check the run's convergence."
        )
    # Rounding to six digits leaves eigenvalues just below zero; one far below is not rounding.
    if np.linalg.eigvalsh(matrix)[0] < -0.1:
        raise InputError(
            f"The correlations in {file.name} contradict each other: the matrix is far from "
            "positive definite. Check the run's convergence, and that the file is unedited."
        )
    return matrix.clip(-1, 1)
