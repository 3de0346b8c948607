"""Rows by week, month or quarter become years when the user says how."""

import numpy as np
import pandas as pd
import pytest

import jabbanb as jb
from jabbanb.cli._dispatch import main
from jabbanb.data.reading.formats.spict import spict_table

YEARS = np.repeat(np.arange(2000, 2005), 4)
QUARTERS = np.tile([1, 2, 3, 4], 5)
CATCH = 100.0 * QUARTERS + (YEARS - 2000)
CPUE = np.repeat([2.0, 1.7, 1.8, 1.2, 1.1], 4) * np.tile([0.7, 1.0, 1.1, 1.2], 5)
YEARLY_CATCH = [1000, 1004, 1008, 1012, 1016]
MONTHS = 3 * QUARTERS - 1


def table(**times):
    times = times or {"year": YEARS, "quarter": QUARTERS}
    return pd.DataFrame({**times, "catch": CATCH, "cpue": CPUE, "se": QUARTERS / 10})


def written(form, second=MONTHS):
    return [form.format(year, each) for year, each in zip(YEARS, second, strict=True)]


TIMES = {
    "numbers": {"year": YEARS, "quarter": QUARTERS},
    "labels": {"Año": YEARS, "Trimestre": written("T{1}", QUARTERS)},
    "decimal": {"time": YEARS + (QUARTERS - 1) / 4},
    "iso": {"date": written("{}-{:02}-15")},
    "day first": {"fecha": written("15/{1:02}/{0}")},
    "month first": {"date": written("{1}/15/{0}")},
    "year and date": {"year": YEARS, "date": written("{}-{:02}-15")},
    "year and month in one": {"period": written("{}-{:02}")},
    "year and quarter in one": {"period": written("{}Q{}", QUARTERS)},
    "timestamps": {"date": pd.to_datetime(written("{}-{:02}-15"))},
}


@pytest.mark.parametrize("times", TIMES.values(), ids=TIMES)
def test_catch_is_summed_and_an_index_and_its_errors_are_averaged(times):
    data = jb.read_stock(table(**times), periods="mean")
    assert data.catch.to_dict() == dict(zip(range(2000, 2005), YEARLY_CATCH, strict=True))
    assert data.indices["cpue"].tolist() == pytest.approx([2.0, 1.7, 1.8, 1.2, 1.1])
    assert data.se["cpue"].tolist() == pytest.approx([0.25] * 5)
    assert list(data.indices) == ["cpue"] and "were averaged too" in " ".join(data.notices)


def test_it_asks_when_not_told():
    with pytest.raises(jb.InputError, match=r"by quarter.*periods='mean'.*periods=1.*'split'"):
        jb.read_stock(table())
    with pytest.raises(jb.InputError, match="No file has rows by week"):
        jb.read_stock(table().drop_duplicates("year").drop(columns="quarter"), periods="mean")


def test_one_period_or_a_series_for_each_keeps_its_own_errors():
    third = jb.read_stock(table(), periods=3)
    assert third.indices["cpue"].tolist() == pytest.approx(CPUE[2::4])
    assert set(third.se["cpue"]) == {0.3} and third.timing == {"cpue": 0.625}
    frame = table()
    files = [frame[["year", "quarter", each]] for each in ("catch", "cpue", "se")]
    for split in (jb.read_stock(frame, periods="split"), jb.read_stock(*files, periods="split")):
        assert split.se.iloc[0].to_dict() == {f"cpue Q{n}": n / 10 for n in (1, 2, 3, 4)}
        assert split.indices["cpue Q3"].tolist() == pytest.approx(CPUE[2::4])
        assert split.catch.tolist() == YEARLY_CATCH
    with pytest.raises(jb.InputError, match=r"no value in period 7\. Choose among 1–4"):
        jb.read_stock(table(), periods=7)


def test_a_year_that_lacks_periods_is_named():
    data = jb.read_stock(table().iloc[1:-2], periods="mean")
    assert data.catch.index.tolist() == [2001, 2002, 2003]
    assert "no catch for 2000 (Q1), 2004 (Q3, Q4)" in " ".join(data.notices)
    with pytest.raises(jb.InputError, match=r"no catch for 2001 \(Q2\)"):
        jb.read_stock(table().drop(5), periods="mean")
    gap = table()
    gap.loc[5, "cpue"] = -999
    data = jb.read_stock(gap, periods="mean")
    assert data.indices.loc[2001, "cpue"] == pytest.approx(1.7)
    assert "'cpue' lacks 2001 (Q2)" in " ".join(data.notices)
    with pytest.raises(jb.InputError, match="Q2 of 2001 appears more than once"):
        jb.read_stock(pd.concat([table(), table().loc[[5]]]), periods="mean")


def test_months_by_name_and_fleet():
    months = ["enero", "feb", "mar", "abril", "mayo", "jun", "jul", "ago", "sept.", 10, 11, "dic"]
    keys = pd.MultiIndex.from_product([range(2000, 2003), months, ["LL", "PS"]])
    frame = keys.to_frame(False, ["año", "mes", "flota"]).assign(captura=[10, 1] * 36).drop(27)
    data = jb.read_stock(frame, periods="mean")
    assert data.catch_table.to_dict("list") == {"LL": [120] * 3, "PS": [12, 11, 12]}
    assert "'PS' counts as zero catch in 2001 (Feb)" in " ".join(data.notices)


@pytest.mark.parametrize("step", ["7D", "D", "MS", "ME"])
def test_dates_add_up_to_their_calendar_years(step):
    dates = pd.date_range("2000-01-01", "2003-12-31", freq=step)
    data = jb.read_stock(pd.DataFrame({"date": dates, "catch": 2.0}), periods="mean")
    assert data.catch.to_dict() == (2 * dates.year.value_counts()).to_dict()


def test_spict_with_yearly_then_quarterly_catch_and_surveys_on_their_own_times():
    inputs = {
        "timeC": np.r_[1998, 1999, YEARS + (QUARTERS - 1) / 4],
        "obsC": np.r_[900, 950, CATCH],
        "dtc": np.r_[1, 1, np.full(20, 0.25)],
        "timeI": [
            np.array([2000.1, 2000.8, 2001.1, 2001.8, 2002.1, 2002.8]),
            np.arange(2000.5, 2005),
        ],
        "obsI": [np.array([1, 3, 2, 0, 4, 7.0]), np.array([5, 3, 4, 8, 6.0])],
    }
    data = jb.read_stock(spict_table(inputs, "inp"), periods="mean")
    assert data.catch.tolist() == [900, 950, *YEARLY_CATCH]
    assert data.indices["obsI1"].dropna().tolist() == [2, 2, 5.5]
    assert data.indices["obsI2"].dropna().tolist() == [5, 3, 4, 8, 6]
    split = jb.read_stock(spict_table(inputs, "inp"), periods="split")
    assert split.timing == {"obsI1 Q1": 0.1, "obsI1 Q4": 0.8, "obsI2": 0.5}


def test_the_command_line_asks_and_is_answered(tmp_path, capsys):
    table().to_csv(path := tmp_path / "stock.csv", index=False)
    assert main(["check", str(path)]) == 1
    assert "give --periods mean" in capsys.readouterr().err
    assert main(["check", str(path), "--periods", "2"]) == 0
    assert "values of Q2 alone" in " ".join(capsys.readouterr().out.split())
