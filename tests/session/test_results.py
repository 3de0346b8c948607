import gc
import weakref
from concurrent.futures import CancelledError, ThreadPoolExecutor
from threading import Event

import pytest

import jabbanb as jb
from jabbanb.analyses.projection.settings import ProjectionSettings
from jabbanb.session.session import SPARES
from tests.session.stand_ins import variant

PATIENCE = 60


@pytest.fixture
def pool():
    pool = ThreadPoolExecutor(2)
    yield pool
    pool.shutdown(wait=False)


def follow(pool, work):
    """Start work that has to wait for another thread, and return once it is waiting."""
    waiting = Event()
    future = pool.submit(work, progress=lambda share, step: waiting.set())
    assert waiting.wait(PATIENCE)
    return future


def test_a_fit_is_computed_once_whatever_its_scenario_is_called(session, sampler):
    assert session.cached("fit") is None
    fit = session.fit("Base")
    session.rename("Base", "First")
    assert session.fit() is session.fit(session.copy()) is session.cached("fit") is fit
    assert len(sampler.calls) == 1


@pytest.mark.parametrize(
    "edit",
    [
        lambda s: s.update("Base", production="pella"),
        lambda s: s.set_data(s.data.replace(catch_table=2 * s.data.catch_table)),
        lambda s: setattr(s, "seed", 2),
        lambda s: setattr(s, "sampling", jb.Sampling(ess=100)),
    ],
)
def test_whatever_decides_a_fit_puts_it_out_of_date_until_undone(session, sampler, edit):
    fit = session.fit()
    edit(session)
    assert session.cached("fit") is None
    assert session.fit() is not fit
    session.undo()
    assert session.cached("fit") is fit


def test_renamed_data_keep_the_draws_and_show_the_new_name(session, sampler, stock):
    fit = session.fit()
    session.set_data(stock.replace(name="Renamed", unit="kg"))
    assert session.fit().data.unit == "kg"
    assert session.fit().posterior.sampled["K"] is fit.posterior.sampled["K"]


def test_asked_twice_at_once_it_is_computed_once(session, sampler, scenario, pool):
    gate = sampler.hold(scenario)
    first = pool.submit(session.fit)
    assert sampler.started.wait(PATIENCE)
    second = follow(pool, session.fit)
    gate.set()
    assert first.result(PATIENCE) is second.result(PATIENCE)
    assert len(sampler.calls) == 1


def test_a_waiting_thread_takes_over_from_a_cancelled_one(session, sampler, scenario, pool):
    gate, cancel = sampler.hold(scenario), Event()
    first = pool.submit(session.fit, cancel=cancel)
    assert sampler.started.wait(PATIENCE)
    second = follow(pool, session.fit)
    cancel.set()
    with pytest.raises(CancelledError):
        first.result(PATIENCE)
    gate.set()
    assert second.result(PATIENCE).scenario == scenario


def test_a_late_fit_never_replaces_a_newer_one(session, sampler, scenario, changes, pool):
    gate = sampler.hold(scenario)
    late = pool.submit(session.fit)
    assert sampler.started.wait(PATIENCE)
    session.update("Base", variant(1))
    newer = session.fit()
    gate.set()
    assert late.result(PATIENCE).scenario == scenario
    assert session.fit() is newer
    assert changes == [("scenarios", "Base"), ("fit", "Base")]


def test_old_fits_are_let_go_and_current_ones_kept(session, sampler):
    kept = session.fit("Base")
    session.add("Moving")
    made = []
    for number in range(2 * SPARES["fit"]):
        session.update("Moving", variant(number))
        made.append(weakref.ref(session.fit("Moving")))
    gc.collect()
    assert sum(each() is not None for each in made) == SPARES["fit"] + 1
    assert session.cached("fit", "Base") is kept


def test_a_snapshot_shares_results_and_holds_on_to_its_own(session, sampler, changes):
    snapshot = session.snapshot()
    fit = snapshot.fit()
    assert (session.cached("fit"), changes) == (fit, [("fit", "Base")])
    for seed in range(2, SPARES["fit"] + 4):
        session.seed = seed
        session.fit()
    assert snapshot.cached("fit") is fit


def test_an_unconverged_fit_warns_once_and_is_kept(session, sampler):
    session.sampling = jb.Sampling(max_iterations=64)
    with pytest.warns(jb.ConvergenceWarning, match="'Base': Too few draws"):
        session.fit()
    assert not session.fit().converged
    assert "Base: NOT CONVERGED" in repr(session)


def test_a_failed_fit_is_reported_and_loses_no_other(session, sampler):
    session.add_all({"Bad": variant(1), "Good": variant(2), "Twin": variant(2)})
    sampler.failing.add(variant(1))
    with pytest.raises(jb.InputError, match="Bad: The catch cannot be sustained"):
        session.fit_all()
    assert len(sampler.calls) == 3
    fits = session.fit_all(skip_failed=True)
    assert list(fits) == ["Base", "Good", "Twin"]
    assert fits.failures == session.problems() == {"Bad": "The catch cannot be sustained."}


def test_a_grid_does_not_repeat_a_fit_that_is_under_way(session, sampler, scenario, pool):
    gate = sampler.hold(scenario)
    single = pool.submit(session.fit)
    assert sampler.started.wait(PATIENCE)
    grid = follow(pool, session.fit_all)
    gate.set()
    assert grid.result(PATIENCE)["Base"] is single.result(PATIENCE)
    assert len(sampler.calls) == 1


def test_an_interrupted_grid_resumes_from_its_checkpoint(stock, sampler, tmp_path):
    session, cancel, path = jb.Session(stock), Event(), tmp_path / "grid.jabbanb"
    session.add_all({f"S{number}": variant(number) for number in range(4)})
    gate = sampler.hold(variant(2))
    session.subscribe(lambda change: change == ("fit", "S1") and cancel.set())
    with ThreadPoolExecutor(1) as one, pytest.raises(CancelledError):
        session.fit_all(executor=one, checkpoint=path, cancel=cancel)
    gate.set()
    resumed = jb.Session.load(path)
    done = [name for name in resumed.scenarios if resumed.cached("fit", name)]
    assert done[:2] == ["S0", "S1"] and "S2" not in done
    sampler.calls.clear()
    assert list(resumed.fit_all()) == ["S0", "S1", "S2", "S3"]
    assert len(sampler.calls) == 4 - len(done)


def test_later_results_follow_their_own_settings(session, sampler):
    session.add("Other", variant(1))
    session.peels, session.projection_settings = 1, ProjectionSettings()
    shares = []
    hindcast = session.hindcast(progress=lambda share, step: shares.append(share))
    projection, ensemble = session.projection(), session.ensemble()
    assert hindcast.peels == 1 and shares == sorted(shares) and shares[-1] == 1
    session.projection_settings = ProjectionSettings(years=3)
    assert session.hindcast() is hindcast and session.ensemble() is ensemble
    assert session.projection() is not projection
    session.peels, session.weights = 2, {"Base": 3, "Other": 1}
    assert session.cached("hindcast") is None
    assert dict(session.ensemble().weights) == {"Base": 0.75, "Other": 0.25}


@pytest.mark.parametrize(
    ("result", "message"),
    [
        ("fit", "no scenario"),
        ("projection", "projection_settings"),
        ("ensemble", "needs scenarios"),
        ("cmsy", "no catch data"),
        ("ss3", "add_ss3"),
    ],
)
def test_an_empty_session_says_what_it_lacks(result, message):
    with pytest.raises(jb.InputError, match=message):
        getattr(jb.Session(), result)()


def test_fits_made_elsewhere_are_adopted(session, sampler):
    session.seed = 7
    fit = session.fit()
    adopted = jb.Session.from_fits({"Mine": fit})
    assert adopted.fit() is fit and adopted.seed == 7 and adopted.unsaved
    session.seed = 8
    with pytest.raises(jb.InputError, match="another seed"):
        jb.Session.from_fits({"Mine": fit, "Again": session.fit()})
    session.set_data(jb.example("shark"))
    with pytest.raises(jb.InputError, match="other data"):
        jb.Session.from_fits({"Mine": fit, "Shark": session.fit()})


def test_the_real_fit_is_the_one_a_script_would_get(session, fitted):
    assert session.fit().summary().equals(fitted.summary())
