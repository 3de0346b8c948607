"""Small invented inputs, in the shape of real files that mislead."""

from pathlib import Path

FAULTS = Path(__file__).parent / "faults"
