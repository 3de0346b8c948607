import json
from concurrent.futures import CancelledError
from threading import Event

import jax
import numpy as np
import pandas as pd
import pytest

import jabbanb as jb
from jabbanb.analyses.cmsy import filter as cmsy_filter
from jabbanb.analyses.cmsy.api import estimate_parameters, run_cmsy
from jabbanb.analyses.cmsy.bsm import bsm_preset
from jabbanb.analyses.cmsy.result import LIMITS, Cmsy
from jabbanb.analyses.cmsy.settings import assume, smoothed
from tests.shared_files import SHARED, needs_shared

RANGES = {"r": (0.15, 0.6), "start": (0.85, 0.99), "end": (0.2, 0.6)}


@pytest.fixture(scope="module")
def simulated():
    return jb.simulate(production="schaefer", r=0.3, history="one-way-trip", years=66, seed=4)


@pytest.fixture(scope="module")
def result(simulated):
    return jb.cmsy(simulated.data, **RANGES)


def catch_only(values, first=1980):
    return jb.StockData(pd.DataFrame({"catch": values}, range(first, first + len(values))))


@needs_shared
@pytest.mark.parametrize("name", ["SMA.NA.C1.proof", "SMA.SA.C1.proof"])
def test_both_methods_are_within_a_tenth_of_the_r_script(name):
    reference = json.loads((SHARED / "reference/cmsy/mako.json").read_text("utf-8"))["stocks"][name]
    folder = SHARED / "stocks/iccat-mako-cmsy"
    stock = jb.read_cmsy(folder / "O_SMA_Catch.csv", folder / "O_SMA_ID.csv", name)
    assert stock.settings == jb.CmsySettings(**reference["ranges"], index="CPUE")
    found = jb.cmsy(*stock, seed=1)
    assert found.viable_count == pytest.approx(reference["viable_pairs"], rel=0.1)
    for ours, theirs, limits in (
        (found, reference["cmsy"], list(LIMITS)),
        (found.bsm, reference["bsm"], ["median"]),
    ):
        for quantity in ("r", "K", "MSY", "B_K"):
            expected = [theirs[quantity][limit] for limit in limits]
            row = ours.summary().loc[quantity, limits].astype(float)
            np.testing.assert_allclose(row, expected, rtol=0.1, err_msg=f"{ours.method} {quantity}")


def test_true_ranges_recover_msy(simulated):
    truth = simulated.truth.parameters
    ranges = {**RANGES, "end": (truth["B_K"] * 0.7, truth["B_K"] * 1.3)}
    summary = jb.cmsy(simulated.data, **ranges).summary()
    assert summary.loc["MSY", "median"] == pytest.approx(truth["MSY"], rel=0.15)


def test_every_path_keeps_to_the_ranges(simulated, result):
    year = int(simulated.data.catch.index[25])
    mid = np.quantile(result.depletion[:, 25], [0.25, 0.75]).tolist()
    found = jb.cmsy(simulated.data, **RANGES, mid=(year, *mid))
    for column, (low, high) in ((0, RANGES["start"]), (25, mid), (-1, RANGES["end"])):
        depletion = found.depletion[:, column].round(6)
        assert low - 1e-6 <= depletion.min() < depletion.max() <= high + 1e-6
    assert found.depletion.min() >= 0.01
    assert sum(found.kobe().values()) == pytest.approx(1)


def test_the_filter_steps_as_schaefer_does_and_a_collapse_is_final():
    one = np.ones(2, np.float32)
    noise = np.ones((4, 2, 2), np.float32) * np.float32([[2], [0.5]])
    catch, k = np.float32([2, 0, 0, 0]), np.float32([10, 1.67])
    paths = np.asarray(cmsy_filter.simulate(0.2 * one, k, 0.5 * one, catch, noise))
    np.testing.assert_allclose(paths.T, [[0.5, 0.5, 0.6, 0.696], [0.5, 0, 0, 0]], rtol=1e-6)


def test_estimates_come_from_the_extent_of_the_viable_region_not_its_density():
    r = np.concatenate([np.geomspace(0.1, 0.4, 2000), np.geomspace(0.1, 0.11, 9000)])
    (best_r, _, upper_r), (best_k, *_), msy = estimate_parameters(r, 400 / r, (0.1, 0.4))
    assert (best_r, upper_r) == pytest.approx((0.1 * 4**0.75, 0.1 * 4**0.9875), rel=0.01)
    assert (best_k, *msy) == pytest.approx((400 / best_r, 100, 100, 100))


def test_results_follow_the_seed_and_not_the_units(simulated, result):
    assert jb.cmsy(simulated.data, **RANGES, seed=2).viable_count != result.viable_count
    grams = jb.StockData(simulated.data.catch.to_frame() * 1e6)
    scaled = jb.cmsy(grams, **RANGES).parameters / [[1], [1e6], [1e6]]
    np.testing.assert_allclose(scaled, result.parameters, rtol=1e-4)


def test_moving_a_range_compiles_nothing_and_jax_is_left_as_found(simulated, result):
    compiled = cmsy_filter.simulate._cache_size()
    moved = jb.cmsy(simulated.data, r="Medium", start=(0.7, 0.9), mid="default", end=(0.1, 0.3))
    assert cmsy_filter.simulate._cache_size() == compiled
    assert moved.status()["B_Bmsy"].median() < result.status()["B_Bmsy"].median()
    assert not jax.config.jax_enable_x64


@pytest.mark.parametrize(
    ("first", "last_catch", "start", "end", "k"),
    [
        (1950, 100, (0.5, 0.9), (0.5, 0.9), (250, 6000)),
        (1960, 50, (0.2, 0.6), (0.2, 0.6), (125, 2000)),
        (1990, 20, (0.2, 0.6), (0.01, 0.4), (125, 2000)),
    ],
)
def test_default_ranges(first, last_catch, start, end, k):
    data = catch_only([100] * 10 + [last_catch] * 5, first)
    assumed = assume(data, jb.CmsySettings(r="medium"))
    assert [(each.low, each.high) for each in assumed.depletion] == [start, end]
    assert pytest.approx(k) == assumed.K
    assert assumed.sentence().count("(a default)") == 2


@pytest.mark.parametrize(
    ("catch", "mid"),
    [
        ([90, 100] * 10, (1989, 0.2, 0.6)),
        ([100] * 8 + [50, 10, 10, 10] + [30] * 8, (1990, 0.01, 0.4)),
        ([10] * 8 + [50, 100, 100, 100] + [70] * 8, (1990, 0.5, 0.9)),
    ],
)
def test_the_default_mid_range_follows_the_catch(catch, mid):
    found = assume(catch_only(catch), jb.CmsySettings(r="Low", mid="default")).depletion[1]
    assert (found.year, found.low, found.high, found.default) == (*mid, True)


def test_catch_is_smoothed_over_three_trailing_years():
    assert smoothed(pd.Series([3, 9, 6, 0])).tolist() == [3, 6, 6, 5]


@pytest.mark.parametrize(
    ("ranges", "advice"),
    [
        ({"mid": (1982, 0.02, 0.1), "end": (0.1, 0.5)}, r"mid range \(0.02–0.1 in 1982\)"),
        ({"end": (0.99, 1.0)}, r"end range \(0.99–1 in 1999\)"),
        ({"start": (0.011, 0.012), "end": (0.1, 0.5)}, r"start range .* empties the stock"),
    ],
)
def test_contradictions_name_the_range_to_look_at(ranges, advice):
    with pytest.raises(jb.InputError, match=f"no viable.*Look at the {advice}"):
        jb.cmsy(catch_only([100] * 20), **{"r": (0.05, 0.1), "start": (0.8, 0.9), **ranges})


def test_few_viable_pairs_are_marked_wherever_the_numbers_go():
    few = jb.cmsy(catch_only([100] * 20), r=(0.05, 0.1), start=(0.8, 0.9), end=(0.3, 0.300005))
    assert 5 <= few.viable_count < 100
    assert "end range" in few.messages[0]
    assert few.status_draws().caveat == "Few viable pairs"
    assert not few.summary()["converged"].any()


@pytest.mark.parametrize(
    ("ranges", "cause"),
    [
        ({}, "needs 'r'"),
        ({"r": (0.6, 0.2)}, "lower bound"),
        ({"r": (2, 60)}, "range of r"),
        ({"r": "Low", "end": (10, 80)}, "end range is 10–80"),
        ({"r": "Low", "mid": (1800, 0.2, 0.6)}, "mid range is set for 1800"),
        ({"r": "Low", "index": "Longlin"}, "Did you mean 'Longline'"),
        ({"r": "Low", "ned": (0.1, 0.4)}, "Did you mean 'end'"),
        ({"r": "Low", "seed": 1.5}, "seed"),
    ],
)
def test_bad_settings_are_refused(stock, ranges, cause):
    with pytest.raises(jb.InputError, match=cause):
        jb.cmsy(stock, **ranges)


def test_a_run_can_be_cancelled(stock):
    cancel = Event()
    cancel.set()
    with pytest.raises(CancelledError):
        run_cmsy(stock, jb.CmsySettings(r="Low"), cancel=cancel)


def test_the_bsm_preset_takes_its_priors_from_the_ranges():
    data = catch_only([100] * 20)
    data = data.replace(indices=pd.DataFrame({"I": [9] * 9 + [2] * 11}, data.catch.index))
    settings = jb.CmsySettings(r=(0.1, 0.4), start=(0.6, 1), end=(0.2, 0.6), index="I")
    _, scenario = bsm_preset(data, settings, assume(data, settings))
    for prior, median, low in (
        (scenario.K, 250 + 0.2 * 3750, 250),
        (scenario.psi, 0.8, 0.6),
        (scenario.first_q, 0.004, 0.002),
    ):
        assert (prior.median, prior.log_sd) == pytest.approx((median, np.log(median / low) / 4))
    assert [each.year for each in scenario.depletion_ranges] == [1980, 1999]


def test_bsm_follows_the_index_and_both_results_survive_storage(simulated):
    index = simulated.data.indices.columns[0]
    both = jb.cmsy(simulated.data, **{**RANGES, "end": (0.05, 0.9)}, index=index)
    truth = simulated.truth.parameters["B_K"]
    lower, upper = both.bsm.summary().loc["B_K", ["lower", "upper"]]
    assert lower < truth < upper < lower + np.ptp(both.depletion[:, -1])
    details, arrays = both.to_parts()
    loaded = Cmsy.from_parts(json.loads(json.dumps(details, allow_nan=False)), arrays)
    assert loaded.comparison().equals(both.comparison())
    assert repr(loaded) == repr(both)
    with pytest.raises(jb.InputError, match="damaged"):
        Cmsy.from_parts(details, {**arrays, "bsm_r": arrays["bsm_r"][1:]})
