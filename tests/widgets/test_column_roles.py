"""What the reader leaves out or asks about can be settled without Python."""

from jabbanb_widgets import DataPanel
from tests.data.test_faults import FAULTS


def test_a_column_can_be_put_back(drive):
    driver = drive(DataPanel)
    driver.set("Or name them", str(FAULTS / "limits"))
    assert "'df' looks like a sample size" in driver.settle().text and "columns=" not in driver.text
    driver.set("Indices: cpue.csv > What each column is > df", "Index")
    assert list(driver.settle().session.data.indices) == ["casier", "df"]


def test_a_question_about_the_catch_can_be_answered(drive):
    driver = drive(DataPanel)
    driver.set("Or name them", str(FAULTS / "second-catch"))
    assert "use the ticks under “Catch”" in driver.settle().error and "=" not in driver.error
    driver.set("Catch > Catch", True)
    driver.settle().set("Catch > RecrCatch", True)
    assert driver.settle().session.data.catch[1995] == 400 + 593
