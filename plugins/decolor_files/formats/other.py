"""Whatever else Pillow opens by itself: ICO, PSD, PCX, DDS and more. These are read, but not written."""

import re
from contextlib import suppress
from typing import BinaryIO

import numpy as np
from PIL import Image, ImageFile

from ..colour.spaces import from_profile
from ..metadata.resolution import Resolution
from ..metadata.tags import Metadata
from ..picture import Admit, Frame, Picture, Pixels, Space
from ._pillow import pixels_of

# Not EPS or WMF, which are programs that Ghostscript or Windows would run, nor IPTC, which may wrap them.
_SAFE = (
    *("BLP", "CUR", "DCX", "DDS", "FITS", "FLI", "FTEX", "GBR", "ICNS", "ICO", "IM", "IMT", "MCIDAS", "MSP"),
    *("PCD", "PCX", "PIXAR", "PSD", "SGI", "SPIDER", "SUN", "XBM", "XPM", "XVTHUMB"),
)
_FITS_HEADER_BYTES = 10 * 2880
_FITS_SHIFT = re.compile(rb"BZERO += +3\.?2768")


def opens(stream: BinaryIO) -> bool:
    with suppress(Exception):  # each plug-in has its own errors for foreign data
        return bool(_open(stream).format)
    return False


def read(stream: BinaryIO, admit: Admit) -> Picture:
    start = stream.read(_FITS_HEADER_BYTES)
    image = _open(stream)
    picture, count = Picture([], animated=image.format == "FLI"), getattr(image, "n_frames", 1)
    if image.format == "PSD":  # whose frames are its layers
        picture.notes += ["Photoshop layers were left out: the gray is of the merged picture"] * (count > 1)
        count = 1
    elif len(image.info.get("sizes", ())) > 1:
        picture.notes.append("only the largest size of the icon was kept")
    elif image.format == "SGI" and start[3] == 2:
        picture.notes.append("16-bit SGI samples are read as 8-bit")
    admit(image.width * image.height * count, count)
    profile, (x, y) = image.info.get("icc_profile") or b"", image.info.get("dpi", (0, 0))
    for index in range(count):
        if index:
            image.seek(index)
        space = Space("cmyk", profile) if image.mode == "CMYK" else from_profile(profile)
        tags = Metadata(Resolution.stated(x, y, 1.0))
        pixels = _fits_pixels(image, start) if image.format == "FITS" else pixels_of(image)
        picture.frames.append(Frame(pixels, tags, space, duration=image.info.get("duration", 0)))
    return picture


def _fits_pixels(image: ImageFile.ImageFile, header: bytes) -> Pixels:
    """Pillow ignores that 16-bit samples are signed or shifted, and its older releases swap their bytes."""
    swapped = image.tile[0][0] == "raw" and "B" not in str(image.tile[0][3])
    pixels = pixels_of(image).byteswap() if swapped else pixels_of(image)
    if pixels.dtype != np.uint16:
        return pixels
    return pixels.view(np.int16).astype(np.int32) + (32768 if _FITS_SHIFT.search(header) else 0)


def _open(stream: BinaryIO) -> ImageFile.ImageFile:
    Image.init()
    stream.seek(0)
    return Image.open(stream, formats=[name for name in _SAFE if name in Image.OPEN])
