"""Atomic output: a file is written whole or not at all, and replaces another only if asked."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import BytesIO
from pathlib import Path
from typing import BinaryIO

from decolor_files.problem import Cancelled, Problem, about, cause_of

from . import attributes
from .sources import file_id


class Saver:
    """Saves the outputs of one run. A target of None is standard output."""

    def __init__(self, force: bool, keep_times: bool = False) -> None:
        self._force = force
        self._keep_times = keep_times
        self._lock = threading.Lock()
        self._written: set[tuple[int, int] | None] = set()
        self._drafts: set[Path] = set()
        self._closed = False

    def close(self) -> None:
        """Delete the temporary files that other threads are writing, so that the process can exit at once."""
        with self._lock:
            self._closed = True
            for draft in self._drafts:
                with suppress(OSError):
                    draft.unlink()

    def check(self, target: Path | None, binary: bool = True) -> None:
        """Raise now, before converting, if writing to `target` is bound to fail."""
        with about(_describe(target), "cannot write"):
            if target is None:
                if sys.stdout is None or (binary and sys.stdout.isatty()):
                    raise Problem("a terminal cannot show a picture; redirect it, or name a file with -o")
            elif target.is_dir():
                raise Problem("a folder has this name")
            elif os.path.lexists(target) and not _is_stream(target):
                self._check_replacing(target)

    def save(self, target: Path | None, data: bytes, original: Path | None = None) -> list[str]:
        """Write `data`, and return any notes. `original` is the file whose times --keep-times copies."""
        notes: list[str] = []
        with about(_describe(target)), self.writing(target, original, notes) as stream:
            stream.write(data)
        return notes

    @contextmanager
    def writing(self, target: Path | None, original: Path | None, notes: list[str]) -> Iterator[BinaryIO]:
        """A seekable stream, whose content reaches the target only if the block does not raise."""
        try:
            if target is None or _is_stream(target):
                yield (buffer := BytesIO())
                _write_stream(target, buffer.getbuffer())
            else:
                with self._drafting(target, original, notes) as stream:
                    yield stream
        except BrokenPipeError:
            raise
        except OSError as error:
            raise Problem(f"cannot write: {cause_of(error)}", _describe(target)) from error

    @contextmanager
    def _drafting(self, name: Path, original: Path | None, notes: list[str]) -> Iterator[BinaryIO]:
        target = Path(os.path.realpath(name))  # a symbolic link is followed, not replaced
        with suppress(FileExistsError):  # if a file has a folder's name, `open` gives the clearer error
            target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".decolor-{os.urandom(6).hex()}.part")
        times = original.stat() if original and self._keep_times else None
        mode = 0o600 if target.exists() else 0o666  # private until it has the old file's permissions
        try:
            with self._lock:
                if self._closed:
                    raise Cancelled
                self._drafts.add(draft)
                stream = open(draft, "x+b", opener=lambda path, flags: os.open(path, flags, mode))  # noqa: SIM115
            with stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            if times:
                os.utime(draft, ns=(times.st_atime_ns, times.st_mtime_ns))
            if self._force and target.exists():
                notes += attributes.copy(target, draft)
            with self._lock, about(name, "cannot write"):
                self._publish(draft, target)
                self._written.add(file_id(target))
        finally:
            with self._lock, suppress(OSError):
                self._drafts.discard(draft)
                draft.unlink()

    def _publish(self, draft: Path, target: Path) -> None:
        try:
            os.link(draft, target)  # unlike renaming, this fails if another program took the name meanwhile
        except OSError:  # or if the drive has no links
            if os.path.lexists(target):
                self._check_replacing(target)
            attributes.replace(target, draft)

    def _check_replacing(self, target: Path) -> None:
        # Compare inodes, since a file system that ignores case takes A.png and a.png for one file.
        if (known := file_id(target)) and known in self._written:
            raise Problem("another input of this batch was just written to this file")
        if not self._force:
            raise Problem("already exists; --force replaces it")


def _write_stream(target: Path | None, data: memoryview) -> None:
    if target:
        target.write_bytes(data)
        return
    while data:  # unbuffered, so that nothing is left to fail at exit
        data = data[os.write(sys.stdout.fileno(), data[: 1 << 20]) :]


def _describe(target: Path | None) -> str:
    return "standard output" if target is None else str(target)


def _is_stream(path: Path) -> bool:
    return path.is_fifo() or path.is_char_device()
