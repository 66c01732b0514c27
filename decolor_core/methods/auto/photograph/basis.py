"""The shapes that offsets are made of: two tilts of the colour wheel, and a patch round each main colour."""

from __future__ import annotations

from functools import cache

from ...._shared.lazy import Array, np
from ...._shared.products import product
from ....color import gray_to_lightness, lightness_to_gray, rgb_to_lab
from ....maps.lattice import SIDE, corners, node_colours, node_luminance
from ....sampling import Sample

PATCHES = 20  # more gain nothing that shows
SPARE_PATCHES = 8  # beside a palette's own, for blends and whatever else the picture holds
# A patch is long in lightness and chroma, so that a surface moves as one with its shadows and blends.
LIGHTNESS_WIDTH = 40.0
HUE_WIDTH = 12.3  # in a*b*, near gray
WIDENING = 50.0  # the chroma at which that width has doubled
GRAYISH = 8.5  # the chroma under which colours stay, since their hue is mostly noise
SHADOW = 0.08  # the brightness under which colours stay, for the same reason
TILT = 22.0  # L* from gray to a pure colour, for one unit of height: tilts are cheap, being free of rims


class Basis:
    """Shapes are held at the lattice's nodes, so the loss sees the very map that will be stored."""

    def __init__(self, fixed: Array, seen: Sample) -> None:
        """Patches at the `fixed` colours, and where those `seen` gather."""
        places, freedom = _places(np.vstack([fixed, seen.values], dtype=np.float32))
        centres = _cluster(places, np.append(np.zeros(len(fixed)), seen.weights) * freedom, len(fixed))
        node_places, node_freedom, tilts = _nodes()
        # Recombined so that a height costs by how rough it makes the map, wherever the centres fell.
        root = np.linalg.cholesky(_nearness(centres, centres) + 1e-3 * np.eye(len(centres)))
        patches = product(_nearness(node_places, centres), np.linalg.inv(root).T.astype(np.float32))
        self._at_nodes = np.hstack([tilts, patches * node_freedom[:, None]])
        self.size = self._at_nodes.shape[1]

    def at(self, colours: Array) -> Array:
        """`(N, size)`: the L* that each shape adds to each of `(N, 3)` colours, for one unit of height."""
        nodes, weights = corners(colours.T)
        return np.einsum("cn,cnk->nk", weights.astype(np.float32), self._at_nodes.take(nodes, axis=0))

    def heights_for(self, colours: Array, shifts: Array) -> Array:
        """The gentlest heights that move `colours` by about each row of `shifts`."""
        slopes = self.at(colours).astype(float)
        gram = product(slopes.T, slopes) + 0.01 * np.eye(self.size)
        return np.linalg.solve(gram, product(slopes.T, shifts.T)).T

    def offsets(self, heights: Array) -> Array:
        """In levels, at the nodes."""
        shifts, plain = product(self._at_nodes, heights), node_luminance()
        gray = 255 * lightness_to_gray(gray_to_lightness(plain / 255) + shifts)
        return np.where(shifts == 0, 0, gray - plain)


def _places(colours: Array) -> tuple[Array, Array]:
    """Where colours lie, in units of a patch's width; and how free each is to move."""
    lightness, a, b = rgb_to_lab(colours).T
    chroma = np.hypot(a, b)
    width = HUE_WIDTH * (1 + chroma / WIDENING)
    freedom = _past(chroma, GRAYISH) * _past(colours.max(axis=1), SHADOW)
    return np.stack([lightness / LIGHTNESS_WIDTH, a / width, b / width], axis=1), freedom


def _past(values: Array, half: float) -> Array:
    return values**2 / (values**2 + half**2)


@cache
def _nodes() -> tuple[Array, Array, Array]:
    red, green, blue = colours = node_colours().astype(np.float32)
    places, freedom = _places(colours.T)
    freedom[:: SIDE * SIDE + SIDE + 1] = 0
    tilts = TILT * np.array([red - green, (red + green) / 2 - blue]) * _past(colours.max(axis=0), SHADOW)
    return places, freedom, tilts.T


def _nearness(places: Array, centres: Array) -> Array:
    apart = np.square(centres).sum(axis=1) - 2 * product(places, centres.T)
    return np.square(4 / (4 + np.square(places).sum(axis=1)[:, None] + apart))


def _cluster(places: Array, weights: Array, fixed: int) -> Array:
    """Centres: the first places, and then each where one is most missed."""
    chosen, planes, apart = [], np.ascontiguousarray(places.T), np.full(len(places), 9.0)
    for count in range(max(PATCHES, fixed + SPARE_PATCHES)):
        chosen.append(count if count < fixed else int((np.sqrt(weights) * apart).argmax()))
        apart = np.minimum(apart, np.square(planes - planes[:, chosen[-1], None]).sum(axis=0))
        if count >= fixed and (weights * apart).max() <= 0.1 * weights.mean():  # all are well inside a patch
            break
    return places[chosen]
