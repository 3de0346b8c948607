"""The code behind the lessons, and the claims that they make of every student's stock."""

import re
from importlib import import_module
from types import SimpleNamespace

import numpy as np
import pytest

from tests.examples.notebooks import EXAMPLES

CLASS = range(60)


@pytest.fixture(scope="module")
def kit():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(EXAMPLES / "course")
        names = ("charts", "checks", "sliders", "slips", "stocks")
        return SimpleNamespace(**{name: import_module(f"coursekit.{name}") for name in names})


@pytest.fixture(scope="module")
def truth(kit):
    return kit.stocks.my_stock(1, r=0.4, K=100_000).truth


def test_each_student_has_one_stock_of_their_own(kit):
    def stock(student):
        return kit.stocks.my_stock(student).data.fingerprint

    assert len({stock(student) for student in CLASS}) == len(CLASS)
    assert stock("Élève  Sept ") == stock("élève sept")
    assert stock(7) == stock("7")


def test_any_index_may_be_the_faulty_one(kit):
    found = set()
    for student in range(12):
        drift = kit.stocks.drift_in_one_index(student, 0.04)
        faulty = kit.stocks.drifting_index(kit.stocks.my_stock(student, q_drift=drift).truth)
        assert faulty == kit.stocks.INDICES[drift.index(0.04)]
        found.add(faulty)
    assert found == set(kit.stocks.INDICES)


def test_only_the_smallest_guess_of_k_dies_out_in_the_catch_only_lesson(kit):
    for student in CLASS:
        data, truth = kit.stocks.my_stock(student, history="one-way-trip", process_error=0.03)
        r, K = truth.parameters[["r", "K"]]
        small, next_up = (kit.stocks.biomass_under(data.catch, r, K * each) for each in (0.6, 1.2))
        assert small.iloc[-1] == 0 < next_up.iloc[-1], student


def test_the_lessons_dynamics_are_the_simulators(kit):
    _, truth = kit.stocks.my_stock(1, process_error=0)
    r, K = truth.parameters[["r", "K"]]
    path = kit.stocks.biomass_under(truth.trajectories["catch"], r, K)
    np.testing.assert_allclose(path, truth.trajectories["B"], rtol=1e-6)


def test_the_true_chance_of_green_falls_as_catch_rises(kit, truth):
    none, some, too_much = (kit.stocks.true_chance_of_green(truth, c) for c in (0, 9800, 14_000))
    assert none > 0.99 > some > 0.01 > too_much


def caption(sliders):
    return re.search(r"<p.*?>(.*)</p>", sliders.children[-1].value)[1]


def test_the_production_sliders_redraw_the_curve_and_its_reference_points(kit):
    sliders = kit.sliders.production_sliders()
    r, K, peak, shown = sliders.children
    before = shown.value.partition("alt=")[0]
    r.value, K.value = 0.2, 400_000
    assert "MSY = 20,000 t a year, at Bmsy = 200,000 t. Fmsy = 0.100" in caption(sliders)
    assert shown.value.partition("alt=")[0] != before
    peak.value = 0.37
    assert "m = 1.01" in caption(sliders)


def test_the_fishing_sliders_show_a_depleted_stock_collapse_below_msy(kit, truth):
    sliders = kit.sliders.fishing_sliders(truth)
    catch, start, _ = sliders.children
    catch.value = 90
    assert "biomass is 66% of K" in caption(sliders)
    start.value = 0.2
    assert "The stock is gone" in caption(sliders)


@pytest.mark.parametrize(
    ("answer", "feedback"),
    [
        (10_000, "Right."),
        (np.float32(10_100), "Right."),
        (20_000, "Not yet. That is r × Bmsy."),
        (50_000, "Not yet. That is Bmsy."),
        (123, "Not yet. Put B = K/2"),
        (float("nan"), "Not yet. Put B = K/2"),
        ((10, 0), "Not yet. Write a number with no commas"),
        ("10000", "Not yet. Give one number"),
        (..., "Not answered."),
    ],
)
def test_feedback_names_the_slip(kit, truth, answer, feedback):
    assert repr(kit.checks.check("1.1", answer, truth)).startswith(feedback)


def test_a_choice_forgives_case_and_lists_its_options(kit):
    assert kit.checks.check("1.3", " Collapses").verdict == "Right"
    assert kit.checks.check("1.3", "rebuilds").verdict == "Not yet"
    assert '"rebuilds", "stays", "collapses"' in kit.checks.check("1.3", "dies").text


@pytest.mark.parametrize(
    ("typed", "feedback"),
    [
        ("word = collapses", "Right."),
        ("word = “collapses”", "Right."),
        ("word = 'collapses", "Right."),
        ("word = ...collapses", "Right."),
        ("collapses", "Right."),
        ("word = it dies out", "Not yet. Choose from"),
        ("word = np.exp(", "Not yet. The cell could not be run"),
        ("word =", "Not answered."),
        ("wrod = 'stays'", "Not answered."),
    ],
)
def test_a_slip_in_an_exercise_is_marked_and_not_raised(kit, typed, feedback):
    names = {"check": kit.checks.check, "word": "collapses"}
    marked = kit.slips.run_exercise(f'{typed}\n\ncheck("1.3", word)', names)
    assert repr(marked).startswith(feedback)


def test_an_interval_that_misses_the_truth_is_starred(kit, fitted):
    medians = fitted.summary()["median"]
    truth = SimpleNamespace(parameters=medians.mask(medians.index == "K", 100 * medians["K"]))
    row = kit.charts.beside_truth({"Fit": fitted}, truth).loc["Fit"]
    assert list(row.index[row.str.endswith("*")]) == ["K (t)"]
