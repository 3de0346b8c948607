"""Tables laid out as assessors keep them give the numbers that a plain table does."""

import numpy as np
import pandas as pd
import pytest

import jabbanb as jb

# The catch is 5, 7 and 9 in 2000–2002, and the index is 2, 1.5 and 1.
SAME = {
    "merged names": "Year,Catch,,CPUE / ,LL,PS, / 2000,1,4,2 / 2001,6,1,1.5 / 2002,4,5,1",
    "groups above": ",Catch,,CPUE / Year,LL,PS,JPN / 2000,1,4,2 / 2001,6,1,1.5 / 2002,4,5,1",
    "fleets and index": "Year,LL,PS,CPUE / 2000,1,4,2 / 2001,6,1,1.5 / 2002,4,5,1",
    "parts and total": "Year,A,B,All,CPUE / 2000,1,4,5,2 / 2001,6,1,7,1.5 / 2002,4,5,9,1",
    "rate": "Year,Catch,Catch/day / 2000,5,2 / 2001,7,1.5 / 2002,9,1",
    "units": "Year,Catch,CPUE / yr,t,kg/h / 2000,5,2 / 2001,7,1.5 / 2002,9,1",
    "footnotes": "Year,Catch,CPUE / FY2000,5,2 / 2001a,7*,1.5 / 2002 (p),9,1 / 2002 provisional",
    "summaries": "Year,ct,bt / 2000,5,2 / 2001,7,1.5 / 2002,9,1 / ,21, / 2000-2002,7,1.5 / 1,Note,",
    "side by side": "Year,ct,,Year,bt / 2000,5,,2002,1 / 2001,7,,2001,1.5 / 2002,9,,2000,2",
    "folded": "Year,ct,bt,Year,ct,bt / 2000,5,2,2002,9,1 / 2001,7,1.5,,,",
    "comment": "# year ct bt / 2000 5 2 / 2001 7 1.5 / 2002 9 1",
    "limits": "yr,ct,CPUE,2.5%,97.5% / 2000,5,2,1,3 / 2001,7,1.5,1,2 / 2002,9,1,0.5,2",
    "named limits": "yr,ct,JPN,JPN_lo,JPN_hi / 2000,5,2,1,3 / 2001,7,1.5,1,2 / 2002,9,1,0.5,2",
    "others": "yr,ct,bt,Agreed TAC,Vessels / 2000,5,2,9,3 / 2001,7,1.5,9,4 / 2002,9,1,9,5",
    "logs": "yr,ct,est,log_est / 2000,5,2,0.69 / 2001,7,1.5,0.41 / 2002,9,1,0",
    "SE first": "yr,SE,CPUE,ct / 2000,0.1,2,5 / 2001,0.1,1.5,7 / 2002,0.1,1,9",
}
# The catch alone.
CATCHES = {
    "merged names": "Year,Catch, / ,LL,PS / 2000,1,4 / 2001,6,1 / 2002,4,5",
    "subtotal": "Year,LL,PS,Subtotal,GN / 2000,1,2,3,2 / 2001,5,1,6,1 / 2002,4,4,8,1",
    "two levels": "yr,LL,PS,Total A,GN,Total B,Total / 2000,1,2,3,2,2,5 / 2001,5,1,6,1,1,7"
    " / 2002,4,4,8,1,1,9",
    "advice": "Year,LL,PS,Advised catch / 2000,1,4,8 / 2001,6,1,8 / 2002,4,5,8",
    "total and more": "Year,LL,PS,Total,Fish / 2000,1,4,5,9 / 2001,6,1,7,3 / 2002,4,5,9,6",
    "shares": "Year,LL,PS,% LL,Mean weight / 2000,1,4,20,3 / 2001,6,1,86,3 / 2002,4,5,44,2",
    "quarters": "Year,Quarter,Catch / 2000,1,2.5 / 2000,2,2.5 / 2001,1,3.5 / 2001,2,3.5 / 2002,1,9",
    "database": "YearC,Gear,Qty_t,RecID / 2000,LL,1,1 / 2000,PS,4,2 / 2001,LL,7,3 / 2002,LL,9,4",
    "year once": "Year,Gear,Catch / 2000,LL,1 / ,PS,4 / 2001,LL,6 / ,PS,1 / 2002,LL,4 / ,PS,5",
    "gear once": "Gear,Year,Catch / LL,2000,1 / ,2001,6 / ,2002,4 / PS,2000,4 / ,2001,1 / ,2002,5",
}


def upload(text, name="a.csv"):
    return name, text.replace(" / ", "\n").encode()


@pytest.mark.parametrize("layout", SAME)
def test_catch_and_index(layout):
    data = jb.read_stock(upload(SAME[layout]))
    assert data.catch.to_dict() == {2000: 5, 2001: 7, 2002: 9}
    assert data.indices.to_numpy().tolist() == [[2], [1.5], [1]]


@pytest.mark.parametrize("layout", CATCHES)
@pytest.mark.parametrize("cpue", [None, upload("year,JPN / 2000,2 / 2001,1")])
def test_catch_is_counted_once(layout, cpue):
    data = jb.read_stock(upload(CATCHES[layout]), cpue)
    assert data.catch.to_dict() == {2000: 5, 2001: 7, 2002: 9}
    assert list(data.indices) == (["JPN"] if cpue else [])


@pytest.mark.parametrize("names", ["DK,SE", "GH,CI", "EEZ,High seas", "Retained,Discards"])
def test_fleets_are_not_mistaken_for_errors_or_limits(names):
    data = jb.read_stock(upload(f"Year,{names} / 2000,100,40 / 2001,60,90 / 2002,70,20"))
    assert data.catch.tolist() == [140, 150, 90]


def test_indices_named_like_limits_stay_if_they_enclose_nothing():
    cpue = upload("year,JPN,Lower Bay,Upper Bay / 2000,2,5,7 / 2001,1,4,6")
    assert jb.read_stock(upload("year,ct / 2000,5 / 2001,7"), cpue).indices.shape[1] == 3


def test_errors_kept_in_both_files_are_no_indices():
    catch, se = upload("year,ct / 2000,5 / 2001,7"), upload("year,JPN / 2000,0.2")
    data = jb.read_stock(catch, upload("year,JPN,JPN_se / 2000,2,0.1"), se)
    assert list(data.indices) == ["JPN"] and data.se.loc[2000].tolist() == [0.2]


def test_a_row_of_units_gives_the_unit():
    assert jb.read_stock(upload("Year,Catch / ,(1000 t) / 2000,5 / 2001,7")).unit == "thousand t"


def test_nines_are_missing_only_where_they_cannot_be_real():
    data = jb.read_stock(upload("yr,ct,cpue A,cpue B / 2000,999,999,999 / 2001,7,2,800"))
    assert data.catch[2000] == 999 and "999 was read as missing in 'cpue A'" in data.notices[0]
    np.testing.assert_array_equal(data.indices.loc[2000], [np.nan, 999])


def test_years_across_can_be_seasons_or_hold_several_stocks():
    years = "2000/01,2001/02,2002/03,2003/04"
    source = upload(f"Species,Gear,{years} / SWO,LL,1,2,3,4 / BET,LL,5,6,7,8 / BET,PS,9,1,5,1")
    with pytest.raises(jb.InputError, match="'SWO' and 'BET'"):
        jb.read_stock(source)
    assert jb.read_stock(source, stock="BET").catch.to_dict() == {
        2000: 14, 2001: 7, 2002: 12, 2003: 9,
    }  # fmt: skip


def test_row_numbers_and_titles_that_pandas_kept():
    frame = pd.DataFrame({"Obs": range(1, 8), "year": range(2000, 2007), "catch": 5.0})
    assert jb.read_stock(frame).indices.empty
    titled = pd.DataFrame([["year", "catch"], [2000, 5], [2001, 7]], columns=["Hake", "Unnamed: 1"])
    assert jb.read_stock(titled).catch.to_dict() == {2000: 5, 2001: 7}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "Gear,2000,2001,2002,2003 / LL,1,2,3,4 / Gear,2004,2005,2006,2007 / LL,5,6,7,8",
            "second row of years at row 3",
        ),
        ("yr,LL,Total A,PS,Total B / 2000,1,9,2,7 / 2001,2,5,1,8", "not sums of the columns"),
        ("yr,ct / 2000,1 / 2001,2 / yr,A,B / 2000,1,2 / 2001,2,1", "stacks several"),
        ("year,ct / 98,1 / 99,2 / 00,3 / 01,4", "two digits"),
        (
            "Gear,yr,ct / LL,2000,1 / LL,2001,1 / ,2002,1 / ,2000,1 / ,2001,1",
            "'Gear', row 4 is empty",
        ),
    ],
)
def test_what_cannot_be_settled_is_refused(text, message):
    with pytest.raises(jb.InputError, match=message):
        jb.read_stock(upload(text))


def test_files_in_the_wrong_order_are_told_by_their_names():
    catch, cpue, se = (
        upload("year,JPN / 2000,0.5 / 2001,0.4", f"{name}.csv") for name in ("catch", "cpue", "se")
    )
    for files in ((cpue, catch), (catch, se, cpue)):
        with pytest.raises(jb.InputError, match="swap the two"):
            jb.read_stock(*files)
