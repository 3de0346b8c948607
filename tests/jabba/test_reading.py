import json

import numpy as np
import pandas as pd
import pytest

import jabbanb as jb
from benchmarks.reference_cases import SHARED
from jabbanb.analyses.reproduction.results import JabbaRun
from jabbanb.jabba.reading import read_assessment
from jabbanb.scenario.resolved import resolve
from tests.jabba.r_files import jabba_fit, jabba_input, upload
from tests.shared_files import needs_shared

SAMPLES = SHARED / "jabba-files"


def assert_same_model(data, scenario, other_data, other_scenario):
    ours, theirs = resolve(data, scenario), resolve(other_data, other_scenario)
    pd.testing.assert_series_equal(ours.catch, theirs.catch)
    numbers = ["year", "value", "fixed_sd", "q", "tau"]
    pd.testing.assert_frame_equal(ours.observations[numbers], theirs.observations[numbers])
    for name, prior in theirs.priors.items():
        assert ours.priors[name].distribution().stats() == pytest.approx(
            prior.distribution().stats()
        )


def test_a_fit_gives_its_data_settings_and_results(stock, scenario, fitted):
    session = jb.read_jabba(upload(jabba_fit(fitted)))
    assert session.data.fingerprint == stock.fingerprint
    assert session.scenarios == {"S1": scenario}
    assert session.data.notices == ()
    expected = jb.PreviousAssessment.from_fit(fitted, "JABBA S1")
    for name, value in session.previous_assessment:
        assert value == pytest.approx(getattr(expected, name)), name


def test_a_run_goes_through_json(fitted):
    (run,) = read_assessment(upload(jabba_fit(fitted))).runs
    assert JabbaRun.from_json(run.to_json()) == run
    assert dict(run.result.kobe) == pytest.approx(fitted.kobe())
    assert len(run.to_json()) < 30_000


def test_what_an_old_version_did_not_store_is_assumed_aloud(stock, scenario):
    old = dict.fromkeys(["sigma.est", "proc.dyn", "q1.pr", "Auxiliary", "catch.error"])
    assessment = read_assessment(upload(jabba_input(stock, **old)))
    assert assessment.runs[0].scenario == scenario
    assert assessment.runs[0].version == "2.0 beta"
    assert assessment.previous_assessment is None
    assert "sigma.est. That version's default, TRUE" in assessment.data.notices[0]


def test_runs_with_other_series_and_years_share_one_stock(stock, scenario):
    names, recent = list(stock.indices), slice(1995, None)
    gap = stock.se.copy()
    gap.loc[stock.indices[names[0]].first_valid_index(), names[0]] = np.nan
    variants = {
        "all": stock,
        "dropped": stock.replace(indices=stock.indices[names[1:]]),
        "trimmed": stock.replace(indices=stock.indices.loc[:2015]),
        "revised": stock.replace(indices=stock.indices * 1.1),
        "more catch": stock.replace(catch_table=stock.catch_table * 1.5),
        "short": stock.replace(catch_table=stock.catch_table.loc[recent]),
        "no SE": stock.replace(se=None),
        "gap": stock.replace(se=gap),
    }
    session = jb.read_jabba(upload({n: jabba_input(d, n, 0.05) for n, d in variants.items()}))
    expected = scenario.replace(fixed_error=0.05, missing_se=0.09)
    for name, data in variants.items():
        assert_same_model(session.data, session.scenarios[name], data, expected)
    assert session.scenarios["dropped"].indices == tuple(names[1:])
    assert {
        index.name for index in session.scenarios["trimmed"].chosen_indices(session.data)
    } == set(names)


def test_a_hindcast_is_one_stock_with_peels(stock, fitted):
    fits = {f"-{k}": jabba_fit(fitted, peels=k, arrange=np.arange(100 + k)) for k in (2, 1, 0)}
    session = jb.read_jabba(upload(fits))
    last = stock.catch.index[-1]
    assert session.data.fingerprint == stock.fingerprint
    assert session.base_case == "S1"
    assert session.scenarios[f"S1, indices to {last - 2}"].last_index_year == last - 2


def test_runs_of_one_name_take_their_names_in_the_list(stock):
    runs = {"low": jabba_input(stock, fixed=0.1), "high": jabba_input(stock, fixed=0.2)}
    assert list(jb.read_jabba(upload(runs)).scenarios) == ["low", "high"]
    assert list(jb.read_jabba(upload(tuple(runs.values()))).scenarios) == ["S1 (1)", "S1 (2)"]


def test_runs_that_cannot_share_a_stock_say_what_differs(stock):
    other = stock.replace(catch_table=stock.catch_table * 9, indices=stock.indices * 3)
    with pytest.raises(jb.InputError, match="'A' and 'B' seem to be different stocks"):
        jb.read_jabba(upload((jabba_input(stock, "A"), jabba_input(other, "B"))))
    effort = np.ones((len(stock.catch), 1))
    runs = [
        jabba_input(stock, n, **{"A": effort * k, "A.SE2": effort}) for n, k in (("A", 1), ("B", 2))
    ]
    with pytest.raises(jb.InputError, match="different auxiliary series"):
        jb.read_jabba(upload(tuple(runs)))


def test_a_vector_of_fixed_errors_is_recovered_as_jabba_recycled_it(stock):
    fixed = np.resize([0.1, 0.2, 0.3, 0.4, 0.5], stock.indices.shape)
    session = jb.read_jabba(upload(jabba_input(stock, fixed=fixed)))
    used = resolve(session.data, session.scenarios["S1"]).observations["fixed_sd"]
    assert used.tolist() == pytest.approx(np.hypot(stock.se, fixed).unstack().dropna().tolist())
    assert "fixed.obsE was a vector" in session.data.notices[0]


@pytest.mark.parametrize("rescaled", [True, False])
def test_the_estimates_tell_whether_bounds_were_rescaled(stock, fitted, rescaled):
    typed = np.array([1e5, 9e5]) / (stock.catch.mean() if rescaled else 1)
    (run,) = read_assessment(upload(jabba_fit(fitted, K_bounds=typed))).runs
    assert run.scenario.k_bounds == pytest.approx((1e5, 9e5))
    assert "after dividing catch by its mean" in run.notices[0]


def test_a_prior_on_the_q_of_set_1_stays_with_its_index(stock):
    changes = {
        "q1.dist": "lnorm",
        "q1.pr": [1e-5, 0.2],
        "sets.q": np.roll(np.arange(stock.indices.shape[1]) + 1, 1),
    }
    session = jb.read_jabba(upload(jabba_input(stock, **changes)))
    assert session.scenarios["S1"].chosen_indices(session.data)[0].name == stock.indices.columns[1]
    assert session.scenarios["S1"].first_q.median == pytest.approx(1e-5)


@needs_shared
@pytest.mark.parametrize("path", sorted(SAMPLES.glob("*.rdata")), ids=lambda path: path.stem)
def test_the_samples_give_the_arguments_that_made_them(path):
    made = json.loads(path.with_name(path.stem.replace("input", "fit") + ".json").read_text())
    data = jb.read_stock(**{name: SAMPLES / f"{name}.csv" for name in made["tables"]})
    expected, session = jb.Scenario.from_jabba(made["settings"]), jb.read_jabba(path)
    (scenario,) = session.scenarios.values()
    assert_same_model(session.data, scenario, data, expected)
    differing = {name for name, value in scenario if value != getattr(expected, name)}
    assert differing <= ({"r", "K"} if made["tables"][1:] else {"indices", "extra_variance"})
