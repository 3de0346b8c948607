import bz2
import gzip
import io
import lzma
import shutil
import subprocess
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import jabbanb as jb
from jabbanb.data.reading.formats.r_marks import zstd
from jabbanb.jabba import r_stream
from jabbanb.jabba.r_objects import read_objects
from jabbanb.jabba.reading import read_assessment
from tests.jabba.r_files import integers, jabba_fit, jabba_input, rdata, rds, string, upload

needs_r = pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress, zstd.compress])
def test_any_compression_reads_and_is_noticed_when_cut_short(stock, scenario, pack):
    content = pack(rds(jabba_input(stock)))
    assert jb.read_jabba(("input.rds", content)).scenarios == {"S1": scenario}
    with pytest.raises(jb.InputError, match=r"input\.rds is cut short"):
        jb.read_jabba(("input.rds", content[: len(content) // 2]))


def test_a_list_that_is_cut_short_names_its_whole_runs(stock):
    content = rdata(
        runs=(
            jabba_input(stock, "A"),
            jabba_input(stock, "B"),
            np.random.default_rng(1).random(9000),
        )
    )
    with pytest.raises(jb.InputError, match=r"cut short .* whole JABBA runs 'A' and 'B'"):
        jb.read_jabba(("runs.rdata", content[:-20_000]))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "It is empty"),
        (b"year,catch\n2000,5\n", "text that starts 'year,catch'"),
        (b"PK\x03\x04\0\0", "workbook"),
        (rdata(spict={"obsC": [1.0], "timeC": [2000.0]}), "'spict', a list of 'obsC' and 'timeC'"),
        (rdata(hc={"peels": 1, "timeseries": 1, "refpts": 1}), "summary from jabba_hindcast"),
        (rds({"data": 1, "jagsdata": {"K.pr": 1}, "settings": 1}), "its 'yr' is missing"),
        (rds(integers(14, -1, 5, 0)), "unpacks to more than 2 GB"),
        (rds(integers(19, 2**30)), "more than 2,000,000 R objects"),
        (rds(integers(19, 1) * 5000), "nested too deeply"),
        (rds(integers(77)), "is damaged"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_other_files_are_told_for_what_they_are(content, message):
    with pytest.raises(jb.InputError, match=message):
        jb.read_jabba(("x.rdata", content))


def test_unpacking_stops_at_the_limit(monkeypatch):
    monkeypatch.setattr(r_stream, "MOST_UNPACKED_BYTES", 2_000_000)
    with pytest.raises(jb.InputError, match="unpacks to more than"):
        jb.read_jabba(("x.rdata", rdata(x=(np.zeros(100_000),) * 5)))


def test_long_columns_are_passed_over(stock):
    rows = 1_000_000
    words = integers(16, rows + 2) + string("first") + string("fit") * rows + string("last")
    content = rdata(kbtrj={"run": words, "B": np.zeros(rows)}, input=jabba_input(stock))
    tracemalloc.start()
    objects = dict(read_objects(io.BytesIO(content), lambda each: each))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * rows * 0.75
    assert [name for name, _ in objects["input"].members()] == ["data", "jagsdata", "settings"]


def test_a_folder_gives_each_fit_once_and_names_what_it_passes_over(stock, fitted, tmp_path):
    (tmp_path / "S1").mkdir()
    (tmp_path / "S1" / "a_jabba.RData").write_bytes(rdata(jabba=jabba_fit(fitted)))
    (tmp_path / "inputs.rda").write_bytes(rdata(a=jabba_input(stock), b=jabba_input(stock, "S2")))
    (tmp_path / "prjkb.rdata").write_bytes(rdata(prjkb=stock.catch_table))
    assessment = read_assessment(tmp_path)
    assert [(run.name, bool(run.result)) for run in assessment.runs] == [
        ("S1", True),
        ("S2", False),
    ]
    assert "'prjkb', a table with the columns" in assessment.data.notices[0]
    assert set(assessment.data.sources) == {"a_jabba.RData", "inputs.rda"}
    with pytest.raises(jb.InputError, match="There is no file"):
        jb.read_jabba(tmp_path / "absent.rdata")


@settings(max_examples=60)
@given(st.data())
def test_a_damaged_file_reads_or_is_refused(stock, data):
    content = bytearray(upload(jabba_input(stock))[1])
    for _ in range(3):
        content[data.draw(st.integers(0, len(content) - 1))] = data.draw(st.integers(0, 255))
    try:
        assert jb.read_jabba(("x.rds", bytes(content))).scenarios
    except jb.InputError as error:
        assert str(error)


@needs_r
def test_what_r_itself_writes_in_a_workspace(stock, scenario, tmp_path):
    (tmp_path / "input.rds").write_bytes(rds(jabba_input(stock, "Côte")))
    script = """
        input <- readRDS("input.rds"); input$data$yr <- min(input$data$yr):max(input$data$yr)
        f <- compiler::cmpfun(function(x, y = 2) { for (i in x) y <- function() i + 1; sum(y()) })
        others <- list(new.env(), lm(dist ~ speed, cars), 1:1e9, as.character(1:9), sort(runif(9)),
                       1i, as.raw(1:3), sum, `if`, getClass("numeric"), rep(c("a b", NA), 3000))
        save(f, others, input, file = "3.rdata", compress = "xz"); others[[3]] <- numeric(3e5)
        save(f, others, input, file = "2.rdata", version = 2)
        save(f, others, input, file = "text.rdata", ascii = TRUE)
        writeBin(serialize(list(f, input), NULL, xdr = FALSE), "native.rds")
    """
    (tmp_path / "save.R").write_text(script)
    subprocess.run(["Rscript", "save.R"], cwd=tmp_path, check=True, timeout=120)
    for name in ("3.rdata", "2.rdata", "text.rdata", "native.rds"):
        session = jb.read_jabba(tmp_path / name)
        assert session.scenarios == {"Côte": scenario}
        assert np.allclose(session.data.indices, stock.indices, equal_nan=True)
