"""Fills: the colours of flat areas, found by counting every pixel."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from ...._shared.lazy import Array, np
from ...._shared.products import product
from .raster import FLAT, Raster, distance, pack, unpack

MOST_FILLS = 48
FEWEST_PIXELS = 10  # fewer flat pixels of one colour are chance
TOLERANCE = 10  # levels: a fill has few pixels this far from its colour, and a gradient many
PEAKED, SPIKED = 0.65, 0.3  # the share of those within TOLERANCE that a fill holds: within FLAT, or exactly
RINGING = 28  # levels by which JPEG's ringing strays from a fill
COLOURED = 20  # levels between channels
TEXT_REACH = 16  # pixels from a letter's stroke to the fill all round it


@dataclass(frozen=True, eq=False)
class Fills:
    raster: Raster
    colours: Array  # (N, 3) int16 levels, the commonest first
    shares: Array  # of the picture
    is_exact: Array  # whether the fill is of one colour to the last bit, as no part of a photograph is

    @classmethod
    def of(cls, raster: Raster) -> Fills:
        """The colours of flat pixels that are peaks among those like them."""
        codes, counts, exact = _count_flat_colours(raster)
        colours = unpack(codes)
        apart = distance(colours[: 4 * MOST_FILLS, None], colours)
        near, own = apart <= TOLERANCE, counts[: len(apart)]
        core, around = product(apart <= FLAT, counts), product(near, counts)
        is_exact = exact[: len(apart)] >= np.maximum(around / 3, 1)
        is_peak = (np.maximum(core / PEAKED, own / SPIKED) >= around) & (core >= FEWEST_PIXELS)
        rivals = apart[:, : len(apart)]
        is_ringing = (rivals <= RINGING) & (around > 8 * around[:, None]) & ~is_exact[:, None]
        is_peak &= ~((np.tril(rivals <= TOLERANCE, -1) | is_ringing) & is_peak).any(axis=1)
        peaks = np.flatnonzero(is_peak)
        peaks = peaks[np.argsort(-around[peaks], kind="stable")][:MOST_FILLS]
        return cls(raster, colours[peaks], around[peaks] / raster.size, is_exact[peaks])

    @cached_property
    def labels(self) -> Array:
        """For each pixel, 1 + the index of the fill that it has the colour of, or 0."""
        side, reach = 64, TOLERANCE + FLAT
        table, nearest = np.zeros((side,) * 3, np.uint8), np.full((side,) * 3, reach + 1, np.int16)
        for label, colour in enumerate(self.colours.tolist(), 1):
            box = tuple(slice(max(level - reach, 0) // 4, (level + reach) // 4 + 1) for level in colour)
            red, green, blue = (
                abs(np.arange(side)[part] * 4 + 2 - at) for part, at in zip(box, colour, strict=True)
            )
            apart = np.maximum(np.maximum(red[:, None], green)[..., None], blue)
            table[box][apart < nearest[box]] = label
            nearest[box] = np.minimum(nearest[box], apart)
        labels = table.ravel().take(pack(self.raster.planes, 6))
        return labels if self.raster.solid is None else labels * self.raster.solid

    @cached_property
    def drawn(self) -> Array:
        """Whether each pixel is of a fill, or of an edge or a stroke near one."""
        filled = np.pad(self.labels > 0, 7).view(np.uint8)
        near = sum(shifted(filled, 7, *step) for reach in (1, 3, 7) for step in cross(reach))
        return (self.labels > 0) | ((near >= 2) & (self.raster.roughness > FLAT))

    def touching(self) -> Array:
        """`(M, 2)` indices of fills that meet, across an anti-aliased edge or a thin outline."""
        labels, size = self.labels, len(self.colours) + 1
        counts = np.zeros(size * size, np.intp)
        for one, other in (labels[:-3, ::2], labels[3:, ::2]), (labels[::2, :-3], labels[::2, 3:]):
            differ = one != other
            counts += np.bincount(one[differ].astype(np.intp) * size + other[differ], minlength=len(counts))
        met = counts.reshape(size, size)[1:, 1:]
        return np.argwhere(np.triu(met + met.T) >= FEWEST_PIXELS)

    def text(self, *, on_a_scale: bool = False) -> dict[int, Array]:
        """For each coloured fill that has text or symbols on it, the `(N, 3)` colours of their pixels."""
        ranks = np.arange(len(self.colours) + 1, dtype=np.uint8)
        ranks[1:] *= np.ptp(self.colours, axis=1) >= TOLERANCE
        own, is_rough = ranks.take(self.labels), self.raster.roughness > 4 * FLAT
        if on_a_scale:  # the soft edge of a letter has the colour of another step
            own *= ~is_rough
        above, below, left, right = (_nearest_label(own, axis, way) for axis in (0, 1) for way in (1, -1))
        is_enclosed = (above == below) & (above == left) & (above == right) & (above > 0) & (own == 0)
        marks = np.flatnonzero(is_enclosed & is_rough)
        marks = marks[:: 1 + len(marks) // 8000]
        fills, (rows, columns) = above.ravel()[marks], np.divmod(marks, own.shape[1])
        # The paper between a cloud of markers is enclosed too, but has less of the fill around it.
        turns = np.arange(12) * np.pi / 6
        down, across = np.rint(9 * np.array([np.sin(turns), np.cos(turns)])).astype(int)
        ring = own[
            (rows[:, None] + down).clip(0, len(own) - 1),
            (columns[:, None] + across).clip(0, own.shape[1] - 1),
        ]
        is_text = ((ring == fills[:, None]).sum(axis=1) >= 7) | ((ring > 0).sum(axis=1) >= 9)
        colours = self.raster.colours_at(marks)
        lumas, paper = colours.sum(axis=1), self.colours[0].sum()
        is_text |= (lumas - self.colours[fills - 1].sum(axis=1)) * (
            paper - self.colours[fills - 1].sum(axis=1)
        ) < 0
        written = np.flatnonzero(np.bincount(fills[is_text]) >= FEWEST_PIXELS)
        return {int(label) - 1: colours[is_text & (fills == label)] for label in written}


def _nearest_label(labels: Array, axis: int, way: int) -> Array:
    """For each pixel, the first label but 0 within TEXT_REACH of it, looking one way along an axis."""
    nearest = labels.copy()
    view = np.moveaxis(nearest, axis, 0)
    for step in (1 << power for power in range(TEXT_REACH.bit_length() - 1)):
        here, there = (view[step:], view[:-step])[::way]
        here += there * (here == 0)
    return nearest


def cross(reach: int) -> list[tuple[int, int]]:
    return [(0, -reach), (0, reach), (-reach, 0), (reach, 0)]


def shifted(padded: Array, margin: int, down: int, across: int) -> Array:
    """A view of an image with a margin, in which each pixel shows the one so far from it."""
    height, width = padded.shape
    return padded[margin + down : height - margin + down, margin + across : width - margin + across]


def _count_flat_colours(raster: Raster) -> tuple[Array, Array, Array]:
    """The commonest colours of flat pixels; their counts; and their counts where all neighbours are equal."""
    roughness = raster.roughness.ravel()
    # Counting runs of like pixels, and not pixels, leaves little to sort.
    starts = np.ones(raster.roughness.shape, bool)
    starts[:, 1:] = (raster.roughness[:, 1:] != raster.roughness[:, :-1]) | (raster.steps[1] > 0)
    starts = np.flatnonzero(starts)
    lengths = np.diff(starts, append=len(roughness))
    is_flat = roughness[starts] <= FLAT
    starts, lengths = starts[is_flat], lengths[is_flat]
    codes, runs = np.unique(pack(raster.colours_at(starts).T), return_inverse=True)
    counts, exact = np.bincount(runs, lengths), np.bincount(runs, lengths * (roughness[starts] == 0))
    common = np.argsort(-counts, kind="stable")[:1500]
    return codes[common], counts[common], exact[common]
