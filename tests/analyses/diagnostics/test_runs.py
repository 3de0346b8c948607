import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from jabbanb.fitting.runs import runs_p_value, three_sigma_limit


@pytest.mark.parametrize(("signs", "runs"), [("++++----", 2), ("++--++--", 4), ("+-+-+-+-", 8)])
def test_four_of_each_sign_expect_five_runs_with_variance_twelve_sevenths(signs, runs):
    residuals = np.array([float(f"{sign}1") for sign in signs])
    assert runs_p_value(residuals) == pytest.approx(norm.cdf((runs - 5) / math.sqrt(12 / 7)))


def test_short_series_are_not_tested_and_one_sided_series_fail():
    assert math.isnan(runs_p_value(np.array([1.0, -1, 1])))
    assert runs_p_value(np.array([0.1, 0.2, 0.3, 0.1])) == 0.001


@given(st.lists(st.floats(-1, 1).filter(bool), min_size=4, max_size=30))
def test_the_p_value_depends_only_on_the_pattern_of_signs(values):
    residuals = np.array(values)
    assert runs_p_value(residuals) == runs_p_value(-np.sign(residuals)[::-1])


def test_the_limit_comes_from_moving_ranges_without_their_outliers():
    steady = [0, 0.1] * 5
    assert three_sigma_limit(np.array(steady)) == pytest.approx(0.3 / 1.128)
    assert three_sigma_limit(np.array([*steady, 5])) == pytest.approx(0.3 / 1.128)
    assert math.isnan(three_sigma_limit(np.array([0.2])))
