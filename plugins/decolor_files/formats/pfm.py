"""PFM, the member of the PNM family that has floats. Its rows run upward."""

from typing import BinaryIO

import numpy as np

from ..picture import Admit, Frame, Picture
from ._stream import take
from .pnm import tokens


def read(stream: BinaryIO, admit: Admit) -> Picture:
    magic, width, height, scale = tokens(stream, 4, [])
    shape = int(height), int(width), 3 if magic == b"PF" else 1
    admit(shape[0] * shape[1], 1)
    samples = np.frombuffer(
        take(stream, 4 * shape[0] * shape[1] * shape[2]), "<f4" if float(scale) < 0 else ">f4"
    )
    return Picture([Frame(samples.reshape(shape)[::-1].astype(np.float32))])


def write(picture: Picture, quality: int | None) -> bytes:
    pixels = picture.frames[0].pixels
    return b"Pf\n%d %d\n-1.0\n" % (pixels.shape[1], pixels.shape[0]) + pixels[::-1].astype("<f4").tobytes()
