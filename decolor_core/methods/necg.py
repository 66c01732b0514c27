"""Lim and Mat Isa's NECG and SNECG: each channel is weighted by its share of the whole picture."""

from __future__ import annotations

from collections.abc import Iterable

from .. import sampling
from .._shared import tiling
from .._shared.lazy import Array, np
from ..color import planes
from ..declaration import Method
from ..intake import CheckedImage, to_unit
from ..maps.formulas import Formula, Luminance, Mix, triple, unless_blank

CITATION = (
    "W. H. Lim and N. A. Mat Isa, Color to Grayscale Conversion Based On Neighborhood Pixels Effect Approach "
    "for Digital Image, International Conference on Electrical and Electronics Engineering, 2011"
)
CONSTANT = 1e-6  # a channel that spans less is not stretched


def channel_shares(sample: sampling.Sample) -> Array:
    """Each channel's share of the sum of all three, which is its weight."""
    totals = (sample.values.T * sample.weights.astype(float)).sum(axis=1)  # eq. 2-4
    return totals / totals.sum() if totals.any() else np.full(3, 1 / 3)  # eq. 5-7


def channel_ranges(picture: CheckedImage) -> Array:
    """Eq. 9-14, as rows of minima and maxima. Every pixel is read, because a sample would miss extremes."""
    found = [np.full(3, np.inf)], [np.full(3, -np.inf)]

    def scan(tile: tiling.Tile) -> None:
        channels = [plane.flatten() for plane in planes(picture.samples(tile))]
        if picture.alpha is not None and not (visible := picture.alpha[tile].ravel() > 0).all():
            channels = [values[visible] for values in channels]
        if len(channels[0]):
            found[0].append(to_unit(np.array([values.min() for values in channels]), float))
            found[1].append(to_unit(np.array([values.max() for values in channels]), float))

    tiling.run(scan, tiling.tiles(picture.shape, pixels=1 << 18))
    return np.array([np.min(found[0], axis=0), np.max(found[1], axis=0)])


def fit_necg(pictures: Iterable[CheckedImage]) -> Formula:
    """Section 2.1: mix the channels by their shares."""
    sample = sampling.pool(map(sampling.pixels, pictures))
    if not len(sample.values):
        return Luminance()
    return unless_blank(Mix(triple(channel_shares(sample))), sample.values)  # eq. 8


def fit_snecg(pictures: Iterable[CheckedImage]) -> Formula:
    """Section 2.2: the same mix of channels that are each stretched to 0..1."""
    ranges = []

    def observe(picture: CheckedImage) -> sampling.Sample:
        ranges.append(channel_ranges(picture))
        return sampling.pixels(picture)

    sample = sampling.pool(map(observe, pictures))
    if not len(sample.values):
        return Luminance()
    low, high = np.min(ranges, axis=0)[0], np.max(ranges, axis=0)[1]
    varies = high - low > CONSTANT
    weights = channel_shares(sample) / np.where(varies, high - low, 1)  # eq. 15-18
    return unless_blank(Mix(triple(weights), 0.0 - float((weights * low)[varies].sum())), sample.values)


NECG = Method(
    name="necg",
    label="Dominant colour (NECG)",
    summary="Favours the picture's main colour, so that it does not turn dark.",
    citation=CITATION,
    _fit=fit_necg,
)
SNECG = Method(
    name="snecg",
    label="Dominant colour, stretched (SNECG)",
    summary="Also stretches each channel to the full range; for dim pictures.",
    citation=CITATION,
    _fit=fit_snecg,
)
