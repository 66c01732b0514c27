"""From a file to upright sRGB frames."""

import os
from dataclasses import dataclass, replace
from importlib import import_module

import numpy as np

from ..colour import icc, ranges
from ..colour import spaces as colour
from ..formats import Format
from ..metadata import tags as metadata
from ..picture import Admit, Frame, Picture
from ..problem import Problem, about, cause_of
from ..source import Source


@dataclass
class Loaded:
    picture: Picture
    format: Format
    depths: list[np.dtype[np.generic]]  # of each frame in the file; colour management turns frames to float


def read(
    source: Source, admit: Admit, white_level: float | None = None, defer_colour: bool = False
) -> Loaded:
    """`white_level` is for float and 32-bit samples. `defer_colour` leaves `finish` to `to_gray`."""
    with about(source):
        kind = source.format()
        with source.open() as stream:
            try:
                picture: Picture = import_module(f"decolor_files.formats.{kind.module}").read(stream, admit)
            except (Problem, MemoryError):
                raise
            except Exception as error:  # each decoder has its own errors for bad data
                raise Problem(f"damaged or truncated {kind.name} file ({cause_of(error)})") from error
            picture.origin = kind.name, stream.seek(0, os.SEEK_END)
        if not picture.frames or any(frame.pixels.size == 0 for frame in picture.frames):
            raise Problem(f"this {kind.name} file holds no pixels")
        ranges.settle(picture, white_level)
        depths = [frame.pixels.dtype for frame in picture.frames]
        for frame in picture.frames:
            _interpret(frame, picture.notes)
        for frame in picture.frames:  # only now, since the frames of an animation share their EXIF
            metadata.drop_stale(frame.metadata, *metadata.upright(frame.pixels, frame.orientation).shape[:2])
            if not defer_colour:
                finish(frame)
        return Loaded(picture, kind, depths)


def finish(frame: Frame) -> None:
    """Make the pixels upright sRGB."""
    frame.pixels = np.ascontiguousarray(metadata.upright(colour.decoded(frame), frame.orientation))
    frame.space = frame.decode = frame.orientation = None


def _interpret(frame: Frame, notes: list[str]) -> None:
    """Find out what `finish` has to do, and make the metadata that of its result."""
    frame.metadata = tags = replace(frame.metadata)
    if tags.exif:
        tags.resolution = tags.resolution or tags.exif.resolution()
        if frame.space is None and metadata.says_adobe_rgb(tags.exif):
            frame.space = colour.ADOBE_RGB
    if frame.space:
        frame.decode = colour.decoder(frame.space, frame.colours, frame.pixels.dtype, notes)
        if frame.space.profile:
            tags.profile = icc.gray_profile()
    frame.orientation = frame.orientation or metadata.stated_orientation(tags)
    if tags.resolution and frame.orientation in metadata.SIDEWAYS:
        tags.resolution = tags.resolution._replace(x=tags.resolution.y, y=tags.resolution.x)
