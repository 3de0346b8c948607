"""Whatever is read, the outcome is usable data or an InputError."""

import gzip
import io
import zipfile

import pandas as pd
import pytest
import rdata
from hypothesis import given, settings
from hypothesis import strategies as st

import jabbanb as jb
from jabbanb.data.reading.options import ROLES
from jabbanb.data.review import concerns

NAMES = ["year", "yr", "catch", "cpue", "se", "cv", "A", "B", "Total", "stock", "fleet", "", "X"]
ODD = [
    "", "NA", "0", "-1", "-999", "1,234", "1.234", "1,5", "1e308", "1e-320", "1e999", "inf", '"',
    "5%", "2001", "2001/02", "0001", "²", "٣", "A", "B", "year", "Total", "=A1", "\x00", "\n", " ",
]  # fmt: skip
CELLS = st.sampled_from(ODD) | st.text(max_size=3)
FRAME = pd.DataFrame({"year": [2000, 2001], "catch": [5.0, 6.0]})


def outcome_is_allowed(*sources, **overrides):
    try:
        data = jb.read_stock(*sources, **overrides)
    except jb.InputError as error:
        return bool(str(error))
    concerns(data)
    return (data.catch >= 0).all() and jb.StockData.from_json(data.to_json()) == data


@st.composite
def tables(draw):
    """A sound table with a few cells and rows spoilt, so that the reading gets far."""
    names = ["year", *draw(st.lists(st.sampled_from(NAMES), min_size=1, max_size=4))]
    repeats = draw(st.sampled_from([1, 1, 1, 2]))
    rows = [list(names)]
    for at in range(draw(st.integers(1, 9))):
        values = [str(0.3 * (at + 1) + column) for column in range(len(names) - 1)]
        labels = ["AB"[at % repeats] if name in ("stock", "fleet") else "" for name in names[1:]]
        cells = [label or value for label, value in zip(labels, values, strict=True)]
        rows.append([str(2000 + at // repeats), *cells])
    for _ in range(draw(st.integers(0, 3))):
        row, at = draw(st.sampled_from(rows)), draw(st.integers(0, len(names) - 1))
        row[at : at + 1] = draw(
            st.lists(CELLS, min_size=1, max_size=1) | st.lists(CELLS, max_size=2)
        )
    if draw(st.integers(0, 5)) == 5:
        rows = list(zip(*rows, strict=False))
    delimiter = draw(st.sampled_from(",;\t "))
    return "a.csv", "\n".join(delimiter.join(row) for row in rows).encode(errors="replace")


OVERRIDES = st.just({}) | st.fixed_dictionaries(
    {},
    optional={
        "columns": st.dictionaries(st.sampled_from(NAMES[:8]), st.sampled_from(ROLES), max_size=2),
        "se_scale": st.sampled_from(["log", "cv", "natural"]),
        "se_pairs": st.sampled_from(["position", "none", {"cpue": "se"}]),
    },
)


@settings(max_examples=120)
@given(st.lists(tables(), min_size=1, max_size=3), OVERRIDES)
def test_spoilt_tables(sources, overrides):
    assert outcome_is_allowed(*sources, **overrides)


@settings(max_examples=60)
@given(
    st.sampled_from([b"", b"\xff\xfe", b"PK\3\4", b"\x1f\x8b", b"BZh", b"RDX3\nX\n"]), st.binary()
)
def test_any_bytes(start, rest):
    assert outcome_is_allowed(("a", start + rest))


@settings(max_examples=40)
@given(
    st.lists(CELLS | st.floats() | st.integers() | st.none() | st.dates(), min_size=4, max_size=4)
)
def test_frames_of_anything(cells):
    frame = pd.DataFrame(
        [[2000, cells[0]], [cells[1], cells[2]]], columns=["year", cells[3]], dtype=object
    )
    assert outcome_is_allowed(frame)


def damaged(content, changes):
    spoilt = bytearray(content)
    for at, value in changes:
        spoilt[at % len(spoilt)] = value
    return bytes(spoilt)


CHANGES = st.lists(st.tuples(st.integers(0, 5000), st.integers(0, 255)), min_size=1, max_size=3)


@pytest.fixture(scope="module")
def r_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("r") / "a.rds"
    rdata.write_rds(path, FRAME.set_axis(pd.Index(list(FRAME), dtype=object), axis=1))
    return gzip.decompress(path.read_bytes())


@settings(max_examples=60)
@given(CHANGES)
def test_damaged_r_files(r_file, changes):
    assert outcome_is_allowed(("a.rds", damaged(r_file, changes)))


@pytest.fixture(scope="module")
def workbook_parts():
    stream = io.BytesIO()
    FRAME.to_excel(stream, index=False)
    with zipfile.ZipFile(stream) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@settings(max_examples=30)
@given(st.sampled_from(["xl/workbook.xml", "xl/worksheets/sheet1.xml"]), CHANGES)
def test_damaged_workbooks(workbook_parts, part, changes):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in workbook_parts.items():
            archive.writestr(name, damaged(content, changes) if name == part else content)
    assert outcome_is_allowed(("a.xlsx", stream.getvalue()))
