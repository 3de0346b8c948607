"""A year of data dropped on the workbench, and rows within a year in the Data panel."""

import pandas as pd
import pytest

import jabbanb as jb
from jabbanb_widgets import DataPanel, Workbench

YEARS = pd.Index(range(2000, 2010), name="year")
OLD = jb.StockData(
    pd.DataFrame({"catch": range(500, 600, 10)}, index=YEARS),
    pd.DataFrame({"JPN": [1.2, 0.9, 1.0, 0.7, 0.8] * 2}, index=YEARS),
)
BOXES = {"Update": "Drop or choose this year's files", "Data": "Drop or choose data files"}


def saved(folder, name, text):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


@pytest.mark.parametrize("tab", BOXES)
def test_files_that_come_one_by_one_make_one_update(drive, tmp_path, tab):
    session = jb.Session(OLD)
    session.add("Base case")
    driver = drive(Workbench, session, tab=tab)
    for name, text in (("cpue.csv", "year,JPN\n2010,0.6"), ("catch.csv", "year,catch\n2010,700")):
        driver.upload(BOXES[tab], saved(tmp_path, name, text))
        driver.settle()
    assert (session.data.catch[2010], session.data.indices.loc[2010, "JPN"]) == (700, 0.6)
    assert session.bridge_start.data == OLD and "largest catch" in driver.text
    assert "There is no catch" not in driver.text
    for _ in range(2):
        driver.press("Remove")
        driver.settle()
    assert session.data == OLD and session.bridge_start is None


def test_the_data_panel_asks_how_quarters_become_years(drive, tmp_path):
    rows = [f"{year},{n},{100 * n},{n + year % 3}" for year in YEARS for n in (1, 2, 3, 4)]
    driver = drive(DataPanel)
    text = "\n".join(["year,quarter,catch,cpue", *rows])
    driver.upload(BOXES["Data"], saved(tmp_path, "stock.csv", text))
    assert driver.settle().error.endswith("Choose under “Rows within a year”.")
    driver.set("Rows within a year", "Take each index from Q3")
    data = driver.settle().session.data
    assert (data.catch[2001], data.indices.loc[2001, "cpue"]) == (1000, 3)
