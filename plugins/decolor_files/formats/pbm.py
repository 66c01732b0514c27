"""PBM, the member of the PNM family that has one bit a pixel. It is read as PNM."""

import numpy as np

from decolor_core.host import white_level

from ..picture import Picture
from ..problem import Remark
from . import pnm


def write(picture: Picture, quality: int | None) -> bytes:
    parts = []
    for frame in picture.frames:
        gray = frame.pixels[..., 0]
        if not ((gray == 0) | (gray == white_level(gray.dtype))).all():
            picture.notes.append(
                Remark("PBM holds only black and white: written as PGM; --grays 2 gives PBM")
            )
            return pnm.write(picture, quality)
        size = b"%d %d\n" % gray.shape[::-1]
        parts += [b"P4\n", pnm.comment_lines(frame), size, np.packbits(gray == 0, axis=1).tobytes()]
    return b"".join(parts)
