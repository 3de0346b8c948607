"""Every notebook is run from top to bottom. They share a kernel, to import the packages once."""

import os
import re
from pathlib import Path

import pytest

from tests.examples.notebooks import (
    EXAMPLES,
    LESSONS,
    NOTEBOOKS,
    exercises,
    has_tag,
    started_kernel,
)
from tests.shared_files import SHARED, needs_shared

ASSESSMENTS = EXAMPLES / "assessments"
IOTC = ASSESSMENTS / "iotc-swordfish-and-blue-shark.ipynb"
MAKO = ASSESSMENTS / "iccat-mako.ipynb"
MARLIN = ASSESSMENTS / "blue-marlin-design.ipynb"
QUICK_START = EXAMPLES / "quick-start.ipynb"
NUMPYRO = EXAMPLES / "numpyro.ipynb"
# Whole papers are tested with the reports.
SHORT_PAPER = {"FORMATS": ["html"], "SECTIONS": ["continuity", "notices"]}
REAL_DATA = {"DATA_FOLDER": str(SHARED / "stocks"), **SHORT_PAPER}


@pytest.fixture(scope="module")
def kernel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("notebooks")
    own = {name: str(folder / name) for name in ("JABBANB_AUTOSAVE", "IPYTHONDIR")}
    with started_kernel(folder, os.environ | own) as started:
        # Two peels take every path that five do, with half the fits.
        started.run("import os\nos.chdir('course')\nfrom coursekit import panels\npanels.PEELS = 2")
        yield started


def run_cleanly(kernel, path, **parameters):
    ran = kernel.run_notebook(path, **parameters)
    for cell in ran:
        outputs = cell.get("outputs", [])
        printed = "".join(each.get("text", "") for each in outputs)
        assert ("Warning" in printed) == has_tag(cell, "warns"), (cell.source, printed)
        for each in outputs:
            assert "<script" not in each.get("data", {}).get("text/html", ""), "needs a network"
    return ran


def paper_text(kernel, folder):
    html = Path(kernel.value("__import__('os').getcwd()"), folder, "paper.html")
    return " ".join(re.sub(r"<[^>]+>", "", html.read_text(encoding="utf-8")).split())


def differences(kernel, fits, published):
    """The percentages in the notebook's own table of our estimates against the published ones."""
    column = kernel.value(f"side_by_side({fits}, {published})['Difference'].tolist()")
    return [abs(int(each.removesuffix("%"))) for each in column]


def test_every_notebook_has_a_test_here():
    assert len(LESSONS) == 8
    assert set(NOTEBOOKS) == {*LESSONS, IOTC, MAKO, MARLIN, QUICK_START, NUMPYRO}


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_a_lesson_runs_unanswered_and_its_checks_pass_only_the_solutions(kernel, path):
    ran = run_cleanly(kernel, path, FORMATS=["html"], SECTIONS=["status"])
    for cell in ran:
        if has_tag(cell, "exercise"):
            assert cell.outputs[-1].data["text/plain"].startswith("Not answered.")
    stills = [each for cell in ran for each in cell.get("outputs", []) if "jb-still" in str(each)]
    assert bool(stills) == (path.stem[0] in "234568")
    for still in stills:
        assert re.search("<img|<table", still.data["text/html"]), still.data["text/plain"]
    for name, check, solution in exercises(path):
        for wrong in (
            "-7.5",
            "'no idea'",
            "12,500",
            "no idea",
            "60%",
            "(1",
            "1/0",
            "[1]",
            "data if 'data' in dir() else base",
        ):
            assert kernel.shown(f"{name} = {wrong}\n{check}").startswith("Not yet."), (check, wrong)
        assert kernel.shown(f"{solution}\n{check}").startswith("Right."), check
        if name in ("steadiest", "suspect", "outcome", "meaning", "word"):
            unquoted = f"{name} = {kernel.value(name)}\n{check}"
            assert kernel.shown(unquoted).startswith("Right."), unquoted
        if kernel.value(f"isinstance({name}, float)"):
            nearly = f"{name} = 1.05 * {name} + 0.02 * (1 if {name} > 0 else -1)"
            assert kernel.shown(f"{nearly}\n{check}").startswith("Not yet."), check


@needs_shared
def test_swordfish_and_blue_shark_agree_with_the_published_tables(kernel):
    run_cleanly(kernel, IOTC, **REAL_DATA)
    swordfish = differences(kernel, "swordfish_fits", "swordfish_published")
    shark = differences(kernel, "shark_fits", "shark_published")
    assert (len(swordfish), len(shark)) == (24, 12)
    assert max(swordfish + shark) <= 10
    for folder, msy in (("swordfish-paper", "29,300"), ("blue-shark-paper", "44,800")):
        text = paper_text(kernel, folder)
        assert "Winker et al. (2017)" in text
        assert msy in text


@needs_shared
def test_mako_agrees_with_the_published_table_and_says_whose_inputs_it_has(kernel):
    run_cleanly(kernel, MAKO, PEELS=1, **REAL_DATA)
    # Wider than for the IOTC stocks, where the inputs are the authors' own.
    assert max(differences(kernel, "fits", "{'Base case': published}")) <= 15
    assert kernel.value("list(session.cmsy().estimates)") == ["CMSY", "CMSY.BSM"]
    assert "not those of the 2017 JABBA run" in paper_text(kernel, "mako-paper")


def test_the_marlin_design_has_four_scenarios_and_a_paper_labelled_as_simulated(kernel):
    run_cleanly(kernel, MARLIN, **SHORT_PAPER)
    names = ["Fox, NI", "Fox, INF", "Schaefer, NI", "Schaefer, INF"]
    assert kernel.value("list(session.scenarios)") == names
    text = paper_text(kernel, "stand-in-paper")
    assert "Simulated data" in text
    assert "2016-style model" in text


def test_the_quick_start_ends_with_the_workbench(kernel):
    ran = run_cleanly(kernel, QUICK_START)
    assert "application/vnd.jupyter.widget-view+json" in ran[-1].outputs[-1].data
    still = ran[-1].outputs[-2].data
    green = kernel.value("float(session.fit().kobe()['green'])")
    assert f"P(green) {green:.0%}" in still["text/plain"]
    assert "<img" in still["text/html"]
    assert kernel.value("session.fit().converged")


def test_a_survey_added_in_numpyro_narrows_the_estimate_of_biomass(kernel):
    run_cleanly(kernel, NUMPYRO, DRAWS=200)
    assert 0.85 < kernel.value("float(covered)") <= 1
    widths = kernel.value("(biomass.loc[0.975] / biomass.loc[0.025]).tolist()")
    assert widths[1] < widths[0]
    assert kernel.value("float(biomass.loc[0.5, 'With the survey'] / SURVEY)") == pytest.approx(
        1, abs=0.15
    )
