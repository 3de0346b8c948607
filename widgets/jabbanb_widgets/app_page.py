"""The page that `jabbanb app` serves."""

import os
from pathlib import Path

from jabbanb.session.session import Session
from jabbanb_widgets.markup import styled
from jabbanb_widgets.workbench import Workbench


def page(folder: str, file: str | None) -> Workbench:
    """A Workbench that fills the window, working in `folder`, on a session file if one is given."""
    os.chdir(folder)
    workbench = Workbench(None if file is None else Session.load(file))
    workbench.workspace.file = None if file is None else Path(file)
    return styled(workbench, "jb-app")
