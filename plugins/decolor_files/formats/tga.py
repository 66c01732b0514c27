"""TGA."""

from typing import BinaryIO

from ..picture import Admit, Frame, Picture
from ._pillow import image_of, open_image, pixels_of, save

_ALPHA_BITS = 0x0F


def read(stream: BinaryIO, admit: Admit) -> Picture:
    header = stream.read(18)
    image = open_image(stream, "TGA")
    admit(image.width * image.height, 1)
    frame = Frame(pixels_of(image))
    # Many programs leave the spare bits of a pixel zero; some put alpha there without saying so.
    is_spare = header[16] == 16 and not header[17] & _ALPHA_BITS and image.mode == "RGBA"
    if frame.has_alpha and (is_spare or not frame.pixels[..., -1].any()):
        frame.pixels = frame.pixels[..., :-1]
    return Picture([frame])


def write(picture: Picture, quality: int | None) -> bytes:
    frame = picture.frames[0]
    image = image_of(frame.pixels)
    return save(
        image.convert("RGBA") if frame.has_alpha else image, "TGA"
    )  # few programs read gray with alpha
