"""Paint that is seen only through its opacity, as in overlapping histograms.

The fit sees the blend and never the paint, so the paint gets the gray that blends to the fitted one.
"""

from collections.abc import Collection

import numpy as np

from ...picture import Pixels
from ..tones import Tones
from .parts import Colour, pack, unpack

_COMMON = 1 / 5000  # of the page
_MOST_SEEN = 64
_GROUNDS = 3  # the commonest colours, on which the paint may lie
_SAME = 2  # levels


def unblended(
    page: Pixels, paints: Collection[Colour], opacities: Collection[float], tones: Tones
) -> dict[Colour, int]:
    if not paints or not opacities:
        return {}
    codes, counts = np.unique(pack(page[::2, ::2]), return_counts=True)
    order = np.argsort(-counts, kind="stable")[:_MOST_SEEN]
    common = codes[order][counts[order] >= _COMMON * counts.sum()].tolist()
    seen = unpack(common).astype(float)
    levels = tones.of_colours(seen / 255) * 255
    shares = np.array(sorted(opacities))
    found = {}
    for paint in set(paints).difference(codes.tolist()) if common else ():
        blends = seen[:_GROUNDS] + shares[:, None, None] * (unpack([paint]) - seen[:_GROUNDS])
        matches = np.abs(seen[:, None, None] - blends).max(axis=-1) <= _SAME
        for blend, share, ground in np.argwhere(matches):  # the commonest first
            if blend != ground:
                level = levels[ground] + (levels[blend] - levels[ground]) / shares[share]
                found[paint] = round(np.clip(level, 0, 255))
                break
    return found
