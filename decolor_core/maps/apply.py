"""The one routine that applies any formula to any picture. Every path gives the same bytes."""

from __future__ import annotations

import threading

from .. import sampling
from .._shared import tiling
from .._shared.lazy import Array, Progress, np
from ..color import planes
from ..intake import CheckedImage
from .colour_table import ColourTable
from .formulas import Formula
from .lattice import CELLS, Lattice

TILE_PIXELS = 1 << 17  # with fewer, threads mostly wait for the interpreter lock
PROBES = 1 << 14
PIXELS_A_CELL = 100  # filling a cell of a lattice's table costs about as much as converting so many
LEAST_PIXELS = 100_000  # that repay even an empty table
FEW_MISSES = 40_000  # pixels that cost less to convert on demand than their cells would to fill
MOST_SCATTERED = 6_000_000  # pixels; a larger picture of many colours repays the whole table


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
        elif table := self._table_for(picture, red_first := rgb.strides[2] >= 0):
            table.look_up(rgb if red_first else rgb[..., ::-1], out.__setitem__, progress)
        else:
            tiling.run(convert_bytes, tiling.tiles(picture.shape), progress)

    def _table_for(self, picture: CheckedImage, red_first: bool) -> ColourTable | None:
        """BGR input gets a table in its own order. A map's first picture gets one for its own colours."""
        formula = self._formula
        with self._lock:
            is_first = self._bytes_seen < formula.table_cost
            self._bytes_seen += picture.size
            may_pay = is_first and picture.size >= LEAST_PIXELS
            if (
                may_pay
                and isinstance(formula, Lattice)
                and (table := _sparse_table(formula, picture, red_first))
            ):
                return table
            if self._bytes_seen >= formula.table_cost and red_first not in self._tables:
                grays = np.empty((256, 256, 256), np.uint8)
                formula.fill_table(grays, red_first)
                self._tables[red_first] = ColourTable(grays.reshape(-1))
            return self._tables.get(red_first)


def _sparse_table(formula: Lattice, picture: CheckedImage, red_first: bool) -> ColourTable | None:
    """A table with the cells that a sample of the picture reaches; the few other colours come on demand."""

    def grays_of(stored: Array) -> Array:
        grays = np.empty(stored.shape[:-1], np.uint8)
        formula.evaluate_bytes(*planes(stored if red_first else stored[..., ::-1]), grays)
        return grays

    probes = sampling.samples_at(
        picture, *sampling.spread_over(picture.shape, min(PROBES, picture.size // 64))
    )
    probes = probes if red_first else probes[:, ::-1]
    first, green, third = planes((probes // (256 // CELLS)).astype(np.intp))
    counts = np.bincount((third * CELLS + green) * CELLS + first, minlength=CELLS**3).reshape((CELLS,) * 3)
    # Cells that one probe alone found tell how many pixels lie in cells that none did (Good and Turing).
    is_scattered = np.count_nonzero(counts == 1) / len(probes) * picture.size > FEW_MISSES
    is_black = np.count_nonzero(grays_of(probes[::8]) == 0) > len(probes) / 8 / 25  # zero reads as unknown
    if is_black or (is_scattered and picture.size > MOST_SCATTERED):
        return None
    cells = np.flatnonzero(_with_neighbours(counts > 0) if is_scattered else counts > 0)
    if len(cells) > min(picture.size / PIXELS_A_CELL, CELLS**3 / 2):
        return None
    grays = np.zeros((256, 256, 256), np.uint8)
    formula.fill_cells(grays, red_first, np.array(np.unravel_index(cells, (CELLS,) * 3)))
    return ColourTable(grays.reshape(-1), grays_of)


def _with_neighbours(cells: Array) -> Array:
    """Most colours that the probes missed lie beside one that they found."""
    grown = cells.copy()
    for axis in range(3):
        found, into = np.moveaxis(cells, axis, 0), np.moveaxis(grown, axis, 0)
        into[1:] |= found[:-1]
        into[:-1] |= found[1:]
    return grown
