"""Translucent paint on a rendered page.

A map changes the paint, not the tint that it leaves on its ground. A fit that kept the tints apart would
leave the paints to chance, so it is shown the paints.
"""

from __future__ import annotations

from .._shared.lazy import Array, np
from .packed import pack, unpack

_MOST_TINTS, _MOST_GROUNDS = 64, 12
_LEAST_SHARE = 1e-4  # of the page
_FAINTEST = 0.1  # opacity
_ROUNDING = 1.5  # levels


def with_opaque_paints(page: Array, paints: Array) -> Array:
    """The page with each common tint of one of the `(N, 3)` 8-bit `paints` replaced by that paint.

    Where two tints overlap, the page stays as it is, which tells the fit that they do.
    """
    codes = pack(page)
    found, counts = np.unique(codes, return_counts=True)
    order = np.argsort(-counts)[:_MOST_TINTS]
    common = found[order[counts[order] >= _LEAST_SHARE * codes.size]]
    colours = unpack(common).astype(float)
    inks, result = paints[np.ptp(paints, axis=1) > 0], page.copy()
    tints = {}  # the paint and the ground of each
    for code, tint in zip(common, colours, strict=True):
        if np.ptp(tint) <= 4 * _ROUNDING or not len(inks) or (np.abs(inks - tint).max(axis=1) <= 1).any():
            continue
        # The ground is the paper, a panel, or another series.
        for under, ground in zip(common[:_MOST_GROUNDS], colours, strict=False):
            towards = inks - ground
            opacity = (towards @ (tint - ground) / (towards**2).sum(axis=1).clip(1)).clip(_FAINTEST, 1)
            misses = np.abs(ground + opacity[:, None] * towards - tint).max(axis=1)
            if misses.min() <= _ROUNDING and np.abs(tint - ground).max() > 4 * _ROUNDING:
                tints[code] = inks[misses.argmin()], under
                break
    for code, (paint, under) in tints.items():
        if under not in tints or (tints[under][0] == paint).all():
            result[codes == code] = paint
    return result
