"""How much of a colour image's contrast a gray one kept. Both are read as sRGB and compared in CIELAB."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from . import sampling
from ._shared import tiling
from ._shared.lazy import Array, np
from .color import gray_to_lightness, linear_to_lab, luminance_gray, srgb_to_linear
from .intake import CheckedImage, store_clipped, take_in

__all__ = ["Scores", "lost_contrast", "mark_lost_contrast", "score"]

_WHOLE_PIXELS = 1 << 20
_SAMPLED_PIXELS = 1 << 17
_LAST_THRESHOLD = 15
_LAST_WIDE_THRESHOLD = 40
_CLEAR_ORDER = 10  # L* apart
_FAINT_EDGE = 3.0  # ΔE
_CLEAR_EDGE = 15.0
_EDGE_REACH = 2  # pixels, so that an anti-aliased edge counts whole
_MARK = (1.0, 0.1, 0.55)


@dataclass(frozen=True)
class Scores:
    """CCPR, CCFR and E are Lu, Xu and Jia's, averaged over thresholds 1..15; 1 is best.

    `near` pairs are 4-neighbours (edges), and `far` pairs are drawn at random (regions).
    """

    ccpr_near: float  # the share of visible colour differences that the gray keeps
    ccfr_near: float  # the share of gray differences that the colour has too
    e_near: float  # their harmonic mean
    ccpr_far: float
    ccfr_far: float
    e_far: float
    e_wide: float  # e_far over thresholds 1..40
    drift: float  # mean |L* of the gray − L* of the colour|
    flips: float  # of far pairs 10 L* or more apart, the share whose order the gray reverses
    mean: float  # Lim and Mat Isa's measures of the gray alone, in 8-bit levels and bits
    deviation: float
    entropy: float


def score(colour: Any, gray: Any) -> Scores:
    """Score `gray` against `colour`. Invisible pixels are left out; above a megapixel, pixels are sampled.

    >>> colour = np.array([[[255, 0, 0], [0, 130, 0]]], np.uint8)
    >>> [score(colour, np.array([pair], np.uint8)).ccpr_near for pair in ([76, 76], [160, 80])]
    [0.0, 1.0]
    """
    source, result = _take_in_both(colour, gray)
    rows, columns = sampling.positions(
        source, source.size if source.size <= _WHOLE_PIXELS else _SAMPLED_PIXELS
    )
    if len(rows) == 0:
        raise ValueError("colour image must have a visible pixel to score; got a fully transparent one")
    here = _appearance(source, result, (rows, columns))
    near = []
    for down, across in ((1, 0), (0, 1)):
        inside = (rows + down < source.shape[0]) & (columns + across < source.shape[1])
        there = rows[inside] + down, columns[inside] + across
        near.append((_appearance(source, result, there) - here[:, inside])[:, source.opacity(there) > 0])
    far = here - here[:, np.random.default_rng(0).permutation(len(rows))]
    ordered = far[:, np.abs(far[0]) >= _CLEAR_ORDER]
    return Scores(
        *_contrast_scores(np.concatenate(near, axis=1), _LAST_THRESHOLD),
        *_contrast_scores(far, _LAST_THRESHOLD),
        _contrast_scores(far, _LAST_WIDE_THRESHOLD)[2],
        float(np.abs(here[3] - here[0]).mean()),
        float(np.mean(ordered[0] * ordered[3] < 0)) if ordered.size else 0.0,
        *_histogram_measures(_gray_at(result, (rows, columns))),
    )


def lost_contrast(colour: Any, gray: Any) -> Array:
    """An `(H, W)` float32 map: 0 where edges are kept or absent, up to 1 where a clear one vanished."""
    source, result = _take_in_both(colour, gray)
    lost = np.empty(source.shape, np.float32)

    def measure(band: slice) -> None:
        rows = slice(max(band.start - _EDGE_REACH, 0), band.stop + _EDGE_REACH)
        both, opacity = _appearance(source, result, rows), source.opacity(rows)
        losses = np.maximum(_losses(both, opacity), _losses(both.transpose(0, 2, 1), opacity.T).T)
        lost[band] = losses[band.start - rows.start : band.stop - rows.start]

    tiling.run(measure, tiling.bands(source.shape, pixels=1 << 18))
    return lost


def mark_lost_contrast(colour: Any, gray: Any) -> Array:
    """The gray as an `(H, W, 3)` uint8 picture, with `lost_contrast` painted over it in magenta."""
    source, result = _take_in_both(colour, gray)
    lost = lost_contrast(source, result)
    marked = np.empty((*lost.shape, 3), np.uint8)
    for band in tiling.bands(lost.shape):
        plain = _gray_at(result, band)
        for channel, mark in enumerate(_MARK):
            store_clipped(plain + (mark - plain) * lost[band], marked[band, :, channel])
    return marked


def _take_in_both(colour: Any, gray: Any) -> tuple[CheckedImage, CheckedImage]:
    source, result = take_in(colour), take_in(gray)
    if source.shape != result.shape:
        raise ValueError(f"colour and gray must have one size; got {source.shape} and {result.shape}")
    return _with_white_at_one(source), _with_white_at_one(result)


def _with_white_at_one(picture: CheckedImage) -> CheckedImage:
    """Levels held as floats would all clip to white, and leave no contrast to lose."""
    if picture.likely_white == 1:
        return picture
    stored = picture.rgb[..., :1] if picture.rgb.strides[2] == 0 else picture.rgb
    rgb = np.divide(stored, picture.likely_white, dtype=picture.precision)
    return replace(picture, rgb=np.broadcast_to(rgb, picture.rgb.shape), likely_white=1)


def _gray_at(result: CheckedImage, where: Any) -> Array:
    red, green, blue = result.planes(where)
    return np.clip(green if result.rgb.strides[2] == 0 else luminance_gray(red, green, blue), 0, 1)


def _appearance(source: CheckedImage, result: CheckedImage, where: Any) -> Array:
    """L*, a* and b* of the colour, then L* of the gray, along the first axis."""
    lab = linear_to_lab(*(srgb_to_linear(np.clip(plane, 0, 1)) for plane in source.planes(where)))
    return np.stack([*lab, gray_to_lightness(_gray_at(result, where))])


def _sizes(differences: Array) -> tuple[Array, Array]:
    """The colour difference ΔE, and the gray's step in L*."""
    return np.sqrt(np.square(differences[:3]).sum(axis=0)), np.abs(differences[3])


def _contrast_scores(differences: Array, last_threshold: int) -> tuple[float, float, float]:
    delta, step = _sizes(differences)
    both = np.minimum(delta, step)
    rows = []
    for threshold in range(1, last_threshold + 1):
        visible, shown = np.count_nonzero(delta >= threshold), np.count_nonzero(step > threshold)
        if visible:
            kept = np.count_nonzero(both >= threshold) / visible
            true = np.count_nonzero(both > threshold) / shown if shown else 1.0
            rows.append((kept, true, 2 * kept * true / max(kept + true, 1e-12)))
    ccpr, ccfr, e_score = np.mean(rows, axis=0).tolist() if rows else (1.0, 1.0, 1.0)
    return ccpr, ccfr, e_score


def _histogram_measures(gray: Array) -> tuple[float, float, float]:
    levels = gray.astype(float) * 255
    counts = np.bincount(np.rint(levels).astype(np.intp))
    shares = counts[counts > 0] / len(levels)
    return float(levels.mean()), float(levels.std()), float((shares * np.log2(1 / shares)).sum())


def _losses(both: Array, opacity: Array) -> Array:
    """Losses between rows, marked on both ends of each pair."""
    losses = np.zeros(opacity.shape, np.float32)
    for reach in range(1, _EDGE_REACH + 1):
        delta, step = _sizes(both[:, reach:] - both[:, :-reach])
        wanted = np.clip(delta, _FAINT_EDGE, _CLEAR_EDGE)
        clarity = (wanted - _FAINT_EDGE) / (_CLEAR_EDGE - _FAINT_EDGE)
        # A step of two thirds of what is wanted still reads as the edge.
        loss = clarity * np.clip(1 - 1.5 * step / wanted, 0, 1) * opacity[reach:] * opacity[:-reach]
        for end in (losses[reach:], losses[:-reach]):
            np.maximum(end, loss, out=end)
    return losses
