"""Set jabbanb up in .venv, then run a task. It needs only Python 3.11 or later.

python tasks.py demo      assess an example stock and write its paper in demo-output/
python tasks.py test      run the tests; further arguments go to pytest
python tasks.py install   only install, with the tools for development
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = SCRIPTS / ("python.exe" if os.name == "nt" else "python")
STAMP = VENV / "jabbanb-installed.txt"
OLDEST_PYTHON = (3, 11)


def run(*arguments: object) -> None:
    """Run the environment's Python, and stop with its exit code if it fails."""
    code = subprocess.call([str(PYTHON), *map(str, arguments)], cwd=ROOT)
    if code:
        sys.exit(code)


def can_import(module: str) -> bool:
    try:
        command = [str(PYTHON), "-c", f"import {module}"]
        return subprocess.run(command, capture_output=True).returncode == 0
    except OSError:
        return False


def install(dev: bool) -> None:
    """Install, unless this pyproject.toml has been installed from this folder already."""
    # An editable install points at the folder, so a moved checkout must be installed again.
    digest = hashlib.sha256(os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    enough = [f"{digest} dev"] if dev else [digest, f"{digest} dev"]
    works = can_import("sys")
    if works and STAMP.exists() and STAMP.read_text(encoding="utf-8") in enough:
        return
    print("Installing jabbanb in .venv. The first time takes a few minutes.", flush=True)
    if not works:
        # A link to a Python that has since been removed would be left as it is.
        for link in SCRIPTS.glob("python*"):
            link.unlink()
        venv.create(VENV, symlinks=os.name != "nt")
    STAMP.unlink(missing_ok=True)
    if not can_import("pip") and subprocess.call([str(PYTHON), "-m", "ensurepip"]):
        sys.exit("This Python has no pip. On Debian or Ubuntu, install the package python3-venv.")
    target = ".[dev]" if dev else "."
    run("-m", "pip", "install", "--disable-pip-version-check", "--editable", target)
    STAMP.write_text(enough[0], encoding="utf-8")


def demo() -> None:
    install(dev=False)
    folder = Path("demo-output")
    model = ["--production", "fox", "--r", 0.3, 0.3, "--catch-error", "none"]
    session = folder / "session.jabbanb"
    print("Assessing a simulated stock. The first fit also compiles the model.\n", flush=True)
    run("-m", "jabbanb", "fit", "--example", *model, "--out", folder, "--overwrite")
    print("\nWriting the paper, with retrospective runs and projections.", flush=True)
    run("-m", "jabbanb", "report", session, "--out", folder / "paper", "-P", "projection_years:10")
    command = (SCRIPTS / "jabbanb").relative_to(ROOT)
    print(
        f"\nThe paper is {ROOT / folder / 'paper' / 'paper.docx'}, with PDF and HTML beside it.\n"
        f"To open the workbench, from {ROOT}:\n"
        f"  {command} lab    (in JupyterLab)\n"
        f"  {command} app {session}    (this assessment, with no notebook)"
    )


def test(arguments: list[str]) -> None:
    install(dev=True)
    # Files stay whole, since their tests share fits and servers. A later -n overrides this one.
    run("-m", "pytest", "-n", "2", "--dist", "loadfile", "--no-loadscope-reorder", *arguments)


def main(arguments: list[str]) -> None:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"jabbanb needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if arguments == ["demo"]:
        demo()
    elif arguments == ["install"]:
        install(dev=True)
    elif arguments[:1] == ["test"]:
        test(arguments[1:])
    else:
        print(__doc__)
        sys.exit(0 if arguments in ([], ["-h"], ["--help"]) else 2)


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
