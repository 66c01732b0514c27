"""What the user is told: failures in one line, with bad input told apart from our own bugs, and notes."""

import opcode
import traceback
from collections.abc import Iterator
from contextlib import contextmanager


class Problem(Exception):
    """A cause in the user's words, with the file that it concerns once that is known."""

    def __init__(self, cause: str, subject: object = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.subject = subject

    def __str__(self) -> str:
        return self.cause if self.subject is None else f"{self.subject}: {self.cause}"


class InternalError(Problem):
    """A bug in Decolor, which nothing that the user does to the file would mend."""

    def __init__(self, error: Exception, subject: object = None) -> None:
        told = " ".join(f"{type(error).__name__}: {error}".split()).rstrip(":")
        super().__init__(f"internal error in Decolor ({told}); `decolor --debug ...` shows where", subject)
        self.__cause__ = error


class Remark(str):
    """A note that tells of no loss. Any other note keeps `--in-place` from replacing the original."""


class Cancelled(BaseException):
    """Ends a worker after Ctrl-C. Like KeyboardInterrupt, it passes through `except Exception`."""


def cause_of(error: BaseException) -> str:
    text = error.strerror if isinstance(error, OSError) and error.strerror else str(error)
    text = " ".join(text.split()) or type(error).__name__
    return text[0].lower() + text[1:] if text[1:2].islower() else text


@contextmanager
def about(subject: object, doing: str = "") -> Iterator[None]:
    """Turn whatever goes wrong in the block into a Problem, or an InternalError, that names `subject`."""
    try:
        yield
    except Problem as problem:
        if problem.subject is None:
            problem.subject = subject
        raise
    except BrokenPipeError:
        raise  # the reader has all it wants: no failure to report
    except MemoryError as error:
        raise Problem("not enough memory", subject) from error
    except Exception as error:
        if not _blames_input(error):
            raise InternalError(error, subject) from error
        raise Problem(f"{doing}: {cause_of(error)}" if doing else cause_of(error), subject) from error


def is_decoder_bug(error: Exception) -> bool:
    """Damaged bytes make a decoder raise errors of almost any class, but not these in our own code."""
    return isinstance(error, NameError | ImportError) or (
        isinstance(error, AssertionError | AttributeError | TypeError)
        and _origin(error).startswith("decolor_")
    )


def _blames_input(error: Exception) -> bool:
    """True for the system's errors, a library's own error classes, and the ValueErrors of our checks."""
    if isinstance(error, OSError) or type(error).__module__.partition(".")[0] not in ("builtins", "numpy"):
        return True
    return isinstance(error, ValueError) and _origin(error).startswith("decolor_") and _is_deliberate(error)


def _origin(error: Exception) -> str:
    """The module in which the error arose."""
    *_, (frame, _) = traceback.walk_tb(error.__traceback__)
    return frame.f_globals.get("__name__", "")


def _is_deliberate(error: Exception) -> bool:
    """Whether a `raise` statement made the error. numpy's complaints about shapes are ValueErrors too."""
    last = error.__traceback__
    while last and last.tb_next:
        last = last.tb_next
    return last is not None and last.tb_frame.f_code.co_code[last.tb_lasti] == opcode.opmap["RAISE_VARARGS"]
