"""Check that a wheel, and an install from git, each do the main job away from the checkout.

The environment is new and has only the declared dependencies. Git gives what is committed.
"""

import os
import subprocess
import sys
import tempfile
import venv
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PIP = ("-m", "pip", "--quiet", "--disable-pip-version-check")
SHIPPED = {
    "jabbanb": "jabbanb",
    "widgets/jabbanb_widgets": "jabbanb_widgets",
    "reports/jabbanb_reports": "jabbanb_reports",
    "examples": "jabbanb_widgets/notebooks",
}
INSIDE = """
import sys
from pathlib import Path
import jabbanb as jb, jabbanb_reports, jabbanb_widgets

for package in (jb, jabbanb_reports, jabbanb_widgets):
    assert Path(package.__file__).is_relative_to(sys.prefix), package.__file__
    for name in package.__all__:
        getattr(package, name)
jabbanb_widgets.Workbench(jb.Session.load("fit/session.jabbanb")).close()
"""


def run(*command: object, folder: Path) -> None:
    environment = os.environ | {"JABBANB_AUTOSAVE": str(folder / "autosave"), "PYTHONPATH": ""}
    subprocess.run([str(part) for part in command], cwd=folder, env=environment, check=True)


def check_nothing_is_left_out(wheel: Path) -> None:
    with zipfile.ZipFile(wheel) as archive:
        packed = set(archive.namelist())
    for source, target in SHIPPED.items():
        listing = subprocess.check_output(["git", "ls-files", "-z"], cwd=ROOT / source)
        missing = {f"{target}/{name}" for name in listing.decode().split("\0") if name} - packed
        if missing:
            sys.exit(f"The wheel lacks {', '.join(sorted(missing))}.")


def check_main_job(scripts: Path, folder: Path) -> None:
    folder.mkdir()
    jabbanb = scripts / "jabbanb"
    run(jabbanb, "fit", "--example", "--production", "fox", "--out", "fit", folder=folder)
    run(jabbanb, "report", "fit/session.jabbanb", "--out", "paper", folder=folder)
    run(jabbanb, "examples", "notebooks", folder=folder)
    run(scripts / "python", "-c", INSIDE, folder=folder)
    papers = [f"paper/paper.{suffix}" for suffix in ("qmd", "docx", "pdf", "html")]
    for name in ("fit/summary.csv", *papers, "notebooks/quick-start.ipynb"):
        if not (folder / name).is_file():
            sys.exit(f"The {folder.name} install did not write {name}.")
    print(f"The {folder.name} install does the main job.", flush=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as temporary:
        work = Path(temporary).resolve()
        venv.create(work / "venv", with_pip=True)
        scripts = work / "venv" / ("Scripts" if os.name == "nt" else "bin")
        pip = (scripts / "python", *PIP)
        run(*pip, "wheel", "--no-deps", ROOT, folder=work)
        (wheel,) = work.glob("*.whl")
        check_nothing_is_left_out(wheel)
        run(*pip, "install", wheel, folder=work)
        check_main_job(scripts, work / "wheel")
        run(*pip, "uninstall", "--yes", "jabbanb", folder=work)
        run(*pip, "install", f"git+{ROOT.as_uri()}", folder=work)
        check_main_job(scripts, work / "git")


if __name__ == "__main__":
    main()
