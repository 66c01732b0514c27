"""Frame signatures (a colour sample and a thumbnail), and distances between them for cut detection."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from .. import sampling
from .._shared.lazy import Array, np
from ..intake import CheckedImage

PIXELS = 2048
THUMBNAIL_SIDE = 32
HISTOGRAM_SIDE = 5
CUT_HISTOGRAM = 0.22  # a cut needs a histogram distance above this,
CUT_PIXELS = 0.03  # and a mean pixel change above this, with white at 1
BLANK_SPREAD = 0.04  # the standard deviation under which a frame counts as one flat colour
BAR_LEVEL = 0.1  # letterbox bars are darker than this, which allows for video black at 16,
BAR_SHARE = 0.25  # and darker than this share of the frame's brightest value
WIDEST_BAR = 0.35  # as a share of the frame; portrait video on a wide screen needs this much


@dataclass(frozen=True, eq=False)
class FrameSignature:
    colours: Array  # (N, 3), from the same places in every opaque frame of one size
    inside: Array  # (N,): not in a letterbox bar
    thumbnail: Array  # (3, THUMBNAIL_SIDE, THUMBNAIL_SIDE)

    @classmethod
    def at(cls, frame: CheckedImage) -> FrameSignature:
        where = sampling.positions(frame, PIXELS)
        colours = sampling.colours_at(frame, *where)
        value = np.maximum.reduce(list(colours.T))
        lit = value >= min(BAR_LEVEL, BAR_SHARE * value.max(initial=0))
        inside = np.ones(len(colours), bool)
        for place, length in zip(where, frame.shape, strict=True):
            margin = np.minimum(place, length - 1 - place)
            inside &= margin >= margin[lit].min(initial=int(WIDEST_BAR * length))
        grid = sampling.grid(frame, (2 * THUMBNAIL_SIDE,) * 2)
        fine = np.moveaxis(sampling.colours_at(frame, *grid), 2, 0) * frame.opacity(grid)
        halved = fine[:, ::2] + fine[:, 1::2]
        return cls(colours, inside, (halved[..., ::2] + halved[..., 1::2]) / 4)

    @cached_property
    def weights(self) -> Array:
        return colourfulness(self.colours) * self.inside

    @cached_property
    def histogram(self) -> Array:
        """A weighted RGB histogram. Binning is trilinear, so that crossing a bin's edge is not a cut."""
        position = self.colours.T[:, None] * (HISTOGRAM_SIDE - 1)
        red, green, blue = np.maximum(1 - np.abs(position - np.arange(HISTOGRAM_SIDE)[:, None]), 0)
        counts = np.einsum("rgn,bn->rgb", (red * self.weights)[:, None] * green, blue)
        return counts / max(counts.sum(), 1e-30)

    @cached_property
    def _levels(self) -> Array:
        """`(3, 64)` quantiles of the channels, which motion hardly changes."""
        ranked = np.sort(self.colours[self.inside].T)
        return ranked[:, np.arange(1, 128, 2) * ranked.shape[1] // 128]

    @cached_property
    def pattern(self) -> Array:
        """The colours less their mean."""
        return (self.colours - self._levels.mean(axis=1)) * self.inside[:, None]

    @cached_property
    def spread(self) -> float:
        return float(self.colours[self.inside].T.copy().var(axis=1).mean()) ** 0.5

    @cached_property
    def contrast(self) -> float:
        return float(np.ptp(self.colours[self.inside].T.copy(), axis=1).max())

    @property
    def is_blank(self) -> bool:
        return self.spread < BLANK_SPREAD

    def distance(self, other: FrameSignature) -> float:
        """The mean distance between the two frames' channel quantiles: an earth mover's distance."""
        return float(np.abs(self._levels - other._levels).mean())


def colourfulness(colours: Array) -> Array:
    """Weights by chroma, so that a new chart on the same white page counts as a cut."""
    return np.ptp(colours.T.copy(), axis=0) + 0.05


def histogram_distance(before: FrameSignature, after: FrameSignature) -> float:
    """The total variation distance between two frames' colour histograms, from 0 to 1."""
    return float(np.abs(before.histogram - after.histogram).sum() / 2)


def pixel_change(before: FrameSignature, after: FrameSignature) -> float:
    weights = (before.weights + after.weights) * (before.inside & after.inside)
    return float(np.abs(before.colours - after.colours).T.dot(weights).mean() / max(weights.sum(), 1e-30))


def pan_residual(before: FrameSignature, after: FrameSignature) -> float:
    """The mean squared difference at the best shift, relative to that at no shift. Near 0 for a pan.

    Only shifts that leave over half of the frame overlapping are tried.
    """
    shape = (2 * THUMBNAIL_SIDE,) * 2

    def overlaid(first: Array, second: Array) -> Array:
        """Their cross-correlation, by FFT."""
        return np.fft.irfft2(np.fft.rfft2(first, shape) * np.fft.rfft2(second, shape).conj(), shape)

    one, other = before.thumbnail.astype(float), after.thumbnail.astype(float)
    whole = np.ones(one.shape[1:])
    area = overlaid(whole, whole)
    errors = overlaid((one * one).sum(axis=0), whole) + overlaid(whole, (other * other).sum(axis=0))
    errors -= 2 * overlaid(one, other).sum(axis=0)
    kept = area > whole.size / 2
    return float((errors[kept] / area[kept]).min() / max(errors[0, 0] / whole.size, 1e-12))


def is_cut(before: FrameSignature, after: FrameSignature) -> bool:
    if histogram_distance(before, after) <= CUT_HISTOGRAM:
        return False
    return before.colours.shape != after.colours.shape or pixel_change(before, after) > CUT_PIXELS
