"""`patterns`: `auto`'s gray, with a pattern for each series. docs/print.md explains it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from ...._shared import tiling
from ...._shared.lazy import Array, Progress, np
from ....color import gray_to_lightness, luminance_gray
from ....controls import pins
from ....declaration import Method, Parameter
from ....graymap import GrayMap
from ....intake import CheckedImage, store_clipped, to_unit
from ....output.hatching import PATTERNS, ink_tile
from .areas import Layout
from .assignment import assign_patterns
from .painting import MARGIN, Paint, light_tone, paint_series
from .reading import PARAMETERS, Reading, nearest, read, remembered

FINEST_PITCH = 4  # pixels
UNITS = (6, 24)  # pixels; the upper end bounds the overlap of tiles
COPIER_WHITE = 0.56  # a lighter gray survives a threshold as white
TILE_SIDE = 768


def usual_pitch(pixels: int) -> int:
    """6 pixels for 640 × 480. It grows more slowly than the side, since larger pictures also hold more."""
    return max(2 * round(3 * (pixels / (640 * 480)) ** 0.4), UNITS[0])


def convert(
    picture: CheckedImage,
    progress: Progress | None,
    *,
    pitch: float,
    like: GrayMap | None = None,
    **settings: Any,
) -> Array:
    if progress:
        progress(0.0)
    reading = read(picture, like, settings)
    out = reading.gray_map.apply(picture, progress=tiling.portion(progress, 0.1, 0.3))
    unit = min(usual_pitch(picture.size), UNITS[1])  # the size of detail, whatever the pitch
    period = max(round(pitch), FINEST_PITCH) if pitch else usual_pitch(picture.size)
    if not reading.fills and not reading.bars:
        if progress:
            progress(1.0)
        return out
    layout = Layout(picture, reading.fills, reading.bars, unit)
    paints = _paints(reading, layout, like, settings, period)
    lines, margin = ink_tile(PATTERNS["rising"], period), math.ceil(MARGIN * unit)
    plain = out.copy()  # tiles overlap, so they cannot read what others write

    def draw(tile: tiling.Tile) -> None:
        rows, columns = (
            slice(max(span.start - margin, 0), min(span.stop + margin, side))
            for span, side in zip(tile, picture.shape, strict=True)
        )
        wide = rows, columns
        inner = tuple(slice(s.start - w.start, s.stop - w.start) for s, w in zip(tile, wide, strict=True))
        pixels = layout.pixels(picture, wide)
        before = to_unit(plain[wide], picture.precision)
        gray = before.copy()
        if layout.scale:
            layout.scale.hatch(gray, pixels, lines, wide, unit)
        paint_series(gray, pixels, paints, wide, unit, period)
        drawn = np.empty_like(out[tile])
        is_changed = gray[inner] != before[inner]
        store_clipped(gray[inner], drawn)
        np.copyto(out[tile], drawn, where=is_changed)

    bands, strips = (tiling.spans(side, TILE_SIDE) for side in picture.shape)
    tiles = [(rows, columns) for rows in bands for columns in strips if paints or layout.scale]
    tiling.run(draw, tiles, tiling.portion(progress, 0.3, 1))
    return out


def _paints(
    reading: Reading, layout: Layout, like: GrayMap | None, settings: Mapping[str, Any], pitch: int
) -> list[Paint]:
    # Backgrounds take part, though they stay plain, because `like` does not say which colours were ones.
    names = assign_patterns([[*layout.series, *layout.backgrounds, *layout.text_boxes]], remembered(like))
    pinned = dict(pins.parse(settings["pins"]))
    paints, backgrounds = [], []
    for colour, label in sorted((layout.series | layout.backgrounds).items()):
        pixel = np.array([[colour]]) / 255
        gray, unsteered = (float(each.apply(pixel)[0, 0]) for each in (reading.gray_map, reading.unsteered))
        is_pinned, own = nearest(colour, pinned), luminance_gray(*(level / 255 for level in colour))
        if colour in layout.series:
            tone = (
                gray if is_pinned else min(max(light_tone(gray_to_lightness(own)) + gray - unsteered, 0), 1)
            )
            paints.append(Paint(colour, label, gray, tone, ink_tile(PATTERNS[names[colour]], pitch)))
        elif layout.series and not is_pinned and own > COPIER_WHITE:
            backgrounds.append(Paint(colour, label, gray, gray, None))
    # A copier would blacken a light background that `auto` has darkened. All rise alike, to stay apart.
    lift = COPIER_WHITE - min((paint.gray for paint in backgrounds), default=1)
    return paints + [paint._replace(tone=min(paint.gray + lift, 1)) for paint in backgrounds if lift > 0]


METHOD = Method(
    name="patterns",
    label="Patterns",
    summary="Gives each series of a figure its own hatching or dots, which survive a photocopy.",
    citation="Decolor's own method",
    parameters=(
        Parameter(
            name="pitch",
            label="Pitch",
            type=float,
            default=0.0,
            limits=(0, 200),
            slider=(0, 40),
            unit="px",
            help="The distance between a pattern's lines or dots. 0 chooses it from the picture's size.",
        ),
        *PARAMETERS,
    ),
    _convert=convert,
    _takes_like=True,
)
