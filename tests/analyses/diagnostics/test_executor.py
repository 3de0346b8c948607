import multiprocessing
from concurrent.futures import CancelledError, ProcessPoolExecutor, ThreadPoolExecutor
from threading import Event, current_thread

import numpy as np
import pytest

import jabbanb as jb

GRID = {f"S{at}": jb.Scenario(p_lim=at / 10) for at in range(5)}


@pytest.fixture
def data(make_data):
    return make_data(A=[0.1, -0.1, 0.2, 0.0])


def test_fits_come_back_in_the_order_given_with_progress(data, sampler):
    sampler()
    shares, threads = [], set()
    fits = jb.fit_many(
        data,
        GRID,
        seed=7,
        progress=lambda share, step: shares.append(share),
        on_fit=lambda name, fit: threads.add(current_thread()),
    )
    assert [(name, fit.scenario, fit.seed) for name, fit in fits.items()] == [
        (name, scenario, 7) for name, scenario in GRID.items()
    ]
    assert shares == sorted(shares) and (shares[0], shares[-1]) == (0, 1)
    assert threads == {current_thread()}


def test_a_failed_fit_is_reported_and_loses_no_other(data, sampler):
    def behaviour(scenario, cancel):
        if scenario == GRID["S1"]:
            raise FloatingPointError("overflow")
        return {}

    sampler(behaviour)
    with pytest.warns(UserWarning, match="S1: FloatingPointError: overflow"):
        fits = jb.fit_many(data, {**GRID, "typo": jb.Scenario(indices=["B"])})
    assert list(fits) == ["S0", "S2", "S3", "S4"]
    assert list(fits.failures) == ["S1", "typo"]
    assert fits.failures["typo"].startswith("The data have no index 'B'")
    assert "S1: FAILED" in repr(fits)


def test_unconverged_fits_are_named_in_one_warning(data, sampler):
    sampler(lambda scenario, cancel: {"problems": ("stuck",) * (scenario.p_lim > 0.25)})
    with pytest.warns(jb.ConvergenceWarning, match="Not converged: S3, S4") as caught:
        jb.fit_many(data, GRID)
    assert len(caught) == 1


@pytest.mark.parametrize("interruption", [CancelledError, KeyboardInterrupt])
def test_an_interrupted_grid_stops_its_fits_and_resumes(data, sampler, interruption):
    cancel, started, stopped, done = Event(), Event(), Event(), {}

    def behaviour(scenario, stop):
        if scenario.p_lim > 0.15:
            started.set()
            if stop.wait(30):
                stopped.set()
            raise CancelledError
        return {}

    def progress(share, step):
        if share == 0.4 and started.wait(30):
            if interruption is KeyboardInterrupt:
                raise KeyboardInterrupt
            cancel.set()

    sampler(behaviour)
    with pytest.raises(interruption):
        jb.fit_many(data, GRID, done=done, cancel=cancel, progress=progress)
    assert sorted(done) == ["S0", "S1"]
    assert stopped.wait(30)

    kept, asked = dict(done), sampler()
    fits = jb.fit_many(data, GRID, done=done)
    assert {each.p_lim for each in asked} == {0.2, 0.3, 0.4}
    assert fits == done and all(fits[name] is fit for name, fit in kept.items())


def test_a_kept_fit_is_reused_only_if_nothing_has_changed(data, make_data, sampler):
    asked, grid = sampler(), {"S": GRID["S0"]}
    done = jb.fit_many(data, grid)
    jb.fit_many(data.replace(name="Renamed"), grid, done=dict(done))
    assert len(asked) == 1
    jb.fit_many(data, grid, done=dict(done), seed=2)
    jb.fit_many(data, grid, done=dict(done), sampling=jb.Sampling(ess=100))
    jb.fit_many(data, {"S": GRID["S1"]}, done=dict(done))
    jb.fit_many(make_data(A=[0.3, 0.1]), grid, done=dict(done))
    assert len(asked) == 5


def test_a_users_executor_is_used_and_left_open(data, sampler):
    names = set()
    sampler(lambda scenario, cancel: names.add(current_thread().name) or {})
    with ThreadPoolExecutor(1, thread_name_prefix="mine") as pool:
        assert len(jb.fit_many(data, GRID, executor=pool)) == 5
        assert pool.submit(abs, -1).result() == 1
    assert names == {"mine_0"}


def test_an_empty_grid_has_no_fits(data):
    assert jb.fit_many(data, {}) == {}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"scenarios": [jb.Scenario()]}, "by name"),
        ({"scenarios": {"Fox": {"model.type": "Fox"}}}, "'Fox' is not a Scenario"),
        ({"scenarios": GRID, "executor": 4}, "executor cannot be 4"),
    ],
)
def test_bad_arguments_are_refused(data, arguments, message):
    with pytest.raises(jb.InputError, match=message):
        jb.fit_many(data, **arguments)


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="no fork here")
def test_forked_workers_are_refused(data):
    pool = ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("fork"))
    with pool, pytest.raises(jb.InputError, match="spawn"):
        jb.fit_many(data, GRID, executor=pool)


def test_a_dask_cluster_gives_the_same_draws(stock, scenario, fitted):
    distributed = pytest.importorskip("distributed")
    scenarios = {"same": scenario, "typo": scenario.replace(indices=["Nowhere"])}
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        fits = jb.fit_many(stock, scenarios, seed=1, executor=client, warn=False)
    assert "no index 'Nowhere'" in fits.failures["typo"]
    for name, draws in fitted.posterior.sampled.items():
        np.testing.assert_array_equal(fits["same"].posterior.sampled[name], draws)
