"""The process around a command: its streams, signals and exit status."""

import gc
import io
import os
import signal
import sys
import warnings
from pathlib import Path

import click

from decolor_core.host import RangeWarning
from decolor_files.problem import InternalError, Problem, cause_of

from .terminal import Reporter


def run(command: click.Command) -> None:
    _prepare_process()
    try:
        # On Windows, click's wildcard expansion would also apply to the output's name.
        status = command.main(prog_name="decolor", standalone_mode=False, windows_expand_args=False)
    except click.ClickException as error:
        error.show()
        status = error.exit_code
    except Problem as problem:
        Reporter().fail(problem)
        status = 1
    except OSError as error:  # such as a full disk behind standard output
        failure = Problem(cause_of(error), error.filename or "standard output")
        failure.__cause__ = error
        Reporter().fail(failure)
        sys.stdout = None  # or Python would try to flush it again
        status = 1
    except (click.Abort, KeyboardInterrupt):
        Reporter().say("Stopped. Finished files are whole, and no other was written.")
        _die_of_interrupt()
        status = 130
    except Exception as error:
        Reporter().fail(InternalError(error))
        status = 1
    gc.freeze()  # skips the slow garbage collection at exit
    sys.exit(status)


def hand_over(script: Path, arguments: tuple[str, ...]) -> int:
    """Run a Python script as a child, passing on the streams and signals. Returns its exit status."""
    import subprocess

    with subprocess.Popen([sys.executable, "-I", script, *arguments], stderr=sys.stderr) as child:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # the terminal sends Ctrl-C to both
        signal.signal(signal.SIGTERM, lambda *_: child.terminate())
        status = child.wait()
    return status if status >= 0 else 128 - status


def _prepare_process() -> None:
    import logging

    # Our matrix products are small. OpenBLAS's threads would only spin, on the cores that decode and convert.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Decoders log oddities that they cope with. Real damage raises, and losses become notes.
    logging.getLogger().addHandler(logging.NullHandler())
    if not sys.warnoptions:
        warnings.simplefilter("ignore")
    warnings.simplefilter("ignore", RangeWarning)  # reading normalizes the range, so the rest is real HDR
    if os.name == "posix" and sys.stderr is not None:
        _mute_c_libraries()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # legacy code pages lack the Greek of the help
    for number in (signal.SIGINT, signal.SIGTERM):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _interrupt)


def _mute_c_libraries() -> None:
    """libtiff and dav1d print to descriptor 2 themselves, so our own messages move to a copy of it."""
    sys.stderr = os.fdopen(os.dup(2), "w", buffering=1, encoding=sys.stderr.encoding, closefd=False)
    with Path(os.devnull).open("wb") as nowhere:
        os.dup2(nowhere.fileno(), 2)


_received: list[int] = []


def _interrupt(number: int, frame: object) -> None:
    signal.signal(number, signal.SIG_DFL)  # a second one ends the process at once
    _received.append(number)
    raise KeyboardInterrupt


def _die_of_interrupt() -> None:
    """Re-raise the signal: a shell breaks its loop only if the command dies of it, not if it exits."""
    if _received and os.name == "posix":
        signal.raise_signal(_received[0])
