"""QOI. Pillow's codec is in Python, and takes minutes for a photograph."""

import struct
from typing import BinaryIO

import imagecodecs
import numpy as np

from ..picture import Admit, Frame, Picture
from ._stream import ENDS_EARLY, NO_END_MARK, appended

_END = bytes(7) + b"\1"


def read(stream: BinaryIO, admit: Admit) -> Picture:
    data = stream.read()
    width, height = struct.unpack_from(">4xII", data)  # its flag for linear light is often wrong, and ignored
    admit(width * height, 1)
    body, mark, rest = data.rpartition(_END)
    body = body if mark else data
    # Out of data, the decoder repeats its last pixel. So append two different pixels in turn: only a
    # truncated file reads them, and decodes differently.
    pixels, other = (imagecodecs.qoi_decode(body + b"\xfe" + bytes([value] * 3) + _END) for value in (0, 255))
    if not np.array_equal(pixels[-1, -1], other[-1, -1]):
        raise ValueError(ENDS_EARLY)
    return Picture([Frame(pixels)], notes=appended(rest) if mark else [NO_END_MARK])


def write(picture: Picture, quality: int | None) -> bytes:
    frame = picture.frames[0]
    channels = [0, 0, 0, 1] if frame.has_alpha else [0, 0, 0]
    coded = imagecodecs.qoi_encode(np.ascontiguousarray(frame.pixels[..., channels]))
    return bytes(coded[:13]) + b"\0" + bytes(coded[14:])  # sRGB, whatever the encoder says
