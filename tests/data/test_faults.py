"""Small invented files, in the shape of real ones that were once misread."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rdata

import jabbanb as jb
from jabbanb.data.reading.selection import assign_files
from jabbanb.scenario.resolved import resolve

FAULTS = Path(__file__).parent / "faults"


def read(fault, **options):
    return jb.read_stock(**assign_files([FAULTS / fault]), **options)


def written(path):
    return pd.read_csv(FAULTS / path)


def test_survey_times_date_their_survey():
    data = read("survey-time")
    np.testing.assert_array_equal(data.indices, written("survey-time/stock.csv")[["survey1"]])
    assert data.timing == {"survey1": 0.3} and "'year.survey1' holds times" in data.notices[0]


def test_the_stock_with_survey_times_is_overfished():
    fit = jb.fit(read("survey-time"), jb.Scenario(), warn=False)
    assert fit.summary().loc["B_Bmsy", "median"] < 0.6


def test_timing_is_saved_leaves_with_its_index_and_changes_no_fit():
    data = read("survey-time")
    assert jb.StockData.from_json(data.to_json()).timing == data.timing
    assert data.replace(indices=None).timing == {}
    undated = data.replace(timing=None)
    assert undated.fingerprint == data.fingerprint and "timing" not in undated.to_dict()


def test_spict_table():
    data, table = read("spict-table"), written("spict-table/stock.csv")
    assert data.catch.to_dict() == dict(zip(table.timeC, table.obsC, strict=True))
    assert data.indices.to_dict() == {"obsI": dict(zip(table.timeI, table.obsI, strict=True))}


def test_spict_list():
    data = read("spict-list")
    assert data.catch[[1995, 2020]].tolist() == [400, 350] and list(data.indices) == ["obsI"]
    assert data.indices["obsI"].dropna().index.tolist() == list(range(1995, 2009))
    assert "negative values" in data.notices[-1]


@pytest.mark.parametrize("names", [None, ("Spring", "Autumn")])
def test_spict_list_of_several_indices(names, tmp_path):
    def listed(*vectors):
        arrays = [np.array(each) for each in vectors]
        return dict(zip(names, arrays, strict=True)) if names else arrays

    inputs = {
        "timeC": np.arange(2000.0, 2006),
        "obsC": np.array([5.0, 6, 8, 7, 9, 4]),
        "timeI": listed([2003.25, 2005.25], [2001.75, 2002.75, 2004.75]),
        "obsI": listed([2.0, 1.5], [40.0, 30, 35]),
        "stdevfacI": listed([0.8, 1.2], [1.0, 1, 2]),
    }
    rdata.write_rds(tmp_path / "inp.rds", inputs)
    data = jb.read_stock(tmp_path / "inp.rds")
    first, second = (f"obsI {name}" for name in names) if names else ("obsI1", "obsI2")
    assert data.indices[first].dropna().to_dict() == {2003: 2, 2005: 1.5}
    assert data.indices[second].dropna().to_dict() == {2001: 40, 2002: 30, 2004: 35}
    assert data.timing == {first: 0.25, second: 0.75} and data.indices.shape[1] == 2
    assert data.se is None and data.catch.tolist() == [5, 6, 8, 7, 9, 4]
    rdata.write_rds(tmp_path / "inp.rds", inputs | {"timeC": np.arange(2000.0, 2003)})
    with pytest.raises(jb.InputError, match="'obsC' has 6 values, and 'timeC' has 3"):
        jb.read_stock(tmp_path / "inp.rds")


def test_limits():
    assert list(read("limits").indices) == ["casier"]
    assert list(read("limits", columns={"df": "index"}).indices) == ["casier", "df"]


def test_fractional_years():
    data = read("fractional-years")
    assert data.indices["Trap"][[1995, 2020]].tolist() == [2.638, 0.83]
    assert data.timing == {"Trap": 0.5} and "'1995.5' was read as 1995" in data.notices[0]


@pytest.mark.parametrize(
    ("fault", "columns", "total"),
    [
        ("second-catch", ["Catch", "RecrCatch"], 400 + 593),
        ("two-sources", ["North study", "South study"], 400 + 487),
    ],
)
def test_a_second_catch_is_asked_about(fault, columns, total):
    with pytest.raises(jb.InputError, match="fleets to add up, or alternative"):
        read(fault)
    assert read(fault, catch_columns=columns).catch[1995] == total
    assert read(fault, catch_columns=columns[0]).catch[1995] == 400


def test_one_name_two_ways():
    assert read("one-name-two-ways").indices.count().tolist() == [6]


def test_empty_se():
    data = read("empty-se")
    assert "JABBA would use 0.09" in data.notices[0] and "fixed_error=0.09" in data.notices[0]
    assert set(resolve(data, jb.Scenario(fixed_error=0.09)).observations["fixed_sd"]) == {0.09}


def test_jabbas_value_can_fill_a_gap_in_the_errors():
    data = read("empty-se").replace(se=pd.DataFrame({"Trap": [0.2]}, index=[1995]))
    rows = resolve(data, jb.Scenario(missing_se=0.09)).observations
    assert rows["se"].tolist() == [0.2] + [0.09] * 25
