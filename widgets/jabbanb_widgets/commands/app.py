"""Open the workbench in the browser, with no notebook.

It is served by Voilà, to this computer only, at an address that holds a secret token. Files are
read and saved relative to the current folder. Press Ctrl-C here to stop it.
"""

import argparse
import os
import tempfile
import webbrowser
from pathlib import Path
from threading import Thread

from jabbanb_widgets.commands._server import LOOPBACK, add_server_arguments

_JUPYTER_FILES = Path(__file__).resolve().parents[1] / "static" / "jupyter"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("session", nargs="?", type=Path, help="a session file to open")
    parser.add_argument("--theme", choices=("light", "dark"), default="light")
    add_server_arguments(parser, port=8866)


def run(arguments: argparse.Namespace) -> None:
    file = None
    if arguments.session is not None:
        from jabbanb.session.session import Session

        # A damaged file is better reported here than in a page that hides errors.
        Session.load(arguments.session)
        file = str(arguments.session.resolve())
    searched = (str(_JUPYTER_FILES), os.environ.get("JUPYTER_PATH"))
    os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, searched))

    import nbformat
    from voila.app import Voila

    class App(Voila):
        def launch_browser(self) -> None:
            # Voilà's own leaves the token out, and so lands on a login page.
            Thread(target=webbrowser.open, args=(self.display_url,), daemon=True).start()

    code = f"from jabbanb_widgets.app_page import page\npage({str(Path.cwd())!r}, {file!r})"
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    notebook = nbformat.v4.new_notebook(
        cells=[nbformat.v4.new_code_cell(code)], metadata={"kernelspec": kernel, "title": "jabbanb"}
    )
    # Voilà serves files from its notebook's folder, so that folder holds nothing else.
    with tempfile.TemporaryDirectory(prefix="jabbanb-app-", ignore_cleanup_errors=True) as folder:
        path = Path(folder) / "jabbanb.ipynb"
        nbformat.write(notebook, path)
        App.launch_instance(
            [
                str(path),
                f"--Voila.ip={LOOPBACK}",
                f"--port={arguments.port}",
                "--Voila.auto_token=True",
                "--template=jabbanb",
                f"--theme={arguments.theme}",
                "--show_tracebacks=True",
                *(["--no-browser"] if arguments.no_browser else []),
            ]
        )
