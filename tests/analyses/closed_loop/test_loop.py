from concurrent.futures import CancelledError, ThreadPoolExecutor
from threading import Event

import numpy as np
import pandas as pd
import pytest

import jabbanb as jb
from jabbanb.analyses.closed_loop import api
from jabbanb.analyses.closed_loop.procedures import Seen

STEADY = {"Steady": jb.ConstantCatch(catch=20000)}
EXACT = {"Exact": jb.Trial(process_error=0, observation_error=0)}


def index_rule(stock):
    return jb.IndexRule(index="Survey", target=stock.indices["Survey"].iloc[-5:].mean())


def seen_with(values, last_tac=1000.0):
    years = np.arange(2020, 2020 + len(values))
    indices = {"A": np.array([values], dtype=float)}
    return Seen(years[-1] + 2, years, np.ones((1, len(years))), indices, np.array([last_tac]))


def spying(fit, **settings):
    """What a function is shown at each decision, and the loop that follows."""
    shown = []

    def spy(data):
        shown.append(data)
        return 20000

    return shown, jb.closed_loop(fit, {"Spy": spy}, **settings)


@pytest.mark.parametrize("deviations", ["none", "as fitted", "ar1"])
def test_a_constant_catch_gives_the_projection(fitted, deviations):
    common = {"years": 8, "interim": (15000, 12000), "deviations": deviations}
    runs = len(fitted.posterior)
    loop = jb.closed_loop(fitted, {"Low": jb.ConstantCatch(catch=9000)}, runs=runs, **common)
    (projected,) = jb.project(fitted, catch=[9000], **common).statuses.values()
    np.testing.assert_allclose(loop.status_draws("Low").b_bmsy, projected.b_bmsy, rtol=1e-9)
    np.testing.assert_allclose(loop.status_draws("Low").f_fmsy, projected.f_fmsy, rtol=1e-9)


def test_the_index_rule_worked_by_hand():
    # The window holds 1, 2 and 4: a slope of log 2 = 0.693147, and a mean of 7/3.
    rule = jb.IndexRule(index="A", target=2, slope_gain=0.5, level_gain=0.3, window=3)
    assert rule.tac(seen_with([9, 1, 2, 4])) == pytest.approx(1000 * (1 + 0.3465736 + 0.05))
    # With a gap, the slope is over two years, and the mean is 2.5.
    assert rule.tac(seen_with([9, 1, np.nan, 4])) == pytest.approx(1000 * (1 + 0.3465736 + 0.075))
    assert rule.replace(slope_gain=3).tac(seen_with([4, 2, 1])) == 0


def test_the_ratio_rule_worked_by_hand():
    steps = ((0.5, 0.6), (1.0, 1.0), (1.5, 1.2))
    rule = jb.RatioRule(index="A", base_catch=500, reference=(2020, 2021), window=2, steps=steps)
    seen = seen_with([3, 5, 9, 2, 4])
    assert rule.tac(seen) == pytest.approx(500 * 0.8)
    assert rule.replace(sloped=False).tac(seen) == pytest.approx(500 * 0.6)


def test_a_procedure_sees_the_past_up_to_the_lag_and_nothing_else(fitted, stock):
    shown, loop = spying(fitted, runs=2, years=8, cycle=3, data_lag=2, max_change=None)
    assert sorted({data.year for data in shown}) == [2024, 2027, 2030]
    for data in shown:
        assert data.catch.index[-1] == data.indices.index[-1] == data.year - 2
        assert data.stock().catch.index[-1] == data.year - 2
        assert [name for name in vars(data) if name[0] != "_"] == [
            "year",
            "last_tac",
            "catch",
            "indices",
        ]
        pd.testing.assert_series_equal(
            data.catch.loc[:2022], stock.catch.loc[:2022], check_names=False
        )
    assert shown[0].last_tac == stock.catch.iloc[-1] and shown[-1].last_tac == 20000
    np.testing.assert_allclose(shown[-1].catch.loc[2024:], loop.paths("Spy")["catch"][-1, :5])


@pytest.mark.parametrize("kind", ["index", "model"])
def test_a_change_in_the_truth_reaches_a_tac_only_through_the_data(fitted, stock, kind):
    rule = index_rule(stock) if kind == "index" else jb.ModelRule()
    trials = {"Worse": jb.Trial(r_fall=0.5)}
    settings = {"years": 5, "cycle": 1, "data_lag": 1, "max_change": None, "interim": [20000]}
    loop = jb.closed_loop(fitted, {"R": rule}, runs=20, trials=trials, **settings)
    usual, worse = (loop.paths("R", trial)["TAC"] for trial in loop.trials)
    assert (worse[:, 2:] < usual[:, 2:]).mean() > 0.9
    loop = jb.closed_loop(fitted, {"R": rule}, runs=20, trials=trials, **settings | {"data_lag": 2})
    usual, worse = (loop.paths("R", trial)["TAC"] for trial in loop.trials)
    assert (usual[:, :2] == worse[:, :2]).all() and (usual[:, 2] != worse[:, 2]).any()


def test_indices_follow_the_truth_with_its_catchability_and_the_trials(fitted):
    trial = EXACT["Exact"].replace(creep=0.1, index_power=0.5, unreported=0.25)
    shown, loop = spying(fitted, runs=1, years=7, cycle=6, data_lag=1, trials={"T": trial})
    paths, draw = loop.paths("Spy", "T"), fitted.draws().iloc[0]
    biomass = paths["B_K"][0, :6] * draw["K"]
    expected = draw["q[Survey]"] * np.sqrt(biomass * draw["B"]) * 1.1 ** np.arange(1, 7)
    assert any(np.allclose(data.indices["Survey"].tail(6), expected, rtol=1e-5) for data in shown)
    taken = paths["F_Fmsy"][0, :6] * draw["Fmsy"] * biomass
    np.testing.assert_allclose(taken, 1.25 * paths["catch"][0, :6], rtol=1e-5)


def test_limits_on_change_and_on_harvest(fitted, stock):
    rules = {"Up": lambda data: 1e9, "Down": lambda data: 0, "Huge": jb.ConstantCatch(catch=1e9)}
    loop = jb.closed_loop(fitted, rules, runs=3, years=4, cycle=2, max_change=(0.1, 0.3))
    tac = {name: loop.paths(name)["TAC"][0] / stock.catch.iloc[-1] for name in rules}
    assert tac["Up"] == pytest.approx([1.1, 1.1, 1.21, 1.21])
    assert tac["Down"] == pytest.approx([0.7, 0.7, 0.49, 0.49])
    huge = loop.paths("Huge")
    assert huge["catch"][0] / huge["B_K"][0] == pytest.approx(0.9 * fitted.draws()["K"][0])
    assert loop.performance()["catch_change"][:2].tolist() == pytest.approx([0.1, 0.3])


def test_performance_follows_from_the_tidy_runs(fitted, stock):
    loop = jb.closed_loop(fitted, {"R": index_rule(stock)}, runs=40, b_limit=1.2, window=(11, 15))
    rows, found = loop.runs().query("2034 <= year <= 2038"), loop.performance().loc["R"]
    assert found["p_green"] == pytest.approx(((rows["B_Bmsy"] >= 1) & (rows["F_Fmsy"] <= 1)).mean())
    assert 0 < found["p_below_limit"] == (rows.groupby("run")["B_Bmsy"].min() < 1.2).mean() < 1
    assert found["mean_catch"] == pytest.approx(rows["catch"].mean())
    assert loop.performance((2034, 2038)).equals(loop.performance())
    assert "age-structured" in repr(loop)


def test_runs_do_not_depend_on_batches_executors_or_other_procedures(fitted, monkeypatch):
    settings = {"runs": 30, "years": 6, "implementation_error": 0.2, "index_autocorrelation": 0.5}
    alone = jb.closed_loop(fitted, STEADY, **settings).paths("Steady")
    with ThreadPoolExecutor(3) as pool:
        rules = {"Other": jb.ConstantCatch(catch=1), "Same": lambda data: 20000}
        together = jb.closed_loop(fitted, rules, max_change=None, executor=pool, **settings)
    assert all((together.paths("Same")[name] == alone[name]).all() for name in alone)
    assert np.log(alone["catch"] / 20000).std() == pytest.approx(0.2, rel=0.2)


@pytest.mark.parametrize("bad", [lambda: 1 / 0, lambda: -5, lambda: None, lambda: np.nan])
def test_a_failure_is_named_and_loses_nothing_else(fitted, bad):
    calls = []

    def fragile(data):
        calls.append(data.year)
        return bad() if calls.count(2027) == 2 and data.year == 2027 else 20000 + data.year

    with pytest.warns(UserWarning, match="'Fragile' failed at 1 decision.*run 2, for 2027"):
        loop = jb.closed_loop(
            fitted, {**STEADY, "Fragile": fragile}, runs=3, years=6, max_change=None
        )
    assert loop.paths("Fragile")["TAC"][:, -1].tolist() == [22027, 22024, 22027]
    assert loop.performance()["failures"].tolist() == [0, 1]


def test_cancelled_work_is_taken_up_again(fitted, monkeypatch):
    real, cancel, begun = api.run_batch, Event(), []

    def held(truth, *arguments, cancel):
        """Until the loop is cancelled, only the first batch gets through."""
        begun.append(truth.runs.start)
        if truth.runs.start and not stopped.is_set():
            cancel.wait()
            raise CancelledError
        return real(truth, *arguments)

    def progress(share, step):
        if share:
            cancel.set()

    monkeypatch.setattr(api, "run_batch", held)
    monkeypatch.setattr(api, "_PLAIN_BATCH", 5)
    settings, stopped = {"runs": 20, "years": 3, "seed": 77}, Event()
    with ThreadPoolExecutor(1) as pool, pytest.raises(CancelledError):
        jb.closed_loop(fitted, STEADY, executor=pool, progress=progress, cancel=cancel, **settings)
    stopped.set()
    begun.clear()
    resumed = jb.closed_loop(fitted, STEADY, **settings)
    assert sorted(begun) == [5, 10, 15]
    monkeypatch.setattr(api, "_PLAIN_BATCH", 1000)
    assert resumed.runs().equals(jb.closed_loop(fitted, STEADY, **settings).runs())


def test_an_ensemble_shares_the_runs_by_weight(fitted):
    drawn = fitted.posterior.sampled
    rich = jb.Fit(fitted.data, fitted.scenario, 1, {**drawn, "K": drawn["K"] * 1e3}, fitted.record)
    pool = jb.ensemble({"Usual": fitted, "Rich": rich}, {"Usual": 3, "Rich": 1})
    loop = jb.closed_loop(pool, STEADY, runs=40, years=2)
    assert (loop.paths("Steady")["F_Fmsy"][:, 0] < 0.01).sum() == 10


def test_quick_refits_give_the_tacs_of_full_ones(fitted):
    rules = {kind: jb.ModelRule(refit=kind) for kind in ("quick", "full")}
    loop = jb.closed_loop(fitted, rules, runs=4, years=7, cycle=6, data_lag=1, max_change=None)
    quick, full = (loop.paths(kind)["TAC"] for kind in rules)
    draws = fitted.draws().median()
    first = jb.HarvestRule().f_fmsy(draws["B_Bmsy"]) * draws["Fmsy"] * draws["B"]
    assert [quick[0, 0], full[0, 0]] == pytest.approx([first, first], rel=0.02)
    assert np.median(np.abs(quick[:, -1] / full[:, -1] - 1)) < 0.05 < np.ptp(full[:, -1]) / first


@pytest.mark.parametrize("aim", [0.5, 0.7])
def test_tuning_reaches_its_aim(fitted, stock, aim):
    settings = {"runs": 200, "window": (11, 15)}
    tuned = jb.tune(fitted, index_rule(stock), aim, **settings)
    reached = jb.closed_loop(fitted, {"T": tuned}, **settings).performance()["p_green"]["T"]
    assert reached == pytest.approx(aim, abs=0.01) and tuned.window == 5


def test_tuning_says_when_no_value_will_do(fitted, stock):
    with pytest.raises(jb.InputError, match=r"No target from .* 99%.*The nearest is \d+%"):
        jb.tune(fitted, index_rule(stock), 0.99, runs=50, years=6, max_change=0.01)


@pytest.mark.parametrize(
    ("procedures", "settings", "message"),
    [
        ({}, {}, "no procedure"),
        ({"A": 5}, {}, "'A' is not a procedure"),
        ({"A": jb.IndexRule(index="Trawl", target=1)}, {}, "'Trawl', which does not continue"),
        (STEADY, {"runs": 10**6}, "runs cannot be"),
        (STEADY, {"years": 101}, "years cannot be"),
        (STEADY, {"window": (11, 40)}, "2024 to 2044"),
        (STEADY, {"yaers": 5}, "Did you mean 'years'"),
        ({"A": jb.ModelRule(refit="full")}, {"runs": 5000}, "35,000 full fits"),
        (dict.fromkeys("ABCDEF", STEADY["Steady"]), {"runs": 10000, "years": 100}, "the limit is"),
        (
            {"A": jb.RatioRule(index="Survey", base_catch=1, reference=(2020, 2023))},
            {},
            "only to 2022",
        ),
    ],
)
def test_bad_requests_are_explained(fitted, procedures, settings, message):
    with pytest.raises(jb.InputError, match=message):
        jb.closed_loop(fitted, procedures, **settings)


def test_the_truth_and_the_quick_refit_keep_a_lag_timing_creep_and_student_errors(
    fitted, monkeypatch
):
    indices = [jb.Index(name=n, timing=0.5, creep=0.05) for n in fitted.data.indices]
    scenario = fitted.scenario.replace(production_lag=2, observation_df=4, indices=indices)
    fit = jb.Fit(fitted.data, scenario, 1, fitted.posterior.sampled, fitted.record)
    monkeypatch.setattr("jabbanb.fitting.api.fit", lambda *_, **__: fit)
    settings = {"years": 7, "cycle": 6, "data_lag": 1, "max_change": None}
    steady = jb.closed_loop(fit, {"Low": jb.ConstantCatch(catch=9000)}, runs=4000, **settings)
    (projected,) = jb.project(fit, catch=[9000], years=7).statuses.values()
    np.testing.assert_allclose(steady.status_draws("Low").b_bmsy, projected.b_bmsy, rtol=1e-9)
    # Had the refit missed the creep, it would take the stock for many times its size.
    paths = jb.closed_loop(fit, {"M": jb.ModelRule()}, runs=25, **settings).paths("M")
    assert np.median(paths["F_Fmsy"][:, -1]) == pytest.approx(0.8, rel=0.15)
