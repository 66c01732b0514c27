"""Changes a set of files all together, or not at all."""

import contextlib
import errno
import glob
import os
import stat
from collections.abc import Iterable, Mapping
from pathlib import Path
from types import TracebackType
from typing import NamedTuple

from decolor_install.system.machine import matches

NEW, OLD = ".decolor-new", ".decolor-old"


class File(NamedTuple):
    content: bytes
    executable: bool = False


Files = dict[Path, File]


class Transaction:
    """A context that puts everything back if its block raises."""

    def __init__(self) -> None:
        self.made_folders: list[Path] = []
        self._staged: list[Path] = []
        self._changed: list[Path] = []

    def __enter__(self) -> "Transaction":
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        for path in self._changed:
            with contextlib.suppress(OSError):  # one file that is in use must not stop the rest
                forget_bytecode(path)
            with contextlib.suppress(OSError):
                if not error:
                    _aside(path, OLD).unlink(missing_ok=True)
                elif os.path.lexists(_aside(path, OLD)):
                    _aside(path, OLD).replace(path)
                elif path in self._staged and not _aside(path, NEW).exists():
                    path.unlink()
        if error:
            for path in self._staged:
                with contextlib.suppress(OSError):
                    _aside(path, NEW).unlink()
            remove_empty(self.made_folders)

    def make_folder(self, folder: Path) -> None:
        for step in reversed([folder, *folder.parents]):
            if not step.is_dir():
                step.mkdir()
                self.made_folders.append(step)

    def stage(self, files: Mapping[Path, File]) -> None:
        """Write under temporary names, so that a full disk or denied access fails before anything changes."""
        for path, file in files.items():
            if path.is_dir():
                raise OSError(errno.EEXIST, "A folder is in the way", str(path))
            # GIMP queries a plug-in again only when its script's date changes, so scripts are always written.
            readable = os.access(path, os.R_OK)
            if readable and not file.executable and path.read_bytes() == file.content:
                forget_bytecode(path)  # the source is intact, but its .pyc may not be
                continue
            self.make_folder(path.parent)
            self._staged.append(path)
            staged = _aside(path, NEW)
            staged.write_bytes(file.content)
            if file.executable:
                staged.chmod(0o755)
            elif readable:
                staged.chmod(stat.S_IMODE(path.stat().st_mode))

    def switch(self, obsolete: Iterable[Path] = ()) -> None:
        """Put the staged files in place and the obsolete ones out of the way, by renaming alone."""
        staged = set(self._staged)
        for path in [*self._staged, *obsolete]:
            _aside(path, OLD).unlink(missing_ok=True)
            self._changed.append(path)
            if os.path.lexists(path):
                path.replace(_aside(path, OLD))
            if path in staged:
                _aside(path, NEW).replace(path)
            forget_bytecode(path)


def forget_bytecode(path: Path) -> None:
    """Remove what Python has compiled from this file."""
    if path.suffix == ".py":
        cache = path.with_name("__pycache__")
        for compiled in matches(cache, f"{glob.escape(path.stem)}.*.pyc"):
            compiled.unlink(missing_ok=True)
        remove_empty([cache])


def remove_leftovers(path: Path) -> None:
    """Remove what a killed install left beside this file."""
    for suffix in (NEW, OLD):
        with contextlib.suppress(OSError):
            _aside(path, suffix).unlink()


def remove_empty(folders: Iterable[Path]) -> None:
    for folder in sorted(folders, reverse=True):  # children first
        with contextlib.suppress(OSError):
            folder.rmdir()


def _aside(path: Path, suffix: str) -> Path:
    return path.with_name(path.name + suffix)
