"""The recipe in docs/architecture.md, followed in a copy of the packages."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import jabbanb as jb
import jabbanb_reports
from jabbanb_reports import export

FILES = {
    "jabbanb/analyses/recent/__init__.py": "",
    "jabbanb/analyses/recent/analysis.py": """
from jabbanb.analyses.analysis import Analysis, Page, Result, Setting

class Recent:
    def __init__(self, status):
        self.status = status
    def to_parts(self):
        return {}, {"status": self.status}
    @classmethod
    def from_parts(cls, details, arrays):
        return cls(arrays["status"])

def compute(job, years):
    return Recent(job.fit.status_draws().b_bmsy[0, -years:])

ANALYSIS = Analysis(
    {"Diagnostics": (Page("Recent", topics=("recent",)),)},
    (Setting("recent_years", "the recent years", range(1, 9), 3),),
    (Result("recent", "Looking back at", compute, settings=("recent_years",), stored=Recent),),
)
""",
    "jabbanb/analyses/recent/exhibits.py": """
import pandas as pd
from jabbanb.display.exhibit import Family
from jabbanb.display.table import Table

def make(view):
    values = pd.DataFrame({"B_Bmsy": view.session.result("recent", view.scenario).status})
    return Table(values, values.astype(str), "The last years of one draw.")

EXHIBITS = (Family("recent", ("recent",)).table("recent", "Recent status", make),)
""",
    "jabbanb_reports/sections/recent.py": """
from jabbanb_reports.writing.section import Section

def results(draft):
    yield f"We looked back {draft.session.recent_years} years{draft.see('recent')}."

SECTION = Section("recent", "Lately", rank=85, needs=("recent",), default=False, results=results)
""",
}
USE = """
import sys, pathlib, jabbanb as jb, jabbanb_reports, jabbanb_widgets

session = jb.Session.load("earlier/session.jabbanb")
assert session.recent_years == 3
session.recent_years = 4
assert len(jb.table(session, "recent").values) == 4
opened = jb.Session.from_bytes(session.to_bytes())
assert len(opened.cached("recent").status) == 4
assert session.undo() == "Change the recent years" and session.cached("recent") is None
assert "Recent" in [page.title for page in jabbanb_widgets.DiagnosticsPanel.pages]
jabbanb_reports.render("earlier", formats="html", renderer="builtin", sections="recent")
"""


def test_a_folder_a_line_and_prose_reach_script_file_workbench_and_an_earlier_paper(
    fitted, tmp_path
):
    export(
        jb.Session.from_fits({"Fox": fitted}), tmp_path / "earlier", formats=(), sections="model"
    )
    source = (tmp_path / "earlier" / "paper.qmd").read_bytes()
    for package in (jb, jabbanb_reports):
        shutil.copytree(Path(package.__file__).parent, tmp_path / package.__name__)
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
    registry = tmp_path / "jabbanb/analyses/registry.py"
    text = registry.read_text("utf-8").replace('    "status",\n', '    "status",\n    "recent",\n')
    registry.write_text(text, encoding="utf-8")

    environment = os.environ | {"PYTHONSAFEPATH": ""}
    subprocess.run([sys.executable, "-c", USE], cwd=tmp_path, env=environment, check=True)
    paper = " ".join((tmp_path / "earlier" / "paper.html").read_text("utf-8").split())
    assert paper.count("We looked back 3 years") == 1 and "The last years of one draw" in paper
    assert (tmp_path / "earlier" / "paper.qmd").read_bytes() == source
