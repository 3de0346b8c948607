import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import jabbanb as jb
from jabbanb.scenario.resolved import resolve

UNUSUAL = jb.Scenario(
    production="estimated",
    r=jb.Uniform(low=0.1, high=0.5),
    K=jb.Range(low=1e4, high=1e6),
    psi=jb.Beta(mean=0.9, cv=0.05),
    process_error=jb.LogNormal(median=0.05, cv=0.2),
    process_autocorrelation="estimated",
    status_priors=[jb.StatusPrior(quantity="F_Fmsy", median=1, log_sd=0.2)],
    indices=["Survey", jb.Index(name='O\'Brien "LL"', breaks=[2000], last_year=2010)],
    extra_variance=None,
    auxiliary=jb.Auxiliary(type="effort", lag=0),
    catch_log_sd=[0.1, 0.2],
)


@pytest.mark.parametrize("scenario", [jb.Scenario(), UNUSUAL, jb.Scenario(process_error=0.07)])
def test_a_scenario_survives_json_and_its_own_code(scenario):
    assert jb.Scenario.from_json(scenario.to_json()) == scenario
    assert eval(scenario.to_python(), {"jb": jb}) == scenario
    assert hash(scenario.replace()) == hash(scenario)


def test_a_scenario_cannot_be_changed():
    with pytest.raises(ValueError, match="frozen"):
        UNUSUAL.p_lim = 0.2


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: jb.Scenario(producton="fox"), "Did you mean 'production'"),
        (lambda: jb.Scenario(r=0.3), "LogNormal, Range, Resilience or Uniform"),
        (lambda: jb.Scenario(process_error=True), "a prior or a number"),
        (lambda: jb.Scenario(indices=["A", "A"]), "'A' twice"),
        (lambda: jb.Scenario(depletion_bounds=(1, 0.5)), "below the upper"),
        (lambda: jb.Scenario.from_dict({"r": {"form": "range", "low": 2, "high": 1}}), "below"),
        (lambda: jb.LogNormal(median=-1, cv=1), "median cannot be -1"),
        (lambda: jb.LogNormal(median=math.nan, cv=1), "finite"),
        (lambda: jb.LogNormal(median=1), "either log_sd or cv"),
        (lambda: jb.LogNormal(0.4, 0.3), "by name.*median"),
        (lambda: jb.Beta(mean=0.9, cv=0.5), "CV below 0.333"),
        (lambda: jb.Beta(mean=1, cv=0.1), "less than 1"),
    ],
)
def test_impossible_settings_say_what_is_wrong(build, message):
    with pytest.raises(jb.InputError, match=message):
        build()


def test_a_range_for_k_follows_jabba(stock):
    prior = resolve(stock, jb.Scenario(K=jb.Range(low=18_000, high=360_000))).priors["K"]
    assert (round(prior.median), round(prior.log_sd, 2)) == (106_558, 0.75)


def test_a_beta_prior_has_the_moments_given():
    distribution = jb.Beta(mean=0.9, cv=0.08).distribution()
    assert (distribution.mean(), distribution.std()) == pytest.approx((0.9, 0.072))


def test_dropping_an_index_keeps_sets_and_priors_with_their_indices(stock):
    scenario = jb.Scenario(
        q_sets=(1, 2, 2), variance_sets=(1, 1, 2), first_q=jb.LogNormal(median=1, cv=1)
    )
    fewer = scenario.with_indices(stock, ["Purse seine", "Survey"])
    assert (fewer.q_sets, fewer.variance_sets, fewer.first_q) == ((2, 2), (1, 2), None)


def test_a_break_gives_a_new_catchability_and_keeps_the_variance(stock):
    resolved = resolve(stock, jb.Scenario(indices=[jb.Index(name="Longline", breaks=[2010])]))
    rows = resolved.observations
    assert (rows["q"] == (rows["year"] >= 2010)).all()
    assert resolved.q_names[1] == "Longline 2010–2023"
    assert resolved.tau_names == ["Longline"]


def test_a_missing_se_becomes_three_tenths_with_a_notice():
    years = range(2000, 2006)
    index = pd.DataFrame({"A": 1.0}, index=years)
    se = pd.DataFrame({"A": [0.2, np.nan, 0.2, 0.2, 0.2, 0.2]}, index=years)
    resolved = resolve(jb.StockData(index.rename(columns={"A": "c"}), index, se), jb.Scenario())
    assert resolved.observations["fixed_sd"][1] == pytest.approx(math.hypot(0.3, 0.001))
    assert resolved.notices == (
        "A has no SE in 2001; 0.3 is used. To use what JABBA does, give missing_se=0.09.",
    )


@given(st.floats(0.05, 0.9))
def test_shape_and_bmsy_k_are_inverses(bmsy_k):
    assert jb.bmsy_k_from_shape(jb.shape_from_bmsy_k(bmsy_k)) == pytest.approx(bmsy_k, abs=1e-8)


def test_reference_points_become_priors():
    assert jb.shape_from_bmsy_k(0.5) == pytest.approx(2)
    assert jb.fmsy_from_r(jb.r_from_fmsy(0.2, 1.5), 1.5) == pytest.approx(0.2)
    fixed = jb.Scenario(**jb.priors_from_reference_points(0.2, 0.5, log_sd=0.3))
    assert (fixed.production, fixed.r.median) == ("pella", pytest.approx(0.4))
    drawn = jb.Scenario(**jb.priors_from_reference_points([0.1, 0.4], [0.25, 0.5]))
    assert (drawn.production, drawn.r.median) == ("estimated", pytest.approx(0.2))
    assert drawn.bmsy_k == pytest.approx(1 / math.e)


def test_a_last_index_year_before_the_catch_is_refused():
    with pytest.raises(jb.InputError, match="last index year, 15, is before the catch"):
        jb.fit(jb.example(), jb.Scenario(last_index_year=15))
