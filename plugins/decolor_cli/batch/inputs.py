"""Opening an input, whether it is a picture or a document."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from decolor_core.host import CheckedImage
from decolor_files.documents import document, opening
from decolor_files.documents.recipe import FIT_SIDE
from decolor_files.picture import Pixels
from decolor_files.problem import Problem, about
from decolor_files.raster import inspection, to_gray
from decolor_files.raster.reading import read
from decolor_files.source import Source

from ..limits import InputLimits
from ..terminal import Reporter, count
from . import sources


def find(
    words: tuple[str, ...], search: sources.Search, reporter: Reporter
) -> tuple[list[Source], list[Problem]]:
    """The inputs, and a problem for each argument that gave none. Skipped files get a note."""
    found = search.find(words)
    for reason, files in search.passed_over.items():
        reporter.pass_over(files, reason)
    return found, search.problems


def document_kind(source: Source) -> str | None:
    with about(source):
        return opening.kind_of_source(source)


@dataclass(frozen=True)
class Reader:
    """Reads inputs under the limits and the flags that all commands share."""

    limits: InputLimits
    password: str | None = None
    white_level: float | None = None

    @classmethod
    def from_flags(cls, flags: dict[str, Any]) -> "Reader":
        return cls(
            InputLimits(flags["max_pixels"], flags["max_frames"]), flags["password"], flags["white_level"]
        )

    def open(self, source: Source, kind: str, saved_as: str = "") -> "closing[document.Document]":
        limits = document.Limits(pages=self.limits.frames, pixels=self.limits.pixels)
        if source.path and source.path.is_file():
            content: Path | bytes = source.path
        else:
            with source.open() as stream:
                content = stream.read()
        return closing(opening.open_document(kind, content, limits, self.password, saved_as))

    def fit_inputs(self, source: Source) -> Iterator[Pixels | CheckedImage]:
        """Every frame or page as `fit` takes it. Each is released before the next is made."""
        with about(source):
            if kind := document_kind(source):
                with self.open(source, kind) as opened:
                    yield from opened.pages()
                return
            loaded = read(source, self.limits.admit, white_level=self.white_level, defer_colour=True)
            while loaded.picture.frames:
                yield to_gray.fit_input(loaded.picture.frames.pop(0))

    def has_colour(self, source: Source, pages: int | None = None) -> bool:
        """Whether a picture, or any of a document's first `pages`, has colour."""
        with about(source):
            if kind := document_kind(source):
                with self.open(source, kind) as opened:
                    return opened.has_colour(pages)
            if inspection.is_stored_as_gray(source):
                return False
            return inspection.has_colour(read(source, self.limits.admit, defer_colour=True).picture)

    def page(self, source: Source, number: int | None, reporter: Reporter, side: int = FIT_SIDE) -> Pixels:
        """One frame or page, counted from 1. `side` is the size at which a document is rendered."""

        def index(total: int, noun: str) -> int:
            if number is None and total > 1:
                reporter.collect(
                    source, [f"only the first of {total:,} {noun}s was used; --page picks another"]
                )
            if (number or 1) > total:
                raise Problem(f"--page {number} is past its {count(total, noun)}")
            return (number or 1) - 1

        with about(source):
            if kind := document_kind(source):
                with self.open(source, kind) as opened:
                    return opened.render(index(opened.page_count, "page"), side)
            picture = read(source, self.limits.admit, white_level=self.white_level).picture
            reporter.collect(source, picture.notes)
            return picture.frames[index(len(picture.frames), "frame" if picture.animated else "page")].pixels
