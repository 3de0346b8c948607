import jabbanb as jb
from benchmarks.life_history import BILLFISH
from jabbanb_widgets import PriorsPanel


def opened(drive, session):
    driver = drive(PriorsPanel, session)
    driver.page("Life history")
    return driver


def test_typed_in_any_order_then_applied_and_undone(drive, session):
    driver, before = opened(drive, session), session.scenarios["Base case"]
    driver.set("Maturity", "5.5 6")
    assert "Still to fill in: Oldest age, L∞" in driver.text and session.life_history is None
    typed = {"Oldest age": 20, "L∞": 154.7, "Growth k": 0.129, "t₀": -1, "M": 0.26}
    for label, value in (typed | {"Weight a, b": "0.01 3.04", "Steepness": 0.5}).items():
        driver.set(label, value)
    driver.set("Ages, dome and biomass > Maturity in", "Age")
    life = session.life_history
    assert round(life.reference_points()["leslie_r"], 5) == 0.12668
    assert driver.settle().states == {"current"} and "yield_curve" in driver.cards
    assert session.scenarios["Base case"] == before
    driver.press("Apply to the scenario")
    assert session.scenarios["Base case"] == before.replace(**jb.priors_from_life_history(life))
    assert "Base case uses these priors" in driver.text
    assert driver.run_code()["life"] == life
    session.undo(), session.undo()
    assert driver.get("Ages, dome and biomass > Maturity in") == "Length"


def test_impossible_biology_stays_in_its_box_and_cannot_be_applied(drive, session):
    session.life_history = BILLFISH
    driver = opened(drive, session)
    driver.set("L∞", 60)
    assert "Maturity reaches 50% at length 79.9" in driver.text and "“L∞”" in driver.text
    assert session.life_history == BILLFISH and "these priors" not in driver.text
    driver.set("Maturity", "30 40")
    driver.set("Selectivity", "")
    assert session.life_history == BILLFISH.replace(l_inf=60, maturity=(30, 40), selectivity=None)
