import numpy as np
import pytest

import jabbanb as jb
from benchmarks.life_history import BILLFISH
from jabbanb.analyses.life_history.priors import derive

BY_AGE = jb.LifeHistory(
    max_age=20, l_inf=154.7, k=0.129, t0=-1, weight=(0.01, 3.04), maturity=(5.5, 6),
    maturity_by="age", M=0.26, steepness=0.5,
)  # fmt: skip


def test_the_equilibrium_agrees_with_spmpriors():
    points = BILLFISH.reference_points()
    assert list(points.index) == ["r", "m", "Fmsy", "Bmsy_K", "leslie_r", "generation_time"]
    assert points[["r", "Fmsy", "Bmsy_K"]].tolist() == pytest.approx(
        [0.2107, 0.2544, 0.3338], abs=1e-4
    )
    assert points["m"] == pytest.approx(0.828, abs=5e-4)


def test_leslies_r_and_generation_time():
    points = BY_AGE.reference_points()
    assert points["leslie_r"] == pytest.approx(0.12668, abs=5e-6)
    assert points["generation_time"] == pytest.approx(10.801, abs=5e-4)
    assert BY_AGE.replace(fecundity=32).reference_points()["leslie_r"] == pytest.approx(
        0.29704, abs=5e-6
    )


def by_brute_force(life):
    """Fmsy and Bmsy/K on a fine grid of F, age by age."""
    ages, f = np.arange(life.max_age + 1), np.linspace(0, 3, 30001)
    length = life.l_inf * (1 - np.exp(-life.k * (ages - life.t0))).clip(0)
    weight = life.weight[0] * length ** life.weight[1]

    def logistic(points, by):
        size = ages if by == "age" else length
        return 1 / (1 + 19.0 ** ((points[0] - size) / (points[1] - points[0])))

    mature = logistic(life.maturity, life.maturity_by)
    selected = logistic(life.selectivity, life.selectivity_by)
    if life.dome:
        start, cv, floor = life.dome
        fall = floor + (1 - floor) * np.exp(-((length - start) ** 2) / (2 * (cv * start) ** 2))
        selected *= np.where(length > start, fall, 1)
    z = life.M + np.outer(f, selected)
    n = np.exp(z - z.cumsum(axis=1))
    if life.plus_group:
        n[:, -1] /= 1 - np.exp(-z[:, -1])
    s, h = n @ (weight * mature), life.steepness
    e = s if life.biomass == "spawning" else n @ (weight * selected)
    y = f * ((n * (1 - np.exp(-z)) / z) @ (weight * selected))
    recruits = ((4 * h * s - (1 - h) * s[0]) / ((5 * h - 1) * s)).clip(0)
    best = np.argmax(y * recruits)
    return [y[best] / e[best], e[best] * recruits[best] / e[0]]


@pytest.mark.parametrize(
    "changes",
    [
        {"plus_group": True},
        {"selectivity": (2, 3), "selectivity_by": "age", "biomass": "spawning"},
        {"selectivity": (60, 70), "dome": (90, 0.2, 0.25), "plus_group": True},
        {"t0": 0.4, "steepness": 0.22},
        {"max_age": 90, "M": 0.04, "k": 0.05},
    ],
)
def test_each_option_agrees_with_brute_force(changes):
    life = BILLFISH.replace(**changes)
    found = life.reference_points()[["Fmsy", "Bmsy_K"]].tolist()
    assert found == pytest.approx(by_brute_force(life), rel=5e-3)


def test_priors_are_seeded_and_centred_on_the_inputs():
    settings = jb.priors_from_life_history(BILLFISH, seed=1)
    assert settings == jb.priors_from_life_history(BILLFISH, seed=1)
    assert settings != jb.priors_from_life_history(BILLFISH, seed=2)
    assert set(settings) == {"production", "r", "bmsy_k", "shape_log_sd"}
    scenario = jb.Scenario(**settings)
    assert [scenario.r.median, scenario.bmsy_k] == pytest.approx([0.2107, 0.3338], rel=0.03)


def test_draws_have_the_stated_centres_and_cvs():
    stocks = derive(BILLFISH.replace(M_cv=0.3, steepness_cv=0.2), 1, 4000).stocks
    assert [np.median(stocks.M), stocks.steepness.mean()] == pytest.approx([0.3, 0.64], rel=0.02)
    cvs = [each.std() / each.mean() for each in (stocks.M, stocks.steepness)]
    assert cvs == pytest.approx([0.3, 0.2], rel=0.05)


@pytest.mark.parametrize(
    "name", ["l_inf", "k", "t0", "weight", "maturity", "selectivity", "max_age"]
)
def test_each_cv_alone_gives_r_a_spread(name):
    life = BILLFISH.replace(M_cv=0, steepness_cv=0, **{f"{name}_cv": 0.05})
    r = jb.priors_from_life_history(life, draws=100)["r"]
    assert r.log_sd > 1e-3 and r.median == pytest.approx(0.2107, rel=0.02)


def test_a_drawn_age_limit_is_that_of_a_stock_with_that_limit():
    life = BILLFISH.replace(M_cv=0, steepness_cv=0, max_age_cv=0.2, plus_group=True)
    derived = derive(life, 1, 100)
    youngest = derived.stocks.max_age.argmin()
    alone = life.replace(max_age=derived.stocks.max_age[youngest]).reference_points()
    assert derived.draws["r"][youngest] == pytest.approx(alone["r"])


def test_sharks_get_schaefer_and_need_no_steepness():
    shark = BY_AGE.replace(fecundity=32, steepness=None, fecundity_cv=0.2)
    settings = jb.priors_from_life_history(shark)
    assert settings["production"] == "schaefer"
    assert settings["r"].median == pytest.approx(0.297, rel=0.03)
    assert jb.priors_from_life_history(shark.replace(method="age-structured"))["bmsy_k"] < 0.4


def test_process_error_is_proposed_only_when_asked_for():
    settings = jb.priors_from_life_history(BILLFISH.replace(recruitment_sd=0.6))
    sigma = settings["process_error"]
    assert sigma.median == pytest.approx(0.8 * 0.6 * settings["r"].median ** 0.45, rel=0.005)
    assert sigma.log_sd == 0.3 and sigma.distribution().cdf(settings["process_error_bound"]) > 0.99


def test_impossible_draws_are_counted():
    life = BILLFISH.replace(maturity=(125, 130), l_inf_cv=0.1)
    derived = derive(life, 1, 1000)
    # The oldest fish are 129.9 long, so 35% of draws fall short of 125.
    lost = 1000 - len(derived.draws)
    assert lost == pytest.approx(350, abs=45)
    with pytest.warns(UserWarning, match=f"{lost} of 1,000 draws.*short of maturity"):
        jb.priors_from_life_history(life)
    assert derived.notice in jb.figure(life, "life_history_priors").caption


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"steepness": 0.2}, "steepness"),
        ({"steepness": None}, "give steepness"),
        ({"M": 0}, "M cannot"),
        ({"k": -1}, "k cannot"),
        ({"t0": 20}, "t0"),
        ({"weight": (3.08, 1e-5)}, "weight"),
        ({"maturity": (103, 80)}, "maturity has its 50% point"),
        ({"maturity": (150, 160)}, "maturity reaches 50% at length 150"),
        ({"selectivity_by": "age"}, "selectivity reaches 50% at age"),
        ({"fecundity": 1}, "fecundity 1 and M"),
        ({"fecundity": 1e5}, "pups, not eggs"),
        ({"fecundity_cv": 0.1}, "without fecundity"),
        ({"selectivity": (125, 125.5), "steepness": 0.9}, "no peak.*selectivity"),
        ({"steepness": 0.99}, "steepness_cv below 0.09"),
        ({"M_cv": 0, "steepness_cv": 0}, "M_cv"),
        (
            {
                "maturity": (129, 135),
                "selectivity": (129, 135),
                "maturity_cv": 0.1,
                "selectivity_cv": 0.1,
            },
            "too many",
        ),
    ],
)
def test_impossible_biology_names_the_input(changes, message):
    with pytest.raises(jb.InputError, match=message):
        jb.priors_from_life_history(BILLFISH.replace(**changes))


def test_a_session_keeps_it_and_undoes_a_drag_at_once():
    session = jb.Session()
    for at, m in enumerate((0.2, 0.25, 0.3)):
        session.adjust("life_history", BILLFISH.replace(M=m), merge=at > 0)
    assert jb.Session.from_bytes(session.to_bytes()).life_history == BILLFISH
    assert session.undo() == "Change the life history" and session.life_history is None
