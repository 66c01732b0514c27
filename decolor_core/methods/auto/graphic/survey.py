"""What a picture is made of: a palette, colour bars, and all that is shaded."""

from __future__ import annotations

import itertools
from typing import NamedTuple

from .... import sampling
from ...._shared.lazy import np
from ....intake import CheckedImage
from ....sampling import Sample
from .. import scales
from .bands import band_colours
from .colour_bars import ColourBar, find_colour_bars
from .fills import COLOURED, Fills
from .heat_maps import annotated_cells
from .palette import SPECK, Palette, find_palette, is_coloured
from .raster import Raster, has_flat_areas, histogram
from .roles import Roles

DRAWN = 0.55  # the share of its coloured pixels that a graphic has on or beside fills
FILLED = 0.62  # the share of a graphic that fills cover, at the least
PAGE, LIGHT, DARK = 0.2, 215, 60  # a picture with this share of one fill so light or dark lies on a page
SHADED_PIXELS = 12_000
MOST_IN_ART = 8  # colours; without a page there is no legend, so borders matter more than a gray for each
MAIN_COLOURS, MAIN_SHARE = 7, 0.93  # where so few colours hold this share of all, the others are mere specks


class Survey(NamedTuple):
    palette: Palette
    shaded: Sample  # a histogram, in levels, of its gradients, scales and photographs
    bars: list[ColourBar]
    cells: Palette  # of a heat map, with text on them
    is_graphic: bool = False
    is_crowded: bool = False  # with more colours than gray can space, so that only their borders can be kept
    is_figure: bool = False


def survey(picture: CheckedImage) -> Survey:
    if not has_flat_areas(picture) or not len((fills := Fills.of(Raster.of(picture))).colours):
        colours = sampling.bytes_at(picture, *sampling.positions(picture, SHADED_PIXELS))
        return Survey({}, histogram(colours, 1), [], {})
    raster = fills.raster
    coloured = raster.chroma > COLOURED if raster.solid is None else (raster.chroma > COLOURED) & raster.solid
    is_shaded = coloured & ~fills.drawn
    # The commonest fill is no evidence: products and birds are photographed on flat backgrounds too.
    is_graphic = bool(
        np.count_nonzero(is_shaded) <= (1 - DRAWN) * np.count_nonzero(coloured & (fills.labels != 1))
        and np.count_nonzero(fills.labels) >= FILLED * raster.size
    )
    palette, bars = find_palette(fills, is_graphic), find_colour_bars(fills)
    if not is_graphic:
        if sum(map(is_coloured, palette)) < 2:
            palette = {c: swatch for c, swatch in palette.items() if min(c) >= LIGHT and swatch.share >= PAGE}
        is_listed = np.array([False, *(tuple(colour) in palette for colour in fills.colours.tolist())])
        is_shaded = (raster.chroma > 0) & ~is_listed.take(fills.labels)
        is_shaded = is_shaded if raster.solid is None else is_shaded & raster.solid
    indices = np.flatnonzero(is_shaded)
    shaded = histogram(
        raster.colours_at(indices[:: 1 + len(indices) // SHADED_PIXELS]), len(indices) / raster.size
    )

    for colour in band_colours(palette) if is_graphic else ():
        del palette[colour]
    names = list(filter(is_coloured, palette))
    flat = Sample(np.reshape(names, (-1, 3)), np.array([palette[colour].share for colour in names]))
    is_step = scales.on_a_scale(flat, shaded, [bar.colours for bar in bars])
    cells = annotated_cells(fills, palette, list(itertools.compress(names, is_step)))
    is_step |= np.array([colour in cells for colour in names], bool)
    for colour in itertools.compress(names, is_step):
        del palette[colour]
    shaded = Sample(
        np.vstack([shaded.values, flat.values[is_step]]), np.append(shaded.weights, flat.weights[is_step])
    )
    has_page = any(
        swatch.share >= PAGE and (min(colour) >= LIGHT or max(colour) <= DARK)
        for colour, swatch in palette.items()
    )
    is_crowded = _is_crowded(palette, scales.MOST_SERIES if has_page else MOST_IN_ART)
    return Survey(palette, shaded, bars, cells, is_graphic, is_crowded, has_page or bool(bars))


def _is_crowded(palette: Palette, most: int) -> bool:
    colours = {colour for colour, swatch in palette.items() if is_coloured(colour) and swatch.share < 0.5}
    if len(colours) > most:  # the tints under a legend's box would count each series twice
        colours -= Roles(palette).washes
    shares = np.sort([palette[colour].share for colour in colours])[::-1]
    return bool(
        np.sum(shares >= SPECK / 2) > most and shares[:MAIN_COLOURS].sum() < MAIN_SHARE * shares.sum()
    )
