"""Inputs: from the words of a command line to the files that they mean."""

import glob
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from typing import BinaryIO

from . import formats
from .problem import Problem, cause_of

STANDARD = "-"

# Many of these are TIFF by content, but what a TIFF reader finds in them is a preview.
_CAMERA_RAW = {".3fr", ".arw", ".cr2", ".dcr", ".dng", ".erf", ".iiq", ".nef", ".nrw", ".pef", ".sr2", ".srw"}


@dataclass
class Source:
    path: Path | None  # None is standard input
    subfolder: Path = Path()  # below the folder that the user named
    _piped: bytes | None = None

    @classmethod
    def named(cls, word: str) -> "Source":
        return cls(None if word == STANDARD else as_path(word))

    def __str__(self) -> str:
        return "standard input" if self.path is None else str(self.path)

    def open(self) -> BinaryIO:
        """A seekable stream. What comes through a pipe is kept, since it can be read only once."""
        if self._piped is None:
            if self.path is None:
                if sys.stdin is None or sys.stdin.isatty():
                    raise Problem("no picture is piped in")
                self._piped = sys.stdin.buffer.read()
            elif self.path.is_dir():
                raise Problem("a folder, not a picture")
            elif self.path.is_fifo():
                self._piped = self.path.read_bytes()
            else:
                return self.path.open("rb")
        return BytesIO(self._piped)

    def format(self) -> formats.Format:
        with self.open() as stream:
            start = stream.read(formats.SIGNATURE_BYTES)
        if not start:
            raise Problem("the file is empty")
        if not (kind := formats.by_content(start)):
            raise Problem("not a PNG, JPEG, TIFF, WebP, GIF, BMP, AVIF, HEIC or PNM image")
        return kind


def as_path(word: str) -> Path:
    """Windows shells leave `~` to the program."""
    return Path.home() / word[2:] if word[:2] in ("~/", "~" + os.sep) else Path(word)


def is_pattern(word: str) -> bool:
    return ("*" in word or "?" in word) and not os.path.lexists(as_path(word))


def names_several(words: tuple[str, ...]) -> bool:
    return len(words) > 1 or is_pattern(words[0]) or (words[0] != STANDARD and is_folder(as_path(words[0])))


def is_folder(path: Path) -> bool:
    return os.path.isdir(path)  # noqa: PTH112 - Path.is_dir raises for a name that is too long


def find(
    words: Iterable[str], recursive: bool, skip: Path | None = None
) -> tuple[list[Source], list[Problem]]:
    """Every input once, in order, and the words that gave none. `skip` is a folder not to descend into."""
    sources: dict[str, Source] = {}
    problems: list[Problem] = []
    for word in words:
        before = len(problems)
        found: list[Source] = []
        if is_pattern(word):
            # Brackets are common in names, and no Windows shell takes them for a pattern.
            pattern = str(as_path(word)).replace("[", "[[]")
            for path in map(Path, sorted(glob.glob(pattern, recursive=True))):  # noqa: PTH207
                if recursive and is_folder(path):
                    found += _walk(path, path.parent, recursive, skip, problems)
                elif _is_picture(path):
                    found.append(Source(path))
            complaint = "no picture matches"
        elif word != STANDARD and is_folder(folder := as_path(word)):
            found = list(_walk(folder, folder, recursive, skip, problems))
            complaint = "no pictures in this folder" + (
                "" if recursive else "; --recursive looks in subfolders"
            )
        else:
            found = [Source.named(word)]
        if not found and len(problems) == before:
            problems.append(Problem(complaint, word))
        for source in found:
            sources.setdefault(identity(source.path) if source.path else STANDARD, source)
    return list(sources.values()), problems


def identity(path: Path) -> str:
    """The same for every spelling of one folder entry. A link is an entry of its own."""
    return os.path.normcase(Path(os.path.realpath(path.parent)) / path.name)


def _walk(
    folder: Path, root: Path, recursive: bool, skip: Path | None, problems: list[Problem]
) -> Iterator[Source]:
    try:
        entries = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except OSError as error:
        problems.append(Problem(cause_of(error), folder))
        return
    for path in entries:
        if _is_picture(path):
            yield Source(path, folder.relative_to(root))
        elif recursive and is_folder(path) and not path.is_symlink() and not same_file(path, skip):
            yield from _walk(path, root, recursive, skip, problems)


def file_id(path: Path) -> tuple[int, int] | None:
    """The same under every name of one file. None if there is no file, or the drive cannot tell."""
    with suppress(OSError):
        if (status := path.stat()).st_ino:
            return status.st_dev, status.st_ino
    return None


def same_file(one: Path, other: Path | None) -> bool:
    return other is not None and fingerprint(one) == fingerprint(other)


def fingerprint(path: Path) -> object:
    """Tells files apart, whether or not they exist yet."""
    return file_id(path) or os.path.normcase(os.path.realpath(path))


def _is_picture(path: Path) -> bool:
    """By content, or else by name, so that a damaged picture is reported and not passed over."""
    if is_folder(path) or path.suffix.lower() in _CAMERA_RAW:
        return False
    with suppress(OSError, Problem):
        if not formats.by_suffix(path):
            return path.is_file() and bool(Source(path).format())
        return not path.is_fifo()
    return formats.by_suffix(path) is not None
