"""Writing that loses nothing: whole files or none, and no replacing unless asked."""

import os
import stat
import sys
import threading
from contextlib import suppress
from pathlib import Path

from decolor_files.problem import Cancelled, Problem, about
from decolor_files.sources import file_id


class Saver:
    """Saves the outputs of one run. A target of None is standard output."""

    def __init__(self, force: bool) -> None:
        self._force = force
        self._lock = threading.Lock()
        self._written: set[tuple[int, int] | None] = set()
        self._drafts: set[Path] = set()
        self._closed = False

    def close(self) -> None:
        """Remove what other threads are still writing, so that the process can end without them."""
        with self._lock:
            self._closed = True
            for draft in self._drafts:
                with suppress(OSError):
                    draft.unlink()

    def check(self, target: Path | None, binary: bool = True) -> None:
        """Fail before the work is done, where that can be foreseen."""
        with about(_describe(target), "cannot write"):
            if target is None:
                if sys.stdout is None or (binary and sys.stdout.isatty()):
                    raise Problem("a terminal cannot show a picture; redirect it, or name a file with -o")
            elif target.is_dir():
                raise Problem("a folder has this name")
            elif os.path.lexists(target) and not _is_stream(target):
                self._check_replacing(target)

    def save(self, target: Path | None, data: bytes) -> None:
        with about(_describe(target), "cannot write"):
            if target is None:
                rest = memoryview(data)
                while rest:  # unbuffered, so that nothing is left to fail at exit
                    rest = rest[os.write(sys.stdout.fileno(), rest[: 1 << 20]) :]
            elif _is_stream(target):
                target.write_bytes(data)
            else:
                self._save_file(Path(os.path.realpath(target)), data)  # through a link, not over it

    def _save_file(self, target: Path, data: bytes) -> None:
        with suppress(FileExistsError):  # a file in the way is named better by the next step
            target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".decolor-{os.urandom(6).hex()}.part")
        try:
            with self._lock:
                if self._closed:
                    raise Cancelled
                self._drafts.add(draft)
                stream = draft.open("xb")
            with stream:
                with suppress(OSError):
                    draft.chmod(stat.S_IMODE(target.stat().st_mode))
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            with self._lock:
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
            draft.replace(target)

    def _check_replacing(self, target: Path) -> None:
        # Only the drive knows whether A.png and a.png are one name.
        if (known := file_id(target)) and known in self._written:
            raise Problem("another input of this batch was just written to this file")
        if not self._force:
            raise Problem("already exists; --force replaces it")


def _describe(target: Path | None) -> str:
    return "standard output" if target is None else str(target)


def _is_stream(path: Path) -> bool:
    return path.is_fifo() or path.is_char_device()
