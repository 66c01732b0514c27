"""Expands the command's arguments (files, folders and wildcards) to input files."""

import glob
import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from decolor_files import formats
from decolor_files.documents.opening import SUFFIXES
from decolor_files.problem import Problem, cause_of
from decolor_files.source import CAMERA_RAW, PICTURES_BY_NAME_ONLY, UNREADABLE, Source

STANDARD = "-"

_BACKUP_ENDINGS = ("~", "_original", ".bak", ".backup", ".bk", ".old", ".orig", ".original", ".tmp")
_VIDEOS = {
    *(".3gp", ".avi", ".flv", ".m2ts", ".m4v", ".mkv", ".mov", ".mp4", ".mpeg", ".mpg", ".mts", ".ogv"),
    *(".webm", ".wmv"),
}
_COMIC_ARCHIVES = {".cb7", ".cbr", ".cbt", ".cbz"}
_REASONS = {
    **dict.fromkeys(UNREADABLE | PICTURES_BY_NAME_ONLY, "Decolor cannot read this kind of picture"),
    **dict.fromkeys(_VIDEOS, "for a video, save a .cube LUT with `decolor fit`"),
    **dict.fromkeys(_COMIC_ARCHIVES, "unpack a comic archive first"),
}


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


def is_backup(path: Path) -> bool:
    return path.name.lower().endswith(_BACKUP_ENDINGS)


@dataclass
class Search:
    """Finds the pictures and documents that the command's arguments name."""

    recursive: bool
    skip: Path | None = None  # a folder not to descend into
    by_content: bool = True  # whether to include pictures that lack a picture's suffix
    problems: list[Problem] = field(default_factory=list)  # one for each argument that matched nothing
    passed_over: dict[str, list[Path]] = field(default_factory=dict)  # skipped files, by reason

    def find(self, words: Iterable[str]) -> list[Source]:
        """Every input once, in order."""
        sources: dict[str, Source] = {}
        for word in words:
            for source in self._expand(word):
                key = identity(source.path) if source.path else STANDARD
                sources.setdefault(key, source).found &= source.found
        documents = [each for each in sources.values() if each.path and each.path.suffix.lower() in SUFFIXES]
        for document in documents:
            document.optional = document.found and len(documents) < len(sources)
        return list(sources.values())

    def _expand(self, word: str) -> list[Source]:
        before = len(self.problems)
        if is_pattern(word):
            found, complaint = list(self._matches(word)), "no picture matches"
        elif word != STANDARD and is_folder(folder := as_path(word)):
            found = list(self._walk(folder, folder))
            complaint = "no pictures in this folder" + "; --recursive looks in subfolders" * (
                not self.recursive
            )
        else:
            return [source_named(word)]
        if not found and len(self.problems) == before:
            self.problems.append(Problem(complaint, word))
        return found

    def _matches(self, word: str) -> Iterator[Source]:
        # Brackets are common in names, and no Windows shell takes them for a pattern.
        pattern = str(as_path(word)).replace("[", "[[]")
        for path in map(Path, sorted(glob.glob(pattern, recursive=True))):  # noqa: PTH207
            if self.recursive and is_folder(path):
                yield from self._walk(path, path.parent)
            elif self._takes(path):
                yield Source(path, found=True)

    def _walk(self, folder: Path, root: Path) -> Iterator[Source]:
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
                yield from self._walk(path, root)

    def _takes(self, path: Path) -> bool:
        """Whether a found file is an input. If the user might wrongly expect it to be, records why not."""
        suffix = path.suffix.lower()
        if is_folder(path):
            return False
        reason = _REASONS.get(suffix)
        with suppress(OSError, Problem):
            if suffix in SUFFIXES or formats.by_suffix(path):  # by name, so that damage is reported
                return not path.is_fifo()
            if suffix in PICTURES_BY_NAME_ONLY and path.is_file() and Source(path).format():
                return True
            if suffix not in CAMERA_RAW and _holds_a_picture(path):
                if self.by_content and not is_backup(path):
                    return True
                reason = "named as a backup" if is_backup(path) else "not named as a picture"
        if reason:
            self.passed_over.setdefault(reason, []).append(path)
        return False


def _holds_a_picture(path: Path) -> bool:
    if not path.is_file():  # opening a named pipe would block
        return False
    with path.open("rb") as stream:
        return bool(formats.by_content(stream.read(formats.SIGNATURE_BYTES)))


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
