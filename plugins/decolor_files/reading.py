"""From a file to upright sRGB frames."""

from dataclasses import dataclass, replace
from importlib import import_module

import numpy as np

from . import colour, icc, metadata
from .formats import Format
from .picture import Admit, Frame, Picture
from .problem import Problem, about, cause_of
from .sources import Source


@dataclass
class Loaded:
    picture: Picture
    format: Format
    depths: list[np.dtype[np.generic]]  # of each frame in the file; colour management turns frames to float


def read(source: Source, admit: Admit) -> Loaded:
    with about(source):
        kind = source.format()
        with source.open() as stream:
            try:
                picture: Picture = import_module(f"decolor_files.formats.{kind.module}").read(stream, admit)
            except (Problem, MemoryError):
                raise
            except Exception as error:  # each decoder has its own errors for bad data
                raise Problem(f"damaged or truncated {kind.name} file ({cause_of(error)})") from error
        if not picture.frames or any(frame.pixels.size == 0 for frame in picture.frames):
            raise Problem(f"this {kind.name} file holds no pixels")
        depths = [frame.pixels.dtype for frame in picture.frames]
        for frame in picture.frames:
            _normalise(frame, picture.notes)
        return Loaded(picture, kind, depths)


def _normalise(frame: Frame, notes: list[str]) -> None:
    if frame.pixels.dtype.kind == "f" and not np.isfinite([frame.pixels.min(), frame.pixels.max()]).all():
        raise Problem("some pixels are NaN or infinite")
    frame.metadata = tags = replace(frame.metadata)
    if tags.exif:
        tags.resolution = tags.resolution or tags.exif.resolution()
        if frame.space is None and metadata.says_adobe_rgb(tags.exif):
            frame.space = colour.ADOBE_RGB
    if frame.space and frame.space.profile:
        tags.profile = icc.gray_profile()
    frame.pixels, frame.space = colour.to_srgb(frame, notes), None
    metadata.turn_upright(frame)
    frame.pixels = np.ascontiguousarray(frame.pixels)
    metadata.drop_stale(tags, *frame.pixels.shape[:2])
