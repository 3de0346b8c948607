"""Copy the example notebooks to a folder.

A file that is already there and differs, such as a notebook you have worked in, is kept and
listed, unless you give --overwrite.
"""

import argparse
import shutil
from pathlib import Path

from jabbanb_widgets.commands._notebooks import notebooks_folder


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="where to put them")
    parser.add_argument("--overwrite", action="store_true", help="replace files that differ")


def run(arguments: argparse.Namespace) -> None:
    source = notebooks_folder()
    copied = 0
    for path in sorted(source.rglob("*")):
        name = path.relative_to(source)
        if not path.is_file() or any(part.startswith((".", "__")) for part in name.parts):
            continue
        target = arguments.folder / name
        if target.exists():
            if target.read_bytes() == path.read_bytes():
                continue
            if not arguments.overwrite:
                print(f"Kept your {target}, which differs. To replace it, give --overwrite.")
                continue
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, target)
        copied += 1
    print(f"Copied {copied} file{'' if copied == 1 else 's'} to {arguments.folder}.")
