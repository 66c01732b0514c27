"""TGA."""

import struct
from typing import BinaryIO

from ..picture import Admit, Frame, Picture
from ._pillow import image_of, open_image, pixels_of, save
from ._stream import appended

_HEADER, _ALPHA_BITS, _RUN_LENGTHS = 18, 0x0F, 0x08
_SIGNATURE = b"TRUEVISION-XFILE."  # it ends the footer, after the places of the extension and developer areas


def read(stream: BinaryIO, admit: Admit) -> Picture:
    header = stream.read(_HEADER)
    image = open_image(stream, "TGA")
    admit(image.width * image.height, 1)
    frame = Frame(pixels_of(image))
    # Many programs leave the spare bits of a pixel zero; some put alpha there without saying so.
    is_spare = header[16] == 16 and not header[17] & _ALPHA_BITS and image.mode == "RGBA"
    if frame.has_alpha and (is_spare or not frame.pixels[..., -1].any()):
        frame.pixels = frame.pixels[..., :-1]
    stream.seek(0)
    return Picture([frame], notes=appended(_beyond_the_picture(stream.read())))


def write(picture: Picture, quality: int | None) -> bytes:
    frame = picture.frames[0]
    image = image_of(frame.pixels)
    return save(
        image.convert("RGBA") if frame.has_alpha else image, "TGA"
    )  # few programs read gray with alpha


def _beyond_the_picture(data: bytes) -> bytes:
    """What follows the pixels, without the footer and its extension area. A developer area stays in."""
    end = _end_of_pixels(data)
    if (signature := data.find(_SIGNATURE, end + 8)) < 0:
        return data[end:]
    extension, developer = struct.unpack_from("<II", data, signature - 8)
    between = b"" if extension >= end and not developer else data[end : signature - 8]
    return between + data[signature + len(_SIGNATURE) :]


def _end_of_pixels(data: bytes) -> int:
    name, has_palette, kind, colours, colour_bits, width, height, bits = struct.unpack_from(
        "<BBB2xHB4xHHB", data
    )
    at: int = _HEADER + name + has_palette * colours * ((colour_bits + 7) // 8)
    depth, left = (bits + 7) // 8, (width if bits > 1 else (width + 7) // 8) * height
    if not kind & _RUN_LENGTHS:
        return int(at + left * depth)
    while left > 0 and at < len(data):
        count = (data[at] & 0x7F) + 1
        at += 1 + depth * (1 if data[at] & 0x80 else count)
        left -= count
    return at
