"""Messages and progress bars. All go to standard error, since standard output may carry a picture."""

from __future__ import annotations

import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

import click

from decolor_files.problem import InternalError, Problem
from decolor_files.source import Source

if TYPE_CHECKING:
    from rich.console import Console

_NAMED_IN_A_NOTE = 10
_DIRECTION_MARKS = set("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


def plain(text: object) -> str:
    """Escape control characters, so that a file name cannot inject line breaks or terminal commands."""
    return "".join(
        ascii(character)[1:-1]
        if unicodedata.category(character) in ("Cc", "Cs", "Zl", "Zp") or character in _DIRECTION_MARKS
        else character
        for character in str(text)
    )


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def table_console() -> Console:
    from rich.console import Console

    return Console(markup=False, highlight=False, emoji=False, width=None if sys.stdout.isatty() else 120)


class Reporter:
    """Prints progress, notes and errors, and counts the failures that set the exit status."""

    debug = False  # set by --debug, for the whole process

    def __init__(self, quiet: bool = False) -> None:
        self._quiet = quiet
        self._notes: dict[str, list[str]] = {}
        self._console: Console | None = None  # while a bar is showing
        self.failures = 0

    def say(self, text: str) -> None:
        if not self._quiet:
            self._line(text)

    def fail(self, problem: Problem) -> None:
        if self.debug:
            self._trace(problem)
        is_optional = isinstance(problem.subject, Source) and problem.subject.optional
        if is_optional and not isinstance(problem, InternalError):
            self.note(f"passed over {problem}")
        else:
            self.failures += 1
            self._line(problem, "error: ", "red")

    def note(self, text: str) -> None:
        self._line(text, "note: ", "yellow")

    def pass_over(self, files: Iterable[object], reason: str) -> None:
        """Name the files of a batch that were not converted, though nothing went wrong."""
        if names := sorted(set(map(str, files))):
            rest = len(names) - _NAMED_IN_A_NOTE
            listed = ", ".join(names[:_NAMED_IN_A_NOTE]) + f" and {count(rest, 'other')}" * (rest > 0)
            self.note(f"passed over {listed}: {reason}")

    def collect(self, subject: object, notes: Iterable[str]) -> None:
        for note in dict.fromkeys(notes):
            self._notes.setdefault(note, []).append(str(subject))

    def tell_notes(self) -> None:
        """Print each collected note once, however many files it applies to. --quiet does not hide these."""
        for note, subjects in self._notes.items():
            others = f" and {count(len(subjects) - 1, 'other')}" if len(subjects) > 1 else ""
            self.note(f"{min(subjects)}{others}: {note}")
        self._notes.clear()

    @contextmanager
    def progress(self, doing: str, total: int) -> Iterator[Callable[[float], None]]:
        """Yields a function that takes how much of `total` is done."""
        if self._quiet or sys.stderr is None or not sys.stderr.isatty():
            yield lambda done: None
            return
        from rich import progress
        from rich.console import Console

        amount = progress.MofNCompleteColumn() if total > 1 else progress.TaskProgressColumn()
        columns = doing, progress.BarColumn(), amount, progress.TimeRemainingColumn()
        self._console = Console(stderr=True)
        try:
            with progress.Progress(
                *columns, console=self._console, transient=True, redirect_stdout=False
            ) as bar:
                task = bar.add_task(doing, total=total)
                yield lambda done: bar.update(task, completed=done)
        finally:
            self._console = None

    def _trace(self, problem: Problem) -> None:
        import traceback

        for line in "".join(traceback.format_exception(problem)).splitlines():
            self._line(line)

    def _line(self, text: object, label: str = "", colour: str = "") -> None:
        with suppress(BrokenPipeError):  # a batch goes on when nobody reads its messages
            if self._console:
                from rich.text import Text

                self._console.print(Text.assemble((label, colour), plain(text)), soft_wrap=True)
            else:
                click.echo((click.style(label, fg=colour) if label else "") + plain(text), err=True)
