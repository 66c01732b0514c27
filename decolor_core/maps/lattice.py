"""A gray map as offsets from luminance on a 17³ grid of colours, interpolated tetrahedrally.

Tetrahedra all share the cell's diagonal, so zero offsets on the gray axis keep every gray exactly.
"""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from .._shared import tiling
from .._shared.lazy import Array, np
from .._shared.products import product
from ..color import gray_to_lightness, luminance_gray, weigh
from .formulas import Formula

SIDE = 17  # nodes along each channel, at levels 0, 16, ... 256
STEP = 16
UNITS = 32  # stored offsets are whole numbers of 1/32 level
LARGEST_OFFSET = 256 * UNITS

# Luminance needs a finer grid. Its nodes are integers, so that all 8-bit paths agree to the bit.
_FINE_SIDE = 33
_FINE_STEP = 8
CELLS = _FINE_SIDE - 1
_FINE_UNITS = 64
_SHIFT = 9  # log2(_FINE_STEP * _FINE_UNITS)


@cache
def node_colours(side: int = SIDE) -> Array:
    """`(3, side³)` colours with white at 1; red varies slowest."""
    return np.indices((side,) * 3).reshape(3, -1) * (256 / 255 / (side - 1))


@cache
def node_luminance(side: int = SIDE) -> Array:
    """In levels."""
    return luminance_gray(*node_colours(side)) * 255


def corners(colours: Array) -> tuple[Array, Array]:
    """For `(3, N)` colours in 0..1, the `(4, N)` nodes and weights that interpolate them."""
    position = colours * (255 / STEP)
    cell = np.minimum(position.astype(np.intp), SIDE - 2)
    *nodes, high, middle, low = _tetrahedron(cell, position - cell, SIDE)
    return np.array(nodes), np.array([1 - high, high - middle, middle - low, low])


def interpolate(values: Array, colours: Array) -> Array:
    """`values`, one a node, at `(3, N)` colours."""
    nodes, weights = corners(colours)
    return (values[nodes] * weights).sum(axis=0)


def tones_of(offsets: Array, colours: Array) -> Array:
    """The L* that offsets, in levels at the nodes, give to `(N, 3)` colours."""
    return gray_to_lightness(luminance_gray(*colours.T) + interpolate(offsets, colours.T) / 255)


def _ranked(fraction: Any, out: Array) -> Array:
    """Each colour's three fractions, from largest to smallest."""
    red, green, blue = fraction
    high, middle, low = (out[rank, ...] for rank in range(3))  # views even of a single colour
    np.maximum(red, green, out=high)
    np.minimum(red, green, out=low)
    np.maximum(np.minimum(high, blue, out=middle), low, out=middle)
    np.maximum(high, blue, out=high)
    np.minimum(low, blue, out=low)
    return out


def _order(fraction: Array, high: Array, low: Array) -> Array:
    """Four bits that decide the tetrahedron: whether red and green are largest, and whether smallest."""
    red, green = (fraction[:2] == high).view(np.uint8) + (fraction[:2] == low) * np.uint8(4)
    return red + green + green


def _tetrahedron(cell: Any, fraction: Array, side: int) -> tuple[Array, ...]:
    """The four nodes around each colour, in the type of `cell`; then its ranked fractions."""
    red, green, _ = fraction
    high, middle, low = _ranked(fraction, np.empty_like(fraction))
    first = (cell[0] * side + cell[1]) * side + cell[2]
    last = first + (side * side + side + 1)

    def step_along(extreme: Array) -> Array:
        # On a tie the step is wrong, but its weight is zero.
        return (red == extreme) * np.uint16(side * side - 1) + (green == extreme) * np.uint16(side - 1) + 1

    return first, first + step_along(high), last - step_along(low), last, high, middle, low


@dataclass(frozen=True, eq=False)
class Lattice(Formula):
    kind = "lattice"
    table_cost = 800_000
    offsets: Array  # SIDE³ integers, in UNITS

    @classmethod
    def from_levels(cls, offsets: Array) -> Lattice:
        return cls(np.rint(offsets * UNITS).astype(np.int32))

    @property
    def levels(self) -> Array:
        return self.offsets / UNITS

    @cached_property
    def _nodes(self) -> Array:
        """Luminance plus offsets on the fine grid. Each new node is midway along an edge of a tetrahedron."""
        coarse = self.offsets.reshape((SIDE,) * 3)
        fine = np.rint(node_luminance(_FINE_SIDE) * _FINE_UNITS).astype(np.int32).reshape((_FINE_SIDE,) * 3)
        for odd in itertools.product((0, 1), repeat=3):
            before = coarse[tuple(slice(0, SIDE - shift) for shift in odd)]
            after = coarse[tuple(slice(shift, SIDE) for shift in odd)]
            fine[tuple(slice(shift, None, 2) for shift in odd)] += before + after
        return fine.reshape(-1)

    @cached_property
    def _paths(self) -> Array:
        """For each `_order` and cell, a tetrahedron's first node and its three steps, with white at 1.

        One look-up here is far quicker than one for each of the four nodes.
        """
        nodes = (self._nodes / (_FINE_UNITS * 255)).astype(np.float32)
        fraction = np.indices((3, 3, 3)).reshape(3, -1)  # every order, ties included
        *path, high, _, low = _tetrahedron(np.zeros_like(fraction), fraction, _FINE_SIDE)
        count = len(nodes) - path[-1][0]
        paths = np.zeros((16, len(nodes), 4), np.float32)
        for order, starts in dict(zip(_order(fraction, high, low), np.transpose(path), strict=True)).items():
            before: Any = np.float32(0)
            for column, start in enumerate(starts):
                after = nodes[start : start + count]
                paths[order, :count, column], before = after - before, after
        return paths.reshape(-1, 4)

    def evaluate(self, red: Array, green: Array, blue: Array) -> Array:
        channels = np.array(np.broadcast_arrays(red, green, blue))
        if channels.min() >= 0 and channels.max() <= 1:
            return self._within_cube(channels)
        # A colour beyond the cube borrows the offset of one at its surface, scaled to its brightness.
        scale = np.maximum(channels.max(axis=0), 1)
        nearest = np.maximum(channels, 0) / scale
        excess = luminance_gray(*channels) - luminance_gray(*nearest) * scale
        return self._within_cube(nearest) * scale + excess

    def _within_cube(self, colours: Array) -> Array:
        """Consumes `(3, ...)` colours. Stored maps fix the order of these float operations."""
        colours *= 255 / _FINE_STEP
        cell = np.floor(colours)
        fraction = np.subtract(colours, cell, out=colours)
        row = weigh((_FINE_SIDE**2, _FINE_SIDE, 1), *cell)
        high, middle, low = ranked = _ranked(fraction, out=cell)
        row += _order(fraction, high, low) * np.float32(_FINE_SIDE**3)
        path = np.moveaxis(self._paths.take(row.astype(np.intp), axis=0, mode="wrap"), -1, 0)
        ranked *= path[1:]
        high += path[0]
        high += middle
        return high + low

    def evaluate_bytes(self, red: Array, green: Array, blue: Array, out: Array) -> None:
        channels = np.array(np.broadcast_arrays(red, green, blue))
        cell, fraction = (channels // _FINE_STEP).astype(np.uint16), channels & (_FINE_STEP - 1)
        *nodes, high, middle, low = _tetrahedron(cell, fraction, _FINE_SIDE)
        a, b, c, d = (self._nodes.take(node, mode="wrap") for node in nodes)
        total = a * (_FINE_STEP - high) + b * (high - middle) + c * (middle - low) + d * low
        total += 1 << _SHIFT - 1
        total >>= _SHIFT
        np.copyto(out, np.clip(total, 0, 255, out=total), casting="unsafe")

    def fill_table(self, table: Array, red_first: bool) -> None:
        """Every cell is one product of its 8 corners with a fixed matrix, exact in float32."""
        grid = self._corner_grid(red_first)
        steps = itertools.product((0, 1), repeat=3)
        eight = np.stack([grid[i : i + CELLS, j : j + CELLS, k : k + CELLS] for i, j, k in steps], axis=-1)
        words = _words(table)

        def fill(slab: int) -> None:
            for rows in tiling.spans(CELLS, 16):  # products this small stay in cache, and on this thread
                packed = _cell_words(eight[slab, rows]).reshape(-1, CELLS, _FINE_STEP, _FINE_STEP)
                words[slab, :, rows] = packed.transpose(2, 0, 3, 1)

        tiling.run(fill, range(CELLS))

    def fill_cells(self, table: Array, red_first: bool, cells: Array) -> None:
        """`fill_table`, for the `(3, N)` cells alone, which are indexed as the table is."""
        strides = np.array([_FINE_SIDE**2, _FINE_SIDE, 1])
        eight = self._corner_grid(red_first).ravel()[
            (strides @ cells)[:, None] + strides @ np.indices((2, 2, 2)).reshape(3, 8)
        ]
        words = _words(table)

        def fill(some: slice) -> None:
            third, green, first = cells[:, some]
            words[third, :, green, :, first] = _cell_words(eight[some]).reshape(-1, _FINE_STEP, _FINE_STEP)

        tiling.run(fill, tiling.spans(len(eight), 512))

    def _corner_grid(self, red_first: bool) -> Array:
        grid = ((self._nodes + _FINE_UNITS / 2) / (1 << _SHIFT)).astype(np.float32).reshape((_FINE_SIDE,) * 3)
        return grid.T if red_first else grid

    def to_fields(self) -> dict[str, Any]:
        return {"offsets": self.offsets.tolist()}

    @classmethod
    def from_fields(cls, stored: Mapping[str, Any]) -> Lattice:
        offsets = stored.get("offsets")
        if not isinstance(offsets, list) or len(offsets) != SIDE**3:
            found = f"{len(offsets)}" if isinstance(offsets, list) else f"{offsets!r:.60}"
            raise ValueError(f"'offsets' must list {SIDE**3} numbers; got {found}")
        for offset in offsets:
            if type(offset) is not int or abs(offset) > LARGEST_OFFSET:
                raise ValueError(
                    f"'offsets' must be whole numbers within ±{LARGEST_OFFSET}; got {offset!r:.60}"
                )
        if any(offsets[:: SIDE * SIDE + SIDE + 1]):
            raise ValueError("'offsets' must be zero on the gray axis")
        return cls(np.array(offsets, np.int32))


def _words(table: Array) -> Array:
    """A table of all colours, as cells of 8 × 8 rows of one 64-bit word each."""
    return table.view(np.uint64).reshape(CELLS, _FINE_STEP, CELLS, _FINE_STEP, CELLS)


def _cell_words(eight: Array) -> Array:
    """The 512 grays in each cell with these `(..., 8)` corners, as 64 words."""
    grays = eight @ _cell_weights() if eight.ndim > 2 else product(eight, _cell_weights())
    if eight.min() < 0 or eight.max() >= 256 / _FINE_STEP:
        np.clip(grays, 0, 255, out=grays)
    return grays.astype(np.uint8).view(np.uint64)


@cache
def _cell_weights() -> Array:
    """`(8, 512)`: each corner's weight, out of 8, at each colour of a cell."""
    fraction = np.indices((_FINE_STEP,) * 3).reshape(3, -1)
    *nodes, high, middle, low = _tetrahedron(np.zeros_like(fraction), fraction, 2)
    weights = np.zeros((8, _FINE_STEP**3), np.float32)
    for node, weight in zip(nodes, (_FINE_STEP - high, high - middle, middle - low, low), strict=True):
        weights[node, np.arange(len(node))] += weight
    return weights
