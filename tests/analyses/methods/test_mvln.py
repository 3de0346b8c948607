import numpy as np
import pandas as pd
import pytest

import jabbanb as jb
from jabbanb.analyses.ss3.entry import Ss3Entry
from jabbanb.analyses.ss3.grid import Ss3Grid
from tests.shared_files import SHARED, needs_shared
from tests.ss3_output import FIRST, LAST, Output


@pytest.fixture(scope="module")
def run():
    return Output().read(mcmc=600)


@needs_shared
def test_swordfish_has_the_status_that_stock_synthesis_reports():
    status = jb.mvln(jb.read_ss3(SHARED / "ss3/iotc_swordfish_3.30.15"), seed=1).status(2018)
    assert status.shape == (10_000, 2)
    np.testing.assert_allclose(status.median(), [1.51032, 0.783214], rtol=0.005)
    np.testing.assert_allclose(status.std(), [0.147741, 0.088956], rtol=0.02)
    assert np.log(status).corr().iloc[0, 1] == pytest.approx(-0.866, abs=0.002)


@needs_shared
@pytest.mark.parametrize(
    ("folder", "year", "expected"),
    [
        ("iotc_swordfish_3.30.15", 2018, (1.51032, 0.783214)),
        ("simple_3.30.13", 2001, (5613.51 / 15580, 2.23036 * 0.101083 / 0.0938762)),
        ("simple_small_3.30.25", 2022, (9552.99 / 13787.7, 0.226617 / 0.197529)),
    ],
)
def test_verification_tables_agree_with_real_runs(folder, year, expected):
    result = jb.mvln(jb.read_ss3(SHARED / "ss3" / folder))
    assert result.run.last_year == year
    np.testing.assert_allclose(result.summary()["median"], expected, rtol=0.01)
    years = list(range(year - 9, year + 1))
    estimates, correlations = result.verify_estimates(years), result.verify_correlations(years)
    np.testing.assert_allclose(estimates["simulated_median"], estimates["estimate"], rtol=0.01)
    np.testing.assert_allclose(estimates["simulated_se"], estimates["se"], rtol=0.02)
    assert len(correlations) >= 190
    np.testing.assert_allclose(correlations["simulated"], correlations["ss3"], atol=0.005)


def test_draws_match_mcmc_within_and_between_years(run):
    result = jb.mvln(run)
    both = [result.status_draws(), result.mcmc_draws()]
    ours, theirs = (np.log(np.hstack([each.b_bmsy, each.f_fmsy])) for each in both)
    np.testing.assert_allclose(ours.mean(axis=0), theirs.mean(axis=0), atol=0.02)
    np.testing.assert_allclose(ours.std(axis=0), theirs.std(axis=0), rtol=0.1)
    np.testing.assert_allclose(np.corrcoef(ours.T), np.corrcoef(theirs.T), atol=0.1)


def test_the_seed_decides_the_draws(run):
    assert jb.mvln(run, seed=2).status().equals(jb.mvln(run, seed=2).status())
    assert not jb.mvln(run, seed=2).status().equals(jb.mvln(run, seed=3).status())


def test_f_pairs_with_the_same_or_the_next_years_biomass(run):
    result = jb.mvln(run)
    pair = result.status(LAST, biomass_year=LAST + 1)
    assert pair["F_Fmsy"].equals(result.status()["F_Fmsy"])
    assert pair["B_Bmsy"].equals(result.status(LAST + 1)["B_Bmsy"])
    lagged = result.status_draws(biomass_lag=1)
    assert lagged.status().equals(pair)
    assert (lagged.biomass, lagged.years[0], lagged.years[-1]) == ("SSB", FIRST, LAST)
    with pytest.raises(jb.InputError, match="no spawning biomass for 2013"):
        jb.mvln(Output(forecast_years=0).read()).status_draws(biomass_lag=1)


def test_years_near_collapse_are_flagged(run):
    assert jb.mvln(run).flags().empty
    crashed = jb.mvln(Output(catch=4000).read())
    assert crashed.flags().index.tolist() == [2016]
    assert "collapse" in crashed.messages[0]
    assert crashed.status_draws().caveat == ""
    assert crashed.status_draws(forecast=True).caveat == "Approximation unreliable in 2016"
    assert crashed.trajectories().query("flagged")["year"].tolist() == [2016, 2016]


def test_a_closed_fishery_has_zero_f():
    result = jb.mvln(Output(catch=0).read())
    assert (result.status(LAST + 2)["F_Fmsy"] == 0).all()
    assert np.isfinite(result.verify_correlations()["simulated"]).all()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda run: jb.mvln("folder"), "read_ss3"),
        (lambda run: jb.mvln(run, draws=10**9), "draws"),
        (lambda run: jb.mvln(run, seed=-1), "seed"),
        (lambda run: jb.mvln(run).status(1900), "2001 to 2016"),
        (lambda run: jb.mvln(Output().read()).mcmc_draws(), "derived_posteriors"),
        (lambda run: Ss3Entry(run, weight=0), "weight"),
        (lambda run: Ss3Entry(run).replace(cacth=1), "catch"),
        (lambda run: Ss3Entry(Output(forecast_years=0).read(), catch=5), "no forecast"),
        (lambda run: Ss3Grid({"a": Ss3Entry(run)}).strategy_matrix(), "each catch level"),
    ],
)
def test_bad_requests_are_refused(run, call, cause):
    with pytest.raises(jb.InputError, match=cause):
        call(run)


def test_runs_are_pooled_by_weight(run):
    small = Output(size=0.6).read()
    grid = Ss3Grid({"Base": Ss3Entry(run, weight=3), "Small": Ss3Entry(small)})
    alone = [pd.Series(jb.mvln(each).kobe()) for each in (run, small)]
    assert abs(alone[0]["red"] - alone[1]["red"]) > 0.5
    np.testing.assert_allclose(pd.Series(grid.kobe()), 0.75 * alone[0] + 0.25 * alone[1], atol=0.01)
    assert (grid.focus, grid.status_draws().biomass) == ("Base", "SSB")


def test_strategy_matrices_take_one_run_per_catch_level():
    runs = {catch: Output(catch=catch).read() for catch in (4000, 0, 1200)}
    grid = Ss3Grid({str(catch): Ss3Entry(run, catch=catch) for catch, run in runs.items()})
    green, biomass, fishing = map(grid.strategy_matrix, ("green", "biomass", "fishing"))
    assert (green.index.tolist(), green.columns[0]) == ([0, 1200, 4000], LAST + 1)
    status = jb.mvln(runs[1200]).status(2015)
    assert 0.05 < green.loc[1200, 2015] == jb.mvln(runs[1200]).kobe(2015)["green"] < 0.95
    assert biomass.loc[1200, 2015] == (status["B_Bmsy"] >= 1).mean()
    assert fishing.loc[1200, 2015] == (status["F_Fmsy"] <= 1).mean()
    assert (green.diff().iloc[1:] <= 0).all(axis=None)
    assert green.attrs["caveat"] == "Approximation unreliable in 2016 at a catch of 4,000"
    assert grid.weights() == {"0": 1}


def test_a_mislabelled_catch_level_is_noticed(run):
    assert not Ss3Grid({"a": Ss3Entry(run, catch=1000)}).notices
    assert "takes 1,000 in 2016" in Ss3Grid({"a": Ss3Entry(run, catch=2000)}).notices[0]


def test_runs_mix_with_a_production_model(run, fitted):
    grid = Ss3Grid({"Base": Ss3Entry(run)}, jb.MvlnSettings(production_share=0.4))
    mixed = grid.mixed_with(fitted)
    expected = 0.6 * pd.Series(grid.kobe()) + 0.4 * pd.Series(fitted.kobe(LAST))
    np.testing.assert_allclose(pd.Series(mixed.kobe()), expected, atol=0.015)
    assert any("spawning biomass" in notice for notice in mixed.notices)


@needs_shared
def test_runs_of_different_periods_have_no_pairs_of_years():
    folders = ("simple_3.30.13", "simple_small_3.30.25")
    grid = Ss3Grid({name: Ss3Entry(jb.read_ss3(SHARED / "ss3" / name)) for name in folders})
    with pytest.raises(jb.InputError, match="do not all cover 2001"):
        grid.year_pairs()
