import io
import subprocess
import sys
import warnings
from importlib.metadata import EntryPoint
from types import SimpleNamespace

import pytest

import jabbanb as jb
from jabbanb.cli import _dispatch, main

HELP = """
import runpy, sys
sys.argv = ["jabbanb", "--help"]
try:
    runpy.run_module("jabbanb", run_name="__main__")
finally:
    print("Loaded:", [name for name in ("numpy", "pydantic", "ipywidgets") if name in sys.modules])
"""


@pytest.fixture
def run_as_command(monkeypatch):
    """Registers a function as another package's command, and runs it."""
    entries = [EntryPoint(name, f"{name}_command", _dispatch.GROUP) for name in ("extra", "absent")]
    monkeypatch.setattr(_dispatch.metadata, "entry_points", lambda group: entries)

    def run(work):
        module = SimpleNamespace(add_arguments=lambda parser: None, run=lambda arguments: work())
        monkeypatch.setitem(sys.modules, "extra_command", module)
        return main(["extra"])

    return run


def test_help_lists_every_command_without_loading_the_numerical_libraries(tmp_path):
    shown = subprocess.check_output([sys.executable, "-c", HELP], cwd=tmp_path, text=True)
    listed = {line.split()[0] for line in shown.splitlines() if line.startswith("    ")}
    assert listed >= {"app", "check", "cmsy", "examples", "fit", "lab", "mvln", "report"}
    assert "not installed" not in shown
    assert "Loaded: []" in shown


@pytest.mark.parametrize("command", _dispatch._command_modules())
def test_each_command_explains_itself(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert f"usage: jabbanb {command}" in capsys.readouterr().out


def test_version(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"jabbanb {jb.__version__}\n"


@pytest.mark.parametrize(
    ("error", "code", "message"),
    [
        (jb.InputError("Mend the file."), 1, "Error: Mend the file.\n"),
        (FileNotFoundError(2, "No such file", "a.csv"), 1, "Error: a.csv: No such file.\n"),
        (KeyboardInterrupt(), 130, "Stopped.\n"),
    ],
)
def test_what_a_user_can_cause_has_no_traceback(run_as_command, capsys, error, code, message):
    def fail():
        raise error

    assert run_as_command(fail) == code
    assert capsys.readouterr().err == message


def test_a_bug_keeps_its_traceback(run_as_command):
    with pytest.raises(ZeroDivisionError):
        run_as_command(lambda: 1 / 0)


@pytest.mark.filterwarnings("always::jabbanb.errors.ConvergenceWarning")
def test_a_warning_is_one_plain_line(run_as_command, capsys):
    run_as_command(lambda: warnings.warn("Look out.", jb.ConvergenceWarning, stacklevel=1))
    assert capsys.readouterr().err == "Warning: Look out.\n"


def test_a_broken_command_does_not_take_the_others_down(run_as_command, capsys):
    assert main([]) == 0
    assert "not installed properly" in capsys.readouterr().out
    assert main(["absent"]) == 1
    assert "Reinstall" in capsys.readouterr().err


def test_output_survives_a_windows_code_page(run_as_command, monkeypatch):
    console = io.TextIOWrapper(io.BytesIO(), encoding="cp1252")
    monkeypatch.setattr(sys, "stdout", console)
    assert run_as_command(lambda: print("España 旗", end="")) == 0
    assert console.buffer.getvalue() == b"Espa\xf1a \\u65d7"
