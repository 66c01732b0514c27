"""The one routine that applies any formula to any picture. Every path gives the same bytes."""

from __future__ import annotations

import threading

from .._shared import tiling
from .._shared.lazy import Array, Progress, np
from ..intake import CheckedImage
from .colour_table import ColourTable
from .formulas import Formula

TILE_PIXELS = 1 << 17  # with fewer, threads mostly wait for the interpreter lock


class Applier:
    """Applies one formula; once enough 8-bit pixels have passed to repay it, by a table of all colours."""

    def __init__(self, formula: Formula) -> None:
        self._formula = formula
        self._tables: dict[bool, ColourTable] = {}
        self._bytes_seen = 0
        self._lock = threading.Lock()

    def apply(self, picture: CheckedImage, out: Array, progress: Progress | None) -> None:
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

    def _look_up(self, rgb: Array, out: Array, progress: Progress | None) -> None:
        red_first = rgb.strides[2] >= 0  # BGR input gets a table in its own order
        with self._lock:
            if red_first not in self._tables:
                grays = np.empty((256, 256, 256), np.uint8)
                self._formula.fill_table(grays, red_first)
                self._tables[red_first] = ColourTable(grays.reshape(-1))
        self._tables[red_first].look_up(rgb if red_first else rgb[..., ::-1], out.__setitem__, progress)
