"""A cache of one value for each 24-bit colour."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Any

from .._shared import tiling
from .._shared.lazy import Array, Progress, np

COLOURS = 1 << 24
LOOK_UP_PIXELS = 1 << 18  # in a tile; with fewer, threads mostly wait for the interpreter lock


class ColourTable:
    """`values` is indexed by a pixel's three bytes, read as a little-endian number.

    With `compute`, a function from `(1, N, 3)` bytes to N values, it fills as colours are met. Zero then
    stands for "not known yet", so the few colours whose value is zero are computed each time.
    """

    def __init__(self, values: Array, compute: Callable[[Array], Array] | None = None) -> None:
        self._values, self._compute = values, compute

    @classmethod
    def of_colours_in(cls, pixels: Array, compute: Callable[[Array], Array], dtype: Any) -> ColourTable:
        """A table of just the colours in `(H, W, 3)` bytes. Photographs repeat their colours."""
        occurs, values = np.zeros(COLOURS, bool), np.empty(COLOURS, dtype)
        _run_on_codes(pixels, lambda _, codes: occurs.__setitem__(codes, True))
        codes = np.flatnonzero(occurs)

        def fill(some: slice) -> None:
            values[codes[some]] = compute(_colours(codes[some])).ravel()

        tiling.run(fill, tiling.spans(len(codes), tiling.TILE_PIXELS))
        return cls(values)

    def look_up(
        self, pixels: Array, store: Callable[[tiling.Tile, Array], None], progress: Progress | None = None
    ) -> None:
        """Call `store` with each tile of `(H, W, 3)` bytes and the values of its pixels."""

        def look_up_tile(tile: tiling.Tile, codes: Array) -> None:
            store(tile, self._values_of(codes).reshape(pixels[tile].shape[:2]))

        _run_on_codes(pixels, look_up_tile, progress)

    def _values_of(self, codes: Array) -> Array:
        # Codes are always in range; "wrap" is the mode that checks least.
        values = self._values.take(codes, mode="wrap")
        if self._compute and not values.all():
            unknown = np.flatnonzero(values == 0)
            wanted = codes.take(unknown)
            new = np.sort(wanted.astype("<u4"))
            new = new[np.append(True, new[1:] != new[:-1])]
            self._values[new] = self._compute(_colours(new)).ravel()
            values[unknown] = self._values.take(wanted)
        return values


def _colours(codes: Array) -> Array:
    return codes.astype("<u4").view(np.uint8).reshape(1, -1, 4)[..., :3]


def _run_on_codes(
    pixels: Array, work: Callable[[tiling.Tile, Array], None], progress: Progress | None = None
) -> None:
    """Call `work` with each tile and its pixels' places in a table."""
    scratch = threading.local()

    def pack_tile(tile: tiling.Tile) -> None:
        if not hasattr(scratch, "codes"):
            scratch.codes = np.empty(LOOK_UP_PIXELS, np.intp)
        part = pixels[tile]
        codes = scratch.codes[: part.size // 3]
        _pack(part, codes)
        work(tile, codes)

    tiling.run(pack_tile, tiling.tiles(pixels.shape, pixels=LOOK_UP_PIXELS), progress)


def _pack(pixels: Array, codes: Array) -> None:
    height, width, _ = pixels.shape
    row_step, step, channel_step = pixels.strides
    if channel_step != 1 or step not in (3, 4) or (height > 1 and row_step != width * step):
        pixels, step = _close_packed(pixels), 3
    # Reading four bytes a pixel takes in one too many, so the last pixel is left out and done by hand.
    as_strided: Any = np.lib.stride_tricks.as_strided
    memory = as_strided(pixels, shape=((len(codes) - 1) * step + 3,), strides=(1,), writeable=False)
    codes[:-1] = np.ndarray(len(codes) - 1, "<u4", memory, strides=(step,))
    codes &= 0xFFFFFF
    codes[-1] = int.from_bytes(memory[-3:].tobytes(), "little")


def _close_packed(pixels: Array) -> Array:
    if pixels.strides[1:] == (3, 1):
        return np.ascontiguousarray(pixels)
    packed = np.empty(pixels.shape, np.uint8)
    for channel in range(3):  # far quicker than one copy whose inner loop is three bytes long
        packed[..., channel] = pixels[..., channel]
    return packed
