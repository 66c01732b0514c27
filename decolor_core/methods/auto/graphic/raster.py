"""A picture as three planes of bytes, small enough that every pixel can be counted."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from .... import sampling
from ...._shared.lazy import Array, np
from ....intake import CheckedImage

MOST_PIXELS = 750_000  # a larger picture is decimated, which keeps exact colours and thins its strokes
FLAT = 3  # levels between neighbours in one fill, allowing for JPEG
PROBES = 2048
LEAST_FILLED = 0.08  # of the probes must lie on a few flat colours, or the picture is a photograph


def distance(first: Array, second: Array) -> Array:
    """The largest difference in any channel of `(..., 3)` signed colours."""
    red, green, blue = (np.abs(first[..., channel] - second[..., channel]) for channel in range(3))
    return np.maximum(np.maximum(red, green), blue)


def magnitude(differences: Array) -> Array:
    """The `distance` that `(..., 3)` differences of colours span."""
    sizes = np.abs(differences)
    return np.maximum(np.maximum(sizes[..., 0], sizes[..., 1]), sizes[..., 2])


def pack(planes: Array, bits: int = 8) -> Array:
    """One number for each of `(3, ...)` colours, from the top bits of its bytes."""
    red, green, blue = (plane >> 8 - bits for plane in planes)
    return (red.astype(np.int32) << bits | green) << bits | blue


def unpack(codes: Array, bits: int = 8) -> Array:
    """`(N, 3)` levels at the middles of the bins that `pack` makes."""
    channels = np.stack([codes >> 2 * bits, codes >> bits, codes], axis=-1) & (1 << bits) - 1
    return ((channels << 8 - bits) + (128 >> bits)).astype(np.int16)


def histogram(colours: Array, total: float) -> sampling.Sample:
    """The mean of `(N, 3)` levels in each occupied bin of 16³, and its share of the `total`."""
    bins = pack(colours.T, 4)
    counts = np.bincount(bins)
    present = np.flatnonzero(counts)
    sums = np.stack([np.bincount(bins, channel)[present] for channel in colours.T], axis=1)
    return sampling.Sample(sums / counts[present, None], counts[present] * total / max(len(colours), 1))


def has_flat_areas(picture: CheckedImage) -> bool:
    """A quick test that spares most photographs the count."""
    rows, columns = sampling.positions(picture, PROBES)
    below, beside = np.minimum(rows + 1, picture.shape[0] - 1), np.minimum(columns + 1, picture.shape[1] - 1)
    here, *others = (
        sampling.bytes_at(picture, *at).astype(np.int16)
        for at in ((rows, columns), (below, columns), (rows, beside))
    )
    flat = here[np.maximum(*(distance(here, other) for other in others)) <= FLAT]
    counts = np.sort(np.unique(pack(flat.T), return_counts=True)[1])
    return bool(counts[-24:][counts[-24:] > 1].sum() > LEAST_FILLED * len(here)) or 0 < len(here) < 64


@dataclass(frozen=True, eq=False)
class Raster:
    planes: Array  # (3, H, W) uint8
    solid: Array | None  # (H, W): false where the picture is mostly transparent

    @classmethod
    def of(cls, picture: CheckedImage) -> Raster:
        picture = sampling.visible_part(picture)
        where = sampling.grid(picture, sampling.grid_shape(picture, MOST_PIXELS))
        is_whole = picture.size <= MOST_PIXELS and picture.rgb.dtype == np.uint8 and not picture.decode
        pixels = picture.rgb if is_whole else sampling.bytes_at(picture, *where)
        planes = np.stack([pixels[..., channel] for channel in range(3)])
        if picture.alpha is None:
            return cls(planes, None)
        alpha = picture.alpha if is_whole else picture.alpha[where]
        solid = alpha > alpha.max() / 2  # resizing leaves wild colours in the faint fringe of a cut-out
        return cls(planes, None if solid.all() else solid)

    @cached_property
    def size(self) -> int:
        return self.planes[0].size if self.solid is None else int(np.count_nonzero(self.solid))

    @cached_property
    def chroma(self) -> Array:
        """The levels between each pixel's largest and smallest channel."""
        return self.planes.max(axis=0) - self.planes.min(axis=0)

    @cached_property
    def steps(self) -> tuple[Array, Array]:
        """The distance from each pixel to the one below it, and to the one on its right."""
        steps = []
        for before, after in (np.s_[..., :-1, :], np.s_[..., 1:, :]), (np.s_[..., :-1], np.s_[..., 1:]):
            one, other = self.planes[before], self.planes[after]
            step = (np.maximum(one, other) - np.minimum(one, other)).max(axis=0)
            steps.append(step if self.solid is None else step * (self.solid[before] & self.solid[after]))
        return steps[0], steps[1]

    @cached_property
    def roughness(self) -> Array:
        """The distance from each pixel to the most different of its four neighbours."""
        down, across = self.steps
        roughness = np.zeros(self.planes.shape[1:], np.uint8)
        roughness[1:] = down
        for part, step in (roughness[:-1], down), (roughness[:, 1:], across), (roughness[:, :-1], across):
            np.maximum(part, step, out=part)
        if self.solid is not None:
            roughness[~self.solid] = 255
        return roughness

    def colours_at(self, indices: Array) -> Array:
        """`(..., 3)` int16 levels at flat indices."""
        return np.stack([plane.ravel().take(indices, mode="clip") for plane in self.planes], -1).astype(
            np.int16
        )
