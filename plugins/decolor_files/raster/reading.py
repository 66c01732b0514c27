"""From a file to upright sRGB frames."""

import os
from dataclasses import dataclass, replace
from importlib import import_module

import numpy as np

from ..colour import icc, ranges, spaces
from ..formats import Format
from ..metadata import tags
from ..picture import Admit, Frame, Picture
from ..problem import Problem, about, cause_of, is_decoder_bug
from ..source import Source


@dataclass
class Loaded:
    picture: Picture
    format: Format
    depths: list[np.dtype[np.generic]]  # of each frame in the file; colour management turns frames to float


def read(
    source: Source, admit: Admit, white_level: float | None = None, defer_colour: bool = False
) -> Loaded:
    """Decode a picture file.

    `white_level` is the value of white in float and 32-bit samples. With `defer_colour` the pixels stay as
    stored, and each frame says how to turn and decode them: `to_gray` then needs no sRGB copy.
    """
    with about(source):
        kind = source.format()
        with source.open() as stream:
            try:
                picture: Picture = import_module(f"decolor_files.formats.{kind.module}").read(stream, admit)
            except (Problem, MemoryError):
                raise
            except Exception as error:  # each decoder has its own errors for bad data
                if is_decoder_bug(error):
                    raise
                raise Problem(f"damaged or truncated {kind.name} file ({cause_of(error)})") from error
            picture.origin = kind.name, stream.seek(0, os.SEEK_END)
        if not picture.frames or any(frame.pixels.size == 0 for frame in picture.frames):
            raise Problem(f"this {kind.name} file holds no pixels")
        ranges.normalize(picture, white_level)
        depths = [frame.pixels.dtype for frame in picture.frames]
        for frame in picture.frames:
            _interpret(frame, picture.notes)
        for frame in picture.frames:  # only now, since the frames of an animation share their EXIF
            tags.drop_stale(frame.metadata, *tags.upright(frame.pixels, frame.orientation).shape[:2])
            if not defer_colour:
                make_upright_srgb(frame)
        return Loaded(picture, kind, depths)


def make_upright_srgb(frame: Frame) -> None:
    """Make the pixels upright sRGB."""
    frame.pixels = np.ascontiguousarray(tags.upright(spaces.decoded(frame), frame.orientation))
    frame.space = frame.decode = frame.orientation = None


def _interpret(frame: Frame, notes: list[str]) -> None:
    """Set the frame's decoder and orientation, and make its metadata describe the upright sRGB picture."""
    frame.metadata = metadata = replace(frame.metadata)
    if metadata.exif:
        metadata.resolution = metadata.resolution or metadata.exif.resolution()
        if frame.space is None and tags.says_adobe_rgb(metadata.exif):
            frame.space = spaces.ADOBE_RGB
    if frame.space:
        frame.decode = spaces.decoder(frame.space, frame.colours, frame.pixels.dtype, notes)
        if frame.space.profile:
            metadata.profile = icc.gray_profile()
    frame.orientation = frame.orientation or tags.stated_orientation(metadata)
    if metadata.resolution and frame.orientation in tags.SIDEWAYS:
        metadata.resolution = metadata.resolution._replace(x=metadata.resolution.y, y=metadata.resolution.x)
