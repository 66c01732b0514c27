"""`decolor convert`: many files at once, carrying on past those that fail."""

import os
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from queue import Empty, SimpleQueue

from decolor_core.host import Series
from decolor_files.problem import Cancelled, Problem, about
from decolor_files.source import Source

from ..limits import MemoryGate, cores
from ..terminal import Reporter, count
from . import maps
from .conversion import NO_COLOUR, Conversion, Outcome, Untouched
from .plan import Job, Plan

_REFRESH_SECONDS = 0.1


class Batch:
    """Runs the jobs of a plan on several threads, and reports on them."""

    def __init__(self, conversion: Conversion, reporter: Reporter) -> None:
        self._conversion = conversion
        self._reporter = reporter
        self._gate = MemoryGate(conversion.reader.limits)
        self._stopping = threading.Event()
        self._underway: dict[int, float] = {}
        self._converted = self._skipped = 0
        self._untouched: dict[str, list[Source]] = {}  # by reason

    def run(self, plan: Plan, skip_existing: bool, workers: int | None) -> None:
        reporter = self._reporter
        for problem in plan.problems:
            reporter.fail(problem)
        jobs = [job for job in plan.jobs if not (skip_existing and _output_exists(job))]
        self._skipped = len(plan.jobs) - len(jobs)
        is_one_document = len(plan.jobs) == 1 and isinstance(plan.jobs[0].kind, str)
        if jobs and self._conversion.shared and not is_one_document:
            readable = self._share_a_map(plan.jobs)  # skipped files too, for the same map on resuming
            jobs = [job for job in jobs if id(job.source) in readable]
        try:
            self._convert_all(jobs, workers or cores())
        finally:
            reporter.tell_notes()
        for reason, files in self._untouched.items():
            if skip_existing and reason == NO_COLOUR:
                self._skipped += len(files)
            else:
                reporter.pass_over(files, reason)
        self._sum_up(plan)

    def _share_a_map(self, jobs: list[Job]) -> set[int]:
        """Fit the map of --shared. Returns the ids of the sources that could be read."""
        conversion, series = self._conversion, Series()
        gray_map, fitted = maps.fit_files(
            [job.source for job in jobs],
            conversion.choice,
            conversion.reader,
            self._reporter,
            series if conversion.levels else None,
        )
        levels = conversion.levels and conversion.levels.keeping(series, conversion.grays_under(gray_map))
        self._conversion = replace(conversion, gray_map=gray_map, levels=levels)
        return set(map(id, fitted))

    def _sum_up(self, plan: Plan) -> None:
        reporter = self._reporter
        if len(plan.jobs) + len(plan.problems) + plan.earlier_outputs != 1:
            parts = [f"Converted {count(self._converted, 'file')}"]
            parts += [f"{reporter.failures:,} failed"] * bool(reporter.failures)
            parts += [f"skipped {self._skipped:,} done before"] * bool(self._skipped)
            parts += [f"passed over {count(plan.earlier_outputs, 'earlier output')}"] * bool(
                plan.earlier_outputs
            )
            reporter.say("; ".join(parts) + ".")
        elif self._skipped:
            reporter.say(f"Skipped {plan.jobs[0].target}, which was done before")
        elif self._converted and plan.jobs[0].target:
            reporter.say(f"Wrote {plan.jobs[0].target}")

    def _convert_all(self, jobs: list[Job], workers: int) -> None:
        finished: SimpleQueue[Future[Outcome]] = SimpleQueue()
        pool = ThreadPoolExecutor(workers)
        try:
            with self._reporter.progress("Converting", len(jobs)) as show:
                waiting = {pool.submit(self._convert, job): job for job in jobs}
                for future in waiting:
                    future.add_done_callback(finished.put)
                while waiting:
                    show(len(jobs) - len(waiting) + sum(self._underway.copy().values()))
                    try:
                        future = finished.get(timeout=_REFRESH_SECONDS)
                    except Empty:
                        continue
                    self._finish(waiting.pop(future), future)
        finally:
            self._stopping.set()
            pool.shutdown(wait=False, cancel_futures=True)
            self._conversion.saver.close()

    def _finish(self, job: Job, future: Future[Outcome]) -> None:
        try:
            outcome = future.result()
        except Problem as problem:
            self._reporter.fail(problem)
            # Drop the traceback, whose stack frames keep the pixel arrays alive.
            problem.__traceback__ = problem.__cause__ = problem.__context__ = None
            return
        if isinstance(outcome, Untouched):
            self._untouched.setdefault(outcome.reason, []).append(job.source)
        else:
            self._reporter.collect(job.source, outcome)
            self._converted += 1

    def _convert(self, job: Job) -> Outcome:
        def advance(fraction: float) -> None:
            if self._stopping.is_set():
                raise Cancelled
            self._underway[id(job)] = fraction

        try:
            with self._gate.turn() as admit, about(job.source):
                return self._conversion.run(job, admit, advance)
        finally:
            self._underway.pop(id(job), None)


def _output_exists(job: Job) -> bool:
    # Path.is_file raises for a name that is too long.
    return bool(job.target and os.path.isfile(job.target) and not job.original)  # noqa: PTH113
