"""What several test modules need."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"


def absent(reason):
    """Skip for want of data or a browser, except where every test must run."""
    if os.environ.get("KSITE_TEST_EVERYTHING"):
        pytest.fail(reason)
    pytest.skip(reason)
