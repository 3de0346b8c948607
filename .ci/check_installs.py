"""Check that a wheel, and an install from git, each do the main job away from the checkout.

The environment is new and has only the declared dependencies. Git gives what is committed. Its
install is on the newest Python to be found, which gets the newest libraries.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PIP = ("-m", "pip", "--quiet", "--disable-pip-version-check")
# Compiling every module of every dependency takes longer than the checks do.
INSTALL = (*PIP, "install", "--no-compile")
SHIPPED = {
    "jabbanb": "jabbanb",
    "widgets/jabbanb_widgets": "jabbanb_widgets",
    "reports/jabbanb_reports": "jabbanb_reports",
    "examples": "jabbanb_widgets/notebooks",
}
INSIDE = """
import sys
from importlib.metadata import version
from pathlib import Path
import jabbanb as jb, jabbanb_reports, jabbanb_widgets

for package in (jb, jabbanb_reports, jabbanb_widgets):
    assert Path(package.__file__).is_relative_to(sys.prefix), package.__file__
    for name in package.__all__:
        getattr(package, name)
session = jb.Session.load("fit/session.jabbanb")
assert "K" in session.fit().to_arviz().posterior
jabbanb_widgets.Workbench(session).close()
print("Python", sys.version.split()[0], *(f"{n} {version(n)}" for n in ("jax", "numpyro", "arviz")))
"""
VERSION = "import ensurepip, sys; print(*sys.version_info[:2], sys.version_info.releaselevel)"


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


def installed_pythons() -> list[Path]:
    """Those on the PATH and in pyenv."""
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    if shutil.which("pyenv"):
        pyenv = Path(subprocess.check_output(["pyenv", "root"], text=True).strip())
    # A shim runs only a version that has been selected, so go to the versions themselves.
    folders = {*map(Path, os.get_exec_path()), *pyenv.glob("versions/*/bin")} - {pyenv / "shims"}
    found = (path for folder in folders for path in folder.glob("python3.*"))
    return sorted(path for path in found if re.fullmatch(r"python3\.\d+", path.name))


def newer_python() -> Path | None:
    """The newest released Python that can make an environment, if it is newer than this one."""
    newest, chosen = sys.version_info[:2], None
    for python in installed_pythons():
        answer = subprocess.run([python, "-c", VERSION], capture_output=True, text=True)
        match answer.stdout.split():
            case [major, minor, "final"] if (int(major), int(minor)) > newest:
                newest, chosen = (int(major), int(minor)), python
    return chosen


def new_environment(python: Path, folder: Path) -> Path:
    """Make one, and return its folder of scripts."""
    run(python, "-m", "venv", folder, folder=folder.parent)
    return folder / ("Scripts" if os.name == "nt" else "bin")


def main() -> None:
    with tempfile.TemporaryDirectory() as temporary:
        work = Path(temporary).resolve()
        scripts = new_environment(Path(sys.executable), work / "venv")
        run(scripts / "python", *PIP, "wheel", "--no-deps", ROOT, folder=work)
        (wheel,) = work.glob("*.whl")
        check_nothing_is_left_out(wheel)
        run(scripts / "python", *INSTALL, wheel, folder=work)
        check_main_job(scripts, work / "wheel")
        if newer := newer_python():
            scripts = new_environment(newer, work / "newer-venv")
        else:
            print("Skipping the check on a newer Python: none is on the PATH or in pyenv.")
            run(scripts / "python", *PIP, "uninstall", "--yes", "jabbanb", folder=work)
        run(scripts / "python", *INSTALL, f"git+{ROOT.as_uri()}", folder=work)
        check_main_job(scripts, work / "git")


if __name__ == "__main__":
    main()
