"""Where the bundled notebooks are."""

from pathlib import Path

from jabbanb.errors import InputError

STARTER = "quick-start.ipynb"


def notebooks_folder() -> Path:
    package = Path(__file__).resolve().parents[1]
    # An editable install runs from the repository, which keeps them in examples/.
    for folder in (package / "notebooks", package.parents[1] / "examples"):
        if (folder / STARTER).is_file():
            return folder
    raise InputError("The notebooks are missing from this installation. Install jabbanb again.")
