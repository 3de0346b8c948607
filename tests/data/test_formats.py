"""However a table is saved, it reads as the clean one does."""

import gzip
import hashlib
import io
import struct
import zipfile
from datetime import date
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import rdata

import jabbanb as jb
from jabbanb.data import limits
from jabbanb.data.reading.sources import open_source

CLEAN = "year,catch,cpue\n2000,950.5,NA\n2001,1200,1.25\n2002,13000.25,0.8\n2003,1100,0.75\n"
FRAME = pd.read_csv(io.StringIO(CLEAN))
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
LINES = CLEAN.splitlines()


def assert_clean(data):
    assert data.catch.to_dict() == {2000: 950.5, 2001: 1200, 2002: 13000.25, 2003: 1100}
    np.testing.assert_array_equal(data.indices, [[np.nan], [1.25], [0.8], [0.75]])


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return "book.xlsx", stream.getvalue()


def rows(frame):
    return [list(frame), *frame.astype(object).where(frame.notna(), None).to_numpy().tolist()]


TEXTS = {
    "semicolons": SEMICOLONS,
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", "   "),
    "stray spaces": CLEAN.replace(",", " ,\u00a0"),
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "declared delimiter": "sep=;\n" + SEMICOLONS,
    "titles": "Catch by year, 2000 to 2003\nUpdated,2024\n\n" + CLEAN + "\nSource: logbooks\n",
    "units and total": "\n".join([LINES[0], ",t,kg/hook", *LINES[1:], "Total,16250.75,"]),
    "blank rows and columns": "".join(f",{line.replace(',', ',,')},\n,,\n" for line in LINES),
    "write.csv": FRAME.set_axis(range(1, 5)).to_csv(),
    "write.table": FRAME.set_axis(range(1, 5)).to_csv(sep=" ", na_rep="NA", index_label=False),
    "row numbers called X": FRAME.rename_axis("X").to_csv(),
    "thousands": CLEAN.replace("1200", '"1,200"').replace("13000.25", '"13,000.25"'),
    "european thousands": SEMICOLONS.replace("1200", "1.200").replace("13000", "13.000"),
    "spaced thousands": SEMICOLONS.replace("1200", "1\u202f200").replace("13000", "13 000"),
    "newest first": "\n".join([LINES[0], *reversed(LINES[1:])]),
    "years across": FRAME.set_index("year").T.to_csv(),
    "year last": FRAME[["cpue", "catch", "year"]].to_csv(index=False),
    "unnamed year": CLEAN.replace("year", ""),
    "dates": CLEAN.replace("\n200", "\n31/12/200"),
    "seasons": "\n".join(
        [LINES[0], *(f"{line[:4]}/0{int(line[3]) + 1}{line[4:]}" for line in LINES[1:])]
    ),
    "spanish": CLEAN.replace(LINES[0], "Año,Desembarques (t),Índice"),
    "french": CLEAN.replace(LINES[0], "ANNÉE,Débarquements,PUE"),
    "portuguese": CLEAN.replace(LINES[0], "ano,Captura,Captura por unidade de esforço"),
} | {f"missing as {word}": CLEAN.replace("NA", word) for word in ("", "-", "#N/A", "n.d.", "-999")}


@pytest.mark.parametrize("form", TEXTS)
def test_text_forms(form):
    assert_clean(jb.read_stock(("stock.csv", TEXTS[form].encode())))


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac-roman"]
)
def test_encodings(encoding):
    data = jb.read_stock(("a.csv", CLEAN.replace(LINES[0], "Año,Captura,Índice").encode(encoding)))
    assert_clean(data)
    assert list(data.indices) == ["Índice"]
    assert bool(data.notices) == (not encoding.startswith("utf"))


def test_an_encoding_can_be_given():
    content = CLEAN.replace("cpue", "cpue 日本").encode("cp932")
    assert list(jb.read_stock(("a.csv", content), encoding="cp932").indices) == ["cpue 日本"]
    with pytest.raises(jb.InputError, match="cannot be read as nonsense"):
        jb.read_stock(("a.csv", content), encoding="nonsense")


def test_every_kind_of_source(tmp_path):
    path = tmp_path / "stock.csv"
    path.write_bytes(CLEAN.encode())
    by_year = FRAME.set_index("year")
    for source in (path, f'"{path}"', CLEAN, FRAME, by_year, by_year.rename_axis(None)):
        assert_clean(jb.read_stock(source))
    assert_clean(jb.read_stock(FRAME.sort_values("catch").convert_dtypes()))
    assert_clean(jb.read_stock(by_year["catch"].rename(None), by_year["cpue"]))
    assert_clean(jb.read_stock(("a.csv.gz", gzip.compress(CLEAN.encode()))))
    assert jb.read_stock(path).sources == {"stock.csv": hashlib.sha256(CLEAN.encode()).hexdigest()}


def test_a_missing_file_is_named_with_its_likely_spelling(tmp_path):
    (tmp_path / "catch.csv").touch()
    with pytest.raises(jb.InputError, match=r"no file .*cacth\.csv\. Did you mean 'catch\.csv'"):
        jb.read_stock(tmp_path / "cacth.csv")


def test_a_workbook_with_one_filled_sheet():
    dated = [[date(year, 1, 1), *rest] for year, *rest in rows(FRAME)[1:]]
    assert_clean(
        jb.read_stock(workbook(Notes=[["Hello"]], Data=[["A title"], [], list(FRAME), *dated]))
    )


def test_sheets_are_chosen_by_name_or_asked_for():
    catch, cpue = rows(FRAME[["year", "catch"]]), rows(FRAME[["year", "cpue"]])
    named = jb.read_stock(workbook(Capturas=catch, CPUE=cpue, Priors=[["r", 0.3]]))
    assert_clean(named)
    assert "'Priors' was not read" in named.notices[0]
    book = workbook(A=catch, B=cpue, C=rows(FRAME))
    with pytest.raises(jb.InputError, match=r"'A', 'B' and 'C'.*sheet="):
        jb.read_stock(book)
    assert_clean(jb.read_stock(book, sheet="C"))
    assert_clean(jb.read_stock(book, sheet={"catch": "A", "cpue": "B"}))
    assert_clean(jb.read_stock(book, book, sheet={"catch": "A", "cpue": "B"}))


def test_a_formula_without_a_result_is_not_taken_as_missing():
    table = rows(FRAME)
    table[2][2] = "=B3/960"
    with pytest.raises(jb.InputError, match=r"'cpue', 2001 \(row 3\): the formula"):
        jb.read_stock(workbook(Data=table))


# Two sheets, a merged title, dates for years and an #N/A, with the numbers of CLEAN.
XLS = Path(__file__).with_name("invented.xls").read_bytes()


def test_an_old_excel_workbook():
    assert_clean(jb.read_stock(("a.xls", XLS)))
    with pytest.raises(jb.InputError, match="is damaged"):
        jb.read_stock(("a.xls", XLS[:2000]))


def test_an_old_workbook_whose_sectors_form_a_loop_is_refused():
    content = bytearray(XLS)
    root = content.index("Root Entry".encode("utf-16-le"))
    # The root takes over the workbook's sectors as its store of short ones, and the workbook
    # becomes a short stream. Its table of short sectors is a sector of zeros: 0 leads to 0.
    content[root + 116 : root + 124] = struct.pack("<ii", 0, 512)
    content[root + 244 : root + 252] = struct.pack("<ii", 0, 100)
    table = 512 * (1 + struct.unpack_from("<i", content, 76)[0])
    content[table : table + 8] = struct.pack("<ii", -2, -2)
    content[60:68] = struct.pack("<ii", 1, 1)
    content[1024:1536] = bytes(512)
    with pytest.raises(jb.InputError, match="is damaged") as refusal:
        open_source(("a.xls", bytes(content)))
    assert "loop" in str(refusal.value.__cause__)


def ods(table, repeated=1):
    def cell(value):
        if value is None:
            return "<table:table-cell/>"
        if isinstance(value, str):
            remark = "<office:annotation><text:p>se</text:p></office:annotation>"
            return f"<table:table-cell>{remark}<text:p>{value}</text:p></table:table-cell>"
        return (
            f'<table:table-cell office:value-type="float" office:value="{value}">'
            f"<text:p>{value:.0f}</text:p></table:table-cell>"
        )

    def row(cells, times):
        blanks = '<table:table-cell table:number-columns-repeated="16000"/>'
        start = f'<table:table-row table:number-rows-repeated="{times}">'
        return f"{start}{''.join(map(cell, cells))}{blanks}</table:table-row>"

    spaces = " ".join(
        f'xmlns:{part}="urn:oasis:names:tc:opendocument:xmlns:{part}:1.0"'
        for part in ("office", "table", "text")
    )
    body = "".join([row([], 3), *(row(cells, repeated) for cells in table), row([], 10**6)])
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        sheet = f'<table:table table:name="Data">{body}</table:table>'
        archive.writestr("content.xml", f"<office:document {spaces}>{sheet}</office:document>")
    return "a.ods", stream.getvalue()


def test_an_opendocument_spreadsheet():
    data = jb.read_stock(ods(rows(FRAME)))
    assert_clean(data)
    assert list(data.indices) == ["cpue"]
    with pytest.raises(jb.InputError, match="more than 100,000 rows"):
        jb.read_stock(ods(rows(FRAME), repeated=10**9))


def test_r_files(tmp_path):
    frame = FRAME.set_axis(pd.Index(list(FRAME), dtype=object), axis=1)
    rdata.write_rds(tmp_path / "one.rds", frame)
    assert_clean(jb.read_stock(tmp_path / "one.rds"))
    tables = {"catch": frame[["year", "catch"]], "cpue": frame[["year", "cpue"]]}
    rdata.write_rda(
        tmp_path / "two.rdata", {"all": {"north": tables, "south": {"catch": frame[:3]}}}
    )
    with pytest.raises(jb.InputError, match=r"'north' and 'south'\. To choose one, give stock="):
        jb.read_stock(tmp_path / "two.rdata")
    assert_clean(jb.read_stock(tmp_path / "two.rdata", stock="north"))
    assert len(jb.read_stock(tmp_path / "two.rdata", sheet="all$south$catch").catch) == 3


def zipped(parts):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return stream.getvalue()


TOO_LARGE = {
    "20,000,000 bytes": lambda: bytes(limits.MOST_FILE_BYTES + 1),
    "bytes when unpacked": lambda: gzip.compress(bytes(limits.MOST_UNPACKED_BYTES + 1), 1),
    "when unpacked": lambda: zipped({"a": bytes(limits.MOST_UNPACKED_BYTES + 1)}),
    "200 sheets": lambda: zipped({f"xl/worksheets/{at}.xml": "" for at in range(201)}),
    "1,000,000 cells": lambda: zipped({"xl/worksheets/1.xml": "<c></c>" * 1_000_001}),
    "100,000 rows": lambda: b"2000,1\n" * 100_002,
    "2,000 columns": lambda: (b"2000" + b",1" * 2000 + b"\n") * 3,
    "500 series": lambda: b"year" + b",catch" * 501 + b"\n2000" + b",1" * 501,
    "is damaged, has a password": lambda: b"\xd0\xcf\x11\xe0" + bytes(100),
    "not a table": lambda: b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR",
}


@pytest.mark.parametrize("message", TOO_LARGE)
def test_limits_and_other_formats_are_refused(message):
    with pytest.raises(jb.InputError, match=message):
        jb.read_stock(("big", TOO_LARGE[message]()))
