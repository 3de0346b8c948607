import numpy as np
import pytest

import jabbanb as jb
from benchmarks.reference_cases import load_case
from jabbanb.analyses.projection.dynamics import lag_one_correlation
from tests.analyses.advice.known_stock import known_fit
from tests.shared_files import needs_shared


def medians(projection, quantity, option=0):
    rows = projection.trajectories(quantities=quantity)
    return rows.loc[rows["option"] == projection.options[option].label, "median"].tolist()


def without_noise(fit, **settings):
    return jb.project(fit, **{"years": 3, "deviations": "none", **settings})


def deviations(projection):
    """Each year's process deviation, for a closed fishery on the known stock."""
    path = next(iter(projection.statuses.values())).b_bmsy / 2
    return np.log(path[:, 1:] / (path[:, :-1] + 0.4 * path[:, :-1] * (1 - path[:, :-1])))


@needs_shared
def test_swordfish_agrees_with_jabba():
    case = load_case("iotc-swordfish-s3")
    fit = jb.fit(case.data, case.scenario, seed=1)
    theirs = case.reference["jabba"]
    catches = [int(name[1:]) for name in theirs["projection"]]
    projection = jb.project(fit, catch=catches, interim=[30000, 30000], years=10)
    ess = (fit.summary().loc["B_Bmsy", "ess"], theirs["quantities"]["B_Bmsy"]["ess"])
    noise = np.sqrt(1 / ess[0] + 1 / ess[1])
    green = projection.strategy_matrix("green")
    for catch, status in zip(catches, projection.statuses.values(), strict=True):
        expected = theirs["projection"][f"C{catch}"]
        assert green.columns.tolist() == expected["year"]
        p = np.array(expected["p_green"])
        assert np.all(np.abs(green.loc[catch] - p) <= 4 * np.sqrt(p * (1 - p)) * noise)
        # JABBA's median must have half of our draws below it, whatever their spread.
        below = np.mean(status.b_bmsy < expected["B_Bmsy"], axis=0)
        assert np.all(np.abs(below - 0.5) <= 4 * 0.5 * noise)


def test_the_last_fitted_catch_comes_first_then_the_interim_then_the_option():
    projection = without_noise(known_fit(catch=150), catch=[0], interim=[50])
    second = 0.45 + 0.4 * 0.45 * 0.55 - 0.05
    expected = [0.45, second, second + 0.4 * second * (1 - second)]
    assert medians(projection, "B_K") == pytest.approx(expected)
    assert medians(projection, "catch") == pytest.approx([50, 0, 0])
    assert medians(projection, "F_Fmsy")[0] == pytest.approx(50 / 450 / 0.2)
    assert projection.years.tolist() == [2021, 2022, 2023]


@pytest.mark.parametrize(
    ("settings", "first_catch"),
    [
        ({"catch": 70}, 70),
        ({"catch": np.array([0.5]), "catch_basis": "recent"}, 40),
        ({"catch": 0.5, "catch_basis": "recent", "recent_years": 1}, 50),
        ({"catch": 0.9, "catch_basis": "MSY"}, 90),
        ({"f": 0.1}, 50),
        ({"f": 0.5, "f_basis": "recent"}, 40),
        ({"f": 1.5, "f_basis": "Fmsy"}, 150),
        ({"rules": jb.HarvestRule(target=0.8, limit=0.5, trigger=1.5, minimum=0.2)}, 50),
        ({"rules": jb.HarvestRule(target=0.8, limit=0.2, trigger=0.6)}, 80),
        ({"rules": jb.HarvestRule(limit=1.2, trigger=1.5, minimum=0.1)}, 10),
        ({"catch": 0, "interim": 0.06, "interim_basis": "F"}, 30),
        ({"catch": 0, "interim": 1, "interim_basis": "recent catch"}, 80),
        ({"catch": 0, "interim": 2, "interim_basis": "recent F"}, 160),
    ],
)
def test_each_kind_of_option_sets_the_catch(settings, first_catch):
    fit = known_fit(catch=[100.0] * 17 + [60, 80, 100])
    assert medians(without_noise(fit, **settings), "catch")[0] == pytest.approx(first_catch)


def test_the_default_options_are_iotcs():
    assert jb.project(known_fit()).strategy_matrix().index.tolist() == pytest.approx(
        range(60, 141, 10)
    )


def test_fishing_at_fmsy_is_never_overfishing(fitted):
    matrix = jb.project(fitted, f=[1.0], f_basis="Fmsy").strategy_matrix("fishing")
    assert matrix.index.tolist() == ["100% of Fmsy"]
    assert (matrix == 1).all(axis=None)


def test_production_is_impaired_below_plim():
    projection = without_noise(known_fit(depletion=0.1, catch=10, p_lim=0.2), catch=0)
    assert medians(projection, "B_K")[0] == pytest.approx(0.1 + 0.036 / 2 - 0.01)


def test_collapsed_draws_are_counted_and_reported():
    fit = known_fit(depletion=np.array([[0.05] * 2 + [0.9] * 6]).T)
    projection = without_noise(fit, catch=100)
    assert projection.floor_shares().loc[100].tolist() == [0.25] * 3
    assert projection.statuses["100 t"].b_bmsy.min() == pytest.approx(0.01)
    assert "25% of draws under 100 t" in projection.notices[0]


def test_options_share_their_random_numbers(fitted):
    both = jb.project(fitted, catch=[10000, 20000], years=5)
    alone = jb.project(fitted, catch=[20000], years=8)
    assert np.array_equal(
        both.statuses["20,000 t"].b_bmsy, alone.statuses["20,000 t"].b_bmsy[:, :5]
    )
    assert np.all(both.statuses["10,000 t"].b_bmsy >= both.statuses["20,000 t"].b_bmsy)
    other = jb.project(fitted, catch=[20000], years=8, seed=2)
    assert not other.strategy_matrix().equals(alone.strategy_matrix())


@pytest.mark.parametrize(
    ("fitted_rho", "settings", "rho"),
    [
        (0.0, {}, 0.0),
        (0.0, {"deviations": "ar1", "rho": 0.7}, 0.7),
        (0.5, {}, 0.5),
        (0.5, {"deviations": "independent"}, 0.0),
    ],
)
def test_deviations_have_the_stated_spread_and_correlation(fitted_rho, settings, rho):
    fit = known_fit(draws=8000, rho=fitted_rho)
    late = deviations(jb.project(fit, catch=0, years=12, **settings))[:, -2:]
    assert late.std() == pytest.approx(0.1, rel=0.03)
    assert np.corrcoef(late.T)[0, 1] == pytest.approx(rho, abs=0.04)


def test_ar1_starts_from_the_last_fitted_deviation():
    fit = known_fit(depletion=[0.5] * 19 + [0.5 * np.exp(0.2)], draws=8000)
    first = jb.project(fit, catch=0, deviations="ar1", rho=0.5).statuses["0 t"].b_bmsy[:, 0]
    expected = medians(without_noise(fit, catch=0), "B_Bmsy")[0]
    assert np.log(first / expected).mean() == pytest.approx(0.5 * 0.2, abs=0.004)


def test_rho_defaults_to_that_of_the_deviations_since_the_first_index(fitted):
    rows = fitted.trajectories(quantities="process_deviation").set_index("year")["median"]
    rho = rows.loc[fitted.residuals()["year"].min() :].autocorr()
    default, given = (jb.project(fitted, deviations="ar1", rho=each) for each in (None, rho))
    assert medians(default, "B_K") == pytest.approx(medians(given, "B_K"))
    assert f"ρ = {rho:.2f}" in " ".join(default.assumptions)
    assert lag_one_correlation(np.zeros(10)) == 0


def test_process_error_grows_at_low_biomass_if_it_did_in_the_fit():
    fit = known_fit(depletion=0.125, catch=10, draws=8000, process_error_by_biomass=True)
    first = jb.project(fit, catch=0).statuses["0 t"].b_bmsy[:, 0]
    assert np.log(first).std() == pytest.approx(0.1 * np.sqrt(4.01), rel=0.03)


def test_the_largest_catch_on_a_stock_at_msy_is_msy():
    projection = without_noise(known_fit(depletion=0.5 + 1e-9), catch=0, years=10)
    assert projection.largest_catch() == pytest.approx(100, rel=2e-4)


@pytest.mark.parametrize("kind", ["green", "biomass", "fishing"])
def test_the_largest_catch_just_meets_its_probability(fitted, kind):
    year = fitted.years[-1] + 8
    catch = jb.project(fitted, interim=[15000]).largest_catch(0.7, year, kind)
    check = jb.project(fitted, interim=[15000], catch=[catch, 1.001 * catch])
    meets, misses = check.strategy_matrix(kind)[year]
    assert meets >= 0.7 > misses


def test_there_may_be_no_largest_catch():
    projection = without_noise(known_fit(depletion=0.1, catch=10), catch=0, interim=[5])
    assert projection.largest_catch() is None
    with pytest.raises(jb.InputError, match="no effect on this goal before 2022"):
        projection.largest_catch(year=2021)
    with pytest.raises(jb.InputError, match="covers 2021 to 2023"):
        projection.largest_catch(year=2050)


def test_a_fit_that_did_not_converge_says_so_in_its_projection():
    with pytest.warns(jb.ConvergenceWarning):
        projection = jb.project(known_fit(problems=("R-hat is 1.3.",)))
    assert projection.strategy_matrix().attrs["caveat"] == "Not converged"
    assert not projection.trajectories()["converged"].any()
    assert "NOT CONVERGED" in repr(projection)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"catch": [-1]}, "catch cannot be -1"),
        ({"catch": [float("nan")]}, "finite"),
        ({"catch": []}, "empty"),
        ({"catch": [5, 5]}, "twice"),
        ({"catch": range(41)}, "too many"),
        ({"years": 10**9}, "years cannot be"),
        ({"catch": [80], "catch_basis": "recent"}, "0.8 for 80%"),
        ({"f": [1.2]}, "below 1"),
        ({"interim": [1, 1], "years": 2}, "Raise years"),
        ({"rho": 0.5}, "ar1"),
        ({"cacth": [1]}, "Did you mean 'catch'"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(jb.InputError, match=message):
        jb.project(known_fit(), **settings)


def test_multiples_of_no_catch_are_refused():
    with pytest.raises(jb.InputError, match="no catch in the recent years"):
        jb.project(known_fit(catch=[100.0] * 17 + [0] * 3))


def test_settings_go_through_json():
    settings = jb.ProjectionSettings(catch=range(3), rules=[jb.HarvestRule(target=1)], by_year=2030)
    assert jb.ProjectionSettings.from_json(settings.to_json()) == settings
