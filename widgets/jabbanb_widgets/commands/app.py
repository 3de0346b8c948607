"""Open the workbench in the browser, with no notebook.

It is served by Voilà, to this computer only, at an address that holds a secret token. Files are
read and saved relative to the current folder. Press Ctrl-C here to stop it.
"""

import argparse
import os
import tempfile
from pathlib import Path

from jabbanb_widgets.commands._server import LOOPBACK, add_server_arguments

_JUPYTER_FILES = Path(__file__).resolve().parents[1] / "static" / "jupyter"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("session", nargs="?", type=Path, help="a session file, or what JABBA saved")
    parser.add_argument("--theme", choices=("light", "dark"), default="light")
    add_server_arguments(parser, port=8866)


def run(arguments: argparse.Namespace) -> None:
    file = None
    if arguments.session is not None:
        from jabbanb.jabba.sessions import open_any

        # A damaged file is better reported here than in a page that hides errors.
        open_any(arguments.session)
        file = str(arguments.session.resolve())
    searched = (str(_JUPYTER_FILES), os.environ.get("JUPYTER_PATH"))
    os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, searched))

    import nbformat

    from jabbanb_widgets.commands._app_server import App

    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    with tempfile.TemporaryDirectory(prefix="jabbanb-app-", ignore_cleanup_errors=True) as folder:
        given = (str(Path.cwd()), file, str(Path(folder) / "bookmarks"))
        cell = nbformat.v4.new_code_cell(
            f"from jabbanb_widgets.commands._page import page\npage{given}"
        )
        metadata = {"kernelspec": kernel, "title": "jabbanb"}
        # Voilà serves files from its notebook's folder, so that folder holds nothing else.
        path = Path(folder) / "served" / "jabbanb.ipynb"
        path.parent.mkdir()
        nbformat.write(nbformat.v4.new_notebook(cells=[cell], metadata=metadata), path)
        App.launch_instance(
            [
                str(path),
                f"--Voila.ip={LOOPBACK}",
                f"--port={arguments.port}",
                f"--Voila.base_url={arguments.base_url}",
                "--Voila.auto_token=True",
                "--template=jabbanb",
                f"--theme={arguments.theme}",
                "--show_tracebacks=True",
                *(["--no-browser"] if arguments.no_browser else []),
            ]
        )
