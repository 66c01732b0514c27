"""A picture's palette: its fills and stroke colours, and what lies on what."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from ...._shared.lazy import Array, np
from ....color import REC_601, gray_to_lightness, luminance_gray, planes, weigh
from ....controls.pins import NEUTRAL, Colour
from .fills import COLOURED, TOLERANCE, Fills
from .raster import distance
from .strokes import Stroke, find_strokes, match

MOST_COLOURS = 32  # more could not be told apart anyway
SPECK = 1 / 2000  # of the picture
DARK_TEXT, LIGHT_TEXT = 42.0, 85.0  # L*; what lies between is an outline or a shape
GRAYISH = 30  # levels between channels
GRAY_SERIES = 0.35  # a gray stroke with fewer wide pixels is thin text, an axis or a grid
MID_GRAYS = 105, 200  # the levels of a gray series; darker is text, and lighter a panel


@dataclass(frozen=True)
class Swatch:
    """One colour of a palette."""

    share: float  # of the picture
    is_fill: bool
    is_exact: bool = False  # whether many pixels have just this colour, so that it is no estimate
    is_solid: bool = False  # whether it forms blocks of a strong colour, as a legend's swatch does
    is_plotted: bool = False  # whether it is a gray that draws a curve or markers, and so is no mere grid
    touches: frozenset[Colour] = frozenset()
    drawn_on: Colour | None = None  # for a stroke, the commonest fill under it
    text: frozenset[float] = field(default_factory=frozenset)  # the L* of what is written on it
    lies_on: frozenset[Colour] = frozenset()  # every fill that it crosses, as a stroke or a translucent paint


Palette = dict[Colour, Swatch]


def is_coloured(colour: Colour) -> bool:
    return max(colour) - min(colour) >= NEUTRAL


def is_mid_gray(colour: Colour) -> bool:
    return not is_coloured(colour) and MID_GRAYS[0] <= colour[1] <= MID_GRAYS[1]


def as_tints(levels: Array, paper: Colour) -> tuple[Array, Array]:
    """Each of `(N, 3)` colours, by row, as a tint of each, by column: the opacity and the miss."""
    from_paper = levels - np.array(paper, float)
    opacities = (from_paper[:, None] * from_paper).sum(axis=2) / np.square(from_paper).sum(axis=1).clip(1)
    return opacities, distance(from_paper[:, None], opacities[..., None] * from_paper)


def nearest(colour: Colour, among: Iterable[Colour]) -> Colour | None:
    """The one that is the same colour but for noise."""
    red, green, blue = colour
    apart, found = min(
        ((max(abs(red - c[0]), abs(green - c[1]), abs(blue - c[2])), c) for c in among), default=(255, None)
    )
    return found if apart <= TOLERANCE else None


def merged(first: Palette, second: Palette) -> Palette:
    """The palette of two pictures together."""
    names = {colour: nearest(colour, first) or colour for colour in second}
    palette = dict(first)
    for colour, new in second.items():
        old = palette.get(names[colour], Swatch(0, False))
        palette[names[colour]] = Swatch(
            max(old.share, new.share),
            old.is_fill or new.is_fill,
            old.is_exact or new.is_exact,
            old.is_solid or new.is_solid,
            old.is_plotted or new.is_plotted,
            old.touches | {names.get(other, other) for other in new.touches},
            old.drawn_on or (new.drawn_on and names.get(new.drawn_on)),
            old.text | new.text,
            old.lies_on | {names.get(other, other) for other in new.lies_on},
        )
    return dict(sorted(palette.items(), key=lambda item: -item[1].share)[: MOST_COLOURS * 2])


def find_palette(fills: Fills, is_graphic: bool) -> Palette:
    """Beside a photograph, only what is of one exact colour counts as drawn."""
    names = [name_of(colour) for colour in fills.colours]
    touching, text = fills.touching().tolist(), fills.text()
    palette = {
        name: Swatch(
            float(fills.shares[index]),
            is_fill=True,
            is_exact=bool(fills.is_exact[index]),
            touches=frozenset(names[sum(pair) - index] for pair in touching if index in pair),
            text=text_tones(text[index], fills.colours[index]) if index in text else frozenset(),
        )
        for index, name in enumerate(names)
        if is_graphic or (fills.is_exact[index] and fills.shares[index] >= SPECK / 4)
    }
    strokes = list(find_strokes(fills))
    for stroke in strokes:
        under = names[stroke.fill]
        is_plotted = not is_coloured(under) and _is_plotted_gray(stroke, strokes)
        if (
            under not in palette
            or not (is_graphic or stroke.is_exact)
            or not (is_plotted or _is_series(stroke, under))
        ):
            continue
        known = list(palette)
        index = match(stroke, np.array(known, np.float32), np.array(under, np.float32))
        # A plotted gray is no thinned copy of the axes' black or white.
        if index is not None and (not is_plotted or nearest(name_of(stroke.colour), [known[index]])):
            swatch = palette[known[index]]
            # Thick axes and bold text have some flat pixels, but are still no fills.
            is_line = np.ptp(known[index]) < GRAYISH and stroke.share > swatch.share / 4
            palette[known[index]] = replace(
                swatch,
                share=swatch.share + stroke.share,
                is_fill=swatch.is_fill and not is_line,
                is_plotted=swatch.is_plotted or is_plotted,
                touches=swatch.touches | ({under} if not swatch.is_fill else set()),
                lies_on=swatch.lies_on | {under},
            )
        elif sum(not swatch.is_fill for swatch in palette.values()) < MOST_COLOURS:
            is_solid = bool(stroke.wide >= GRAY_SERIES and np.ptp(stroke.colour - under) > 3 * COLOURED)
            palette[name_of(stroke.colour)] = Swatch(
                stroke.share,
                is_fill=False,
                is_exact=stroke.is_exact,
                is_solid=is_solid,
                is_plotted=is_plotted,
                touches=frozenset([under]),
                drawn_on=under,
                lies_on=frozenset([under]),
            )
    return palette


def _is_series(stroke: Stroke, under: Colour) -> bool:
    """Whether a stroke has a colour of its own, and is no blend of its fill with black or white text."""
    tint, background = (
        colour - weigh(REC_601, *colour) for colour in (stroke.colour, np.array(under, float))
    )
    share = np.clip(tint @ background / (background @ background + 1e-6), 0, 1.1)
    if np.ptp(tint - share * background) >= NEUTRAL + np.ptp(background) / 8:
        return True
    return not is_coloured(under) and not is_coloured(name_of(stroke.colour)) and stroke.wide >= GRAY_SERIES


def _is_plotted_gray(stroke: Stroke, every: list[Stroke]) -> bool:
    """Whether it is a mid gray of its own, and no blend of thin text, tick mark or piece of a grid."""
    if stroke.is_ruled or stroke.share < 2 * SPECK or not (stroke.is_exact or stroke.wide >= GRAY_SERIES):
        return False
    colour = name_of(stroke.colour)
    grids = [name_of(other.colour) for other in every if other.is_ruled and other.share > 2 * stroke.share]
    return is_mid_gray(colour) and not nearest(colour, grids)


def text_tones(pixels: Array, fill: Array) -> frozenset[float]:
    """The L* of the darkest and of the lightest text, from pixels that are mostly blends with the fill."""
    lightness = gray_to_lightness(luminance_gray(*planes(np.vstack([fill, pixels]) / np.float32(255))))
    tones = []
    for way in 1, -1:
        depths = way * (lightness[1:] - lightness[0])
        deep = np.sort(depths[depths >= 8])
        if len(deep) >= max(6, len(pixels) / 8):
            tone = round(float(lightness[0] + way * deep[len(deep) * 9 // 10]), 1)
            if tone >= LIGHT_TEXT if way > 0 else tone <= DARK_TEXT:
                tones.append(tone)
    return frozenset(tones)


def name_of(levels: Array) -> Colour:
    red, green, blue = np.rint(levels).astype(int).tolist()
    return red, green, blue
