from itertools import pairwise

import numpy as np
import pytest

import jabbanb as jb
from jabbanb.analyses.projection.matrices import risk_matrix, strategy_matrix
from jabbanb.analyses.projection.tables import catch_ceiling, risk_table, strategy_table
from jabbanb.analyses.status.contours import density_contours
from jabbanb.analyses.status.kobe import in_style
from jabbanb.analyses.status.management import management_quantities, production_curve
from jabbanb.analyses.status.tables import management_table
from tests.analyses.advice.known_stock import known_fit, known_status

# Green on the boundary, green, orange, yellow, and red beyond both limits.
FIVE_DRAWS = known_status([1, 1.5, 1.2, 0.8, 0.3], [1, 0.5, 1.2, 0.9, 1.5])


def share_inside(rings, x, y):
    """By the even-odd rule, which also handles holes."""
    inside = np.zeros(len(x), bool)
    for _, ring in rings.groupby("ring"):
        corners = ring[["x", "y"]].to_numpy()
        for (x1, y1), (x2, y2) in pairwise(corners):
            if y1 != y2:
                inside ^= ((y1 > y) != (y2 > y)) & (x < x1 + (y - y1) * (x2 - x1) / (y2 - y1))
    return inside.mean()


@pytest.mark.parametrize("gap", [0, 2], ids=["one mode", "two modes"])
def test_contours_hold_their_share_of_the_draws(gap):
    random = np.random.default_rng(1)
    common = 0.2 * random.standard_normal(4000) + gap * (np.arange(4000) % 2)
    x, y = np.exp(common), np.exp(-common + 0.05 * random.standard_normal(4000))
    for level, rings in density_contours(x, y).groupby("level"):
        assert share_inside(rings, x, y) == pytest.approx(level, abs=0.01)
        assert rings["ring"].nunique() == (2 if gap else 1)


def test_contours_survive_a_year_without_catch():
    rings = density_contours(np.linspace(0.5, 1.5, 400), np.zeros(400))
    assert set(rings["level"]) == {0.5, 0.8, 0.95}
    assert rings["y"].between(0, 1e-6).all()


def test_iccat_merges_orange_into_yellow():
    assert in_style(FIVE_DRAWS.kobe(), "iccat") == {"green": 0.4, "yellow": 0.4, "red": 0.2}


@pytest.mark.parametrize(("kind", "share"), [("green", 0.4), ("biomass", 0.6), ("fishing", 0.6)])
def test_strategy_matrices_count_success(kind, share):
    assert strategy_matrix({100: FIVE_DRAWS}, kind).loc[100, 2020] == share


def test_the_risk_matrix_counts_violations():
    matrix = risk_matrix({100: FIVE_DRAWS}, [2020], b_limit=0.9, f_limit=1.3)
    assert risk_table(matrix, recent_catch=125).cells.to_dict("list") == {
        "Reference point": [
            "Target, 2020: B < Bmsy",
            "Target, 2020: F > Fmsy",
            "Limit, 2020: B < 0.9 Bmsy",
            "Limit, 2020: F > 1.3 Fmsy",
        ],
        "80% (100)": ["40", "40", "40", "20"],
    }


def test_risk_years_stop_at_the_end_of_the_projection():
    matrix = jb.project(known_fit(), years=5).risk_matrix()
    assert matrix.index.unique("year").tolist() == [2023, 2025]


def test_shading_steps_every_ten_points_from_fifty():
    shares = (49, 50, 59, 60, 70, 80, 90, 100)
    options = {n: known_status([2] * n + [0.5] * (100 - n), [0.5] * 100) for n in shares}
    table = strategy_table(strategy_matrix(options), "green")
    assert table.cells["2020"].tolist() == [str(n) for n in shares]
    shades = table.shading["2020"].tolist()
    assert shades[0] == ""
    assert [shades.index(each) for each in shades] == [0, 1, 1, 3, 4, 5, 6, 6]


def test_a_largest_catch_is_never_rounded_up():
    assert [*map(catch_ceiling, (27_899.0, 28_000.0, 0.3499, 0))] == [
        "27,800",
        "28,000",
        "0.349",
        "0",
    ]


def test_management_quantities():
    fit = known_fit(depletion=0.4, catch=[100.0] * 15 + [10, 20, 30, 40, 50])
    expected = {
        "last_catch": 50, "mean_catch": 30, "MSY": 100, "Fmsy": 0.2, "Bmsy": 500,
        "F_Fmsy": 0.625, "B_Bmsy": 0.8, "B_K": 0.4,
    }  # fmt: skip
    assert management_quantities(fit)["median"].to_dict() == pytest.approx(expected)
    assert management_table(fit).cells.iloc[1].tolist() == ["Mean catch 2016–2020 (t)", "30.0"]


def test_management_intervals_are_80_percent_unless_asked(fitted):
    for asked, width in ((None, 0.8), (0.9, 0.9)):
        table = jb.table(fitted, "management_quantities", interval=asked)
        assert table.values.loc["MSY", "upper"] == fitted.summary(width).loc["MSY", "upper"]


def test_management_intervals_follow_the_setting_in_iccat_style(fitted):
    session = jb.Session.from_fits({"Base case": fitted})
    for style, setting, width in (("iccat", 0.95, 0.95), ("iccat", 0.9, 0.9), ("iotc", 0.9, 0.8)):
        session.paper = jb.PaperDetails(style=style, interval=setting)
        table = jb.table(session, "management_quantities")
        assert table.values.loc["MSY", "upper"] == fitted.summary(width).loc["MSY", "upper"]


def test_the_production_curve_peaks_at_msy():
    curve = production_curve(known_fit())
    assert curve.loc[curve["production"].idxmax()].tolist() == pytest.approx([500, 100])
