"""Exceptions, and how they reach the user: advice for bad input, a log for Decolor's own faults."""

import dis
import platform
import sys
import time
import traceback
from pathlib import Path

from decolor_core import __version__

LOG_NAME = "decolor.log"
LOG_BYTES = 1 << 16  # older entries are dropped

_log: tuple[Path, str] | None = None  # the file, and the editor's name and version


class BridgeError(Exception):
    """A failure whose text is ready to be shown to the user."""


class Cancelled(Exception):
    """Raised from a progress callback to abandon the work."""


class WorkerFault(Exception):
    """A fault of Decolor's in the worker process. Its arguments are the `summary` and the `report`."""

    def __str__(self) -> str:
        return str(self.args[0])


def keep_log(folder: Path, editor: str) -> None:
    """Have `explain` write Decolor's own faults to a file in `folder`."""
    global _log
    _log = folder / LOG_NAME, editor


def explain(error: BaseException) -> str:
    """A sentence for the user about any exception. A fault of Decolor's own also goes to the log."""
    if not is_own_fault(error):
        return (
            "There is not enough memory to convert this layer."
            if isinstance(error, MemoryError)
            else str(error)
        )
    text = f"Decolor failed through a fault of its own ({summary(error)})."
    if _log is None:
        return text
    path, editor = _log
    entry = f"== {time.strftime('%Y-%m-%d %H:%M:%S')}, {editor}\n{report(error)}\n".encode(errors="replace")
    try:
        path.write_bytes(((path.read_bytes() if path.exists() else b"") + entry)[-LOG_BYTES:])
    except OSError as failure:
        return f"{text} The details could not be written to {path} ({failure.strerror})."
    return f"{text} The details are in {path}."


def is_own_fault(error: BaseException) -> bool:
    """Whether `error` is a bug. Bad input is a ValueError or TypeError from a `raise` in Decolor.

    Python and numpy raise the same types for a bug, but from another module or another instruction.
    """
    if isinstance(error, BridgeError | MemoryError | Cancelled):
        return False
    last = error.__traceback__
    if last is None or not isinstance(error, ValueError | TypeError):
        return True
    while last.tb_next:
        last = last.tb_next
    is_ours = last.tb_frame.f_globals.get("__name__", "").startswith("decolor_")
    return not (is_ours and dis.opname[last.tb_frame.f_code.co_code[last.tb_lasti]] == "RAISE_VARARGS")


def summary(error: BaseException) -> str:
    return str(error) if isinstance(error, WorkerFault) else f"{type(error).__name__}: {error}"


def report(error: BaseException) -> str:
    """The versions in this process and the traceback, after the worker's if the fault was there."""
    numpy = getattr(sys.modules.get("numpy"), "__version__", "not loaded")
    versions = (
        f"Decolor {__version__}, Python {platform.python_version()}, numpy {numpy}, {platform.platform()}"
    )
    text = f"{versions}\n{''.join(traceback.format_exception(error))}"
    return f"In the worker: {error.args[1]}In the editor: {text}" if isinstance(error, WorkerFault) else text
