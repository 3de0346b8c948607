"""The Python and the R that reproduce what a panel shows."""

from collections.abc import Iterator
from functools import cache

from jabbanb.data.stock import StockData
from jabbanb.errors import InputError
from jabbanb.model.examples import example, examples
from jabbanb.session.file.archive import SUFFIX
from jabbanb_widgets.forms.controls import Code, Control, Note, Row
from jabbanb_widgets.shell.workspace import Workspace

DEFAULT_FILE = f"assessment{SUFFIX}"


def scenario_code(workspace: Workspace) -> Iterator[Control]:
    session, name = workspace.session, workspace.focus
    if name is None or session.data is None:
        yield Note("There is no scenario to fit yet, so there is no code to show.")
        return
    scenario = session.scenarios[name]
    try:
        r_code = scenario.to_jabba(session.data)
    except InputError as error:
        r_code = f"# {error}"
    sampling = f", sampling=jb.{session.sampling!r}" if session.sampling.changed_settings() else ""
    python = _script(
        *_data_lines(workspace, session.data),
        f"scenario = {scenario.to_python()}",
        f"fit = jb.fit(data, scenario, seed={session.seed}{sampling})",
        "print(fit.summary())",
    )
    yield Row([python, Code("R JABBA", r_code)])


def cmsy_code(workspace: Workspace) -> Iterator[Control]:
    session, settings = workspace.session, workspace.session.cmsy_settings
    if settings is None or session.data is None:
        yield Note("CMSY is not running, so there is no code to show.")
        return
    run = [f"result = jb.cmsy(data, settings, seed={session.seed})"]
    if session.sampling.changed_settings():
        # Only a session passes sampling settings on to CMSY.BSM.
        run = [
            "session = jb.Session(data)",
            f"session.cmsy_settings, session.seed = settings, {session.seed}",
            f"session.sampling = jb.{session.sampling!r}",
            "result = session.cmsy()",
        ]
    data = _data_lines(workspace, session.data)
    yield _script(*data, f"settings = jb.{settings!r}", *run, "print(result)")


def ss3_code(workspace: Workspace) -> Iterator[Control]:
    if not workspace.session.ss3_runs:
        yield Note("There are no runs yet, so there is no code to show.")
        return
    yield _script(
        "# Save the session first: its file holds the runs, their weights and these settings.",
        f"session = {_loading(workspace)}",
        "runs = session.ss3()",
        "print(runs.kobe())",
    )


def reproduction_code(workspace: Workspace) -> Iterator[Control]:
    if workspace.session.jabba_assessment is None:
        yield from scenario_code(workspace)
        return
    yield _script(
        "# Save the session first. Or start from JABBA's files, with jb.read_jabba.",
        f"session = {_loading(workspace)}",
        "print(session.reproduction())",
    )


def _script(*lines: str) -> Code:
    return Code("Python", "\n".join(["import jabbanb as jb", "", *lines]))


def _loading(workspace: Workspace) -> str:
    return f"jb.Session.load({str(workspace.file or DEFAULT_FILE)!r})"


def _data_lines(workspace: Workspace, data: StockData) -> list[str]:
    if data.simulated and data.fingerprint in _examples():
        return [f"data = jb.example({_examples()[data.fingerprint]!r})"]
    if data.fingerprint in workspace.data_code:
        return [workspace.data_code[data.fingerprint]]
    lines = [] if workspace.file else ["# Save the session first: its file holds the data."]
    return [*lines, f"data = {_loading(workspace)}.data"]


@cache
def _examples() -> dict[str, str]:
    return {example(name).fingerprint: name for name in examples().index}
