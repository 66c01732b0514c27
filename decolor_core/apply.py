"""The one routine that applies any formula to any picture. Every path gives the same bytes."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Any

from . import tiling
from .formulas import Formula
from .intake import Picture
from .lazy import Array, Progress, np

TILE_PIXELS = 1 << 17  # with fewer, threads mostly wait for the interpreter lock
LOOK_UP_PIXELS = 1 << 18  # a look-up is quicker still


class Applier:
    """Applies one formula; once enough 8-bit pixels have passed to repay it, by a table of all colours."""

    def __init__(self, formula: Formula) -> None:
        self._formula = formula
        self._tables: dict[bool, Array] = {}
        self._bytes_seen = 0
        self._lock = threading.Lock()

    def apply(self, picture: Picture, out: Array, progress: Progress | None) -> None:
        formula = self._formula
        rgb = picture.rgb

        def copy(tile: tiling.Tile) -> None:
            out[tile] = rgb[tile][..., 0]

        def convert_bytes(tile: tiling.Tile) -> None:
            pixels = rgb[tile]
            formula.evaluate_bytes(pixels[..., 0], pixels[..., 1], pixels[..., 2], out[tile])

        def convert(tile: tiling.Tile) -> None:
            red, green, blue = picture.planes(tile)
            gray = formula.evaluate(red, green, blue)
            if formula.keeps_grays:  # to the last bit, which float rounding would not leave
                np.copyto(gray, green, where=(red == green) & (green == blue))
            picture.store(gray, out, tile)

        if rgb.strides[2] == 0 and formula.keeps_grays:
            tiling.run(copy, tiling.tiles(picture.shape, pixels=1 << 20), progress)
        elif rgb.dtype != np.uint8:
            tiling.run(convert, tiling.tiles(picture.shape, pixels=TILE_PIXELS), progress)
        elif self._table_pays(picture.size):
            self._look_up(rgb, out, progress)
        else:
            tiling.run(convert_bytes, tiling.tiles(picture.shape), progress)

    def _table_pays(self, pixels: int) -> bool:
        self._bytes_seen += pixels
        return self._bytes_seen >= self._formula.table_cost

    def _table(self, red_first: bool) -> Array:
        with self._lock:
            if red_first not in self._tables:
                table = np.empty((256, 256, 256), np.uint8)
                self._formula.fill_table(table, red_first)
                self._tables[red_first] = table.reshape(-1)
            return self._tables[red_first]

    def _look_up(self, rgb: Array, out: Array, progress: Progress | None) -> None:
        red_first = rgb.strides[2] >= 0
        table = self._table(red_first)

        def look_up(tile: tiling.Tile, codes: Array) -> None:
            # Codes are always in range; "wrap" is the mode that checks least and does not buffer.
            table.take(codes, out=out[tile], mode="wrap")

        run_on_codes(look_up, rgb if red_first else rgb[..., ::-1], progress)


def run_on_codes(
    work: Callable[[tiling.Tile, Array], None], pixels: Array, progress: Progress | None = None
) -> None:
    """Call `work` on each tile of `(H, W, 3)` bytes, with its pixels as little-endian 24-bit numbers."""
    scratch = threading.local()

    def pack(tile: tiling.Tile) -> None:
        if not hasattr(scratch, "codes"):
            scratch.codes = np.empty(LOOK_UP_PIXELS, np.intp)
        part = pixels[tile]
        codes = scratch.codes[: part.size // 3]
        _pack(part, codes)
        work(tile, codes.reshape(part.shape[:2]))

    tiling.run(pack, tiling.tiles(pixels.shape, pixels=LOOK_UP_PIXELS), progress)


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
