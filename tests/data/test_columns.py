"""A column earns its role by its values. The names here mean nothing to the reader."""

import numpy as np
import pandas as pd
import pytest

import jabbanb as jb
from jabbanb.data.reading.roles.companions import companions
from tests.shared_files import SHARED, needs_shared

YEARS = np.arange(1995, 2020)
RANDOM = np.random.default_rng(3)
STOCK = np.exp(-0.06 * np.arange(25))
CATCH = pd.DataFrame({"year": YEARS, "catch": RANDOM.integers(300, 900, 25)})


def noise(sd):
    return np.exp(RANDOM.normal(0, sd, 25))


INDEX, OTHER, CV = 3 * STOCK * noise(0.15), 8 * STOCK * noise(0.2), 0.2 * noise(0.25)


def table(**columns):
    return pd.DataFrame({"vuosi": YEARS, **columns}).round(4)


def said(data):
    return " ".join(data.notices)


@pytest.mark.parametrize(
    "others",
    [
        {"aika": YEARS + 0.4},
        {"rivi": np.arange(1, 26)},
        {"alue": 7},
        {"kuu": RANDOM.integers(5, 8, 25)},
        {"paiva": RANDOM.integers(140, 170, 25)},
        {"vedot": RANDOM.integers(40, 90, 25)},
        {"hajonta": CV},
        {"hajonta": CV, "virhe": CV * INDEX},
        {"se": CV, "paino": 1 / CV**2},
        {"ala": INDEX * (1 - 5 * CV), "yla": INDEX * (1 + 5 * CV)},
        {f"k{at}x": INDEX * np.exp(z * CV) for at, z in enumerate([-2, -0.7, 0.7, 2])},
        {"ala": INDEX * np.exp(-2 * CV) * noise(0.02), "yla": INDEX * np.exp(1.5 * CV)},
        {"paunat": INDEX * 2.2046},
        {"logaritmi": np.log(INDEX)},
        {"rysa_var": (CV * INDEX) ** 2},
    ],
    ids="+".join,
)
@pytest.mark.parametrize("combined", [False, True])
def test_what_is_no_index_stays_out_with_a_notice(others, combined):
    cpue = table(rysa=INDEX, **others, trooli=OTHER)
    if combined:
        cpue.insert(1, "catch", CATCH["catch"])
    data = jb.read_stock(*([cpue] if combined else [CATCH, cpue]))
    assert list(data.indices) == ["rysa", "trooli"]
    assert all(f"'{name}'" in said(data) for name in others.keys() - {"se"})


def test_what_stayed_out_can_be_put_back():
    cpue = table(rysa=INDEX, aika=YEARS + 0.4, paunat=INDEX * 2.2046)
    data = jb.read_stock(CATCH, cpue, columns={"aika": "index", "paunat": "index"})
    assert list(data.indices) == ["rysa", "aika", "paunat"] and data.timing == {}


def test_a_column_in_doubt_stays_with_a_notice():
    data = jb.read_stock(CATCH, table(rysa=INDEX, virhe=0.2 * INDEX * noise(0.1)))
    assert data.indices.shape[1] == 2 and "could be the error" in said(data)


def test_a_second_unit_takes_its_errors_with_it():
    data = jb.read_stock(CATCH, table(kg=INDEX, se=CV, g=1000 * INDEX, sd=1000 * CV * INDEX))
    np.testing.assert_allclose(data.se, CV[:, None], atol=1e-4)


def test_of_two_errors_that_of_the_log_is_used():
    data = jb.read_stock(CATCH, table(rysa=INDEX, SD_mt=CV * INDEX, SD_log=CV))
    np.testing.assert_allclose(data.se["rysa"], CV, atol=1e-4)


@pytest.mark.parametrize(
    "others",
    [
        {"sileä": np.linspace(2, 0.5, 25)},
        {"lyhyt": np.where(YEARS > 2016, 2.0, np.nan)},
        {"luku": (100 * STOCK * noise(0.1)).round()},
        {"lähellä": 2000 * noise(0.02)},
        {"pieni": 0.3 * STOCK * noise(0.2), "suuri": 30 * STOCK * noise(0.2)},
    ],
    ids="+".join,
)
def test_real_indices_stay(others):
    assert list(jb.read_stock(CATCH, table(rysa=INDEX, **others)).indices) == ["rysa", *others]


def test_simulated_indices_of_the_same_years_all_stay():
    random = np.random.default_rng(0)
    for _ in range(100):
        years = random.choice([4, 10, 30])
        biomass = np.exp(np.cumsum(random.normal(-0.03, 0.08, years)))
        columns = {
            name: (q * biomass * np.exp(random.normal(0, 0.2, years))).round(3)
            for name, q in zip("abcd", random.choice([0.3, 1, 5, 100], 4), strict=True)
        }
        assert companions(columns, list(columns), [], list(columns)) == {}


@pytest.mark.parametrize(
    "text",
    [
        "timeC,obsC,timeI,obsI / 2000,5,2001.5,2 / 2001,6,2002.5,3 / 2002,7,,",
        "obsC,timeC,obsI,timeI / 5,2000,2,2001.5 / 6,2001,3,2002.5 / 7,2002,NA,NA",
        "Time C,Obs C,Time I,Obs I / 2.000,5,2001.5,2 / 2.001,6,2002.5,3 / 2.002,7,,",
        "timeC;timeI;obsC;obsI / 2000;2001,5;5;2 / 2001;2002,5;6;3 / 2002;;7;",
        "year,catch,date,survey / 2000,5,2001.5,2 / 2001,6,2002.5,3 / 2002,7,,",
        "year,catch,survey,time / 2000,5,, / 2001,6,2,2001.5 / 2002,7,3,2002.5",
        "time,what,value / 2e+03,catch,5 / 2001,catch,6 / 2002,catch,7 / 2001.5,cpue,2 / 2002.5,cpue,3",  # noqa: E501
    ],
)
def test_a_series_is_dated_by_its_own_times(text):
    data = jb.read_stock(text.replace(" / ", "\n"))
    [(name, index)] = data.indices.items()
    assert data.catch.to_dict() == {2000: 5, 2001: 6, 2002: 7}
    assert index.dropna().to_dict() == {2001: 2, 2002: 3} and data.timing == {name: 0.5}


@pytest.mark.parametrize(
    ("times", "message"), [("2001.2,2001.7", "2001 appears more than once"), ("2001.5,", "missing")]
)
def test_times_that_do_not_date_one_value_a_year_are_refused(times, message):
    one, other = times.split(",")
    with pytest.raises(jb.InputError, match=message):
        jb.read_stock(f"timeC,obsC,timeI,obsI\n2000,5,{one},2\n2001,6,{other},3")


def test_indices_that_repeat_each_other_for_some_years_are_pointed_out():
    data = jb.read_stock(CATCH, table(a=INDEX, b=np.where(YEARS < 2000, INDEX, OTHER)))
    assert "'a' and 'b' are the same series in 1995–1999" in said(data)


def test_a_change_of_unit_is_pointed_out():
    later = np.where(YEARS > 2009, 1000, 1)
    data = jb.read_stock(CATCH.assign(catch=CATCH["catch"] * later), table(a=INDEX * 100 / later))
    assert [each.split(" about")[0] for each in data.notices] == [
        "The catch rises",
        "Index 'a' falls",
    ]
    assert all("from 2009 to 2010" in each for each in data.notices)


@pytest.mark.parametrize("errors", [CV, 0.2])
@pytest.mark.parametrize("scale", [0.2, 1, 500])
def test_swapped_indices_and_errors_are_pointed_out(errors, scale):
    cpue, se = table(a=INDEX * scale), table(a=errors)
    assert "look swapped" in said(jb.read_stock(CATCH, se, cpue))
    assert "look swapped" not in said(jb.read_stock(CATCH, cpue, se))


@pytest.mark.parametrize(("name", "scale"), [("cpue.csv", 1000), ("b.csv", 1)])
def test_an_index_file_is_not_read_as_catch(name, scale):
    file = name, table(rysa=INDEX * scale).to_csv(index=False).encode()
    for given in ([file], [file, table(a=OTHER)]):
        with pytest.raises(jb.InputError, match="was given as the catch, but"):
            jb.read_stock(*given)
    assert len(jb.read_stock(file, columns={"rysa": "catch"}).catch) == 25


@needs_shared
def test_swordfish():
    catch, cpue = (
        SHARED / f"stocks/iotc-swordfish/{each}SWO_IOTC.csv" for each in ("Catch", "cpue")
    )
    data = jb.read_stock(catch, cpue)
    assert data.indices.shape[1] == 6
    assert "'JPN.II' and 'JPN.II3' are the same series in 1994–1999" in said(data)
    with pytest.raises(jb.InputError, match="was given as the catch, but"):
        jb.read_stock(("b.csv", cpue.read_bytes()))
    assert "sum of the other" not in said(jb.read_stock(("catch.csv", cpue.read_bytes()), cpue))
