"""Size limits for one file, and the memory budget of a batch."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from decolor_files.problem import Problem

MAX_PIXELS = 1_000_000_000
MAX_FRAMES = 10_000

_BYTES_A_PIXEL = 64  # the worst case: a deep, colour-managed file under a local method
_ASSUMED_MEMORY = 8 << 30


@dataclass(frozen=True)
class InputLimits:
    pixels: int = MAX_PIXELS
    frames: int = MAX_FRAMES

    def admit(self, pixels: int, frames: int) -> None:
        if frames > self.frames:
            raise Problem(f"{frames:,} frames exceed the limit of {self.frames:,}; --max-frames raises it")
        if pixels > self.pixels:
            raise Problem(f"{pixels:,} pixels exceed the limit of {self.pixels:,}; --max-pixels raises it")


class MemoryGate:
    """Lets files be worked on together while they fit in half the memory. A larger one runs alone."""

    def __init__(self, limits: InputLimits, room: int | None = None) -> None:
        self._limits = limits
        self._room = room or _memory() // 2 // _BYTES_A_PIXEL
        self._held = 0
        self._change = threading.Condition()
        self._queue = threading.Lock()  # held while waiting, so that small files cannot starve a large one

    @contextmanager
    def turn(self) -> Iterator[Callable[[int, int], None]]:
        """Yield one file's `admit`, which blocks until its pixels fit the budget. Exiting releases them."""
        taken = 0

        def admit(pixels: int, frames: int) -> None:
            nonlocal taken
            self._limits.admit(pixels, frames)
            with self._queue, self._change:
                self._change.wait_for(lambda: self._held == 0 or self._held + pixels <= self._room)
                taken = pixels
                self._held += taken

        try:
            yield admit
        finally:
            with self._change:
                self._held -= taken
                self._change.notify_all()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _memory() -> int:
    try:
        installed = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError, OSError):
        return _ASSUMED_MEMORY
    try:
        return min(installed, int(Path("/sys/fs/cgroup/memory.max").read_text()))  # a container's share
    except (OSError, ValueError):
        return installed
