"""PAM, the member of the PNM family that has alpha."""

from typing import BinaryIO

from decolor_core.host import white_level

from ..picture import Admit, Picture
from ..problem import Problem
from . import pnm


def read(stream: BinaryIO, admit: Admit) -> Picture:
    return pnm.read_all(stream, admit, _header)


def write(picture: Picture, quality: int | None) -> bytes:
    parts = []
    for frame in picture.frames:
        size = b"HEIGHT %d\nWIDTH %d\nDEPTH %d\nMAXVAL %d\n" % (
            *frame.pixels.shape,
            white_level(frame.pixels.dtype),
        )
        kind = b"TUPLTYPE GRAYSCALE_ALPHA\n" if frame.has_alpha else b"TUPLTYPE GRAYSCALE\n"
        parts += [b"P7\n", pnm.comment_lines(frame), size, kind, b"ENDHDR\n", pnm.raster(frame)]
    return b"".join(parts)


def _header(stream: BinaryIO) -> pnm.Header:
    comments: list[bytes] = []
    (magic,), fields = pnm.tokens(stream, 1, comments), {}
    while (name := pnm.tokens(stream, 1, comments)[0]) != b"ENDHDR":
        fields[name] = pnm.tokens(stream, 1, comments)[0]
    shape = int(fields[b"HEIGHT"]), int(fields[b"WIDTH"]), int(fields[b"DEPTH"])
    if shape[2] > 4 or not fields.get(b"TUPLTYPE", b"RGB").startswith((b"BLACK", b"GRAY", b"RGB")):
        raise Problem("only gray and RGB PAM files can be read")
    return pnm.Header(magic, shape, int(fields[b"MAXVAL"]), comments)
