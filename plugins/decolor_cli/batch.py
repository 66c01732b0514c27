"""`decolor convert`: many files at once, carrying on past those that fail."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from queue import Empty, SimpleQueue

import click
import numpy as np

from decolor_core import GrayMap, decolorize, fit
from decolor_core.intake import white_level
from decolor_files.picture import to_depth
from decolor_files.problem import Cancelled, Problem, about
from decolor_files.reading import Loaded, read
from decolor_files.writing import Encoding, encode

from . import maps
from .limits import Limits, MemoryGate, cores
from .options import Choice
from .plan import Job, Plan
from .saving import Saver
from .terminal import Reporter, count

_REFRESH_SECONDS = 0.1


class Batch:
    def __init__(
        self, recipe: Choice | GrayMap, encoding: Encoding, limits: Limits, saver: Saver, reporter: Reporter
    ) -> None:
        self._recipe = recipe
        self._encoding = encoding
        self._limits = limits
        self._saver = saver
        self._reporter = reporter
        self._gate = MemoryGate(limits)
        self._stopping = threading.Event()
        self._underway: dict[int, float] = {}

    def run(self, plan: Plan, shared: bool, workers: int | None) -> None:
        reporter, jobs = self._reporter, plan.jobs
        for problem in plan.problems:
            reporter.fail(problem)
        if shared and isinstance(self._recipe, Choice):
            sources = [job.source for job in jobs]
            gray_map, fitted = maps.fit_files(sources, self._recipe, self._limits, reporter)
            self._recipe = gray_map or self._recipe
            readable = set(map(id, fitted))
            jobs = [job for job in jobs if id(job.source) in readable]
        try:
            converted = self._convert_all(jobs, workers or cores())
        finally:
            reporter.tell_notes()
        if len(plan.jobs) + len(plan.problems) + plan.earlier_outputs > 1:
            failed = f"; {reporter.failures:,} failed" if reporter.failures else ""
            skipped = f"; passed over {count(plan.earlier_outputs, 'earlier output')}" * bool(
                plan.earlier_outputs
            )
            reporter.say(f"Converted {count(converted, 'file')}{failed}{skipped}.")
        elif converted and jobs[0].target:
            reporter.say(f"Wrote {jobs[0].target}")

    def _convert_all(self, jobs: list[Job], workers: int) -> int:
        finished: SimpleQueue[Future[list[str]]] = SimpleQueue()
        pool, converted = ThreadPoolExecutor(workers), 0
        try:
            with self._reporter.progress("Converting", len(jobs)) as show:
                waiting = {pool.submit(self._convert, job): job for job in jobs}
                for future in waiting:
                    future.add_done_callback(finished.put)
                while waiting:
                    show(len(jobs) - len(waiting) + sum(self._underway.copy().values()))
                    try:
                        future = finished.get(timeout=_REFRESH_SECONDS)
                        self._reporter.collect(waiting.pop(future).source, future.result())
                        converted += 1
                    except Problem as problem:
                        problem.__traceback__ = problem.__cause__ = problem.__context__ = (
                            None  # they hold pixels
                        )
                        self._reporter.fail(problem)
                    except Empty:
                        pass
        finally:
            self._stopping.set()
            pool.shutdown(wait=False, cancel_futures=True)
            self._saver.close()
        return converted

    def _convert(self, job: Job) -> list[str]:
        def advance(fraction: float) -> None:
            if self._stopping.is_set():
                raise Cancelled
            self._underway[id(job)] = fraction

        try:
            with self._gate.turn() as admit, about(job.source):
                self._saver.check(job.target)
                loaded = read(job.source, admit)
                turn_gray(loaded, self._recipe, lambda fraction: advance(0.2 + 0.6 * fraction))
                data = encode(loaded.picture, job.format, self._encoding)
                advance(0.95)
                self._saver.save(job.target, data)
                return loaded.picture.notes
        finally:
            self._underway.pop(id(job), None)


def turn_gray(loaded: Loaded, recipe: Choice | GrayMap, progress: Callable[[float], None]) -> None:
    """Replace each frame by its gray, with its alpha and at the depth that it had in the file."""
    frames = loaded.picture.frames
    if isinstance(recipe, Choice) and len(frames) > 1:
        if recipe.method.is_global:
            images = [frame.pixels for frame in frames]
            recipe = fit(images, recipe.method.name, progress=lambda _: progress(0), **recipe.given)
            del images
        elif loaded.picture.animated:
            loaded.picture.notes.append(
                f"{recipe.method.name} converts each frame by itself, which may flicker"
            )
    for index, (frame, depth) in enumerate(zip(frames, loaded.depths, strict=True)):

        def advance(fraction: float, index: int = index) -> None:
            progress((index + fraction) / len(frames))

        if isinstance(recipe, GrayMap):
            gray = recipe.apply(frame.pixels, progress=advance)
        else:
            gray = decolorize(frame.pixels, recipe.method.name, progress=advance, **recipe.given)
        channels = np.dstack([gray, frame.pixels[..., -1]]) if frame.has_alpha else gray[..., None]
        frame.pixels = to_depth(channels, depth)


def background_gray(colour: str) -> float:
    """The gray of the same luminance."""
    if colour == "white":
        return 1.0
    from PIL import ImageColor

    for spelling in (colour, "#" + colour):  # shells take an unquoted # for a comment
        try:
            pixel = np.array([[ImageColor.getrgb(spelling)[:3]]], np.uint8)
        except (ValueError, OverflowError):
            continue
        return int(decolorize(pixel, "luminance")[0, 0]) / white_level(np.uint8)
    raise click.UsageError(f"--background must be a colour such as black or '#808080'; got {colour!r}.")
