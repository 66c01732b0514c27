"""`decolor convert`, for one file."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass

import click
import numpy as np

from decolor_core import GrayMap, decolorize, fit
from decolor_core.host import Levels, Series, apply_gamma, white_level
from decolor_files.documents.recipe import Recipe
from decolor_files.formats import Format
from decolor_files.picture import Admit, Picture, Pixels
from decolor_files.problem import Problem, Remark
from decolor_files.raster import inspection
from decolor_files.raster.quantization import add_series, adjust_gamma, describe_merges, quantize
from decolor_files.raster.reading import Loaded, read
from decolor_files.raster.to_gray import convert_frames, fit_input
from decolor_files.raster.writing import Encoding, encode

from ..options import MethodChoice
from . import replacing
from .inputs import Reader
from .plan import Job
from .saving import Saver

Progress = Callable[[float], None]

_PATTERNS = "patterns"  # the method whose tones are meant to turn white, leaving its hatching
NO_COLOUR = "no colour to convert"


@dataclass(frozen=True)
class Untouched:
    """An original in which there is nothing to convert."""

    reason: str


Outcome = list[str] | Untouched  # the notes, if the file was converted


@dataclass(frozen=True)
class Conversion:
    """What the flags of `decolor convert` ask for, and the steps that one file takes."""

    choice: MethodChoice
    gray_map: GrayMap | None  # if given, used instead of fitting with `choice`
    shared: bool
    levels: Levels | None
    encoding: Encoding
    reader: Reader
    saver: Saver
    gamma: float = 1.0
    resuming: bool = False  # an original that is gray may be the result of an earlier run
    force: bool = False  # replace an original even if more than colour is lost

    def refusal(self, wanted: Format | None) -> str:
        """Why these flags cannot convert a PDF or SVG, or "" if they can."""
        for flag, is_given in (("--format", wanted), ("--grays", self.levels), ("--gamma", self.gamma != 1)):
            if is_given:
                return f"{flag} is for pictures; a PDF or SVG file stays vector"
        try:
            self._recipe()
        except Problem as problem:
            return problem.cause
        return ""

    def run(self, job: Job, admit: Admit, progress: Progress) -> Outcome:
        if not (original := job.original):  # for an original, a loss is the more important thing to say
            self.saver.check(job.target)
        if isinstance(job.kind, str):
            return self._document(job, job.kind, progress)
        loaded = read(job.source, admit, white_level=self.reader.white_level, defer_colour=True)
        if original and job.kind is loaded.format and self._changes_nothing(loaded.picture):
            self.saver.check(job.target)
            return Untouched(NO_COLOUR)
        if protected := None if self.force else original:
            replacing.check_original(protected)

        def advance(fraction: float) -> None:
            progress(0.2 + 0.6 * fraction)

        if self.levels:
            self._to_levels(loaded, self.levels, job.kind, advance)
        else:
            self._to_gray(loaded, self.gray_map, advance)
        data = encode(loaded.picture, job.kind, self.encoding)
        progress(0.95)
        if protected:
            replacing.check_losses(protected, loaded.picture.notes)
        loaded.picture.notes += self.saver.save(job.target, data, job.source.path)
        return loaded.picture.notes

    def _recipe(self) -> Recipe:
        method, given, encoding = self.choice.method.name, self.choice.given, self.encoding
        return Recipe(
            method,
            given,
            self.gray_map,
            self.shared,
            strip=encoding.strip,
            quality=encoding.quality,
            like=self.choice.like,
        )

    def _document(self, job: Job, kind: str, progress: Progress) -> Outcome:
        notes: list[str] = []
        with ExitStack() as reading:
            opened = reading.enter_context(
                self.reader.open(job.source, kind, job.target.suffix if job.target else "")
            )
            if job.original and not self.encoding.strip and not opened.has_colour():
                self.saver.check(job.target)
                return Untouched("; ".join(dict.fromkeys(opened.beyond_reach())) or NO_COLOUR)
            # Only now: that a file cannot be opened is the thing to say, and no error among pictures.
            if protected := None if self.force else job.original:
                replacing.check_original(protected)
            with self.saver.writing(job.target, job.source.path, notes) as out:
                notes += opened.convert(self._recipe(), out, progress)
                reading.close()  # Windows cannot replace an open file
                if protected:
                    replacing.check_losses(protected, notes)
        return notes

    def grays_under(self, gray_map: GrayMap | None) -> Callable[[Pixels], Pixels] | None:
        """The function from 8-bit colours to their grays before quantization: the map, then the gamma."""
        return None if gray_map is None else lambda colours: apply_gamma(gray_map.apply(colours), self.gamma)

    def _to_gray(self, loaded: Loaded, gray_map: GrayMap | None, progress: Progress) -> None:
        convert_frames(loaded, gray_map or self.choice.method.name, self.choice.keywords, progress)
        if self.gamma != 1:
            adjust_gamma(loaded.picture, self.gamma)

    def _to_levels(self, loaded: Loaded, levels: Levels, kind: Format, progress: Progress) -> None:
        """Convert and quantize. The levels are placed for this picture's flat colours, unless shared."""
        method, gray_map, picture, series = self.choice.method, self.gray_map, loaded.picture, Series()
        if method.is_global:
            images = [fit_input(frame) for frame in picture.frames]
            gray_map = gray_map or fit(images, method.name, **self.choice.keywords)
            add_series(series, images)
            del images
        self._to_gray(loaded, gray_map, progress)
        if not method.is_global and method.name != _PATTERNS:
            add_series(series, [frame.pixels for frame in picture.frames])
        if not self.shared:
            levels = levels.keeping(series, self.grays_under(gray_map))
        erased = quantize(picture, levels, kind, self.encoding)
        if lost := describe_merges(levels.merged(series, self.grays_under(gray_map)), erased):
            remedy = "--dither" if method.name == _PATTERNS else "-m patterns or --dither"
            picture.notes.append(Remark(f"--grays {levels.count} {lost}; try {remedy}"))

    def _changes_nothing(self, picture: Picture) -> bool:
        """Whether the picture is gray already, and no flag asks for more than that."""
        if inspection.has_colour(picture) or (self.encoding.strip and inspection.has_metadata(picture)):
            return False
        if not self.resuming:
            return self.levels is None and self.gamma == 1
        return self.levels is None or picture.lossy or inspection.count_grays(picture) <= self.levels.count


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
