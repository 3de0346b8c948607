import numpy as np
import pandas as pd
import pytest

import jabbanb as jb
from jabbanb.analyses.comparison.previous import continuity
from jabbanb.analyses.specification.implied import prior_densities, prior_ranges
from jabbanb.analyses.specification.tables import priors_table, scenarios_table
from jabbanb.analyses.status.tables import compared_estimates_table
from tests.analyses.advice.known_stock import known_fit, known_status

GREEN = known_status([2] * 30, [0.5] * 30, years=range(2000, 2021))
RED = known_status([0.5] * 700, [2] * 700, years=range(2010, 2024), biomass="SSB")


def test_members_count_by_weight_not_by_draws():
    pool = jb.ensemble({"green": GREEN, "red": RED}, {"green": 7, "red": 3})
    assert pool.kobe() == pytest.approx({"green": 0.7, "yellow": 0, "orange": 0, "red": 0.3})
    assert pool.years.tolist() == list(range(2010, 2021))
    assert "red covers 2010–2023" in pool.notices[0]
    assert "spawning biomass" in pool.notices[1]
    assert pool.summary().index.tolist() == ["B_Bmsy", "F_Fmsy"]


def test_a_member_without_weight_has_no_say():
    bad = known_fit(problems=("R-hat is 1.3.",))
    assert jb.ensemble({"a": GREEN, "b": bad}).caveat == "Not converged"
    alone = jb.ensemble({"a": GREEN, "b": bad}, {"a": 1, "b": 0})
    assert (alone.caveat, alone.notices, alone.weights) == ("", (), {"a": 1})


def test_an_ensemble_of_one_is_that_fit(fitted):
    pool = jb.ensemble({"only": fitted})
    assert pool.kobe() == fitted.kobe()
    assert pool.summary().loc["MSY", "median"] == fitted.summary().loc["MSY", "median"]
    assert jb.project(pool).strategy_matrix().equals(jb.project(fitted).strategy_matrix())


def test_an_ensembles_matrix_is_the_weighted_mean_under_one_catch():
    fits = {"high": known_fit(depletion=0.8, catch=40), "low": known_fit(depletion=0.2, catch=80)}
    pool = jb.ensemble(fits, {"high": 3, "low": 1})
    projection = jb.project(pool, catch=1, catch_basis="recent", years=2, deviations="none")
    assert projection.strategy_matrix().loc[50].tolist() == [0.75, 0.75]
    assert "different catch series" in projection.notices[0]


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ({"a": 1}, "'b' has no weight"),
        ({"a": 1, "b": 1, "c": 1}, "not a member"),
        ({"a": -1, "b": 2}, "0 or more"),
        ({"a": float("nan"), "b": 2}, "0 or more"),
        ({"a": 0, "b": 0}, "Every weight is zero"),
        ([1, 2], "by name"),
    ],
)
def test_bad_weights_are_refused(weights, message):
    with pytest.raises(jb.InputError, match=message):
        jb.ensemble({"a": GREEN, "b": RED}, weights)


def test_ensembles_that_make_no_sense_are_refused():
    with pytest.raises(jb.InputError, match="no year in common"):
        jb.ensemble({"a": GREEN, "b": known_status([1], [1], years=[1990])})
    with pytest.raises(jb.InputError, match="Fit it first"):
        jb.ensemble({"a": jb.Scenario()})
    with pytest.raises(jb.InputError, match="end in the same year"):
        jb.project(jb.ensemble({"a": known_fit(), "b": known_fit(years=range(2001, 2019))}))


def test_a_grid_has_every_combination_on_top_of_its_base():
    low = jb.LogNormal(median=0.1, log_sd=0.3)
    scenarios = jb.grid(
        jb.Scenario(p_lim=0.2),
        production=["fox", "schaefer"],
        r=[low],
        data={"early": {"last_index_year": 2000, "use_se": False}, "all": {}},
    )
    assert len(scenarios) == 4
    assert scenarios["Fox, r 0.1 (log-sd 0.3), early"] == jb.Scenario(
        p_lim=0.2, production="fox", r=low, last_index_year=2000, use_se=False
    )
    assert list(jb.grid(indices=[["A", "B"], []], fixed_error=np.array([0.2]))) == [
        "A + B, fixed_error 0.2",
        "indices none, fixed_error 0.2",
    ]


@pytest.mark.parametrize(
    ("axes", "message"),
    [
        ({}, "Name a setting"),
        ({"production": "fox"}, "a list"),
        ({"production": []}, "no values"),
        ({"production": ["fox", "Fox"]}, "both be named"),
        ({"prodution": ["fox"]}, "Did you mean 'production'"),
        ({"p_lim": [0.1, 2]}, "In 'p_lim 2'"),
        ({"p_lim": [0.1], "other": {"a": {"p_lim": 0.2}}}, "two axes"),
        ({"last_index_year": range(10**9)}, "limit is 1,000"),
        ({"last_index_year": range(40), "fixed_error": range(40)}, "limit is 1,000"),
    ],
)
def test_bad_grids_are_refused(axes, message):
    with pytest.raises(jb.InputError, match=message):
        jb.grid(**axes)


def test_differences_are_in_words():
    other = jb.Scenario(K=jb.Range(low=1e5, high=2e6), indices=[jb.Index(name="A", breaks=[1990])])
    assert jb.differences({"S1": jb.Scenario(), "S2": other})["S2"].to_dict() == {
        "Prior on K": "range 100,000 to 2,000,000",
        "Indices": "A (breaks 1990)",
    }
    assert jb.differences({"S1": other, "S2": other}).empty


def test_the_scenarios_table_loses_no_difference(stock):
    changes = {
        "bmsy_k": 0.3,
        "p_lim": 0.25,
        "fixed_error": 0.15,
        "use_se": False,
        "q_prior": "log-uniform",
    }
    table = scenarios_table(
        stock, {"S1": jb.Scenario(), "S2": jb.Scenario(production="pella", **changes)}
    )
    assert table.cells.shape == (2, 3)
    assert all(
        text in " ".join(table.cells.iloc[1])
        for text in ("0.3", "0.25", "0.15", "no;", "log-uniform")
    )


def test_twelve_scenarios_go_down_the_page():
    fits = {f"S{n}": known_fit() for n in range(12)}
    assert compared_estimates_table(fits).cells.shape == (12, 7)
    assert compared_estimates_table(dict(list(fits.items())[:2])).cells.shape == (12, 3)
    assert jb.compare(fits).query("quantity == 'MSY'")["median"].tolist() == pytest.approx(
        [100] * 12
    )


def test_continuity_compares_status_in_the_previous_assessments_year():
    fit = known_fit(depletion=np.linspace(0.9, 0.1, 8)[:, None] * ([1] * 15 + [0.5] * 5))
    previous = jb.PreviousAssessment(year=2015, MSY=(80, 60, 120), B_Bmsy=1.25)
    table = continuity(fit, previous)
    assert table["change"].to_dict() == pytest.approx({"MSY": 0.25, "B_Bmsy": -0.2})
    assert table["inside"].tolist() == [False, True]
    assert pd.isna(continuity(fit, previous.replace(year=1990)).loc["B_Bmsy", "inside"])


def test_a_fit_is_continuous_with_itself(fitted):
    previous = jb.PreviousAssessment.from_fit(fitted)
    assert jb.PreviousAssessment.from_json(previous.to_json()) == previous
    assert continuity(fitted, previous)["change"].tolist() == pytest.approx([0] * 8)


def test_previous_trajectories_are_read_from_a_table():
    previous = jb.PreviousAssessment().with_series("Year,B/Bmsy\n2014,1.2\n2015,1.1\n")
    assert continuity(known_fit(), previous)["previous"].to_dict() == {"B_Bmsy": 1.1}
    with pytest.raises(jb.InputError, match="needs a column"):
        previous.with_series("Year,Biomass\n2014,1.2\n2015,1.1\n")
    with pytest.raises(jb.InputError, match="median, lower limit and upper limit"):
        jb.PreviousAssessment(MSY=(9000, 12000, 16000))


def test_prior_ranges_are_in_real_units(stock):
    scenario = jb.Scenario(
        r=jb.Uniform(low=0.1, high=0.5),
        K=jb.Range(low=18_000, high=360_000),
        first_q=jb.LogNormal(median=1, log_sd=0.5),
        process_error=0.07,
    )
    ranges = prior_ranges(stock, scenario)
    assert ranges.loc["r", ["lower", "upper"]].tolist() == pytest.approx([0.11, 0.49])
    assert ranges.loc["K", "median"] == pytest.approx(106_558, rel=1e-4)
    assert ranges.loc["q[Longline]", "upper"] == pytest.approx(np.exp(0.98), rel=1e-4)
    assert ranges.loc["sigma_proc", ["prior", "median"]].tolist() == ["fixed", 0.07]
    table = priors_table(
        stock, {"S1": scenario, "S2": scenario.replace(r=jb.Resilience(level="Low"))}
    )
    assert table.cells["Scenarios"].tolist()[:3] == ["All", "S1", "S2"]


def test_a_vague_prior_on_sigma_is_shown_under_its_bound(stock):
    scenario = jb.Scenario(process_error=jb.InverseGamma(shape=0.001, scale=0.001))
    sigma = prior_ranges(stock, scenario).loc["sigma_proc"]
    assert 0.01 < sigma["lower"] < sigma["upper"] < 0.22
    assert "below 0.2" in sigma["prior"]
    for _, curve in prior_densities(stock, scenario).groupby("parameter"):
        assert np.trapezoid(curve["density"], curve["value"]) == pytest.approx(0.99, abs=0.01)
