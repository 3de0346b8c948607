"""The real stocks and reference answers, which belong to others and live outside the project."""

import pytest

from benchmarks.reference_cases import HOW_TO_GET, SHARED

needs_shared = pytest.mark.skipif(not (SHARED / "reference").is_dir(), reason=HOW_TO_GET)
