import io
import struct
from dataclasses import replace

import altair as alt
import numpy as np
import openpyxl
import pandas as pd
import pytest

import jabbanb as jb
from jabbanb.display import theme
from jabbanb.display.exhibit import Figure
from jabbanb.display.spec import highlighting, layer, mark, number, panels
from jabbanb.display.table import Table

LIVE = ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1"]
ROWS = pd.DataFrame({"x": [1.23456789e-9, np.nan, np.inf, 0], "index": ["a", None, "c", "d"]})


@pytest.fixture
def table():
    values = pd.DataFrame({"=x": [-1.5, np.nan, 2, 3, 4]}, index=pd.Index(LIVE, name="name"))
    cells = pd.DataFrame({"<i>": LIVE, "=y": ["bell\a", "σ", "c", "d", "e"]})
    return Table(values, cells, "=<script>", cells.map(lambda text: "#6BB986" * (text == "σ")))


@pytest.fixture
def figure():
    dots = highlighting(mark("point", ROWS, x=number("x")))
    return Figure(theme.finish(panels([layer(dots), layer(dots)])), "<script>", '"><script>')


def test_csv_keeps_text_as_text_and_numbers_as_numbers(table, tmp_path):
    read = pd.read_csv(table.save(tmp_path / "table.CSV"), encoding="utf-8-sig")
    assert read["name"].tolist() == [f"'{text}" for text in LIVE]
    assert read["'=x"][0] == -1.5


def test_a_workbook_has_no_formulas(table):
    book = openpyxl.load_workbook(io.BytesIO(table.to_bytes("xlsx")))
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    assert [cell.value for cell in book["Values"][2]] == ["=1+1", -1.5]
    assert book["Table"]["B5"].fill.fgColor.rgb.endswith("6BB986")


def test_a_caveat_is_saved_with_the_numbers(table):
    assert replace(table, caveat="Not converged").to_bytes().count(b"Not converged") == len(LIVE)


def test_notebooks_show_users_text_as_text(table, figure):
    for html in (table._repr_html_(), figure._repr_html_()):
        assert "&lt;script&gt;" in html
        assert "<script" not in html and "<i>" not in html


def test_figures_are_saved_in_three_formats(figure, tmp_path):
    for suffix, start in (("png", b"\x89PNG"), ("svg", b"<svg"), ("pdf", b"%PDF")):
        assert figure.save(tmp_path / f"figure.{suffix}").read_bytes().startswith(start)
    small, large = (struct.unpack(">I", figure.to_bytes("png", ppi)[16:20])[0] for ppi in (96, 192))
    assert large == pytest.approx(2 * small, abs=1)


def test_bad_paths_are_refused_and_leave_no_file(table, figure, tmp_path):
    with pytest.raises(jb.InputError, match="png, svg or pdf"):
        figure.save(tmp_path / "figure.jpg")
    with pytest.raises(jb.InputError, match="csv or xlsx"):
        table.save(tmp_path / "table")
    with pytest.raises(jb.InputError, match="folder exists"):
        table.save(tmp_path / "absent" / "table.csv")
    assert not list(tmp_path.iterdir())


def test_a_chart_is_an_altair_chart_with_its_rows_stored_once(figure):
    assert isinstance(figure.chart, alt.TopLevelMixin)
    spec = figure.chart.configure_axis(grid=False).to_dict()
    (rows,) = spec["datasets"].values()
    assert [row["x"] for row in rows] == [1.23457e-9, None, None, 0]
    assert rows[1]["index"] is None
    assert [len(param["views"]) for param in spec["params"]] == [2]
    assert "grid" not in theme.finish(mark("rule")).to_dict(validate=False)["config"]["axis"]
