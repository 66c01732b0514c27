"""Failures that the user can mend, told in one line."""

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


class Cancelled(BaseException):
    """Ends a worker after Ctrl-C. Like KeyboardInterrupt, it passes through `except Exception`."""


def cause_of(error: BaseException) -> str:
    text = error.strerror if isinstance(error, OSError) and error.strerror else str(error)
    text = " ".join(text.split()) or type(error).__name__
    return text[0].lower() + text[1:] if text[1:2].islower() else text


@contextmanager
def about(subject: object, doing: str = "") -> Iterator[None]:
    """Turn whatever goes wrong in the block into a Problem that names `subject`."""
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
        raise Problem(f"{doing}: {cause_of(error)}" if doing else cause_of(error), subject) from error
