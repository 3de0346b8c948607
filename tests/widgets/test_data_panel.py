from pathlib import Path

import pandas as pd
import pytest

import jabbanb as jb
from jabbanb_widgets import DataPanel, IndicesPanel, Workbench
from jabbanb_widgets.forms.upload import DropZone
from tests.reports.reading import text_of
from tests.shared_files import SHARED, needs_shared

DROP = "Drop or choose data files"
ONE_TABLE = "Paste or add one table"
PAIRING = "Pairing and scale of standard errors"
YEARS = range(2000, 2008)


def table(heading, row, separator="\t"):
    return "\n".join(separator.join(map(str, cells)) for cells in [heading, *map(row, YEARS)])


@pytest.fixture
def files(stock, tmp_path):
    return stock.to_csv(tmp_path / "stock")


def paste(driver, holds, text):
    driver.set(f"{ONE_TABLE} > It holds", holds)
    driver.set("Pasted text", text)
    driver.press("Read the pasted text")
    return driver.settle()


def test_uploaded_files_are_sorted_read_and_given_a_scenario(drive, stock, files):
    driver = drive(DataPanel)
    driver.upload("Drop or choose data files", *reversed(files.values()))
    session = driver.settle().session
    pd.testing.assert_frame_equal(session.data.indices, stock.indices)
    assert session.data.se is not None
    assert list(session.scenarios) == ["Base case"]
    assert "1958–2023" in driver.text
    assert driver.states == {"current"}


def test_files_add_up_and_undo_takes_them_back_with_their_data(drive, stock, files, tmp_path):
    driver = drive(DataPanel)
    for name in ("cpue", "catch", "se"):
        driver.upload(DROP, files[name])
    assert driver.settle().session.data == jb.read_stock(**files)
    driver.set("Stock > Name", "Marlin")
    (extra := tmp_path / "trawl.csv").write_text(table(["year", "Trawl"], lambda y: [y, y % 7 + 1]))
    driver.upload(DROP, extra)
    assert list(driver.settle().session.data.indices) == [*stock.indices, "Trawl"]
    assert driver.session.data.name == "Marlin"
    driver.press("Undo")
    driver.press("Files > Remove")
    assert driver.settle().session.data is None
    assert "cpue.csv waits for the catch" in driver.text and "trawl" not in driver.text
    driver.press("Clear the data")
    assert "Start with your data" in driver.text


def test_an_index_file_adds_to_a_stock_from_a_script(drive, session, stock, tmp_path):
    rows = table(["year", "Trawl", "lower", "upper"], lambda y: [y, 2 + y % 3, 1 + y % 3, 9])
    (path := tmp_path / "cpue.csv").write_text(rows)
    driver = drive(Workbench, session, tab="Production")
    driver.panel.drop_zone._receive([path])
    assert list(driver.settle().session.data.indices) == [*stock.indices, "Trawl"]
    pd.testing.assert_frame_equal(session.data.se, stock.se)
    driver.press("Put back “lower”")
    assert "lower" in driver.settle().session.data.indices
    assert [session.undo(), session.undo(), session.data] == [*["Change the data"] * 2, stock]


@pytest.mark.parametrize(
    ("tab", "box"), [("Data", DROP), ("SS3", "Drop or choose one run's files")]
)
def test_a_session_opens_in_any_box_and_unsaved_work_is_put_by(tab, box, drive, session, tmp_path):
    other = jb.Session(jb.example("shark")).save(tmp_path / "renamed.zip")
    driver = drive(Workbench, session, tab=tab)
    driver.upload(box, other)
    assert (session.data, driver.error) == (jb.example("shark"), "")
    driver.press("Recover")
    assert session.cached("fit", "Base case") is not None


@pytest.mark.parametrize("typed", ["stock", '"stock/catch.csv"; stock/cpue.csv'])
def test_files_or_a_folder_can_be_named(typed, drive, stock, files):
    driver = drive(DataPanel)
    driver.set("Or name them", typed)
    assert list(driver.settle().session.data.indices) == list(stock.indices)


def test_an_example_is_labelled_as_simulated(drive):
    driver = drive(Workbench, tab="Data")
    driver.set("Example", "Shark")
    driver.set("Stock > Name", "Blue shark")
    assert driver.session.data.fingerprint == jb.example("shark").fingerprint
    assert "<strong>Blue shark</strong><small>simulated" in driver.markup
    assert driver.get("Example") == "Choose…"


def test_priors_kept_from_another_stock_are_pointed_out(drive, session):
    driver = drive(DataPanel, session)
    assert "set up for other catch data" not in driver.text
    driver.set("Example", "Shark")
    assert "set up for other catch data" in driver.text
    driver.press("Keep them")
    assert "set up for other catch data" not in driver.text
    assert session.scenarios["Base case"].changed_settings()


def test_what_else_is_kept_from_another_stock_is_named_and_can_be_cleared(drive, stock):
    session = jb.Session(stock)
    session.cmsy_settings = jb.CmsySettings(r="Low")
    session.projection_settings = jb.ProjectionSettings(catch=(20000,))
    driver = drive(DataPanel, session)
    driver.set("Example", "Shark")
    assert "other catch data: the catch options; CMSY's ranges." in driver.text
    driver.press("Start afresh with this stock")
    assert (session.cmsy_settings, session.projection_settings) == (None, None)
    assert (session.data, session.unsaved) == (jb.example("shark"), True)
    assert session.scenarios == {"Base case": jb.Scenario()}
    driver.press("Undo")
    assert session.cmsy_settings.r == "Low"


def test_the_same_path_can_be_entered_again_in_an_empty_session(drive, files):
    driver = drive(DataPanel)
    driver.set("Or name them", "stock")
    driver.settle().session.replace_with(jb.Session())
    driver.set("Or name them", "stock")
    assert driver.settle().session.data is not None
    assert driver.get("Or name them") == "stock"


def test_what_was_read_downloads(drive, session):
    driver = drive(DataPanel, session)
    driver.press("Download this table")
    assert b"Longline,index" in driver.downloads["what_was_read.csv"]


def test_a_bad_file_is_explained_and_the_data_are_kept(drive, session, stock, tmp_path):
    bad = tmp_path / "catch.csv"
    bad.write_text(table(["year", "catch"], lambda y: [y, -5 if y == 2003 else 10], ","))
    driver = drive(DataPanel, session)
    driver.upload("Drop or choose data files", bad)
    assert "catch.csv" in driver.settle().error
    assert "2003" in driver.error
    assert session.data == stock
    driver.set("Or name them", "nowhere.csv")
    assert "nowhere.csv" in driver.settle().error


def test_a_named_file_is_read_again_once_mended(drive, tmp_path):
    driver, path = drive(DataPanel), tmp_path / "catch.csv"
    path.write_text(table(["year", "catch"], lambda year: [year, "lots"], ","))
    driver.set("Or name them", "catch.csv")
    assert driver.settle().error
    path.write_text(table(["year", "catch"], lambda year: [year, 7], ","))
    driver.press("Read again")
    assert driver.settle().session.data.catch[2000] == 7


def test_pasted_tables_add_up_to_a_stock(drive):
    driver = drive(DataPanel)
    indices = table(["Año", "Palangre"], lambda year: [year, "1,5"])
    assert "waits for the catch" in paste(driver, "Indices", indices).text
    catch = table(["Año", "Captura"], lambda year: [year, 100])
    data = paste(driver, "Catch, or all in one", catch).session.data
    assert (data.catch[2003], data.indices.loc[2003, "Palangre"]) == (100, 1.5)


def test_roles_and_the_decimal_mark_can_be_overridden(drive):
    driver = drive(DataPanel)
    paste(driver, "catch", table(["year", "catch", "cpue"], lambda y: [y, "1,234", y - 1999]))
    group = "Catch: The pasted catch text"
    for mark, expected in ((",", 1.234), (".", 1234)):
        driver.set(f"{group} > Decimal mark", mark)
        assert driver.settle().session.data.catch[2000] == expected
    driver.set(f"{group} > cpue", "Ignore")
    data = driver.settle().session.data
    assert (data.indices.shape[1], data.catch[2000]) == (0, 1234)


def test_errors_can_be_paired_and_scaled_by_hand(drive):
    driver = drive(DataPanel)
    paste(driver, "catch", table(["year", "catch"], lambda year: [year, 100]))
    paste(driver, "cpue", table(["year", "North", "South"], lambda year: [year, 2, 4]))
    paste(driver, "se", table(["year", "x", "y", "z"], lambda year: [year, 0.1, 0.2, 0.4]))
    assert f"To pair them yourself, use “{PAIRING}”" in driver.text
    driver.set(f"{PAIRING} > South", "z")
    driver.settle().set(f"{PAIRING} > They are", "In index units")
    se = driver.settle().session.data.se
    assert se.loc[2000, "South"] == pytest.approx(0.1, abs=0.001)
    assert "North" not in se


def test_a_workbook_that_does_not_say_which_sheet_asks(drive, stock, tmp_path):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        stock.catch_table.to_excel(book, sheet_name="A")
        stock.indices.to_excel(book, sheet_name="B")
    driver = drive(DataPanel)
    driver.upload("Drop or choose data files", path)
    assert "several tables" in driver.settle().error
    driver.set("Sheet", "A")
    driver.settle().set("Catch: book.xlsx > Indices", "B")
    assert list(driver.settle().session.data.indices) == list(stock.indices)


def test_fleets_are_chosen_by_ticking(drive):
    driver = drive(DataPanel, jb.Session(jb.example("recovery")))
    first, *others = driver.session.data.catch_table
    for name in others:
        driver.set(f"Catch > {name}", False)
    driver.set(f"Catch > {first}", False)
    assert "Keep one" in driver.error
    assert driver.session.data.catch_columns == (first,)
    assert driver.get(f"Catch > {first}")


def test_names_are_never_markup(drive, stock):
    name = "<img src=x onerror=alert(1)> $a$"
    data = stock.replace(
        indices=stock.indices.rename(columns={"Survey": name}), se=None, name=name, notices=[name]
    )
    session = jb.Session(data)
    session.add(name)
    for kind in (DataPanel, IndicesPanel):
        driver = drive(kind, session)
        driver.press("Show code")
        assert "<img" not in driver.markup
        assert "<code>&lt;img src=x onerror=alert(1)&gt; $a$</code>" in driver.markup


def test_an_upload_is_joined_from_pieces_and_stays_in_its_folder():
    received = []
    zone = DropZone("Files", received.extend)
    zone._handle_custom_msg({"type": "begin"}, [])
    for at, name, piece in ((0, "../a.csv", b"12"), (0, "../a.csv", b"34"), (1, "..\\a.csv", b"5")):
        zone._handle_custom_msg({"type": "piece", "file": at, "name": name}, [memoryview(piece)])
    zone._handle_custom_msg({"type": "end"}, [])
    assert [(path.name, path.read_bytes()) for path in received] == [
        ("a.csv", b"1234"),
        ("a.csv", b"5"),
    ]
    assert all(path.is_relative_to(zone._folder) for path in received)


@needs_shared
def test_a_stock_is_chosen_from_an_r_file(drive):
    driver = drive(DataPanel)
    driver.set("Or name them", str(SHARED / "stocks" / "iccat.rdata"))
    assert driver.settle().session.data is None
    assert "To choose one, use “Stock”" in driver.error
    driver.set("Not loaded > Stock", "bet")
    assert driver.settle().session.data.name == "bet"
    assert not driver.error


def test_survey_times_go_from_their_file_to_a_paper_that_says_overfished(drive, tmp_path):
    driver = drive(Workbench, tab="Data")
    driver.upload(DROP, Path(__file__).parents[1] / "data/faults/survey-time/stock.csv")
    assert list(driver.settle().session.data.indices) == ["survey1"]
    assert "year.survey1" in driver.text and "columns=" not in driver.text
    driver.session.paper = jb.PaperDetails(sections=["status", "notices"])
    driver.tab("Paper")
    driver.press("Export the paper")
    assert not driver.settle().error
    text = " ".join(text_of(tmp_path / "paper" / "paper.docx").split())
    assert "The stock was overfished (" in text.partition("Keywords")[0]
    assert "year.survey1" in text and "columns=" not in text
