"""The steps of `decolor convert`, without the second that starting it takes."""

from pathlib import Path

import numpy as np
import pytest

from decolor_files import formats
from decolor_files.picture import to_depth
from decolor_files.problem import Problem
from decolor_files.raster.reading import read
from decolor_files.raster.to_gray import convert_frames
from decolor_files.raster.writing import Encoding, encode
from decolor_files.source import Source


def load(file, **options):
    """`file` is a path or its bytes."""
    source = Source(None, _piped=bytes(file)) if isinstance(file, bytes | bytearray) else Source(Path(file))
    return read(source, lambda pixels, frames: None, **options)


def opened(file, **options):
    """The one frame as sRGB floats, and the notes."""
    picture = load(file, **options).picture
    (frame,) = picture.frames
    return to_depth(frame.pixels, np.float64), picture.notes


def refusal(file):
    with pytest.raises(Problem) as caught:
        load(file)
    return caught.value.cause


def convert(file, target, method="luminance", **encoding):
    """Returns the notes."""
    loaded = load(file, defer_colour=True)
    convert_frames(loaded, method, {}, lambda fraction: None)
    Path(target).write_bytes(encode(loaded.picture, formats.by_suffix(Path(target)), Encoding(**encoding)))
    return loaded.picture.notes


def grainy(height=48, width=64):
    """Detail in every block and channel, so that no part of a file is spare."""
    down, across = np.mgrid[:height, :width]
    smooth = np.dstack([across / width, down / height, (across + down) % 23 / 23])
    return 0.8 * smooth + 0.2 * np.random.default_rng(0).random((height, width, 3))
