import io

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import jabbanb as jb
from tests.analyses.methods.fault_files import FAULTS
from tests.cmsy_input import CATCH, IDS
from tests.shared_files import SHARED, needs_shared


def read(catch=CATCH, ids=IDS, stock=None):
    return jb.read_cmsy(("catch.csv", catch.encode()), ("id.csv", ids.encode()), stock)


@needs_shared
def test_reads_every_mako_stock():
    folder = SHARED / "stocks/iccat-mako-cmsy"
    stocks = jb.read_cmsy(folder / "O_SMA_Catch.csv", folder / "O_SMA_ID.csv")
    assert [each.settings.index for each in stocks.values()] == ["CPUE", "CPUE", None, None]
    assert stocks["SMA.SA.C2"].settings.start == (0.6, 0.99)
    assert stocks["SMA.SA.C2"].data.catch[2015] == pytest.approx(2548.284918)


def test_reads_one_stock_or_all_with_the_files_in_either_order():
    stocks = read()
    assert stocks["NA"] == read(stock="NA")
    assert stocks["NA"].settings == read(IDS, CATCH, "NA").settings
    assert stocks["NA"].settings == jb.CmsySettings(
        r=(0.2, 0.6), start=(0.7, 0.9), mid=(2000, 0.3, 0.9), end=(0.2, 0.7), index="CPUE"
    )
    assert stocks["NA"].data.indices["CPUE"].first_valid_index() == 1995
    assert stocks["south/2"].settings == jb.CmsySettings(r="Very low", mid="default")
    assert stocks["south/2"].data.catch.index[[0, -1]].tolist() == [1992, 2009]


def test_ranges_are_found_however_their_names_are_spelt():
    names, rest = IDS.split("\n", 1)
    ids = f"{names.replace('.hi', '.High').replace('.', '_')}\n{rest}"
    stock = read(CATCH.replace("yr,ct,bt", "Year,Catch,CPUE").replace("NA\n", "-999\n"), ids, "NA")
    assert stock.settings == read(stock="NA").settings
    assert stock.data.indices.equals(read(stock="NA").data.indices)
    assert "-999 in bt" in stock.data.notices[0]


def test_an_id_row_of_years_is_not_taken_for_names():
    ids = "Stock,MinOfYear,StartYear,int.yr,EndYear,Resilience\nNA,1990,1992,1998,2005,Low\n"
    assert read(ids=ids, stock="NA").data.catch.index[[0, -1]].tolist() == [1992, 2005]


def test_both_tables_can_be_in_one_workbook(tmp_path):
    path = tmp_path / "cmsy.xlsx"
    with pd.ExcelWriter(path) as book:
        for sheet, text in {"A": IDS, "B": CATCH}.items():
            table = pd.read_csv(io.StringIO(text), keep_default_na=False)
            table.to_excel(book, sheet_name=sheet, index=False)
    assert jb.read_cmsy(path, path, "NA").settings == read(stock="NA").settings


def test_a_decimal_mark_can_be_given():
    catch, ids = "Stock;yr;ct\n", "Stock;Resilience;btype\nA;Low;None\n"
    catch += "".join(f"A;{2000 + at};1,{100 + at}\n" for at in range(15))
    files = ("catch.csv", catch.encode()), ("id.csv", ids.encode())
    assert jb.read_cmsy(*files, "A", decimal=".").data.catch[2000] == 1100


def test_reads_semicolons_and_decimal_commas():
    catch = CATCH.replace(",", ";").replace(".", ",")
    assert read(catch, stock="NA").data.indices.equals(read(stock="NA").data.indices)


@pytest.mark.parametrize(
    ("catch", "ids", "cause"),
    [
        (CATCH.replace("ct", "tonnes"), IDS, "catch.csv has no column 'ct'"),
        (CATCH.replace("south/2", "south/3"), IDS, "no stock 'south/2'.*south/3"),
        (CATCH.replace("NA,1999", "NA,1998"), IDS, "more than one row for 1998"),
        (CATCH.replace("NA,1999,190", "NA,1999,"), IDS, "no catch for 1999"),
        (CATCH.replace("NA,1990,100", "NA,1990,"), IDS, "covers only 1991"),
        (CATCH, IDS.replace("1992", "1970"), "StartYear"),
        (CATCH, IDS.replace("0.2,0.7", "0.2,"), "id.csv, stock 'NA': endb.hi is empty"),
        (CATCH, IDS.replace("0.2,0.7", "20,70"), "stock 'NA'.*end range"),
        (CATCH, IDS.replace("2000", "2020"), "stock 'NA'.*mid range is set for 2020"),
        (CATCH, IDS.replace("None", "CPUE"), "bt is empty"),
        (CATCH, IDS.replace("CPUE", "effort"), "btype"),
        (CATCH, IDS.replace("Very.low", ""), "give Resilience"),
        (CATCH, IDS.replace("south/2", "NA"), "twice"),
    ],
    ids=range(13),
)
def test_faults_are_named(catch, ids, cause):
    with pytest.raises((jb.InputError, UserWarning), match=cause):
        read(catch, ids)


def fault(name, stock=None):
    return jb.read_cmsy(FAULTS / name / "Catch.csv", FAULTS / name / "ID.csv", stock)


def test_one_bad_stock_is_named_and_the_others_are_read():
    with pytest.warns(UserWarning, match="Left out: 'gap'"):
        stocks = fault("cmsy-one-bad-stock")
    assert list(stocks) == ["good"] and "no catch for" in stocks.failures["gap"]
    with pytest.raises(jb.InputError, match="no catch for"):
        fault("cmsy-one-bad-stock", "gap")
    with pytest.raises(jb.InputError, match="no stock 'other'"):
        read(ids="Stock,Resilience\nother,Low\n")


def test_effort_creep_is_taken_out_of_the_cpue():
    given, by_hand = fault("cmsy-creep").values()
    pd.testing.assert_frame_equal(given.data.indices, by_hand.data.indices, rtol=2e-3)
    assert "creep of 2% a year" in given.data.notices[0] and not by_hand.data.notices
    assert jb.cmsy(*given).bsm.summary()["median"]["B_Bmsy"] == pytest.approx(1.12, abs=0.05)


@pytest.mark.parametrize(
    ("columns", "values", "notice"),
    [
        ("btype,e.creep", "biomass,2", "e.creep is not used"),
        ("btype,force.cmsy", "CPUE,TRUE", "take status from CMSY"),
        ("int.yr", "2000", "int.yr is not used"),
        ("sigR,empty", "0.2,NA", "'sigR' is not used"),
        ("Region,Flim,last_F,force.cmsy", "North,0.4,0.3,F", None),
    ],
)
def test_a_column_that_could_change_the_answer_is_not_dropped_in_silence(columns, values, notice):
    data = read(ids=f"Stock,Resilience,{columns}\nNA,Low,{values}\n", stock="NA").data
    assert [notice in each for each in data.notices] == [True] * bool(notice)


def test_the_default_end_range_names_its_rule_and_the_other():
    stock = fault("cmsy-default-end", "falling")
    result = jb.cmsy(*stock)
    (notice,) = (each for each in result.messages if "end range" in each)
    assert all(part in notice for part in ("0.2–0.6", "ICCAT", "decides the status", "0.01–0.4"))
    mainstream = jb.cmsy(*stock, end=(0.01, 0.4))
    status = [each.summary()["median"]["B_Bmsy"] for each in (result, mainstream)]
    assert status == pytest.approx([0.97, 0.5], abs=0.05)


@pytest.mark.filterwarnings("ignore:Left out")
@settings(max_examples=60)
@given(
    st.booleans(),
    st.integers(0, 1000),
    st.sampled_from(["", "NA", "0", "-1", "1e300", "1995.5", "x", "\n", '"']),
)
def test_any_damaged_cell_gives_stocks_or_an_input_error(in_ids, place, token):
    cells = (IDS if in_ids else CATCH).split(",")
    cells[place % len(cells)] = token
    try:
        stocks = read(**{"ids" if in_ids else "catch": ",".join(cells)})
    except jb.InputError as error:
        assert ".csv" in str(error)
    else:
        assert all(each.data.catch.notna().all() for each in stocks.values())
