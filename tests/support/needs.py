"""What tests need from outside the checkout. A missing piece skips a test, but fails it under CI."""

import os
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[2]
SHARED = (CHECKOUT.parent / "shared").resolve()


def missing(what):
    if os.environ.get("CI"):
        pytest.fail(f"CI needs {what}", pytrace=False)
    pytest.skip(f"NOT RUN: needs {what}")


def shared(relative):
    """A path under ../shared, read in place. Call it from a test or fixture, not at import."""
    path = SHARED / relative
    if not path.exists():
        missing(f"../shared/{relative}")
    return path
