"""Open the workbench in JupyterLab, in a starter notebook.

The notebook, quick-start.ipynb, is copied to the folder unless you already have one there.
"""

import argparse
import shutil
from pathlib import Path

from jabbanb_widgets.commands._notebooks import STARTER, notebooks_folder
from jabbanb_widgets.commands._server import LOOPBACK, add_server_arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder", nargs="?", type=Path, default=Path(), help="where to work (default: here)"
    )
    add_server_arguments(parser, port=8888)
    parser.add_argument(
        "--allow-root", action="store_true", help="let JupyterLab run as root, as in a container"
    )


def run(arguments: argparse.Namespace) -> None:
    from jupyterlab.labapp import LabApp

    folder = arguments.folder.resolve()
    place_starter(folder)
    LabApp.launch_instance(
        [
            f"--ServerApp.root_dir={folder}",
            f"--ServerApp.ip={LOOPBACK}",
            f"--ServerApp.port={arguments.port}",
            *([f"--ServerApp.base_url={arguments.base_url}"] if arguments.base_url != "/" else []),
            f"--LabApp.default_url=/lab/tree/{STARTER}",
            # JupyterLab would otherwise go online for news, updates and extensions.
            "--LabApp.news_url=None",
            "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
            "--LabApp.extension_manager=readonly",
            *(["--no-browser"] if arguments.no_browser else []),
            *(["--allow-root"] if arguments.allow_root else []),
        ]
    )


def place_starter(folder: Path) -> None:
    target = folder / STARTER
    if target.exists():
        print(f"Opening your own {target}.")
    else:
        folder.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(notebooks_folder() / STARTER, target)
