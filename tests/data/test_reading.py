"""What columns mean, and what is said or asked when that is in doubt."""

import numpy as np
import pandas as pd
import pytest

import jabbanb as jb
from jabbanb.data.reading.api import inspect_stock
from jabbanb.data.reading.selection import assign_files

YEARS = range(2000, 2006)
TONS = np.array([100.0, 220, 310, 450, 380, 520])
RATE = np.array([2.0, 1.8, 1.9, 1.2, 1.1, 0.9])
NA = np.nan


def table(**columns):
    return pd.DataFrame({"year": YEARS, **columns})


def upload(text):
    return "a.csv", text.replace(" / ", "\n").encode()


def said(data):
    return " ".join(data.notices)


CATCH = table(catch=TONS)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,tons / 2000,1 / 2001,abc", r"a.csv, column 'tons', 2001 \(row 3\): 'abc' is not a"),
        ("year,tons / 2000,1 t / 2001,2 t", r"a.csv, column 'tons', 2000 .*not a number"),
        ("year,tons / 2000,1 / 2001,-5", "a.csv, column 'tons', 2001: -5 is negative"),
        ("year,tons / 2000,1 / 2003,5", "a.csv, column 'tons': there is no catch for 2001–2002"),
        ("year,tons / 2000,1 / 2001, / 2002,5", "a.csv, column 'tons': there is no catch for 2001"),
        ("year,tons / 2000,1 / 2000,5", r"2000 appears more than once \(row 2 and row 3\)"),
        ("year,tons / 2000,1 / 2001,2 / 2OO2,5", "row 4: '2OO2' is not a whole year"),
        ("year,tons / 2000,1 / 2000.5,5", "2000 appears more than once"),
        ("year,tons / 2000,1 / 2001,2 / ,3", "row 4: the year is missing"),
        ("year,tons / 2000,900 / 2001,1,200", "row 3 .* has 3 cells under 2 names"),
        ("year,tons / 2000,9,5 / 2001,1,2", "row 2 .* has 3 cells under 2 names"),
        ("year,ct,bt / 2000,900,2 / 2001,1,200, / 2002,5,1", "row 3 .* has 4 cells"),
        ("year ct bt / 2000 9 2 / 2001 2 / 2002 5 1", "row 3 has 2 cells under 3 names"),
        ('year,tons / 2000,"1 / 2001,2 / 2002,3', "row 2: a quotation mark is not closed"),
        ("year;tons / 2000;1.5 / 2001;2.5 / 2002;3,5", "2002 .*the decimal mark is '.'"),
        ("year;tons / 2000;1,234 / 2001;2,345", "'1,234' could be 1234 or 1.234.*decimal="),
        ("year,cpue / 2000,1 / 2001,2", "no catch column among 'cpue'"),
        ("a,b / 1,2 / 3,4", "no year column"),
        ("year,tons", "has no data"),
        ("year,catch_kg,catch_num / 2000,90,1 / 2001,70,4", "different units"),
        ("year,C1,C2 / 2000,9,14 / 2001,7,18", "fleets to add up, or alternative"),
        ("yr,stock,ct / 2000,North,1 / 2001,NORTH,2", "row 3: 'North' and 'NORTH' look like one"),
        ("year,yr,ct / 2000,2001,1 / 2001,2002,1", "different years in"),
        ("year,A,B / 2000,5000,0.2 / 2001,6000,0.1", "which is catch.*columns="),
        ("yr,ct / 2000,1 / 2001,1 / 2002,1 / 2000,2 / 2001,2 / 2002,2", "stacks several stocks"),
        ("yr,ct,bt / 2000,1,2 / yr,bt,ct / 2001,2,1", "stacks several stocks"),
    ],
)
def test_mistakes_are_located(text, message):
    with pytest.raises(jb.InputError, match=message):
        jb.read_stock(upload(text))


@pytest.mark.parametrize(
    ("text", "catch", "notice"),
    [
        ('year,ct / 2000,"1,234" / 2001,"2,345"', [1234, 2345], "'1,234' was read as 1234"),
        ("year;ct / 2000;987 / 2001;1.234", [987, 1234], "'1.234' was read as 1234"),
        ("year;ct / 2000;704 / 2001;702,192", [704, 702.192], "was read as 702.192"),
        ("year;ct / 2000;1.234 / 2001;2.345", [1.234, 2.345], "give decimal=','"),
        ("year;ct;bt / 2000;1.234;0,5 / 2001;2.345;0,4", [1234, 2345], "was read as 1234"),
        ("2000,5 / 2001,6", [5, 6], "no row of names"),
        ("year,ct / 1,5 / 2,6", [5, 6], "not calendar years"),
        ("year,ct,bt / 2000,5,1 / 2001,6,1 / 2002,,1", [5, 6], "no catch for 2002, so the values"),
        ("year,ct,bt / 2000,5,0 / 2001,6,1", [5, 6], r"zero was read as missing"),
        ("year,ct,effort,TAC / 2000,5,1,9 / 2001,6,1,9", [5, 6], "'effort' and 'TAC' did not"),
        ("year,LL,PS / 2000,5, / 2001,6,1", [5, 7], "empty cells in 'PS' count as zero"),
        ("year,A,B,All / 2000,5,2,7 / 2001,6,1,7", [7, 7], "'All' is the sum of the other"),
        ("year,landings,discards / 2000,5,5 / 2001,6,6", [10, 12], "added up"),
        ("year,gear,t / 2000,LL,5 / 2000,PS,2 / 2001,LL,6", [7, 6], "added up"),
        ("year,ct,Japan / 2000,5,1 / 2001,6,2", [5, 6], "'Japan' was taken as an index"),
        (
            "year,Nominal,JPN / 2000,5000, / 2001,6000,2",
            [5000, 6000],
            "'JPN' was taken as an index",
        ),
        ("year,scenario,t / 2000,a,5 / 2000,b,9 / 2001,a,6 / 2001,b,7", [5, 6], "NOT added up"),
        ("year,catch,catch_LL / 2000,5,2 / 2001,6,1", [5, 6], "'catch' is used alone"),
        ("year,Nominal,cpue / 2000,5,1 / 2001,6,2", [5, 6], "'Nominal' was taken as the catch"),
    ],
)
def test_assumptions_are_stated(text, catch, notice):
    data = jb.read_stock(upload(text))
    assert data.catch.tolist() == catch
    assert notice in said(data)


def test_a_given_decimal_mark_settles_it():
    source = upload("year;tons / 2000;1,234 / 2001;2,345")
    assert jb.read_stock(source, decimal=".").catch.tolist() == [1234, 2345]
    assert jb.read_stock(source, decimal={"catch": ","}).catch.tolist() == [1.234, 2.345]


@pytest.mark.parametrize(
    "columns", [{"A": TONS, "B": TONS * 1.01}, {"Reported": TONS, "Reconstructed": TONS * 2}]
)
def test_alternative_catches_are_never_added(columns):
    first, second = columns
    data = jb.read_stock(table(**columns))
    assert data.catch_columns == (first,) and "NOT added up" in said(data)
    assert data.with_catch(second) == jb.read_stock(table(**columns), catch_columns=second)
    assert data.with_catch(second).notices == ()


def test_catches_in_step_with_silent_names_are_asked_about():
    source = table(A=TONS, B=TONS * 2)
    with pytest.raises(jb.InputError, match="fleets to add up, or alternative"):
        jb.read_stock(source)
    assert jb.read_stock(source, catch_columns=["A", "B"]).catch.tolist() == list(3 * TONS)
    assert jb.read_stock(table(fleet1=TONS, fleet2=TONS)).catch.tolist() == list(2 * TONS)


def test_tables_may_cover_different_years():
    cpue = pd.DataFrame({"yr": [2004, 2002, 2007], "A": [1.0, 2.0, 3.0]})
    data = jb.read_stock(CATCH, cpue, pd.DataFrame({"yr": [2002, 2004], "A": [0.2, 0.4]}))
    assert data.indices["A"].dropna().to_dict() == {2002: 2, 2004: 1}
    assert data.se["A"].dropna().to_dict() == {2002: 0.2, 2004: 0.4}
    assert "no catch for 2007" in said(data)
    with pytest.raises(jb.InputError, match="no year is shared"):
        jb.read_stock(CATCH, cpue.assign(yr=[1950, 1951, 1952]))


TWO = table(JPN=RATE, TWN=RATE[::-1])
EARLY, LATE = np.array([1, 1, 1, NA, NA, NA]), np.array([NA, NA, NA, 1, 1, 1])


@pytest.mark.parametrize(
    ("sources", "notice"),
    [
        ((TWO, table(TWN=0.2, JPN=0.1)), ""),
        ((TWO, table(se_twn=0.2, seJPN=0.1)), ""),
        ((TWO, table(TWN=0.2, JPN=0.1, KOR=0.3)), "no series matches 'KOR'"),
        ((TWO, table(x=0.1, y=0.2)), "paired by position"),
        ((TWO.assign(TWN_se=0.2, JPN_se=0.1),), ""),
        ((TWO.assign(se1=0.1, se2=0.2),), "paired by position"),
        ((table(JPN=RATE, se=0.1, TWN=RATE[::-1], **{"se.1": 0.2}),), ""),
        ((upload("year,JPN,,TWN, / ,,SE,,SE / 2000,2,0.1,0.9,0.2"),), ""),
        ((upload("year,index,cpue,se / 2000,JPN,2,0.1 / 2000,TWN,0.9,0.2"),), ""),
    ],
)
def test_errors_find_their_index(sources, notice):
    data = jb.read_stock(CATCH, *sources)
    assert data.indices.loc[2000].to_dict() == {"JPN": 2, "TWN": 0.9}
    assert data.se.loc[2000].to_dict() == {"JPN": 0.1, "TWN": 0.2}
    assert notice in said(data) if notice else not data.notices


@pytest.mark.parametrize(
    ("cpue", "se"),
    [
        (TWO, table(x=0.1, y=0.2, z=0.3)),
        (table(A=EARLY, B=LATE), table(x=LATE / 10, y=EARLY / 10)),
        (table(Japan_LL=RATE, Taiwan_LL=RATE), table(Taiwan=0.1, Japan=0.2)),
    ],
)
def test_errors_that_do_not_match_are_not_paired_by_position(cpue, se):
    data = jb.read_stock(CATCH, cpue, se)
    assert data.se is None and "NO standard errors" in said(data)


def test_pairs_can_be_given():
    se = table(TWN=0.1, JPN=0.2)
    assert jb.read_stock(CATCH, TWO, se, se_pairs="position").se.loc[2000].tolist() == [0.1, 0.2]
    assert jb.read_stock(CATCH, TWO, se, se_pairs={"JPN": "TWN"}).se.loc[2000].to_dict() == {
        "JPN": 0.1
    }
    assert jb.read_stock(CATCH, TWO, se, se_pairs="none").se is None


@pytest.mark.parametrize(
    ("columns", "scale", "notice"),
    [
        ({"cv": 0.5}, None, "became standard errors"),
        ({"cv": 50}, None, "percentages"),
        ({"se": 50 * RATE}, None, "in the units of the index"),
        ({"se": 50 * RATE}, "natural", ""),
        ({"se": 0.5}, "cv", ""),
    ],
)
def test_errors_reach_the_log_scale(columns, scale, notice):
    data = jb.read_stock(table(catch=TONS, cpue=100 * RATE, **columns), se_scale=scale)
    np.testing.assert_allclose(data.se["cpue"], 0.4723807)
    assert notice in said(data)


@pytest.mark.parametrize("names", [("JPN_NW", "JPN_SE"), ("JPN", "SEN"), ("SE", "SW")])
def test_places_are_not_mistaken_for_errors(names):
    data = jb.read_stock(CATCH, table(**dict.fromkeys(names, RATE / 3)))
    assert tuple(data.indices) == names and data.se is None


def test_long_tables():
    one = jb.read_stock(upload("year,series,value / 2000,catch,5 / 2000,survey,2 / 2001,catch,6"))
    two = jb.read_stock(upload("yr,name,cpue,catch / 2000,A,1,5 / 2000,B,2,5 / 2001,A,3,6"))
    assert one.catch.tolist() == two.catch.tolist() == [5, 6]
    assert one.indices.loc[2000].to_dict() == {"survey": 2}
    assert two.indices.loc[2000].to_dict() == {"A": 1, "B": 2}


def test_series_that_follow_one_another_stay_apart():
    data = jb.read_stock(CATCH, upload("year,index,cpue / 2000,JPN,1 / 2001,JPN,2 / 2002,TWN,3"))
    assert data.indices.count().to_dict() == {"JPN": 2, "TWN": 1}


def test_errors_can_be_rows_of_a_long_table():
    data = jb.read_stock(upload("year,what,value / 2000,catch,5 / 2000,cpue,2 / 2000,se,0.2"))
    assert data.se.loc[2000].to_dict() == {"cpue": 0.2}


def test_other_numbers_in_a_catch_file_are_not_fleets():
    data = jb.read_stock(table(fleet=1, catch=TONS, price=RATE), TWO)
    assert data.catch.tolist() == list(TONS) and "'price' did not look like catch" in said(data)


def test_swapped_files_are_noticed():
    with pytest.raises(jb.InputError, match="Give the catch first"):
        jb.read_stock(TWO, CATCH)


def test_a_file_of_several_stocks_needs_a_choice():
    source = upload("Stock,yr,ct / NA,2000,1 / NA,2001,2 / SA,2000,3 / SA,2001,4")
    with pytest.raises(jb.InputError, match=r"'NA' and 'SA'\. To choose one, give stock="):
        jb.read_stock(source)
    assert jb.read_stock(source, stock="NA").catch.tolist() == [1, 2]


def test_roles_can_be_given():
    source = pd.DataFrame(
        {"when": YEARS, "a": RATE, "b": TONS, "c": 0.2, "d": TONS / RATE, "e": 0.3}
    )
    roles = {"when": "year", "a": "index", "b": "catch", "c": "se", "d": "auxiliary"}
    data = jb.read_stock(source, columns=roles | {"e": "auxiliary_se"}, name="Hake", unit="kg")
    assert (data.name, data.unit, data.catch.tolist()) == ("Hake", "kg", list(TONS))
    assert (data.se["a"].iloc[0], data.auxiliary_se["d"].iloc[0]) == (0.2, 0.3)


def test_a_role_for_one_file_leaves_the_others_alone():
    fleets = table(JPN=TONS, TWN=TONS)
    with pytest.raises(jb.InputError, match="Both the catch and the indices"):
        jb.read_stock(fleets, TWO, columns={"TWN": "ignore"})
    data = jb.read_stock(fleets, TWO, columns={"cpue": {"TWN": "ignore"}})
    assert data.catch_columns == ("JPN", "TWN") and list(data.indices) == ["JPN"]


def test_auxiliary_files_and_the_unit_in_a_name():
    catch = CATCH.rename(columns={"catch": "Landings (1000 t)"})
    data = jb.read_stock(catch, auxiliary=table(effort=RATE), auxiliary_se=table(effort=0.2))
    assert data.auxiliary["effort"].tolist() == list(RATE)
    assert (data.auxiliary_se["effort"].iloc[0], data.unit) == (0.2, "thousand t")


@pytest.mark.parametrize(
    "override",
    [
        {"columns": {"cacth": "catch"}},
        {"columns": {"catch": "landings"}},
        {"columns": {"cpue": {"catch": "ignore"}}},
        {"catch_columns": "other"},
        {"stock": "north"},
        {"sheet": "Sheet1"},
        {"se_pairs": "position"},
        {"decimal": ";"},
        {"se": table(A=0.1)},
        {"cpue": 5},
    ],
)
def test_overrides_that_cannot_apply_are_refused(override):
    with pytest.raises(jb.InputError):
        jb.read_stock(CATCH, **override)


def test_inspection_shows_every_file_even_when_reading_fails():
    inspection = inspect_stock(upload("year,ct,note / 2000,1,a / 2001,x,b"), TWO)
    assert inspection.data is None and "'x' is not a number" in inspection.error
    catch, cpue = inspection.files
    assert catch.roles == {"year": "year", "ct": "catch", "note": "ignore"}
    assert catch.preview["ct"].tolist() == ["1", "x"]
    assert cpue.roles["TWN"] == "index"
    assert inspect_stock(table(A=TONS, B=2 * TONS)).catch_choices == ["A", "B"]


def test_files_are_sorted_by_their_names():
    files = ["seSWO.csv", "SWO_NA.csv", "CatchSWO_SE.csv"]
    assert assign_files(files) == {"catch": files[2], "cpue": files[1], "se": files[0]}
    with pytest.raises(jb.InputError, match="which file is which"):
        assign_files(["catch1.csv", "catch2.csv"])
