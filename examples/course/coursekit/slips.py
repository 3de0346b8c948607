"""Running an exercise's cell so that no slip in it, not even in its syntax, stops Run All."""

import re
from typing import Any

from coursekit.marking import Feedback
from IPython import get_ipython

_CHECK = re.compile(r'^[ \t]*(check\("\d+\.\d+", *(\w+).*)', re.MULTILINE)
_QUOTES = "\"'“”‘’«» "
_PLAIN = re.compile(r"[\w \t.,%−–-]*")


def forgive_slips() -> None:
    """From here on, the notebook hands each cell that calls `check` to `run_exercise`."""
    shell = get_ipython()
    if shell is not None and _handed_over not in shell.input_transformers_cleanup:
        shell.input_transformers_cleanup.append(_handed_over)


def _handed_over(lines: list[str]) -> list[str]:
    cell = "".join(lines)
    if not _CHECK.search(cell):
        return lines
    return [f"__import__('coursekit.slips').slips.run_exercise({cell!r}, globals())\n"]


def run_exercise(cell: str, names: dict[str, Any]) -> Feedback:
    """Run the student's lines and then the check. Words that are not Python are taken as words."""
    check = [*_CHECK.finditer(cell)][-1]
    work, name = cell[: check.start()].strip(), check[2]
    # An earlier try must not be marked in place of this one.
    names[name] = ...
    try:
        exec(work, names)
    except Exception as error:
        typed = work.removeprefix(name).strip().removeprefix("=").strip().strip(".")
        typed = typed.strip(_QUOTES)
        if not _PLAIN.fullmatch(typed):
            return _not_run(error)
        names[name] = typed or ...
    try:
        return eval(check[1], names)
    except Exception as error:
        return _not_run(error)


def _not_run(error: Exception) -> Feedback:
    said = error.msg if isinstance(error, SyntaxError) else error
    advice = "Look for a typing slip, and see that the cells above have been run."
    return Feedback("Not yet", f"The cell could not be run: {str(said).rstrip('.')}. {advice}")
