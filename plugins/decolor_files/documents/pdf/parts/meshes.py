"""The packed vertices of shading types 4 to 7 (ISO 32000-1, 8.7.4.5.5 to 8.7.4.5.8)."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from pikepdf import PdfError, Stream

from ....picture import Pixels
from ..colour_spaces import ColourSpace
from ..objects import numbers
from .part import DamagedPart

_PATCH_POINTS = {6: 12, 7: 16}


class Mesh:
    """Each record is a flag and points, then colours, then padding to a whole byte."""

    def __init__(self, shading: Any, space: ColourSpace) -> None:
        self._space = space
        self._kind, self._flag, bits, self._depth = (
            int([*numbers(shading.get(key)), -1][0])
            for key in ("/ShadingType", "/BitsPerFlag", "/BitsPerCoordinate", "/BitsPerComponent")
        )
        self._flag, self._point = 0 if self._kind == 5 else self._flag, 2 * bits
        ranges = numbers(shading.get("/Decode"))[4 : 4 + 2 * space.channels]
        if not isinstance(shading, Stream) or self._flag < 0 or self._point <= 0 or not 0 < self._depth <= 16:
            raise DamagedPart("a mesh")
        if len(ranges) < 2 * space.channels:
            raise DamagedPart("a mesh")
        try:
            self._bits = np.unpackbits(np.frombuffer(shading.read_bytes(), np.uint8))
        except PdfError as error:
            raise DamagedPart("a mesh") from error
        self._ranges = np.reshape(ranges, (space.channels, 2))
        self._colour = self._depth * space.channels
        self._records = list(self._read())
        if not self._records:
            raise DamagedPart("a mesh")

    def _read(self) -> Iterator[tuple[int, int, int]]:
        """Where each record starts, where its colours start, and how many it has."""
        start = 0
        while start + self._flag < len(self._bits):
            points, colours = 1, 1
            if self._kind in _PATCH_POINTS:
                shares_an_edge = bool(self._bits[start : start + self._flag][-2:].any())
                points, colours = _PATCH_POINTS[self._kind] - 4 * shares_an_edge, 2 if shares_an_edge else 4
            middle = start + self._flag + points * self._point
            end = middle + colours * self._colour
            if end > len(self._bits):
                return
            yield start, middle, colours
            start = end + -end % 8

    def colours(self) -> Pixels:
        """`(N, 3)` sRGB, in the order of the data."""
        bits = np.concatenate([self._bits[at : at + count * self._colour] for _, at, count in self._records])
        codes = bits.reshape(-1, self._space.channels, self._depth) @ (1 << np.arange(self._depth)[::-1])
        distinct, where = np.unique(codes, axis=0, return_inverse=True)
        low, high = self._ranges.T
        return self._space.to_rgb(low + distinct / (2**self._depth - 1) * (high - low))[where.ravel()]

    def with_grays(self, levels: Pixels) -> bytes:
        """The data with one 8-bit gray in place of each colour."""
        grays, used, pieces = np.unpackbits(levels), 0, []
        padding = np.zeros(8, np.uint8)
        for start, middle, count in self._records:
            pieces += [
                self._bits[start:middle],
                grays[used : used + 8 * count],
                padding[: (start - middle) % 8],
            ]
            used += 8 * count
        return np.packbits(np.concatenate(pieces)).tobytes()
