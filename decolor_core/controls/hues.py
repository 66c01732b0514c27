"""Which of `auto`'s six hue sliders move a colour, and how far. Needs no numpy, so dialogs can ask."""

from __future__ import annotations

import colorsys
import math
from collections.abc import Sequence

SWATCHES = {
    "reds": "#ff0000",
    "yellows": "#ffff00",
    "greens": "#00ff00",
    "cyans": "#00ffff",
    "blues": "#0000ff",
    "magentas": "#ff00ff",
}
VIVID = 0.8 * 255  # the chroma (max - min channel) from which a slider has its full effect


def hue_shares(colour: Sequence[float]) -> dict[str, float]:
    """The L* that an 8-bit colour moves for each unit of each slider that reaches it.

    >>> hue_shares((255, 51, 0))
    {'reds': 0.8, 'yellows': 0.2}
    """
    # A sine rises early, as skies and foliage have low chroma. A steeper curve would amplify their noise.
    vividness = math.sin(math.pi / 2 * min((max(colour) - min(colour)) / VIVID, 1))
    sector, past = divmod(6 * colorsys.rgb_to_hsv(*colour)[0], 1)
    names = list(SWATCHES)
    shares = {names[int(sector)]: vividness * (1 - past), names[int(sector + 1) % 6]: vividness * past}
    return {name: round(share, 6) for name, share in shares.items() if share > 1e-6}
