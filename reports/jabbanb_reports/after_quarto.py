"""What Quarto runs when it has rendered a paper's folder on its own, as for RStudio's button."""

import os
import sys
from pathlib import Path

from jabbanb_reports.folder import Folder
from jabbanb_reports.formats import FORMATS
from jabbanb_reports.provenance import disagreeing, disagreement, finished, note_made, remember


def main() -> None:
    """Finish the documents as an export does, and name those that they leave out of step."""
    written = os.environ.get("QUARTO_PROJECT_OUTPUT_FILES", "").splitlines()
    made = [each for each in FORMATS.values() if each.file in written]
    if not made:
        return
    folder = Folder(Path.cwd())
    for each in made:
        folder.put(each.file, finished(folder, each, (folder.path / each.file).read_bytes()))
        folder.adopt(each.file)
    note_made(folder, made)
    folder.save_record()
    remember(folder)
    others = [each for each in disagreeing(folder, made[0]) if each not in made]
    for notice in disagreement(folder, made[0], others):
        print(notice, file=sys.stderr)
