import pytest

from jabbanb_widgets import SimulationPanel


def test_a_rule_is_added_drawn_as_it_moves_and_tuned(drive, session):
    driver = drive(SimulationPanel, session, auto_fit=True)
    driver.press("Index rule")
    session.closed_loop_settings = session.closed_loop_settings.replace(runs=100, years=12)
    before = [driver.settle().content(key) for key in ("loop_rules", "loop_performance")]
    driver.set("Index rule > Gain on level", 0.8)
    after = [driver.settle().content(key) for key in ("loop_rules", "loop_performance")]
    assert all(old != new for old, new in zip(before, after, strict=True))
    driver.press("Tune")
    assert not driver.settle().error
    green = session.cached("closed_loop").performance()["p_green"]["Index rule"]
    assert green == pytest.approx(0.6, abs=0.01)
    for kind in ("Constant catch", "Ratio rule"):
        driver.press(kind)
    driver.page("Trade-offs")
    assert driver.settle().states == {"current"} and not driver.error
