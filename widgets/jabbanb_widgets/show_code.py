"""The Python and the R that reproduce a scenario."""

from collections.abc import Iterator

from jabbanb.errors import InputError
from jabbanb.session.session import Session
from jabbanb_widgets.controls import Code, Control, Note, Row


def code_controls(session: Session, name: str | None) -> Iterator[Control]:
    if name is None:
        yield Note("There is no scenario yet, so there is no code to show.")
        return
    try:
        r_code = session.scenarios[name].to_jabba(session.data)
    except InputError as error:
        r_code = f"# {error}"
    yield Row([Code("Python", python_code(session, name)), Code("R JABBA", r_code)])


def python_code(session: Session, name: str) -> str:
    """A script that gives the same draws from `data`."""
    lines = ["import jabbanb as jb", ""]
    data = session.data
    if data is not None and data.catch_table.shape[1] > 1:
        lines.append(f"data = data.with_catch({list(data.catch_columns)!r})")
    sampling = f", sampling=jb.{session.sampling!r}" if session.sampling.changed_settings() else ""
    lines.append(f"scenario = {session.scenarios[name].to_python()}")
    lines.append(f"fit = jb.fit(data, scenario, seed={session.seed}{sampling})")
    return "\n".join(lines)
