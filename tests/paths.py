"""Where the tests find their cases."""

from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
SMALL = ROOT / "tests" / "cases"
SHARED = ROOT.parent / "shared"

# None marks the infeasible case.
SMALL_OPTIMA = {
    "one-bus": 2165,
    "counterflow": 28797,
    "islands": 22940 / 3,
    "initial-state": 36080,
    "negative-recourse": 9920 / 3,
    "no-schedule": None,
}

needs_shared = pytest.mark.skipif(
    not SHARED.is_dir(), reason="needs the data in ../shared, which may not be redistributed"
)
