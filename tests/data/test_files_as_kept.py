"""Real files get the reading that their owners meant."""

import numpy as np
import pandas as pd
import pytest

import jabbanb as jb
from jabbanb.data.reading.selection import assign_files
from tests.shared_files import SHARED, needs_shared

pytestmark = needs_shared
KEPT, STOCKS = SHARED / "files-as-kept", SHARED / "stocks"


def read(folder, **overrides):
    return jb.read_stock(**assign_files([folder]), **overrides)


def plain(path, sep=","):
    return pd.read_csv(path, sep=sep, index_col=0)


def test_razor_clam():
    data, table = read(KEPT / "razor-clam"), plain(KEPT / "razor-clam/data_huepo.csv", ";")
    np.testing.assert_array_equal(data.catch, table["ct"])
    np.testing.assert_array_equal(data.catch_cv, table["cv_ct"])
    np.testing.assert_array_equal(data.indices, table[["cpuet"]])
    np.testing.assert_allclose(data.se["cpuet"], np.sqrt(np.log(1 + table["cv_cpue"] ** 2)))


def test_anchoveta():
    data, table = jb.read_stock(KEPT / "anchoveta/ACS.csv"), plain(KEPT / "anchoveta/ACS.csv")
    surveys = table[["surveysummer", "surveyfall", "mpdh"]]
    np.testing.assert_array_equal(data.catch, table["landings"])
    np.testing.assert_array_equal(data.indices, surveys.where(surveys > 0))
    np.testing.assert_array_equal(data.se, np.where(surveys > 0, 0.3, np.nan))
    assert "zero was read as missing" in data.notices[0]
    with pytest.raises(jb.InputError, match="stacks several stocks"):
        jb.read_stock(KEPT / "anchoveta/dat_pelagics_humboldt.xlsx")


def test_halibut():
    data = read(KEPT / "halibut")
    np.testing.assert_array_equal(
        data.catch, plain(KEPT / "halibut/catchHalibut.csv", ";")["Gestion"]
    )
    assert list(data.catch_table) == ["Gestion", "Civile"]
    assert data.indices.shape[1] == 19 and data.se is None
    assert "NOT added up" in data.notices[0] and "NO standard errors" in data.notices[1]
    paired = read(KEPT / "halibut", se_pairs={"PUEMoyComm": "pueSE.Comm.4RST"}, se_scale="natural")
    cv = plain(KEPT / "halibut/seHalibut.csv", ";").iloc[:, 0] / data.indices["PUEMoyComm"]
    np.testing.assert_allclose(paired.se["PUEMoyComm"], np.sqrt(np.log(1 + cv**2)))


def test_halibut_errors_stay_unpaired_when_the_counts_happen_to_agree():
    files = assign_files([KEPT / "halibut"])
    assert (
        jb.read_stock(files["catch"], plain(files["cpue"], ";").iloc[:, :16], files["se"]).se
        is None
    )


def test_swordfish_fleets():
    data, fleets = read(KEPT / "swordfish-fleets"), plain(KEPT / "swordfish-fleets/catchSWOss3.csv")
    np.testing.assert_allclose(data.catch, fleets.sum(axis=1))
    assert len(data.catch_columns) == 11 and data.catch[1949] == 0
    assert data.indices.loc[2017].isna().all() and list(data.se) == list(data.indices)


def test_blue_shark():
    table = plain(STOCKS / "iotc-blue-shark/CatchBSH_IOTC.csv")
    data = read(STOCKS / "iotc-blue-shark")
    assert data.catch_columns == ("Nominal",) and "NOT added up" in data.notices[0]
    assert data.with_catch("EUROPA").catch.to_dict() == table["EUROPA"].dropna().to_dict()
    subset = jb.read_stock(table.reset_index()[["Year", "GAM"]])
    assert subset.catch.to_dict() == table["GAM"].to_dict() and subset.notices == ()


def test_bigeye():
    data = read(STOCKS / "iccat-bigeye")
    np.testing.assert_array_equal(data.se, plain(STOCKS / "iccat-bigeye/se.csv"))
    assert list(data.se) == ["JR2_early", "JR2_late"] and "by position" in data.notices[0]


def test_mako():
    data = read(STOCKS / "iccat-mako-north")
    assert (data.catch.index[0], data.indices.first_valid_index(), data.notices) == (1950, 1986, ())
    np.testing.assert_array_equal(
        data.se.loc[1986:], plain(STOCKS / "iccat-mako-north/SMA_NA_se.csv")
    )
    cmsy = jb.read_stock(STOCKS / "iccat-mako-cmsy/O_SMA_Catch.csv", stock="SMA.NA.C1.proof")
    assert cmsy.catch.equals(data.catch) and list(cmsy.indices) == ["bt"]


@pytest.mark.parametrize(
    "name",
    [
        "iotc-swordfish",
        "iccat-swordfish-south",
        "iccat-mako-north",
        "iccat-bigeye",
        "iccat-white-marlin",
        "iccat-blue-marlin",
    ],
)
def test_public_stocks_equal_the_csv_files(name):
    public, kept = jb.public_stock(name, STOCKS), read(STOCKS / name)
    np.testing.assert_allclose(public.catch, kept.catch)
    pd.testing.assert_frame_equal(public.indices, kept.indices)
    if kept.se is not None:
        pd.testing.assert_frame_equal(public.se, kept.se)
    assert public.notices[0].startswith("Data published in github.com/")


def test_public_blue_shark_and_cmsy_files():
    assert jb.public_stock("iotc-blue-shark", STOCKS).catch_columns == ("GAM",)
    assert jb.public_files("iccat-mako-cmsy", STOCKS)["settings"].name == "O_SMA_ID.csv"
