"""Inputs: from the words of a command line to the files that they mean."""

import glob
import os
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from decolor_files import formats
from decolor_files.problem import Problem, cause_of
from decolor_files.source import CAMERA_RAW, PICTURES_BY_NAME_ONLY, UNREADABLE, Source

STANDARD = "-"


def source_named(word: str) -> Source:
    return Source(None if word == STANDARD else as_path(word))


def as_path(word: str) -> Path:
    """The path, with `~` expanded, which Windows shells do not do."""
    return Path.home() / word[2:] if word[:2] in ("~/", "~" + os.sep) else Path(word)


def is_pattern(word: str) -> bool:
    return ("*" in word or "?" in word) and not os.path.lexists(as_path(word))


def names_several(words: tuple[str, ...]) -> bool:
    return len(words) > 1 or is_pattern(words[0]) or (words[0] != STANDARD and is_folder(as_path(words[0])))


def is_folder(path: Path) -> bool:
    return os.path.isdir(path)  # noqa: PTH112 - Path.is_dir raises for a name that is too long


def find(
    words: Iterable[str],
    recursive: bool,
    skip: Path | None = None,
    unreadable: list[Path] | None = None,
    also: Collection[str] = (),
) -> tuple[list[Source], list[Problem]]:
    """Every input once, in order, and the words that gave none.

    `skip` is a folder not to descend into, and `also` the suffixes to take beside pictures.
    `unreadable` receives the pictures that were passed over because their format is not read.
    """
    sources: dict[str, Source] = {}
    search = _Search(recursive, skip, also, [] if unreadable is None else unreadable)
    for word in words:
        before = len(search.problems)
        if is_pattern(word):
            found, complaint = list(search.matches(word)), "no picture matches"
        elif word != STANDARD and is_folder(folder := as_path(word)):
            found = list(search.walk(folder, folder))
            complaint = "no pictures in this folder" + (
                "" if recursive else "; --recursive looks in subfolders"
            )
        else:
            found = [source_named(word)]
        if not found and len(search.problems) == before:
            search.problems.append(Problem(complaint, word))
        for source in found:
            sources.setdefault(
                identity(source.path) if source.path else STANDARD, source
            ).found &= source.found
    return list(sources.values()), search.problems


@dataclass
class _Search:
    recursive: bool
    skip: Path | None
    also: Collection[str]
    unreadable: list[Path]
    problems: list[Problem] = field(default_factory=list)

    def matches(self, word: str) -> Iterator[Source]:
        # Brackets are common in names, and no Windows shell takes them for a pattern.
        pattern = str(as_path(word)).replace("[", "[[]")
        for path in map(Path, sorted(glob.glob(pattern, recursive=True))):  # noqa: PTH207
            if self.recursive and is_folder(path):
                yield from self.walk(path, path.parent)
            elif self._takes(path):
                yield Source(path, found=True)

    def walk(self, folder: Path, root: Path) -> Iterator[Source]:
        try:
            entries = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
        except OSError as error:
            self.problems.append(Problem(cause_of(error), folder))
            return
        for path in entries:
            if self._takes(path):
                yield Source(path, folder.relative_to(root), found=True)
            elif (
                self.recursive
                and is_folder(path)
                and not path.is_symlink()
                and not same_file(path, self.skip)
            ):
                yield from self.walk(path, root)

    def _takes(self, path: Path) -> bool:
        """By name, so that a damaged picture is reported and not passed over, or else by content."""
        suffix = path.suffix.lower()
        if is_folder(path):
            return False
        named = suffix in self.also or formats.by_suffix(path) is not None
        with suppress(OSError, Problem):
            if named:
                return not path.is_fifo()
            if suffix in PICTURES_BY_NAME_ONLY:  # too many other files pass the tests of these formats
                named = path.is_file() and bool(Source(path).format())
            elif suffix not in CAMERA_RAW and path.is_file():
                with path.open("rb") as stream:
                    named = bool(formats.by_content(stream.read(formats.SIGNATURE_BYTES)))
        if not named and suffix in UNREADABLE | PICTURES_BY_NAME_ONLY and path not in self.unreadable:
            self.unreadable.append(path)
        return named


def identity(path: Path) -> str:
    """A key that is equal for all paths to one folder entry. A symbolic link differs from its target."""
    return os.path.normcase(Path(os.path.realpath(path.parent)) / path.name)


def file_id(path: Path) -> tuple[int, int] | None:
    """The device and inode, or None if the file is missing or its file system has no inodes."""
    with suppress(OSError):
        if (status := path.stat()).st_ino:
            return status.st_dev, status.st_ino
    return None


def same_file(one: Path, other: Path | None) -> bool:
    return other is not None and fingerprint(one) == fingerprint(other)


def fingerprint(path: Path) -> object:
    """A key that is equal for all paths to one file, whether or not it exists yet."""
    return file_id(path) or os.path.normcase(os.path.realpath(path))
