"""Bad input gets advice; Decolor's own faults get a log."""

import numpy as np
import pytest

from bridge.helpers import as_pixels, convert
from decolor_bridge import errors
from decolor_core import __version__
from gimp.pictures import colours

# No editor sends a matrix of one weight a row. It fails deep in the engine, as a bug would, with a TypeError.
FAULTY = as_pixels(
    np.ones((2, 2, 4), np.float32), native={"reversed": False, "curve": "linear", "matrix": [[1], [1], [1]]}
)


@pytest.fixture
def log(tmp_path, monkeypatch):
    monkeypatch.setattr(errors, "_log", None)
    errors.keep_log(tmp_path, "Editor 9.9")
    return tmp_path / errors.LOG_NAME


def failure(engine, pixels, **parameters):
    try:
        convert(engine, pixels, **parameters)
    except Exception as error:
        return error
    raise AssertionError("it was converted")


def test_bad_input_is_explained_and_not_logged(engine, log):
    assert "NaN" in errors.explain(failure(engine, as_pixels(colours() * np.nan)))
    assert "no parameter 'size'" in errors.explain(failure(engine, as_pixels(colours()), size=3))
    assert "not enough memory" in errors.explain(MemoryError())
    assert not log.exists()


def test_a_fault_is_logged_with_versions_and_the_traceback(engine, log):
    message = errors.explain(failure(engine, FAULTY))
    assert "a fault of its own" in message
    assert str(log) in message
    for expected in ("Editor 9.9", f"Decolor {__version__}", f"numpy {np.__version__}", "colour_spaces.py"):
        assert expected in log.read_text()


@pytest.mark.slow
def test_the_log_keeps_only_its_latest_entries(log):
    for number in range(400):
        errors.explain(KeyError(f"fault {number} " + "x" * 200))
    assert log.stat().st_size <= errors.LOG_BYTES
    assert ("fault 399 " in log.read_text(), "fault 0 " in log.read_text()) == (True, False)


def test_a_log_that_cannot_be_written_does_not_hide_the_fault(log):
    log.mkdir()
    message = errors.explain(KeyError("lost"))
    assert "KeyError" in message
    assert "could not be written" in message
