"""Files that an SVG holds as data: addresses."""

import binascii
import re
from base64 import b64decode, b64encode
from io import BytesIO
from typing import NamedTuple
from urllib.parse import quote, unquote_to_bytes

import numpy as np
from PIL import Image

from decolor_core.host import PageMap

from ... import formats
from ...picture import Pixels, to_depth
from ...problem import Problem
from ...raster.reading import Loaded, read
from ...raster.writing import Encoding, encode
from ...source import Source
from ..document import Limits
from .parsing.cascade import Drawing
from .parsing.markup import DamagedSvg

_FILE_DEPTH = 10  # the levels of nesting that a file within a file counts for
_DATA = re.compile(r"\s*data:([^,;]*)([^,]*),(.*)", re.IGNORECASE | re.DOTALL)


class UnreadableImage(Exception):
    """An embedded picture is damaged, or of an unknown kind. The rest of the file can still be converted."""


class Embedded(NamedTuple):
    media_type: str
    data: bytes

    @classmethod
    def at(cls, address: str) -> "Embedded | None":
        """None for the address of anything outside the file."""
        if not (parts := _DATA.match(address)):
            return None
        data = unquote_to_bytes(parts[3])
        if "base64" in parts[2].lower():
            try:
                data = b64decode(data + b"==")
            except binascii.Error:
                data = b""
        return cls(parts[1].strip().lower(), data)

    @property
    def address(self) -> str:
        return f"data:{self.media_type};base64,{b64encode(self.data).decode()}"

    @property
    def is_svg(self) -> bool:
        return self.data.lstrip(b"\xef\xbb\xbf \t\r\n").startswith((b"<", b"\x1f\x8b", b"\xff\xfe<"))

    def with_svg(self, svg: bytes, was: str) -> str:
        """The address of another SVG, in whichever coding is shorter."""
        escaped = f"data:image/svg+xml,{quote(svg, safe='/:=,;')}"
        coded = Embedded("image/svg+xml", svg).address
        return coded if "base64" in was[:80] else min(escaped, coded, key=len)

    def drawing(self, outer: Drawing) -> Drawing:
        try:
            return Drawing(self.data, outer.limits, outer.depth + _FILE_DEPTH)
        except DamagedSvg as problem:
            raise UnreadableImage(problem.cause) from problem

    def load(self, limits: Limits) -> Loaded:
        counts = [0]

        def admit(pixels: int, frames: int) -> None:
            counts.append(pixels)
            limits.check_pixels(pixels)

        try:
            return read(Source(None, _piped=self.data), admit)
        except Problem as problem:
            limits.check_pixels(max(counts))
            raise UnreadableImage(problem.cause) from problem

    def to_render(self, limits: Limits) -> "Embedded":
        """The picture in sRGB, in a form that the renderer is sure to take for one."""
        loaded = self.load(limits)
        if loaded.format is formats.JPEG and loaded.picture.frames[0].pixels.dtype == np.uint8:
            return Embedded("image/jpeg", self.data)
        return Embedded("image/png", _png(loaded.picture.frames[0].pixels, compress_level=1))

    def in_gray(self, page_map: PageMap, encoding: Encoding, limits: Limits, notes: list[str]) -> "Embedded":
        loaded = self.load(limits)
        frames, kind = loaded.picture.frames, loaded.format.output
        if not encoding.strip and all(
            each.pixels.shape[2] < 3 or not np.ptp(each.pixels[..., :3], axis=2).any() for each in frames
        ):
            return self
        for frame, depth in zip(frames, loaded.depths, strict=True):
            gray = page_map.of_picture(frame.pixels)
            frame.pixels = to_depth(np.dstack([gray, frame.pixels[..., -1]][: 1 + frame.has_alpha]), depth)
        data = encode(loaded.picture, kind, encoding)
        if kind is formats.PNG and len(data) > len(self.data) and len(frames) == 1 and depth == np.uint8:
            data = min(data, _smallest_png(frames[0].pixels), key=len)
        notes += [type(note)(f"an embedded picture: {note}") for note in loaded.picture.notes]
        return Embedded(f"image/{kind.name.lower()}", data)


def _png(pixels: Pixels, **options: int) -> bytes:
    pixels, stream = to_depth(pixels, np.uint8), BytesIO()
    Image.fromarray(pixels[..., 0] if pixels.shape[2] == 1 else pixels).save(stream, "PNG", **options)
    return stream.getvalue()


def _smallest_png(gray: Pixels) -> bytes:
    """Slower, for an original that was packed with care: it may have had a palette."""
    tones, index = np.unique(gray[..., 0].astype(np.uint16) << 8 | gray[..., -1], return_inverse=True)
    smallest = _png(gray, optimize=True)
    if len(tones) > 256:
        return smallest
    image, stream = Image.fromarray(index.reshape(gray.shape[:2]).astype(np.uint8)), BytesIO()
    image.putpalette((tones >> 8).astype(np.uint8).repeat(3).tobytes())
    alphas = {"transparency": tones.astype(np.uint8).tobytes()} if gray.shape[2] == 2 else {}
    image.save(stream, "PNG", optimize=True, **alphas)
    return min(smallest, stream.getvalue(), key=len)
