"""Where each input's gray goes, decided before any is written."""

import os
from dataclasses import dataclass, field
from pathlib import Path

import click

from decolor_files import formats
from decolor_files.documents.opening import SUFFIXES
from decolor_files.formats import Format
from decolor_files.problem import Problem, about
from decolor_files.source import Source

from ..terminal import Reporter
from . import inputs, sources
from .sources import STANDARD

NAME_ENDING = "-gray"
_PAGES_TO_LOOK_AT = 4  # pages checked for colour, to tell an input from an earlier output

Kind = Format | str  # a picture's format, or the kind of a document


@dataclass
class Job:
    source: Source
    target: Path | None  # None is standard output
    kind: Kind

    @property
    def original(self) -> Path | None:
        """The input's path, if the output would replace it."""
        path = self.source.path
        is_file = path is not None and os.path.isfile(path)  # noqa: PTH113 - Path.is_file may raise
        return path if path and is_file and sources.same_file(path, self.target) else None


@dataclass
class Plan:
    jobs: list[Job] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    earlier_outputs: int = 0


@dataclass(frozen=True)
class Planner:
    wanted: Format | None
    recursive: bool
    refusal: str  # why the flags rule out PDF and SVG, or ""
    reader: inputs.Reader
    reporter: Reporter

    def plan(self, words: tuple[str, ...], output: str | None) -> Plan:
        several = sources.names_several(words)
        if several and (STANDARD in words or output == STANDARD):
            raise click.UsageError("`-` stands for one picture, so it cannot be part of a batch.")
        output = STANDARD if output is None and words == (STANDARD,) else output
        folder = _output_folder(output, several, self.wanted)
        found, result = self._find(words, sources.Search(self.recursive, skip=folder))
        if output is not None and folder is None:
            target = None if output == STANDARD else sources.as_path(output)
            result.jobs.append(Job(found[0], target, self._kind_for(found[0], target)))
            return result
        if STANDARD in words:
            raise click.UsageError("Standard input has no name to use in a folder; give -o a file name.")
        self._plan_by_name(result, found, folder)
        return result

    def in_place(self, words: tuple[str, ...]) -> Plan:
        found, result = self._find(words, sources.Search(self.recursive, by_content=False))
        files = {os.path.realpath(each.path): each for each in found if each.path}  # deduplicate links
        for source in files.values():
            try:
                kind = self._kind(source)
                if isinstance(kind, Format) and kind is not source.format():
                    raise Problem("its format is read but not written, so it cannot be replaced", source)
                result.jobs.append(Job(source, source.path, kind))
            except Problem as problem:
                result.problems.append(problem)
        return result

    def _find(self, words: tuple[str, ...], search: sources.Search) -> tuple[list[Source], Plan]:
        """Find the inputs. With flags that are for pictures only, documents found in a folder are skipped."""
        found, problems = inputs.find(words, search, self.reporter)
        unsuited = {
            each.path: None
            for each in found
            if self.refusal and each.found and each.path and _document_kind_by_name(each.path)
        }
        if len(unsuited) == len(found):
            unsuited = {}
        self.reporter.pass_over(unsuited, self.refusal)
        return [each for each in found if each.path not in unsuited], Plan(problems=problems)

    def _kind(self, source: Source) -> Kind:
        with about(source):
            if not (kind := inputs.document_kind(source)):
                own = source.format()
                return self.wanted or own.output
            if self.refusal:
                raise Problem(self.refusal)
            return kind

    def _kind_for(self, source: Source, target: Path | None) -> Kind:
        kind = self._kind(source)
        if isinstance(kind, Format):
            return format_for(target, self.wanted) or kind
        if target and target.suffix and _document_kind_by_name(target) != kind:
            raise Problem(f"the input stays {kind.upper()}, so this name must end in .{kind}", target)
        return kind

    def _plan_by_name(self, result: Plan, found: list[Source], folder: Path | None) -> None:
        named = [(source, source.path) for source in found if source.path]
        stems = {
            (sources.identity(path.parent / _stem(path)), _document_kind_by_name(path)) for _, path in named
        }
        places = []
        for source, path in named:
            place = folder / source.subfolder if folder else path.parent
            beside = sources.same_file(place, path.parent)
            if beside and _is_named_as_output(path, stems) and not self._has_colour(source):
                result.earlier_outputs += 1
            else:
                places.append((source, path, place, NAME_ENDING if beside else ""))
        taken = {sources.fingerprint(path) for _, path, _, _ in places}
        claimed: dict[str, Source] = {}
        for source, path, place, mark in places:
            try:
                with about(source):
                    kind = self._kind(source)
                    target = place / (_stem(path) + mark + _suffix(path, kind))
                    key = os.path.normcase(os.path.realpath(target))
                    if sources.fingerprint(target) in taken:
                        raise Problem(f"its output {target} is also an input; write elsewhere with -o FOLDER")
                    if claimed.setdefault(key, source) is not source:
                        raise Problem(f"its output {target} is already that of {claimed[key]}")
                    result.jobs.append(Job(source, target, kind))
            except Problem as problem:
                result.problems.append(problem)

    def _has_colour(self, source: Source) -> bool:
        """Whether `source` has colour. That tells shirt-gray.png, a gray shirt, from an earlier output."""
        try:
            return self.reader.has_colour(source, _PAGES_TO_LOOK_AT)
        except Problem:
            return False


def format_for(target: Path | None, wanted: Format | None = None) -> Format | None:
    """The format that a file name or the flag asks for. None leaves it to the input."""
    named = formats.by_suffix(target) if target else None
    if {named, wanted} == {formats.PNM, formats.PBM}:  # one family, whose names are used loosely
        return formats.PBM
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
        if several and _has_known_suffix(path):
            raise click.UsageError(
                f"A batch needs a folder for -o, not the file {output}; --format sets the format."
            )
        if not several and (path.suffix or wanted or os.path.lexists(path)):
            return None
    if os.path.lexists(path):
        raise Problem("not a folder", path)
    return path


def _is_named_as_output(path: Path, stems: set[tuple[str, str | None]]) -> bool:
    """Whether this is photo-gray.png, and photo.jpg is in the same batch."""
    original = path.stem.removesuffix(NAME_ENDING)
    return (
        original not in ("", path.stem)
        and (sources.identity(path.parent / original), _document_kind_by_name(path)) in stems
    )


def _document_kind_by_name(path: Path) -> str | None:
    """The kind of document that the suffix stands for, if any."""
    return SUFFIXES.get(path.suffix.lower())


def _suffix(path: Path, kind: Kind) -> str:
    if isinstance(kind, str):
        return path.suffix if _document_kind_by_name(path) == kind else "." + kind
    fits = formats.by_suffix(path) == kind and path.suffix.lower() != ".ppm"
    return path.suffix if fits else kind.suffixes[0]


def _stem(path: Path) -> str:
    # Keep an unknown suffix: it may be all that tells scan.001 from scan.002.
    return path.stem if _has_known_suffix(path) else path.name


def _has_known_suffix(path: Path) -> bool:
    return bool(formats.by_suffix(path) or _document_kind_by_name(path))
