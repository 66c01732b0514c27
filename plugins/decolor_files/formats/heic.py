"""HEIC, through the optional pillow-heif."""

import os
import shlex
import subprocess
import sys
from io import BytesIO
from types import ModuleType
from typing import BinaryIO

import numpy as np

from ..colour.spaces import from_cicp, from_profile
from ..metadata.exif import JPEG_PREFIX
from ..metadata.tags import Metadata, exif_bytes, parse_exif
from ..picture import Admit, Frame, Picture, to_depth, unpremultiply, with_channels
from ..problem import Problem
from . import _boxes

DEFAULT_QUALITY = 80

_WRITTEN_BITS = 10


def read(stream: BinaryIO, admit: Admit) -> Picture:
    file = _library().open_heif(stream, convert_hdr_to_8bit=False, hdr_to_16bit=False)
    images = sorted(file, key=lambda image: not image.info["primary"])
    admit(sum(image.size[0] * image.size[1] for image in images), len(images))
    picture = Picture([], lossy=True)
    stream.seek(0)
    data = stream.read()
    has_gain_map = _boxes.has_gain_map(data)
    picture.notes += _boxes.left_out(data)
    for image in images:
        info, pixels = image.info, with_channels(np.array(image))
        if pixels.dtype != np.uint8:
            pixels = to_depth(pixels, np.uint16, 2 ** info["bit_depth"] - 1)
        if image.premultiplied_alpha:
            pixels = unpremultiply(pixels)
        if has_gain_map or info.get("depth_images") or info.get("aux"):
            picture.notes.append(_boxes.EXTRAS_LOST)
        space = from_profile(info.get("icc_profile"))
        if not space and (codes := info.get("nclx_profile")):
            space = from_cicp(codes["color_primaries"], codes["transfer_characteristics"], picture.notes)
        tags = Metadata(exif=parse_exif(info.get("exif"), picture.notes), xmp=info.get("xmp") or b"")
        # libheif has applied the orientation already.
        picture.frames.append(Frame(pixels, tags, space, orientation=1, bits=info["bit_depth"]))
    return picture


def write(picture: Picture, quality: int | None) -> bytes:
    file = _library().HeifFile()
    for frame in picture.frames:
        mode, (height, width) = "LA" if frame.has_alpha else "L", frame.pixels.shape[:2]
        if frame.pixels.dtype == np.uint16:
            mode += ";16"
            if frame.bits > _WRITTEN_BITS:
                picture.notes.append(
                    f"HEIC is written with {_WRITTEN_BITS}-bit samples: reduced from {frame.bits}-bit"
                )
        image = file.add_frombytes(mode, (width, height), frame.pixels.tobytes())
        exif = exif_bytes(frame.metadata, only_place_for_resolution=True)
        image.info.update(exif=JPEG_PREFIX + exif if exif else None, xmp=frame.metadata.xmp or None)
    stream = BytesIO()
    file.save(stream, quality=-1 if quality == 100 else quality or DEFAULT_QUALITY)
    return stream.getvalue()


def _library() -> ModuleType:
    try:
        import pillow_heif
    except ImportError:
        # The installer's environment is private, so a bare `pip` would be another Python's.
        words = [sys.executable, "-m", "pip", "install", "pillow-heif"]
        command = subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
        raise Problem(f"HEIC needs the `heic` extra; add it with: {command}") from None
    return pillow_heif
