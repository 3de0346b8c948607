"""New years of data come into a session, and what changed in the old years is shown."""

import pandas as pd
import pytest

import jabbanb as jb

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
YEARS = pd.Index(range(2000, 2012), name="year")
NEW = jb.StockData(
    pd.DataFrame({"LL": range(500, 620, 10), "PS": [200, 320, 250] * 4}, index=YEARS),
    pd.DataFrame({"JPN LL": [1.2, 0.9, 1.0, 0.7] * 3, "POR": [0.8, 1.1, 0.6] * 4}, index=YEARS),
    pd.DataFrame({"JPN LL": [0.1, 0.15] * 6, "POR": [0.2, 0.12, 0.3] * 4}, index=YEARS),
)
OLD = jb.StockData(*(table.loc[:2009] for table in (NEW.catch_table, NEW.indices, NEW.se)))


def upload(name, table):
    return name, table.to_csv().encode()


def files(data, first=None):
    tables = {"catch.csv": data.catch_table, "cpue.csv": data.indices, "se.csv": data.se}
    return [upload(name, table.loc[first:]) for name, table in tables.items()]


def opened(scenario=None, data=OLD):
    session = jb.Session(data)
    session.add("Base", scenario)
    return session


@pytest.mark.parametrize("first", [None, 2008, 2010])
def test_whole_series_or_only_the_new_years_give_the_same_stock(first):
    session = opened()
    assert session.add_years(*reversed(files(NEW, first))).empty
    assert session.data.fingerprint == NEW.fingerprint
    assert session.bridge_start.data == OLD
    assert session.undo() == "Add new years"
    assert session.data == OLD and session.bridge_start is None


def test_one_row_in_files_whose_names_say_nothing_and_with_names_as_r_spells_them():
    session = opened()
    texts = (
        "year,JPN.LL,POR\n2010,0.1,0.12",
        "year,LL,PS\n2010,600,320",
        "year,JPN.LL,POR\n2010,1,1.1",
    )
    session.add_years(*((f"{at}.csv", text.encode()) for at, text in enumerate(texts)))
    assert session.data.catch_table.equals(NEW.catch_table[:-1])
    assert session.data.indices.equals(NEW.indices[:-1]) and session.data.se.equals(NEW.se[:-1])
    combined = opened()
    combined.add_years("year,LL,PS,POR,POR_se\n2010,600,320,1.1,0.12")
    assert (combined.data.catch[2010], combined.data.se.loc[2010, "POR"]) == (920, 0.12)


def test_revisions_name_each_value_and_each_series_added_or_dropped():
    catch = NEW.catch_table
    catch.loc[2003, "LL"] = 583
    indices = NEW.indices.rename(columns={"POR": "TWN"})
    indices.loc[2001, "JPN LL"] = None
    given = upload("catch.csv", catch), upload("cpue.csv", indices)
    session = opened()
    with pytest.warns(UserWarning, match="without 'POR'"):
        rows = session.add_years(*given)
    values = rows[~rows["what"].str.startswith("series")].fillna(0).round(4)
    assert values.to_numpy().tolist() == [
        ["catch", "Total catch", 2003, 730, 783, 0.0726, "revised"],
        ["catch", "LL", 2003, 530, 583, 0.1, "revised"],
        ["index", "JPN LL", 2001, 0.9, 0, 0, "value dropped"],
        ["SE", "JPN LL", 2001, 0.15, 0, 0, "value dropped"],
    ]
    swapped = rows[rows["kind"] == "index"].groupby("series")["what"].first()
    assert (swapped["POR"], swapped["TWN"]) == ("series dropped", "series added")
    kept = opened()
    kept.add_years(*given, keep_others=True)
    assert list(kept.data.indices) == ["JPN LL", "POR", "TWN"]


def test_an_index_given_again_keeps_no_value_on_its_old_scale():
    session = opened()
    session.add_years(cpue=2 * NEW.indices.loc[2002:, ["POR"]])
    assert session.data.indices["POR"].first_valid_index() == 2002
    assert session.data.indices["JPN LL"].equals(OLD.indices["JPN LL"])
    with pytest.warns(UserWarning, match="If it was standardised again"):
        opened().add_years(cpue=2 * NEW.indices.loc[2008:, ["POR"]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,LL,PS\n2011,1,2", "no catch for 2010"),
        ("year,LL\n2010,1", "no 'PS' for 2010"),
        ("year,LL,PS,BB\n2010,1,2,3", "no catch column 'BB'"),
        ("year,catch (kg)\n2010,1", "is in kg"),
        ("year,quarter,LL,PS\n2010,1,1,2\n2010,2,1,2", "rows by quarter"),
    ],
)
def test_catch_that_does_not_continue_the_old_is_refused(text, message):
    session = opened()
    with pytest.raises(jb.InputError, match=message):
        session.add_years(catch=text)
    assert session.data == OLD


def test_a_total_may_continue_fleets():
    session = opened()
    session.add_years(catch="year,catch\n2009,800\n2010,900")
    assert session.data.catch.loc[2008:].tolist() == [830, 800, 900]


def test_settings_that_depend_on_the_years_are_carried_over_with_a_word():
    belief = jb.StatusPrior(quantity="B_K", median=0.4, log_sd=0.2)
    errors = (0.3,) * 9 + (0.1,)
    session = opened(jb.Scenario(catch_log_sd=errors, status_priors=[belief], q_sets=(1, 1)))
    session.add("Cut", jb.Scenario(last_index_year=2009))
    with pytest.warns(UserWarning) as caught:
        session.add_years(NEW.replace(indices=NEW.indices.assign(TWN=1.5)))
    for words in (
        "nearest old year",
        "from 2009 to 2011",
        "largest catch",
        "leaves out new values",
    ):
        assert words in str(caught[0].message)
    assert session.scenarios["Base"].catch_log_sd == (*errors, 0.1, 0.1)
    assert len(set(session.scenarios["Base"].q_sets)) == 2 and not session.problems()


def test_the_start_moves_on_with_the_next_years_update_but_not_with_a_correction():
    session = opened()
    session.add_years(catch=NEW.catch_table.loc[[2010]])
    session.add_years(cpue=NEW.indices.loc[[2010]])
    assert session.bridge_start.data == OLD
    between, same_update = session.data, session.snapshot()
    session.add_years(*files(NEW, 2011))
    assert session.bridge_start.data == between
    same_update.add_years(*files(NEW, 2011), keep_start=True)
    assert same_update.bridge_start.data == OLD
    assert jb.Session.from_bytes(session.to_bytes()).bridge_start == session.bridge_start


def test_a_survey_that_came_before_its_catch_is_not_lost():
    session = opened(data=NEW.replace(catch_table=NEW.catch_table.loc[:2009]))
    assert session.add_years(catch=NEW.catch_table.loc[[2010]]).empty
    assert session.data.indices.equals(NEW.indices[:-1]) and session.data.se.equals(NEW.se[:-1])
