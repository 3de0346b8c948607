import io
import zipfile

import pytest

import jabbanb as jb
import jabbanb_widgets
from jabbanb.analyses.catalogue import CATALOGUE, exhibits_on
from jabbanb.analyses.projection.settings import ProjectionSettings
from jabbanb.session.autosave import recoverable
from jabbanb_widgets import PaperPanel, ScenariosPanel, SessionPanel, StatusPanel, Workbench
from jabbanb_widgets.panels.registry import PANELS
from tests.widgets.driver import Driver


def test_every_exhibit_is_on_some_page():
    shown = {each.key for kind in PANELS for page in kind.pages for each in exhibits_on(page)}
    assert shown == set(CATALOGUE)


def test_every_panel_is_public():
    public = {getattr(jabbanb_widgets, name) for name in jabbanb_widgets.__all__}
    assert public == {Workbench, *PANELS}


@pytest.mark.parametrize("has_data", [False, True])
def test_every_tab_and_page_opens_before_there_is_a_scenario(has_data, drive, stock):
    driver = drive(Workbench, jb.Session(stock if has_data else None), auto_fit=True)
    for kind in PANELS:
        driver.tab(kind.title)
        for page in kind.pages[1:]:
            driver.page(page.title)
        assert not driver.settle().error
    assert not driver.session.scenarios


def test_every_page_survives_a_scenario_that_no_longer_suits_the_data(drive, session, stock):
    session.update(None, indices=["Survey"])
    session.copy()
    session.projection_settings, session.weights = ProjectionSettings(), {"Base case": 1}
    session.set_data(stock.replace(indices=stock.indices[["Longline"]], se=None))
    driver = drive(Workbench, session, auto_fit=True)
    for kind in PANELS:
        driver.tab(kind.title)
        for page in kind.pages:
            if len(kind.pages) > 1:
                driver.page(page.title)
            assert not driver.settle().error
            for card in driver.cards.values():
                assert card.state == "current" or "no index 'Survey'" in card.message


def test_the_workbench_needs_no_argument_and_explains_a_wrong_one(stock):
    workbench = Workbench()
    assert (workbench.session.data, workbench.tabs.value) == (None, "Start")
    workbench.session.set_data(stock)
    workbench.workspace.auto_fit = False
    driver = Driver(workbench)
    driver.tab("Priors")
    driver.press("Start a scenario")
    assert driver.get("Growth rate r > Median") == "0.2"
    workbench.close()
    driver.settle()
    with pytest.raises(jb.InputError, match=r"jb\.Session\(data\)"):
        Workbench(stock)
    with pytest.raises(jb.InputError, match="Did you mean 'Priors'"):
        Workbench(tab="prior")


@pytest.mark.parametrize("tab", ["CMSY", "SS3"])
def test_the_scenario_is_not_taken_for_another_method(tab, drive, session):
    driver = drive(Workbench, session, tab="Paper").settle()
    frame = driver.widget.frame
    assert "<small>Year</small><strong>2023" in frame.headline.value
    driver.tab(tab)
    assert "jb-withheld" in frame.headline._dom_classes
    assert "Production model: Converged" in frame.status.value
    driver.tab("Paper")
    assert "jb-withheld" not in frame.headline._dom_classes
    assert "Production model" not in frame.status.value


def test_a_fit_that_rests_on_an_assumption_has_no_green_light(drive, stock):
    errors = stock.se
    errors.loc[errors["Survey"].first_valid_index(), "Survey"] = None
    session = jb.Session(stock.replace(se=errors))
    session.add("Base case", jb.Scenario(production="fox"))
    status = drive(ScenariosPanel, session, auto_fit=True).widget.frame.status
    session.fit()
    assert "Converged. Survey has no SE" in status.value
    assert "jb-caution" in status.value


def test_one_scenario_comes_with_a_hint_to_make_another(drive, session):
    driver = drive(ScenariosPanel, session)
    assert "Copy a scenario" in driver.settle().text
    driver.press("Copy")
    assert "Copy a scenario" not in driver.text


def test_catch_options_give_matrices_that_download(drive, session):
    driver = drive(StatusPanel, session)
    driver.set("Project catch options", True)
    assert driver.settle().cards["projections"].state == "current"
    driver.set("Catches", "20000 28000")
    driver.set("Interim years > Values", "30000")
    driver.set("Years", 5)
    expected = ProjectionSettings(catch=(20000, 28000), interim=(30000,), years=5)
    assert session.projection_settings == expected
    driver.page("Strategy matrices")
    matrix = jb.table(session, "matrix_green")
    assert driver.settle().content("matrix_green")["rows"] == matrix.cells.to_numpy().tolist()
    driver.download("matrix_green", "csv")
    assert driver.downloads["matrix_green.csv"] == matrix.to_bytes("csv")


def test_every_projection_setting_can_be_reached(drive, session):
    session.projection_settings = ProjectionSettings(catch=(20000,))
    driver = drive(StatusPanel, session)
    for path, value in {
        "Catch options > Given in": "× MSY",
        "Catches": "0.8 1",
        "Years": 12,
        "Interim years > Given in": "× recent F",
        "Interim years > Values": 1,
        "Constant F options > Given in": "× Fmsy",
        "Rates": 0.75,
        "Risk and limits > Required probability": 0.5,
        "By year": 2030,
        "Limit B/Bmsy": 0.5,
        "Limit F/Fmsy": 1.5,
        "Years ahead": "2 8",
        "Assumptions > Recent years": 5,
        "Process error": "AR(1)",
        "Correlation": 0.3,
    }.items():
        driver.set(path, value)
    driver.press("Harvest rules > Add rule")
    changed = session.projection_settings.changed_settings()
    assert set(changed) == set(ProjectionSettings.model_fields)


def test_scenarios_are_copied_named_compared_weighted_and_deleted(drive, session):
    driver = drive(ScenariosPanel, session)
    driver.press("Copy")
    driver.set("Name", "Base case")
    assert "is taken" in driver.error
    driver.set("Name", "Twin")
    driver.press("Make it the base case")
    assert (list(session.scenarios), session.base_case) == (["Base case", "Twin"], "Twin")
    assert driver.settle().cards["compared_kobe"].state == "current"

    driver.set("Pool into an ensemble", True)
    driver.set("Ensemble > Twin", 3)
    assert session.weights == {"Base case": 1, "Twin": 3}

    session.update("Twin", production="schaefer")
    assert "Schaefer" in driver.settle().cards["scenarios_table"].content
    driver.set("Compare > Base case", False)
    assert "compared_kobe" not in driver.settle().cards

    driver.press("Delete")
    driver.press("Keep it")
    driver.press("Delete")
    assert (session.base_case, driver.get("New base case")) == ("Twin", "Base case")
    driver.press("Delete it")
    assert (list(session.scenarios), driver.get("Name")) == (["Base case"], "Base case")
    driver.press("Undo")
    assert session.weights == {"Base case": 1, "Twin": 3}


def test_a_previous_assessment_gives_a_continuity_table(drive, session):
    driver = drive(ScenariosPanel, session)
    driver.set("Previous assessment > Compare with it", True)
    driver.set("MSY", "27000 22000 33000")
    driver.page("Continuity")
    assert "27,000" in driver.settle().cards["continuity_table"].content


def test_the_paper_is_filled_in_exported_and_downloaded(drive, session):
    session.paper = session.paper.replace(sections=("status",))
    driver = drive(PaperPanel, session)
    driver.set("Title", "Billfish <b>status</b>")
    driver.set("House style", "ICCAT")
    driver.set("Keywords", "billfish; surplus production")
    driver.press("Add author")
    driver.press("Export the paper")
    assert "An author has no name" in driver.error
    driver.set("Author 1 > Name", "First Author")
    driver.set("Author 1 > Affiliations", "One, Street 1; Two")
    assert session.paper.authors == (
        jb.Author(name="First Author", affiliations=("One, Street 1", "Two")),
    )
    boxes = driver.panel.forms[1].widget.children
    driver.press("Export the paper")
    assert not driver.settle().error
    # Otherwise the browser would rebuild them, and lose whatever was being typed meanwhile.
    assert driver.panel.forms[1].widget.children == boxes
    driver.press("Download paper.docx")
    driver.press("Download the whole folder")
    with zipfile.ZipFile(io.BytesIO(driver.downloads["paper.docx"])) as document:
        assert b"First Author" in document.read("word/document.xml")
    with zipfile.ZipFile(io.BytesIO(driver.downloads["paper.zip"])) as folder:
        assert "paper/paper.qmd" in folder.namelist()
    assert "has changed since" not in driver.text
    session.seed = 2
    assert "has changed since" in driver.text


def test_the_paper_is_previewed_and_a_copy_that_came_back_is_refreshed(drive, session, tmp_path):
    session.paper = session.paper.replace(sections=("record",))
    driver = drive(PaperPanel, session)
    driver.press("Preview the pages")
    assert 'alt="Page 1" src="data:image/png' in driver.settle().markup
    driver.press("Refresh paper.docx")
    assert "Export the paper first" in driver.error
    driver.press("Export the paper")
    driver.settle().press("Download paper.docx")
    (tmp_path / "paper.docx").write_bytes(driver.downloads["paper.docx"])
    driver.set("Title", "A better title")
    assert "Preview again" in driver.text
    driver.upload("Or drop a copy that came back", tmp_path / "paper.docx")
    driver.settle().press("Download paper (2).docx")
    driver.press("Download the changes")
    assert "better" in list(driver.downloads.values())[-1].decode()
    with zipfile.ZipFile(io.BytesIO(driver.downloads["paper (2).docx"])) as document:
        assert b"better" in document.read("word/document.xml")


def test_the_paper_says_which_scenario_leads_and_takes_iccats_translations(drive, session):
    driver = drive(PaperPanel, session)
    driver.workspace.set_focus(session.copy())
    driver.set("House style", "ICCAT")
    assert "leads with 'Base case'," in driver.text
    assert "no projections" in driver.text
    driver.set("Résumé", "Le stock")
    driver.set("Resumen", "El stock")
    assert (session.paper.french_summary, session.paper.spanish_summary) == ("Le stock", "El stock")
    driver.set("Stock in French", "espadon")
    driver.set("Harvest rate", "H/Hmsy")
    driver.set("Executive summary alone, as PDF", True)
    assert (session.paper.french_stock_name, session.paper.harvest_label) == ("espadon", "H")


def test_a_session_in_the_folder_opens_with_one_press_and_saves_back(drive, session, tmp_path):
    path = session.save(tmp_path / "last year.jabbanb")
    driver = drive(SessionPanel)
    driver.press("Open last year.jabbanb")
    assert driver.session.cached("fit") is not None
    driver.session.seed = 3
    driver.press("Save")
    assert jb.Session.load(path).seed == 3


def test_an_export_that_cannot_be_made_says_why(drive):
    driver = drive(PaperPanel)
    driver.press("Export the paper")
    assert driver.settle().error
    assert "Something went wrong" not in driver.error


def test_a_session_is_saved_and_reopened_with_its_fit(drive, session, tmp_path):
    saving = drive(SessionPanel, session)
    saving.set("File", "billfish")
    saving.press("Save")
    saving.press("Download a copy")
    assert not session.unsaved
    assert jb.Session.from_bytes(saving.downloads["billfish.jabbanb"]).cached("fit")

    opening = drive(Workbench, tab="Save and open")
    opening.upload("Drop or choose a session file", tmp_path / "billfish.jabbanb")
    opening.tab("Priors")
    assert opening.settle().states == {"current"}


def test_saving_asks_before_replacing_another_file(drive, session, tmp_path):
    other = tmp_path / "assessment.jabbanb"
    other.write_bytes(b"someone else's")
    driver = drive(SessionPanel, session)
    driver.press("Open")
    assert "assessment.jabbanb" in driver.error
    assert list(session.scenarios) == ["Base case"]
    driver.press("Save")
    assert other.read_bytes() == b"someone else's"
    driver.press("Replace it")
    session.seed = 5
    driver.press("Save")
    assert jb.Session.load(other).seed == 5
    session.seed = 6
    for button in ("Open", "Undo", "Save"):
        driver.press(button)
    assert (session.seed, jb.Session.load(other).seed) == (6, 5)


@pytest.mark.parametrize("answer", ["Recover", "Discard", "Not now"])
def test_unsaved_work_is_offered_to_the_next_workbench(answer, drive, session):
    drive(SessionPanel, session).widget.close()
    driver = drive(Workbench)
    assert "Unsaved work from" in driver.text
    driver.press(answer)
    assert "Unsaved work from" not in driver.text
    assert bool(driver.session.scenarios) == (answer == "Recover")
    assert driver.panel.title == ("Priors" if answer == "Recover" else "Start")
    assert len(recoverable()) == (answer == "Not now")
    assert driver.workspace.autosave.path.exists() == (answer == "Recover")
