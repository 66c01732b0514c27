"""Where each input's gray goes, decided before any is written."""

import os
from dataclasses import dataclass, field
from pathlib import Path

import click

from decolor_files import formats, sources
from decolor_files.formats import Format
from decolor_files.problem import Problem, about
from decolor_files.sources import STANDARD, Source

MARK = "-gray"


@dataclass
class Job:
    source: Source
    target: Path | None  # None is standard output
    format: Format


@dataclass
class Plan:
    jobs: list[Job] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    earlier_outputs: int = 0


def plan(words: tuple[str, ...], output: str | None, wanted: Format | None, recursive: bool) -> Plan:
    several = sources.names_several(words)
    if several and (STANDARD in words or output == STANDARD):
        raise click.UsageError("`-` stands for one picture, so it cannot be part of a batch.")
    output = STANDARD if output is None and words == (STANDARD,) else output
    folder = _output_folder(output, several, wanted)
    found, problems = sources.find(words, recursive, skip=folder)
    result = Plan(problems=problems)
    if output is not None and folder is None:
        target = None if output == STANDARD else sources.as_path(output)
        kind = format_for(target, wanted)
        with about(found[0]):
            own = found[0].format()
        result.jobs.append(Job(found[0], target, kind or own))
        return result
    if STANDARD in words:
        raise click.UsageError("Standard input has no name to use in a folder; give -o a file name.")
    _plan_by_name(result, found, folder, wanted)
    return result


def _plan_by_name(result: Plan, found: list[Source], folder: Path | None, wanted: Format | None) -> None:
    named = [(source, source.path) for source in found if source.path]
    stems = {sources.identity(path.parent / _stem(path)) for _, path in named}
    places = []
    for source, path in named:
        place = folder / source.subfolder if folder else path.parent
        beside = sources.same_file(place, path.parent)
        if beside and _is_earlier_output(path, stems):
            result.earlier_outputs += 1
        else:
            places.append((source, path, place, MARK if beside else ""))
    inputs = {sources.fingerprint(path) for _, path, _, _ in places}
    claimed: dict[str, Source] = {}
    for source, path, place, mark in places:
        try:
            with about(source):
                kind = wanted or source.format()
                target = place / _name(path, kind, mark)
                key = os.path.normcase(os.path.realpath(target))
                if sources.fingerprint(target) in inputs:
                    raise Problem(f"its output {target} is also an input")
                if claimed.setdefault(key, source) is not source:
                    raise Problem(f"its output {target} is already that of {claimed[key]}")
                result.jobs.append(Job(source, target, kind))
        except Problem as problem:
            result.problems.append(problem)


def format_for(target: Path | None, wanted: Format | None = None) -> Format | None:
    """The format that a file name or the flag asks for. None leaves it to the input."""
    named = formats.by_suffix(target) if target else None
    if named and wanted and named != wanted:
        raise click.UsageError(f"{target} is named as {named.name}, but --format asks for {wanted.name}.")
    if target and target.suffix and not (named or wanted):
        known = ", ".join(kind.suffixes[0] for kind in formats.FORMATS)
        raise Problem(f"cannot write {target.suffix} files; use one of {known}", target)
    return named or wanted


def _output_folder(output: str | None, several: bool, wanted: Format | None) -> Path | None:
    if output is None or output == STANDARD:
        return None
    path = sources.as_path(output)
    if sources.is_folder(path):
        return path
    if not output.endswith(("/", os.sep)):
        if several and formats.by_suffix(path):
            raise click.UsageError(
                f"A batch needs a folder for -o, not the file {output}; --format sets the format."
            )
        if not several and (path.suffix or wanted or os.path.lexists(path)):
            return None
    if os.path.lexists(path):
        raise Problem("not a folder", path)
    return path


def _is_earlier_output(path: Path, stems: set[str]) -> bool:
    """Whether this is photo-gray.png, and photo.jpg is in the same batch."""
    original = path.stem.removesuffix(MARK)
    return original not in ("", path.stem) and sources.identity(path.parent / original) in stems


def _name(path: Path, kind: Format, mark: str) -> str:
    named = formats.by_suffix(path)
    suffix = (
        path.suffix if named == kind and path.suffix.lower() not in (".ppm", ".pbm") else kind.suffixes[0]
    )
    return _stem(path) + mark + suffix


def _stem(path: Path) -> str:
    # An unknown ending may be all that tells scan.001 from scan.002.
    return path.stem if formats.by_suffix(path) else path.name
