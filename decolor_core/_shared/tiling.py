"""Splitting work into cache-sized tiles, and running them on every core with progress reports."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Callable, Sequence
from functools import cache
from typing import TypeVar, overload

from .lazy import Progress

Piece = TypeVar("Piece")
Tile = tuple[slice, slice]

TILE_PIXELS = 1 << 16
MOST_THREADS = 8  # memory bandwidth and the interpreter lock leave nothing for more
REPORT_SECONDS = 0.02


def thread_count() -> int:
    setting = os.environ.get("DECOLOR_THREADS", "").strip()
    if not setting:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return min(cores or 1, MOST_THREADS)
    if not setting.isdecimal() or int(setting) < 1:
        raise ValueError(f"DECOLOR_THREADS must be a whole number from 1 up; got {setting!r}")
    return int(setting)


def spans(length: int, step: int) -> list[slice]:
    step = max(step, 1)
    return [slice(start, min(start + step, length)) for start in range(0, length, step)]


def bands(shape: Sequence[int], pixels: int = TILE_PIXELS) -> list[slice]:
    """Runs of whole rows."""
    return spans(shape[0], pixels // shape[1])


def tiles(shape: Sequence[int], pixels: int = TILE_PIXELS) -> list[Tile]:
    """Bands, also cut across where one row alone is too long."""
    return [(rows, columns) for rows in bands(shape, pixels) for columns in spans(shape[1], pixels)]


@overload
def portion(progress: Progress, start: float, end: float) -> Progress: ...
@overload
def portion(progress: None, start: float, end: float) -> None: ...
def portion(progress: Progress | None, start: float, end: float) -> Progress | None:
    """The callback for a step that takes the whole job from `start` to `end`."""
    if progress is None:
        return None
    return lambda done: progress(end if done >= 1 else start + (end - start) * done)


@cache
def _keep_freed_memory() -> None:
    """glibc hands every tile's temporaries back to the system, which halves the speed, until it has seen
    one larger block freed. This one is never touched, so it costs nothing."""
    bytes(1 << 24)


def run(work: Callable[[Piece], None], pieces: Sequence[Piece], progress: Progress | None = None) -> None:
    """Call `work` on every piece. Progress is reported on the calling thread; any exception stops all."""
    _keep_freed_memory()
    queue = iter(range(len(pieces)))
    lock = threading.Lock()
    errors: list[BaseException] = []

    def drain(report: Progress | None) -> None:
        next_report = time.monotonic() + REPORT_SECONDS
        try:
            while not errors:
                with lock:
                    index = next(queue, None)
                if index is None:
                    return
                if report and time.monotonic() >= next_report:
                    report(index / len(pieces))
                    next_report = time.monotonic() + REPORT_SECONDS
                work(pieces[index])
        except BaseException as error:
            errors.append(error)

    if progress:
        progress(0.0)
    helpers = [
        threading.Thread(target=drain, args=(None,)) for _ in range(1, min(thread_count(), len(pieces)))
    ]
    for helper in helpers:
        helper.start()
    drain(progress)
    for helper in helpers:
        helper.join()
    if errors:
        raise errors[0]
    if progress:
        progress(1.0)
