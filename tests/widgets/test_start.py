"""The start screen, and the manual that it opens."""

import re

import pandas as pd

import jabbanb as jb
from jabbanb_widgets import Workbench
from jabbanb_widgets.start.manual import manual_html, render
from jabbanb_widgets.start.sample import SAMPLE_FILE
from tests.ss3_output import Output

DROP = "Drop your files here, or click to choose them"


def test_the_sample_layout_is_read_back_without_a_question(drive, stock, tmp_path):
    driver = drive(Workbench)
    driver.press("Download a sample layout")
    (tmp_path / SAMPLE_FILE).write_bytes(driver.downloads[SAMPLE_FILE])
    driver.upload(DROP, tmp_path / SAMPLE_FILE)
    data = driver.settle().session.data
    assert (driver.panel.title, driver.error, list(data.notices)) == ("Data", "", [])
    pd.testing.assert_frame_equal(data.indices, stock.indices)
    pd.testing.assert_frame_equal(data.se, stock.se)


def test_the_drop_zone_takes_a_run_and_a_session(drive, session, tmp_path):
    driver = drive(Workbench)
    driver.session.mvln_settings = jb.MvlnSettings(draws=500)
    driver.upload(DROP, *Output().write(tmp_path / "run").iterdir())
    assert (driver.settle().panel.title, len(driver.session.ss3_runs)) == ("SS3", 1)
    driver.tab("Start")
    driver.upload(DROP, session.save(tmp_path / "last.jabbanb"))
    assert (driver.panel.title, driver.session.data) == ("Priors", session.data)


def test_an_example_once_saved_is_a_recent_session_until_its_file_goes(drive, tmp_path):
    first, file = drive(Workbench), tmp_path / "elsewhere" / "shark.jabbanb"
    file.parent.mkdir()
    first.press("Shark")
    first.tab("Save and open")
    first.set("File", str(file))
    first.press("Session file > Save")
    second = drive(Workbench)
    assert "in elsewhere: Simulated shark example" in second.text
    second.press("Recent sessions > shark")
    assert (second.session.data, second.workspace.file) == (jb.example("shark"), file)
    file.unlink()
    second.tab("Start")
    assert "in elsewhere" not in second.text


def test_a_page_of_the_manual_holds_its_pictures_and_equations(tmp_path):
    (tmp_path / "dot.png").write_bytes(b"dot")
    text = "# One\n\n## Two words\n\n$r^2$ ![Dot](dot.png) [a](#two-words) [b](../README.md)"
    (tmp_path / "one.md").write_text(text)
    html = render(tmp_path)
    assert "<msup><mi>r</mi><mn>2</mn></msup>" in html
    assert 'src="data:image/png;base64,ZG90"' in html
    assert '<a href="#one.two-words">a</a> b' in html


def test_every_link_in_the_manual_leads_somewhere_and_nothing_is_fetched():
    html = manual_html()
    assert set(re.findall('href="#(.*?)"', html)) - set(re.findall(' id="(.*?)"', html)) == set()
    pictures = re.findall(' src="(.*?)"', html)
    assert pictures
    assert all(re.match(r"data:image/\S+;base64,\w", each) for each in pictures)
