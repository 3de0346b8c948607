"""The header's Save button."""

from itertools import chain, count
from pathlib import Path

from jabbanb.errors import InputError
from jabbanb_widgets.shell.show_code import DEFAULT_FILE
from jabbanb_widgets.shell.workspace import Workspace


def save_in_place(workspace: Workspace) -> Path:
    """Save to the session's own file, or else under a name that no file has. Nothing is lost."""
    path = workspace.file
    if path is None:
        first = Path(DEFAULT_FILE).absolute()
        numbered = (first.with_stem(f"{first.stem}-{number}") for number in count(2))
        path = next(each for each in chain([first], numbered) if not each.exists())
    elif path.exists() and not workspace.may_replace(path):
        raise InputError(
            f"Something else has saved over {path}. Under Save and open, replace it or give "
            "another name."
        )
    workspace.file = workspace.session.save(path)
    return path
