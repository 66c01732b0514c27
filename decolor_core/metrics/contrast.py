"""The literature's averages over pixel pairs: CCPR, CCFR and the E-score, with measures of tone."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from .. import sampling
from .._shared.lazy import Array, np
from .comparison import Comparison, distances

WHOLE_PIXELS = 1 << 20  # a larger image is sampled
SAMPLED_PIXELS = 1 << 17
LAST_THRESHOLD = 15
LAST_WIDE_THRESHOLD = 40
CLEAR_ORDER = 10  # the L* difference from which one colour is clearly the lighter


@dataclass(frozen=True)
class Scores:
    """What `score` returns.

    Near pairs are 4-neighbours, and stand for edges. Far pairs are drawn at random, and stand for regions.
    CCPR, CCFR and the E-score are means over the thresholds τ = 1..15, and 1 is best.

    Attributes
    ----------
    ccpr_near, ccpr_far : float
        Colour contrast preserving ratio: of the pairs with ΔE ≥ τ, the share whose grays are τ L* apart.
    ccfr_near, ccfr_far : float
        Colour content fidelity ratio: of the pairs whose grays are over τ apart, the share with ΔE > τ.
    e_near, e_far : float
        The E-score, which is the harmonic mean of those two.
    e_wide : float
        `e_far` over τ = 1..40, which also asks strong differences to stay strong.
    drift : float
        The mean distance of the gray's L* from the colour's.
    flips : float
        Of the far pairs 10 L* or more apart, the share whose order the gray reverses.
    mean, deviation : float
        Mean and standard deviation of the gray, in 8-bit levels.
    entropy : float
        Entropy of the gray's 8-bit histogram, in bits.

    Examples
    --------
    >>> import numpy as np
    >>> from decolor_core.metrics import score
    >>> gray = np.array([[0, 200]], np.uint8)
    >>> scores = score(gray, gray)
    >>> scores.e_near, round(scores.mean), scores.entropy
    (1.0, 100, 1.0)
    """

    # Callers unpack these by position, so a new measure belongs in another class.
    ccpr_near: float
    ccfr_near: float
    e_near: float
    ccpr_far: float
    ccfr_far: float
    e_far: float
    e_wide: float
    drift: float
    flips: float
    mean: float
    deviation: float
    entropy: float


def score(colour: Any, gray: Any) -> Scores:
    """Measure how much of a colour image's contrast and tone its gray version kept.

    Invisible pixels are left out. Above a megapixel, 131,072 evenly spread pixels are scored.

    Parameters
    ----------
    colour : (H, W, 3) or (H, W, 4) array_like
        The sRGB original, in any form that `decolorize` takes.
    gray : (H, W) array_like
        Its gray version, from any program. One with three channels counts by its luminance.

    Returns
    -------
    scores : Scores
        The measures of [1]_ and [2]_, the drift of tone and the flips of order.

    Raises
    ------
    TypeError
        If an image is no array, or its dtype is not supported.
    ValueError
        If a shape is not an image's, the sizes differ, a value is not finite, or no pixel is visible.

    See Also
    --------
    score_separation : Whether unlike colours stay apart, which these averages can hide.

    References
    ----------
    .. [1] C. Lu, L. Xu and J. Jia, "Contrast Preserving Decolorization with Perception-Based Quality
           Metrics", International Journal of Computer Vision 110(2), 222-239, 2014.
    .. [2] W. H. Lim and N. A. Mat Isa, "Color to Grayscale Conversion Based On Neighborhood Pixels Effect
           Approach for Digital Image", Int. Conf. on Electrical and Electronics Engineering, 157-161, 2011.

    Examples
    --------
    >>> import numpy as np
    >>> from decolor_core.metrics import score
    >>> colour = np.array([[[255, 0, 0], [0, 130, 0]]], np.uint8)
    >>> [score(colour, np.array([pair], np.uint8)).ccpr_near for pair in ([76, 76], [160, 80])]
    [0.0, 1.0]
    """
    images = Comparison(colour, gray)
    size = images.colour.size
    rows, columns = sampling.positions(images.colour, size if size <= WHOLE_PIXELS else SAMPLED_PIXELS)
    if len(rows) == 0:
        raise ValueError("colour image must have a visible pixel to score; got a fully transparent one")
    here = images.lab_at((rows, columns))
    near = []
    for down, across in ((1, 0), (0, 1)):
        inside = (rows + down < images.shape[0]) & (columns + across < images.shape[1])
        there = rows[inside] + down, columns[inside] + across
        near.append((images.lab_at(there) - here[:, inside])[:, images.visible_at(there)])
    far = here - here[:, np.random.default_rng(0).permutation(len(rows))]
    ordered = far[:, np.abs(far[0]) >= CLEAR_ORDER]
    return Scores(
        *_contrast_ratios(np.concatenate(near, axis=1), LAST_THRESHOLD),
        *_contrast_ratios(far, LAST_THRESHOLD),
        _contrast_ratios(far, LAST_WIDE_THRESHOLD)[2],
        float(np.abs(here[3] - here[0]).mean()),
        float(np.mean(ordered[0] * ordered[3] < 0)) if ordered.size else 0.0,
        *_histogram_measures(images.gray_at((rows, columns))),
    )


def _contrast_ratios(differences: Array, last_threshold: int) -> tuple[float, float, float]:
    """CCPR, CCFR and the E-score, averaged over the thresholds that some pair of colours reaches."""
    delta, step = distances(differences)
    both = np.minimum(delta, step)
    rows = []
    for threshold in range(1, last_threshold + 1):
        in_colour, in_gray = np.count_nonzero(delta >= threshold), np.count_nonzero(step > threshold)
        if in_colour:
            ccpr = np.count_nonzero(both >= threshold) / in_colour
            ccfr = np.count_nonzero(both > threshold) / in_gray if in_gray else 1.0
            rows.append((ccpr, ccfr, 2 * ccpr * ccfr / max(ccpr + ccfr, 1e-12)))
    means = np.mean(rows, axis=0).tolist() if rows else [1.0] * 3
    return means[0], means[1], means[2]


def _histogram_measures(gray: Array) -> tuple[float, float, float]:
    """Lim and Mat Isa's eq. 19, 21 and 23: mean, standard deviation and entropy."""
    levels = gray.astype(float) * 255
    counts = np.bincount(np.rint(levels).astype(np.intp))
    shares = counts[counts > 0] / len(levels)
    return float(levels.mean()), float(levels.std()), float((shares * np.log2(1 / shares)).sum())
