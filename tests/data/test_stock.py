import json
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import jabbanb as jb
from jabbanb.data.review import concerns

YEARS = [2000, 2001, 2002]


def table(index=YEARS, **columns):
    return pd.DataFrame(columns, index=index)


CATCH = table(low=[1, 2, 3], high=[np.nan, 4, 6], holed=[1, np.nan, 3])
SMALL = jb.StockData(CATCH, table(a=[1, 2, None]), table(a=[0.1, 0.2, None]), catch_columns="low")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"catch_table": table(low=[1, -2, 3])}, "'low', 2001: -2 is negative"),
        ({"catch_table": table(low=[1, "x", 3])}, "'low', 2001: 'x' is not a number"),
        ({"catch_table": table(low=[1, np.inf, 3])}, "2001: inf is too large"),
        ({"catch_table": table([2000, 2001, 2004], low=[1, 2, 3])}, "no catch for 2002–2003"),
        ({"catch_table": table([2000, 2001, 2001], low=[1, 2, 3])}, "more than one row for 2001"),
        ({"catch_table": table([2000, 2000.5, 2001], low=[1, 2, 3])}, "'2000.5' is not a year"),
        ({"catch_table": table([1, 2, 2001], low=[1, 2, 3])}, "limit is 1000 years"),
        ({"catch_table": table(low=[0, 0, 0])}, "zero in every year"),
        ({"catch_table": [1, 2]}, "must be a DataFrame"),
        ({"indices": table(a=[1, 0, 1])}, "'a', 2001: 0 is not above zero"),
        ({"se": table(b=[1, 1, 1])}, "'b' must be named after its series"),
        ({"catch_columns": "holed"}, "no catch for 2001"),
        ({"catch_columns": "hihg"}, "Did you mean 'high'"),
        ({"catch_columns": ["low", "low"]}, "chosen twice"),
        ({"catch_columns": []}, "no catch column is chosen"),
        ({"catch_cv": pd.Series(-0.1, YEARS)}, "is negative"),
        ({"name": 3}, "as text"),
        ({"nmae": "x"}, "Did you mean 'name'"),
    ],
)
def test_bad_data_are_refused(arguments, message):
    with pytest.raises(jb.InputError, match=message):
        SMALL.replace(**arguments)


def test_another_catch_keeps_its_own_years_and_changes_the_fingerprint():
    late = SMALL.with_catch("high")
    assert late.catch.to_dict() == {2001: 4, 2002: 6}
    assert late.fingerprint != SMALL.fingerprint == SMALL.replace(name="Renamed").fingerprint


def test_errors_leave_with_their_index(stock):
    assert list(stock.replace(indices=stock.indices[["Survey"]]).se) == ["Survey"]
    assert stock.replace(indices=None).se is None


def test_it_cannot_be_changed_from_outside():
    source = table(catch=[1.0, 2.0, 3.0])
    data = jb.StockData(source)
    for handed_out in (source, data.catch, data.catch_table):
        handed_out.iloc[0] = 99
    assert data.catch.tolist() == data.catch_table["catch"].tolist() == [1, 2, 3]


def test_it_survives_json_and_pickle(stock):
    for data in (
        stock,
        SMALL.replace(catch_cv=pd.Series(0.1, YEARS), auxiliary=table(e=[1, 2, 3])),
    ):
        assert jb.StockData.from_json(data.to_json()) == data == pickle.loads(pickle.dumps(data))


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.sampled_from(["a", "low", ""]),
    lambda inner: (
        st.lists(inner, min_size=3, max_size=3)
        | st.dictionaries(st.sampled_from(["a", "low"]), inner)
    ),
    max_leaves=6,
)


@settings(max_examples=120)
@given(st.sampled_from([*SMALL.to_dict(), "extra"]), JSON)
def test_damaged_json_gives_data_or_an_input_error(key, value):
    try:
        data = jb.StockData.from_json(json.dumps(SMALL.to_dict() | {key: value}))
    except jb.InputError:
        return
    assert jb.StockData.from_json(data.to_json()) == data


def test_the_repr_shows_series_and_notices():
    text = repr(SMALL.replace(notices=["Mind this."], simulated=True))
    assert "(simulated): catch in t for 2000–2002, 1 index" in text
    assert "catch, not used" in text and "Notice: Mind this." in text


def test_csv_files_read_back_and_hold_no_formula(tmp_path):
    data = jb.example("recovery")
    renamed = {"Survey": "=1+1"}
    data = data.replace(
        indices=data.indices.rename(columns=renamed), se=data.se.rename(columns=renamed)
    )
    files = data.to_csv(tmp_path / "new")
    assert jb.read_stock(**files).fingerprint == data.fingerprint
    assert ",=" not in files["cpue"].read_text(encoding="utf-8")
    assert "simulated" in (tmp_path / "new" / "SIMULATED.txt").read_text(encoding="utf-8")


def test_concerns_point_to_likely_mistakes(stock):
    assert concerns(stock) == []
    catch, indices = stock.catch_table, stock.indices
    catch.loc[1990] *= 100
    catch.loc[2000] = 0
    catch.loc[2023] /= 5
    indices["Copy"] = 3 * indices["Survey"]
    found = " ".join(concerns(stock.replace(catch_table=catch, indices=indices)))
    for part in ("in 1990 is over", "zero in 2000", "sharply in 2023", "'Survey' and 'Copy'"):
        assert part in found
